"""An incremental CaDiCaL that follows a growing formula and keeps to a deadline.

CaDiCaL cannot be interrupted from Python, so a search runs in slices of a few hundred conflicts.
"""

import time
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat
from typing import TypeVar

import pysolvers
from pysat.solvers import Cadical195

from rooster_encodings import params
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_encodings.pausing import pause_point
from rooster_encodings.sat.cnf import Cnf

Key = TypeVar("Key")

# Many short calls under changing assumptions never earn back the time spent on simplifying between them.
SHORT_CALLS = {"lucky": 0, "inprocessing": 0, "elim": 0, "walk": 0, "phase": 0}
# One hard search: stay near the best assignment so far, and begin with no lesson anywhere.
LONG_CALLS = {"stabilizeonly": 1, "phase": 0, "inprocessing": 0, "lucky": 0}


class Model:
    def __init__(self, values: list[int]) -> None:
        self.literals = values  # the true one of each variable, in order

    def __getitem__(self, literal: int) -> bool:
        index = abs(literal) - 1
        return self.literals[index] == literal if index < len(self.literals) else literal < 0

    def true_ones(self, literals: Iterable[int]) -> list[int]:
        values = self.literals
        return [x for x in literals if values[(x if x > 0 else -x) - 1] == x]

    def false_keys(self, literals: Mapping[Key, int]) -> list[Key]:
        values = self.literals
        return [key for key, x in literals.items() if values[(x if x > 0 else -x) - 1] != x]

    def weight_of_false(self, weights: Mapping[int, int]) -> int:
        values = self.literals
        return sum([w for x, w in weights.items() if values[(x if x > 0 else -x) - 1] != x])


class Solver:
    def __init__(self, cnf: Cnf, options: Mapping[str, int] = SHORT_CALLS) -> None:
        self.cnf = cnf
        self._cadical = Cadical195()
        self._cadical.configure(dict(options))
        self._handle = self._cadical.cadical  # pysat's own loops and wrappers cost more than a short call
        self._loaded = 0
        self._slice = params.FIRST_SLICE_CONFLICTS
        self.calls = self.cores = 0
        self.seconds = self.load_seconds = 0.0  # spent in solving, and in taking clauses
        self._assumed: Sequence[int] = ()

    def load(self) -> None:
        """Hand CaDiCaL the clauses that it has not seen. Each solve begins with this."""
        while self._loaded < len(self.cnf.clauses):
            pause_point()
            began, some = time.perf_counter(), self.cnf.batch(self._loaded)
            self._add(some)
            self.load_seconds += time.perf_counter() - began
            self._loaded += len(some)

    def imply(self, switch: int, literals: Iterable[int]) -> None:
        """While the switch is on, these hold. Only this solver is told, not the formula."""
        self._add(zip(repeat(-switch), literals))

    def _add(self, clauses: Iterable[Sequence[int]]) -> None:
        deque(map(pysolvers.cadical195_add_cl, repeat(self._handle), clauses), maxlen=0)

    def prefer(self, literals: Sequence[int]) -> None:
        """Try these values first, from now on."""
        self.load()
        self._cadical.set_phases(literals)

    def attempt(self, assumptions: Sequence[int], conflicts: int, decisions: int = -1) -> bool | None:
        """Whether the assumptions can hold. None means undecided within the budget.

        CaDiCaL 1.9.5 keeps what the assumptions shared with the last call imply, but for the last of them. So
        a spacer follows the switch, which implies most. It also keeps nothing beyond the first new assumption
        whose number is below the count of what is implied: those that come and go are best `renumbered`.
        """
        self.load()
        self._assumed = assumptions
        assumptions = [*assumptions, self.cnf.spacer]
        pysolvers.cadical195_cbudget(self._handle, conflicts)
        if decisions >= 0:
            pysolvers.cadical195_dbudget(self._handle, decisions)
        began = time.perf_counter()
        status: int = pysolvers.cadical195_solve_lim(self._handle, assumptions, 0)  # 0: leave SIGINT alone
        self.calls, self.seconds = self.calls + 1, self.seconds + time.perf_counter() - began
        return None if status == 0 else status > 0

    def solve(self, assumptions: Sequence[int], deadline: Deadline) -> bool:
        """Whether the assumptions can hold. Raises OutOfTimeError if the deadline runs out first."""
        while not deadline.over():
            began = time.monotonic()
            decided = self.attempt(assumptions, self._slice)
            if decided is not None:
                return decided
            aim = min(
                max(params.SLICE_SECONDS, deadline.left() / params.SLICES), params.LONGEST_SLICE_SECONDS
            )
            growth = min(2, aim / (time.monotonic() - began + 1e-6))
            self._slice = max(params.LEAST_SLICE_CONFLICTS, int(self._slice * growth))
        raise OutOfTimeError

    def model(self) -> Model:
        values: list[int] = pysolvers.cadical195_model(self._handle) or []
        values += range(-len(values) - 1, -self.cnf.variables - 1, -1)  # those in no clause are false
        return Model(values)

    def core(self) -> list[int]:
        """Those of the last call's assumptions that cannot hold together, in their order."""
        return pysolvers.cadical195_core(self._handle, self._assumed) or []
