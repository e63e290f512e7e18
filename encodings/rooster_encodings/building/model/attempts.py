"""Asking the solver for a timetable, within a budget of conflicts."""

from collections.abc import Sequence
from enum import Enum
from random import Random

from rooster_encodings import params
from rooster_encodings.building.model.blocks import LessonBlock, Times
from rooster_encodings.building.model.formula import BuildFormula, Solution
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_encodings.sat.solver import LONG_CALLS, Solver


class Failure(Enum):
    IMPOSSIBLE = "impossible"
    UNDECIDED = "undecided"


class Attempt:
    def __init__(self, formula: BuildFormula) -> None:
        self._formula, self._solver = formula, Solver(formula.cnf, LONG_CALLS)

    @classmethod
    def of(cls, instance: BuildInstance, blocks: Sequence[LessonBlock], random: Random) -> "Attempt":
        """For these blocks, as if there were no others. Their order steers the solver."""
        return cls(BuildFormula.of(instance, random.sample(blocks, len(blocks))))

    def freely(self, conflicts: int, deadline: Deadline, kept: Sequence[int] = ()) -> Solution | Failure:
        while conflicts > 0:
            if deadline.over():
                raise OutOfTimeError
            decided = self._solver.attempt(kept, min(conflicts, params.ATTEMPT_SLICE))
            if decided is None:
                conflicts -= params.ATTEMPT_SLICE
            elif not decided:
                return Failure.IMPOSSIBLE
            elif solution := self._formula.solution(self._solver.model(), deadline):
                return solution
        return Failure.UNDECIDED

    def around(self, times: Times, conflicts: int, deadline: Deadline, random: Random) -> Solution | Failure:
        """Near these times, which are only assumed: what stands in the way is set free again."""
        starts = self._formula.starts
        literals = (starts[s][length][start] for s, spans in times.items() for start, length in spans)
        kept = list(dict.fromkeys(literals))
        while (found := self.freely(conflicts, deadline, kept)) is Failure.IMPOSSIBLE:
            if not (core := self._solver.core()):
                break
            freed = set(random.sample(core, min(len(core), 2 + len(core) // params.FREED_OF_CORE)))
            kept = [literal for literal in kept if literal not in freed]
        return found


def housed(instance: BuildInstance, times: Times, deadline: Deadline) -> Solution | None:
    """These times with rooms, if there are any for them."""
    found = Attempt(BuildFormula(instance, {}, times, ())).freely(params.ATTEMPT_SLICE, deadline)
    return found if isinstance(found, Solution) else None
