"""Any answer at all, and if possible one near the timetable as it stands.

Lessons stay put until they are in a core. The warm solver always tries published values first, which is quick
while little has to change and hopeless once much has to. When it stalls, a plain solver takes over.
"""

from collections.abc import Callable, Collection, Sequence
from random import Random

from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.cnf import FALSE, TRUE
from rooster_encodings.solver import LONG_CALLS, Model, Solver
from rooster_encodings.watch import OutOfTimeError, Watch

_CONFLICTS = 20  # in the first call: each can cost a pass over the whole formula
_STALLS = 6  # calls without a verdict before the plain solver takes over
_LOADING = 1e-6  # seconds a clause


class First:
    """The lessons of the literals in `loose` are free from the start."""

    def __init__(
        self, solver: Solver, query: Query, given: Sequence[int], loose: Collection[int] = ()
    ) -> None:
        self._given, self._rng, self._stalls = given, Random(0), 0
        stay = query.formula.placement.stay
        self._stays = [x for x in dict.fromkeys(stay.values()) if abs(x) != TRUE]
        self._keeps = [
            (stay[id_], need.keep)
            for id_, needs in query.formula.needs.items()
            for need in needs.values()
            if need.keep != FALSE
        ]
        self._begin(solver, {*loose, *(stay[id_] for id_ in query.pushed)})

    def _begin(self, solver: Solver, loose: Collection[int]) -> None:
        self._solver, self._switch = solver, solver.new_switch()
        self._kept = [x for x in self._stays if x not in loose]
        solver.imply(self._switch, self._given)

    def find(self, is_answer: Callable[[Model], bool], watch: Watch) -> bool:
        """Whether there is an answer. Raises OutOfTimeError, and carries on when called again."""
        while not watch.over():
            kept = set(self._kept)
            anywhere = [-keep for stay, keep in self._keeps if stay not in kept]  # any room will do for these
            conflicts = min(_CONFLICTS << self._stalls, 500)
            decided = self._solver.attempt([self._switch, *self._kept, *anywhere], conflicts)
            if decided is None:
                self._stall(watch)
            elif not decided:
                core = kept.intersection(self._solver.core())
                if not core:
                    return False
                self._kept = [x for x in self._kept if x not in core]
            elif is_answer(self._solver.model()):
                return True
        raise OutOfTimeError

    def _stall(self, watch: Watch) -> None:
        """Where the lessons let go are hard to place, let go more, and in the end all of them."""
        self._stalls += 1
        self._kept = [x for x in self._kept if self._rng.random() > 0.2]
        cnf = self._solver.cnf
        if self._stalls == _STALLS and watch.left() > len(cnf.clauses) * _LOADING:
            self._begin(Solver(cnf, LONG_CALLS), ())
