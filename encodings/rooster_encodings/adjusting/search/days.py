"""Several dates, each repaired alone."""

from collections import Counter
from collections.abc import Callable, Sequence

from msgspec import structs

from rooster_school.adjustment.answer import Answer, Conflict, Outcome
from rooster_school.adjustment.policy import Term
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Move, Request


def split(problem: Problem, day_of_lesson: Callable[[str], int]) -> list[tuple[Problem, list[int]]]:
    """Each day's problem, with the indices that its requests have in the whole."""

    def concerns(request: Request, day: int) -> bool:
        lesson, named = getattr(request, "lesson", None), getattr(request, "day", None)
        if lesson is not None and day_of_lesson(lesson) != day:
            return False
        return named in (None, day) or isinstance(request, Move)

    parts = []
    for day in problem.days or ():
        indices = [n for n, request in enumerate(problem.requests) if concerns(request, day)]
        requests = tuple(problem.requests[n] for n in indices)
        parts.append((structs.replace(problem, requests=requests, days=(day,), across_days=False), indices))
    return parts


def renumbered(conflict: Conflict, indices: Sequence[int]) -> Conflict:
    causes = tuple(
        c if c.request is None else structs.replace(c, request=indices[c.request]) for c in conflict.causes
    )
    give_up = conflict.give_up and tuple(indices[n] for n in conflict.give_up)
    return structs.replace(conflict, causes=causes, give_up=give_up)


def joined(answers: Sequence[Answer], alternatives: int) -> Answer:
    """The days' answers as one. An alternative differs from the best on one day."""
    if conflicts := [a.conflict for a in answers if a.conflict is not None]:
        ways = [conflict.give_up for conflict in conflicts]
        give_up = None if None in ways else tuple(sorted({n for way in ways for n in way or ()}))
        return Answer(status="infeasible", conflict=structs.replace(conflicts[0], give_up=give_up))
    for status in ("infeasible", "unknown"):
        if any(answer.status == status for answer in answers):
            return Answer(status=status)
    best = [answer.outcomes[0] for answer in answers]
    others = [
        _sum([*best[:n], other, *best[n + 1 :]]) for n, a in enumerate(answers) for other in a.outcomes[1:]
    ]
    return Answer(
        status="optimal" if all(answer.status == "optimal" for answer in answers) else "feasible",
        outcomes=(_sum(best), *sorted(others, key=lambda outcome: outcome.cost)[: alternatives - 1]),
        bound=sum(answer.bound or 0 for answer in answers),
    )


def _sum(outcomes: Sequence[Outcome]) -> Outcome:
    counts: Counter[Term] = Counter()
    for outcome in outcomes:
        counts.update(outcome.counts)
    return Outcome(
        changes=tuple(x for outcome in outcomes for x in outcome.changes),
        cost=sum(outcome.cost for outcome in outcomes),
        counts=dict(counts),
        broken=tuple(x for outcome in outcomes for x in outcome.broken),
        idle=tuple(x for outcome in outcomes for x in outcome.idle),
        alone=tuple(x for outcome in outcomes for x in outcome.alone),
    )
