"""Every deviation is a sum of counts outside their ranges. This turns such a sum into clauses."""

from collections.abc import Iterable, Sequence
from functools import singledispatch
from typing import NamedTuple

from rooster_encodings.encoding.table import Table
from rooster_encodings.sat.cnf import FALSE, TRUE, Cnf, Totalizer
from rooster_school.rules import Point, Rule


class Count(NamedTuple):
    """How far the number of true literals is outside `least..most`. It may fall short unless `when` holds."""

    literals: Sequence[int]
    least: int
    most: int
    when: int = TRUE


def each(literals: Iterable[int]) -> list[Count]:
    """A deviation of one for each true literal."""
    return [Count(list(literals), 0, 0)]


@singledispatch
def encode(rule: Rule, point: Point, table: Table) -> list[Count]:
    """Each kind of rule registers its encoding here."""
    raise NotImplementedError(f"no encoding for {type(rule).__name__}")


def require(cnf: Cnf, counts: Sequence[Count], guard: int = TRUE, tolerance: int = 0) -> None:
    """Under the guard, the deviation is at most `tolerance`."""
    if tolerance:
        cnf.at_most(penalties(cnf, counts, tolerance + 1), tolerance, guard)
        return
    for literals, least, most, when in counts:
        cnf.at_most(literals, most, guard)
        if least > 0 and when != FALSE:
            cnf.at_least(literals, least, cnf.all_of((guard, when)))


def penalties(cnf: Cnf, counts: Sequence[Count], cap: int | None = None) -> list[int]:
    """Literals of which the deviation forces as many to be true. Each count stops at `cap`."""
    found = []
    for literals, least, most, when in counts:
        certain = literals.count(TRUE)
        open_ = [x for x in literals if abs(x) != TRUE]
        found += _beyond(cnf, open_, most - certain, cap)
        short = _beyond(cnf, [-x for x in open_], len(open_) + certain - least, cap)
        found += [cnf.all_of((when, x)) for x in short]
    return [x for x in found if x != FALSE]


def _beyond(cnf: Cnf, literals: list[int], most: int, cap: int | None) -> list[int]:
    if most <= 0:
        return [TRUE] * -most + literals
    if most >= len(literals):
        return []
    counter = Totalizer(cnf, literals)
    return [counter.reaches(n) for n in range(most + 1, len(literals) + 1)[:cap]]
