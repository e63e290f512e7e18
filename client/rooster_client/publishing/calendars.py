"""One person's, class's or room's lessons as iCalendar."""

import datetime as dt
from collections.abc import Sequence
from itertools import pairwise

from rooster_client.client import Client
from rooster_client.publishing.agenda import Item, agenda, notes
from rooster_client.publishing.clock import zone_of
from rooster_client.publishing.days import Publication, PublishedDay
from rooster_client.publishing.special import announcements
from rooster_school.errors import UnknownNameError
from rooster_school.grid import Period
from rooster_school.language import tr
from rooster_school.publish.ical import Appointment, as_calendar

_FIRST_BELL, _PERIOD, _BREAK = 8 * 60, 50, 15  # in minutes, where the school gives no times


def calendar(client: Client, who: str, first: dt.date, last: dt.date) -> bytes:
    """`who` is an id. Raises InputError or DaemonError."""
    return calendar_from(Publication(client), who, first, last)


def calendar_from(publication: Publication, who: str, first: dt.date, last: dt.date) -> bytes:
    appointments: dict[str, Appointment] = {}
    latest = None
    for day in publication.days(first, last):
        if who in day.words.resource and day.date:  # they come or go with a new base
            latest = day
            for item in agenda(day, who):
                if item.lesson is None or item.lesson.day == day.timetable.day:
                    key = _key(day, day.date, who, item)
                    if key in appointments:  # a rotation, or a new base in mid-week, can bring it twice
                        key += f"\n{day.date}"
                    appointments[key] = _appointment(key, day, day.date, item)
            if remarks := (*announcements(day), *notes(day, who)):
                key = "\n".join((day.school.name, who, "", str(day.date)))
                appointments[key] = _all_day(key, day.date, remarks)
    if latest is None:
        raise UnknownNameError(f'there is no teacher, class, student or room "{who}" on those dates')
    return as_calendar(
        f"{latest.words.names([who])} · {latest.school.name}",
        list(appointments.values()),
        zone_of(latest.school),
        latest.timetable.revision,
        description=may_lag(),
    )


def may_lag() -> str:
    return tr(
        "A calendar app can take up to a day to show a change. For today, look at the timetable's page."
    )


def no_bells() -> str:
    return tr("The school has no bell times: periods are taken to last 50 minutes, from 08:00.")


def _key(day: PublishedDay, date: dt.date, who: str, item: Item) -> str:
    """A lesson comes once a week, so its week names it wherever in that week it moves."""
    since = date if item.lesson and item.lesson.event else date - dt.timedelta(date.weekday())
    return "\n".join((day.school.name, who, item.id, str(since)))


def _appointment(key: str, day: PublishedDay, date: dt.date, item: Item) -> Appointment:
    start, end = _minutes(day.periods, item)
    midnight, others = dt.datetime.combine(date, dt.time()), item.classes or item.teachers
    summary = f"{item.subject} ({others})" if others else item.subject
    if item.state == "off":
        summary = f"{item.change[:1].upper()}{item.change[1:]}: {summary}"
    elif item.state == "cover":
        summary = tr("Cover: {lesson}", lesson=summary)
    lesson = item.lesson
    details = (
        (tr("Period"), item.when),
        (tr("Class"), day.words.names(day.words.classes_of(lesson)) if lesson else ""),
        (tr("Teacher"), day.words.names(lesson.teachers) if lesson else ""),
        (tr("Change"), item.change),
        (tr("Note"), item.note),
        (tr("Note"), "" if any(period.start for period in day.periods) else no_bells()),
    )
    return Appointment(
        key=key,
        start=date if item.is_all_day else midnight + dt.timedelta(minutes=start),
        end=None if item.is_all_day else midnight + dt.timedelta(minutes=end),
        summary=summary,
        location=item.rooms,
        description=tuple(f"{label}: {text}" for label, text in details if text),
        busy=item.state != "off",
    )


def _all_day(key: str, date: dt.date, remarks: tuple[str, ...]) -> Appointment:
    summary = " · ".join(remarks)
    return Appointment(
        key=key, start=date, end=None, summary=summary, location="", description=remarks, busy=False
    )


def _minutes(periods: Sequence[Period], item: Item) -> tuple[int, int]:
    bells = _bells(periods, item.period + max(item.duration - 1, 1))
    if item.duration:
        own = bells[item.period - 1 :][: item.duration]
        return own[0][0], max(end for _, end in own)
    following = bells[item.period][0]
    start = bells[item.period - 1][1] if item.period else following - _BREAK
    return start, following if following > start else start + _BREAK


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
