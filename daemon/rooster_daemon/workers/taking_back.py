"""When an absence is withdrawn or shortened: undoing what was done for its sake, before the solver is asked.

The solver cannot: it keeps what is published, and a move back is a move like any other to it.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

from msgspec import structs

from rooster_daemon.workers.refit import attended, bundle, lenient
from rooster_daemon.workers.tasks import Earlier
from rooster_encodings.deadline import Deadline
from rooster_school.adjustment.answer import Answer, Outcome, Progress
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.policy import DEFAULT_WEIGHTS
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Hold
from rooster_school.model import Lesson, School


def after_taking_back(
    school: School,
    problem: Problem,
    earlier: Earlier,
    repair: Callable[[Problem, Deadline], Answer],
    deadline: Deadline,
) -> Answer:
    """The repair of what is left, as an answer to the problem itself."""
    back = _taken_back(school, problem, earlier) if earlier.revert else {}
    if not back:
        return repair(problem, deadline)
    judge, holding = once(school, Judge), _holding(problem, earlier)

    def whole(outcome: Outcome) -> Outcome:
        lessons = back | {lesson.id: lesson for lesson in outcome.changes}
        return judge.judge(holding, list(lessons.values())).outcome  # both steps have passed it

    def lifted(answer: Answer) -> Answer:
        outcomes = tuple(map(whole, answer.outcomes))
        bound = outcomes[0].cost if answer.status == "optimal" else 0
        return structs.replace(answer, outcomes=outcomes, bound=bound)

    def report(progress: Progress) -> None:
        if progress.best is not None:
            best = lifted(progress.best)
            deadline.report(Progress(best.outcomes[0].cost if best.outcomes else None, 0, best))

    start = {lesson.id: lesson for lesson in problem.published} | back
    published = tuple(lesson for id, lesson in start.items() if lesson != school.lesson[id])
    return lifted(repair(structs.replace(problem, published=published), replace(deadline, report=report)))


def _taken_back(school: School, problem: Problem, earlier: Earlier) -> dict[str, Lesson]:
    """All that can go back with no fault, no new hole for a class, and less harm than a move weighs."""
    judge, attendance = once(school, Judge), Attendance(school, problem)
    trial = structs.replace(lenient(_holding(problem, earlier)), standing=problem.standing)
    published = {lesson.id: lesson for lesson in problem.published}
    targets = {}
    for target in earlier.revert:
        now, lesson = published[target.id], attended(school, attendance, target)
        is_open = all(
            x.slots[0] >= problem.begun and school.grid.day_of[x.slots[0]] in (problem.days or ())
            for x in (now, lesson)
        )
        if is_open and not lesson.cancelled and lesson != now:
            targets[target.id] = lesson

    back: dict[str, Lesson] = {}
    known = judge.judge(trial, [])

    def try_back(ids: Iterable[str]) -> bool:
        nonlocal known
        more = {id: targets[id] for id in ids if id not in back}
        if not more:
            return False
        verdict = judge.judge(trial, list((back | more).values()))
        added = {term: verdict.outcome.counts[term] - count for term, count in known.outcome.counts.items()}
        harm = sum(DEFAULT_WEIGHTS[term] * added[term] for term in ("student_idle", "teacher_idle"))
        if (
            set(verdict.faults) - set(known.faults)
            or added["class_idle"] > 0
            or harm > DEFAULT_WEIGHTS["moved"] * len(more)
        ):
            return False
        back.update(more)
        known = verdict
        return True

    def of_class(who: str) -> list[str]:
        own = [id for id, lesson in targets.items() if who in school.booked(lesson)]
        return [other for id in own for other in bundle(judge, targets, published, id)]

    classes = dict.fromkeys(who for lesson in targets.values() for who in school.booked_as(lesson, "class"))
    groups = [
        list(targets),
        *map(of_class, classes),
        *(bundle(judge, targets, published, id) for id in targets),
    ]
    while sum(map(try_back, groups)):  # one may go back only once another has
        pass
    # A lesson that was dropped for nothing else is held somewhere, like one whose teacher is back.
    revived = (published[id] for id in earlier.revive if id not in back and id in targets)
    return back | {lesson.id: structs.replace(lesson, dropped=False) for lesson in revived}


def _holding(problem: Problem, earlier: Earlier) -> Problem:
    """To the judge, only a request ends a drop. Until it is met it is a fault, known from the start."""
    dropped = {lesson.id for lesson in problem.published if lesson.dropped}
    holds = (Hold(lesson.id) for lesson in earlier.revert if lesson.id in dropped)
    return structs.replace(problem, requests=(*problem.requests, *holds))
