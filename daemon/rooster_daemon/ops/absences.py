"""Absences as things of their own: list them, and extend, shorten or withdraw one."""

import datetime as dt

from msgspec import structs

from rooster_client import messages as m
from rooster_daemon.ops import parts
from rooster_daemon.ops.answers import propose, solve
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.ops.proposals import Intent
from rooster_daemon.ops.steps import Steps
from rooster_daemon.record.dated import DatedRecord, Week, span
from rooster_daemon.record.state import Delta
from rooster_daemon.refusal import RefusalError
from rooster_daemon.workers import tasks
from rooster_school.names import unknown


def absences(context: OpContext, message: m.GetAbsences, caller: Caller) -> m.AbsencesReply:
    found = context.record.state.absences_between(message.first or dt.date.min, message.last or dt.date.max)
    found.sort(key=lambda absence: absence.first)
    return m.AbsencesReply(
        absences=tuple(a if caller.may_write else structs.replace(a, reason=None) for a in found)
    )


def amend(context: OpContext, message: m.Amend, _: Caller) -> Steps[m.AdjustReply]:
    record, policy = context.record, context.policy(message.policy)
    old = record.state.absences.get(message.absence)
    if old is None:
        raise unknown("absence", message.absence, record.state.absences)
    new = _amended(record, old, message)
    before, after = set(span(old.first, old.last)), set(span(new.first, new.last) if new else ())
    differing = before ^ after if new is None or new.periods == old.periods else before | after
    then = record.after(Delta(absences={old.id: new}))
    work: list[tuple[parts.Part, tasks.Solve | tasks.Restore]] = []
    for week, days in then.weeks(differing):
        begun, slots = then.begun(week), week.base.school.grid.day_slots
        clean = _back_to_base(then, week, days)
        for chosen, task in ((clean, tasks.Restore), (tuple(d for d in days if d not in clean), tasks.Solve)):
            if chosen := tuple(day for day in chosen if slots[day].stop > begun):
                part = parts.on_days(then, week, chosen, policy)
                work.append((part, task(part.problem)))
    dates = tuple(date for date in sorted(before | after) if record.locate(date)) or (old.first,)
    intent = Intent(kind="amend", revision=record.state.revision, dates=dates, amended=(old, new))
    return propose(context, intent, (yield from solve(work, message.time_limit or context.config.time_limit)))


def _amended(record: DatedRecord, old: m.Absence, message: m.Amend) -> m.Absence | None:
    if message.withdraw == ((message.first, message.last, message.periods) != (None, None, None)):
        raise RefusalError("invalid", "Give either `withdraw`, or one or more of `from`, `to` and `periods`.")
    if message.withdraw:
        return None
    periods = old.periods if message.periods is None else tuple(sorted(set(message.periods))) or None
    longest = max(len(day.periods) for day in record.newest.school.grid.days)
    if message.periods and max(message.periods) > longest:
        raise RefusalError(
            "invalid", f"There is no period {max(message.periods)}: a day has {longest} at most."
        )
    if periods and len(periods) == longest:
        periods = None
    new = structs.replace(
        old, first=message.first or old.first, last=message.last or old.last, periods=periods
    )
    parts.check_range(new.first, new.last)
    return new


def _back_to_base(record: DatedRecord, week: Week, days: tuple[int, ...]) -> tuple[int, ...]:
    """Those of these days on which nothing is left to keep: no absence, no other commit, no period begun."""
    clean = {
        day
        for day in days
        if not record.state.absences_between(week.dates[day], week.dates[day])
        and not (day in week.sheets and week.sheets[day].wanted)
        and not record.has_begun(week.dates[day])
    }
    base = week.base
    ties = [
        {base.day_of(lesson), base.day_of(base.school.lesson[id])} for id, lesson in week.published.items()
    ]
    while loose := [tie for tie in ties if tie & clean and not tie <= clean]:
        clean.difference_update(*loose)  # a lesson that moved between two days goes back only if both do
    return tuple(day for day in days if day in clean)
