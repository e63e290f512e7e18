"""Lowering the cost of the wishes.

Simulated annealing does it: first briefly, so that an interrupted build has something good, and then for all
the time that is left. In a small school the solver looks for a proof on the other core. In any other a
second annealing runs there.
"""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from random import Random

from rooster_encodings import params
from rooster_encodings.building.model.attempts import Attempt
from rooster_encodings.building.model.formula import BuildFormula, Solution
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.model.search_model import BuildModel
from rooster_encodings.building.model.wishes import charge
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_encodings.local_search.native.library import LIBRARY, Kernel
from rooster_encodings.local_search.search import LocalSearch
from rooster_encodings.sat.oll import Oll
from rooster_encodings.sat.solver import Model, Solver
from rooster_school.adjustment.answer import Progress
from rooster_school.checker import deviation
from rooster_school.timetable import Timetable


def improve(
    instance: BuildInstance, solution: Solution, cost: int, deadline: Deadline, seed: int
) -> tuple[Solution, int]:
    """A solution that costs no more than this one's `cost`, and a cost below which there is none."""
    record = _Record(instance, solution, cost, deadline)
    is_small = sum(map(len, solution.times.values())) <= params.PROVABLE_LESSONS
    proof = _Proof(instance, record) if is_small or LIBRARY.failure else None

    def meanwhile(turn: Deadline) -> None:
        if proof and not proof.is_complete:
            proof.run(turn)
        else:
            time.sleep(max(0, turn.left()))

    deadline = deadline.unless(lambda: record.cost <= (proof.bound if proof else 0))
    while not (kernel := LIBRARY.get()) and not deadline.over():
        if LIBRARY.failure and (proof is None or proof.is_complete):
            break
        meanwhile(deadline.share(1, params.TURN_SECONDS))
    if kernel and not deadline.over():
        annealing = _Annealing(kernel, record, range(2 * seed, 2 * seed + (1 if proof else 2)))
        for share in (params.FIRST_COOLING_SHARE, 1):
            annealing.cool(deadline.share(share), meanwhile)
    return record.solution, proof.bound if proof else 0


class _Record:
    """The best solution so far. Its costs are the checker's."""

    def __init__(self, instance: BuildInstance, solution: Solution, cost: int, deadline: Deadline) -> None:
        self.instance, self.solution, self.cost = instance, solution, cost
        self._report, self._reported = deadline.report, cost

    def offer(self, solution: Solution) -> None:
        instance = self.instance
        timetable = Timetable(instance.school, instance.lessons(*solution))
        wishes = (point for point in instance.points if not point.rule.required)
        cost = sum(point.rule.cost(deviation(point, timetable)) for point in wishes)
        if cost < self.cost:
            self.solution, self.cost = solution, cost
            self.announce(cost)

    def announce(self, cost: int) -> None:
        if cost < self._reported:
            self._reported = cost
            self._report(Progress(cost, 0))


class _Annealing:
    def __init__(self, kernel: Kernel, record: _Record, seeds: Sequence[int]) -> None:
        self._record = record
        self._model = model = BuildModel(record.instance, record.solution)
        self._searches = [
            LocalSearch(kernel, model.packed, model.limits, model.origin, [params.ANNEALING], seed)
            for seed in seeds
        ]
        self._unseen = record.cost - self._searches[0].score.cost  # of wishes that the search does not know
        weights = [point.rule.weight for point in record.instance.points if not point.rule.required]
        self._hot, self._cold = params.HOT * max(weights), params.COLD * min(weights)

    def _best(self) -> LocalSearch:
        return min(self._searches, key=lambda search: search.best_score)

    def cool(self, deadline: Deadline, meanwhile: Callable[[Deadline], None]) -> None:
        seconds = deadline.left()
        while not deadline.over() and self._best().best_score != (0, 0):
            temperature = self._cold * (self._hot / self._cold) ** (deadline.left() / seconds)
            with ExitStack() as threads:
                for search in self._searches:
                    search.schedule([params.ANNEALING.times(temperature)])
                    threads.enter_context(search.running())
                meanwhile(deadline.share(1, min(params.TURN_SECONDS, seconds / params.COOLING_STEPS)))
            if not (score := self._best().best_score).broken:
                self._record.announce(score.cost + self._unseen)
        self._offer()

    def _offer(self) -> None:
        """Rooms are looked for even after the deadline, or Ctrl-C would lose all that was gained."""
        instance, position = self._record.instance, self._best().best()
        overtime, random = Deadline(time.monotonic() + params.HOUSING_OVERTIME), Random(0)
        with suppress(OutOfTimeError):
            found = self._model.valid_solution(position, overtime)
            times = self._model.solution(position).times
            mended = found or Attempt.of(instance, instance.blocks, random).around(
                times, params.ATTEMPT_CONFLICTS, overtime, random
            )
            if isinstance(mended, Solution):
                self._record.offer(mended)


class _Proof:
    """Core-guided MaxSAT on the whole school, under the wishes that depend on times alone."""

    def __init__(self, instance: BuildInstance, record: _Record) -> None:
        self.bound, self.is_complete = 0, False
        self._record, formula = record, BuildFormula.of(instance, instance.blocks)
        softs: Counter[int] = Counter()
        for point, count in instance.wishes.items():
            charge(formula.cnf, softs, point.rule, formula.deviation(point), count, record.cost)
        turns = self._turns = [Deadline(0)]  # not through `self`, which would tie the solver into a cycle

        def accept(model: Model, cost: int) -> bool:
            if solution := formula.solution(model, turns[0]):
                record.offer(solution)
            return solution is not None

        self._search = Oll(Solver(formula.cnf), +softs, accept=accept)

    def run(self, deadline: Deadline) -> None:
        self._turns[0] = deadline
        below = self._search.below
        self._search.below = self._record.cost if below is None else min(below, self._record.cost)
        result = self._search.run(deadline)
        self.bound, self.is_complete = result.bound, result.proven
