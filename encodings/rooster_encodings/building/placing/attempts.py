"""Looking for a first timetable.

Most attempts succeed at once, and the rest are better abandoned than continued, so attempts are short, each
with the lessons in another order. They lengthen without limit, which keeps the search complete.
"""

from collections.abc import Sequence
from enum import Enum

from rooster_encodings.building.placing.formula import Formula, Placement
from rooster_encodings.building.placing.plan import Plan
from rooster_encodings.building.placing.strands import Strand
from rooster_encodings.solver import Solver
from rooster_encodings.watch import OutOfTimeError, Watch

# Stay near the best assignment so far, and begin with no lesson anywhere.
OPTIONS = {"stabilizeonly": 1, "phase": 0, "inprocessing": 0, "lucky": 0}
_SLICE = 2500  # conflicts between two looks at the watch


class Failure(Enum):
    IMPOSSIBLE = "impossible"
    UNDECIDED = "undecided"


def at_once(plan: Plan, strands: Sequence[Strand], conflicts: int, watch: Watch) -> Placement | Failure:
    """Times and rooms for these strands, as if there were no others."""
    formula = Formula.of(plan, strands)
    return _solve(formula, Solver(formula.cnf, OPTIONS), [], conflicts, watch)


def in_stages(
    plan: Plan, strands: Sequence[Strand], early: Placement, conflicts: int, watch: Watch
) -> Placement | Failure:
    """The rest around an earlier stage, which is only assumed: what stands in the way is set free again."""
    formula = Formula.of(plan, strands)
    solver = Solver(formula.cnf, OPTIONS)
    kept = [formula.starts[s][length][start] for s, pieces in early.times.items() for start, length in pieces]
    while (found := _solve(formula, solver, kept, conflicts, watch)) is Failure.IMPOSSIBLE:
        if not (in_the_way := set(solver.core())):
            break
        kept = [literal for literal in kept if literal not in in_the_way]
    return found


def _solve(
    formula: Formula, solver: Solver, kept: list[int], conflicts: int, watch: Watch
) -> Placement | Failure:
    while conflicts > 0:
        if watch.over():
            raise OutOfTimeError
        decided = solver.attempt(kept, min(conflicts, _SLICE))
        if decided is None:
            conflicts -= _SLICE
        elif not decided:
            return Failure.IMPOSSIBLE
        elif placement := formula.placement(solver.model(), watch):
            return placement
    return Failure.UNDECIDED
