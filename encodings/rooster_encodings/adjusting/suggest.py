"""Every period for one lesson, within one time limit.

First some answer for every period; then the rest of the time goes to those still unproven. A period's share
of the time is too short to pay for the solver's set-up, so chains try all the proofs before it does.
"""

from collections.abc import Callable
from typing import NamedTuple

from msgspec import structs

from rooster_encodings.deadline import Deadline
from rooster_school.adjustment.answer import Answer, Progress, Suggestion
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Move
from rooster_school.model import Lesson, School

# Answers a problem. Without an earlier answer to go on from, it settles for the first that it finds.
Solve = Callable[[Problem, Deadline, Answer | None], Answer]

_BUILDING = 0.0015  # seconds a lesson: about what a formula takes to build, and so what chains get


class Ways(NamedTuple):
    by_chains: Solve
    in_full: Solve
    is_warm: bool  # the formula for `in_full` is built already


def suggest(
    school: School, problem: Problem, lesson: Lesson, ways: Ways, deadline: Deadline
) -> tuple[Suggestion, ...]:
    """Each answer is reported as it comes, since building a formula may overrun the time limit."""
    grid = school.grid
    slots = [slot for day in problem.days or grid.day_slots for slot in grid.day_slots[day]]
    answers = dict.fromkeys(slots, Answer(status="unknown"))

    def revisit(state: str, solve: Solve, until: Deadline) -> None:
        for shares in (2, 1):  # most periods need far less than an equal share
            open_ = [slot for slot in slots if _state(answers[slot]) == state]
            for n, slot in enumerate(open_):
                if until.over():
                    return
                move = Move(lesson.id, grid.day_of[slot], grid.period_of[slot])
                asked = structs.replace(problem, requests=(*problem.requests, move))
                within = until.share(shares / (len(open_) - n + shares - 1)).silent()
                answer = solve(asked, within, answers[slot] if state == "feasible" else None)
                answers[slot] = min(answer, answers[slot], key=_worth)
                deadline.report(Progress(None, 0, suggestion=Suggestion(slot, answers[slot])))

    building = _BUILDING * len(school.lessons) * len(slots) / grid.size
    early = deadline.share(1, building) if deadline.left() > 2 * building else deadline
    revisit("unknown", *((ways.in_full, deadline) if ways.is_warm else (ways.by_chains, early)))
    revisit("feasible", ways.by_chains, early)
    revisit("unknown", ways.in_full, deadline)
    revisit("unexplained", ways.in_full, deadline.share(0.5))
    revisit("feasible", ways.in_full, deadline)
    return tuple(Suggestion(slot, answer) for slot, answer in answers.items())


def _state(answer: Answer) -> str:
    return "unexplained" if answer.conflict and not answer.conflict.minimal else answer.status


def _worth(answer: Answer) -> tuple[bool, bool, bool, int]:
    """The least is the best. Of conflicts that were cut short, one that names no rule says least."""
    state, cost = _state(answer), answer.outcomes[0].cost if answer.outcomes else 0
    is_bare = bool(answer.conflict and not any(cause.rule for cause in answer.conflict.causes))
    return state == "unknown", state in ("feasible", "unexplained"), is_bare, cost
