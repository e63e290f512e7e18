"""Core-guided optimisation (OLL) on an incremental solver.

Assume that nothing costs anything. Each core says that one of its literals must give way: that raises the
bound, and a counter over the core then charges for every further one. A model at the bound is optimal.
Repairs cost little, so few cores are needed, and small ones are worth much more than large ones. A `Guide`
says where to look for them first. After that, disjoint cores are collected before any counter is built, and
heavy literals come first; both yield good models on the way, for the time limit.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from rooster_encodings import params
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_encodings.sat.cnf import FALSE, Totalizer
from rooster_encodings.sat.effort import Budget
from rooster_encodings.sat.solver import Model, Solver

# Asked about each model that would be the best so far. To refuse one it adds clauses that exclude it.
Accept = Callable[[Model, int], bool]


@dataclass(frozen=True)
class Result:
    proven: bool  # with no model: there is none, or none below `below`
    bound: int
    cost: int | None
    model: Model | None


@dataclass(frozen=True)
class Guide:
    """Where to look for cores first. It affects only the speed."""

    suspects: Sequence[Sequence[int]] = ()  # sets of soft literals that are probably cores as they stand
    parts: Sequence[Sequence[int]] = ()  # small sets that may hold a core each
    near: Sequence[int] = ()  # those that are likely to be in a core
    anchor: int | None = None  # literals of this weight or more are assumed from the start
    floor: int = 1  # lighter literals only break ties
    strata: Sequence[int] = ()  # weights to go down by: one light literal in a core splinters the heavy ones


class _Gave(Enum):
    """What one call of the solver gave."""

    CORE = auto()
    MODEL = auto()
    NOTHING = auto()  # within its budget


class _Output(NamedTuple):
    """That `at_least` or more of a core's literals are false costs `weight`."""

    counter: Totalizer
    at_least: int
    weight: int


class Oll:
    """Minimises the weight of the false `softs` (literal: weight above 0) while all of `given` hold.

    `run` can be called again with more time, and carries on where it stopped. After each core `rival` says
    what the best model from elsewhere costs. Softs can be appended to `later`, also to refuse a model.
    """

    def __init__(
        self,
        solver: Solver,
        softs: Mapping[int, int],
        given: Sequence[int] = (),
        accept: Accept = lambda model, cost: True,
        below: int | None = None,
        guide: Guide | None = None,
        rival: Callable[[], int | None] = lambda: None,
        later: Sequence[tuple[int, int]] = (),
    ) -> None:
        self._rival, self._later, self._taken = rival, later, 0
        self._solver, self._softs, self._accept, self._guide = solver, softs, accept, guide
        self._shrinking = params.SHRINK_GUIDED if guide else params.SHRINK_UNGUIDED
        self._weights = dict(softs)
        self._weights.pop(-FALSE, None)
        self.bound = self._weights.pop(FALSE, 0)
        # One assumption stands for all that is given: learnt clauses then mention only that one.
        self._switch = solver.cnf.new_switch()
        self._fix(given)
        self._level = _next_level(self._weights, None)
        if guide is not None and guide.anchor is not None and guide.anchor < self._level:
            self._level = guide.anchor if guide.anchor > min(self._weights.values()) else 1
        self._counters: dict[int, _Output] = {}  # by literal
        self._owed: list[_Output] = []  # not yet charged for
        self._stubborn: dict[int, int] = defaultdict(int)  # how often a core has needed each literal
        self.paid: set[int] = set()  # the literals that have been in a core
        self._cores = 0  # that have been shrunk
        self._exhausted = False  # there is no model, or no cheaper one
        self._model: Model | None = None
        self._cost: int | None = None
        self.below = below  # only cheaper models are of interest; may be lowered between runs

    def run(self, deadline: Deadline) -> Result:
        try:
            if (guide := self._guide) and (guide.suspects or guide.parts or guide.near or guide.strata):
                self._guide = None
                self._follow(guide, deadline)
            while self._is_open():
                self._step(deadline, params.DISJOINT_CONFLICTS if self._owed else None)
        except OutOfTimeError:
            return Result(False, self.bound, self._cost, self._model)
        self.bound = self.bound if self.below is None else self.below
        return Result(True, self.bound, self._cost, self._model)

    def close(self) -> None:
        """Let the solver forget what was given."""
        self._solver.cnf.add(-self._switch)

    def _is_open(self) -> bool:
        return not self._exhausted and (self.below is None or self.bound < self.below)

    def _fix(self, literals: Sequence[int]) -> None:
        self._solver.imply(self._switch, literals)
        weights = self._weights
        for x in literals:
            if x in weights:
                del weights[x]
            if -x in weights:
                self.bound += weights.pop(-x)

    def _follow(self, guide: Guide, deadline: Deadline) -> None:
        self._harden()
        self._relax_suspects(guide.suspects, deadline)
        self._relax_parts(guide.parts, deadline)
        self._charge()
        self._harden()
        if guide.strata:
            self._relax_strata(guide, deadline)
        else:
            self._relax_near(guide.near, deadline)
        self._relax_without_strata(guide.floor, deadline)

    def _relax_suspects(self, suspects: Sequence[Sequence[int]], deadline: Deadline) -> None:
        for suspect in suspects:
            while all(map(self._weights.__contains__, suspect)):
                if (core := self._try(suspect, params.PART_BUDGET, deadline)) is None:
                    break
                self._relax(core)

    def _relax_parts(self, parts: Sequence[Sequence[int]], deadline: Deadline) -> None:
        for part in parts:
            while (core := self._try(part, params.PART_BUDGET, deadline)) is not None:
                self._relax(core)
                if sum(x not in self._weights for x in core) > 1:
                    break

    def _relax_strata(self, guide: Guide, deadline: Deadline) -> None:
        """All the cores of each stratum, from the heaviest down. After the first, a good model is sought."""
        assumed, near = 0, set(guide.near)
        for level in guide.strata:
            if len(list(self._from(level))) == assumed:
                continue
            is_heavy = params.HEAVY_STRATA * level >= guide.strata[0]
            self._shrinking = params.SHRINK_HEAVY if is_heavy else params.SHRINK_LIGHT
            while (core := self._stratum_core(level, near, deadline)) is not None:
                if near:
                    near.update(core)
                self._relax(self._shrunk(core, deadline))
                self._charge()
                self._harden()
            if not assumed and level > guide.floor:
                self._probe(level, deadline)
            assumed = len(list(self._from(level)))

    def _stratum_core(self, level: int, near: set[int], deadline: Deadline) -> list[int] | None:
        """Near ones first: in a large formula, most of a call goes into what the others imply."""
        if near:
            nearby = [x for x in self._from(level) if x in near or x in self._counters]
            if core := self._try(nearby, params.NEAR_BUDGET, deadline):
                return core
        return self._try(self._from(level), params.STRATUM_BUDGET, deadline)

    def _relax_near(self, near: Sequence[int], deadline: Deadline) -> None:
        while (
            near and (core := self._try([*near, *self._counters], params.NEAR_BUDGET, deadline)) is not None
        ):
            self._relax(self._shrunk(core, deadline))
            self._charge()

    def _relax_without_strata(self, floor: int, deadline: Deadline) -> None:
        """A few steps with everything assumed: an easy request ends here."""
        level, self._level = self._level, floor
        for _ in range(params.EAGER_CORES):
            if not self._is_open() or self._step(deadline, params.NEAR_BUDGET.conflicts) is not _Gave.CORE:
                break
            self._charge()
        if self._level == floor:
            self._level = level

    def _probe(self, level: int, deadline: Deadline) -> None:
        """Find the best model that keeps each literal of this weight or more, on a copy of the search.

        With those fixed, little can move and cores are tiny. A better model must give one of them up, so
        this one is often optimal at once, and otherwise lets `_harden` fix many literals.
        """
        if not self._is_open() or (self.below is not None and self.below - self.bound <= level):
            return
        probe = copy(self)
        probe._weights, probe._counters, probe._owed = self._weights.copy(), self._counters.copy(), []
        probe._switch, probe._level, probe.paid = self._solver.cnf.new_switch(), 1, set()
        probe._shrinking = params.SHRINK_PROBE
        probe._fix([self._switch, *self._from(level)])
        try:
            for _ in range(params.PROBE_STEPS):
                if not probe._is_open() or probe._step(deadline, params.DISJOINT_CONFLICTS) is _Gave.NOTHING:
                    break
        finally:
            probe.close()
            self._model, self._cost, self.below = probe._model, probe._cost, probe.below
        if not probe._is_open() and self.below is not None and self.below - self.bound <= level:
            self._exhausted = True
        self._harden()

    def _from(self, level: int) -> Iterable[int]:
        weights = self._weights
        return weights if level <= 1 else [x for x, weight in weights.items() if weight >= level]

    def _try(self, literals: Iterable[int], budget: Budget, deadline: Deadline) -> list[int] | None:
        """A core among these, if one is found within the budget."""
        assumed = list(filter(self._weights.__contains__, dict.fromkeys(literals)))
        if not assumed or not self._is_open() or deadline.left() <= 0:
            return None
        return self._core() if self._solver.attempt([self._switch, *assumed], *budget) is False else None

    def _step(self, deadline: Deadline, conflicts: int | None) -> _Gave:
        """One call of the solver, within that budget."""
        self._take_later()
        solver, weights, level = self._solver, self._weights, self._level
        assumed = [self._switch, *self._from(level)]
        if deadline.over():
            raise OutOfTimeError
        decided = solver.solve(assumed, deadline) if conflicts is None else solver.attempt(assumed, conflicts)
        if decided is False:
            self._relax(self._shrunk(self._core(), deadline))
            return _Gave.CORE
        if decided:
            model = solver.model()
            cost = model.weight_of_false(self._softs) + sum(w for x, w in self._later if not model[x])
            if self.below is None or cost < self.below:
                if not self._accept(model, cost):
                    return _Gave.MODEL
                self._model, self._cost, self.below = model, cost, cost
        if self._is_open():
            if decided and not self._owed:
                self._level = _next_level(weights, level)
            self._charge()
            self._harden()
        return _Gave.MODEL if decided else _Gave.NOTHING

    def _take_later(self) -> None:
        """More softs can only raise a cost, so the cores so far stay valid."""
        for literal, weight in self._later[self._taken :]:
            if literal == FALSE:
                self.bound += weight
            else:
                self._weights[literal] = self._weights.get(literal, 0) + weight
        self._taken = len(self._later)

    def _relax(self, core: list[int]) -> None:
        weights = self._weights
        if (cost := self._rival()) is not None and (self.below is None or cost < self.below):
            self.below = cost
        if not core:
            self._exhausted = True
            return
        least = min(map(weights.__getitem__, core))
        self.bound += least
        self.paid.update(core)
        self._solver.cores += 1
        for x in core:
            weights[x] -= least
            if not weights[x]:
                del weights[x]
            if x in self._counters:
                counter, count, weight = self._counters[x]
                if counter.size > count:
                    self._owed.append(_Output(counter, count + 1, weight))
                self._counters[x] = _Output(counter, counter.size, weight)  # the next is charged only once
        if len(core) > 1:
            self._owed.append(_Output(Totalizer(self._solver.cnf, [-x for x in core]), 2, least))
        else:
            self._solver.imply(self._switch, [-core[0]])

    def _charge(self) -> None:
        """Charge for what the cores so far let go."""
        for output in self._owed:
            literal = -output.counter.reaches(output.at_least)
            self._weights[literal], self._counters[literal] = output.weight, output
        self._owed = []

    def _harden(self) -> None:
        """To break one of these would cost as much as the model that we have."""
        if self.below is not None and self._is_open():
            self._fix([*self._from(self.below - self.bound)])

    def _core(self) -> list[int]:
        return [x for x in self._solver.core() if x != self._switch]

    def _shrunk(self, core: list[int], deadline: Deadline) -> list[int]:
        """The core without what is quickly seen to be needless: first the light and the seldom needed."""
        weights, stubborn = self._weights, self._stubborn
        untried = sorted(core, key=lambda x: (stubborn[x], weights[x]), reverse=True)
        needed: list[int] = []
        patience = most = self._shrinking.patience(self._cores)
        self._cores += 1
        while untried and patience and len(needed) + len(untried) > 1 and deadline.left() > 0:
            literal = untried.pop()
            if self._solver.attempt([self._switch, *needed, *untried], *self._shrinking.budget) is False:
                keep = set(self._solver.core()).__contains__
                needed, untried = list(filter(keep, needed)), list(filter(keep, untried))
                patience, stubborn[literal] = most, 0
            else:
                needed.append(literal)
                patience, stubborn[literal] = patience - 1, stubborn[literal] + 1
        return needed + untried


def _next_level(weights: Mapping[int, int], below: int | None) -> int:
    """The lightest weight of the next stratum. Weights of about one size go together."""
    lighter = {weight for weight in set(weights.values()) if below is None or weight < below}
    top = max(lighter, default=1)
    level = min((weight for weight in lighter if params.STRATUM_WIDTH * weight > top), default=1)
    return 1 if level == min(lighter, default=1) else level


def minimise(
    solver: Solver,
    softs: Mapping[int, int],
    deadline: Deadline,
    given: Sequence[int] = (),
    accept: Accept = lambda model, cost: True,
    below: int | None = None,
    guide: Guide | None = None,
    later: Sequence[tuple[int, int]] = (),
) -> Result:
    weighing = {x: weight for x, weight in softs.items() if weight}
    search = Oll(solver, weighing, given, accept, below, guide, later=later)
    result = search.run(deadline)
    search.close()
    return result
