"""Who covers which lesson. These clauses are made for each request: only struck-out lessons need any."""

from collections import defaultdict
from functools import cached_property
from itertools import filterfalse

from rooster_encodings.adjusting.model.bans import Reason
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.formula import Formula
from rooster_encodings.adjusting.model.own_rules import OwnRule
from rooster_encodings.encoding import rules
from rooster_encodings.encoding.table import Entry, Table
from rooster_encodings.sat.cnf import FALSE, TRUE
from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.cover import Staff
from rooster_school.adjustment.requests import Block, Cover
from rooster_school.adjustment.travel import hurried_in, travel_rules
from rooster_school.model import Lesson
from rooster_school.rules import Exclusive, Point, Travel
from rooster_school.timetable import Timetable


class Substitutes:
    """`offers[lesson][teacher]` is true when that teacher covers it. All of it binds only under `active`."""

    def __init__(self, formula: Formula, effects: RequestEffects, active: int) -> None:
        self._formula, self._effects, self._active = formula, effects, active
        self._staff = Staff(effects.index.base, effects.problem, effects.attendance)
        self._by_hand = {(r.lesson, r.who) for r in effects.problem.requests if isinstance(r, Cover)}
        self.offers: dict[str, dict[str, int]] = {}
        # By teacher and day, and then by slot: the same literals.
        self.seats: dict[tuple[str, int], dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        self._asked: dict[str, list[tuple[Lesson, int]]] = defaultdict(list)
        for lesson in effects.problem.published:
            if lesson.substitute and not effects.is_open(lesson) and lesson.id in formula.domains.lessons:
                self._asked[lesson.substitute].append((lesson, TRUE))
        for lesson_id, effect in effects.affected.items():
            if effect.coverable and lesson_id in formula.placement.at:
                self._offer(effects.lesson(lesson_id))
        for who, asked in self._asked.items():
            self._keep_free(who, asked)
            self._cap(who, asked)
            for rule in travel_rules(effects.school, who):
                self._leave_time_to_travel(rule, who, asked)

    def _is_settled(self, lesson: Lesson, who: str) -> bool:
        """Published, or chosen by hand: the policy has no say in it."""
        return who == lesson.substitute or (lesson.id, who) in self._by_hand

    def _is_blocked(self, lesson: Lesson, who: str) -> bool:
        return any(
            not set(period_slots(self._effects.school, r.day, r.periods)).isdisjoint(lesson.slots)
            for r in self._effects.problem.requests
            if isinstance(r, Block) and r.who == who
        )

    def _offer(self, lesson: Lesson) -> None:
        cnf, staff = self._formula.cnf, self._staff
        seeking = self._effects.attendance.seeks_cover(lesson)
        offers = self.offers[lesson.id] = {}
        for who in staff.teachers:
            if self._is_settled(lesson, who):
                eligible = staff.can_come(who, lesson) and not self._is_blocked(lesson, who)
            else:
                eligible = seeking and staff.may_ask(who, lesson)
            if eligible:
                offers[who] = cnf.new()
                self._asked[who].append((lesson, offers[who]))
                for slot in lesson.slots:
                    self.seats[who, self._effects.school.grid.day_of[slot]][slot].append(offers[who])
        in_place = self._formula.placement.at[lesson.id].get(lesson.slots[0], FALSE)
        guard = self._formula.guard(Reason("cover", lesson.id, OwnRule("cover", lesson.course)))
        cnf.add(-self._active, -guard, -in_place, *offers.values())
        cnf.at_most(list(offers.values()), 1)
        for literal in offers.values():
            cnf.add(-literal, in_place)
            cnf.add(-literal, self._active)

    def _keep_free(self, who: str, asked: list[tuple[Lesson, int]]) -> None:
        formula = self._formula
        points = formula.effects.index.active_rules("day").touched((), (who,))
        clocks = [p.rule for p in points if isinstance(p.rule, Exclusive) and p.rule.required]
        overlapping = [w for rule in clocks for w in rule.windows if not formula.domains.slots.isdisjoint(w)]
        busy, in_window = formula.table.busy(who), defaultdict(list)
        for lesson, literal in asked:
            windows: list[tuple[int, ...]] = [(slot,) for slot in lesson.slots]
            windows += filterfalse(set(lesson.slots).isdisjoint, overlapping)
            for window in dict.fromkeys(windows):
                in_window[window].append(literal)
                for slot in window:
                    formula.cnf.add(-self._active, -literal, -busy.get(slot, FALSE))
        for literals in in_window.values():
            formula.cnf.at_most(literals, 1, self._active)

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

    def _cap(self, who: str, asked: list[tuple[Lesson, int]]) -> None:
        """The cap stops new requests of a teacher. What is settled counts towards it, and may exceed it."""
        cnf, day_of = self._formula.cnf, self._effects.school.grid.day_of
        for day in self._effects.days:
            if (cap := self._staff.cap(who, day)) is None:
                continue
            today = [(lesson, x) for lesson, x in asked if day_of[lesson.slots[0]] == day]
            new = [x for lesson, x in today if not self._is_settled(lesson, who)]
            guard = self._active if len(new) == len(today) else cnf.all_of((self._active, cnf.any_of(new)))
            at = defaultdict(list)  # a teacher covers one lesson at a time, so periods are what is counted
            for lesson, literal in today:
                for slot in lesson.slots:
                    at[slot].append(literal)
            cnf.at_most([cnf.any_of(at[slot]) for slot in sorted(at)], cap, guard)

    def limit(self, shift: tuple[str, int], free: int) -> int:
        """The most periods that a teacher with so many free ones can cover on a day. The formula is told."""
        cnf, cap, seats = self._formula.cnf, self._staff.cap(*shift), self.seats[shift]
        settled = sum(x.duration for x, _ in self._asked[shift[0]] if self._is_settled(x, shift[0]))
        most = len(seats) if cap is None else min(len(seats), max(cap, settled))
        if free < most:
            cnf.at_most([cnf.any_of(seat) for seat in seats.values()], free, self._active)
        return min(free, most)

    def new_offers(self, lesson_id: str) -> dict[str, int]:
        """Without its published substitute, who costs nothing more."""
        published = self._effects.lesson(lesson_id).substitute
        return {who: literal for who, literal in self.offers[lesson_id].items() if who != published}

    def rank(self, who: str, lesson_id: str) -> int:
        return self._staff.rank(who, self._effects.lesson(lesson_id))
