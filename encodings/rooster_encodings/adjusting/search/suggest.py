"""Every period for one lesson, within one time limit."""

from collections.abc import Callable

from msgspec import structs

from rooster_encodings.watch import Watch
from rooster_school.adjustment.answer import Answer, Suggestion
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Move
from rooster_school.model import Lesson, School

# Answers a problem. Without an earlier answer to go on from, it settles for the first that it finds.
Solve = Callable[[Problem, Watch, Answer | None], Answer]


def suggest(
    school: School, problem: Problem, lesson: Lesson, solve: Solve, watch: Watch
) -> tuple[Suggestion, ...]:
    """First some answer for every period. Then the rest of the time goes to those still unproven."""
    grid = school.grid
    slots = [slot for day in problem.days or grid.day_slots for slot in grid.day_slots[day]]
    answers = dict.fromkeys(slots, Answer(status="unknown"))
    for wanted, shares in (("unknown", 2), ("unknown", 1), ("feasible", 2), ("feasible", 1)):
        open_ = [slot for slot in slots if answers[slot].status == wanted]
        for n, slot in enumerate(open_):
            if watch.over():
                break
            move = Move(lesson.id, grid.day_of[slot], grid.period_of[slot])
            asked = structs.replace(
                problem, requests=(*problem.requests, move), across_days=True, alternatives=1
            )
            within = watch.share(shares / (len(open_) - n + shares - 1)).silent()
            answer = solve(asked, within, answers[slot] if wanted == "feasible" else None)
            answers[slot] = min(answer, answers[slot], key=_worth)
    return tuple(Suggestion(slot, answer) for slot, answer in answers.items())


def _worth(answer: Answer) -> tuple[bool, bool, int]:
    cost = answer.outcomes[0].cost if answer.outcomes else 0
    return answer.status == "unknown", answer.status == "feasible", cost
