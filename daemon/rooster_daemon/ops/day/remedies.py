"""Why each hole in a class's day stays, and what each way out would cost. Every one is really solved."""

import time
from collections.abc import Callable, Iterator, Sequence

from msgspec import structs

from rooster_client import messages as m
from rooster_daemon.ops.day.showing import DayView
from rooster_daemon.ops.solving import Solved
from rooster_daemon.ops.steps import Steps
from rooster_daemon.refusal import RefusalError
from rooster_school.adjustment.answer import IdleChange, Remedy
from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.sentences import label
from rooster_school.day.holes import Hole, WayOut
from rooster_school.errors import InputError
from rooster_school.language import tr

Solve = Callable[[m.Adjust, float], Steps[list[Solved]]]
SHARES = 4  # of the time left, of which one way out gets one
LEAST_TIME = 0.02  # seconds


def with_remedies(
    reply: m.AdjustReply, message: m.Adjust, solved: Sequence[Solved], solve: Solve, until: float
) -> Steps[m.AdjustReply]:
    remedies: list[Remedy] = []
    unhelped: list[str] = []
    for each, row in _holes(solved):
        part = each.part
        before = DayView(part.week, part.problem, part.arrangements).occupancy
        after = DayView(part.week, part.problem, part.arrangements, each.answer.outcomes[0].changes).occupancy
        hole, found = Hole(before, after, row.who, row.day), []
        by_moves, verdict = _by_moves(each, row), ""
        for way in (*hole.ways_out(), by_moves):  # the slowest to solve comes last
            if (left := until - time.monotonic()) < LEAST_TIME:
                unhelped.append(tr("Time ran out before every way out of the holes was tried."))
                break
            asked = structs.replace(
                message,
                requests=(*message.requests, *way.requests),
                policy=way.policy.over(message.policy or Policy()),
                alternatives=1,
            )
            try:
                answers = yield from solve(asked, left / SHARES)
            except (RefusalError, InputError):
                continue
            helps = all(x.answer.outcomes for x in answers) and _is_better(answers, each, row)
            if helps:
                cost = sum(x.answer.outcomes[0].cost for x in answers)
                policy = asked.policy or Policy()
                found.append(Remedy(text=way.text, cost=cost, requests=asked.requests, policy=policy))
            if way is by_moves and helps and each.answer.status == "optimal":
                verdict = tr("Closing it would cost more than it saves.")
            elif way is by_moves and answers[-1].answer.status == "infeasible" and not solved[1:]:
                verdict = tr("No order of the day's lessons closes it.")
        why = " ".join(filter(None, (hole.say(), verdict, hole.obstacle())))
        found.sort(key=lambda remedy: remedy.cost)
        remedies += [structs.replace(remedy, who=row.who, day=row.day, why=why) for remedy in found]
        if not found:
            unhelped.append(why)
    return structs.replace(
        reply, remedies=tuple(remedies), warnings=(*reply.warnings, *dict.fromkeys(unhelped))
    )


def _holes(solved: Sequence[Solved]) -> Iterator[tuple[Solved, IdleChange]]:
    for each in solved:
        yield from ((each, row) for row in each.answer.outcomes[0].idle if row.after > row.before)


def _by_moves(solved: Solved, row: IdleChange) -> WayOut:
    """Forbid the hole, and leave the way to the solver."""
    school, known = solved.part.week.base.school, solved.part.problem.policy.max_idle
    if isinstance(known, int):
        known = {resource.id: known for resource in school.resources if resource.kind == "class"}
    text = tr("Close the day of {who} whatever it takes in other changes.", who=label(school, row.who))
    return WayOut(text, policy=Policy(max_idle=(known or {}) | {row.who: row.before}))


def _is_better(answers: Sequence[Solved], first: Solved, hole: IdleChange) -> bool:
    date = first.part.week.dates.get(hole.day)
    rows = (
        row
        for each in answers
        for row in each.answer.outcomes[0].idle
        if (row.who, row.day, each.part.week.dates.get(row.day)) == (hole.who, hole.day, date)
    )
    return next((row.after for row in rows), hole.before) < hole.after
