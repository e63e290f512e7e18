"""The best answer to one query, and always one to fall back on.

The exact search runs in turns of growing length. Between them, once it has proved too slow for a quick
answer, small neighbourhoods of the best timetable so far are solved to improve it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from rooster_encodings.adjusting.explain.counting import shortfall, squeezed
from rooster_encodings.adjusting.explain.staffing import unstaffed
from rooster_encodings.adjusting.maxsat.first_answer import FirstAnswer
from rooster_encodings.adjusting.maxsat.guide import guide
from rooster_encodings.adjusting.maxsat.loaded_formula import LoadedFormula
from rooster_encodings.adjusting.maxsat.neighbourhoods import Walk, pins
from rooster_encodings.adjusting.maxsat.objective import Objective
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_encodings.sat.oll import Guide, Oll, minimise
from rooster_encodings.sat.solver import Model
from rooster_school.model import Lesson

_FIRST_TURN = 0.5  # seconds
_STEP_SECONDS = 0.2
_ANY_ANSWER = 4e-7  # seconds a variable that a hasty search keeps back
_TIE_SECONDS = 0.25


@dataclass(frozen=True)
class Found:
    """`changes` is None if there is no answer, or none yet. `cost` can overstate that of an unproven one."""

    proven: bool
    changes: Sequence[Lesson] | None = None
    cost: int = 0
    bound: int = 0


@dataclass
class _Best:
    """The best answer so far. Inside the search it would close a cycle, and keep a dropped solver alive."""

    query: Query
    deadline: Deadline
    changes: Sequence[Lesson] | None = None
    value: int | None = None

    def accept(self, model: Model, value: int) -> bool:
        changes = self.query.changes(model, self.deadline)
        if changes is not None:
            self.changes, self.value = changes, value
        return changes is not None


class AnytimeSearch:
    """`start` gives a timetable worth improving, if it is an answer."""

    def __init__(
        self,
        loaded: LoadedFormula,
        query: Query,
        objective: Objective,
        extra: Sequence[int] = (),
        start: Callable[[], Sequence[Lesson]] | None = None,
    ) -> None:
        self._solver, self._query, self._objective, self._start = loaded.solver, query, objective, start
        self._given = [*extra, *query.given]
        self._guide = guide(query, objective)
        self._best = _Best(query, Deadline(0))
        if objective.known and not extra:  # at the worst of ties
            self._best.changes = objective.known.changes
            self._best.value = (objective.known.cost + 1) * objective.unit - 1
        self._search = Oll(loaded.solver, objective.softs, self._given, self._best.accept, None, self._guide)
        self._floor = 0
        self._share = 0.5  # the neighbourhoods' time against that of the exact search
        self._done = False
        self._first: FirstAnswer | None = None
        self._walk: Walk | None = None

    @property
    def bound(self) -> int:
        """What this search alone has proved."""
        return self._search.bound

    @cached_property
    def _is_unstaffed(self) -> bool:
        """It looks at the whole school, so it waits until the solver has had a turn."""
        return bool(self._query.pushed and unstaffed(self._query))

    def adopt(self, known: Found) -> None:
        """What another search has found. The objective must be the cost alone."""
        self._floor = known.bound
        if known.changes is not None and (self._best.value is None or known.cost < self._best.value):
            self._best.changes, self._best.value = known.changes, known.cost

    def run(
        self, deadline: Deadline, tell: Callable[[Found], None] = lambda _: None, hasty: bool = False
    ) -> Found:
        """With `hasty`, any answer will do once the first turn is over."""
        best = self._best
        best.deadline, turn = deadline, min(_FIRST_TURN, deadline.left() / 2)
        if hasty:
            turn = max(0, turn - _ANY_ANSWER * self._solver.cnf.variables)
        if (tight := squeezed(self._query, pupils=False)) and shortfall(self._query, tight):
            return Found(True)
        if self._query.substitutes and best.value is None and self._cover_alone(deadline.share(0.4, turn)):
            turn *= 2
        while not self._exact(deadline.share(1, turn)) and not deadline.over():
            if best.value is not None and self._objective.is_proven(self._search.bound, best.value):
                self._exact(deadline.share(1, _TIE_SECONDS))
                break
            if self._walk is None:
                self._walk = Walk(self._query)
                if best.changes is None and shortfall(self._query, squeezed(self._query)):
                    return Found(True)
                self._query.count_periods(() if hasty else tight)
                if start := self._start and self._start():
                    self._within(pins(self._query, start), deadline.share(0.5, turn))
            if best.changes is None and (
                self._find_any(deadline if hasty else deadline.share(1, 6 * turn)) is False
                or (best.changes is None and self._is_unstaffed)
            ):
                return Found(True)
            if hasty and best.changes is not None:
                break
            before = best.value
            self._improve(self._walk, deadline.share(0.7, self._share * turn))
            self._share = max(0.1, self._share / 2) if best.value == before else min(2, self._share * 2)
            tell(self.found())
            turn = min(turn * 1.5, 2)
        return self.found()

    def found(self) -> Found:
        if (value := self._best.value) is None:
            return Found(self._done, bound=self._floor)
        lower, objective = min(max(self._search.bound, self._floor), value), self._objective
        proven = objective.is_proven(lower, value)
        return Found(proven, self._best.changes, objective.cost(value), objective.bound(lower, value))

    def _exact(self, deadline: Deadline) -> bool:
        self._search.below = self._best.value
        met = self._best.value is not None and self._best.value <= self._floor
        self._done = met or self._search.run(deadline).proven
        return self._done

    def _cover_alone(self, deadline: Deadline) -> bool:
        """The best answer in which nothing moves. It is seldom beaten, and its cost rules out most moves."""
        query = self._query
        if query.pushed:
            return False
        stays = [x for id_, x in query.formula.placement.stay.items() if id_ not in query.effects.affected]
        softs, given = self._objective.softs, stays + self._given
        minimise(
            self._solver, softs, deadline, given, self._best.accept, None, replace(self._guide, parts=())
        )
        return self._best.value is not None

    def _find_any(self, deadline: Deadline) -> bool | None:
        self._first = self._first or FirstAnswer(self._solver, self._query, self._given, self._search.paid)
        try:
            return self._first.find(self._is_answer, deadline)
        except OutOfTimeError:
            return None

    def _is_answer(self, model: Model) -> bool:
        return self._best.accept(model, model.weight_of_false(self._objective.softs))

    def _within(self, pinned: list[int], deadline: Deadline) -> bool:
        softs, given, best = self._objective.softs, pinned + self._given, self._best
        anchored = Guide(anchor=self._objective.move)
        return minimise(self._solver, softs, deadline, given, best.accept, best.value, anchored).proven

    def _improve(self, walk: Walk, deadline: Deadline) -> None:
        while self._best.changes is not None and not deadline.over():
            pinned = pins(self._query, self._best.changes, walk.next(self._best.changes))
            walk.learn(self._within(pinned, deadline.share(1, _STEP_SECONDS)))


def exists(loaded: LoadedFormula, query: Query, deadline: Deadline) -> bool:
    """Whether the query has any answer. Raises OutOfTimeError."""
    if shortfall(query, squeezed(query)) or (query.pushed and unstaffed(query)):
        return False
    return FirstAnswer(loaded.solver, query, query.given).find(
        lambda m: query.changes(m, deadline) is not None, deadline
    )
