"""Requests in the school's words."""

from collections.abc import Iterable
from typing import assert_never

from rooster_school.adjustment import requests as r
from rooster_school.model import School
from rooster_school.words import course_name, lesson_name, listed


def say_request(school: School, request: r.AnyRequest) -> str:
    """One sentence. It never gives the reason for an absence."""
    match request:
        case r.Absent(who, periods):
            state = "closed" if school.kind.get(who) == "room" else "absent"
            return f"{label(school, who)} is {state}{say_periods(school, None, periods)}."
        case r.Block():
            when = _day(school, request.day) + say_periods(school, request.day, request.periods)
            return f"{_target(school, request)} is blocked{when or ' all week'}."
        case r.Fix():
            return f"{_target(school, request)} is fixed{_day(school, request.day)}."
        case r.Change():
            return f"{_target(school, request)} must change{_day(school, request.day)}."
        case r.Move(lesson, day, period):
            start = school.grid.label(school.grid.slot(day, period))
            return f"{_lesson(school, lesson)} must start on {start}."
        case r.Room(lesson, room, force):
            return f"{_lesson(school, lesson)} {'is' if force else 'must be'} in {label(school, room)}."
        case r.Cover(lesson, who, periods, force):
            what = _lesson(school, lesson) + say_periods(school, None, periods)
            return f"{label(school, who)} {'takes' if force else 'must cover'} {what}."
        case r.Drop(lesson, periods):
            return f"{_lesson(school, lesson)} must be dropped{say_periods(school, None, periods)}."
        case r.Hold(lesson):
            return f"{_lesson(school, lesson)} must be held."
        case r.Event(title, who, periods, rooms):
            people = f" for {labels(school, who)}" if who else ""
            place = f", in {labels(school, rooms)}" if rooms else ""
            return f"{title}{people}{say_periods(school, None, periods)}{place}."
        case r.Merge(lesson, into):
            return f"{_lesson(school, lesson)} joins {_lesson(school, into)}."
        case r.Supply(who, periods):
            return f"{label(school, who)} is booked for cover{say_periods(school, None, periods)}."
        case r.Replace(who, by):
            return f"{label(school, by)} replaces {label(school, who)}."
        case r.Note(text, lesson, who):
            whose = _lesson(school, lesson) if lesson else label(school, who) if who else "the whole school"
            return f'Note for {whose}: "{text}".'
        case _:
            assert_never(request)


def label(school: School, who: str) -> str:
    """An outside teacher or a named group is called by its id."""
    return school.resource[who].label if who in school.kind else who


def labels(school: School, ids: Iterable[str]) -> str:
    return listed(label(school, who) for who in ids)


def say_periods(school: School, day: int | None, periods: tuple[int, ...] | None) -> str:
    """With a space before it, or nothing for the whole day."""
    if not periods:
        return ""
    known = max(school.grid.days, key=lambda d: len(d.periods)) if day is None else school.grid.days[day - 1]
    numbers = sorted(set(periods))
    names = [known.periods[n - 1].label if n <= len(known.periods) else str(n) for n in numbers]
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f" in periods {names[0]} to {names[-1]}"
    return f" in period{'s' if len(names) > 1 else ''} {listed(names, len(names))}"


def _target(school: School, request: r.Block | r.Fix | r.Change) -> str:
    if request.who is not None:
        return label(school, request.who)
    if request.course is not None:
        return course_name(school, school.course[school.series[request.course][0]])
    return _lesson(school, request.lesson or "")


def _lesson(school: School, lesson_id: str) -> str:
    lesson = school.lesson.get(lesson_id)
    return "a lesson that is no longer there" if lesson is None else lesson_name(school, lesson)


def _day(school: School, day: int | None) -> str:
    return "" if day is None else f" on {school.grid.days[day - 1].name}"
