"""Asking the solver for a timetable, within a budget of conflicts."""

from collections.abc import Sequence
from enum import Enum
from random import Random

from rooster_encodings.building.placing.formula import Formula, Placement
from rooster_encodings.building.placing.plan import Plan
from rooster_encodings.building.placing.strands import Strand, Times
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_encodings.sat.solver import LONG_CALLS, Solver

_SLICE = 1500  # conflicts between two looks at the deadline
_FREED = 4  # one in so many of a core's lessons is set free at a time


class Failure(Enum):
    IMPOSSIBLE = "impossible"
    UNDECIDED = "undecided"


class Attempt:
    def __init__(self, formula: Formula) -> None:
        self._formula, self._solver = formula, Solver(formula.cnf, LONG_CALLS)

    @classmethod
    def of(cls, plan: Plan, strands: Sequence[Strand], random: Random) -> "Attempt":
        """For these strands, as if there were no others. Their order steers the solver."""
        return cls(Formula.of(plan, random.sample(strands, len(strands))))

    def freely(self, conflicts: int, deadline: Deadline, kept: Sequence[int] = ()) -> Placement | Failure:
        while conflicts > 0:
            if deadline.over():
                raise OutOfTimeError
            decided = self._solver.attempt(kept, min(conflicts, _SLICE))
            if decided is None:
                conflicts -= _SLICE
            elif not decided:
                return Failure.IMPOSSIBLE
            elif placement := self._formula.placement(self._solver.model(), deadline):
                return placement
        return Failure.UNDECIDED

    def around(self, times: Times, conflicts: int, deadline: Deadline, random: Random) -> Placement | Failure:
        """Near these times, which are only assumed: what stands in the way is set free again."""
        starts = self._formula.starts
        literals = (starts[s][length][start] for s, pieces in times.items() for start, length in pieces)
        kept = list(dict.fromkeys(literals))
        while (found := self.freely(conflicts, deadline, kept)) is Failure.IMPOSSIBLE:
            if not (core := self._solver.core()):
                break
            freed = set(random.sample(core, min(len(core), 2 + len(core) // _FREED)))
            kept = [literal for literal in kept if literal not in freed]
        return found


def housed(plan: Plan, times: Times, deadline: Deadline) -> Placement | None:
    """These times with rooms, if there are any for them."""
    found = Attempt(Formula(plan, {}, times, ())).freely(_SLICE, deadline)
    return found if isinstance(found, Placement) else None
