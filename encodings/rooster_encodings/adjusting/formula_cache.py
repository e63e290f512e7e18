"""The loaded formulas and layouts of one school: built on demand, kept fresh, and the least used let go."""

from collections import deque
from collections.abc import Hashable

from rooster_encodings import params
from rooster_encodings.adjusting.chains.layout import Layout
from rooster_encodings.adjusting.maxsat.loaded_formula import LoadedFormula
from rooster_encodings.adjusting.model.dated import DatedFormula
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.adjusting.model.week import WeekFormula
from rooster_encodings.adjusting.shapes import domains_of, key_of, shape_of
from rooster_encodings.stats import Stats
from rooster_school.adjustment.active_rules import mode_of
from rooster_school.adjustment.problem import Problem


class FormulaCache:
    """Each day of the cycle keeps its formula for good. Of the far larger ones for weeks, few are kept."""

    def __init__(self, index: SchoolIndex) -> None:
        self._index = index
        self._days: dict[Hashable, LoadedFormula] = {}
        self._weeks: dict[Hashable, LoadedFormula] = {}  # the most recently used last
        self._layouts: dict[bytes, Layout] = {}  # likewise
        self._expected: deque[Problem] = deque(maxlen=2 * len(index.school.grid.days) + 1)
        self._weeks_size = params.WEEK_CLAUSES_A_LESSON * max(params.SMALL_SCHOOL, len(index.school.lessons))

    def layout(self, problem: Problem) -> Layout | None:
        """None if a request would have to be built into it, or a lesson cannot simply keep its room."""
        shape = shape_of(self._index, problem)
        if shape.requests:
            return None
        key = key_of(shape)
        layout = self._layouts.pop(key, None) or Layout(domains_of(self._index, shape))
        self._layouts[key] = layout
        if len(self._layouts) > params.LAYOUTS:
            del self._layouts[next(iter(self._layouts))]
        return None if layout.domains.displaced else layout

    def has_layout(self, problem: Problem) -> bool:
        layout = self._layouts.get(key_of(shape_of(self._index, problem)))
        return layout is not None and not layout.domains.displaced

    def has(self, problem: Problem) -> bool:
        return self._key(problem) in self._kept(problem)

    def get(self, problem: Problem, stats: Stats) -> LoadedFormula:
        kept, key = self._kept(problem), self._key(problem)
        loaded = kept.pop(key, None)
        if loaded is None:
            days = problem.days or self._index.school.grid.day_slots
            with stats.building(), self._index.pace.measuring(days):
                loaded = LoadedFormula(self._build(problem))
        elif loaded.wear > params.WORN_OUT:
            loaded.renew()
        kept[key] = loaded
        self._drop_least_used()
        return loaded

    def _kept(self, problem: Problem) -> dict[Hashable, LoadedFormula]:
        return self._days if mode_of(problem) == "day" else self._weeks

    def _key(self, problem: Problem) -> Hashable:
        return problem.days or key_of(shape_of(self._index, problem))

    def _build(self, problem: Problem) -> DatedFormula | WeekFormula:
        if problem.days:
            return DatedFormula(self._index, problem.days, mode_of(problem) == "across")
        layout = self._layouts.get(key_of(shape := shape_of(self._index, problem)))
        return WeekFormula(layout.domains if layout else domains_of(self._index, shape))

    def _drop_least_used(self) -> None:
        older = list(self._weeks)[:-1]
        while sum(self._weeks[key].size for key in older) > self._weeks_size:
            del self._weeks[older.pop(0)]

    def expect(self, problem: Problem) -> None:
        self._expected.append(problem)

    def maintain(self) -> bool:
        """One step of upkeep. False if there was nothing to do."""
        loaded = (*self._days.values(), *self._weeks.values())
        if worn := next((x for x in loaded if x.wear > params.WORN or x.is_short_of_switches), None):
            worn.renew()
        elif self._expected:
            self._prepare(self._expected.popleft())
        else:
            return False
        return True

    def _prepare(self, problem: Problem) -> None:
        if mode_of(problem) != "day":
            self.layout(problem)
        self.get(problem, Stats()).prepare(RequestEffects(self._index, problem))
