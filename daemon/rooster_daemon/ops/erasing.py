"""Erasing the reasons for absences: when asked, and at the end of the period of retention."""

import datetime as dt

from rooster_client import messages as m
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.record.dates import shifted
from rooster_daemon.record.erasing import plan_erasure
from rooster_school.language import trn


def erase(context: OpContext, message: m.Erase, caller: Caller) -> m.EraseReply:
    count = _erase(context, message.before, caller.signed(message.by))
    return m.EraseReply(erased=count, revision=context.store.state.revision)


def erase_expired(context: OpContext) -> int:
    """With `retention_days = 0`, a reason goes on the day after its absence ends."""
    days = context.config.retention_days
    return 0 if days is None else _erase(context, shifted(context.record.now().date(), -days), None)


def _erase(context: OpContext, before: dt.date, by: str | None) -> int:
    store = context.store
    erasure = plan_erasure(store.state, store.inverses(), before)

    def say() -> str:
        return trn(
            "Erased the reason for {n} absence that ended before {date}.",
            "Erased the reasons for {n} absences that ended before {date}.",
            erasure.count,
            date=before,
        )

    if erasure.count:
        context.write(erasure.delta, kind="erase", say=say, by=by, erased=erasure.inverses)
    store.scrub()  # also if nothing was left to erase: an absence that was undone leaves traces
    return erasure.count
