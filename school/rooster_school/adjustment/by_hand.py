"""Changes by hand: no solver, and nothing makes way."""

from collections.abc import Sequence

from msgspec import structs

from rooster_school.adjustment.answer import Outcome, WishChange
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Edit, Move, Room
from rooster_school.adjustment.rooms import room_position
from rooster_school.adjustment.validate import standing_lesson, validate_request
from rooster_school.errors import RefusedError
from rooster_school.language import tr, trn
from rooster_school.model import Lesson, School
from rooster_school.rules import Exclusive
from rooster_school.words import lesson_name


def edit(school: School, problem: Problem, edits: Sequence[Edit]) -> Outcome:
    """Apply the edits in order. Linked lessons move along.

    Raises RefusedError where the result is physically impossible or against a standing rule. Any other rule
    is a desire, even a required one: it comes back in `broken`, and once committed it is part of the base.
    """
    judge, attendance = once(school, Judge), Attendance(school, problem)
    lessons = school.lesson | {lesson.id: lesson for lesson in problem.published}
    changes: dict[str, Lesson] = {}

    def shift(lesson: Lesson, by: int) -> dict[str, Lesson]:
        moved = {}
        for other in (lessons[id_] for id_ in _linked(judge, lesson.id)):
            slot = other.slots[0] + by
            if not other.cancelled:
                if not 0 <= slot <= school.grid.size - other.duration:
                    raise RefusedError(
                        tr("{lesson} does not fit in that day.", lesson=lesson_name(school, other))
                    )
                substitute = other.substitute if attendance.missing(other, slot) else None
                out = attendance.out(other, slot)
                moved[other.id] = structs.replace(other, slot=slot, without=out, substitute=substitute)
        return moved

    for one in edits:
        validate_request(school, problem, one)
        lesson = lessons[standing_lesson(school, problem, one.lesson).id]
        if lesson.cancelled:
            raise RefusedError(tr("{lesson} is cancelled on that date.", lesson=lesson_name(school, lesson)))
        if isinstance(one, Room):
            rooms = list(lesson.assigned)
            rooms[room_position(school, lesson, one.room)] = one.room
            changed = {lesson.id: structs.replace(lesson, assigned=tuple(rooms))}
        elif isinstance(one, Move):
            changed = shift(lesson, school.grid.slot(one.day, one.period) - lesson.slots[0])
        else:
            first, second = sorted((lesson, lessons[one.other]), key=lambda x: x.slots[0])
            gap = second.slots[0] - first.slots[0]
            touching = gap == first.duration and school.grid.period_of[second.slots[0]] > 1
            changed = shift(first, second.duration if touching else gap) | shift(second, -gap)
        lessons |= changed
        changes |= changed
    free = structs.replace(
        problem.policy, keep_hours=False, catch_up=True, max_idle=None, core_periods=None, frozen=None
    )
    verdict = judge.judge(structs.replace(problem, requests=(), policy=free), list(changes.values()))
    split = len(verdict.faults) - len(verdict.breaches)
    breaches = list(zip(verdict.breaches, verdict.faults[split:], strict=True))
    on_the_clock = (text for point, text in breaches if isinstance(point.rule, Exclusive))
    if faults := list(dict.fromkeys([*verdict.faults[:split], *on_the_clock])):
        more = (
            " " + trn("({n} more like these.)", "({n} more like these.)", len(faults) - 3)
            if len(faults) > 3
            else ""
        )
        raise RefusedError(" ".join(faults[:3]) + more)
    desires = tuple(WishChange(point.rule.id, text, point.rule.required) for point, text in breaches)
    return structs.replace(verdict.outcome, broken=desires + verdict.outcome.broken)


def _linked(judge: Judge, lesson_id: str) -> list[str]:
    found = [lesson_id]
    for id_ in found:
        found += [other.id for other in judge.baseline.partners(id_) if other.id not in found]
    return found
