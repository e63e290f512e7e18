"""What a request cost the engine, for people who want to know why it was slow."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class Stats:
    formulas_built: int = 0
    building_ms: float = 0  # of those formulas
    encoding_ms: float = 0  # of the request on a loaded formula
    search_ms: float = 0  # on that formula, the solver's own time included
    solver_ms: float = 0
    chains_ms: float = 0
    explaining_ms: float = 0  # of a conflict, with the searches that this takes
    solver_calls: int = 0
    cores: int = 0
    clauses_added: int = 0  # to loaded formulas
    variables: int = 0  # of the largest formula that was searched

    def __add__(self, other: "Stats") -> "Stats":
        sums = {name: value + getattr(other, name) for name, value in vars(self).items()}
        return Stats(**sums | {"variables": max(self.variables, other.variables)})

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        began = time.perf_counter()
        try:
            yield
        finally:
            setattr(self, name, getattr(self, name) + 1000 * (time.perf_counter() - began))

    @contextmanager
    def building(self) -> Iterator[None]:
        self.formulas_built += 1
        with self.timing("building_ms"):
            yield

    def as_map(self) -> dict[str, int | float]:
        return {name: round(value, 1) for name, value in vars(self).items()}
