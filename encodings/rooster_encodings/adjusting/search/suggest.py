"""Every period for one lesson, within one time limit."""

from collections.abc import Callable

from msgspec import structs

from rooster_encodings.watch import Watch
from rooster_school.adjustment.answer import Answer, Suggestion
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Move
from rooster_school.model import Lesson, School


def suggest(
    school: School, problem: Problem, lesson: Lesson, solve: Callable[[Problem, Watch], Answer], watch: Watch
) -> tuple[Suggestion, ...]:
    """Each period gets its share of the time. What the easy ones leave goes to those still unproven."""
    grid = school.grid
    slots = [slot for day in problem.days or grid.day_slots for slot in grid.day_slots[day]]
    answers = dict.fromkeys(slots, Answer(status="unknown"))
    for wanted in (("unknown",), ("unknown",), ("unknown", "feasible")):
        open_ = [slot for slot in slots if answers[slot].status in wanted]
        for n, slot in enumerate(open_):
            if watch.over():
                break
            move = Move(lesson.id, grid.day_of[slot], grid.period_of[slot])
            asked = structs.replace(
                problem, requests=(*problem.requests, move), across_days=True, alternatives=1
            )
            answer = solve(asked, watch.share(1 / (len(open_) - n)).silent())
            answers[slot] = min(answer, answers[slot], key=_worth)
    return tuple(Suggestion(slot, answer) for slot, answer in answers.items())


def _worth(answer: Answer) -> tuple[bool, bool, int]:
    cost = answer.outcomes[0].cost if answer.outcomes else 0
    return answer.status == "unknown", answer.status == "feasible", cost
