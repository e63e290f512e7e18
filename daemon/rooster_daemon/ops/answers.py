"""Solving the parts of a request within one time limit, and merging their answers into one reply."""

import heapq
import re
import time
from collections import Counter
from collections.abc import Sequence

from msgspec import Struct, msgpack, structs

from rooster_client.messages import AdjustReply, Alternative, Idle, LessonChange
from rooster_daemon.ops import views
from rooster_daemon.ops.context import OpContext
from rooster_daemon.ops.parts import Part
from rooster_daemon.ops.proposals import Intent, Proposal
from rooster_daemon.ops.steps import OverdueError, Steps, Wait
from rooster_daemon.refusal import RefusalError
from rooster_daemon.workers import tasks
from rooster_daemon.workers.worker import Job
from rooster_school.adjustment.answer import Answer, Conflict, Outcome, WishChange
from rooster_school.adjustment.policy import Term

_answer = msgpack.Decoder(Answer).decode


class Solved(Struct, frozen=True):
    part: Part
    answer: Answer


def solve(work: Sequence[tuple[Part, tasks.Solve | tasks.Restore]], seconds: float) -> Steps[list[Solved]]:
    """One part after another, each with its share of the time left, up to the first without an outcome."""
    until, cost, bound = time.monotonic() + seconds, 0, 0
    solved: list[Solved] = []
    covered: Counter[str] = Counter()  # what the earlier parts add to each teacher's tally
    for done, (part, task) in enumerate(work):
        if solved and part.problem.policy.cover:
            _count_cover(solved[-1], covered)
            tally = dict(Counter(part.problem.tally) + covered)
            task = structs.replace(task, problem=structs.replace(part.problem, tally=tally))
        now = time.monotonic()
        share = (until - now) / min(len(work) - done, 4)  # most parts need far less than an equal share
        job = Job(task, part.week.base, now + share, part.heavy)
        try:
            answer = _answer((yield Wait(job, until, cost, bound)))
        except OverdueError:
            answer = _best_so_far(job)
        except RefusalError as refusal:
            raise _renumbered(refusal, part) from None
        solved.append(Solved(part, answer))
        if not answer.outcomes:
            break
        cost, bound = cost + answer.outcomes[0].cost, bound + (answer.bound or 0)
    return solved


def propose(context: OpContext, intent: Intent, solved: list[Solved], alternatives: int = 1) -> AdjustReply:
    bound = sum(each.answer.bound or 0 for each in solved)
    warnings = tuple(warning for each in solved if (warning := _begun(each.part)))
    if solved and not solved[-1].answer.outcomes:
        part, answer = solved[-1].part, solved[-1].answer
        if answer.conflict is None:
            return AdjustReply(status=answer.status, bound=bound, warnings=warnings)
        return _infeasible(part, answer.conflict, len(solved) > 1, warnings)
    parts = [each.part for each in solved]
    best, *others = (
        _alternative(context, intent, parts, choice) for choice in _cheapest(solved, alternatives)
    )
    proven = all(each.answer.status == "optimal" for each in solved)
    return AdjustReply(
        status="optimal" if proven else "feasible",
        bound=best.cost if proven else bound,
        alternatives=tuple(others),
        warnings=warnings,
        **structs.asdict(best),
    )


def _count_cover(solved: Solved, periods: Counter[str]) -> None:
    week = solved.part.week
    for after in solved.part.against_published(solved.answer.outcomes[0].changes):
        for lesson, sign in ((after, 1), (week.lesson(after.id), -1)):
            if lesson.substitute and not lesson.cancelled:
                periods[lesson.substitute] += sign * lesson.duration


def _renumbered(refusal: RefusalError, part: Part) -> RefusalError:
    """An error names a request by its place among the client's."""
    text = re.sub(r"\(requests\[(\d+)\]\)$", lambda m: f"(requests[{part.indices[int(m[1])]}])", str(refusal))
    return RefusalError(refusal.code, text)


def _best_so_far(job: Job) -> Answer:
    if job.best is None:
        return Answer(status="unknown", bound=job.bound)
    if job.best.status in (
        "optimal",
        "infeasible",
    ):  # proven; only alternatives or a smaller conflict were left
        return job.best
    return structs.replace(job.best, status="feasible", bound=min(job.bound or 0, job.best.outcomes[0].cost))


def _infeasible(part: Part, conflict: Conflict, later_week: bool, warnings: tuple[str, ...]) -> AdjustReply:
    own = part.indices
    return AdjustReply(
        status="infeasible",
        conflict=tuple(
            c if c.request is None else structs.replace(c, request=own[c.request]) for c in conflict.causes
        ),
        minimal=conflict.minimal,
        explanation=(f"In the week of {part.dates[0]}: " if later_week else "") + conflict.summary,
        give_up=None if conflict.give_up is None else tuple(own[n] for n in conflict.give_up),
        warnings=warnings,
    )


def _cheapest(solved: list[Solved], count: int) -> list[tuple[Outcome, ...]]:
    """The cheapest ways to take one outcome of each part."""
    if count == 1:
        return [tuple(each.answer.outcomes[0] for each in solved)]
    choices: list[tuple[Outcome, ...]] = [()]
    for each in solved:
        longer = [(*choice, outcome) for choice in choices for outcome in each.answer.outcomes]
        choices = heapq.nsmallest(count, longer, key=lambda choice: sum(outcome.cost for outcome in choice))
    return choices


def _alternative(
    context: OpContext, intent: Intent, parts: list[Part], choice: tuple[Outcome, ...]
) -> Alternative:
    cost, lessons = 0, []
    counts: dict[Term, int] = {}
    changes: list[LessonChange] = []
    idle: list[Idle] = []
    broken: list[WishChange] = []
    mended: list[WishChange] = []
    alone: list[str] = []
    for part, outcome in zip(parts, choice, strict=True):
        cost, dates = cost + outcome.cost, part.week.dates
        for term, count in outcome.counts.items():
            counts[term] = counts.get(term, 0) + count
        changed = part.against_published(outcome.changes)
        lessons.append((dates[part.problem.days[0]] if part.problem.days else None, changed))
        changes += views.changes(part.week, changed)
        idle += [Idle(date=dates.get(row.day), **structs.asdict(row)) for row in outcome.idle]
        broken += outcome.broken
        mended += outcome.mended
        alone += outcome.alone
    return Alternative(
        proposal=context.proposals.add(Proposal(intent, tuple(lessons))),
        cost=cost,
        counts=counts,
        changes=tuple(changes),
        broken=tuple(broken),
        mended=tuple(mended),
        idle=tuple(idle),
        alone=tuple(alone),
    )


def _begun(part: Part) -> str | None:
    grid, days = part.week.base.school.grid, part.problem.days
    if not days or part.problem.begun <= grid.day_slots[days[0]].start:
        return None
    last = min(part.problem.begun, grid.day_slots[days[-1]].stop) - 1
    date = part.week.dates.get(grid.day_of[last], part.dates[0])
    return f"Everything up to {grid.label(last)} ({date}) has begun, and stays as it is."
