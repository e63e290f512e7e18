"""A task's problem with what is arranged for its days: planned before the solver, and lifted after it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from msgspec import structs

from rooster_daemon.workers import tasks
from rooster_daemon.workers.refit import refit
from rooster_encodings.deadline import Deadline
from rooster_school.adjustment.answer import Answer, Candidate, Progress
from rooster_school.adjustment.candidates import candidates, room_candidates
from rooster_school.adjustment.marks import marked
from rooster_school.adjustment.occupancy import Occupancy
from rooster_school.adjustment.validate import check_periods
from rooster_school.day.break_duty import is_break_duty
from rooster_school.day.facts import with_facts
from rooster_school.day.planning import plan_day, rota_of
from rooster_school.errors import InputError
from rooster_school.model import Lesson, School
from rooster_school.names import unknown


def around(
    school: School, task: tasks.Solve, solve: Callable[[tasks.Solve, Deadline], Answer], deadline: Deadline
) -> Answer:
    plan = plan_day(school, task.problem, task.arrangements)
    if plan.problem is task.problem and not plan.report.warnings:
        return solve(task, deadline)

    def report(progress: Progress) -> None:
        best = progress.best and plan.answer(progress.best)
        deadline.report(structs.replace(progress, best=best))

    settled = {*plan.lessons, *(lesson.id for lesson in plan.standby)}
    earlier = structs.replace(
        task.earlier, revert=tuple(x for x in task.earlier.revert if x.id not in settled)
    )
    try:
        return plan.answer(solve(tasks.Solve(plan.problem, earlier), replace(deadline, report=report)))
    except InputError as error:
        raise plan.renumbered(error) from None


def ranked(school: School, task: tasks.Rank) -> Sequence[Candidate]:
    facts = with_facts(school, task.problem, task.arrangements)
    if is_break_duty(task.lesson):
        rota = rota_of(Occupancy(school, facts), task.arrangements)
        if task.lesson not in rota.duties:
            raise unknown("break duty", task.lesson, rota.duties)
        return [c for c in rota.candidates(rota.duties[task.lesson]) if task.everyone or not c.objections]
    if task.rooms:
        return room_candidates(school, facts, task.lesson, task.everyone)
    check_periods(school, (facts.days or (None,))[0], task.periods or ())
    return candidates(school, facts, task.lesson, task.periods, task.everyone)


def refitted(school: School, fitting: tasks.Fitting) -> tasks.Refitted:
    """What was pinned is worked out anew, from where it stood. The other changes must fit around it.

    A pinned lesson may lean on those, as when it joins one that is covered. So if any is lost, the rest is
    worked out again.
    """
    has_marks = any(marked(school, fitting.problem.policy, mark) for mark in ("standby", "duty"))
    if not (has_marks or fitting.arrangements.standing or any(x.pinned for x in fitting.changes)):
        return refit(school, fitting.problem, fitting.changes)
    result = _around_pins(school, fitting)
    rest = tuple(lesson for lesson in fitting.changes if lesson.pinned or lesson.id not in result.lost)
    if len(rest) == len(fitting.changes):
        return result
    gone = (lesson.id for lesson in fitting.changes if lesson not in rest)
    result = refitted(school, structs.replace(fitting, changes=rest))
    return structs.replace(result, lost=(*gone, *result.lost))


def _around_pins(school: School, fitting: tasks.Fitting) -> tasks.Refitted:
    pinned = [lesson for lesson in fitting.changes if lesson.pinned]
    loose = {lesson.id: lesson for lesson in fitting.changes if not lesson.pinned}
    published = (*fitting.problem.published, *map(_vacated, pinned), *loose.values())
    plan = plan_day(school, structs.replace(fitting.problem, published=published), fitting.arrangements)
    again = {id: lesson for id, lesson in plan.lessons.items() if lesson.pinned or lesson.dropped}
    lost = {lesson.id for lesson in pinned if lesson.id not in again}
    standby = {lesson.id for lesson in plan.standby}
    rest = {id: lesson for id, lesson in loose.items() if id not in again and id not in standby}
    start = tuple(x for x in plan.problem.published if x.id not in lost and x.id not in rest)
    result = refit(school, structs.replace(plan.problem, published=start), list(rest.values()))
    lessons = {x.id: x for x in result.lessons if x.id not in standby} | again
    planned = (school.lesson[lesson.id] for lesson in published if lesson.id not in lessons)
    left = plan.standby_beside((*planned, *lessons.values()))
    lessons |= {lesson.id: lesson for lesson in left if lesson != school.lesson[lesson.id]}
    return tasks.Refitted(tuple(lessons.values()), (*result.lost, *sorted(lost)), plan.report.lapsed)


def _vacated(lesson: Lesson) -> Lesson:
    """It takes up nobody, but still says who covered each part, so that they are asked first."""
    parts = tuple(map(_vacated, lesson.parts))
    plain = Lesson(lesson.id, lesson.course, lesson.duration, lesson.slot, lesson.assigned, cancelled=True)
    return structs.replace(plain, parts=parts, substitute=None if parts else lesson.substitute)
