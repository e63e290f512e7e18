"""The ops that bring in a base or a calendar, and the daemon's own start."""

import os
from collections.abc import Callable

from msgspec import structs

from rooster_client import messages as m
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.ops.proposals import Intent, Proposal, new_id
from rooster_daemon.ops.settling import settle
from rooster_daemon.ops.steps import Steps, ask
from rooster_daemon.record.base import Base
from rooster_daemon.refusal import RefusalError
from rooster_daemon.workers import tasks
from rooster_school.formats.options import ReadOptions
from rooster_school.formats.preview import Preview

LONGEST_BUILD = 900.0  # seconds to find a first valid timetable in, unless a time limit is given


def start(context: OpContext, building: Callable[[], None]) -> Steps[tasks.Reading | None]:
    """Fill an empty record from the configured school, and wait until a worker has the base."""
    reading = None
    if not context.store.state.eras and context.config.school is not None:
        task = tasks.Read(path=os.fsencode(context.config.school), options=ReadOptions.of(context.config))
        reading = yield from ask(task, None, tasks.Reading)
        if not reading.has_timetable:
            building()
            reading = yield from _built(context, reading, None)
        context.store.fill(Base.loaded(new_id(), reading.document, reading.tolerated))
        context.refresh()
    if context.store.state.eras:
        yield from ask(tasks.Greet(), context.record.current, bool)
    return reading


def load(context: OpContext, message: m.Load, _: Caller) -> Steps[m.LoadReply]:
    if not message.files:
        raise RefusalError("invalid", "`files` is empty.")
    if message.first and message.last and message.last < message.first:
        raise RefusalError("invalid", f"`to` ({message.last}) is before `from` ({message.first}).")
    task = tasks.Read(message.files, None, ReadOptions.of(message))
    reading = yield from ask(task, None, tasks.Reading, heavy=True)
    if not reading.has_timetable:
        reading = yield from _built(context, reading, message.time_limit)
    base = Base.loaded(new_id(), reading.document, reading.tolerated)
    proposal = Proposal(
        Intent(kind="load", revision=context.record.state.revision, first=message.first, last=message.last),
        loaded=base,
    )
    settled = yield from settle(context, proposal)
    return m.LoadReply(
        proposal=context.proposals.add(proposal),
        school=base.school.name,
        read=reading.read,
        assumed=reading.assumed,
        tolerated=reading.tolerated,
        unsupported=reading.unsupported,
        warnings=settled.warnings,
        **settled.consequences(),
    )


def preview(_context: OpContext, message: m.GetPreview, _: Caller) -> Steps[m.PreviewReply]:
    task = tasks.Inspect(message.files, ReadOptions.of(message))
    return m.PreviewReply(preview=(yield from ask(task, None, Preview, heavy=True)))


def _built(context: OpContext, reading: tasks.Reading, seconds: float | None) -> Steps[tasks.Reading]:
    task = tasks.Build(reading.document, seconds or context.config.build_time)
    built = yield from ask(task, None, tasks.Reading, seconds or max(LONGEST_BUILD, task.polish), heavy=True)
    return structs.replace(reading, document=built.document, assumed=(*reading.assumed, *built.assumed))
