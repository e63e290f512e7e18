"""What a school says of its courses for the sake of cover: standby, a duty, or needing no cover."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from statistics import median
from typing import Literal

from rooster_school.adjustment.memo import once
from rooster_school.adjustment.policy import JUNIORS, Policy
from rooster_school.model import PUPILS, Course, Mark, School

SENIORS = "seniors"


def mark_of(school: School, policy: Policy, course: Course) -> Mark | None:
    """The policy's word goes before that of the school's file."""
    if policy.standby and _is_named(school, policy.standby, course):
        return "standby"
    if policy.duties and _is_named(school, policy.duties, course):
        return "duty"
    if policy.no_cover and _is_named(school, policy.no_cover, course):
        return "no_cover"
    return course.mark


def marked(school: School, policy: Policy, mark: Literal["standby", "duty"]) -> frozenset[str]:
    """The ids of the courses that have this mark."""
    return once(school, _marked)(Policy(standby=policy.standby, duties=policy.duties), mark)


def _marked(school: School) -> Callable[[Policy, Mark], frozenset[str]]:
    @lru_cache(maxsize=8)
    def courses(policy: Policy, mark: Mark) -> frozenset[str]:
        return frozenset(course.id for course in school.courses if mark_of(school, policy, course) == mark)

    return courses


def is_worth_covering(school: School, policy: Policy, course: Course) -> bool:
    """Whether the policy looks for a substitute, if it looks for any."""
    if mark := mark_of(school, policy, course):
        return mark == "duty"
    return not policy.cover_for or not _people(school, policy.cover_for).isdisjoint(_pupils(school, course))


def juniors(school: School) -> tuple[str, ...]:
    """The group of that name, or else the classes that are not seniors."""
    if JUNIORS in school.groups:
        return school.groups[JUNIORS]
    seniors = school.with_members(SENIORS) if SENIORS in school.groups else _with_own_courses(school)
    return tuple(r.id for r in school.resources if r.kind == "class" and r.id not in seniors)


def _with_own_courses(school: School) -> set[str]:
    """The classes that mostly have several lessons at once, as those do whose pupils choose their courses."""
    at_once: dict[str, Counter[int]] = defaultdict(Counter)
    for lesson in school.lessons:
        for who in school.booked_as(lesson, "class"):
            at_once[who].update(lesson.slots)
    return {who for who, lessons in at_once.items() if median(lessons.values() or [0]) > 1}


def _is_named(school: School, names: Sequence[str], course: Course) -> bool:
    """By its subject, or because all who attend it are named."""
    if course.subject in names:
        return True
    pupils = _pupils(school, course)
    return bool(pupils) and _people(school, names).issuperset(pupils)


def _pupils(school: School, course: Course) -> list[str]:
    """Without the divided classes, whose groups say who attends."""
    pupils = [who for who in course.resources if school.kind[who] in PUPILS]
    return [who for who in pupils if not school.resource[who].divided] or pupils


def _people(school: School, names: Sequence[str]) -> set[str]:
    known = [name for name in names if name in school.kind or name in school.groups]
    if JUNIORS in names:
        known += once(school, juniors)
    return school.with_members(*known)
