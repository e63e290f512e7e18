"""The ops that write a revision: commit, undo and lift."""

import datetime as dt

from msgspec import structs

from rooster_client import messages as m
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.ops.proposals import Proposal
from rooster_daemon.ops.reading import say_standing
from rooster_daemon.ops.settling import Settled, check_not_begun, settle
from rooster_daemon.ops.steps import Steps
from rooster_daemon.ops.views import say_dates
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.state import Delta, spliced
from rooster_daemon.refusal import RefusalError
from rooster_school.adjustment.requests import AnyRequest, Swap
from rooster_school.adjustment.sentences import say_request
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
    intent = proposal.intent
    event = context.write(
        settled.delta,
        kind=intent.kind,
        say=lambda: _say(record, proposal, settled),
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
    then = record.after(inverse)
    for week, _ in record.weeks(inverse.sheets):
        restored = then.week(min(week.dates.values()))
        published = restored.published if restored and restored.base is week.base else {}
        lessons = [published.get(id) or week.base.school.lesson[id] for id in {*week.published, *published}]
        check_not_begun(record, week, lessons, tr("amend the absence or adjust the rest of the day instead"))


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
    since = settled.applies_from
    if proposal.loaded is not None:
        name = proposal.loaded.school.name
        if since:
            return tr("Loaded {school} as the base from {date}.", school=name, date=since)
        return tr("Loaded {school} as the base.", school=name)
    school = (record.base_on(intent.dates[0] if intent.dates else dt.date.max) or record.newest).school
    count = sum(len(lessons) for _, lessons in proposal.changes)
    changed = trn("{n} lesson changed", "{n} lessons changed", count)
    if intent.amended is not None:
        return f"{_say_amended(school, *intent.amended)} ({changed})."
    asked = [_say_asked(school, request) for request in intent.requests[:20]]
    if intent.requests[20:]:
        asked.append(trn("{n} more", "{n} more", len(intent.requests) - 20))
    if intent.dates:
        where = say_dates(intent.dates[0], intent.dates[-1])
    else:
        where = tr("The base week from {date}", date=since) if since else tr("The base week")
    return f"{where}: {'; '.join(asked) or tr('adjusted')} ({changed})."


def _say_amended(school: School, old: m.Absence, new: m.Absence | None) -> str:
    who = school.resource[old.who].label if old.who in school.kind else old.who
    if new is None:
        return tr("Withdrew the absence of {who} on {dates}", who=who, dates=say_dates(old.first, old.last))
    text = tr("The absence of {who} is now {dates}", who=who, dates=say_dates(new.first, new.last))
    if new.periods:
        return tr("{text}, in period {periods}", text=text, periods=listed(map(str, new.periods), most=12))
    return text


def _say_asked(school: School, request: AnyRequest | Swap) -> str:
    if isinstance(request, Swap):
        one, other = (lesson_name(school, school.lesson[id]) for id in (request.lesson, request.other))
        return tr("{one} swaps with {other}", one=one, other=other)
    return say_request(school, request).rstrip(".")
