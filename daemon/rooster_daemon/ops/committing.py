"""The ops that write a revision: commit, undo and lift."""

import datetime as dt

from msgspec import structs

from rooster_client import messages as m
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.ops.day.entries import as_shown
from rooster_daemon.ops.proposals import Intent, Proposal
from rooster_daemon.ops.reading import say_standing
from rooster_daemon.ops.rebasing.settling import Settled
from rooster_daemon.ops.settling import check_not_begun, settle
from rooster_daemon.ops.standing import say_asked
from rooster_daemon.ops.steps import Steps
from rooster_daemon.ops.views import say_dates
from rooster_daemon.record.base import Base
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.dates import shifted
from rooster_daemon.record.eras import spliced
from rooster_daemon.record.matching import periods_of
from rooster_daemon.record.state import Delta, Sheet
from rooster_daemon.refusal import RefusalError
from rooster_school.adjustment.requests import AnyRequest, Swap
from rooster_school.language import tr, trn
from rooster_school.model import School
from rooster_school.names import unknown
from rooster_school.words import lesson_name, listed


def commit(context: OpContext, message: m.Commit, caller: Caller) -> Steps[m.RevisionReply]:
    by = caller.signed(message.by)
    while True:  # until no other commit came in while a worker carried the dates over
        if event := context.store.committed(message.proposal):
            if event.undone:
                raise RefusalError(
                    "stale",
                    tr(
                        "That proposal became revision {revision}, which was undone; ask again.",
                        revision=event.revision,
                    ),
                )
            return m.RevisionReply(revision=event.revision, misfits=event.misfits)
        record, proposal = context.record, context.proposals.find(message.proposal)
        settled = yield from settle(context, proposal)
        if context.record is record:
            break
    event = publish(context, proposal, settled, by, message.proposal)
    context.proposals.discard(message.proposal)
    return m.RevisionReply(revision=event.revision, **settled.consequences())


def publish(
    context: OpContext, proposal: Proposal, settled: Settled, by: str | None, id: str | None = None
) -> m.Event:
    intent, record = proposal.intent, context.record
    return context.write(
        settled.delta,
        kind=intent.kind,
        say=lambda: _say(record, proposal, settled),
        by=by,
        dates=tuple(sorted({*intent.dates, *settled.delta.sheets})) if intent.dates else (),
        misfits=settled.misfits,
        proposal=id,
        week_policy=intent.policy if intent.policy and intent.load == record.load_on(None) else None,
    )


def undo(context: OpContext, message: m.Undo, caller: Caller) -> m.RevisionReply:
    record, last = context.record, context.store.last_in_force()
    if message.revision not in (None, record.state.revision):
        raise RefusalError(
            "stale",
            tr(
                "The record is at revision {now} now, not {given}.",
                now=record.state.revision,
                given=message.revision,
            ),
        )
    if last is None:
        raise RefusalError("nothing_to_undo", tr("There is nothing to undo."))
    event, inverse = last
    if event.dates:
        _check_undoable(record, inverse)
    elif inverse.eras != ():
        inverse = _from_now_on(record, inverse)

    def say() -> str:
        undone = next(context.store.events(event.revision - 1))  # in the language that is spoken now
        return tr("Undid revision {revision}: {text}", revision=event.revision, text=undone.text)

    done = context.write(
        inverse,
        kind="undo",
        say=say,
        by=caller.signed(message.by),
        dates=event.dates,
        undoes=event.revision,
    )
    return m.RevisionReply(revision=done.revision)


def lift(context: OpContext, message: m.Lift, caller: Caller) -> m.RevisionReply:
    rules = context.record.state.standing
    if message.rule not in rules:
        raise unknown("standing rule", message.rule, rules)
    rule, by = rules[message.rule], caller.signed(message.by)
    event = context.write(
        Delta(standing={rule.id: None}),
        kind="lift",
        say=lambda: tr("Lifted: {rule}", rule=say_standing(context.record, rule)),
        by=by,
        dates=rule.dates,
    )
    return m.RevisionReply(revision=event.revision)


def _check_undoable(record: DatedRecord, inverse: Delta) -> None:
    entries = (entry or record.state.entries.get(id) for id, entry in inverse.entries.items())
    if any(entry and entry.correction for entry in entries):
        return
    then = record.after(inverse)
    for week, _ in record.weeks(inverse.sheets):
        restored = then.week(min(week.dates.values()))
        published = restored.published if restored and restored.base is week.base else {}
        lessons = [published.get(id) or week.base.school.lesson[id] for id in {*week.published, *published}]
        check_not_begun(record, week, lessons, tr("amend the absence or adjust the rest of the day instead"))


def _from_now_on(record: DatedRecord, inverse: Delta) -> Delta:
    """Going back to an older base is a change of base too, and leaves the past alone."""
    first, today = record.first_open(), record.now().date()

    def is_harmless(date: dt.date, sheet: Sheet | None) -> bool:
        """Of a date that has begun: the same lessons have been held either way."""
        week, now = record.week(date), record.state.sheets.get(date)
        if (
            week is None
            or shifted(date, 6) < today
            or any(s and s.base != week.base.id for s in (sheet, now))
        ):
            return False
        day, begun = week.day(date), record.begun(week)
        tables = [{x.id: x for x in s.lessons} if s else {} for s in (sheet, now)]
        held = [
            {x for x in week.lessons_on(day, t) if x.slots[0] < begun and not x.cancelled} for t in tables
        ]
        return held[0] == held[1]

    def has_started(id: str) -> bool:
        return id in record.state.absences and record.state.absences[id].first < first

    return structs.replace(
        inverse,
        eras=inverse.eras and spliced(record.state.eras, inverse.eras, first),
        sheets={d: sheet for d, sheet in inverse.sheets.items() if d >= first or is_harmless(d, sheet)},
        # An absence may have begun under the base that is undone, and its periods are still the older one's.
        origins={id: source for id, source in inverse.origins.items() if source or not has_started(id)},
    )


def _say(record: DatedRecord, proposal: Proposal, settled: Settled) -> str:
    """The history's sentence. It never holds the reason for an absence."""
    intent = proposal.intent
    since = settled.applies_from
    if proposal.loaded is not None:
        name = proposal.loaded.school.name
        if since and intent.last:
            return tr(
                "Loaded {school} as the base for {dates}.", school=name, dates=say_dates(since, intent.last)
            )
        if since:
            return tr("Loaded {school} as the base from {date}.", school=name, date=since)
        return tr("Loaded {school} as the base.", school=name)
    if proposal.calendar is not None:
        return _say_calendar(proposal.calendar)
    if intent.kind == "withdraw_base":
        name = record.latest(intent.load).school.name
        return tr("Withdrew the base {school} from {date}.", school=name, date=since)
    base = record.base_for(intent.first or intent.dates[0]) if intent.dates else record.latest(intent.load)
    school = base.school
    count = sum(len(changes.lessons) for changes in proposal.changes)
    changed = trn("{n} lesson changed", "{n} lessons changed", count)
    if intent.amended is not None:
        return f"{_say_amended(school, *intent.amended)} ({changed})."
    if intent.amended_entry is not None:
        return f"{_say_amended_entry(record, *intent.amended_entry)} ({changed})."
    asked = [_say_asked(record, intent, base, request) for request in intent.requests[:20]]
    if intent.requests[20:]:
        asked.append(trn("{n} more", "{n} more", len(intent.requests) - 20))
    if intent.dates:
        where = say_dates(intent.dates[0], intent.dates[-1])
    else:
        where = tr("The base week from {date}", date=since) if since else tr("The base week")
    text = f"{where}: {'; '.join(asked) or tr('adjusted')} ({changed})."
    if overruled := proposal.entries.overruled:
        return tr("{text} In spite of: {objections}", text=text, objections=" ".join(overruled[:20]))
    return text


def _say_amended_entry(record: DatedRecord, old: m.Entry, new: m.Entry | None) -> str:
    entry = as_shown(record, new or old)
    said = {"entry": entry.text.rstrip("."), "dates": say_dates(entry.first, entry.last)}
    return tr("Withdrew for {dates}: {entry}", **said) if new is None else tr("Now {dates}: {entry}", **said)


def _say_amended(school: School, old: m.Absence, new: m.Absence | None) -> str:
    who = school.resource[old.who].label if old.who in school.kind else old.who
    if new is None:
        return tr("Withdrew the absence of {who} on {dates}", who=who, dates=say_dates(old.first, old.last))
    text = tr("The absence of {who} is now {dates}", who=who, dates=say_dates(new.first, new.last))
    if new.periods:
        known = periods_of(school.grid, None)
        labels = (known[n - 1].label if n <= len(known) else str(n) for n in new.periods)
        return tr("{text}, in period {periods}", text=text, periods=listed(labels, most=12))
    return text


def _say_calendar(calendar: m.Calendar) -> str:
    holidays = trn("{n} holiday", "{n} holidays", len(calendar.holidays))
    facts = [
        holidays if calendar.holidays else tr("no holidays"),
        calendar.days and trn("{n} special day", "{n} special days", len(calendar.days)),
        calendar.time_zone and tr("time zone {zone}", zone=calendar.time_zone),
        calendar.cycle_start and tr("week 1 has {date}", date=calendar.cycle_start),
        calendar.restarts
        and trn("{n} restart of the cycle", "{n} restarts of the cycle", len(calendar.restarts)),
        calendar.bells and trn("bells for {n} period", "bells for {n} periods", len(calendar.bells)),
    ]
    return tr("Set the calendar: {facts}.", facts=", ".join(str(fact) for fact in facts if fact))


def _say_asked(record: DatedRecord, intent: Intent, base: Base, request: AnyRequest | Swap) -> str:
    school = base.school
    if isinstance(request, Swap):
        one, other = (lesson_name(school, school.lesson[id]) for id in (request.lesson, request.other))
        return tr("{one} swaps with {other}", one=one, other=other)
    return say_asked(record, intent, base, request).rstrip(".")
