"""What a mail says to a teacher whose days have changed. Its words are those of their phone page."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from rooster_client.publishing.agenda import Item, agenda, notes
from rooster_client.publishing.days import PublishedDay
from rooster_client.publishing.runs import by_period, joined
from rooster_client.publishing.special import announcements
from rooster_school.language import tr, trn
from rooster_school.language.dates import long_date, short_date

DATES_IN_FULL = 5  # keeps the message short when a long absence or a new base changes many


class Text(NamedTuple):
    subject: str
    body: str


class DayNews(NamedTuple):
    date: dt.date
    name: str  # the reader's
    lines: list[str]


def news(before: PublishedDay, after: PublishedDay, who: str) -> DayNews | None:
    """How one date has changed for this reader, if it has."""
    old, new = (list(by_period(day, agenda(day, who))) for day in (before, after))
    was, now = _remarks(before, who, bool(old or new)), _remarks(after, who, bool(old or new))
    lines = [remark for remark in now if remark not in was]
    if old and not after.is_school_day:
        lines.append(tr("There is no school on this date."))
    else:
        lines += [tr("No longer applies: {text}", text=remark) for remark in was if remark not in now]
        lines += _changed_items(old, new)
    if not lines or after.date is None:
        return None
    return DayNews(after.date, (after if who in after.words.resource else before).words.names([who]), lines)


def about_changes(days: Sequence[DayNews], *, is_undo: bool) -> Text:
    first, last = short_date(days[0].date), short_date(days[-1].date)
    dates = tr("{first} to {last}", first=first, last=last) if days[1:] else first
    if is_undo:
        subject = tr("Change undone: {dates}", dates=dates)
        opening = tr("A change to your timetable has been undone.")
    else:
        subject, opening = tr("Timetable change: {dates}", dates=dates), tr("Your timetable has changed.")
    parts = [opening]
    for day in days[:DATES_IN_FULL]:
        parts.append("\n".join((long_date(day.date), *(f"- {line}" for line in day.lines))))
    if more := len(days[DATES_IN_FULL:]):
        parts.append(
            trn(
                "{n} more day has changed: see the timetable's page.",
                "{n} more days have changed: see the timetable's page.",
                more,
            )
        )
    return Text(subject, "\n\n".join(parts) + "\n")


def trial() -> Text:
    return Text(tr("Test message"), tr("Changes to your timetable will come to this address.") + "\n")


def _remarks(day: PublishedDay, who: str, is_in: bool) -> list[str]:
    """What is for the whole school does not concern someone on their day off."""
    return [*(announcements(day) if is_in else ()), *notes(day, who)]


def _changed_items(old: Sequence[Item], new: Sequence[Item]) -> list[str]:
    """Period by period, since a double may be split.

    They are compared by what they say, since a new base has new ids for the same lessons, and without
    their times, since new bells for every day are no news of this one.
    """
    said_before, said_now = {(x.when, x.gist) for x in old}, {(x.when, x.gist) for x in new}
    fresh = [item for item in new if (item.when, item.gist) not in said_before]
    gone = [item for item in old if (item.when, item.gist) not in said_now]
    told = [replace(item, change=item.change or _why_here(item, gone)) for item in fresh]
    for item in gone:
        if item.state != "off" and not any(_succeeds(other, item) for other in fresh):
            told.append(replace(item, change=_why_gone(item, fresh), note=""))
    told.sort(key=lambda item: (not item.is_all_day, item.period, not item.duration))
    return [_line(item) for item in joined(told)]


def _succeeds(new: Item, old: Item) -> bool:
    """Whether `new` tells what has become of `old`. A lesson that a new base moves is told in both places."""
    if new.lesson is None or old.lesson is None:
        return new.id == old.id
    if old.lesson.mark == "standby" and new.state == "cover":
        return new.period == old.period
    has_moved = "moved" in (*new.lesson.marks, *old.lesson.marks)
    is_the_same = new.lesson.source == old.lesson.source and (has_moved or new.period == old.period)
    return is_the_same and (new.is_news or old.is_news)


def _why_here(item: Item, gone: Sequence[Item]) -> str:
    if item.is_news:
        return ""
    is_back = any(x.is_news and (_succeeds(item, x) or item.period in x.periods) for x in gone)
    return tr("as usual again") if is_back else tr("new")


def _why_gone(item: Item, fresh: Sequence[Item]) -> str:
    if item.state == "cover":
        return tr("cover no longer needed")
    events = (x for x in fresh if x.state == "event" and item.period in x.periods)
    if item.state != "event" and (event := next(events, None)):
        return tr("gives way to {event}", event=event.subject)
    is_called_off = item.state == "event" or (item.lesson and item.lesson.mark == "standby")
    return tr("cancelled") if is_called_off else tr("no longer on your timetable")


def _line(item: Item) -> str:
    when = item.when if item.is_all_day else item.when_in_full or tr("period {period}", period=item.when)
    if item.times:
        when = item.times if ":" in item.when else f"{when} ({item.times})"
    what = " · ".join(filter(None, (item.subject, item.facts)))
    remark = "; ".join(filter(None, (item.change, item.note)))
    return f"{when}, {what}: {remark}" if remark else f"{when}, {what}"
