"""Absences as things of their own: list them, and extend, shorten or withdraw one."""

import datetime as dt

from msgspec import structs

from rooster_client import messages as m
from rooster_daemon.ops import parts
from rooster_daemon.ops.answers import propose
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.ops.day import entries
from rooster_daemon.ops.day.amending import amend_entry
from rooster_daemon.ops.proposals import Intent
from rooster_daemon.ops.solving import solve
from rooster_daemon.ops.steps import Steps
from rooster_daemon.ops.taking_back import taking_back, with_tied
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.dates import span
from rooster_daemon.record.matching import periods_of
from rooster_daemon.record.state import Delta
from rooster_daemon.refusal import RefusalError
from rooster_school.names import unknown


def absences(context: OpContext, message: m.GetAbsences, caller: Caller) -> m.AbsencesReply:
    """Periods are positions on the first of an absence's dates that was asked for."""
    record, first = context.record, message.first or dt.date.min
    shown = []
    for absence in sorted(
        record.state.absences_between(first, message.last or dt.date.max), key=lambda a: a.first
    ):
        periods = absence.periods and record.absent_periods(
            absence, record.base_for(max(first, absence.first))
        )
        shown.append(
            structs.replace(absence, periods=periods, reason=absence.reason if caller.may_write else None)
        )
    return m.AbsencesReply(
        absences=tuple(shown), entries=entries.listed(record, first, message.last or dt.date.max)
    )


def amend(context: OpContext, message: m.Amend, _: Caller) -> Steps[m.AdjustReply]:
    record, policy = context.record, context.policy(message.policy)
    old = record.state.absences.get(message.absence)
    entry = record.state.entries.get(message.absence)
    if (old or entry) and message.withdraw == ((message.first, message.last, message.periods) != (None,) * 3):
        raise RefusalError("invalid", "Give either `withdraw`, or one or more of `from`, `to` and `periods`.")
    if entry is not None:
        return (yield from amend_entry(context, message, entry))
    if old is None:
        raise unknown("absence", message.absence, [*record.state.absences, *record.state.entries])
    new = _amended(record, old, message)
    origin = (
        record.origin(old.id, old.first) if message.periods is None else record.base_for((new or old).first)
    )
    origins: dict[str, str | None] = {old.id: origin.source} if new and new.periods else {}
    then = record.after(Delta(absences={old.id: new}, origins=origins))
    before, after = set(span(old.first, old.last)), set(span(new.first, new.last) if new else ())
    differing = before ^ after if new is None or message.periods is None else before | after
    work = []
    for week, days in then.weeks(differing):
        begun, slots = then.begun(week), week.base.school.grid.day_slots
        if days := tuple(day for day in with_tied(week, days) if slots[day].stop > begun):
            part = parts.reopened(parts.on_days(then, week, days, policy))
            lessened = {day for day in days if week.dates[day] in before & differing}
            work += parts.date_by_date(taking_back(record, then, part, old.id, lessened))
    dates = {date for date in before | after if record.locate(date)}.union(*(part.dates for part in work))
    intent = Intent(
        kind="amend",
        revision=record.state.revision,
        dates=tuple(sorted(dates)) or (old.first,),
        amended=(old, new),
        origins=origins,
    )
    return propose(context, intent, (yield from solve(work, message.time_limit or context.config.time_limit)))


def _amended(record: DatedRecord, old: m.Absence, message: m.Amend) -> m.Absence | None:
    if message.withdraw:
        return None
    new = structs.replace(old, first=message.first or old.first, last=message.last or old.last)
    parts.check_range(new.first, new.last)
    if message.periods is None:
        return new
    periods, longest = (
        sorted(set(message.periods)),
        len(periods_of(record.base_for(new.first).school.grid, None)),
    )
    if periods and periods[-1] > longest:
        raise RefusalError("invalid", f"There is no period {periods[-1]}: a day has {longest} at most.")
    return structs.replace(new, periods=tuple(periods) if 0 < len(periods) < longest else None)
