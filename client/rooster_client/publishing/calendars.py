"""One person's, class's or room's lessons as iCalendar."""

import datetime as dt
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from rooster_client.client import Client
from rooster_client.messages import LessonView, SchoolReply
from rooster_client.publishing.wording import Wording
from rooster_school.errors import InputError, UnknownNameError
from rooster_school.grid import Period
from rooster_school.publish.ical import Appointment, as_calendar

MOST_DAYS = 400
_FIRST_BELL, _PERIOD = 8 * 60, 50  # in minutes, where the school gives no times
NO_BELLS = "The school has no bell times: periods are taken to last 50 minutes, from 08:00."


def calendar(client: Client, who: str, first: dt.date, last: dt.date) -> bytes:
    """`who` is an id. Raises InputError or DaemonError."""
    revision, label = client.status().revision, None
    appointments: dict[str, Appointment] = {}
    for date, school in _schools(client, list(dates(first, last))):
        words = Wording(school)
        if who not in words.resource:  # they come or go with a new base
            continue
        label = f"{words.names([who])} · {school.name}"
        for lesson in client.timetable(date, who=who).lessons:
            # A lesson comes once a week, so its week names it wherever in that week it moves.
            key = "\n".join((school.name, who, lesson.id, str(date - dt.timedelta(date.weekday()))))
            key += f"\n{date}" * (key in appointments)  # a new base in mid-week can bring it twice
            appointments[key] = _appointment(key, who, date, lesson, words)
    if label is None:
        raise UnknownNameError(f'there is no teacher, class, student or room "{who}" on those dates')
    return as_calendar(label, list(appointments.values()), school.time_zone, revision)


def _schools(client: Client, days: Sequence[dt.date]) -> Iterator[tuple[dt.date, SchoolReply]]:
    """Each date with its base. Bases are large and seldom change, so a week is judged by its ends."""
    for _, grouped in groupby(days, lambda date: date.isocalendar()[:2]):
        week = list(grouped)
        opening, closing = client.school(week[0]), client.school(week[-1])
        yield from ((date, opening if opening == closing else client.school(date)) for date in week)


def dates(first: dt.date, last: dt.date) -> Iterator[dt.date]:
    if not 0 <= (last - first).days < MOST_DAYS:
        raise InputError(f"{first} to {last} must be a range of 1 to {MOST_DAYS} days")
    return (first + dt.timedelta(n) for n in range((last - first).days + 1))


def _appointment(key: str, who: str, date: dt.date, lesson: LessonView, words: Wording) -> Appointment:
    periods = words.days[lesson.day - 1].periods
    bells = _bells(periods, lesson.period + lesson.duration - 1)[lesson.period - 1 :]
    midnight = dt.datetime.combine(date, dt.time())
    classes, teachers = words.names(words.classes_of(lesson)), words.names(lesson.teachers)
    others = classes if words.resource[who].kind in ("teacher", "room") else teachers
    change = words.change(lesson)
    details = {
        "Period": words.periods(lesson.day, lesson.period, lesson.duration),
        "Class": classes,
        "Teacher": teachers,
        "Change": change,
        "Note": "" if any(period.start for period in periods) else NO_BELLS,
    }
    return Appointment(
        key=key,
        start=midnight + dt.timedelta(minutes=bells[0][0]),
        end=midnight + dt.timedelta(minutes=max(end for _, end in bells)),
        summary=f"{lesson.subject} ({others})" if others else lesson.subject,
        location=words.names(lesson.rooms),
        description=tuple(f"{label}: {text}" for label, text in details.items() if text),
        cancelled=lesson.cancelled or who in lesson.absent,
    )


def _bells(periods: Sequence[Period], count: int) -> list[tuple[int, int]]:
    """The first periods' minutes. One without times follows the one before, and ends before the next."""
    minutes = [[int(t[:-3]) * 60 + int(t[-2:]) if t else None for t in (p.start, p.end)] for p in periods]
    minutes += [[None, None]] * (count + 1)
    bells: list[tuple[int, int]] = []
    for (start, end), (following, _) in pairwise(minutes[: count + 1]):
        if start is None:
            start = bells[-1][1] if bells else _FIRST_BELL
        if end is None or end <= start:
            end = following if following and start < following < start + _PERIOD else start + _PERIOD
        bells.append((start, end))
    return bells
