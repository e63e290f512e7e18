"""Clauses, gates and counters.

Variable 1 is the constant true, and everything here folds constants: an encoding need not care whether a
lesson is free to move or pinned. A `guard` is a literal under which a constraint binds.
"""

import marshal
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import combinations
from math import comb
from typing import NamedTuple

from rooster_encodings import params
from rooster_encodings.pausing import pause_point

TRUE, FALSE = 1, -1


class Mark(NamedTuple):
    variables: int
    clauses: int
    gates: int
    switches: range


class Cnf:
    def __init__(self, switches: int = 0) -> None:
        self._switches = range(2, 2 + switches)  # those that are still to be had
        self.variables = 1 + switches
        self.clauses: list[Sequence[int]] = [(TRUE,)]
        self._packed: list[bytes] = []  # the first batches of `clauses`, which has only blanks in their place
        self.spacer = self.new() if switches else TRUE  # in no clause: see `Solver.attempt`
        self._gates: dict[Hashable, int] = {}  # a disjunction is under the set of its inputs

    def new(self) -> int:
        self.variables += 1
        return self.variables

    def new_switch(self) -> int:
        """A variable to assume. CaDiCaL takes low ones first, and keeps what they imply from call to call."""
        if not self._switches:
            return self.new()
        switch, self._switches = self._switches[0], self._switches[1:]
        return switch

    @property
    def switches_left(self) -> int:
        return len(self._switches)

    def add(self, *literals: int) -> None:
        if TRUE not in literals:
            if FALSE in literals or not literals:
                literals = tuple(x for x in literals if x != FALSE) or (FALSE,)
            self.clauses.append(literals)

    def any_of(self, literals: Iterable[int]) -> int:
        """A literal equal to the disjunction. Equal gates are shared."""
        inputs = frozenset(literals)
        if TRUE in inputs:
            return TRUE
        if FALSE in inputs:
            inputs -= {FALSE}
        if len(inputs) <= 1:
            return next(iter(inputs), FALSE)
        gate = self._gates.get(inputs)
        if gate is None:
            gate = self._gates[inputs] = self.new()
            self.clauses.append((-gate, *inputs))
            self.clauses += [(-x, gate) for x in inputs]
        return gate

    def all_of(self, literals: Iterable[int]) -> int:
        return -self.any_of([-x for x in literals])

    def defined(self, key: Hashable, define: Callable[[], int]) -> int:
        """The literal that `define` gave for this key. It is called again only after a rewind past it."""
        literal = self._gates.get(key)
        if literal is None:
            literal = define()
            self._gates[key] = literal
        return literal

    def renumbered(self, literal: int) -> int:
        """An equal literal with a number as high as any so far: see `Solver.attempt`."""
        if abs(literal) == TRUE:
            return literal
        return self.defined(literal, lambda: self._equal_to(literal))

    def _equal_to(self, literal: int) -> int:
        equal = self.new()
        self.clauses += [(-equal, literal), (equal, -literal)]
        return equal

    def at_most(self, literals: Sequence[int], most: int, guard: int = TRUE) -> None:
        """A literal that is listed twice counts twice."""
        if TRUE in literals or FALSE in literals:
            most -= literals.count(TRUE)
            literals = [x for x in literals if abs(x) != TRUE]
        if len(literals) <= most:
            return
        if most < 0:
            self.add(-guard)
        elif most == 0:
            for x in literals:
                self.add(-guard, -x)
        elif most == len(literals) - 1:
            self.add(-guard, *(-x for x in literals))
        elif most == 1:
            self._at_most_one(literals, guard)
        elif comb(len(literals), most + 1) <= params.DIRECT_CLAUSES:
            off = () if guard == TRUE else (-guard,)
            self.clauses += [some + off for some in combinations([-x for x in literals], most + 1)]
        else:
            self.add(-guard, -Totalizer(self, literals).reaches(most + 1))

    def at_least(self, literals: Sequence[int], least: int, guard: int = TRUE) -> None:
        self.at_most([-x for x in literals], len(literals) - least, guard)

    def _at_most_one(self, literals: Sequence[int], guard: int) -> None:
        """Pairwise within small batches, each of which hands "one of us is true" on to the next."""
        off = () if guard == TRUE else (-guard,)
        negated = [-x for x in literals]
        while len(negated) > params.PAIRWISE:
            batch, some = negated[:4], self.new()
            self.clauses += [pair + off for pair in combinations(batch, 2)]
            self.clauses += [(x, some) for x in batch]
            negated = [*negated[4:], -some]
        self.clauses += [pair + off for pair in combinations(negated, 2)]

    def batch(self, first: int) -> list[Sequence[int]]:
        """The clauses from that one to the end of its batch."""
        number, skipped = divmod(first, params.LOADED_AT_ONCE)
        if number < len(self._packed):
            clauses: list[Sequence[int]] = marshal.loads(self._packed[number])
            return clauses[skipped:]
        return self.clauses[first : first - skipped + params.LOADED_AT_ONCE]

    def pack(self) -> None:
        """Keep the clauses so far in a fraction of the memory. Only `batch` can then read them."""
        size = params.LOADED_AT_ONCE
        for first in range(len(self._packed) * size, len(self.clauses) - size + 1, size):
            pause_point()
            self._packed.append(marshal.dumps([*map(tuple, self.batch(first))], 2))  # 2: no references
            self.clauses[first : first + size] = [()] * size

    def mark(self) -> Mark:
        return Mark(self.variables, len(self.clauses), len(self._gates), self._switches)

    def rewind(self, mark: Mark) -> None:
        """Forget all that came after the mark. Solvers that have seen it must not be used again."""
        self.variables, self._switches = mark.variables, mark.switches
        del self.clauses[mark.clauses :]
        while len(self._gates) > mark.gates:
            self._gates.popitem()


class Totalizer:
    """A totalizer that defines each output only when it is first asked for."""

    def __init__(self, cnf: Cnf, literals: Sequence[int]) -> None:
        self._cnf, self.size = cnf, len(literals)
        self._outputs = {0: TRUE}
        if self.size == 1:
            self._outputs[1] = literals[0]
        elif self.size:
            half = self.size // 2
            self._left, self._right = Totalizer(cnf, literals[:half]), Totalizer(cnf, literals[half:])

    def reaches(self, count: int) -> int:
        """A literal that is forced true when at least `count` inputs are. It is not forced false."""
        if count > self.size:
            return FALSE
        output = self._outputs.get(max(count, 0))
        if output is None:
            left, right, cnf = self._left, self._right, self._cnf
            output = self._outputs[count] = cnf.new()
            for n in range(max(0, count - right.size), min(count, left.size) + 1):
                cnf.add(-left.reaches(n), -right.reaches(count - n), output)
        return output
