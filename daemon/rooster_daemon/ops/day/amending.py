"""Withdrawing an entry, or giving it other dates or periods."""

from msgspec import structs

from rooster_client import messages as m
from rooster_daemon.ops import parts
from rooster_daemon.ops.answers import propose
from rooster_daemon.ops.context import OpContext
from rooster_daemon.ops.day import asking, recorded
from rooster_daemon.ops.proposals import Intent
from rooster_daemon.ops.solving import solve
from rooster_daemon.ops.steps import Steps
from rooster_daemon.ops.taking_back import taking_back, with_tied
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.dates import span
from rooster_daemon.record.state import Delta
from rooster_daemon.refusal import RefusalError
from rooster_school.adjustment.requests import Cover, Event, Merge, Room, Supply
from rooster_school.adjustment.sentences import say_request
from rooster_school.language import speaking, tr


def amend_entry(context: OpContext, message: m.Amend, old: m.Entry) -> Steps[m.AdjustReply]:
    record, policy = context.record, context.policy(message.policy)
    new = _amended(record, old, message)
    origins: dict[str, str | None] = {}
    if new is not None and message.periods is not None:
        origins[old.id] = record.base_for(new.first).source
    with_origin = record.after(Delta(origins=origins))
    without = record.after(Delta(entries={old.id: None}))
    before, after = set(span(old.first, old.last)), set(span(new.first, new.last) if new else ())
    differing = before ^ after if message.periods is None else before | after
    work = []
    for week, days in without.weeks(differing):
        begun, slots = without.begun(week), week.base.school.grid.day_slots
        for choice in (arranged.choice for arranged in recorded.on_days(record, week, days, old)):
            if isinstance(choice, Room | Merge) and week.lesson(choice.lesson).slots[0] < begun:
                raise RefusalError("begun", tr("That lesson has begun, and stays as it is."))
        is_correction = isinstance(old.request, Cover)
        if days := tuple(day for day in with_tied(week, days) if slots[day].stop > begun or is_correction):
            part = asking.withdrawing(record, parts.reopened(parts.on_days(without, week, days, policy)), old)
            lessened = {day for day in days if week.dates[day] in before & differing}
            for single in parts.date_by_date(taking_back(record, without, part, old.id, lessened)):
                work.append(single if new is None else _with_entry(with_origin, single, new))
    dates = {date for date in before | after if record.locate(date)}.union(*(part.dates for part in work))
    intent = Intent(
        kind="amend",
        revision=record.state.revision,
        dates=tuple(sorted(dates)) or (old.first,),
        amended_entry=(old, new),
        origins=origins,
    )
    return propose(context, intent, (yield from solve(work, message.time_limit or context.config.time_limit)))


def _with_entry(record: DatedRecord, part: parts.Part, entry: m.Entry) -> parts.Part:
    """As a new one, so that it is checked against the others of its new dates."""
    found = [(x.request, x.day) for x in recorded.on_days(record, part.week, part.problem.days or (), entry)]
    if isinstance(entry.request, Supply):
        bookings = recorded.bookings(record.state, part.week.base.school)
        part = structs.replace(part, problem=structs.replace(part.problem, bookings=bookings))
    return asking.with_new(part, 0, found, entry.for_absence) if found else part


def _amended(record: DatedRecord, old: m.Entry, message: m.Amend) -> m.Entry | None:
    if message.withdraw:
        return None
    request = old.request
    if getattr(request, "lesson", None):
        raise RefusalError("invalid", f"{old.id} is about one lesson, so it can only be withdrawn.")
    if message.periods is not None:
        if not isinstance(request, Event | Supply):
            raise RefusalError("invalid", f"{old.id} has no periods.")
        request = structs.replace(request, periods=message.periods or None)
    first, last = message.first or old.first, message.last or old.last
    parts.check_range(first, last)
    origin = record.origin(old.id, old.first) if message.periods is None else record.base_for(first)
    with speaking(None):
        text = say_request(origin.school, request)
    return structs.replace(old, request=request, first=first, last=last, text=text)
