"""The ops that write a revision: commit, undo and lift."""

import datetime as dt

from msgspec import structs

from rooster_client import messages as m
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.ops.proposals import Proposal
from rooster_daemon.ops.settling import Settled, check_not_begun, settle
from rooster_daemon.ops.steps import Steps
from rooster_daemon.ops.views import say_dates
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.state import Delta, spliced
from rooster_daemon.refusal import RefusalError
from rooster_school.adjustment.requests import Swap
from rooster_school.adjustment.sentences import say_request
from rooster_school.names import unknown
from rooster_school.words import counted, lesson_name, listed


def commit(context: OpContext, message: m.Commit, caller: Caller) -> Steps[m.RevisionReply]:
    by = caller.signed(message.by)
    while True:  # until no other commit came in while a worker carried the dates over
        if event := context.store.committed(message.proposal):
            if event.undone:
                raise RefusalError(
                    "stale", f"That proposal became revision {event.revision}, which was undone; ask again."
                )
            return m.RevisionReply(revision=event.revision, misfits=event.misfits)
        record, proposal = context.record, context.proposals.find(message.proposal)
        settled = yield from settle(context, proposal)
        if context.record is record:
            break
    intent = proposal.intent
    event = context.write(
        settled.delta,
        kind=intent.kind,
        text=_say(record, proposal, settled),
        by=by,
        dates=tuple(sorted({*intent.dates, *settled.delta.sheets})) if intent.dates else (),
        misfits=settled.misfits,
        proposal=message.proposal,
        week_policy=intent.policy,
    )
    context.proposals.discard(message.proposal)
    return m.RevisionReply(
        revision=event.revision, applies_from=settled.applies_from, misfits=settled.misfits
    )


def undo(context: OpContext, message: m.Undo, caller: Caller) -> m.RevisionReply:
    record, last = context.record, context.store.last_in_force()
    if message.revision not in (None, record.state.revision):
        raise RefusalError(
            "stale", f"The record is at revision {record.state.revision} now, not {message.revision}."
        )
    if last is None:
        raise RefusalError("nothing_to_undo", "There is nothing to undo.")
    event, inverse = last
    if event.dates:
        _check_undoable(record, inverse)
    elif inverse.eras != ():
        inverse = _from_now_on(record, inverse)
    text = f"Undid revision {event.revision}: {event.text}"
    done = context.write(
        inverse,
        kind="undo",
        text=text,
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
        Delta(standing={rule.id: None}), kind="lift", text=f"Lifted: {rule.text}", by=by, dates=rule.dates
    )
    return m.RevisionReply(revision=event.revision)


def _check_undoable(record: DatedRecord, inverse: Delta) -> None:
    then = record.after(inverse)
    for week, _ in record.weeks(inverse.sheets):
        restored = then.week(min(week.dates.values()))
        published = restored.published if restored and restored.base is week.base else {}
        lessons = [published.get(id) or week.base.school.lesson[id] for id in {*week.published, *published}]
        check_not_begun(record, week, lessons, "amend the absence or adjust the rest of the day instead")


def _from_now_on(record: DatedRecord, inverse: Delta) -> Delta:
    """Going back to an older base is a change of base too, and leaves the past alone."""
    first = record.first_open()
    return structs.replace(
        inverse,
        eras=inverse.eras and spliced(record.state.eras, inverse.eras, first),
        sheets={date: sheet for date, sheet in inverse.sheets.items() if date >= first},
    )


def _say(record: DatedRecord, proposal: Proposal, settled: Settled) -> str:
    """The history's sentence. It never holds the reason for an absence."""
    intent = proposal.intent
    since = f" from {settled.applies_from}" if settled.applies_from else ""
    if proposal.loaded is not None:
        return f"Loaded {proposal.loaded.school.name} as the base{since}."
    school = (record.base_on(intent.dates[0] if intent.dates else dt.date.max) or record.newest).school
    changed = counted(sum(len(lessons) for _, lessons in proposal.changes), "lesson") + " changed"
    if intent.amended is not None:
        old, new = intent.amended
        who = school.resource[old.who].label if old.who in school.kind else old.who
        if new is None:
            return f"Withdrew the absence of {who} on {say_dates(old.first, old.last)} ({changed})."
        periods = f", in period {listed(map(str, new.periods), most=12)}" if new.periods else ""
        return f"The absence of {who} is now {say_dates(new.first, new.last)}{periods} ({changed})."
    asked = [
        " swaps with ".join(lesson_name(school, school.lesson[id]) for id in (r.lesson, r.other))
        if isinstance(r, Swap)
        else say_request(school, r).rstrip(".")
        for r in intent.requests[:20]
    ]
    asked += [f"{len(intent.requests) - 20} more"] * (len(intent.requests) > 20)
    where = say_dates(intent.dates[0], intent.dates[-1]) if intent.dates else f"The base week{since}"
    return f"{where}: {'; '.join(asked) or 'adjusted'} ({changed})."
