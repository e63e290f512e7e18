"""Every period for one lesson, within one time limit.

First some answer for every period; then the rest of the time goes to those still unproven, in two rounds, so
that a hard period of one kind does not take the time of the easy ones of another.
"""

from collections.abc import Callable

from msgspec import structs

from rooster_encodings import params
from rooster_encodings.deadline import Deadline
from rooster_school.adjustment.answer import Answer, Progress, Suggestion
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Move
from rooster_school.model import Lesson, School

# Answers a problem. Without an earlier answer to go on from, it settles for the first that it finds.
Solve = Callable[[Problem, Deadline, Answer | None], Answer]


def suggest(
    school: School, problem: Problem, lesson: Lesson, solve: Solve, deadline: Deadline
) -> tuple[Suggestion, ...]:
    """Each answer is reported as it comes, since building a day's formula may overrun the time limit."""
    grid = school.grid
    slots = [slot for day in problem.days or grid.day_slots for slot in grid.day_slots[day]]
    answers = dict.fromkeys(slots, Answer(status="unknown"))

    def revisit(state: str, until: Deadline) -> None:
        for shares in (2, 1):  # most periods need far less than an equal share
            open_ = [slot for slot in slots if _state(answers[slot]) == state]
            for n, slot in enumerate(open_):
                if until.over():
                    return
                move = Move(lesson.id, grid.day_of[slot], grid.period_of[slot])
                asked = structs.replace(problem, requests=(*problem.requests, move))
                within = until.share(shares / (len(open_) - n + shares - 1)).silent()
                answer = solve(asked, within, answers[slot] if state == "feasible" else None)
                answers[slot] = min(structs.replace(answer, nearest=None), answers[slot], key=_worth)
                deadline.report(Progress(None, 0, suggestion=Suggestion(slot, answers[slot])))

    for state in ("unknown", "unexplained", "feasible", "unknown"):
        revisit(state, deadline.share(params.SUGGESTING_SHARE))
    for state in ("feasible", "unexplained", "unknown"):
        revisit(state, deadline)
    return tuple(Suggestion(slot, answer) for slot, answer in answers.items())


def _state(answer: Answer) -> str:
    return "unexplained" if answer.conflict and not answer.conflict.minimal else answer.status


def _worth(answer: Answer) -> tuple[bool, bool, bool, int]:
    """The least is the best. Of conflicts that were cut short, one that names no rule says least."""
    state, cost = _state(answer), answer.outcomes[0].cost if answer.outcomes else 0
    is_bare = bool(answer.conflict and not any(cause.rule for cause in answer.conflict.causes))
    return state == "unknown", state in ("feasible", "unexplained"), is_bare, cost
