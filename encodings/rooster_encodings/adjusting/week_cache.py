"""What the searches of a whole week work on. Each is made in pausable steps, so no request waits for it.

What is expected is made in idle time and kept. Anything else advances only while a request gives it time.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Generic, TypeVar

from msgspec import msgpack

from rooster_encodings import params
from rooster_encodings.adjusting.chains.layout import Layout
from rooster_encodings.adjusting.maxsat.loaded_formula import LoadedFormula
from rooster_encodings.adjusting.model.dated import DatedFormula
from rooster_encodings.adjusting.model.domains import Domains
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.adjusting.model.week import WeekFormula
from rooster_encodings.adjusting.shapes import formula_shape, layout_shape, model_shape
from rooster_encodings.deadline import Deadline
from rooster_encodings.local_search.repair.searcher import Searcher
from rooster_encodings.pausing import Pausable
from rooster_school.adjustment.problem import Problem
from rooster_school.model import Lesson

Made = TypeVar("Made")


class _Kept(Generic[Made]):
    """By the shape of a problem: those that are expected, and the `most` latest of the others."""

    def __init__(self, most: int) -> None:
        self._most = most
        self.expected: dict[Hashable, Pausable[Made]] = {}
        self.others: dict[Hashable, Pausable[Made]] = {}  # the most recently used last

    def find(self, shape: Problem) -> Pausable[Made] | None:
        key = _key(shape)
        return self.expected.get(key) or self.others.get(key)

    def get(self, shape: Problem, make: Callable[[Problem], Made]) -> Pausable[Made]:
        key = _key(shape)
        if key in self.expected:
            return self.expected[key]
        known = self.others.pop(key, None)
        self.others[key] = known or Pausable(partial(make, shape))
        if len(self.others) > self._most:
            del self.others[next(iter(self.others))]
        return self.others[key]

    def expect(self, shapes: Sequence[Problem], make: Callable[[Problem], Made]) -> None:
        self.expected = {_key(shape): self.find(shape) or Pausable(partial(make, shape)) for shape in shapes}
        self.others = {key: made for key, made in self.others.items() if key not in self.expected}

    def replace(self, old: Pausable[Made], new: Pausable[Made]) -> Pausable[Made]:
        for kept in (self.expected, self.others):
            kept.update({key: new for key, made in kept.items() if made is old})
        return new


class WeekCache:
    def __init__(self, index: SchoolIndex) -> None:
        self._index = index
        self._searchers: _Kept[Searcher] = _Kept(params.OTHER_POLICIES)
        self._layouts: _Kept[Layout] = _Kept(params.OTHER_POLICIES)
        self._formulas: _Kept[LoadedFormula] = _Kept(params.OTHER_WEEK_FORMULAS)

    def searcher(self, problem: Problem, draft: Sequence[Lesson]) -> Pausable[Searcher]:
        """One for dates has the draft's absences built in, and is not kept."""
        if problem.days:
            return Pausable(partial(Searcher, self._index, problem, draft))
        return self._searchers.get(model_shape(problem), partial(Searcher, self._index))

    def layout(self, problem: Problem) -> Pausable[Layout] | None:
        """None if a request would have to be built into it."""
        shape = layout_shape(self._index, problem)
        return None if shape.requests else self._layouts.get(shape, partial(_layout, self._index))

    def can_encode(self, problem: Problem) -> bool:
        """Whether its formula would fit in memory."""
        planned = self._index.on_days(problem.days or tuple(self._index.school.grid.day_slots))
        return len(planned.lessons) * len(planned.slots) <= params.MOST_LESSON_STARTS

    def has_formula(self, problem: Problem) -> bool:
        coming = self._formulas.find(formula_shape(self._index, problem))
        return coming is not None and coming.is_done

    def formula(self, problem: Problem, deadline: Deadline) -> LoadedFormula | None:
        """None if it is not loaded by the deadline."""
        if not self.can_encode(problem):
            return None
        shape = formula_shape(self._index, problem)
        if self._formulas.find(shape) is None:
            deadline.stats.formulas_built += 1
        coming = self._formulas.get(shape, partial(_formula, self._index))
        if coming.is_done and coming.result().wear > params.WORN_OUT:
            coming = self._renew(coming)
        if coming.is_done:
            return coming.result()
        with deadline.stats.timing("building_ms"):
            return coming.result_by(deadline)

    def expect(self, problems: Sequence[Problem]) -> None:
        """These problems, in place of any earlier ones."""
        index, encodable = self._index, filter(self.can_encode, problems)
        self._searchers.expect([model_shape(x) for x in problems if not x.days], partial(Searcher, index))
        self._layouts.expect([layout_shape(index, x) for x in problems], partial(_layout, index))
        self._formulas.expect([formula_shape(index, x) for x in encodable], partial(_formula, index))

    def maintain(self) -> bool:
        """One short step, of what gives answers soonest. False if there was nothing to do."""
        for coming in list(self._formulas.expected.values()):
            if coming.is_done and coming.result().needs_renewal:
                self._renew(coming)
        others = self._formulas.others  # a long search can double one, and it may never be needed again
        for key in [key for key, x in others.items() if x.is_done and x.result().needs_renewal]:
            del others[key]
        for kept in (self._searchers, self._layouts, self._formulas):
            for expected in kept.expected.values():
                if not expected.is_done:
                    expected.advance(params.IDLE_STEP_SECONDS)
                    return True
        return False

    def _renew(self, worn: Pausable[LoadedFormula]) -> Pausable[LoadedFormula]:
        return self._formulas.replace(worn, Pausable(partial(_renewed, worn.result())))


def _key(shape: Problem) -> bytes:
    return msgpack.encode(shape, order="deterministic")


def _layout(index: SchoolIndex, shape: Problem) -> Layout:
    return Layout(Domains(RequestEffects(index, shape)))


def _formula(index: SchoolIndex, shape: Problem) -> LoadedFormula:
    source = DatedFormula(index, shape.days, across_days=True) if shape.days else WeekFormula(index, shape)
    source.base.cnf.pack()
    return LoadedFormula(source)


def _renewed(loaded: LoadedFormula) -> LoadedFormula:
    loaded.renew()
    return loaded
