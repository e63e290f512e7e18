"""What cover costs, put so that its cores are small.

A lesson's possible substitutes form one ladder of prices, with a soft literal for each step. To ask a teacher
who is teaching takes a move. That move is priced into the offer, and is charged to the teacher's own lesson
only if it frees nobody. Without that, a core for a slightly better substitute would hold every lesson whose
move might free one. A teacher in demand has a surcharge too, so that the bound starts at the cheapest way to
share them out. Both only shift weight between literals, and change no timetable's cost.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain, pairwise

from rooster_encodings.adjusting.maxsat.scarcity import Want, surcharges
from rooster_encodings.adjusting.model.effects import HELD
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.adjusting.model.substitutes import Substitutes
from rooster_encodings.sat.cnf import FALSE, Cnf, Totalizer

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


def cover_weights(query: Query, substitutes: Substitutes) -> Iterator[tuple[str | None, Soft]]:
    """Each with the covered lesson that it is about, if any."""
    effects, weight = query.effects, query.effects.problem.policy.weight
    prices: dict[int, int] = defaultdict(int)
    for id_ in substitutes.offers:
        for who, literal in substitutes.new_offers(id_).items():
            prices[literal] = weight("covered") + weight("cover_rank") * substitutes.rank(who, id_)
    for shift_weight in (_for_moves, _for_scarcity):
        for soft in shift_weight(query, substitutes, prices):
            yield None, soft
    for id_, offers in substitutes.offers.items():
        cheapest = min([_loss(query, id_), *map(prices.__getitem__, offers.values())])
        least = 0 if effects.attendance.could_move(effects.lesson(id_)) else cheapest
        yield None, (FALSE, least)
        yield None, (query.formula.placement.held[id_], -least)
        for soft in ladder(query.formula.cnf, {x: prices[x] - least for x in offers.values()}):
            yield id_, soft


def _loss(query: Query, lesson_id: str) -> int:
    return query.effects.problem.policy.weight("dropped") * query.effects.affected[lesson_id].counts


def _for_moves(query: Query, substitutes: Substitutes, prices: dict[int, int]) -> Iterator[Soft]:
    """Raises the prices of offers that take a move, and gives the soft literals that make up for it."""
    effects, formula = query.effects, query.formula
    in_the_way = defaultdict(list)  # by lesson, for each of its teachers and periods: the offers
    for (who, _), by_slot in substitutes.seats.items():
        for domain in () if who in effects.attendance.away else formula.domains.lessons_of(who):
            if effects.affected.get(domain.lesson.id, HELD).held:
                for slot in filter(by_slot.__contains__, domain.lesson.slots):
                    in_the_way[domain.lesson.id].append(by_slot[slot])
    for id_, seats in in_the_way.items():
        stay, share = formula.placement.stay[id_], effects.problem.policy.weight("moved") // len(seats)
        for seat in seats if share else ():
            yield stay, -share
            yield formula.cnf.any_of([stay, formula.cnf.any_of(seat)]), share
            for literal in seat:
                prices[literal] += share


def _for_scarcity(query: Query, substitutes: Substitutes, prices: dict[int, int]) -> Iterator[Soft]:
    """Likewise for offers in demand: each surcharge is refunded, and owed by an empty seat instead."""
    cnf, seats, wants = query.formula.cnf, substitutes.seats, []
    for id_, offers in substitutes.offers.items():
        lesson = query.effects.lesson(id_)
        for slot in lesson.slots:
            day, periods = query.effects.school.grid.day_of[slot], lesson.duration
            asked = {((who, day), slot): prices[x] // periods for who, x in offers.items()}
            wants.append(Want(asked, _loss(query, id_) // periods))
    capacity = {shift: substitutes.limit(shift, query.free_periods(*shift)) for shift in seats}
    on_seats, on_shifts = surcharges(wants, capacity)
    for (shift, slot), extra in on_seats.items():
        yield from ((cnf.any_of(seats[shift][slot]), extra), (FALSE, -extra))
        for literal in seats[shift][slot]:
            prices[literal] += extra
    for shift, extra in on_shifts.items():
        empty = Totalizer(cnf, [-cnf.any_of(seat) for seat in seats[shift].values()])
        for taken in range(capacity[shift]):
            yield from ((-empty.reaches(empty.size - taken), extra), (FALSE, -extra))
        for literal in chain(*seats[shift].values()):
            prices[literal] += extra
