"""Who may cover a lesson, and who is asked first."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rooster_school.adjustment.answer import Candidate
from rooster_school.adjustment.attendance import Attendance, period_slots
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.policy import Cap
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Block, Fix
from rooster_school.errors import InputError
from rooster_school.model import Lesson, School
from rooster_school.names import unknown
from rooster_school.rules import Exclusive
from rooster_school.timetable import Timetable
from rooster_school.words import counted, lesson_name, listed


class _Teacher(NamedTuple):
    """A teacher as the base has them. The integers are sets of slots."""

    busy: int
    closed: int
    standby: int
    subjects: frozenset[str]
    taught: frozenset[str]  # everyone in their courses


def _base(school: School) -> Timetable:
    return Timetable(school, school.lessons)


def _teachers(school: School) -> dict[str, _Teacher]:
    base, teachers = once(school, _base), {}
    for teacher in (r for r in school.resources if r.kind == "teacher"):
        courses = [school.course[lesson.course] for lesson in base.of_resource(teacher.id)]
        teachers[teacher.id] = _Teacher(
            bits(base.busy(teacher.id)),
            bits(school.unavailable[teacher.id]),
            bits(teacher.standby),
            frozenset(course.subject for course in courses).union(teacher.subjects),
            frozenset(who for course in courses for who in course.resources),
        )
    return teachers


class Staff:
    """The teachers' usual days, seen by whoever looks for a substitute."""

    def __init__(self, base: Timetable, problem: Problem, attendance: Attendance) -> None:
        self._school = school = base.school
        self._base, self._problem, self._attendance = base, problem, attendance
        self._teacher = once(school, _teachers)
        self.teachers = list(self._teacher)
        self._classes: dict[str, tuple[str, ...]] = {}
        self._blocked: dict[str | None, int] = dict.fromkeys(problem.policy.never_ask or (), -1)
        for request in (*problem.requests, *(rule.request for rule in problem.standing)):
            if isinstance(request, Block | Fix):
                slots = period_slots(
                    school, request.day, request.periods if isinstance(request, Block) else None
                )
                self._blocked[request.who] = self._blocked.get(request.who, 0) | bits(slots)

    def can_come(self, who: str, lesson: Lesson) -> bool:
        """Not away at the time, and not unavailable."""
        return not span(lesson) & (self._attendance.away_bits.get(who, 0) | self._teacher[who].closed)

    def may_ask(self, who: str, lesson: Lesson) -> bool:
        """The policy and the requests allow asking this teacher, the daily cap apart."""
        slots = span(lesson)
        if self._blocked.get(who, 0) & slots or not self.can_come(who, lesson):
            return False
        if not self._problem.policy.keep_hours or not slots & ~self._teacher[who].standby:
            return True
        return self._usual(who, lesson) & (2 * (slots & -slots) - 1) != 0

    def cap(self, who: str, day: int) -> int | None:
        """The most periods that the teacher is asked to cover that day, what is published for it included."""
        policy, day_of = self._problem.policy, self._school.grid.day_of
        own = (policy.teacher_caps or {}).get(who, Cap())
        daily, weekly = own.day, own.week
        if who in self._school.kind:  # an outside teacher comes for nothing else
            daily = policy.cover_cap if daily is None else daily
            weekly = policy.weekly_cover_cap if weekly is None else weekly
        if daily is None and weekly is None:
            return None
        caps = []
        in_parts = [part for lesson in self._problem.published for part in lesson.parts]
        if daily is not None:
            caps.append(daily - _periods_of(who, (x for x in in_parts if day_of[x.slots[0]] == day)))
        if weekly is not None:
            other_days = [x for x in self._problem.published if day_of[x.slots[0]] != day]
            caps.append(weekly - _periods_of(who, (*in_parts, *other_days)))
        return max(0, min(caps))

    def rank(self, who: str, lesson: Lesson) -> int:
        """0 is the best: where the teacher is comes first, then knowing the subject and the class."""
        subject, classes = self._familiar(who, lesson)
        return 3 * self._presence(who, lesson) + (not subject) + (not classes)

    def reasons(self, who: str, lesson: Lesson) -> Iterator[str]:
        presence = (
            "is on standby",
            "is freed by an absent class",
            "is in the building",
            "has to come or stay",
        )
        yield presence[self._presence(who, lesson)]
        subject, classes = self._familiar(who, lesson)
        if subject:
            yield "teaches the subject"
        if classes:
            yield f"knows {listed(self._school.resource[r].label for r in classes)}"
        yield f"has covered {counted(self._problem.tally.get(who, 0), 'period')}"

    def _usual(self, who: str, lesson: Lesson) -> int:
        """The teacher's busy slots on the lesson's day."""
        grid = self._school.grid
        day = grid.day_slots[grid.day_of[lesson.slot or 0]]
        return self._teacher[who].busy & ((1 << day.stop) - (1 << day.start))

    def _presence(self, who: str, lesson: Lesson) -> int:
        slots, usual = span(lesson), self._usual(who, lesson)
        first = slots & -slots
        if not slots & ~self._teacher[who].standby:
            return 0
        if usual & first:
            own = (other for other in self._base.of_resource(who) if span(other) & first)
            if all(self._attendance.missing(other, other.slots[0]) == "pupils" for other in own):
                return 1
        return 2 if usual & (2 * first - 1) and slots.bit_length() <= usual.bit_length() else 3

    def _familiar(self, who: str, lesson: Lesson) -> tuple[bool, list[str]]:
        school, teacher = self._school, self._teacher[who]
        if lesson.id not in self._classes:
            self._classes[lesson.id] = school.booked_as(lesson, "class")
        classes = [r for r in self._classes[lesson.id] if r in teacher.taught]
        return school.course[lesson.course].subject in teacher.subjects, classes


def _periods_of(substitute: str, lessons: Iterable[Lesson]) -> int:
    return sum(x.duration for x in lessons if x.substitute == substitute and not x.cancelled)


def candidates(school: School, problem: Problem, lesson_id: str) -> tuple[Candidate, ...]:
    """Those who are free to cover the lesson in the published timetable, best first."""
    base = once(school, _base)
    now, attendance = base.changed(problem.published), Attendance(school, problem)
    if lesson_id not in now.lesson:
        raise unknown("lesson", lesson_id, now.lesson)
    lesson = now.lesson[lesson_id]
    if not attendance.needs_cover(lesson):
        why = "that is for pupils whose teachers are all absent"
        raise InputError(f"{lesson_name(school, lesson)} needs no cover on that date: {why}.")
    staff, day_of, cap = Staff(base, problem, attendance), school.grid.day_of, problem.policy.cover_cap
    load: Counter[str] = Counter()
    for other in problem.published:
        if other.substitute and other.id != lesson.id and day_of[other.slots[0]] == day_of[lesson.slots[0]]:
            load[other.substitute] += other.duration

    clocks = [rule for rule in school.rules if isinstance(rule, Exclusive) and rule.required]

    def is_free(who: str) -> bool:
        slots = span(lesson)
        for window in (bits(w) for rule in clocks if who in rule.resources for w in rule.windows):
            slots |= window if window & span(lesson) else 0
        return all(
            other.id == lesson.id or attendance.missing(other, other.slots[0]) == "pupils"
            for other in now.of_resource(who)
            if span(other) & slots
        )

    found = [
        Candidate(who, staff.rank(who, lesson), tuple(staff.reasons(who, lesson)))
        for who in staff.teachers
        if staff.may_ask(who, lesson) and is_free(who) and (cap is None or load[who] + lesson.duration <= cap)
    ]
    return tuple(sorted(found, key=lambda c: (c.rank, problem.tally.get(c.who, 0))))
