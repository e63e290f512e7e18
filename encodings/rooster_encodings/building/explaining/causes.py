"""What is to blame, as sentences."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rooster_encodings.building.placing.plan import Plan
from rooster_encodings.building.placing.strands import Strand, Times
from rooster_school.adjustment.answer import Cause, Conflict
from rooster_school.checker import deviation, say_rule, say_violation
from rooster_school.rules import AllowedResources, Filled, Placed, Point, RoomSize, Split, SplitCount
from rooster_school.timetable import Timetable
from rooster_school.words import counted, course_name, listed


class Blame(NamedTuple):
    """Strands that cannot all be placed under these points."""

    summary: str
    strands: Sequence[Strand]
    points: Sequence[Point]
    minimal: bool = False


def conflict_of(plan: Plan, blame: Blame) -> Conflict:
    causes = [cause for strand in blame.strands for cause in _of_strand(plan, strand)]
    causes += [_of_point(plan, point) for point in blame.points]
    unique = tuple(dict.fromkeys(causes))
    return Conflict(causes=unique, minimal=blame.minimal, summary=blame.summary, give_up=None)


def near_miss(plan: Plan, times: Times) -> Conflict | None:
    """What these times break, rooms aside. It proves nothing, but shows where the school is tight."""
    timetable = Timetable(plan.school, plan.lessons(times, {}))
    broken = [point for point in (*plan.clashes, *plan.required) if deviation(point, timetable)]
    causes = tuple(Cause(say_violation(point, timetable), rule=point.rule.id) for point in broken)
    summary = f"The time ran out. The nearest attempt still broke {counted(len(causes), 'rule')}."
    return Conflict(causes=causes, minimal=False, summary=summary, give_up=None) if causes else None


def say_strands(plan: Plan, strands: Iterable[Strand]) -> str:
    courses = (course for strand in strands for course in strand.twins[0])
    return listed(dict.fromkeys(course_name(plan.school, course) for course in courses))


def points_of(plan: Plan, strand: Strand, *kinds: type) -> list[Point]:
    """The required points of those kinds that name the strand's first courses."""
    own = {course.id for course in strand.twins[0]}
    return [p for p in plan.points if isinstance(p.rule, kinds) and p.rule.required and own & set(p.courses)]


def room_points(plan: Plan, strand: Strand) -> list[Point]:
    return points_of(plan, strand, Filled, AllowedResources, RoomSize)


def _of_point(plan: Plan, point: Point) -> Cause:
    return Cause(say_rule(plan.school, point), rule=point.rule.id)


def _of_strand(plan: Plan, strand: Strand) -> list[Cause]:
    """That it takes place, and the rules that gave it its shape and joined its courses."""
    shape, course = strand.shape, strand.twins[0][0]
    text = f"{say_strands(plan, [strand])} must have {counted(shape.periods, 'period')}"
    if shape.counts is not None and shape.lengths != (1,):
        text += f", in {counted(sum(shape.counts), 'lesson')}"
    if course.slot is not None:
        text += f", from {plan.school.grid.label(course.slot)}"
    rule = next((point.rule.id for point in points_of(plan, strand, Placed)), None)
    points = [p for p in plan.points if p in plan.links and p.courses and plan.scope(p)[0] is strand]
    points += [] if shape.lengths else points_of(plan, strand, Split, SplitCount)
    return [Cause(f"{text}.", rule=rule), *(_of_point(plan, point) for point in points)]
