"""A lower bound on what cover costs, and each offer's reduced cost beyond it. No clause is needed for these.

To ask a teacher who is teaching takes a move, so an offer bears a share of that move. A teacher in demand has
a surcharge, which is refunded when the seat is taken. Both only shift weight, and change no timetable's cost.
An offer whose reduced cost is more than the gap to a known answer is in no best answer.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial, reduce
from operator import or_

from rooster_encodings.adjusting.maxsat.scarcity import Assignment, Seat, Want
from rooster_encodings.adjusting.model.domains import Domains
from rooster_encodings.adjusting.model.offers import Offers
from rooster_encodings.adjusting.model.terms import IDLE_TERM
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.travel import journeys_added
from rooster_school.model import Lesson

Costs = dict[str, int]  # of each teacher's offer for one lesson


@dataclass
class CoverBound:
    least: dict[str, int] = field(default_factory=dict)  # by lesson, however it fares
    reduced: dict[str, Costs] = field(default_factory=dict)  # by lesson: what each offer costs beyond that
    move_shares: dict[Seat, list[tuple[str, int]]] = field(default_factory=dict)  # with the lesson to move
    seat_surcharges: dict[Seat, int] = field(default_factory=dict)
    # By teacher and day: the surcharge on each period, and the most periods.
    day_surcharges: dict[tuple[str, int], tuple[int, int]] = field(default_factory=dict)
    substitutes: dict[str, str] = field(default_factory=dict)  # by lesson: a good choice if nothing moves

    @property
    def refund(self) -> int:
        """Of all the surcharges."""
        return sum(self.seat_surcharges.values()) + sum(
            extra * n for extra, n in self.day_surcharges.values()
        )

    @property
    def cost(self) -> int:
        return sum(self.least.values()) - self.refund

    def offers_within(self, gap: int) -> dict[str, list[str]]:
        return {id_: [who for who, cost in own.items() if cost <= gap] for id_, own in self.reduced.items()}


def cover_bound(offers: Offers, domains: Domains) -> CoverBound:
    effects, bound = domains.effects, CoverBound()
    by_day = defaultdict(list)
    for lesson in map(effects.lesson, offers.ranks):
        by_day[effects.school.grid.day_of[lesson.slots[0]]].append(lesson)
    for day, lessons in by_day.items():
        _Day(offers, domains, day, lessons).add_to(bound)
    return bound


class _Day:
    def __init__(self, offers: Offers, domains: Domains, day: int, lessons: list[Lesson]) -> None:
        self._offers, self._domains, self._day, self._lessons = offers, domains, day, lessons
        self._effects, self._weight = domains.effects, domains.effects.problem.policy.weight
        self._asked: dict[str, int] = defaultdict(int)  # by teacher: the slots, one bit each
        for lesson in lessons:
            slots = span(lesson)
            for who in offers.ranks[lesson.id]:
                self._asked[who] |= slots
        self._move_shares = self._share_moves()
        self._in_the_way: dict[int, Costs] = defaultdict(dict)  # by slot: the shares of each busy teacher
        for (who, slot), shares in self._move_shares.items():
            self._in_the_way[slot][who] = sum(share for _, share in shares)
        self._teaching: dict[str, int] = {}

    def _own_lessons(self, who: str) -> list[Lesson]:
        """If nothing moves. Unlike the bound, this counts on no lesson's being given up."""
        affected = self._effects.affected
        return [
            domain.lesson
            for domain in self._domains.lessons_of(who)
            if not (domain.optional and (affected[domain.lesson.id].struck or domain.lesson.cancelled))
        ]

    def _is_teaching(self, who: str, slots: int) -> bool:
        """In any of these slots, one bit each, or in one that overlaps it on the clock."""
        if who not in self._teaching:
            own = bits(slot for lesson in self._own_lessons(who) for slot in lesson.slots)
            windows = map(bits, self._effects.index.overlapping_periods(who, self._effects.days))
            self._teaching[who] = reduce(or_, (window for window in windows if window & own), own)
        return bool(self._teaching[who] & slots)

    def _share_moves(self) -> dict[Seat, list[tuple[str, int]]]:
        """A lesson's move is shared between the seats that it would free."""
        seats: dict[str, list[Seat]] = defaultdict(list)
        away = self._effects.attendance.away
        for who, asked in self._asked.items():
            for domain in () if who in away else self._domains.lessons_of(who):
                if domain.span & asked and not domain.optional:
                    seats[domain.lesson.id] += [(who, t) for t in domain.lesson.slots if asked >> t & 1]
        shares = defaultdict(list)
        for id_, own in seats.items():
            share = self._weight("moved") // len(own)
            for seat in own:
                shares[seat].append((id_, share))
        return shares

    def add_to(self, bound: CoverBound) -> None:
        offers, day, asked = self._offers, self._day, self._asked
        capacity = cache(lambda who: offers.most_periods(who, day, asked[who]))
        costs = {lesson.id: self._costs(lesson) for lesson in self._lessons}
        wants = [want for x in self._lessons for want in _wants(x, costs[x.id], self._otherwise(x))]
        assignment = Assignment(wants, capacity)
        on_seats, on_teachers = assignment.surcharges()
        for lesson in self._lessons:
            own = costs[lesson.id].copy()
            for who in on_teachers.keys() & own.keys():
                own[who] += on_teachers[who] * lesson.duration
            for (who, slot), extra in on_seats.items():
                if slot in lesson.slots and who in own:
                    own[who] += extra
            least = bound.least[lesson.id] = min([self._otherwise(lesson), *own.values()])
            bound.reduced[lesson.id] = {who: cost - least for who, cost in own.items()}
        bound.move_shares.update(self._move_shares)
        bound.seat_surcharges.update(on_seats)
        bound.day_surcharges.update(
            {(who, day): (extra, capacity(who)) for who, extra in on_teachers.items()}
        )
        if not self._leaves_all_as_it_is(wants, assignment):
            wants = [
                want for x in self._lessons for want in _wants(x, self._free(x, costs[x.id]), self._loss(x))
            ]
            assignment = Assignment(wants, capacity)
        bound.substitutes.update(self._substitutes(assignment, costs, capacity))

    def _costs(self, lesson: Lesson) -> Costs:
        """The published substitute costs nothing more."""
        covered, a_rank = self._weight("covered"), self._weight("cover_rank")
        ranks = self._offers.ranks[lesson.id]
        by_hand = {who: rank for who, rank in ranks.items() if (lesson.id, who) in self._offers.by_hand}
        costs = {who: covered + a_rank * rank for who, rank in (by_hand or ranks).items()}
        if lesson.substitute in costs:
            costs[lesson.substitute] = 0
        for slot in lesson.slots:
            for who, share in self._in_the_way[slot].items():
                if who in costs:
                    costs[who] += share
        return costs

    def _otherwise(self, lesson: Lesson) -> int:
        """The least that a lesson costs without cover."""
        dropped = self._weight("dropped") if self._effects.affected[lesson.id].counts else 0
        can_move = any(start != lesson.slot for start in self._domains.lessons[lesson.id].allowed)
        return min(dropped, self._weight("moved")) if can_move else dropped

    def _loss(self, lesson: Lesson) -> int:
        """About what it costs to cancel it, with the holes that it leaves."""
        school, index = self._effects.school, self._effects.index
        day, own = school.grid.day_slots[self._day], lesson.slots
        before, after = (1 << own.start) - (1 << day.start), (1 << day.stop) - (1 << min(own.stop, day.stop))
        loss = self._weight("dropped")
        for who in school.booked_as(lesson, "class", "group", "student"):
            if index.busy_bits[who] & before and index.busy_bits[who] & after:
                loss += self._weight(IDLE_TERM[school.kind[who]]) * lesson.duration
        return loss

    def _free(self, lesson: Lesson, costs: Costs) -> Costs:
        slots = span(lesson)
        free = {who: cost for who, cost in costs.items() if not self._is_teaching(who, slots)}
        if not self._effects.index.has_site_rules:
            return free
        journeys = partial(journeys_added, self._effects.school, lesson=lesson)
        return {who: cost for who, cost in free.items() if not any(journeys(who, self._own_lessons(who)))}

    def _leaves_all_as_it_is(self, wants: list[Want], assignment: Assignment) -> bool:
        """Each lesson has a substitute who is free, or can have none. Journeys are not looked into."""
        return not self._effects.index.has_site_rules and all(
            not self._is_teaching(assignment.chosen[n][1], 1 << want.slot)
            if n in assignment.chosen
            else not want.offers
            for n, want in enumerate(wants)
        )

    def _substitutes(
        self, assignment: Assignment, costs: Mapping[str, Costs], capacity: Callable[[str], int]
    ) -> Iterator[tuple[str, str]]:
        """The periods of a double may have been assigned apart. Then it gets the best who is left."""
        taken: dict[str, int] = defaultdict(int)
        left, n = [], 0
        for lesson in self._lessons:
            chosen = {assignment.chosen.get(n + k, (0, ""))[1] for k in range(lesson.duration)}
            n += lesson.duration
            if len(chosen) > 1:
                left.append(lesson)
            elif who := chosen.pop():
                taken[who] |= span(lesson)
                yield lesson.id, who
        for lesson in left:
            free = self._free(lesson, costs[lesson.id])
            for who in sorted(free, key=free.__getitem__):
                if not taken[who] & span(lesson) and taken[who].bit_count() + lesson.duration <= capacity(
                    who
                ):
                    taken[who] |= span(lesson)
                    yield lesson.id, who
                    break


def _wants(lesson: Lesson, costs: Costs, otherwise: int) -> list[Want]:
    periods = lesson.duration
    offers = sorted([(cost // periods, who) for who, cost in costs.items() if cost < otherwise])
    return [Want(slot, offers, otherwise // periods) for slot in lesson.slots]
