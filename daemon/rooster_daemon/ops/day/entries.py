"""What an answer adds to the record's entries and takes from them, and how they are listed."""

import contextlib
import datetime as dt
from collections.abc import Iterator, Sequence

from msgspec import structs

from rooster_client.messages import Absence, Entry
from rooster_daemon.ops.day.recorded import entries_between
from rooster_daemon.ops.proposals import EntryChanges, Intent
from rooster_daemon.ops.solving import Solved
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.matching import requests_in
from rooster_daemon.record.state import State
from rooster_school.adjustment.answer import DayReport
from rooster_school.adjustment.requests import Replace
from rooster_school.adjustment.sentences import say_request
from rooster_school.language import speaking, spoken


def proposed(record: DatedRecord, intent: Intent, solved: Sequence[Solved]) -> EntryChanges:
    """A request about a lesson becomes an entry for each date, and any other one entry for all of them."""
    added: dict[object, Entry] = {}
    lapsed: list[str] = []
    corrected: list[str] = []
    for each in solved:
        report, week = each.answer.day or DayReport(), each.part.week
        lapsed += report.lapsed
        corrected += report.corrected
        for new in report.added if intent.amended_entry is None else (x for x in report.added if not x.id):
            date, lesson = week.dates[new.day], getattr(new.request, "lesson", None)
            first, last = (date, date) if lesson else (intent.first or date, intent.last or date)
            with speaking(None):
                text = say_request(week.base.school, new.request)
            entry = Entry(
                id="",
                text=text,
                request=new.request,
                first=first,
                last=last,
                objections=new.objections,
                for_absence=new.for_absence,
                correction=lesson in report.corrected,
            )
            added.setdefault((new.id or new.request, first), entry)
    known = {(e.request, e.first, e.last) for e in record.state.entries.values() if e.id not in lapsed}
    fresh = (entry for entry in added.values() if (entry.request, entry.first, entry.last) not in known)
    overruled = (text for each in solved if each.answer.day for text in each.answer.day.overruled)
    return EntryChanges(tuple(fresh), tuple(lapsed), tuple(corrected), tuple(dict.fromkeys(overruled)))


def as_shown(record: DatedRecord, entry: Entry) -> Entry:
    """The record has its text in English."""
    if spoken() != "en":
        with contextlib.suppress(LookupError):
            school = record.origin(entry.id, entry.first).school
            return structs.replace(entry, text=say_request(school, entry.request))
    return entry


def listed(record: DatedRecord, first: dt.date, last: dt.date) -> tuple[Entry, ...]:
    """With the ids and periods of the first of each entry's dates that was asked for."""
    shown = []
    for entry in sorted(entries_between(record.state, first, last), key=lambda entry: entry.first):
        origin, base = record.origin(entry.id, entry.first), record.base_for(max(first, entry.first))
        request = next(iter(requests_in(origin, base, entry.request)), entry.request)
        shown.append(structs.replace(as_shown(record, entry), request=request))
    return tuple(shown)


def ending_with(state: State, old: Absence) -> Iterator[tuple[str, Entry | None]]:
    """The replacements that were made for that absence, cut to the dates that `state` still has it on."""
    for entry in entries_between(state, old.first, old.last):
        if isinstance(entry.request, Replace) and entry.for_absence and entry.request.who == old.who:
            left = [a for a in state.absences_between(entry.first, entry.last) if a.who == old.who]
            if not left:
                yield entry.id, None
                continue
            first, last = min(a.first for a in left), max(a.last for a in left)
            if entry.first < first or last < entry.last:
                first, last = max(first, entry.first), min(last, entry.last)
                yield entry.id, structs.replace(entry, first=first, last=last)
