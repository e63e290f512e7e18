"""Who covers which lesson. These clauses are made for each request: only struck-out lessons need any."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property

from rooster_encodings.adjusting.model.bans import Reason
from rooster_encodings.adjusting.model.formula import Formula
from rooster_encodings.adjusting.model.offers import Offers
from rooster_encodings.adjusting.model.own_rules import OwnRule
from rooster_encodings.encoding import rules
from rooster_encodings.encoding.table import Entry, Table
from rooster_encodings.sat.cnf import FALSE, TRUE
from rooster_school.adjustment.bits import bits
from rooster_school.adjustment.cover import back_to_back
from rooster_school.adjustment.travel import hurried_in, travel_rules
from rooster_school.model import Lesson
from rooster_school.rules import Point, Travel
from rooster_school.timetable import Timetable


class Substitutes:
    """`offers[lesson][teacher]` is true when that teacher covers it. All of it binds only under `active`.

    `kept` names the teachers to consider for each lesson, if not all who could take it.
    """

    def __init__(
        self, formula: Formula, offers: Offers, active: int, kept: Mapping[str, Collection[str]] | None = None
    ) -> None:
        self._formula, self._effects, self._active, self._staffing = formula, formula.effects, active, offers
        self.offers: dict[str, dict[str, int]] = {}
        self.seats: dict[str, dict[int, int]] = {}  # by teacher and slot: they cover an open lesson then
        asked: dict[str, list[tuple[Lesson, int]]] = defaultdict(list)
        for lesson in offers.fixed:
            asked[lesson.substitute or ""].append((lesson, TRUE))
        for id_, teachers in (offers.ranks if kept is None else kept).items():
            lesson = self._effects.lesson(id_)
            for who, literal in self._offer(lesson, teachers).items():
                asked[who].append((lesson, literal))
        for who, own in asked.items():
            self._keep_free(who, own)
            self._keep_to_the_clock(who, own)
            for day in self._effects.days:
                self._cap(who, day, own)
            for rule in travel_rules(formula.school, who):
                self._leave_time_to_travel(rule, who, own)

    def seats_on(self, who: str, day: int) -> list[int]:
        day_of = self._formula.school.grid.day_of
        return [taken for slot, taken in self.seats.get(who, {}).items() if day_of[slot] == day]

    def handovers(self) -> Iterator[int]:
        """For lessons that follow each other like a double: they newly have different substitutes."""
        cnf = self._formula.cnf
        for pair in back_to_back(self._formula.school, map(self._effects.lesson, self.offers)):
            first, second = (self.offers[lesson.id] for lesson in pair)
            same = cnf.any_of([cnf.all_of((x, second[who])) for who, x in first.items() if who in second])
            kept = cnf.all_of([self.offers[x.id].get(x.substitute or "", FALSE) for x in pair])
            both = [cnf.any_of(list(offers.values())) for offers in (first, second)]
            yield cnf.all_of((*both, -same, -kept))

    def _offer(self, lesson: Lesson, teachers: Collection[str]) -> dict[str, int]:
        cnf = self._formula.cnf
        offers = self.offers[lesson.id] = {who: cnf.new() for who in teachers}
        in_place = self._formula.placement.at[lesson.id].get(lesson.slots[0], FALSE)
        guard = self._formula.guard(Reason("cover", lesson.id, OwnRule("cover", lesson.course)))
        cnf.add(-self._active, -guard, -in_place, *offers.values())
        cnf.at_most(list(offers.values()), 1)
        cnf.clauses += [(-x, in_place) for x in offers.values()]
        return offers

    def _keep_free(self, who: str, asked: list[tuple[Lesson, int]]) -> None:
        """One lesson at a time, their own or another's."""
        cnf, busy = self._formula.cnf, self._formula.table.busy(who)
        fixed, open_ = set[int](), defaultdict(list)
        for lesson, literal in asked:
            for slot in lesson.slots:
                if literal == TRUE:
                    fixed.add(slot)
                    cnf.add(-self._active, -busy.get(slot, FALSE))
                else:
                    open_[slot].append(literal)
        self.seats[who] = {slot: cnf.any_of(literals) for slot, literals in open_.items()}
        for slot, taken in self.seats[who].items():
            cnf.at_most(open_[slot], 1)
            cnf.add(-taken, FALSE if slot in fixed else -busy.get(slot, FALSE))

    def _keep_to_the_clock(self, who: str, asked: list[tuple[Lesson, int]]) -> None:
        """The same for periods that overlap on the clock."""
        cnf, busy = self._formula.cnf, self._formula.table.busy(who)
        for window in self._effects.index.overlapping_periods(who, self._effects.days):
            inside = [literal for lesson, literal in asked if any(slot in window for slot in lesson.slots)]
            if inside:
                cnf.at_most(inside, 1, self._active)
                for slot in filter(busy.__contains__, window):
                    cnf.add(-self._active, -cnf.any_of(inside), -busy[slot])

    def _cap(self, who: str, day: int, asked: list[tuple[Lesson, int]]) -> None:
        """The cap stops new requests of a teacher. What is settled counts towards it, and may exceed it."""
        cnf, offers, day_of = self._formula.cnf, self._staffing, self._formula.school.grid.day_of
        seats, cap = self.seats_on(who, day), offers.cap(who, day)
        today = [(lesson, x) for lesson, x in asked if day_of[lesson.slots[0]] == day]
        fixed = sum(lesson.duration for lesson, x in today if x == TRUE)
        if cap is not None and fixed + len(seats) > cap:
            new = [x for lesson, x in today if not offers.is_settled(lesson, who)]
            cnf.at_most(seats, cap - fixed, TRUE if len(new) == len(today) else cnf.any_of(new))
        if len(seats) > 1:  # it follows anyway, but only as a pigeonhole
            free = offers.free_periods(who, day, bits(t for t in self.seats[who] if day_of[t] == day))
            if cap is None or free < cap:
                cnf.at_most(seats, free, self._active)

    def _leave_time_to_travel(self, rule: Travel, who: str, asked: list[tuple[Lesson, int]]) -> None:
        """With their cover they make no more journeys without time than in the base, or as published."""
        formula, school, base = self._formula, self._effects.school, self._effects.index.base
        placed = formula.placement.entries
        entries = [entry for domain in formula.domains.lessons_of(who) for entry in placed[domain.lesson.id]]
        entries += [
            Entry(None, x.duration, (who,), {x.slots[0]: covers}, placed[x.id][0].sites)
            for x, covers in asked
        ]
        usual, now = (hurried_in(school, rule, t.of_resource(who)) for t in (base, self._published))
        on_other_days = sum(journey.arrived not in formula.domains.slots for journey in now)
        point = Point(rule, who)
        counts = rules.deviation(point, Table(formula.cnf, school, entries, ()))
        reason = Reason("cover", who, OwnRule("cover_travel", who))
        guard = formula.cnf.all_of((self._active, formula.guard(reason)))
        rules.require(formula.cnf, counts, guard, max(len(usual), len(now)) - on_other_days)

    @cached_property
    def _published(self) -> Timetable:
        return self._effects.index.base.changed(self._effects.problem.published)
