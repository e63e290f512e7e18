"""The best answer to one query, and always one to fall back on.

The exact search runs in turns of growing length. Between them, once it has proved too slow for a quick
answer, small neighbourhoods of the best timetable so far are solved to improve it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from rooster_encodings import params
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
        best, query = self._best, self._query
        best.deadline, turn = deadline, self._first_turn(deadline, hasty)
        if (tight := squeezed(query, pupils=False)) and shortfall(query, tight):
            return Found(True)
        while not self._exact(deadline.share(1, turn)) and not deadline.over():
            if best.value is not None and self._objective.is_proven(self._search.bound, best.value):
                self._exact(deadline.share(1, params.TIE_SECONDS))
                break
            if self._walk is None:
                self._walk = Walk(query)
                if best.changes is None and shortfall(query, squeezed(query)):
                    return Found(True)
                query.count_periods(() if hasty else tight)
                self._take_start(deadline.share(0.5, turn))
            if best.changes is None and self._has_none(deadline if hasty else deadline.share(1, 6 * turn)):
                return Found(True)
            if hasty and best.changes is not None:
                break
            self._improve(self._walk, deadline.share(0.7, self._share * turn))
            tell(self.found())
            turn = min(turn * params.TURN_GROWTH, params.LONGEST_TURN_SECONDS)
        return self.found()

    def _first_turn(self, deadline: Deadline, hasty: bool) -> float:
        if self._guide.strata and not hasty:
            return min(params.DAY_PROOF_SECONDS, params.DAY_PROOF_SHARE * deadline.left())
        turn = min(params.FIRST_TURN_SECONDS, deadline.left() / 2)
        return max(0, turn - params.HASTY_RESERVE * self._solver.load_seconds) if hasty else turn

    def _take_start(self, deadline: Deadline) -> None:
        if start := self._start and self._start():
            self._within(pins(self._query, start), deadline)

    def _has_none(self, deadline: Deadline) -> bool:
        """Look for any answer. Whether it is proven that there is none."""
        return self._find_any(deadline) is False or (self._best.changes is None and self._is_unstaffed)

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
        """Neighbourhoods get more of the time while they help, and less when they do not."""
        before = self._best.value
        while self._best.changes is not None and not deadline.over():
            pinned = pins(self._query, self._best.changes, walk.next(self._best.changes))
            walk.learn(self._within(pinned, deadline.share(1, params.NEIGHBOURHOOD_SECONDS)))
        self._share = max(0.1, self._share / 2) if self._best.value == before else min(2, self._share * 2)


def exists(loaded: LoadedFormula, query: Query, deadline: Deadline) -> bool:
    """Whether the query has any answer. Raises OutOfTimeError."""
    if shortfall(query, squeezed(query)) or (query.pushed and unstaffed(query)):
        return False
    return FirstAnswer(loaded.solver, query, query.given).find(
        lambda m: query.changes(m, deadline) is not None, deadline
    )
