"""Solving the parts of a request within one time limit."""

import re
import time
from collections import Counter
from collections.abc import Sequence

from msgspec import Struct, msgpack, structs

from rooster_daemon.ops.day import recorded
from rooster_daemon.ops.parts import Part
from rooster_daemon.ops.steps import OverdueError, Steps, Wait, ask
from rooster_daemon.record.week import cover_in
from rooster_daemon.refusal import RefusalError
from rooster_daemon.workers import tasks
from rooster_daemon.workers.worker import Job
from rooster_school.adjustment.answer import Answer
from rooster_school.model import Lesson

MOST_SHARES = 6  # of the time left: most parts need far less than an equal share, and the first matter most
LEAST_TIME = 0.02  # seconds: with less, a part that has an answer is not solved
REPLY_TIME = 0.001  # seconds that a date takes to put into the reply
REPLY_SHARE = 0.25  # of the time limit, at the most

_answer = msgpack.Decoder(Answer).decode


class Solved(Struct, frozen=True):
    part: Part
    answer: Answer
    unrepaired: bool = False  # time ran out, and its lessons are only struck out

    @property
    def changes(self) -> tuple[Lesson, ...]:
        return self.part.against_published(self.answer.outcomes[0].changes) if self.answer.outcomes else ()


def solve(parts: Sequence[Part], seconds: float) -> Steps[list[Solved]]:
    """In order of date, then again those that are not proven. The list ends at one without an outcome."""
    dates = sum(len(part.dates) for part in parts)
    until = time.monotonic() + seconds - min(REPLY_SHARE * seconds, REPLY_TIME * max(dates - 1, 0))
    struck = [Solved(part, Answer(status="unknown")) for part in parts]
    if dates > 1:
        struck = yield from _struck_out(parts)
    solved = list(struck)
    proven: dict[tuple[str, bytes], Answer] = {}  # the weeks of a long absence are often alike
    for _ in range(min(len(parts), 2)):
        todo = [n for n, each in enumerate(solved) if each.answer.status != "optimal"]
        for done, n in enumerate(todo):
            part, left = parts[n], until - time.monotonic()
            if left < LEAST_TIME and solved[n].answer.outcomes:
                continue
            others = solved[:n] + solved[n + 1 :]
            task = _task(part, others)
            key = part.week.base.id, msgpack.encode(task)
            deadline = time.monotonic() + left / min(len(todo) - done, MOST_SHARES)
            job = Job(task, part.week.base, deadline, part.heavy)
            try:
                answer = proven.get(key) or _answer((yield Wait(job, until, *_so_far(others))))
            except OverdueError:
                answer, until = _best_so_far(job), 0
            except RefusalError as refusal:
                raise _renumbered(refusal, part) from None
            if answer.status == "infeasible":
                return [*solved[:n], Solved(part, answer)]
            if answer.status == "optimal":
                proven[key] = answer
            solved[n] = _better(solved[n], Solved(part, answer))
            if until == 0:
                return _up_to_the_first_without(solved)
    return _up_to_the_first_without(solved)


def _struck_out(parts: Sequence[Part]) -> Steps[list[Solved]]:
    """An answer for every date before any is solved, so that even the longest absence gets a proposal."""
    answers: dict[int, Answer] = {}
    for base in dict.fromkeys(part.week.base for part in parts):
        own = {n: part for n, part in enumerate(parts) if part.week.base is base}
        task = tasks.StrikeOut(
            tuple(tasks.Solve(part.problem, part.earlier, part.arrangements) for part in own.values())
        )
        try:
            answers.update(zip(own, (yield from ask(task, base, list[Answer])), strict=True))
        except OverdueError:
            break
    found = [answers.get(n, Answer(status="unknown")) for n in range(len(parts))]
    return [
        Solved(part, answer, answer.status == "feasible") for part, answer in zip(parts, found, strict=True)
    ]


def _task(part: Part, others: Sequence[Solved]) -> tasks.Solve:
    """With the cover that the other parts' answers have."""
    problem = part.problem
    if others and (problem.policy.cover or problem.policy.never_alone):
        tally = Counter(problem.tally)
        published = {lesson.id: lesson for lesson in problem.published}
        dates = [date for each in (part, *(other.part for other in others)) for date in each.dates]
        is_long, covered_by = (max(dates) - min(dates)).days >= recorded.SHORT_ABSENCE, problem.covered_by
        for other in others:
            week = other.part.week
            if is_long and week.base.source == part.week.base.source:
                covered_by = recorded.with_substitutes(covered_by, other.changes)
            if not other.unrepaired:
                tally.update(cover_in(other.changes))
                tally.subtract(cover_in(week.lesson(lesson.id) for lesson in other.changes))
            if week.dates == part.week.dates:
                published.update((lesson.id, lesson) for lesson in other.changes)
        planned = part.week.base.school.lesson
        differing = tuple(lesson for id, lesson in published.items() if lesson != planned[id])
        problem = structs.replace(problem, tally=dict(+tally), published=differing, covered_by=covered_by)
    return tasks.Solve(problem, part.earlier, part.arrangements)


def _so_far(others: Sequence[Solved]) -> tuple[int, int]:
    """The cost and the bound of these."""
    answers = [each.answer for each in others if each.answer.outcomes]
    return sum(a.outcomes[0].cost for a in answers), sum(a.bound or 0 for a in answers)


def _better(known: Solved, found: Solved) -> Solved:
    if not known.answer.outcomes or found.answer.status == "optimal":
        return found
    if not found.answer.outcomes or set(found.changes) == set(known.changes):
        return known
    # The solver starts from the lessons struck out, and may pay more than that to lose fewer.
    is_cheaper = found.answer.outcomes[0].cost <= known.answer.outcomes[0].cost
    return found if known.unrepaired or is_cheaper else known


def _up_to_the_first_without(solved: list[Solved]) -> list[Solved]:
    last = next((n for n, each in enumerate(solved) if not each.answer.outcomes), len(solved))
    return solved[: last + 1]


def _renumbered(refusal: RefusalError, part: Part) -> RefusalError:
    """An error names a request by its place among the client's."""
    text = re.sub(r"\(requests\[(\d+)\]\)$", lambda m: f"(requests[{part.indices[int(m[1])]}])", str(refusal))
    return RefusalError(refusal.code, text)


def _best_so_far(job: Job) -> Answer:
    if job.best is None:
        return Answer(status="unknown", bound=job.bound)
    if job.best.status in ("optimal", "infeasible"):  # only alternatives or a smaller conflict were left
        return job.best
    return structs.replace(job.best, status="feasible", bound=min(job.bound or 0, job.best.outcomes[0].cost))
