"""One teacher's or class's week as a page for a phone, with the changes marked."""

import datetime as dt
from collections.abc import Callable, Sequence

from msgspec import Struct

from rooster_client.publishing import clock
from rooster_client.publishing.agenda import Item, agenda, notes
from rooster_client.publishing.calendars import may_lag
from rooster_client.publishing.days import Publication, PublishedDay
from rooster_client.publishing.special import announcements
from rooster_client.publishing.wording import DASH
from rooster_school.errors import InputError, UnknownNameError
from rooster_school.language import tr
from rooster_school.language.dates import short_date
from rooster_school.publish.page import Link, render

WEEK = dt.timedelta(7)
BACK, AHEAD = WEEK, 10 * WEEK  # far enough to see past the summer holidays


class _Day(Struct, frozen=True, kw_only=True):
    heading: str
    outline: str  # from when to when the reader is busy
    today: bool
    open: bool
    news: int
    remarks: Sequence[str]
    rows: Sequence[Sequence[Item]]  # unchanged lessons that run side by side share one


def own_week(
    publication: Publication,
    who: str,
    today: dt.date,
    date: dt.date | None,
    address: Callable[[dt.date | None], str],
    calendar: str,
) -> bytes:
    """The week of `date`, or else of the next school day. `address` gives this page for a date."""
    if date and not today - BACK - WEEK <= date <= today + AHEAD + WEEK:
        raise InputError(tr("This page shows only the weeks around today."))
    coming = (day.date for day in publication.days(today, today + AHEAD) if day.is_school_day)
    chosen = date or next(coming, None) or today
    days = publication.week(chosen)
    if date is None and days and days[-1].date == today and (following := next(coming, None)):
        days.append(publication.day(following))  # on a Friday, Monday matters
    known = next((day for day in (*days, publication.day(chosen)) if who in day.words.resource), None)
    if known is None:
        raise UnknownNameError(tr("This name is not in the timetable of that week."))
    links = [
        Link(text, address(other))
        for text, other in ((tr("Previous week"), chosen - WEEK), (tr("Next week"), chosen + WEEK))
        if today - BACK <= other <= today + AHEAD
    ]
    if date:
        links.insert(0, Link(tr("Today"), address(None)))
    return render(
        "own_week.html",
        title=known.words.names([who]),
        school=known.school.name,
        as_of=tr("as of {time}", time=f"{clock.now(known.school):%H:%M}"),
        days=[_day(day, day.date, who, today, chosen) for day in days if day.date],
        links=links,
        calendar=calendar,
        may_lag=may_lag(),
    )


def _day(day: PublishedDay, date: dt.date, who: str, today: dt.date, chosen: dt.date) -> _Day:
    items, remarks = agenda(day, who), (*announcements(day), *notes(day, who))
    news = sum(item.is_news for item in items) + len(remarks)
    return _Day(
        heading=short_date(date),
        outline=_outline(day, [item for item in items if item.state != "off" and item.duration]),
        today=date == today,
        open=date == chosen or (date >= today and news > 0),
        news=news,
        remarks=remarks,
        rows=_rows(items),
    )


def _rows(items: Sequence[Item]) -> list[list[Item]]:
    rows: dict[tuple[str, str], list[Item]] = {}
    for item in items:
        rows.setdefault((item.when, item.id if item.is_news else ""), []).append(item)
    return sorted(rows.values(), key=lambda row: (row[0].period, not row[0].duration, not row[0].is_news))


def _outline(day: PublishedDay, held: Sequence[Item]) -> str:
    if not held:
        return tr("no lessons")
    if any(item.is_all_day for item in held):
        return tr("all day")
    first, end = held[0].period, max(item.period + item.duration for item in held)
    number = day.timetable.day or 0
    times = day.words.times(number, first, end - first)
    return (
        times
        if DASH in times
        else tr("period {period}", period=day.words.periods(number, first, end - first))
    )
