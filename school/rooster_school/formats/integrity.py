"""Whether a school hangs together, so that nothing later meets a dangling id or an impossible slot."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from itertools import pairwise

from rooster_school import rules
from rooster_school.errors import FileError
from rooster_school.grid import Grid
from rooster_school.model import Course, Lesson, School


def verify(school: School, file: str) -> None:
    """Raises FileError for the first fault."""
    for place, causes in _faults(school):
        for cause in causes:
            raise FileError(file, place, cause)


def _faults(school: School) -> Iterator[tuple[str, Iterable[str]]]:
    yield "grid", _of_grid(school.grid)
    yield "resources", _repeated(resource.id for resource in school.resources)
    yield "courses", _repeated(course.id for course in school.courses)
    yield "lessons", _repeated(lesson.id for lesson in school.lessons)
    yield "rules", _repeated(rule.id for rule in school.rules)
    yield "time_zone", _of_time_zone(school.time_zone)
    for resource in school.resources:
        place = f"resource {resource.id!r}"
        yield place, _unknown("resource", (*resource.member_of, resource.home), school.resource)
        yield place, _off_grid(resource.standby, school.grid)
    for name, members in school.groups.items():
        yield f"group {name!r}", _unknown("resource", members, school.resource)
    taught: Counter[str] = Counter()
    for lesson in school.lessons:
        taught[lesson.course] += lesson.duration
    for course in school.courses:
        yield f"course {course.id!r}", _of_course(school, course, taught[course.id])
    for lesson in school.lessons:
        yield f"lesson {lesson.id!r}", _of_lesson(school, lesson)
    for rule in school.rules:
        yield f"rule {rule.id!r}", _of_rule(school, rule)
    if school.curriculum:
        for offer in school.curriculum.offers:
            place = f"curriculum, {offer.subject} for {offer.audience}"
            yield place, _unknown("teacher", offer.teachers, school.resource)


def _repeated(ids: Iterable[str]) -> Iterator[str]:
    return (f"{id_!r} occurs {times} times" for id_, times in Counter(ids).items() if times > 1)


def _unknown(noun: str, ids: Iterable[str | None], known: Container[str]) -> Iterator[str]:
    return (f"there is no {noun} {id_!r}" for id_ in ids if id_ not in known and id_ is not None)


def _off_grid(slots: Iterable[int], grid: Grid) -> Iterator[str]:
    size = grid.size
    return (f"slot {slot} is outside the cycle (0 to {size - 1})" for slot in slots if not 0 <= slot < size)


def _of_time_zone(name: str | None) -> Iterator[str]:
    if name is not None:
        from zoneinfo import ZoneInfo

        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            yield f"there is no time zone {name!r}; names look like Europe/Amsterdam"


def _of_grid(grid: Grid) -> Iterator[str]:
    if not grid.size:
        yield "the school has no periods"
    yield from _repeated(f"week {day.week}, weekday {day.weekday}" for day in grid.days)
    for day in grid.days:
        if day.week < 1 or not 1 <= day.weekday <= 7:
            yield f"{day.name} needs a week from 1 and a weekday from 1 to 7"
        for time in (time for period in day.periods for time in (period.start, period.end)):
            if time is not None and not re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d", time):
                yield f"{day.name} has the bell time {time!r}, which is not HH:MM"


def _of_course(school: School, course: Course, taught: int) -> Iterator[str]:
    if course.duration < 1:
        yield "its duration must be at least 1"
    if taught > course.duration:
        yield f"its lessons last {taught} periods, but its duration is {course.duration}"
    yield from _unknown("resource", course.resources, school.resource)
    if len(set(course.resources)) < len(course.resources):
        yield from _repeated(course.resources)
    if len(course.roles) > 1:
        yield from _repeated(role.name for role in course.roles)
    for role in course.roles:
        if role.fixed is not None and role.fixed not in course.resources:
            yield f"{role.fixed!r} is fixed in the role {role.name!r}, but is not among its resources"
    if course.slot is not None:
        yield from _off_grid([course.slot], school.grid)


def _of_lesson(school: School, lesson: Lesson) -> Iterator[str]:
    yield from _unknown("course", [lesson.course], school.course)
    if lesson.duration < 1:
        yield "its duration must be at least 1"
    if lesson.slot is not None and not 0 <= lesson.slot <= school.grid.size - lesson.duration:
        yield from _off_grid([lesson.slot], school.grid)
        yield "it runs past the last period of the cycle"
    yield from _unknown("resource", (*lesson.assigned, *lesson.without, lesson.substitute), school.resource)
    roles = school.course[lesson.course].roles
    if len(lesson.assigned) != len(roles):
        yield f"`assigned` has {len(lesson.assigned)} entries, but needs {len(roles)}: one for each role"
    for role, who in zip(roles, lesson.assigned, strict=True):
        if role.fixed not in (None, who):
            yield f"the role {role.name!r} is preassigned to {role.fixed!r}, but has {who!r}"


def _of_rule(school: School, rule: rules.AnyRule) -> Iterator[str]:
    for field in ("weight", "least", "most", "days"):
        if getattr(rule, field, 0) < 0:
            yield f"`{field}` cannot be negative"
    yield from _unknown("resource", getattr(rule, "resources", ()), school.resource)
    yield from _unknown("course", getattr(rule, "courses", ()), school.course)
    if isinstance(rule, rules.GroupRule):
        for group in rule.groups:
            yield from _unknown("course", group.courses, school.course)
            if len(set(group.courses)) < len(group.courses):
                yield from _repeated(group.courses)
    windows = [*getattr(rule, "windows", ()), *(quota.slots for quota in getattr(rule, "quotas", ()))]
    for window in (*windows, getattr(rule, "slots", ()), getattr(rule, "breaks", ())):
        yield from _off_grid(window, school.grid)
    if any(slot >= later for window in windows for slot, later in pairwise(window)):
        yield "the slots of a window must be in time order, each once"
