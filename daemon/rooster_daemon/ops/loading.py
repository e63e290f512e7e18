"""The ops that bring in a base or a calendar, and the daemon's own start."""

import os
import re
from collections.abc import Callable

from msgspec import structs

from rooster_client import messages as m
from rooster_daemon import limits
from rooster_daemon.config import find_zone
from rooster_daemon.ops.carrying import carry_over
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.ops.proposals import Intent, Proposal, new_id
from rooster_daemon.ops.settling import settle
from rooster_daemon.ops.steps import Steps, ask
from rooster_daemon.record.base import Base
from rooster_daemon.record.state import Delta
from rooster_daemon.refusal import RefusalError
from rooster_daemon.workers import tasks
from rooster_school.language import tr, trn

LONGEST_BUILD = 900.0  # seconds to find a first valid timetable in, unless a time limit is given
BELL = re.compile(r"([01][0-9]|2[0-3]):[0-5][0-9]")


def start(context: OpContext, building: Callable[[], None]) -> Steps[tasks.Reading | None]:
    """Fill an empty record from the configured school, and wait until a worker has the base."""
    reading = None
    if not context.store.state.eras and context.config.school is not None:
        reading = yield from ask(tasks.Read(path=os.fsencode(context.config.school)), None, tasks.Reading)
        if not reading.has_timetable:
            building()
            reading = yield from _built(context, reading, None)
        context.store.fill(Base.loaded(new_id(), reading.document, reading.tolerated))
        context.refresh()
    if context.store.state.eras:
        yield from ask(tasks.Greet(), context.record.newest, bool)
    return reading


def load(context: OpContext, message: m.Load, _: Caller) -> Steps[m.LoadReply]:
    if not message.files:
        raise RefusalError("invalid", "`files` is empty.")
    task = tasks.Read(message.files, None, message.solution, message.encoding)
    reading = yield from ask(task, None, tasks.Reading, heavy=True)
    if not reading.has_timetable:
        reading = yield from _built(context, reading, message.time_limit)
    base = Base.loaded(new_id(), reading.document, reading.tolerated)
    proposal = Proposal(
        Intent(kind="load", revision=context.record.state.revision, first=message.first), loaded=base
    )
    settled = yield from settle(context, proposal)
    return m.LoadReply(
        proposal=context.proposals.add(proposal),
        school=base.school.name,
        read=reading.read,
        assumed=reading.assumed,
        tolerated=reading.tolerated,
        unsupported=reading.unsupported,
        misfits=settled.misfits,
    )


def calendar(context: OpContext, message: m.UseCalendar, caller: Caller) -> Steps[m.CalendarReply]:
    new = message.calendar
    if new is None:
        return m.CalendarReply(calendar=context.record.state.calendar, revision=context.record.state.revision)
    _check(new)
    while True:  # until no other commit came in meanwhile
        record = context.record
        carried = yield from carry_over(record, Delta(calendar=new), record.first_open(), context.policy())
        if context.record is record:
            break
    by = caller.signed(message.by)
    event = context.write(
        carried.delta, kind="calendar", say=lambda: _say(new), by=by, misfits=carried.misfits
    )
    return m.CalendarReply(calendar=new, revision=event.revision, misfits=carried.misfits)


def _built(context: OpContext, reading: tasks.Reading, seconds: float | None) -> Steps[tasks.Reading]:
    task = tasks.Build(reading.document, seconds or context.config.build_time)
    built = yield from ask(task, None, tasks.Reading, seconds or max(LONGEST_BUILD, task.polish), heavy=True)
    return structs.replace(reading, document=built.document, assumed=(*reading.assumed, *built.assumed))


def _check(calendar: m.Calendar) -> None:
    limits.at_most(limits.HOLIDAYS, len(calendar.holidays), "holidays")
    if calendar.time_zone is not None:
        find_zone(calendar.time_zone)
    for n, holiday in enumerate(calendar.holidays):
        if holiday.last < holiday.first:
            raise RefusalError(
                "invalid",
                tr(
                    "`holidays[{index}]` ends on {last}, before it starts on {first}.",
                    index=n,
                    last=holiday.last,
                    first=holiday.first,
                ),
            )
    for period, (start, end) in enumerate(calendar.bells, 1):
        if not (BELL.fullmatch(start) and BELL.fullmatch(end) and start < end):
            raise RefusalError(
                "invalid",
                tr(
                    "The bells of period {period} must be a start and a later end, each as HH:MM.",
                    period=period,
                ),
            )


def _say(calendar: m.Calendar) -> str:
    facts = [
        trn("{n} holiday", "{n} holidays", len(calendar.holidays))
        if calendar.holidays
        else tr("no holidays"),
        calendar.time_zone and tr("time zone {zone}", zone=calendar.time_zone),
        calendar.cycle_start and tr("week 1 has {date}", date=calendar.cycle_start),
        calendar.bells and trn("bells for {n} period", "bells for {n} periods", len(calendar.bells)),
    ]
    return tr("Set the calendar: {facts}.", facts=", ".join(str(fact) for fact in facts if fact))
