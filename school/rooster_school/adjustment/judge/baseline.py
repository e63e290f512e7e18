"""What the judge knows of a school before any case."""

from collections import defaultdict
from functools import lru_cache

from rooster_school.adjustment.active_rules import ActiveRules, Mode
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.judge.agenda import Agenda
from rooster_school.model import Lesson, School
from rooster_school.rules import AllowedTimes, Linked, NoClash, Point


class Baseline:
    def __init__(self, school: School) -> None:
        self.school = school
        self.agenda = Agenda.of(school)
        self.published = lru_cache(maxsize=16)(self.agenda.changed)
        self.day_bits = {day: bits(slots) for day, slots in school.grid.day_slots.items()}
        self.closed = {resource: bits(slots) for resource, slots in school.unavailable.items()}
        self.sometimes_closed = frozenset(resource for resource, slots in self.closed.items() if slots)
        self.classes = frozenset(r.id for r in school.resources if r.kind == "class")
        self.links: dict[str, list[Point]] = defaultdict(list)
        self.allowed_times: dict[str, list[Point]] = defaultdict(list)
        ruled = set()
        for point in school.points:
            if point.rule.required and isinstance(point.rule, Linked | AllowedTimes):
                index = self.links if isinstance(point.rule, Linked) else self.allowed_times
                for course in point.courses:
                    index[course].append(point)
            elif point.rule.required and isinstance(point.rule, NoClash):
                ruled.add(point.subject)
        self.may_overlap = frozenset(
            r.id for r in school.resources if r.divided or (r.kind == "other" and r.id not in ruled)
        )
        self._active: dict[Mode, ActiveRules] = {}
        self._partners: dict[str, list[Lesson]] = {}

    def active_rules(self, mode: Mode) -> ActiveRules:
        if mode not in self._active:
            self._active[mode] = ActiveRules(self.school, mode)
        return self._active[mode]

    def partners(self, lesson_id: str) -> list[Lesson]:
        """The lessons that a required link holds together with this one, as the base has them."""
        if lesson_id not in self._partners:
            lesson, found = self.school.lesson[lesson_id], {}
            for point in self.links.get(lesson.course, ()):
                starts_only = isinstance(point.rule, Linked) and point.rule.starts_only
                for other in (x for course in point.courses for x in self.agenda.timetable.of_course(course)):
                    if other.slot == lesson.slot if starts_only else span(other) & span(lesson):
                        found[other.id] = other
            self._partners[lesson_id] = [other for other in found.values() if other.id != lesson_id]
        return self._partners[lesson_id]
