"""The best answer to one query, and always one to fall back on.

The exact search runs in turns of growing length. Between them, once it has proved too slow for a quick
answer, small neighbourhoods of the best timetable so far are solved to improve it.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from random import Random

from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.adjusting.search.counting import shortfall
from rooster_encodings.adjusting.search.guide import guide
from rooster_encodings.adjusting.search.neighbourhoods import around, pins
from rooster_encodings.adjusting.search.objective import Objective
from rooster_encodings.adjusting.search.warm import Warm
from rooster_encodings.optimise import Guide, Search, minimise
from rooster_encodings.solver import Model
from rooster_encodings.watch import OutOfTimeError, Watch
from rooster_school.adjustment.requests import Block, Fix
from rooster_school.model import Lesson

_FIRST_TURN = 0.5  # seconds
_TIE_SECONDS = 0.25


@dataclass(frozen=True)
class Found:
    """`changes` is None if there is no answer, or none yet. `cost` can overstate that of an unproven one."""

    proven: bool
    changes: list[Lesson] | None = None
    cost: int = 0
    bound: int = 0


class Hunt:
    def __init__(self, warm: Warm, query: Query, objective: Objective, extra: Sequence[int] = ()) -> None:
        self._solver, self._query, self._objective = warm.solver, query, objective
        self._given = [*extra, *query.given]
        self._search = Search(
            warm.solver, objective.softs, self._given, self._accept, None, guide(query, objective)
        )
        self._changes: list[Lesson] | None = None
        self._value: int | None = None
        self._watch, self._done = Watch(0), False
        self._rng, self._size = Random(0), 30

    def run(
        self,
        watch: Watch,
        start: Callable[[], Sequence[Lesson]] | None = None,
        tell: Callable[[Found], None] = lambda _: None,
    ) -> Found:
        """`start` gives a timetable worth improving, if it is an answer."""
        self._watch, turn = watch, min(_FIRST_TURN, watch.left() / 3)
        if shortfall(self._query, _named(self._query)):
            return Found(True)
        counted = False
        while not self._exact(watch.share(1, turn)) and not watch.over():
            if self._value is not None and self._objective.is_proven(self._search.bound, self._value):
                self._exact(watch.share(1, _TIE_SECONDS))
                break
            if not counted:
                if self._changes is None and shortfall(self._query, self._query.formula.table.of_resource):
                    return Found(True)
                if start is not None:
                    self._within(pins(self._query, start()), watch.share(0.5))
                counted = True
            if self._changes is None and self._find_any(watch.share(1, 3 * turn)) is False:
                return Found(True)
            self._improve(watch.share(0.7, turn))
            tell(self._found(False))
            turn = min(turn * 1.5, 2)
        return self._found(self._done)

    def _found(self, done: bool) -> Found:
        if self._value is None:
            return Found(done)
        lower, objective = min(self._search.bound, self._value), self._objective
        proven = objective.is_proven(lower, self._value)
        return Found(proven, self._changes, objective.cost(self._value), objective.bound(lower, self._value))

    def _exact(self, watch: Watch) -> bool:
        self._search.below = self._value
        self._done = self._search.run(watch).proven
        return self._done

    def _accept(self, model: Model, value: int) -> bool:
        changes = self._query.changes(model, self._watch)
        if changes is not None:
            self._changes, self._value = changes, value
        return changes is not None

    def _find_any(self, watch: Watch) -> bool | None:
        try:
            while self._solver.solve(self._given, watch):
                model = self._solver.model()
                if self._accept(model, model.weight_of_false(self._objective.softs)):
                    return True
        except OutOfTimeError:
            return None
        return False

    def _within(self, pinned: list[int], watch: Watch) -> bool:
        softs, given = self._objective.softs, pinned + self._given
        return minimise(
            self._solver, softs, watch, given, self._accept, self._value, Guide(anchor=self._objective.move)
        ).proven

    def _improve(self, watch: Watch) -> None:
        while self._changes is not None and not watch.over():
            free = around(self._query, self._changes, self._size, self._rng)
            solved = self._within(pins(self._query, self._changes, free), watch.share(1, 0.2))
            self._size = max(10, self._size + 3 if solved else self._size * 3 // 4)


def _named(query: Query) -> Iterable[str]:
    """The resources that a request or the policy squeezes directly."""
    plan = query.plan
    if plan.problem.policy.core_periods:
        yield from (r.id for r in plan.school.resources if r.kind == "class")
    yield from {r.who: None for r in plan.problem.requests if isinstance(r, Block | Fix) and r.who}


def exists(warm: Warm, query: Query, watch: Watch) -> bool:
    """Whether the query has any answer. Raises OutOfTimeError."""
    if shortfall(query, _named(query)):
        return False
    if warm.solver.attempt(query.given, 1000) is None and shortfall(query, query.formula.table.of_resource):
        return False
    while warm.solver.solve(query.given, watch):
        if query.changes(warm.solver.model(), watch) is not None:
            return True
    return False
