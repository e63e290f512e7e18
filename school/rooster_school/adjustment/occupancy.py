"""Who and what is taken when, and what speaks against giving a lesson to a teacher or a room."""

from collections.abc import Iterator
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from msgspec import structs

from rooster_school.adjustment.attendance import Attendance, period_slots
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.cover import Staff, base_timetable
from rooster_school.adjustment.hours import say_after_hours
from rooster_school.adjustment.marks import is_worth_covering, mark_of
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.rooms import objection
from rooster_school.adjustment.sentences import label
from rooster_school.adjustment.travel import journeys_added, say_no_time, travel_rules
from rooster_school.checker.sites import sites_of
from rooster_school.language import tr, trn
from rooster_school.model import PUPILS, Lesson, School
from rooster_school.rules import Exclusive
from rooster_school.words import lesson_name


class Severity(IntEnum):
    POLICY = 1  # any choice by hand overrules it
    NEEDS_FORCE = 2
    IMPOSSIBLE = 3


class Objection(NamedTuple):
    severity: Severity
    text: str


def parts_of(lesson: Lesson) -> tuple[Lesson, ...]:
    """The lesson itself, unless it is split."""
    return lesson.parts or (lesson,)


def rooms_of(school: School, lesson: Lesson) -> tuple[str, ...]:
    return (lesson.room,) if lesson.room else school.booked_as(lesson, "room")


def _clock_windows(school: School) -> dict[str, list[int]]:
    """For each resource, the sets of slots that overlap on the clock."""
    windows: dict[str, list[int]] = {}
    for rule in school.rules:
        if isinstance(rule, Exclusive) and rule.required:
            masks = [bits(window) for window in rule.windows]
            for who in rule.resources:
                windows.setdefault(who, []).extend(masks)
    return windows


class Occupancy:
    """The published timetable with the problem's absences and events. `put` alters it."""

    def __init__(self, school: School, problem: Problem) -> None:
        self.school, self.problem = school, problem
        self.base = once(school, base_timetable)
        self.changed = {lesson.id: lesson for lesson in problem.published}
        self.attendance = Attendance(school, problem)
        absences = tuple(away for away in problem.away if away.event is None)
        self.absent = Attendance(school, structs.replace(problem, away=absences)).away_bits
        self.staff = Staff(self.base, problem, self.attendance)
        self._extra: dict[str, set[str]] = {}  # the lessons that someone has had beyond the base's
        for lesson in problem.published:
            self.put(lesson)

    def lesson(self, id: str) -> Lesson:
        return self.changed.get(id) or self.school.lesson[id]

    def put(self, lesson: Lesson) -> None:
        self.changed[lesson.id] = lesson
        for who in (*lesson.assigned, lesson.room, *(part.substitute for part in parts_of(lesson))):
            if who is not None:
                self._extra.setdefault(who, set()).add(lesson.id)

    def lessons_of(self, who: str) -> list[Lesson]:
        """Those that the base or any change has given them, whatever has become of them since."""
        ids = [lesson.id for lesson in self.base.of_resource(who)] + sorted(self._extra.get(who, ()))
        return [self.lesson(id) for id in dict.fromkeys(ids)]

    def is_in(self, who: str, part: Lesson) -> bool:
        """Standby takes nobody's time, and neither does a lesson to which no pupil comes."""
        if part.slot is None or part.cancelled or self.attendance.missing(part, part.slot) == "pupils":
            return False
        if mark_of(self.school, self.problem.policy, self.school.course[part.course]) == "standby":
            return False
        return who == part.room or who in self.school.present(part)

    def in_the_way(self, who: str, lesson: Lesson) -> list[Lesson]:
        """The parts of other lessons that they have at that time."""
        slots = span(lesson)
        for window in once(self.school, _clock_windows).get(who, ()):
            slots |= window if window & span(lesson) else 0
        others = (other for other in self.lessons_of(who) if span(other) & slots)
        return [
            part
            for other in others
            for part in parts_of(other)
            if span(part) & slots and self.is_in(who, part)
            if other.course != lesson.course or not span(other) & span(lesson)
        ]

    def covering(self, who: str) -> list[Lesson]:
        """The parts of which they are the substitute."""
        lessons = map(self.lesson, sorted(self._extra.get(who, ())))
        return [x for lesson in lessons for x in parts_of(lesson) if x.substitute == who and not x.cancelled]

    def teachers_lacking(self, lesson: Lesson) -> list[str]:
        """Those of its own who are away, or cover another lesson then."""
        return [
            who
            for who in self.school.booked_as(lesson, "teacher")
            if self.attendance.is_away(who, lesson.slots[0], lesson.duration)
            or any(span(other) & span(lesson) for other in self.covering(who))
        ]

    def lacks_teachers(self, lesson: Lesson) -> bool:
        """All of its own."""
        return 0 < len(self.teachers_lacking(lesson)) == len(self.school.booked_as(lesson, "teacher"))

    def is_coverable(self, lesson: Lesson) -> bool:
        """It lacks its teachers, and it is a duty or pupils come to it."""
        school = self.school
        if not self.lacks_teachers(lesson) or self.attendance.missing(lesson, lesson.slots[0]) == "pupils":
            return False
        is_duty = mark_of(school, self.problem.policy, school.course[lesson.course]) == "duty"
        return is_duty or bool(school.booked_as(lesson, *PUPILS))

    def needs_cover(self, part: Lesson) -> bool:
        """It has nobody, and the school would like it to have."""
        if part.dropped or part.merged_into or (part.substitute and not part.cancelled):
            return False
        course = self.school.course[part.course]
        return self.is_coverable(part) and is_worth_covering(self.school, self.problem.policy, course)

    def events_of(self, who: str, slots: int) -> list[str]:
        """Their titles."""
        return [
            away.event
            for away in self.problem.away
            if away.event and away.who == who
            if bits(period_slots(self.school, away.day, away.periods)) & slots
        ]

    def against_teacher(self, who: str, lesson: Lesson) -> Iterator[Objection]:
        school, staff, name = self.school, self.staff, label(self.school, who)
        if self.absent.get(who, 0) & span(lesson):
            yield Objection(Severity.IMPOSSIBLE, tr("{who} is absent.", who=name))
            return
        if who in school.booked(lesson):
            yield Objection(Severity.IMPOSSIBLE, tr("{who} is its own teacher.", who=name))
            return
        others = [lesson_name(school, other) for other in self.in_the_way(who, lesson)]
        for what in dict.fromkeys([*self.events_of(who, span(lesson)), *others]):
            yield Objection(Severity.NEEDS_FORCE, tr("{who} has {what} then.", who=name, what=what))
        yield from self._without_time_to_travel(who, lesson)
        if not staff.is_available(who, lesson):
            if who in school.kind:
                yield Objection(Severity.NEEDS_FORCE, tr("{who} is unavailable then.", who=name))
            else:
                yield Objection(Severity.NEEDS_FORCE, tr("{who} is not booked then.", who=name))
        elif not staff.keeps_hours(who, lesson):
            if staff.is_after_hours(who, lesson):
                yield Objection(Severity.POLICY, say_after_hours(name))
            elif staff.usual(who, lesson):
                yield Objection(Severity.POLICY, tr("{who} would have to come in early.", who=name))
            else:
                yield Objection(Severity.POLICY, tr("{who} has no lessons that day.", who=name))
        if staff.is_blocked(who, lesson):
            yield Objection(Severity.NEEDS_FORCE, tr("{who} is blocked or fixed then.", who=name))
        if who in (self.problem.policy.never_ask or ()):
            yield Objection(Severity.POLICY, tr("{who} is not to be asked for cover.", who=name))
        yield from (Objection(Severity.POLICY, text) for text in self._over_caps(who, lesson))

    def _without_time_to_travel(self, who: str, lesson: Lesson) -> Iterator[Objection]:
        """Whatever else they have at the same time would give way."""
        if travel_rules(self.school, who):
            parts = (part for other in self.lessons_of(who) for part in parts_of(other))
            others = [part for part in parts if self.is_in(who, part) and not span(part) & span(lesson)]
            for journey in islice(journeys_added(self.school, who, others, lesson), 1):
                yield Objection(
                    Severity.NEEDS_FORCE, say_no_time(self.school, label(self.school, who), journey)
                )

    def _over_caps(self, who: str, lesson: Lesson) -> Iterator[str]:
        caps, day_of, name = self.staff.caps(who), self.school.grid.day_of, label(self.school, who)
        week = {slot for part in (lesson, *self.covering(who)) for slot in part.slots}
        today = [slot for slot in week if day_of[slot] == day_of[lesson.slots[0]]]
        if caps.day is not None and len(today) > caps.day:
            yield trn(
                "{who} would cover more than {n} period that day.",
                "{who} would cover more than {n} periods that day.",
                caps.day,
                who=name,
            )
        if caps.week is not None and len(week) > caps.week:
            yield trn(
                "{who} would cover more than {n} period that week.",
                "{who} would cover more than {n} periods that week.",
                caps.week,
                who=name,
            )

    def against_room(self, room: str, lesson: Lesson) -> Iterator[Objection]:
        """`lesson` has the id of a whole one."""
        school, name = self.school, label(self.school, room)
        if self.absent.get(room, 0) & span(lesson):
            yield Objection(Severity.IMPOSSIBLE, tr("{room} is closed.", room=name))
        held = (x for x in self.in_the_way(room, lesson) if x.substitute or not self._is_struck(x))
        for what in dict.fromkeys(
            [*self.events_of(room, span(lesson)), *(lesson_name(school, x) for x in held)]
        ):
            yield Objection(Severity.IMPOSSIBLE, tr("{room} is taken by {what}.", room=name, what=what))
        if not school.unavailable[room].isdisjoint(lesson.slots):
            yield Objection(Severity.NEEDS_FORCE, tr("{who} is unavailable then.", who=name))
        if room in school.booked(school.lesson[lesson.id]):
            return
        if school.resource[room].site not in {"", *sites_of(school, lesson)}:
            there = structs.replace(lesson, room=room)
            hurried = (x for who in school.present(lesson) for x in self._without_time_to_travel(who, there))
            yield from islice(hurried, 2)
        roles = school.course[lesson.course].roles
        open_roles = [n for n, role in enumerate(roles) if role.kind == "room" and role.fixed is None]
        faults = [objection(school, lesson, position, room) for position in open_roles]
        if not faults:
            what = lesson_name(school, lesson)
            text = tr("The timetable leaves no choice of room for {lesson}.", lesson=what)
            yield Objection(Severity.NEEDS_FORCE, text)
        elif all(faults):
            yield Objection(Severity.NEEDS_FORCE, str(faults[0]))

    def _is_struck(self, part: Lesson) -> bool:
        return not part.pinned and self.attendance.missing(part, part.slots[0]) is not None
