"""What is to blame, as sentences."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rooster_encodings.building.model.blocks import LessonBlock, Times
from rooster_encodings.building.model.instance import BuildInstance
from rooster_school.adjustment.answer import Cause, Conflict
from rooster_school.checker import deviation, say_rule, say_violation
from rooster_school.rules import AllowedResources, Filled, Placed, Point, RoomSize, Split, SplitCount
from rooster_school.timetable import Timetable
from rooster_school.words import counted, course_name, listed


class Blame(NamedTuple):
    """Blocks that cannot all be placed under these points."""

    summary: str
    blocks: Sequence[LessonBlock]
    points: Sequence[Point]
    minimal: bool = False


def conflict_of(instance: BuildInstance, blame: Blame) -> Conflict:
    causes = [cause for block in blame.blocks for cause in _of_block(instance, block)]
    causes += [_of_point(instance, point) for point in blame.points]
    unique = tuple(dict.fromkeys(causes))
    return Conflict(causes=unique, minimal=blame.minimal, summary=blame.summary, give_up=None)


def near_miss(instance: BuildInstance, times: Times) -> Conflict | None:
    """What these times break, rooms aside. It proves nothing, but shows where the school is tight."""
    timetable = Timetable(instance.school, instance.lessons(times, {}))
    broken = [point for point in (*instance.clashes, *instance.required) if deviation(point, timetable)]
    causes = tuple(Cause(say_violation(point, timetable), rule=point.rule.id) for point in broken)
    summary = f"The time ran out. The nearest attempt still broke {counted(len(causes), 'rule')}."
    return Conflict(causes=causes, minimal=False, summary=summary, give_up=None) if causes else None


def say_blocks(instance: BuildInstance, blocks: Iterable[LessonBlock]) -> str:
    courses = (course for block in blocks for course in block.twins[0])
    return listed(dict.fromkeys(course_name(instance.school, course) for course in courses))


def points_of(instance: BuildInstance, block: LessonBlock, *kinds: type) -> list[Point]:
    """The required points of those kinds that name the block's first courses."""
    own = {course.id for course in block.twins[0]}
    return [
        p for p in instance.points if isinstance(p.rule, kinds) and p.rule.required and own & set(p.courses)
    ]


def room_points(instance: BuildInstance, block: LessonBlock) -> list[Point]:
    return points_of(instance, block, Filled, AllowedResources, RoomSize)


def _of_point(instance: BuildInstance, point: Point) -> Cause:
    return Cause(say_rule(instance.school, point), rule=point.rule.id)


def _of_block(instance: BuildInstance, block: LessonBlock) -> list[Cause]:
    """That it takes place, and the rules that gave it its shape and joined its courses."""
    shape, course = block.shape, block.twins[0][0]
    text = f"{say_blocks(instance, [block])} must have {counted(shape.periods, 'period')}"
    if shape.counts is not None and shape.lengths != (1,):
        text += f", in {counted(sum(shape.counts), 'lesson')}"
    if course.slot is not None:
        text += f", from {instance.school.grid.label(course.slot)}"
    rule = next((point.rule.id for point in points_of(instance, block, Placed)), None)
    points = [
        p for p in instance.points if p in instance.links and p.courses and instance.scope(p)[0] is block
    ]
    points += [] if shape.lengths else points_of(instance, block, Split, SplitCount)
    return [Cause(f"{text}.", rule=rule), *(_of_point(instance, point) for point in points)]
