"""Several dates, each repaired alone."""

from collections import Counter
from collections.abc import Callable, Sequence

from msgspec import structs

from rooster_school.adjustment.answer import Answer, Outcome
from rooster_school.adjustment.policy import Term
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Move, Request


def split(problem: Problem, day_of_lesson: Callable[[str], int]) -> list[Problem]:
    """Each day's problem."""

    def concerns(request: Request, day: int) -> bool:
        lesson, named = getattr(request, "lesson", None), getattr(request, "day", None)
        if lesson is not None and day_of_lesson(lesson) != day:
            return False
        return named in (None, day) or isinstance(request, Move)

    def part(day: int) -> Problem:
        requests = tuple(request for request in problem.requests if concerns(request, day))
        return structs.replace(problem, requests=requests, days=(day,), across_days=False)

    return [part(day) for day in problem.days or ()]


def joined(answers: Sequence[Answer], alternatives: int) -> Answer:
    """The days' answers as one. An alternative differs from the best on one day."""
    if not all(answer.outcomes for answer in answers):
        return Answer(status="unknown", nearest=next(a for a in answers if not a.outcomes).nearest)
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
