"""The proof by chains for one request: branch and bound with iterative deepening.

It goes depth first through every draft below a ceiling, which rises until it meets the best answer.
"""

from collections.abc import Iterator
from itertools import islice

from rooster_encodings import params
from rooster_encodings.adjusting.chains.bounding import NEVER, Bounder, Step
from rooster_encodings.adjusting.chains.draft import Draft
from rooster_encodings.adjusting.chains.finish import finish
from rooster_encodings.adjusting.chains.layout import Layout, Unit
from rooster_encodings.adjusting.chains.moves import REMEMBERED, Moves
from rooster_encodings.adjusting.chains.tolls import Tolls
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_school.adjustment.answer import Outcome
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.requests import Absent, Block, Drop, Fix, Move


def suits(effects: RequestEffects) -> bool:
    """Chains only move lessons: which ones are held must be settled, and each move must cost something."""
    policy = effects.problem.policy
    return (
        policy.weight("moved") > 0
        and not effects.arrivals_too_soon
        and not effects.index.has_site_rules  # which another room can mend, without any move
        and not (policy.never_alone or policy.core_periods or policy.max_idle is not None)
        and all(isinstance(r, Absent | Block | Fix | Move | Drop) for r in effects.problem.requests)
        and all(effect.held is not None for effect in effects.affected.values())
    )


class Chains:
    def __init__(self, layout: Layout, effects: RequestEffects, deadline: Deadline) -> None:
        """`deadline` is the request's: choosing rooms cannot be resumed, so it outlasts a turn."""
        self._effects, self._deadline, self._moves = effects, deadline, Moves(layout, effects)
        self._judge = judge = once(effects.school, Judge)
        policy = effects.problem.policy
        self._move, self._idle = policy.weight("moved"), policy.weight("class_idle")
        dropped = sum(effect.counts for effect in effects.affected.values() if not effect.held)
        self._cost = self._moves.pushed.bit_count() * self._move + dropped * policy.weight("dropped")
        tariff = judge.tariff(effects.problem)
        self._tolls = Tolls(self._moves, tariff, self._move) if tariff else None
        self._root = Draft(self._moves)
        self._reached = self._cost  # every draft that costs less has been seen
        self._unseen = NEVER  # the least that a finished draft can cost with other rooms or further moves
        self._best = NEVER
        self._suspects: dict[frozenset[tuple[Unit, int]], int] = {}
        self._proving = self._prove()
        self.best: Outcome | None = None
        self._is_spent = False

    @property
    def is_stuck(self) -> bool:
        """A lesson must leave its time, and every other start is barred to it: there is no answer."""
        return not all(self._root.loose.values())

    @property
    def bound(self) -> int:
        return min(self._reached, self._unseen, self._best)

    @property
    def is_settled(self) -> bool:
        """No answer is cheaper than the best, whoever found that."""
        return self.bound == self._best < NEVER

    @property
    def can_prove(self) -> bool:
        return not self._is_spent and self._reached < self._best and self._reached <= self._unseen

    def beat(self, cost: int) -> None:
        """There is an answer of this cost already."""
        self._best = min(self._best, cost)

    def prove(self, turn: Deadline, drafts: int = NEVER) -> None:
        """Until the proof is done, or the turn or that many drafts are used up."""
        try:
            for _ in islice(self._proving, drafts):
                if self._best <= self._reached or turn.left() <= 0:
                    break
        except OutOfTimeError:  # it loses a draft, and with it the proof
            self._is_spent = True

    def close(self) -> None:
        """The search refers back to this, so it would otherwise wait for the garbage collector."""
        self._proving = iter(())  # on Python 3.12 a generator that is only closed keeps its variables

    def _following(self, step: Step, bounder: Bounder, ceiling: int) -> list[Step]:
        if step.bound >= (ceiling := min(ceiling, self._best)):
            return []
        draft = step.draft()
        # Until there is an answer, any draft of few moves is welcome, whatever its tolls.
        sunk = self._tolls.sunk(draft) if self._tolls and self._best < NEVER else 0
        if step.bound + sunk >= ceiling:
            return []
        steps = bounder.following(step, draft, ceiling - sunk)
        if steps is None and (suspects := self._conclude(draft, step.cost, sunk, ceiling)):
            return [Step(step.cost, step.cost, draft.crowd(suspects))]
        return steps or []

    def _conclude(self, draft: Draft, cost: int, sunk: int, ceiling: int) -> int:
        """Lessons of which one must move, if a flawless draft is to lead to more below the ceiling."""
        tolls, further = self._tolls, cost + sunk + self._move
        owed = tolls.owed(draft, self._best - cost if further >= ceiling else NEVER) if tolls else {}
        total = cost + sum(owed.values())
        if total < self._best and (suspects := self._finish(draft, total)):
            return suspects
        ceiling = min(ceiling, self._best)
        return tolls.relief(owed, draft.staying, total - ceiling) if tolls and further < ceiling else 0

    def _prove(self) -> Iterator[None]:
        """It gives up once higher ceilings bring nothing new: then there may be no answer at all."""
        bounder, rise, before, in_vain = Bounder(self._move, self._idle), 1, 0, 0
        while in_vain < params.VAIN_DESCENTS:
            ceiling = self._reached + rise * self._move
            if ceiling + self._move >= self._best:  # the next descent would only repeat most of this one
                ceiling = max(ceiling, self._best)
            stack, drafts = [Step(self._cost, self._cost, self._root.copy())], 0
            while stack:
                stack += reversed(self._following(stack.pop(), bounder, ceiling))
                self._reached, drafts = self._reached if stack else ceiling, drafts + 1
                yield
            in_vain = in_vain + 1 if drafts <= before else 0
            rise, before = (1 if drafts < params.SMALL_DESCENT else 2) + in_vain // 2, drafts
        self._is_spent = True

    def _finish(self, draft: Draft, cost: int) -> int:
        key = frozenset(draft.steps)
        if key not in self._suspects:
            if len(self._suspects) >= REMEMBERED:
                self._suspects.clear()
            outcome, least, suspects = finish(
                self._moves.layout, draft, self._effects, self._judge, self._deadline
            )
            self._suspects[key] = suspects
            if not suspects:
                self._unseen = min(self._unseen, cost + self._move, least if outcome else NEVER)
            if outcome and outcome.cost < self._best:
                self.best, self._best = outcome, outcome.cost
        return self._suspects[key]
