"""The counts of an adjustment. docs/policy.md defines each."""

from collections.abc import Iterator
from typing import get_args

from rooster_school.adjustment.answer import IdleChange
from rooster_school.adjustment.judge.agenda import span
from rooster_school.adjustment.judge.case import Case
from rooster_school.adjustment.policy import Term
from rooster_school.adjustment.requests import Drop
from rooster_school.model import Lesson
from rooster_school.words import counted, lesson_name

_TERMS: tuple[Term, ...] = get_args(Term)


def count(case: Case) -> dict[Term, int]:
    """Every term but `wishes`."""
    counts = dict.fromkeys(_TERMS, 0)
    for lesson in case.changes.values():
        before = case.before(lesson.id)
        if not lesson.cancelled:
            counts["moved"] += lesson.slot != before.slot
            counts["room_changed"] += sum(
                old is not None and new != old
                for old, new in zip(before.assigned, lesson.assigned, strict=True)
            )
            if lesson.substitute not in (None, before.substitute):
                counts["covered"] += 1
                counts["cover_rank"] += case.staff.rank(lesson.substitute or "", lesson)
    counts["dropped"] = sum(_is_lost(case, lesson) for lesson in case.at_stake if lesson.cancelled)
    kinds, days = case.school.kind, touched_days(case)
    for who in case.after.touched:
        kind = kinds[who]
        if kind == "group" or kind == "student":
            for day in days:
                counts["student_idle"] += case.idle_added(who, day)
        elif kind == "class" or (kind == "teacher" and who not in case.away):
            for day in days:
                counts["class_idle" if kind == "class" else "teacher_idle"] += case.idle_added(who, day)
                counts["late_finish"] += _later(case, who, day)
    return counts


def touched_days(case: Case) -> list[int]:
    slots = 0
    for lesson in case.changes.values():
        slots |= span(lesson) | span(case.before(lesson.id))
    return [day for day in case.days if slots & case.baseline.day_bits[day]]


def _is_lost(case: Case, lesson: Lesson) -> bool:
    """Whether a cancelled lesson had a chance of being held."""
    before, attendance, policy = case.before(lesson.id), case.attendance, case.problem.policy
    if before.dropped:
        return False
    if attendance.needs_cover(before) and (policy.cover or policy.never_alone or before.substitute):
        return True
    return not before.cancelled and attendance.could_move(before)


def _later(case: Case, who: str, day: int) -> int:
    slots = case.baseline.day_bits[day]
    usual = max(
        ((case.base.busy[who] | case.now.busy[who]) & slots).bit_length(), (slots & -slots).bit_length() - 1
    )
    return max(0, (case.after.busy[who] & slots).bit_length() - usual)


def idle_changes(case: Case) -> Iterator[IdleChange]:
    school, days = case.school, touched_days(case)
    for who in sorted(r for r in case.after.touched if school.kind[r] == "class"):
        struck, away = 0, case.away.get(who, 0)
        for lesson in case.now.timetable.of_resource(who):
            hit = lesson.id in case.changes and case.attendance.missing(lesson, lesson.slots[0])
            struck |= 0 if hit else span(lesson)
        for day in days:
            unrepaired = case.idle(who, day, struck, away)
            yield IdleChange(who, day, case.idle_before(who, day), unrepaired, case.idle_after(who, day))


def left_alone(case: Case) -> Iterator[str]:
    school = case.school
    for lesson in case.at_stake:
        if lesson.cancelled and not lesson.dropped and case.attendance.needs_cover(lesson):
            if Drop(lesson.id) not in case.problem.requests:
                yield f"Nobody can cover {lesson_name(school, lesson)} on {school.grid.label(lesson.slots[0])}."
    for who in sorted(r for r in case.after.touched if school.kind[r] == "class"):
        for day in touched_days(case):
            if added := case.idle_added(who, day):
                name = school.grid.days[day - 1].name
                yield f"{school.resource[who].label} is alone for {counted(added, 'period')} on {name}."
