"""Core-guided optimisation (OLL) on an incremental solver.

Assume that nothing costs anything. Each core says that one of its literals must give way: that raises the
bound, and a counter over the core then charges for every further one. A model at the bound is optimal.
Repairs cost little, so few cores are needed. Disjoint cores are collected before any counter is built, and
heavy literals come first; both also yield good models on the way, for the time limit.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from rooster_encodings.cnf import TRUE, Counter
from rooster_encodings.solver import Model, Solver
from rooster_encodings.watch import OutOfTimeError, Watch

# Asked about each model that would be the best so far. To refuse one it adds clauses that exclude it.
Accept = Callable[[Model, int], bool]

_SHRINK_CONFLICTS = 50
_SHRINK_DECISIONS = 30


@dataclass(frozen=True)
class Result:
    proven: bool  # with no model: there is none, or none below `below`
    bound: int
    cost: int | None
    model: Model | None


def cost_of(softs: Mapping[int, int], model: Model) -> int:
    return model.weight_of_false(softs)


class Search:
    """Minimises the weight of the false `softs` (literal: weight) while all of `given` hold.

    `run` can be called again with more time, and carries on where it stopped.
    """

    def __init__(
        self,
        solver: Solver,
        softs: Mapping[int, int],
        given: Sequence[int] = (),
        accept: Accept = lambda model, cost: True,
        below: int | None = None,
    ) -> None:
        self._solver, self._softs, self._accept = solver, softs, accept
        self._given = list(given)
        self._weights = {x: weight for x, weight in softs.items() if weight}
        self.bound = 0
        for x in (TRUE, *given):
            self._weights.pop(x, None)
            self.bound += self._weights.pop(-x, 0)
        self._level = _next_level(self._weights, None)
        self._counters: dict[int, tuple[Counter, int, int]] = {}  # by literal: its counter, count and weight
        self._owed: list[tuple[Counter, int, int]] = []
        self._model: Model | None = None
        self._cost: int | None = None
        self.below = below  # only cheaper models are of interest; may be lowered between runs

    def run(self, watch: Watch) -> Result:
        try:
            while self.below is None or self.bound < self.below:
                if not self._step(watch):
                    break
        except OutOfTimeError:
            return Result(False, self.bound, self._cost, self._model)
        self.bound = self.bound if self.below is None else self.below
        return Result(True, self.bound, self._cost, self._model)

    def _step(self, watch: Watch) -> bool:
        """One call of the solver. False when no cheaper model exists."""
        solver, weights, level = self._solver, self._weights, self._level
        assumed = list(weights) if level <= 1 else [x for x, weight in weights.items() if weight >= level]
        if not solver.solve(self._given + assumed, watch):
            return self._relax(shrink(solver, solver.core(), weights, watch))
        model = solver.model()
        cost = cost_of(self._softs, model)
        if self.below is None or cost < self.below:
            if not self._accept(model, cost):
                return True
            self._model, self._cost, self.below = model, cost, cost
        if self.bound < self.below:
            self._widen(self.below - self.bound)
        return True

    def _relax(self, core: list[int]) -> bool:
        if not core:
            return False
        weights = self._weights
        least = min(weights[x] for x in core)
        self.bound += least
        for x in core:
            weights[x] -= least
            if not weights[x]:
                del weights[x]
            if x in self._counters:
                counter, count, weight = self._counters.pop(x)
                self._owed.append((counter, count + 1, weight))
        if len(core) > 1:
            self._owed.append((Counter(self._solver.cnf, [-x for x in core]), 2, least))
        else:
            self._given.append(-core[0])
        return True

    def _widen(self, gap: int) -> None:
        """Charge for what the cores so far let go; failing that, take in lighter literals."""
        weights = self._weights
        if not self._owed:
            self._level = _next_level(weights, self._level)
        fresh = {}
        for counter, count, weight in self._owed:
            if count <= counter.size:
                literal = -counter.reaches(count)
                fresh[literal], self._counters[literal] = weight, (counter, count, weight)
        self._owed = []
        self._weights = weights = fresh | weights  # conflicts are near the newest cores: assume those first
        if self._level > 1:
            for x in [x for x, weight in weights.items() if weight >= gap]:
                self._given.append(x)  # breaking it would cost as much as the model that we have
                del weights[x]


def _next_level(weights: Mapping[int, int], below: int | None) -> int:
    """The lightest weight of the next stratum. Weights within a factor of four go together."""
    lighter = {weight for weight in weights.values() if below is None or weight < below}
    top = max(lighter, default=1)
    level = min((weight for weight in lighter if 4 * weight > top), default=1)
    return 1 if level == min(lighter, default=1) else level


def shrink(solver: Solver, core: list[int], softs: Mapping[int, int], watch: Watch) -> list[int]:
    """The soft literals of a smaller core. Only what is quickly seen to be needless is left out."""
    hard = [x for x in core if x not in softs]
    untried = sorted((x for x in core if x in softs), key=softs.__getitem__, reverse=True)
    needed: list[int] = []
    while untried and len(needed) + len(untried) > 1 and watch.left() > 0:
        literal = untried.pop()
        if solver.attempt(hard + needed + untried, _SHRINK_CONFLICTS, _SHRINK_DECISIONS) is False:
            smaller = set(solver.core())
            needed, untried = [x for x in needed if x in smaller], [x for x in untried if x in smaller]
        else:
            needed.append(literal)
    return needed + untried


def minimise(
    solver: Solver,
    softs: Mapping[int, int],
    watch: Watch,
    given: Sequence[int] = (),
    accept: Accept = lambda model, cost: True,
    below: int | None = None,
) -> Result:
    return Search(solver, softs, given, accept, below).run(watch)
