"""What committing a proposal would write, worked out against the record as it is now."""

import datetime as dt
from collections.abc import Iterable

from msgspec import Struct, structs

from rooster_client.messages import Absence, StandingRule
from rooster_daemon.ops import parts
from rooster_daemon.ops.carrying import carry_over
from rooster_daemon.ops.context import OpContext
from rooster_daemon.ops.proposals import Intent, Proposal, new_id
from rooster_daemon.ops.steps import Steps
from rooster_daemon.ops.views import say_date
from rooster_daemon.record.base import Base
from rooster_daemon.record.dated import DatedRecord, Week
from rooster_daemon.record.state import Delta, Era, Sheet, spliced
from rooster_daemon.refusal import RefusalError
from rooster_school.adjustment.requests import Absent, Block, Cover, Fix, Hold
from rooster_school.adjustment.sentences import say_request
from rooster_school.language import speaking, tr
from rooster_school.model import Lesson, School


class Settled(Struct, frozen=True):
    delta: Delta
    misfits: tuple[str, ...] = ()
    base: Base | None = None  # a new one, which the store finds only while this is held
    applies_from: dt.date | None = None


def settle(context: OpContext, proposal: Proposal) -> Steps[Settled]:
    record, intent = context.record, proposal.intent
    _check_fresh(context, intent)
    if intent.dates:
        return Settled(_on_dates(record, proposal))
    if proposal.loaded is not None:
        return (yield from _loaded(context, proposal.loaded, intent.first))
    standing = Delta(standing=_standing(record, intent, record.newest.school))
    lessons = proposal.changes[0][1]
    if not lessons:
        return Settled(standing)
    first = max(record.first_open(), record.state.eras[-1].first)
    return (yield from _new_base(context, record.newest.revised(new_id(), lessons), first, standing))


def as_if(context: OpContext, proposal: str | None) -> Steps[DatedRecord]:
    """The record as it would be with that proposal committed."""
    record = context.record
    if proposal is None or ((event := context.store.committed(proposal)) and not event.undone):
        return record
    settled = yield from settle(context, context.proposals.find(proposal))
    then = record.after(settled.delta)
    _ = then.newest  # so that it holds on to a base that is only proposed
    return then


def check_not_begun(record: DatedRecord, week: Week, lessons: Iterable[Lesson], advice: str) -> None:
    begun = record.begun(week)
    for lesson in lessons:
        slots = [x.slot for x in (lesson, week.lesson(lesson.id)) if x.slot is not None]
        if lesson != week.lesson(lesson.id) and min(slots, default=begun) < begun:
            label = week.base.school.grid.label(min(slots))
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
    intent, school = proposal.intent, record.newest.school
    wanted = not all(isinstance(request, Absent | Cover | Hold) for request in intent.requests)
    sheets: dict[dt.date, Sheet | None] = {}
    for date, lessons in proposal.changes:
        if date is not None and (week := record.after(Delta(sheets=sheets)).week(date)):
            check_not_begun(record, week, lessons, tr("ask again"))
            sheets |= week.sheets_after(lessons, wanted)
            school = week.base.school
    return Delta(
        sheets=sheets, absences=_absences(record, intent), standing=_standing(record, intent, school)
    )


def _absences(record: DatedRecord, intent: Intent) -> dict[str, Absence | None]:
    """One that is on record already is not recorded twice."""
    if intent.amended is not None:
        return {intent.amended[0].id: intent.amended[1]}
    first, last = intent.first or intent.dates[0], intent.last or intent.dates[-1]
    known = {
        (a.who, a.periods): a
        for a in record.state.absences_between(first, last)
        if a.first <= first <= last <= a.last
    }
    new: dict[str, Absence | None] = {}
    for request in intent.requests:
        if isinstance(request, Absent):
            periods = request.periods and tuple(sorted(set(request.periods)))
            fresh = Absence(
                id=_name("a", record, len(new)), who=request.who, first=first, last=last, periods=periods
            )
            absence = known.setdefault((request.who, periods), fresh)
            if absence is fresh or request.reason:
                new[absence.id] = structs.replace(absence, reason=request.reason)
    return new


def _standing(record: DatedRecord, intent: Intent, school: School) -> dict[str, StandingRule | None]:
    known = {(rule.request, rule.dates) for rule in record.state.standing.values()}
    rules: dict[str, StandingRule | None] = {}
    for request in dict.fromkeys(intent.requests):
        if isinstance(request, Block | Fix) and (request, intent.dates) not in known:
            id = _name("s", record, len(rules))
            with speaking(None):  # the record is in English
                text = say_request(school, request)
            rules[id] = StandingRule(id=id, text=text, request=request, dates=intent.dates)
    return rules


def _name(letter: str, record: DatedRecord, count: int) -> str:
    """Short enough to type, and never reused: a12, a12.2 and a12.3 came with revision 12."""
    return f"{letter}{record.state.revision + 1}" + (f".{count + 1}" if count else "")


def _loaded(context: OpContext, base: Base, first: dt.date | None) -> Steps[Settled]:
    record = context.record
    earliest = record.first_open() if record.state.eras else dt.date.min
    if first is not None and first < earliest:
        raise RefusalError(
            "begun",
            tr("A new base never rewrites the past: it can apply from {date} on.", date=say_date(earliest)),
        )
    settled = yield from _new_base(context, base, first or earliest, Delta())
    state, school = record.state, base.school
    strangers = [
        tr("Absence {id} is of {who}, whom the new base does not have.", id=absence.id, who=absence.who)
        for absence in state.absences_between(first or earliest, dt.date.max)
        if absence.who not in school.kind
    ]
    idle_rules = [
        tr(
            "Standing rule {id} names something that the new base does not have: {rule}",
            id=rule.id,
            rule=rule.text,
        )
        for rule in state.standing.values()
        if not parts.fits(school, rule.request)
        and max(rule.dates, default=dt.date.max) >= (first or earliest)
    ]
    return structs.replace(settled, misfits=(*settled.misfits, *strangers, *idle_rules))


def _new_base(context: OpContext, base: Base, first: dt.date, delta: Delta) -> Steps[Settled]:
    record = context.record
    context.store.lend(base)
    eras = spliced(record.state.eras, (Era(first, base.id),), first)
    carried = yield from carry_over(record, structs.replace(delta, eras=eras), first, context.policy())
    return Settled(carried.delta, carried.misfits, base, None if first == dt.date.min else first)
