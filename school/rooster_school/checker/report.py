"""A whole timetable's costs and violations."""

from collections.abc import Iterable

from msgspec import Struct

from rooster_school.checker.deviations import deviation
from rooster_school.checker.violations import say_violation
from rooster_school.model import Lesson, School
from rooster_school.timetable import Timetable


class Violation(Struct, frozen=True):
    rule: str  # its id
    subject: str  # the course, group or resource
    required: bool
    cost: int
    text: str


class Report(Struct, frozen=True):
    lessons: int  # that are placed
    required_cost: int
    wish_cost: int
    violations: tuple[Violation, ...]  # required rules first, then by cost


def check(school: School, lessons: Iterable[Lesson] | None = None) -> Report:
    """Judge the lessons, or else the school's base timetable, by every rule."""
    timetable = Timetable(school, school.lessons if lessons is None else lessons)
    violations = []
    for point in school.points:
        rule = point.rule
        if rule.weight and (cost := rule.cost(deviation(point, timetable))):
            text = say_violation(point, timetable)
            violations.append(Violation(rule.id, point.subject, rule.required, cost, text))
    violations.sort(key=lambda violation: (not violation.required, -violation.cost))
    return Report(
        lessons=sum(x.slot is not None and not x.cancelled for x in timetable.lesson.values()),
        required_cost=sum(violation.cost for violation in violations if violation.required),
        wish_cost=sum(violation.cost for violation in violations if not violation.required),
        violations=tuple(violations),
    )
