"""What cover costs, put so that its cores are small.

A lesson's possible substitutes form one ladder of prices, with a soft literal for each step. To ask a teacher
who is teaching takes a move. That move is priced into the offer, and is charged to the teacher's own lesson
only if it frees nobody. This shifts weight between literals, and changes no timetable's cost. Without it, a
core for a slightly better substitute would hold every lesson whose move might free one.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from rooster_encodings.adjusting.model.plan import HELD
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.adjusting.model.substitutes import Substitutes
from rooster_encodings.cnf import FALSE, Cnf

Soft = tuple[int, int]  # a literal, and what is added to its weight


def ladder(cnf: Cnf, prices: Mapping[int, int]) -> Iterator[Soft]:
    """At most one of these literals holds."""
    at: dict[int, list[int]] = defaultdict(list)
    for literal, price in prices.items():
        at[price].append(literal)
    dearer = FALSE
    for level, lower in pairwise(sorted({0, *at}, reverse=True)):
        dearer = cnf.any_of([dearer, *at[level]])
        yield -dearer, level - lower


def cover_prices(query: Query, substitutes: Substitutes) -> Iterator[tuple[str | None, Soft]]:
    """Each with the covered lesson that it is about, if any."""
    plan, cnf, placement = query.plan, query.formula.cnf, query.formula.placement
    weight = plan.problem.policy.weight
    freeing: dict[int, int] = defaultdict(int)
    for id_, seats in _in_the_way(query, substitutes).items():
        stay, share = placement.stay[id_], weight("moved") // len(seats)
        for seat in seats if share else ():
            yield None, (stay, -share)
            yield None, (cnf.any_of([stay, cnf.any_of(seat)]), share)
            for literal in seat:
                freeing[literal] += share
    for id_, offers in substitutes.offers.items():
        prices = {literal: freeing[literal] for literal in offers.values()}
        for who, literal in substitutes.new_offers(id_).items():
            prices[literal] += weight("covered") + weight("cover_rank") * substitutes.rank(who, id_)
        held, dropped = placement.held[id_], weight("dropped") * plan.fates[id_].counts
        least = 0 if plan.attendance.could_move(plan.lesson(id_)) else min([dropped, *prices.values()])
        yield None, (FALSE, least)
        yield None, (held, -least)
        for soft in ladder(cnf, {literal: price - least for literal, price in prices.items()}):
            yield id_, soft


def _in_the_way(query: Query, substitutes: Substitutes) -> dict[str, list[list[int]]]:
    """By lesson, and for each of its teachers and periods: the offers that it has to move for."""
    plan, scene = query.plan, query.formula.scene
    asked: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for id_, offers in substitutes.offers.items():
        for slot in plan.lesson(id_).slots:
            for who, literal in offers.items():
                asked[who][slot].append(literal)
    seats = defaultdict(list)
    for who, by_slot in asked.items():
        for piece in () if who in plan.attendance.away else scene.pieces_of(who):
            if plan.fates.get(piece.lesson.id, HELD).held:
                for slot in filter(by_slot.__contains__, piece.lesson.slots):
                    seats[piece.lesson.id].append(by_slot[slot])
    return seats
