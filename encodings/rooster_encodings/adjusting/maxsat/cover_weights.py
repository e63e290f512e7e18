"""What cover costs as soft literals, put so that its cores are small.

A lesson's possible substitutes form one ladder of reduced costs, with a soft literal for each step. The move
that frees a teacher is charged to their own lesson only if it frees nobody. Without that, a core for a
slightly better substitute would hold every lesson whose move might free one. `cover_bound` has the figures.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from rooster_encodings.adjusting.maxsat.cover_bound import CoverBound
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.adjusting.model.substitutes import Substitutes
from rooster_encodings.sat.cnf import FALSE, Cnf, Totalizer
from rooster_school.adjustment.cover import HANDOVER

Soft = tuple[int, int]  # a literal, and what is added to its weight


def ladder(cnf: Cnf, costs: Mapping[int, int]) -> Iterator[Soft]:
    """At most one of these literals holds. The dearest step comes first."""
    at: dict[int, list[int]] = defaultdict(list)
    for literal, cost in costs.items():
        at[cost].append(literal)
    dearer = FALSE
    for level, lower in pairwise(sorted({0, *at}, reverse=True)):
        dearer = cnf.any_of([dearer, *at[level]])
        yield -dearer, level - lower


def offer_weights(
    query: Query, substitutes: Substitutes, bound: CoverBound, lesson_id: str
) -> Iterator[Soft]:
    reduced = bound.reduced[lesson_id]
    return ladder(query.formula.cnf, {x: reduced[who] for who, x in substitutes.offers[lesson_id].items()})


def shifted_weights(query: Query, substitutes: Substitutes, bound: CoverBound) -> Iterator[Soft]:
    """What makes up for the shares of moves and the surcharges in the offers, and what handovers cost."""
    cnf, stay, seats = query.formula.cnf, query.formula.placement.stay, substitutes.seats
    yield FALSE, bound.cost
    if handover := HANDOVER * query.effects.problem.policy.weight("cover_rank"):
        yield from ((-literal, handover) for literal in substitutes.handovers())
    for (who, slot), shares in bound.move_shares.items():
        if taken := seats.get(who, {}).get(slot):
            for id_, share in shares:
                yield stay[id_], -share
                yield cnf.any_of((stay[id_], taken)), share
    for (who, slot), extra in bound.seat_surcharges.items():
        yield seats.get(who, {}).get(slot, FALSE), extra
    for (who, day), (extra, most) in bound.day_surcharges.items():
        empty = Totalizer(cnf, [-taken for taken in substitutes.seats_on(who, day)])
        for n in range(most):
            yield -empty.reaches(empty.size - n), extra
