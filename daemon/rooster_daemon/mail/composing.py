"""The letters about one revision: each teacher's days before it, held against the same days after it."""

import datetime as dt
import uuid
from collections import defaultdict
from collections.abc import Generator

from rooster_client import messages as m
from rooster_client.publishing import letters
from rooster_client.publishing.days import PublishedDay, as_held, published_day
from rooster_client.publishing.wording import Wording
from rooster_daemon.ops import absences, calendar, reading
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.record.dates import shifted, span
from rooster_daemon.record.eras import era_on, stretches
from rooster_daemon.record.outbox import Letter, Untold
from rooster_daemon.record.state import State
from rooster_school.errors import InputError
from rooster_school.language import catalogue, speaking

LOOK_AHEAD = 14  # days that are compared, of a change without an end: a new base, calendar or duty
_READER = Caller(may_write=False)  # is given no reason for an absence


def compose(before: OpContext, after: OpContext, untold: Untold) -> Generator[None, None, list[Letter]]:
    """It yields after each date, so that the daemon can answer in between."""
    old, new = before.record.state, after.record.state
    readers = [who for who, teacher in new.settings.teachers.items() if teacher.email]
    if not (readers and old.eras and new.eras):
        return []
    news: dict[str, list[letters.DayNews]] = defaultdict(list)
    for date in _dates(old, new, untold, after.record.now().date()):
        then, now = _published(before, date), _published(after, date)
        for who in readers:
            with speaking(_language(new, who)):
                if found := letters.news(then, now, who):
                    news[who].append(found)
        yield
    written = []
    for who, days in news.items():
        with speaking(_language(new, who)):
            text = letters.about_changes(days, is_undo=untold.is_undo)
        written.append(_letter(after, who, days[0].name, text, days[-1].date))
    return written


def trial(context: OpContext, who: str) -> Letter:
    school = reading.school(context, m.GetSchool(v=m.VERSION), _READER)
    with speaking(_language(context.record.state, who)):
        return _letter(context, who, Wording(school).names([who]), letters.trial(), school.today)


def _letter(context: OpContext, who: str, name: str, text: letters.Text, last: dt.date) -> Letter:
    record = context.record
    return Letter(
        id=uuid.uuid4().hex,
        who=who,
        name=name,
        school=record.state.settings.name or record.current.school.name,
        subject=text.subject,
        body=text.body,
        written=record.now().astimezone(record.zone),
        last=last,
    )


def _language(state: State, who: str) -> str | None:
    """English, if the school's own catalogue has gone since it was chosen."""
    language = state.settings.teachers[who].language or state.settings.language
    try:
        return catalogue(language).language if language else None
    except InputError:
        return None


def _dates(old: State, new: State, untold: Untold, today: dt.date) -> list[dt.date]:
    """Those from today on that may have changed."""
    dates, starts = {*untold.dates, *untold.inverse.sheets}, []
    if old.eras != new.eras:
        firsts = sorted({max(x.first, today) for x in (*stretches(old.eras), *stretches(new.eras))})
        starts += [d for d in firsts if era_on(old.eras, d) != era_on(new.eras, d)][:1]
    if old.calendar != new.calendar or old.settings.break_duties != new.settings.break_duties:
        starts.append(today)
        dates.update(day.date for day in set(old.calendar.days) ^ set(new.calendar.days))
        for holiday in set(old.calendar.holidays) ^ set(new.calendar.holidays):
            dates.update(span(holiday.first, min(holiday.last, shifted(holiday.first, LOOK_AHEAD - 1))))
    for start in starts:
        dates.update(span(start, shifted(start, LOOK_AHEAD - 1)))
    return sorted(date for date in dates if date >= today)


def _published(context: OpContext, date: dt.date) -> PublishedDay:
    school = reading.school(context, m.GetSchool(v=m.VERSION, date=date), _READER)
    away = absences.absences(context, m.GetAbsences(v=m.VERSION, first=date, last=date), _READER)
    special = context.record.special.get(date)
    if special is not None:
        special = as_held(
            special, calendar.dates(context, m.GetDates(v=m.VERSION, first=date), _READER).dates[0]
        )
    try:
        next(reading.timetable(context, m.GetTimetable(v=m.VERSION, date=date), _READER))
    except StopIteration as done:
        return published_day(date, Wording(school), done.value, away, special)
    raise AssertionError("only a proposal's timetable needs a worker")
