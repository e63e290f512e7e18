"""What a mail says to a teacher whose days have changed. Its words are those of their phone page."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from rooster_client.publishing.agenda import Item, agenda, notes
from rooster_client.publishing.days import PublishedDay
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
    old, new = agenda(before, who), agenda(after, who)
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
    """They are compared by what they say, since a new base has new ids for the same lessons."""
    said_before, said_now = set(map(_gist, old)), set(map(_gist, new))
    fresh = [item for item in new if _gist(item) not in said_before]
    earlier = {item.id: item for item in old if _gist(item) not in said_now}
    found = []
    for item in fresh:
        was = earlier.pop(item.id, None)
        if was and not was.is_news and not item.is_news:
            earlier[item.id], was = was, None  # the base has changed: its old place is told as well
        if item.change or item.state == "event":
            found.append((item, item.change))
        elif was is None:
            found.append((item, tr("new")))
        else:
            found.append((item, "" if item.note else tr("as usual again")))
    for item in earlier.values():
        if item.state != "off":
            gone = (
                tr("cover no longer needed") if item.state == "cover" else tr("no longer on your timetable")
            )
            found.append((replace(item, note=""), gone))
    found.sort(key=lambda pair: (pair[0].period, not pair[0].duration))
    return [_line(item, change) for item, change in found]


def _gist(item: Item) -> tuple[str, ...]:
    """Without the times: new bells for every day are no news of this one."""
    return item.when, item.subject, item.facts, item.state, item.change, item.note


def _line(item: Item, change: str) -> str:
    when = tr("period {period}", period=item.when) if item.duration else item.when
    if item.times:
        when = item.times if ":" in item.when else f"{when} ({item.times})"
    what = " · ".join(filter(None, (item.subject, item.facts)))
    remark = "; ".join(filter(None, (change, item.note)))
    return f"{when}, {what}: {remark}" if remark else f"{when}, {what}"
