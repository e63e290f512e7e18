"""Telling what becomes of each published change: it is kept, changed or released."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence

from rooster_client.messages import Affected
from rooster_daemon.ops import views
from rooster_daemon.ops.parts import Part
from rooster_daemon.ops.rebasing.changes import Change
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.state import SHORTENED
from rooster_daemon.record.week import Week
from rooster_school.language import tr, trn
from rooster_school.model import Lesson


def fate(change: Change, then: DatedRecord, twin: Lesson | None, lost: bool) -> Affected:
    """`twin` is the lesson in the base of its date, if that has it and was altered."""
    week, said = then.week(change.date), {"date": change.date, "change": change.text}
    id = change.lesson.id if twin is None else twin.id
    if lost:
        text = _no_longer_fits(change) if week else tr("{date}: no school any more: {change}", **said)
        return Affected(date=change.date, lesson=id, fate="released", text=text)
    if change.has_begun or (
        week and twin and _looks(week, week.lesson(id)) == _looks(change.week, change.lesson)
    ):
        return Affected(date=change.date, lesson=id, fate="kept", text=tr("{date}: kept: {change}", **said))
    if (
        week is None
        or twin is None
        or id not in week.published
        or week.base.day_of(week.lesson(id)) != week.day(change.date)
    ):
        text = tr("{date}: no longer needed: {change}", **said)
        return Affected(date=change.date, lesson=id, fate="released", text=text)
    text = tr("{date}: {change} Now: {now}", now=views.say_change(week, week.lesson(id)), **said)
    return Affected(date=change.date, lesson=id, fate="changed", text=text)


def newly_cancelled(then: DatedRecord, part: Part, were_off: Collection[str]) -> Iterator[Affected]:
    """By an absence on record, by a shortened day, or for want of a place."""
    for week, days in then.weeks(part.dates):
        for lesson in week.published.values():
            day, is_news = week.base.day_of(lesson), lesson.cancelled and lesson.id not in were_off
            if is_news and day is not None and day in days and lesson.slots[0] >= part.problem.begun:
                date = week.dates[day]
                yield Affected(date=date, lesson=lesson.id, fate="changed", text=_why_off(week, lesson, date))


def misfits(
    old: DatedRecord,
    then: DatedRecord,
    altered: Collection[dt.date],
    lost: Sequence[Change],
    cancelled: Sequence[Affected],
) -> tuple[str, ...]:
    """What someone has to look at again."""
    closed = [
        date for date in altered if date in old.state.sheets and old.locate(date) and not then.locate(date)
    ]
    found = [(date, _no_school(date, len(old.state.sheets[date].lessons))) for date in closed]
    found += [(change.date, _no_longer_fits(change)) for change in lost if change.date not in closed]
    for row in cancelled:
        week = then.week(row.date) if row.date else None
        was = old.week(row.date) if row.date else None
        was_changed = was is not None and row.lesson in was.published
        if row.date and week and (was_changed or SHORTENED not in week.causes.get(row.lesson or "", ())):
            found.append((row.date, row.text))
    return tuple(text for _, text in sorted(found, key=lambda pair: pair[0]))


def _no_school(date: dt.date, count: int) -> str:
    return trn(
        "{date}: no school any more, which ends {n} change.",
        "{date}: no school any more, which ends {n} changes.",
        count,
        date=date,
    )


def _no_longer_fits(change: Change) -> str:
    return tr("{date}: no longer fits: {change}", date=change.date, change=change.text)


def _why_off(week: Week, lesson: Lesson, date: dt.date) -> str:
    said = {"date": date, "change": views.say_change(week, lesson)}
    if SHORTENED in week.causes.get(lesson.id, ()):
        return tr("{date}: the day is shortened: {change}", **said)
    if lesson.dropped:
        return tr("{date}: not held this week: {change}", **said)
    return tr("{date}: not yet repaired: {change}", **said)


def _looks(week: Week, lesson: Lesson) -> object:
    """What pupils were told."""
    view = views.view(week, lesson)
    period = week.base.school.grid.days[view.day - 1].periods[view.period - 1]
    return view.date, period.label, view.cancelled, () if view.cancelled else (view.rooms, view.teachers)
