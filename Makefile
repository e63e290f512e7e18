PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench wine

demo: $(VENV)/.run
	$(BIN)/rooster demo

test: $(VENV)/.dev
	if command -v npm >/dev/null; then $(MAKE) node_modules/.package-lock.json; fi
	$(BIN)/pytest -n 2

lint: $(VENV)/.dev node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks

wine: $(VENV)/.dev
	VENV=$(VENV) .ci/wine

# The linter and type checker of the board's scripts, and axe-core for its tests.
node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
