"""Changes to a timetable without a solver: the judge says which of them fit."""

from collections.abc import Mapping, Sequence

from msgspec import structs

from rooster_daemon.workers.tasks import Refitted
from rooster_school.adjustment.answer import Answer
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.problem import Problem
from rooster_school.model import Lesson, School

_LIMITS = ("max_idle", "core_periods", "frozen", "cover_cap", "never_ask", "weekly_cover_cap", "teacher_caps")


def strike_out(school: School, problem: Problem) -> Answer:
    """The answer in which the absences cancel what they must, and nothing else changes, if that is one."""
    published = {lesson.id: lesson for lesson in problem.published}
    struck = [
        lesson
        for id, lesson in _as_attended(school, problem).items()
        if not (id in published and published[id].cancelled)
    ]
    verdict = once(school, Judge).judge(problem, struck)
    if verdict.faults:
        return Answer(status="unknown")
    days, day_of = problem.days or (), school.grid.day_of
    is_as_the_base = not any(day_of[lesson.slots[0]] in days for lesson in problem.published)
    is_best = is_as_the_base and not verdict.outcome.changes and problem.alternatives == 1
    return Answer(status="optimal" if is_best else "feasible", outcomes=(verdict.outcome,), bound=0)


def refit(school: School, problem: Problem, changes: Sequence[Lesson]) -> Refitted:
    """Strike out the problem's absences, and keep as many of these changes as fit."""
    judge, attendance = once(school, Judge), Attendance(school, problem)
    problem = structs.replace(lenient(problem), standing=problem.standing)
    struck = _as_attended(school, problem)
    wanted = {lesson.id: attended(school, attendance, lesson) for lesson in changes}

    def fits(ids: set[str]) -> bool:
        chosen = {id: lesson for id, lesson in wanted.items() if id in ids}
        # The judge moves neither a cancelled nor a covered lesson, nor one from a day that is not open.
        there = [
            structs.replace(x, cancelled=True, substitute=None, without=())
            for x in chosen.values()
            if x.cancelled or x.substitute or not _is_open(school, problem, school.lesson[x.id])
        ]
        posed = structs.replace(problem, published=(*problem.published, *there))
        return not judge.judge(posed, list((struck | chosen).values())).faults

    kept = set(wanted)
    if not fits(kept):
        kept = set()
        for _ in range(2):  # a substitute may be free only once their own lesson has moved
            for id in wanted:
                if id not in kept and fits(more := kept | bundle(judge, wanted, school.lesson, id)):
                    kept = more
    lessons = {x.id: x for x in problem.published} | struck | {id: wanted[id] for id in wanted if id in kept}
    return Refitted(
        lessons=tuple(lesson for lesson in lessons.values() if lesson != school.lesson[lesson.id]),
        lost=tuple(x.id for x in changes if x.id not in kept or x.substitute != wanted[x.id].substitute),
    )


def lenient(problem: Problem) -> Problem:
    """Only what is physically possible counts: the choices were made before."""
    policy = structs.replace(
        problem.policy,
        keep_hours=False,
        cover=True,
        drop=True,
        cover_for=None,
        catch_up=True,
        makeshift_rooms=True,
        **dict.fromkeys(_LIMITS),
    )
    return structs.replace(problem, policy=policy, standing=(), across_days=True)


def attended(school: School, attendance: Attendance, lesson: Lesson) -> Lesson:
    """The lesson where it stands, as the absences leave it."""
    if lesson.slot is None or lesson.dropped or lesson.pinned:
        return lesson
    substitute = lesson.substitute if attendance.needs_cover(lesson) else None
    if substitute and not attendance.can_cover(substitute, lesson):
        substitute = None
    no_room = any(
        attendance.is_away(room, lesson.slot, lesson.duration) for room in school.booked_as(lesson, "room")
    )
    if no_room or (attendance.missing(lesson, lesson.slot) and not substitute):
        return structs.replace(lesson, cancelled=True, substitute=None, without=())
    return structs.replace(
        lesson, cancelled=False, substitute=substitute, without=attendance.out(lesson, lesson.slot)
    )


def bundle(judge: Judge, wanted: Mapping[str, Lesson], now: Mapping[str, Lesson], first: str) -> set[str]:
    """A change with all that it leans on: the lessons that make way for it, and those linked to it."""
    school, found = judge.baseline.school, [first]
    for id in found:
        lesson = wanted[id]
        needs, linked = set(school.present(lesson)), {other.id for other in judge.baseline.partners(id)}
        for other in (now[other] for other in wanted if other not in found):
            makes_way = set(other.slots) & set(lesson.slots) and needs.intersection(school.present(other))
            if makes_way or other.id in linked:
                found.append(other.id)
    return set(found)


def _as_attended(school: School, problem: Problem) -> dict[str, Lesson]:
    """The open lessons that are published or have to do with an absence."""
    attendance, base = Attendance(school, problem), once(school, Judge).baseline.agenda.timetable
    lessons = {lesson.id: lesson for who in attendance.away for lesson in base.of_resource(who)}
    lessons |= {lesson.id: lesson for lesson in problem.published}
    return {id: attended(school, attendance, x) for id, x in lessons.items() if _is_open(school, problem, x)}


def _is_open(school: School, problem: Problem, lesson: Lesson) -> bool:
    slot = lesson.slot
    return slot is not None and slot >= problem.begun and school.grid.day_of[slot] in (problem.days or ())
