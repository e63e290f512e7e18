"""The search by chains for one request.

The proof goes depth first through every draft below a ceiling, which rises until there is an answer under it.
Where that takes long, a dive follows the drafts that have least left to mend, for an answer to fall back on.
"""

from collections.abc import Callable, Generator, Iterator
from functools import cache
from heapq import heappop, heappush
from itertools import count
from operator import itemgetter
from statistics import fmean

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
from rooster_school.adjustment.requests import Absent, Block, Drop, Fix, Move

_SMALL = 10  # drafts: after a descent this small, the ceiling rises by one move and not by two
_PATIENCE = 12  # descents in a row that are no larger than the last
_WAYS = 8  # that a dive considers for each flaw


def suits(effects: RequestEffects) -> bool:
    """Chains only move lessons: which ones are held must be settled, and each move must cost something."""
    policy = effects.problem.policy
    return (
        policy.weight("moved") > 0
        and not effects.index.has_site_rules  # which another room can mend, without any move
        and not (policy.never_alone or policy.core_periods or policy.max_idle is not None)
        and all(isinstance(r, Absent | Block | Fix | Move | Drop) for r in effects.problem.requests)
        and all(effect.held is not None for effect in effects.affected.values())
    )


class Chains:
    def __init__(self, layout: Layout, effects: RequestEffects, judge: Judge) -> None:
        self._effects, self._judge, self._moves = effects, judge, Moves(layout, effects)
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
        self._deadline = Deadline(0)
        self._proving, self._diving = self._prove(), self._dive()
        self.best: Outcome | None = None
        self.spent = False  # there is nothing more to find

    @property
    def flaws(self) -> int:
        """How much is wrong before anything moves."""
        return sum(1 for _ in self._root.flaws(self._root.loose, self._root.hours))

    @property
    def is_stuck(self) -> bool:
        """A lesson must leave its time, and every other start is barred to it: there is no answer."""
        return not all(self._root.loose.values())

    @property
    def bound(self) -> int:
        return min(self._reached, self._unseen, self._best)

    @property
    def proven(self) -> bool:
        return self.best is not None and self.bound == self.best.cost

    @property
    def can_prove(self) -> bool:
        return not self.spent and self._unseen >= min(self._best, self._reached)

    def beat(self, cost: int | None) -> None:
        """There is an answer of this cost already."""
        self._best = self._best if cost is None else min(self._best, cost)

    def prove(self, deadline: Deadline, enough: Callable[[], object] = bool, drafts: int = NEVER) -> None:
        """Until the proof is done, or `enough` says so, or time or that many drafts are used up."""
        self.spent = self.spent or not self._run(self._proving, deadline, enough, drafts)

    def dive(self, deadline: Deadline, enough: Callable[[], object] = bool) -> None:
        self._run(self._diving, deadline, enough, NEVER)

    def close(self) -> None:
        """The searches refer back to this, so they would otherwise wait for the garbage collector."""
        self._proving.close()
        self._diving.close()

    def _run(
        self, steps: Iterator[None], deadline: Deadline, enough: Callable[[], object], drafts: int
    ) -> bool:
        """Whether there is more to do."""
        self._deadline = deadline
        try:
            for n in range(drafts):
                if (
                    self._best <= self._reached
                    or enough()
                    or (deadline.left() <= 0 if n % 64 else deadline.over())
                ):
                    break
                next(steps)
        except (StopIteration, OutOfTimeError):  # the latter loses a draft, and with it the proof
            return False
        return self._best > self._reached

    def _start(self) -> Step:
        return Step(self._cost, self._cost, self._root.copy())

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

    def _prove(self) -> Generator[None, None, None]:
        """It gives up once higher ceilings bring nothing new: then there may be no answer at all."""
        bounder, rise, before, in_vain = Bounder(self._move, self._idle), 1, 0, 0
        while in_vain < _PATIENCE:
            ceiling, stack, drafts = self._reached + rise * self._move, [self._start()], 0
            while stack:
                stack += reversed(self._following(stack.pop(), bounder, ceiling))
                self._reached, drafts = self._reached if stack else ceiling, drafts + 1
                yield
            in_vain = in_vain + 1 if drafts <= before else 0
            rise, before = (1 if drafts < _SMALL else 2) + in_vain // 2, drafts

    def _dive(self) -> Generator[None, None, None]:
        bounder, order, heap = Bounder(self._move, self._idle), count(), [(0.0, 0, self._start())]

        @cache
        def trouble(unit: Unit) -> float:
            """A guess at what placing it will cost, from its four cheapest ways."""
            others = sorted((way[0] ^ unit.lessons).bit_count() for way in self._moves.ways(unit))[:4]
            return self._move * (2 * unit.lessons.bit_count() + 3 * fmean(others or [NEVER]))

        while 0 < len(heap) < REMEMBERED:
            whole = []
            for step in self._following(heappop(heap)[2], bounder, NEVER)[:_WAYS]:
                draft = step.draft()
                owed = self._idle * draft.idle()
                heappush(heap, (step.bound + sum(map(trouble, draft.loose)) + 0.7 * owed, -next(order), step))
                whole += [(step.cost + owed, draft)] * (not draft.loose and step.cost + owed < self._best)
            if whole:
                cost, draft = min(whole, key=itemgetter(0))
                self._conclude(draft, cost, 0, 0)
            yield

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
