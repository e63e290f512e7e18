"""Requests in the school's words."""

from typing import assert_never

from rooster_school.adjustment import requests as r
from rooster_school.language import tr, trn
from rooster_school.language.dates import day_name
from rooster_school.model import School
from rooster_school.words import course_name, lesson_name, listed


def say_request(school: School, request: r.AnyRequest) -> str:
    """One sentence. It never gives the reason for an absence."""
    match request:
        case r.Absent(who, periods):
            name, when = label(school, who), say_periods(school, None, periods)
            if school.kind.get(who) == "room":
                return tr("{room} is closed{when}.", room=name, when=when)
            return tr("{who} is absent{when}.", who=name, when=when)
        case r.Block():
            when = _day(school, request.day) + say_periods(school, request.day, request.periods)
            return tr(
                "{what} is blocked{when}.", what=_target(school, request), when=when or " " + tr("all week")
            )
        case r.Fix():
            return tr("{what} is fixed{when}.", what=_target(school, request), when=_day(school, request.day))
        case r.Change():
            return tr(
                "{what} must change{when}.", what=_target(school, request), when=_day(school, request.day)
            )
        case r.Move(lesson, day, period):
            start = school.grid.label(school.grid.slot(day, period))
            return tr("{lesson} must start on {when}.", lesson=_lesson(school, lesson), when=start)
        case r.Room(lesson, room, force):
            names = {"lesson": _lesson(school, lesson), "room": label(school, room)}
            return (
                tr("{lesson} is in {room}.", **names) if force else tr("{lesson} must be in {room}.", **names)
            )
        case r.Cover(lesson, who) if lesson.startswith(r.BREAK_DUTY):
            return _say_break_duty(school, lesson, who)
        case r.Cover(lesson, who, periods, force):
            what = _lesson(school, lesson) + say_periods(school, None, periods)
            if force:
                return tr("{who} takes {lesson}.", who=label(school, who), lesson=what)
            return tr("{who} must cover {lesson}.", who=label(school, who), lesson=what)
        case r.Drop(lesson, periods):
            when = say_periods(school, None, periods)
            return tr("{lesson} must be dropped{when}.", lesson=_lesson(school, lesson), when=when)
        case r.Hold(lesson):
            return tr("{lesson} must be held.", lesson=_lesson(school, lesson))
        case r.Event(title, who, periods, rooms):
            everyone = (tr("all classes") if x == r.ALL_CLASSES else label(school, x) for x in (*who, *rooms))
            when = say_periods(school, None, periods)
            return tr("{title}{when}: {who}.", title=title, when=when, who=listed(everyone, most=6))
        case r.Merge(lesson, into):
            return tr("{lesson} joins {other}.", lesson=_lesson(school, lesson), other=_lesson(school, into))
        case r.Supply(who, periods):
            when = say_periods(school, None, periods)
            return tr("{who} is booked for cover{when}.", who=label(school, who), when=when)
        case r.Replace(who, by):
            return tr("{who} replaces {other}.", who=label(school, by), other=label(school, who))
        case r.Note(text, None, None):
            return tr('Note for the whole school: "{text}".', text=text)
        case r.Note(text, lesson, who):
            whose = _lesson(school, lesson) if lesson else label(school, who or "")
            return tr('Note for {who}: "{text}".', who=whose, text=text)
        case _:
            assert_never(request)


def label(school: School, who: str) -> str:
    """An outside teacher or a named group is called by its id."""
    return school.resource[who].label if who in school.kind else who


def say_periods(school: School, day: int | None, periods: tuple[int, ...] | None) -> str:
    """With a space before it, or nothing for the whole day."""
    if not periods:
        return ""
    known = max(school.grid.days, key=lambda d: len(d.periods)) if day is None else school.grid.days[day - 1]
    numbers = sorted(set(periods))
    names = [known.periods[n - 1].label if n <= len(known.periods) else str(n) for n in numbers]
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return " " + tr("in periods {first} to {last}", first=names[0], last=names[-1])
    return " " + trn(
        "in period {periods}", "in periods {periods}", len(names), periods=listed(names, len(names))
    )


def _say_break_duty(school: School, duty: str, substitute: str) -> str:
    when, _, who = duty.removeprefix(r.BREAK_DUTY).partition(":")
    day, _, after = when.partition(".")
    names = {"who": label(school, substitute), "other": label(school, who)}
    periods = school.grid.days[int(day) - 1].periods if int(day) <= len(school.grid.days) else ()
    if not 0 < int(after) <= len(periods):
        return tr("{who} takes the duty of {other} before school.", **names)
    period = periods[int(after) - 1].label
    return tr("{who} takes the break duty of {other} after period {period}.", period=period, **names)


def _target(school: School, request: r.Block | r.Fix | r.Change) -> str:
    if request.who is not None:
        return label(school, request.who)
    if request.course is not None:
        return course_name(school, school.course[school.series[request.course][0]])
    return _lesson(school, request.lesson or "")


def _lesson(school: School, lesson_id: str) -> str:
    lesson = school.lesson.get(lesson_id)
    return tr("a lesson that is no longer there") if lesson is None else lesson_name(school, lesson)


def _day(school: School, day: int | None) -> str:
    return "" if day is None else " " + tr("on {day}", day=day_name(school.grid.days[day - 1].name))
