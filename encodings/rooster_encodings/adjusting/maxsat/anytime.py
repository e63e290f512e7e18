"""The best answer to one query, and always one to fall back on.

The exact search runs in turns of growing length. Between them it makes sure of some answer, and chooses the
best rooms and substitutes for the times that the local search has found.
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
from rooster_encodings.adjusting.maxsat.objective import Objective
from rooster_encodings.adjusting.maxsat.pins import pins
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_encodings.sat.oll import Guide, Oll, minimise
from rooster_encodings.sat.solver import Model
from rooster_school.adjustment.answer import Outcome
from rooster_school.model import Lesson

# Is told the solver's best changes, and gives the best answer of any search.
Trade = Callable[[Sequence[Lesson] | None], Outcome | None]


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
    objective: Objective
    trade: Trade
    deadline: Deadline
    changes: Sequence[Lesson] | None = None
    value: int | None = None
    own: Sequence[Lesson] | None = None  # the latest of those changes that came from a model
    adopted: Outcome | None = None

    def accept(self, model: Model, value: int) -> bool:
        """A model that owes terms which the formula lacked is an answer, but not at this value."""
        changes = self.query.changes(model, self.deadline)
        if changes is None:
            return False
        known = len(self.objective.later)
        whole = self.objective.complete(changes, value)
        if self.value is None or whole < self.value:
            self.changes = self.own = changes
            self.value = whole
        return whole == value or len(self.objective.later) == known

    def adopt(self, outcome: Outcome) -> None:
        self.adopted, value = outcome, self.objective.value_of(outcome)
        if self.value is None or value < self.value:
            self.changes, self.value = outcome.changes, value

    def to_beat(self) -> int | None:
        if (outcome := self.trade(self.own)) and outcome is not self.adopted:
            self.adopt(outcome)
        return self.value


class AnytimeSearch:
    def __init__(
        self,
        loaded: LoadedFormula,
        query: Query,
        objective: Objective,
        extra: Sequence[int] = (),
        trade: Trade = lambda _: None,
    ) -> None:
        self._solver, self._query, self._objective = loaded.solver, query, objective
        self._given = [*extra, *query.given]
        self._guide = guide(query, objective)
        self._best = best = _Best(query, objective, trade, Deadline(0))
        if objective.known and not extra:
            best.adopt(objective.known)
        self._search = Oll(
            loaded.solver,
            objective.softs,
            self._given,
            best.accept,
            None,
            self._guide,
            best.to_beat,
            objective.later,
        )
        self._done = self._has_counted = False
        self._first: FirstAnswer | None = None
        self._polished: Sequence[Lesson] | None = None

    @cached_property
    def _is_unstaffed(self) -> bool:
        """It looks at the whole school, so it waits until the solver has had a turn."""
        return bool(self._query.pushed and unstaffed(self._query))

    def run(self, deadline: Deadline, hasty: bool = False) -> Found:
        """With `hasty`, any answer will do once the first turn is over."""
        best, query = self._best, self._query
        best.deadline, turn = deadline, self._first_turn(deadline, hasty)
        if (tight := squeezed(query, pupils=False)) and shortfall(query, tight):
            return Found(True)
        while not self._exact(deadline.share(1, turn)) and not deadline.over():
            if best.value is not None and self._objective.is_proven(self._search.bound, best.value):
                self._exact(deadline.share(1, params.TIE_SECONDS))
                break
            if not self._has_counted:
                self._has_counted = True
                if best.changes is None and shortfall(query, squeezed(query)):
                    return Found(True)
                query.count_periods(() if hasty else tight)
            if best.changes is None and self._has_none(deadline if hasty else deadline.share(1, 6 * turn)):
                return Found(True)
            if hasty and best.changes is not None:
                break
            self._polish(deadline.share(params.POLISHING_SHARE, turn))
            turn = min(turn * params.TURN_GROWTH, params.LONGEST_TURN_SECONDS)
        return self.found()

    def _first_turn(self, deadline: Deadline, hasty: bool) -> float:
        if self._guide.strata and not hasty:
            return min(params.DAY_PROOF_SECONDS, params.DAY_PROOF_SHARE * deadline.left())
        turn = min(params.FIRST_TURN_SECONDS, deadline.left() / 2)
        return max(0, turn - params.HASTY_RESERVE * self._solver.load_seconds) if hasty else turn

    def _has_none(self, deadline: Deadline) -> bool:
        """Look for any answer. Whether it is proven that there is none."""
        best = self._best
        exists = self._find_any(deadline.unless(lambda: best.to_beat() is not None))
        return exists is False or (best.changes is None and self._is_unstaffed)

    def found(self) -> Found:
        if (value := self._best.value) is None:
            return Found(self._done)
        lower, objective = min(self._search.bound, value), self._objective
        proven = objective.is_proven(lower, value)
        return Found(proven, self._best.changes, objective.cost(value), objective.bound(lower, value))

    def _exact(self, deadline: Deadline) -> bool:
        self._search.below = self._best.to_beat()
        self._done = self._search.run(deadline).proven
        return self._done

    def _find_any(self, deadline: Deadline) -> bool | None:
        self._first = self._first or FirstAnswer(self._solver, self._query, self._given, self._search.paid)
        try:
            return self._first.find(self._is_answer, deadline)
        except OutOfTimeError:
            return None

    def _is_answer(self, model: Model) -> bool:
        objective = self._objective
        later = sum(weight for literal, weight in objective.later if not model[literal])
        self._best.accept(model, model.weight_of_false(objective.softs) + later)
        return self._best.changes is not None

    def _polish(self, deadline: Deadline) -> None:
        """The local search keeps the cover that it was given, and its rooms are not always the best."""
        best, objective = self._best, self._objective
        if best.changes is not None and best.changes is not best.own and best.changes is not self._polished:
            self._polished = best.changes
            given, anchored = pins(self._query, best.changes) + self._given, Guide(anchor=objective.move)
            minimise(
                self._solver,
                objective.softs,
                deadline,
                given,
                best.accept,
                best.value,
                anchored,
                objective.later,
            )


def exists(loaded: LoadedFormula, query: Query, deadline: Deadline) -> bool:
    """Whether the query has any answer. Raises OutOfTimeError."""
    if shortfall(query, squeezed(query)) or (query.pushed and unstaffed(query)):
        return False
    return FirstAnswer(loaded.solver, query, query.given).find(
        lambda m: query.changes(m, deadline) is not None, deadline
    )
