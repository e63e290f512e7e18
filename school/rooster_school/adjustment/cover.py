"""Who may cover a lesson, and who is asked first."""

from collections import Counter
from collections.abc import Iterator

from rooster_school.adjustment.answer import Candidate
from rooster_school.adjustment.attendance import Attendance, period_slots
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Block, Fix
from rooster_school.errors import InputError
from rooster_school.model import Lesson, School
from rooster_school.names import unknown
from rooster_school.timetable import Timetable
from rooster_school.words import counted, lesson_name, listed


class Staff:
    """The teachers' days as published, seen by whoever looks for a substitute."""

    def __init__(self, base: Timetable, problem: Problem, attendance: Attendance) -> None:
        self._school = school = base.school
        self._base, self._problem, self._attendance = base, problem, attendance
        self.teachers = [r.id for r in school.resources if r.kind == "teacher"]
        self._known: dict[str, tuple[set[int], set[str]]] = {}
        self._blocked: dict[str | None, set[int]] = {}
        for request in (*problem.requests, *(rule.request for rule in problem.standing)):
            if isinstance(request, Block | Fix):
                periods = request.periods if isinstance(request, Block) else None
                self._blocked.setdefault(request.who, set()).update(
                    period_slots(school, request.day, periods)
                )

    def can_come(self, who: str, lesson: Lesson) -> bool:
        """Not away at the time, and not unavailable."""
        away = self._attendance.away.get(who, ())
        return not any(slot in away or slot in self._school.unavailable[who] for slot in lesson.slots)

    def may_ask(self, who: str, lesson: Lesson) -> bool:
        """The policy and the requests allow asking this teacher, the daily cap apart."""
        policy, slots = self._problem.policy, lesson.slots
        if who in (policy.never_ask or ()) or not self._blocked.get(who, set()).isdisjoint(slots):
            return False
        in_already = any(slot <= slots[0] for slot in self._usual(who, lesson))
        return self.can_come(who, lesson) and (
            not policy.keep_hours or in_already or self._on_call(who, lesson)
        )

    def rank(self, who: str, lesson: Lesson) -> int:
        """0 is the best: where the teacher is comes first, then knowing the subject and the class."""
        return 3 * self._presence(who, lesson) + 2 - sum(map(bool, self._familiar(who, lesson)))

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

    def _facts(self, who: str) -> tuple[set[int], set[str]]:
        if who not in self._known:
            school = self._school
            courses = [school.course[lesson.course] for lesson in self._base.of_resource(who)]
            subjects = {course.subject for course in courses}.union(school.resource[who].subjects)
            self._known[who] = self._base.busy(who), subjects
        return self._known[who]

    def _usual(self, who: str, lesson: Lesson) -> list[int]:
        grid, busy = self._school.grid, self._facts(who)[0]
        return [slot for slot in grid.day_slots[grid.day_of[lesson.slots[0]]] if slot in busy]

    def _on_call(self, who: str, lesson: Lesson) -> bool:
        return all(slot in self._school.resource[who].standby for slot in lesson.slots)

    def _presence(self, who: str, lesson: Lesson) -> int:
        if self._on_call(who, lesson):
            return 0
        slots, usual = lesson.slots, self._usual(who, lesson)
        if slots[0] in usual:
            own = (other for other in self._base.of_resource(who) if slots[0] in other.slots)
            if all(self._attendance.missing(other, other.slots[0]) == "pupils" for other in own):
                return 1
        return 2 if usual and usual[0] <= slots[0] and slots[-1] <= usual[-1] else 3

    def _familiar(self, who: str, lesson: Lesson) -> tuple[bool, list[str]]:
        school = self._school
        own = self._base.of_resource(who)
        classes = [
            r
            for r in school.booked_as(lesson, "class")
            if any(r in school.course[other.course].resources for other in own)
        ]
        return school.course[lesson.course].subject in self._facts(who)[1], classes


def candidates(school: School, problem: Problem, lesson_id: str) -> tuple[Candidate, ...]:
    """Those who are free to cover the lesson in the published timetable, best first."""
    base = Timetable(school, school.lessons)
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

    def is_free(who: str) -> bool:
        return all(
            other.id == lesson.id or attendance.missing(other, other.slots[0]) == "pupils"
            for other in now.of_resource(who)
            if not set(other.slots).isdisjoint(lesson.slots)
        )

    found = [
        Candidate(who, staff.rank(who, lesson), tuple(staff.reasons(who, lesson)))
        for who in staff.teachers
        if staff.may_ask(who, lesson) and is_free(who) and (cap is None or load[who] + lesson.duration <= cap)
    ]
    return tuple(sorted(found, key=lambda c: (c.rank, problem.tally.get(c.who, 0))))
