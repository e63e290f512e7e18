"""Lessons that share their variables.

Courses that must run together are one *bundle*. Bundles that no rule tells apart are *twins*. A block is a
set of twins with one variable for each length and start, of which exactly the right number are true. So the
solver never tries the n! orders of a subject's lessons, and never has to find out that linked lessons agree.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from rooster_encodings.building.model.shapes import Shape, shape_of
from rooster_school.grid import Grid
from rooster_school.model import Course, School
from rooster_school.rules import (
    Adjacent,
    AllowedTimes,
    AnyRule,
    CourseRule,
    DaysApart,
    Exclusive,
    Linked,
    NoOverlap,
    Occupied,
    Point,
    Quota,
    SameResource,
    Spread,
)

Bundle = tuple[Course, ...]


class Span(NamedTuple):
    """When one lesson of a block takes place."""

    start: int
    length: int

    @property
    def slots(self) -> range:
        return range(self.start, self.start + self.length)


@dataclass(frozen=True, eq=False)
class LessonBlock:
    twins: tuple[Bundle, ...]  # the first stands for them all in a formula
    shape: Shape  # of all the twins together
    starts: Mapping[int, Sequence[int]]  # by length
    once_a_day: bool = False  # a required rule says so

    @cached_property
    def resources(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(r for course in self.twins[0] for r in course.resources))

    @cached_property
    def reach(self) -> frozenset[int]:
        """The slots in which it can run."""
        return frozenset(
            t + n for length, starts in self.starts.items() for t in starts for n in range(length)
        )


Times = Mapping[LessonBlock, Sequence[Span]]


def points_by_course(points: Iterable[Point]) -> dict[str, list[Point]]:
    naming = defaultdict(list)
    for point in points:
        for course in point.courses:
            naming[course].append(point)
    return naming


def blocks_of(
    school: School, points: Sequence[Point], clashing: Collection[str]
) -> tuple[list[LessonBlock], set[Point]]:
    """As few blocks as can be, without the starts that are ruled out. Also the links that this settles."""
    naming = points_by_course(points)
    shapes = _shapes(school, naming)
    bundles, links = _bundles(school, points, shapes)
    alike: dict[Hashable, list[Bundle]] = defaultdict(list)
    numbers: dict[Hashable, int] = {}
    for bundle in bundles:
        marks = [_mark(course, [p for p in naming[course.id] if p not in links]) for course in bundle]
        shape, clashes = shapes[bundle[0].id], any(r in clashing for c in bundle for r in c.resources)
        if _uniform(shape) and clashes and None not in marks:
            # Twins list their courses in the same order.
            order = sorted((numbers.setdefault(mark, len(numbers)), n) for n, mark in enumerate(marks))
            alike[shape, tuple(mark for mark, _ in order)].append(tuple(bundle[n] for _, n in order))
        else:
            alike[bundle].append(bundle)
    blocks = []
    for twins in alike.values():
        first = twins[0]
        rules = [p.rule for course in first for p in naming[course.id] if p.rule.required]
        shut = frozenset[int]().union(*{school.unavailable[r] for course in first for r in course.resources})
        starts = starts_of(school.grid, first, shapes[first[0].id], shut, rules)
        daily = any(_once_a_day(school, rule) for rule in rules)
        blocks.append(LessonBlock(tuple(twins), shapes[first[0].id].times(len(twins)), starts, daily))
    return blocks, links


def _shapes(school: School, naming: Mapping[str, list[Point]]) -> dict[str, Shape]:
    longest = max(map(len, school.grid.day_slots.values()))
    exclusive = {r: rule for rule in school.rules if isinstance(rule, Exclusive) for r in rule.resources}
    shapes = {}
    for course in school.courses:
        rules = [point.rule for point in naming.get(course.id, ())]
        rules += [exclusive[r] for r in course.resources if r in exclusive]
        shapes[course.id] = shape_of(course, rules, longest)
    return shapes


def _uniform(shape: Shape) -> bool:
    """All its lessons have one length, so the periods that it runs in say where they start."""
    return len(shape.lengths) == 1


def _bundles(
    school: School, points: Sequence[Point], shapes: Mapping[str, Shape]
) -> tuple[list[Bundle], set[Point]]:
    bundle = {course.id: [course] for course in school.courses}
    links = set()
    for point in points:
        if isinstance(point.rule, Linked) and point.rule.required:
            own = {shapes[course] for course in point.courses}
            if len(own) == 1 and _uniform(own.pop()):
                links.add(point)
                joined = list({c.id: c for course in point.courses for c in bundle[course]}.values())
                bundle.update((course.id, joined) for course in joined)
    return [
        tuple(courses) for courses in {id(courses): courses for courses in bundle.values()}.values()
    ], links


def _mark(course: Course, points: Sequence[Point]) -> Hashable:
    """Equal for courses that can trade places. None if a rule must know which lesson is whose."""
    marks: set[Hashable] = set()
    for point in points:
        if isinstance(point.rule, CourseRule) and (point.rule.required or point.rule.curve == "linear"):
            marks.add(point.rule.id)
        elif _symmetric(point.rule):
            marks.add(point)
        else:
            return None
    return frozenset(course.resources), course.roles, course.size, course.slot, frozenset(marks)


def _symmetric(rule: AnyRule) -> bool:
    """Whether a rule on a group is encoded on its lessons, with no regard to their courses."""
    if isinstance(rule, Adjacent):
        return not rule.ordered
    if isinstance(rule, DaysApart):
        return rule.required or rule.days == 1  # see `restated`
    return isinstance(rule, Spread | NoOverlap | Occupied | SameResource)


def restated(school: School, point: Point) -> Point:
    """The same point as a rule that counts lessons, where the original would tell twins apart."""
    rule = point.rule
    if not (isinstance(rule, DaysApart) and _symmetric(rule)):
        return point
    days = list(school.grid.day_slots.values())
    windows = [tuple(chain(*days[n : n + rule.days])) for n in range(max(1, len(days) - rule.days + 1))]
    # n lessons on a day make n(n-1)/2 pairs: those beyond the first, plus those beyond the second, and so on.
    lessons = 2 if rule.required else sum(school.course[course].duration for course in point.courses)
    quotas = tuple(Quota(window, 0, most) for window in windows for most in range(1, lessons))
    return Point(Spread(id=rule.id, groups=(), quotas=quotas), point.subject, point.courses)


def _once_a_day(school: School, rule: AnyRule) -> bool:
    if isinstance(rule, Spread):
        limited = {quota.slots for quota in rule.quotas if quota.most <= 1}
        return all(tuple(day) in limited for day in school.grid.day_slots.values())
    return isinstance(rule, DaysApart) and rule.days >= 1


def starts_of(
    grid: Grid, bundle: Bundle, shape: Shape, shut: Collection[int], rules: Sequence[AnyRule]
) -> dict[int, list[int]]:
    """By length: where a lesson can start, given the slots that are shut and the rules on allowed times."""
    allowed = [rule for rule in rules if isinstance(rule, AllowedTimes)]
    starts = {}
    for length in shape.lengths:
        slots = {slot for day in grid.day_slots for slot in grid.starts(day, length)}
        slots.difference_update(slot - back for slot in shut for back in range(length))
        slots.intersection_update(*(rule.slots for rule in allowed if rule.duration in (None, length)))
        slots.intersection_update(*({course.slot} for course in bundle if course.slot is not None))
        starts[length] = sorted(slots)
    return starts
