"""The loaded formulas and layouts of one school: built on demand, kept fresh, and the least used let go."""

from collections import deque

from rooster_encodings.adjusting.chains.layout import Layout
from rooster_encodings.adjusting.maxsat.loaded_formula import LoadedFormula
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.adjusting.shapes import domains_of, key_of, shape_of
from rooster_school.adjustment.problem import Problem

_CLAUSES_A_LESSON = 400  # kept in all, beside one formula of a week: a clause takes some 400 bytes
_PASSING = 4  # formulas kept that have a request or a day's changes built in
_WORN, _WORN_OUT = 0.15, 0.6  # renew when idle; renew before the next request


class FormulaCache:
    def __init__(self, index: SchoolIndex) -> None:
        self._index = index
        self._loaded: dict[bytes, LoadedFormula] = {}  # the most recently used last
        self._layouts: dict[bytes, Layout] = {}  # likewise
        self._last: tuple[Problem, Problem, bytes] | None = None  # a problem, its shape and the key of that
        self._clauses = _CLAUSES_A_LESSON * max(1000, len(index.school.lessons))
        self._expected: deque[Problem] = deque(maxlen=len(index.school.grid.days) + _PASSING)

    def layout(self, problem: Problem) -> Layout | None:
        """None if a request would have to be built into it, or a lesson cannot simply keep its room."""
        shape, key = self._shape(problem)
        if shape.requests:
            return None
        layout = self._layouts.pop(key) if key in self._layouts else Layout(domains_of(self._index, shape))
        self._layouts[key] = layout
        if len(self._layouts) > len(self._index.school.grid.days) + _PASSING:
            del self._layouts[next(iter(self._layouts))]
        return None if layout.domains.displaced else layout

    def has_layout(self, problem: Problem) -> bool:
        layout = self._layouts.get(self._shape(problem)[1])
        return layout is not None and not layout.domains.displaced

    def has(self, problem: Problem) -> bool:
        return self._shape(problem)[1] in self._loaded

    def variables(self, problem: Problem) -> int:
        """Of its formula. 0 if that is still to be built."""
        loaded = self._loaded.get(self._shape(problem)[1])
        return loaded.formula.cnf.variables if loaded else 0

    def _shape(self, problem: Problem) -> tuple[Problem, bytes]:
        if self._last is None or self._last[0] is not problem:
            shape = shape_of(self._index, problem)
            self._last = problem, shape, key_of(shape)
        return self._last[1:]

    def get(self, problem: Problem) -> LoadedFormula:
        shape, key = self._shape(problem)
        if (loaded := self._loaded.pop(key, None)) is None:
            layout = self._layouts.get(key)
            loaded = self._loaded[key] = LoadedFormula(
                layout.domains if layout else domains_of(self._index, shape)
            )
            self._tidy()
            return loaded
        self._loaded[key] = loaded
        if loaded.wear > _WORN_OUT:
            loaded.renew()
        return loaded

    def _tidy(self) -> None:
        self._drop([key for key, loaded in self._loaded.items() if loaded.is_passing][:-_PASSING])
        weeks = [key for key, loaded in self._loaded.items() if loaded.formula.domains.mode != "day"]
        spared = {*weeks[-1:], next(reversed(self._loaded))}
        rest = [key for key in self._loaded if key not in spared]
        while sum(self._loaded[key].size for key in rest) > self._clauses:
            self._drop([rest.pop(0)])

    def _drop(self, keys: list[bytes]) -> None:
        for key in keys:
            del self._loaded[key]

    def expect(self, problem: Problem) -> None:
        self._expected.append(problem)

    def maintain(self) -> bool:
        """One step of upkeep. False if there was nothing to do."""
        if worn := next((loaded for loaded in self._loaded.values() if loaded.wear > _WORN), None):
            worn.renew()
        elif self._expected:
            self.layout(problem := self._expected.popleft())
            self.get(problem)
        else:
            return False
        return True
