"""Which problems can share a formula."""

from msgspec import msgpack

from rooster_encodings.adjusting.model.domains import Domains
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_school.adjustment.active_rules import mode_of
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import (
    Absent,
    Block,
    Change,
    Cover,
    Drop,
    Fix,
    Hold,
    Move,
    Request,
    Room,
)
from rooster_school.model import Lesson

_BUILT_IN = ("class_idle", "student_idle", "teacher_idle", "late_finish", "room_changed", "wishes")


def shape_of(index: SchoolIndex, problem: Problem) -> Problem:
    """The part of a problem that is built into its formula. The rest is assumed."""
    policy, mode = problem.policy, mode_of(problem)
    built_in = [r for r in problem.requests if _is_built_in(index, problem, r)]
    lean = Policy(
        weights={term: 1 for term, weight in (policy.weights or {}).items() if weight and term in _BUILT_IN},
        keep_hours=bool(policy.keep_hours),
        max_idle=policy.max_idle,
        core_periods=policy.core_periods,
        frozen=policy.frozen,
        never_alone=policy.never_alone,
    )
    days = problem.days or ()
    begun = problem.begun if days and problem.begun > index.school.grid.day_slots[min(days)].start else 0
    return Problem(
        requests=tuple(built_in),
        policy=lean,
        days=problem.days,
        across_days=mode == "across",
        standing=problem.standing,
        away=tuple(away for away in problem.away if away.day in days),
        published=_relevant(index, problem),
        begun=begun,
    )


def key_of(shape: Problem) -> bytes:
    return msgpack.encode(shape, order="deterministic")


def _relevant(index: SchoolIndex, problem: Problem) -> tuple[Lesson, ...]:
    """Other days' changes matter to a day only through links, and rules that span days."""
    if mode_of(problem) != "day" or not problem.published:
        return problem.published
    active_rules = index.active_rules("day")
    if active_rules.binding or (active_rules.wishes and problem.policy.weight("wishes")):
        return problem.published
    school = index.school
    slots = {slot for day in problem.days or () for slot in school.grid.day_slots[day]}
    here = (x for x in problem.published if not slots.isdisjoint((*x.slots, *school.lesson[x.id].slots)))
    linked = {id_ for lesson in here for id_ in index.unit(lesson.id)}
    return tuple(lesson for lesson in problem.published if lesson.id in linked)


def _is_built_in(index: SchoolIndex, problem: Problem, request: Request) -> bool:
    school = index.school
    if isinstance(request, Block | Fix):
        return school.kind.get(request.who or "") == "room"
    if isinstance(request, Change | Move):
        return False
    if isinstance(request, Room) or problem.days is None:
        return True
    if isinstance(request, Cover | Drop | Hold):
        return False
    return not _only_switches(index, problem, request)


def _only_switches(index: SchoolIndex, problem: Problem, absent: Absent) -> bool:
    """Whether an absence does no more than cancel whole lessons, or take one of their teachers away."""
    kind = index.school.kind[absent.who]
    if absent.periods is not None or kind == "room":
        return False
    if kind == "teacher":
        return True
    alone = Problem(requests=(absent,), days=problem.days, published=problem.published)
    attendance = Attendance(index.school, alone)
    lessons = RequestEffects(index, alone).lessons_of(*attendance.away)
    return all(attendance.missing(lesson, lesson.slots[0]) == "pupils" for lesson in lessons)


def domains_of(index: SchoolIndex, shape: Problem) -> Domains:
    return Domains(RequestEffects(index, shape), switches=shape.days is not None)
