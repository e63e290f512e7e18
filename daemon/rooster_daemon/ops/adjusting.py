"""The ops that ask what could change: adjust, edit, suggest and candidates."""

import time

from msgspec import msgpack, structs

from rooster_client import messages as m
from rooster_daemon import limits
from rooster_daemon.ops import parts, views
from rooster_daemon.ops.answers import propose, with_consequences
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.ops.day.asking import Asked
from rooster_daemon.ops.day.remedies import with_remedies
from rooster_daemon.ops.proposals import Intent
from rooster_daemon.ops.settling import as_if
from rooster_daemon.ops.solving import Solved, solve
from rooster_daemon.ops.steps import OverdueError, Steps, Wait, ask
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.refusal import RefusalError
from rooster_daemon.workers import tasks
from rooster_daemon.workers.worker import Job
from rooster_school.adjustment.answer import Answer, Outcome, Suggestion
from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.requests import Absent, AnyRequest, Move, Room, Swap
from rooster_school.adjustment.validate import standing_lesson
from rooster_school.day.break_duty import is_break_duty
from rooster_school.day.parts import whole_id

REMEDY_SHARE = 0.7  # of the time limit that the answer itself gets, when remedies are asked for too


def adjust(context: OpContext, message: m.Adjust, _: Caller) -> Steps[m.AdjustReply]:
    limits.at_most(limits.REQUESTS, len(message.requests), "requests")
    for request in message.requests:
        if isinstance(request, Absent) and request.reason:
            limits.at_most(limits.TEXT, len(request.reason), "characters in `reason`")
    record, policy, first = context.record, context.policy(message.policy), message.first
    seconds = message.time_limit or context.config.time_limit
    until = time.monotonic() + seconds
    work, requests = _work(record, policy, message)
    intent = Intent(
        kind="adjust",
        revision=record.state.revision,
        requests=requests,
        policy=None if first else policy,
        first=first,
        last=message.last or first,
        dates=tuple(date for part in work for date in part.dates),
        load=record.load_on(message.base),
        afresh=message.afresh,
    )
    solved = yield from solve(work, seconds * REMEDY_SHARE if message.remedies else seconds)
    reply = propose(context, intent, solved, message.alternatives)
    if first is None:
        return (yield from with_consequences(context, reply))
    if not (message.remedies and reply.proposal):
        return reply

    def solve_instead(other: m.Adjust, within: float) -> Steps[list[Solved]]:
        asked, _ = _work(record, context.policy(other.policy), other)
        quick = [structs.replace(x, problem=structs.replace(x.problem, explain=False)) for x in asked]
        return solve(quick, within)

    return (yield from with_remedies(reply, message, solved, solve_instead, until))


def _work(
    record: DatedRecord, policy: Policy, message: m.Adjust
) -> tuple[list[parts.Part], tuple[AnyRequest, ...]]:
    """The parts to solve, and the requests as they were understood."""
    first, last = message.first, message.last or message.first
    if first is not None and last is not None:
        if message.base is not None:
            raise parts.base_with_dates()
        bare = parts.between(record, first, last, policy)
        bare = [parts.afresh(record, part) if message.afresh else parts.reopened(part) for part in bare]
    elif last is not None or message.afresh:
        raise RefusalError("invalid", f"`{'to' if last else 'afresh'}` needs `from`.")
    else:
        bare = [parts.base_week(record, policy, message.base)]
    origin = record.base_for(first) if first else bare[0].week.base
    asked = Asked(record, bare, message.requests)
    bare, plain = list(map(asked.with_outsiders, bare)), list(asked.plain.values())
    work = parts.with_requests(bare, plain, origin, message.across_days, message.alternatives)
    work = [single for part in work for single in parts.date_by_date(part)]
    return asked.given_to(work, origin), asked.requests


def edit(context: OpContext, message: m.EditByHand, _: Caller) -> Steps[m.AdjustReply]:
    record, date = context.record, message.date
    limits.at_most(limits.REQUESTS, len(message.edits), "edits")
    if any(isinstance(each, Room) and each.force for each in message.edits):
        raise RefusalError("invalid", "`force` is for the requests of `adjust`, and not for edits.")
    part = parts.on_date(record, date, context.policy(), message.base)
    if date is not None and len(days := _days_named(part, message)) > 1:
        part = parts.on_days(record, part.week, days, context.policy())
        part = structs.replace(part, problem=structs.replace(part.problem, across_days=True))
    outcome = yield from ask(
        tasks.Apply(part.problem, message.edits, part.arrangements), part.week.base, Outcome
    )
    first, last = (part.dates[0], part.dates[-1]) if date else (None, None)
    intent = Intent(
        kind="edit",
        revision=record.state.revision,
        requests=message.edits,
        first=first,
        last=last,
        dates=part.dates,
        load=record.load_on(message.base),
    )
    reply = propose(context, intent, [Solved(part, Answer(status="optimal", outcomes=(outcome,)))])
    if reply.proposal and outcome.broken and not message.accept:
        context.proposals.discard(reply.proposal)
        return structs.replace(reply, proposal=None)
    return reply if date else (yield from with_consequences(context, reply))


def suggest(context: OpContext, message: m.Suggest, _: Caller) -> Steps[m.SuggestReply]:
    part = _with_lesson(
        parts.on_date(context.record, message.date, context.policy(message.policy), message.base),
        message.lesson,
    )
    base, task = part.week.base, tasks.Suggest(part.problem, message.lesson, part.arrangements)
    grid, deadline = base.school.grid, time.monotonic() + (message.time_limit or context.config.time_limit)
    job = Job(task, base, deadline, part.heavy)
    try:
        found = msgpack.decode((yield Wait(job, deadline)), type=tasks.Suggested).suggestions
    except OverdueError:
        slots = (slot for day in part.problem.days or grid.day_slots for slot in grid.day_slots[day])
        found = tuple(Suggestion(slot, job.suggested.get(slot, Answer(status="unknown"))) for slot in slots)
    return m.SuggestReply(periods=tuple(_period(part, suggestion) for suggestion in found))


def candidates(context: OpContext, message: m.GetCandidates, _: Caller) -> Steps[m.CandidatesReply]:
    record = yield from as_if(context, message.proposal)
    policy = structs.replace(context.policy(message.policy), cover=True)
    part, periods = parts.on_date(record, message.date, policy), message.periods
    school, id = part.week.base.school, whole_id(part.week.base.school, message.lesson)
    if not is_break_duty(id):
        lesson = standing_lesson(school, part.problem, id)
        named = next((x for x in lesson.parts if x.id == message.lesson), None)
        if named is not None and periods is None:
            periods = tuple(school.grid.period_of[slot] for slot in named.slots)
    task = tasks.Rank(part.problem, id, part.arrangements, periods, message.all, message.rooms)
    ranked = yield from ask(task, part.week.base, tasks.Ranked)
    return m.CandidatesReply(candidates=ranked.candidates)


def _with_lesson(part: parts.Part, lesson: str) -> parts.Part:
    standing_lesson(part.week.base.school, part.problem, lesson)
    return part


def _days_named(part: parts.Part, message: m.EditByHand) -> tuple[int, ...]:
    """The date's own day, and the other days of its week that the edits take a lesson to or swap with."""
    week, days = part.week, set[int | None](part.problem.days or ())
    for each in message.edits:
        if isinstance(each, Move):
            days.add(each.day)
        elif isinstance(each, Swap):
            days.update(
                week.base.day_of(week.lesson(x))
                for x in (each.lesson, each.other)
                if x in week.base.school.lesson
            )
    return tuple(day for day in week.dates if day in days)


def _period(part: parts.Part, suggestion: Suggestion) -> m.PeriodSuggestion:
    grid, answer = part.week.base.school.grid, suggestion.answer
    best = answer.outcomes[0] if answer.outcomes else None
    return m.PeriodSuggestion(
        day=grid.day_of[suggestion.slot],
        period=grid.period_of[suggestion.slot],
        status=answer.status,
        cost=best.cost if best else None,
        bound=answer.bound,
        changes=tuple(views.changes(part.week, best.changes)) if best else (),
        conflict=answer.conflict.causes if answer.conflict else (),
    )
