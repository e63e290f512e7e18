"""The ops about the timetables of a year: list them, and withdraw one."""

import datetime as dt

from rooster_client import messages as m
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.ops.proposals import Intent, Proposal
from rooster_daemon.ops.settling import settle
from rooster_daemon.ops.steps import Steps
from rooster_daemon.record.eras import Stretch
from rooster_school.names import unknown


def bases(context: OpContext, message: m.GetBases, _: Caller) -> m.BasesReply:
    """A timetable that another interrupts has a row for each of its runs of dates."""
    record = context.record
    runs: list[Stretch] = []
    for stretch in record.stretches:
        if runs and runs[-1].era.load == stretch.era.load:
            runs[-1] = runs[-1]._replace(last=stretch.last)
        else:
            runs.append(stretch)
    since, now = message.first or record.now().date(), record.first_open()
    return m.BasesReply(
        bases=tuple(
            m.BaseView(
                id=era.load,
                name=record.latest(era.load).school.name,
                first=None if first == dt.date.min else first,
                last=None if last == dt.date.max else last,
                temporary=era.last is not None,
                current=first <= now <= last,
            )
            for first, last, era in runs
            if last >= since
        )
    )


def withdraw(context: OpContext, message: m.WithdrawBase, _: Caller) -> Steps[m.WithdrawBaseReply]:
    record = context.record
    loads = dict.fromkeys(era.load for era in record.eras)
    if message.base not in loads:
        raise unknown("base", message.base, loads)
    proposal = Proposal(Intent(kind="withdraw_base", revision=record.state.revision, load=message.base))
    settled = yield from settle(context, proposal)
    return m.WithdrawBaseReply(
        proposal=context.proposals.add(proposal), warnings=settled.warnings, **settled.consequences()
    )
