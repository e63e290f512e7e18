"""Each day's loaded formula: built ahead or on demand, kept for good, and renewed when it is worn."""

from collections import deque

from rooster_encodings import params
from rooster_encodings.adjusting.maxsat.loaded_formula import LoadedFormula
from rooster_encodings.adjusting.model.dated import DatedFormula
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.stats import Stats
from rooster_school.adjustment.problem import Problem


class FormulaCache:
    """For problems of one day."""

    def __init__(self, index: SchoolIndex) -> None:
        self._index = index
        self._days: dict[tuple[int, ...], LoadedFormula] = {}
        self._expected: deque[Problem] = deque(maxlen=2 * len(index.school.grid.days) + 1)

    def has(self, problem: Problem) -> bool:
        return problem.days in self._days

    def get(self, problem: Problem, stats: Stats) -> LoadedFormula:
        days = problem.days or ()
        if days not in self._days:
            with stats.building(), self._index.pace.measuring(days):
                self._days[days] = LoadedFormula(DatedFormula(self._index, days, across_days=False))
        elif self._days[days].wear > params.WORN_OUT:
            self._days[days].renew()
        return self._days[days]

    def expect(self, problem: Problem) -> None:
        self._expected.append(problem)

    @property
    def has_work(self) -> bool:
        return bool(self._expected) or any(loaded.needs_renewal for loaded in self._days.values())

    def maintain(self) -> bool:
        """One step of upkeep. False if there was nothing to do."""
        if worn := next((loaded for loaded in self._days.values() if loaded.needs_renewal), None):
            worn.renew()
        elif self._expected:
            problem = self._expected.popleft()
            self.get(problem, Stats()).prepare(RequestEffects(self._index, problem))
        else:
            return False
        return True
