"""What committing a proposal would write, worked out against the record as it is now."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace

from msgspec import structs

from rooster_client.messages import Absence, Entry
from rooster_daemon.ops import choices, parts, standing
from rooster_daemon.ops.context import OpContext
from rooster_daemon.ops.day.entries import ending_with
from rooster_daemon.ops.proposals import Intent, Proposal, WeekChanges, new_name
from rooster_daemon.ops.rebasing import settling as rebasing
from rooster_daemon.ops.rebasing.settling import Settled
from rooster_daemon.ops.steps import Steps
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.state import ASKED, SHORTENED, Delta, Sheet
from rooster_daemon.record.week import Week
from rooster_daemon.refusal import RefusalError
from rooster_school.adjustment.requests import Absent, Change, Cover, Hold, Note, Supply
from rooster_school.day.parts import as_published
from rooster_school.language import tr
from rooster_school.model import Lesson


def settle(context: OpContext, proposal: Proposal) -> Steps[Settled]:
    intent = proposal.intent
    _check_fresh(context, intent)
    if intent.dates:
        return Settled(_on_dates(context.record, proposal))
    if proposal.loaded is not None:
        return (yield from rebasing.loaded(context, proposal.loaded, intent))
    if proposal.calendar is not None:
        return (yield from rebasing.with_calendar(context, proposal.calendar))
    if not proposal.changes:
        return (yield from rebasing.withdrawn(context, intent.load))
    return (yield from rebasing.revised(context, proposal.changes[0].lessons, intent))


def as_if(context: OpContext, proposal: str | None) -> Steps[DatedRecord]:
    """The record as it would be with that proposal committed."""
    record = context.record
    if proposal is None or ((event := context.store.committed(proposal)) and not event.undone):
        return record
    settled = yield from settle(context, context.proposals.find(proposal))
    return replace(record.after(settled.delta), proposed=settled.base)


def check_not_begun(record: DatedRecord, week: Week, lessons: Iterable[Lesson], advice: str) -> None:
    begun = record.begun(week)
    for lesson in lessons:
        before, after = (
            [as_published(x, slot) for slot in x.slots if slot < begun]
            for x in (week.lesson(lesson.id), lesson)
        )
        if before != after:
            label = week.base.school.grid.label(min(period.slots[0] for period in (*before, *after)))
            text = tr("That would change {when}, which has begun; {advice}.", when=label, advice=advice)
            raise RefusalError("begun", text)


def _check_fresh(context: OpContext, intent: Intent) -> None:
    if intent.revision == context.store.state.revision:
        return
    for event in context.store.events(intent.revision):
        if event.kind == "erase" and intent.amended is None:  # only an amendment holds an old reason
            continue
        if not event.dates or not set(event.dates).isdisjoint(intent.dates):
            if event.by:
                cause = tr("Revision {revision} by {who} came first.", revision=event.revision, who=event.by)
            else:
                cause = tr("Revision {revision} came first.", revision=event.revision)
            raise RefusalError("stale", f"{tr('The proposal is stale: ask again.')} {cause} {event.text}")


def _on_dates(record: DatedRecord, proposal: Proposal) -> Delta:
    intent = proposal.intent
    absences = _absences(record, intent)
    rules = standing.added(record, intent, record.base_for(intent.first or intent.dates[0]))
    added = proposal.entries.named(record.state.revision)
    entries: dict[str, Entry | None] = dict.fromkeys(proposal.entries.lapsed) | {x.id: x for x in added}
    if intent.amended_entry is not None:
        entries[intent.amended_entry[0].id] = intent.amended_entry[1]
    if intent.amended is not None:
        entries.update(ending_with(record.state.after(Delta(absences=absences)), intent.amended[0]))
    origins = (
        rules.origins | intent.origins | {entry.id: record.base_for(entry.first).source for entry in added}
    )
    delta = structs.replace(rules, absences=absences, origins=origins, entries=entries)
    then, sheets = record.after(delta), dict[dt.date, Sheet | None]()
    for changes in proposal.changes:
        if week := then.week(changes.dates[0]):
            lessons = [lesson for lesson in changes.lessons if lesson.id not in proposal.entries.corrected]
            check_not_begun(then, week, lessons, tr("ask again"))
            own = _sheets(record, week, changes, _causes(then, intent, changes, added), intent.afresh)
            sheets |= own
            then = then.after(Delta(sheets=own))
    return structs.replace(delta, sheets={d: s for d, s in sheets.items() if s != record.state.sheets.get(d)})


def _sheets(
    record: DatedRecord, week: Week, changes: WeekChanges, sake: tuple[str, ...], afresh: bool
) -> dict[dt.date, Sheet | None]:
    """Those that the changes alter, as they become."""
    days = {day for day, date in week.dates.items() if date in changes.dates}
    lessons = week.published | {lesson.id: lesson for lesson in changes.lessons}
    new = choices.made(changes.requests)
    chosen, causes = choices.after(week, changes.lessons, new), dict(week.causes)
    for id, lesson in lessons.items():
        if afresh and week.days_of(lesson) <= days and SHORTENED not in causes.get(id, ()):
            causes[id] = sake
    for id in week.chosen if afresh else ():
        if week.days_of(week.lesson(id)) <= days:
            chosen[id] = new.get(id, ())
    for lesson in changes.lessons:
        known = () if afresh else parts.causes_of(record, week, week.lesson(lesson.id))
        is_by_hand = set(new.get(lesson.id, ())) & {"time", "room", "dropped"}
        added = () if is_by_hand and sake == (ASKED,) else sake  # `chosen` says more exactly what was asked
        causes[lesson.id] = tuple(
            c for c in dict.fromkeys((*known, *added)) if c != SHORTENED or lesson.dropped
        )
        days.update(day for day in week.days_of(lesson) | week.days_of(week.lesson(lesson.id)) if day)
    sheets = {}
    for day in days & week.dates.keys():
        sheet = week.sheet(day, lessons.values(), chosen, causes)
        if sheet is not None and changes.unrepaired is not None and week.dates[day] in changes.dates:
            sheet = structs.replace(sheet, unrepaired=changes.unrepaired)
        sheets[week.dates[day]] = sheet
    return sheets


def _causes(record: DatedRecord, intent: Intent, changes: WeekChanges, added: list[Entry]) -> tuple[str, ...]:
    """For whose sake these changes are made. A repair that names nobody is for all who are away."""
    away = record.state.absences_between(changes.dates[0], changes.dates[-1])
    requests = changes.requests
    if intent.amended is not None:
        old, new = intent.amended
        has_grown = new is not None and not old.first <= changes.dates[0] <= old.last
        return (old.id,) if has_grown else tuple(dict.fromkeys([old.id, *(absence.id for absence in away)]))
    if intent.amended_entry is not None:
        return (intent.amended_entry[0].id, *(absence.id for absence in away))
    if any(isinstance(request, Change) for request in requests):
        return (ASKED,)
    reported = {request.who for request in requests if isinstance(request, Absent)}
    arranged = [entry.id for entry in added if not isinstance(entry.request, Note | Supply)]
    if (reported or arranged) and not intent.afresh:
        return (*(absence.id for absence in away if absence.who in reported), *arranged)
    if away and all(isinstance(request, Absent | Cover | Hold) for request in requests):
        return tuple(absence.id for absence in away)
    return (ASKED,)


def _absences(record: DatedRecord, intent: Intent) -> dict[str, Absence | None]:
    """One that is on record already is not recorded twice."""
    if intent.amended is not None:
        return {intent.amended[0].id: intent.amended[1]}
    first, last = intent.first or intent.dates[0], intent.last or intent.dates[-1]
    known = {
        (a.who, record.absent_periods(a, record.base_for(first))): a
        for a in record.state.absences_between(first, last)
        if a.first <= first <= last <= a.last
    }
    new: dict[str, Absence | None] = {}
    for request in intent.requests:
        if isinstance(request, Absent):
            periods = request.periods and tuple(sorted(set(request.periods)))
            fresh = Absence(
                id=new_name("a", record.state.revision, len(new)),
                who=request.who,
                first=first,
                last=last,
                periods=periods,
            )
            absence = known.setdefault((request.who, periods), fresh)
            if absence is fresh or request.reason:
                new[absence.id] = structs.replace(absence, reason=request.reason)
    return new
