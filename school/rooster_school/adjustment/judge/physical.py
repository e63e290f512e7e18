"""Faults against what always binds. The base's own exceptions are tolerated where they are."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from rooster_school.adjustment.judge.agenda import span
from rooster_school.adjustment.judge.case import Case
from rooster_school.adjustment.regime import mode_of
from rooster_school.adjustment.requests import Cover, Drop, Hold
from rooster_school.adjustment.rooms import objection
from rooster_school.checker import say_rule
from rooster_school.model import Lesson
from rooster_school.rules import AllowedTimes, Linked, NoClash
from rooster_school.words import lesson_name


def physical_faults(case: Case) -> Iterator[str]:
    for lesson in case.changes.values():
        before = case.before(lesson.id)
        if (lesson.course, lesson.duration) != (before.course, before.duration) or not case.is_open(before):
            yield f"{_name(case, lesson)} has begun, or is no part of this adjustment."
            return
        yield from _time(case, before, lesson)
        yield from _rooms(case, before, lesson)
    for lesson in case.at_stake:
        yield from _absences(case, case.before(lesson.id), lesson)
    yield from _clashes(case)
    yield from _cover(case)


def _name(case: Case, lesson: Lesson) -> str:
    return lesson_name(case.school, lesson)


def _time(case: Case, before: Lesson, lesson: Lesson) -> Iterator[str]:
    school, grid, slot = case.school, case.school.grid, lesson.slot
    if slot is None or not 0 <= slot < grid.size or not case.is_open(lesson):
        yield f"{_name(case, lesson)} cannot move to a period that has begun, or outside these dates."
        return
    base = school.lesson[lesson.id]
    if slot != before.slot:
        day, left = grid.day_of[slot], grid.day_of[before.slots[0]]
        if lesson.cancelled or (day != left and mode_of(case.problem) == "day"):
            yield f"{_name(case, lesson)} cannot move there."
        if slot not in grid.starts(day, lesson.duration):
            yield f"{_name(case, lesson)} lasts {lesson.duration} periods, past the end of that day."
        if school.course[lesson.course].slot is not None and slot != base.slot:
            yield f"{_name(case, lesson)} has a preassigned time."
    if lesson.cancelled:
        return
    settled = set(school.booked(base)) if slot == base.slot else set()
    settled.update(school.present(before) if slot == before.slot else ())
    for who in school.present(lesson):
        if case.baseline.closed[who] & span(lesson) and who not in settled:
            yield f"{school.resource[who].label} is unavailable on {grid.label(slot)}."
    if slot not in (base.slot, before.slot):
        for point in case.baseline.allowed_times.get(lesson.course, ()):
            rule = point.rule
            if isinstance(rule, AllowedTimes) and rule.duration in (None, lesson.duration):
                if slot not in rule.slots:
                    yield say_rule(school, point)
    yield from _links(case, base, lesson)


def _links(case: Case, base: Lesson, lesson: Lesson) -> Iterator[str]:
    shift = lesson.slots[0] - base.slots[0]
    for point in case.baseline.links.get(lesson.course, ()):
        starts_only = isinstance(point.rule, Linked) and point.rule.starts_only
        for course in point.courses:
            for other in case.base.timetable.of_course(course):
                if other.slot == base.slot if starts_only else span(other) & span(base):
                    now = case.lesson(other.id)
                    if not now.cancelled and now.slots[0] - other.slots[0] != shift:
                        yield f"{_name(case, lesson)} must stay together with {_name(case, other)}."


def _rooms(case: Case, before: Lesson, lesson: Lesson) -> Iterator[str]:
    roles = case.school.course[lesson.course].roles
    for position, (role, old, new) in enumerate(zip(roles, before.assigned, lesson.assigned, strict=True)):
        if new != old:
            if new is None or role.kind != "room" or role.fixed or case.school.kind.get(new) != "room":
                yield f"{_name(case, lesson)} must keep its {role.name}."
            elif new in case.school.course[lesson.course].resources or lesson.assigned.count(new) > 1:
                yield f"{_name(case, lesson)} already has that room."
            elif why := objection(case.school, lesson, position, new):
                yield str(why)


def _absences(case: Case, before: Lesson, lesson: Lesson) -> Iterator[str]:
    school, attendance = case.school, case.attendance
    if lesson.slot is None:
        return
    if lesson.cancelled:
        if not may_cancel(case, before, lesson):
            yield f"{_name(case, lesson)} is cancelled without cause."
        return
    missing, was = attendance.missing(lesson, lesson.slot), before.slots[0]
    if missing and not (lesson.substitute and attendance.needs_cover(lesson) and lesson.slot == was):
        yield f"The {missing} of {_name(case, lesson)} are absent on {school.grid.label(lesson.slot)}."
    if lesson.substitute and not missing:
        yield f"{_name(case, lesson)} needs no cover."
    if set(lesson.without) != set(attendance.out(lesson, lesson.slot)):
        yield f"{_name(case, lesson)} does not say truly who is absent from it."
    for who in lesson.without:
        if school.kind[who] == "class" and not attendance.is_away(who, was, lesson.duration):
            yield f"{school.resource[who].label} would miss {_name(case, lesson)}."
    for who in school.present(lesson):
        if case.away.get(who, 0) & span(lesson):
            yield f"{school.resource[who].label} is absent on {school.grid.label(lesson.slot)}."
    if attendance.missing(before, was) and school.grid.day_of[lesson.slot] != school.grid.day_of[was]:
        yield f"{_name(case, lesson)} is struck out, and cannot move to another day."
    if before.dropped and not any(r == Hold(lesson.id) for r in case.problem.requests):
        yield f"{_name(case, lesson)} was dropped."


def may_cancel(case: Case, before: Lesson, lesson: Lesson) -> bool:
    if lesson.dropped:
        return before.dropped or bool(case.problem.policy.drop) or Drop(lesson.id) in case.problem.requests
    return bool(case.attendance.missing(before, before.slots[0])) or at_risk(case, before)


def at_risk(case: Case, before: Lesson) -> bool:
    """Its room is out of use, or someone is coming back to it: it may be that it fits nowhere."""
    if before.cancelled or set(before.without) - set(case.attendance.out(before, before.slots[0])):
        return True
    return any(case.away.get(room, 0) & span(before) for room in case.school.booked_as(before, "room"))


def _clashes(case: Case) -> Iterator[str]:
    school = case.school
    for who in sorted(case.after.doubled & case.after.touched):
        resource = school.resource[who]
        if resource.divided or (resource.kind == "other" and not _has_clash_rule(case, who)):
            continue
        for a, b in combinations(case.after.timetable.of_resource(who), 2):
            both = span(a) & span(b)
            if both and (a.id in case.changes or b.id in case.changes):
                bases = [school.lesson[x.id] for x in (a, b)]
                if not all(who in school.booked(x) and both & ~span(x) == 0 for x in bases):
                    when = school.grid.label((both & -both).bit_length() - 1)
                    yield f"{resource.label} would have {_name(case, a)} and {_name(case, b)} on {when}."


def _has_clash_rule(case: Case, who: str) -> bool:
    return any(isinstance(r, NoClash) and r.required and who in r.resources for r in case.school.rules)


def _cover(case: Case) -> Iterator[str]:
    school, policy = case.school, case.problem.policy
    covers: dict[str, int] = {}
    load: Counter[tuple[str, int]] = Counter()
    asked = set()
    for id_ in dict.fromkeys([*(x.id for x in case.problem.published), *case.changes]):
        lesson = case.lesson(id_)
        if (who := lesson.substitute) is None or lesson.cancelled:
            continue
        label, day = school.resource[who].label, school.grid.day_of[lesson.slots[0]]
        if (covers.get(who, 0) | case.after.busy[who]) & span(lesson):
            yield f"{label} is not free to cover {_name(case, lesson)}."
        covers[who] = covers.get(who, 0) | span(lesson)
        load[who, day] += lesson.duration
        if who != case.before(id_).substitute and Cover(id_, who) not in case.problem.requests:
            asked.add((who, day))
            wanted = policy.cover or policy.never_alone or case.before(id_).substitute
            if not wanted or school.kind[who] != "teacher" or not case.staff.may_ask(who, lesson):
                yield f"{label} may not be asked to cover {_name(case, lesson)}."
    for who, day in sorted(asked):
        if policy.cover_cap is not None and load[who, day] > policy.cover_cap:
            yield f"{school.resource[who].label} would cover more than the daily cap."
