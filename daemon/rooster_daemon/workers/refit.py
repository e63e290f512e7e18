"""Putting changes on a base without a solver: the judge says which of them fit."""

from collections.abc import Sequence

from msgspec import structs

from rooster_daemon.workers.tasks import Refitted
from rooster_school.adjustment.answer import Answer
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Hold
from rooster_school.model import Lesson, School


def restore(school: School, problem: Problem) -> Answer | None:
    """The problem's days as the base has them."""
    days = problem.days or ()
    altered = [x for x in problem.published if school.grid.day_of[x.slot or 0] in days]
    held = tuple(Hold(lesson.id) for lesson in altered if lesson.dropped)
    verdict = once(school, Judge).judge(
        structs.replace(_lenient(problem), requests=held), [school.lesson[lesson.id] for lesson in altered]
    )
    return None if verdict.faults else Answer(status="optimal", outcomes=(verdict.outcome,))


def refit(school: School, problem: Problem, changes: Sequence[Lesson]) -> Refitted:
    judge, attendance, problem = once(school, Judge), Attendance(school, problem), _lenient(problem)
    touched = (x for who in attendance.away for x in judge.baseline.agenda.timetable.of_resource(who))
    struck = {lesson.id: _attended(school, attendance, lesson) for lesson in touched}
    wanted = {lesson.id: _attended(school, attendance, lesson) for lesson in changes}

    def fit(ids: set[str]) -> bool:
        chosen = {id: lesson for id, lesson in wanted.items() if id in ids}
        # The judge moves neither a cancelled nor a covered lesson, so one that had moved first starts there.
        there = [
            structs.replace(x, cancelled=True, substitute=None)
            for x in chosen.values()
            if x.cancelled or x.substitute
        ]
        posed = structs.replace(problem, published=(*problem.published, *there))
        return not judge.judge(posed, list((struck | chosen).values())).faults

    kept = set(wanted)
    if not fit(kept):
        kept = set()
        for id in wanted:
            if id not in kept and fit(more := kept | _bundle(judge, wanted, id)):
                kept = more
    lessons = struck | {id: lesson for id, lesson in wanted.items() if id in kept}
    return Refitted(
        lessons=tuple(lesson for lesson in lessons.values() if lesson != school.lesson[lesson.id]),
        lost=tuple(x.id for x in changes if x.id not in kept or x.substitute != wanted[x.id].substitute),
    )


def _lenient(problem: Problem) -> Problem:
    """Only what is physically possible counts: the choices were made before."""
    policy = Policy(weights=problem.policy.weights, keep_hours=False, cover=True, drop=True)
    return structs.replace(problem, policy=policy, standing=(), across_days=True)


def _attended(school: School, attendance: Attendance, lesson: Lesson) -> Lesson:
    """The lesson where it stands, as the absences leave it."""
    if lesson.slot is None or lesson.dropped:
        return lesson
    substitute = lesson.substitute if attendance.needs_cover(lesson) else None
    no_room = any(
        attendance.is_away(room, lesson.slot, lesson.duration) for room in school.booked_as(lesson, "room")
    )
    if no_room or (attendance.missing(lesson, lesson.slot) and not substitute):
        return structs.replace(lesson, cancelled=True, substitute=None, without=())
    return structs.replace(
        lesson, cancelled=False, substitute=substitute, without=attendance.out(lesson, lesson.slot)
    )


def _bundle(judge: Judge, wanted: dict[str, Lesson], first: str) -> set[str]:
    """A change with all that it leans on: the lessons that made way for it, and those linked to it."""
    school, links, found = judge.baseline.school, judge.baseline.links, [first]
    for id in found:
        lesson, origin = wanted[id], school.lesson[id]
        needs, linked = (
            set(school.present(lesson)),
            {c for point in links.get(lesson.course, ()) for c in point.courses},
        )
        for other in (school.lesson[other] for other in wanted if other not in found):
            made_way = set(other.slots) & set(lesson.slots) and needs.intersection(school.booked(other))
            if made_way or (other.course in linked and set(other.slots) & set(origin.slots)):
                found.append(other.id)
    return set(found)
