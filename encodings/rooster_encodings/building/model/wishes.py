"""Wishes as weighted literals."""

from collections import Counter as Tally
from collections.abc import Sequence

from rooster_encodings.encoding.rules import Count, penalties
from rooster_encodings.sat.cnf import FALSE, TRUE, Cnf, Totalizer
from rooster_school.rules import Rule


def charge(
    cnf: Cnf, softs: Tally[int], rule: Rule, counts: Sequence[Count], points: int, budget: int
) -> None:
    """Add literals to `softs` whose weights, where they are false, sum to the cost of that many equal points.

    A quadratic cost is only spelt out up to `budget`. Anything dearer is forbidden.
    """
    faults = penalties(cnf, counts)
    if rule.curve == "step":
        softs[-cnf.any_of(faults)] += points * rule.weight
        return
    certain, faults = faults.count(TRUE), [x for x in faults if x != TRUE]
    softs[FALSE] += points * rule.cost(certain)
    first = rule.cost(certain + 1) - rule.cost(certain)
    for fault in faults:
        softs[-fault] += points * first
    if rule.curve == "quadratic" and len(faults) > 1:
        counter = Totalizer(cnf, faults)
        for n in range(2, len(faults) + 1):
            if points * rule.cost(certain + n) > budget:
                cnf.add(-counter.reaches(n))
                break
            softs[-counter.reaches(n)] += points * (
                rule.cost(certain + n) - rule.cost(certain + n - 1) - first
            )
