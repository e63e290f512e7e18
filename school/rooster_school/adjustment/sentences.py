"""Requests in the school's words."""

from rooster_school.adjustment.requests import Absent, Block, Change, Cover, Drop, Fix, Move, Request, Room
from rooster_school.model import School
from rooster_school.words import course_name, lesson_name, listed


def say_request(school: School, request: Request) -> str:
    """One sentence. It never gives the reason for an absence."""
    if isinstance(request, Absent):
        return f"{school.resource[request.who].label} is absent{_periods(school, None, request.periods)}."
    name = _target(school, request)
    if isinstance(request, Block):
        when = _day(school, request.day) + _periods(school, request.day, request.periods)
        return f"{name} is blocked{when or ' all week'}."
    if isinstance(request, Fix):
        return f"{name} is fixed{_day(school, request.day)}."
    if isinstance(request, Change):
        return f"{name} must change{_day(school, request.day)}."
    if isinstance(request, Move):
        return f"{name} must start on {school.grid.label(school.grid.slot(request.day, request.period))}."
    if isinstance(request, Room):
        return f"{name} must be in {school.resource[request.room].label}."
    if isinstance(request, Cover):
        return f"{school.resource[request.who].label} must cover {name}."
    return f"{name} must be {'dropped' if isinstance(request, Drop) else 'held'}."


def _target(school: School, request: Request) -> str:
    if isinstance(request, Block | Fix | Change):
        if request.who is not None:
            return school.resource[request.who].label
        if request.course is not None:
            return course_name(school, school.course[school.series[request.course][0]])
    lesson = school.lesson.get(getattr(request, "lesson", ""))
    return "a lesson that is no longer there" if lesson is None else lesson_name(school, lesson)


def _day(school: School, day: int | None) -> str:
    return "" if day is None else f" on {school.grid.days[day - 1].name}"


def _periods(school: School, day: int | None, periods: tuple[int, ...] | None) -> str:
    if not periods:
        return ""
    known = max(school.grid.days, key=lambda d: len(d.periods)) if day is None else school.grid.days[day - 1]
    numbers = sorted(set(periods))
    labels = [known.periods[n - 1].label if n <= len(known.periods) else str(n) for n in numbers]
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f" in periods {labels[0]} to {labels[-1]}"
    return f" in period{'s' if len(labels) > 1 else ''} {listed(labels, len(labels))}"
