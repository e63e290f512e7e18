"""The ops about the calendar: read or replace it, and say what it makes of some dates."""

import re
from collections import Counter

from rooster_client import messages as m
from rooster_client.school_calendar import Bells, SpecialDay
from rooster_daemon import limits
from rooster_daemon.config import find_zone
from rooster_daemon.ops import parts
from rooster_daemon.ops.committing import publish
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.ops.proposals import Intent, Proposal
from rooster_daemon.ops.settling import settle
from rooster_daemon.ops.steps import Steps
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.dates import span
from rooster_daemon.record.matching import periods_of
from rooster_daemon.record.state import Delta
from rooster_daemon.refusal import RefusalError
from rooster_school.language import tr

BELL = re.compile(r"([01][0-9]|2[0-3]):[0-5][0-9]")


def calendar(context: OpContext, message: m.UseCalendar, caller: Caller) -> Steps[m.CalendarReply]:
    new = message.calendar
    if new is None:
        if message.propose:
            raise RefusalError("invalid", "`propose` needs a `calendar`.")
        return m.CalendarReply(calendar=context.record.state.calendar, revision=context.record.state.revision)
    _check(context.record, new)
    by = caller.signed(message.by)
    while True:  # until no other commit came in meanwhile
        record = context.record
        proposal = Proposal(Intent(kind="calendar", revision=record.state.revision), calendar=new)
        settled = yield from settle(context, proposal)
        if context.record is record:
            break
    id = context.proposals.add(proposal) if message.propose else None
    if id is None:
        publish(context, proposal, settled, by)
    return m.CalendarReply(
        calendar=new,
        revision=context.record.state.revision,
        proposal=id,
        misfits=settled.misfits,
        affected=settled.affected,
        warnings=settled.warnings,
    )


def dates(context: OpContext, message: m.GetDates, _: Caller) -> m.DatesReply:
    record, last = context.record, message.last or message.first
    parts.check_range(message.first, last)
    found = []
    for date in span(message.first, last):
        here, hours, sheet = record.locate(date), record.hours(date), record.state.sheets.get(date)
        found.append(
            m.DateView(
                date=date,
                day=here and here[1],
                base=record.load_on(date),
                name=record.name_of(date),
                periods=record.periods(date),
                first_period=min(hours, default=None),
                last_period=max(hours, default=None),
                unrepaired=sheet is not None and sheet.unrepaired,
            )
        )
    return m.DatesReply(dates=tuple(found))


def _check(record: DatedRecord, calendar: m.Calendar) -> None:
    limits.at_most(limits.HOLIDAYS, len(calendar.holidays), "holidays")
    limits.at_most(limits.HOLIDAYS, len(calendar.days), "special days")
    limits.at_most(limits.HOLIDAYS, len(calendar.restarts), "restarts")
    if calendar.time_zone is not None:
        find_zone(calendar.time_zone)
    for n, holiday in enumerate(calendar.holidays):
        if holiday.last < holiday.first:
            text = tr(
                "`holidays[{index}]` ends on {last}, before it starts on {first}.",
                index=n,
                last=holiday.last,
                first=holiday.first,
            )
            raise RefusalError("invalid", text)
    _check_bells(calendar.bells, "")
    for given in ([day.date for day in calendar.days], [restart.date for restart in calendar.restarts]):
        if twice := [date for date, count in Counter(given).items() if count > 1]:
            raise RefusalError("invalid", tr("The calendar has {date} twice.", date=twice[0]))
    # What was accepted once stays so, whatever has been loaded since.
    old, new = record.state.calendar, record.after(Delta(calendar=calendar))
    for day in set(calendar.days).difference(old.days):
        _check_day(new, day)
    for restart in set(calendar.restarts).difference(old.restarts) if record.eras else ():
        base = record.base_for(restart.date)
        length = len(base.school.grid.days) if new.cycle(base).kind == "rotation" else base.school.grid.weeks
        if restart.at > length:
            text = tr(
                "{date}: the cycle cannot restart at {at}, since it ends at {length}.",
                date=restart.date,
                at=restart.at,
                length=length,
            )
            raise RefusalError("invalid", text)


def _check_day(record: DatedRecord, special: SpecialDay) -> None:
    date, first, last = special.date, special.first_period or 1, special.last_period
    _check_bells(special.bells, f"{date}: ")
    if last is not None and last < first:
        raise RefusalError("invalid", tr("{date}: its last period is before its first.", date=date))
    if not record.eras:
        return
    base = record.base_for(date)
    grid, day = base.school.grid, special.day or record.cycle(base).day(date)
    if day is None:
        raise RefusalError("invalid", tr("{date} has no school: say which day it follows.", date=date))
    if day > len(grid.days):
        text = tr(
            "{date}: there is no day {day}, since the cycle has {count}.",
            date=date,
            day=day,
            count=len(grid.days),
        )
        raise RefusalError("invalid", text)
    count = len(periods_of(grid, day))
    if (highest := max(first, last or 1, len(special.bells))) > count:
        text = tr(
            "{date}: there is no period {period}, since the day has {count}.",
            date=date,
            period=highest,
            count=count,
        )
        raise RefusalError("invalid", text)


def _check_bells(bells: Bells, place: str) -> None:
    for period, (start, end) in enumerate(bells, 1):
        if not (BELL.fullmatch(start) and BELL.fullmatch(end) and start < end):
            text = tr(
                "The bells of period {period} must be a start and a later end, each as HH:MM.", period=period
            )
            raise RefusalError("invalid", place + text)
