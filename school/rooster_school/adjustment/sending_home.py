"""The lessons that `send_home` lets the solver drop, so that their pupils start later or go home early."""

from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.bits import bits, gaps, slots_in, span
from rooster_school.adjustment.cover import base_timetable
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.problem import Problem
from rooster_school.model import PUPILS, Lesson, School

MOST_DROPPED = 2  # periods at either end of a day. With more, one absence costs a class half its day.


def droppable(school: School, problem: Problem, attendance: Attendance) -> frozenset[str]:
    """The lessons that a new hole cuts off from the rest of the day, for all who attend them."""
    if not problem.policy.send_home or problem.days is None:
        return frozenset()
    base, published = once(school, base_timetable), {lesson.id: lesson for lesson in problem.published}

    def lessons_of(who: str) -> list[Lesson]:
        lessons = (published.get(lesson.id, lesson) for lesson in base.of_resource(who))
        return [x for x in lessons if x.slot is not None and not x.cancelled]

    def is_struck(lesson: Lesson) -> bool:
        is_settled = lesson.pinned or lesson.substitute or lesson.slots[0] < problem.begun
        return not is_settled and attendance.missing(lesson, lesson.slots[0]) == "teachers"

    absent_teachers = (who for who in attendance.away if school.kind.get(who) == "teacher")
    struck = [lesson for who in absent_teachers for lesson in lessons_of(who) if is_struck(lesson)]
    ends: dict[str, int] = {}  # by pupil: the slots in which they may lose a lesson
    for who in {who for lesson in struck for who in _pupils(school, lesson)}:
        own, usual = lessons_of(who), bits(base.busy(who))
        lost = bits(slot for lesson in own if lesson in struck for slot in lesson.slots)
        left = bits(slot for lesson in own if lesson not in struck for slot in lesson.slots)
        for day in problem.days:
            today = bits(school.grid.day_slots[day])
            ends[who] = ends.get(who, 0) | _cut_off(usual & today, left & today, lost)
    return frozenset(
        lesson.id
        for who in ends
        for lesson in lessons_of(who)
        if all(not span(lesson) & ~ends.get(pupil, 0) for pupil in _pupils(school, lesson))
    )


def _cut_off(usual: int, left: int, lost: int) -> int:
    """The shorter side of each hole, if it lies at the very start or end of the usual day. All are slots."""
    periods, found = slots_in(usual), 0
    first, last = bits(periods[:MOST_DROPPED]), bits(periods[-MOST_DROPPED:])
    for hole in slots_in(gaps(left) & lost):
        before = left & ((1 << hole) - 1)
        after = left & ~before
        for side, other, end in ((before, after, first), (after, before, last)):
            if side.bit_count() <= other.bit_count() and not side & ~end:
                found |= side
    return found


def _pupils(school: School, lesson: Lesson) -> list[str]:
    """Without the divided classes, whose groups say who attends."""
    pupils = school.booked_as(lesson, *PUPILS)
    return [who for who in pupils if not school.resource[who].divided] or list(pupils)
