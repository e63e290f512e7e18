"""All that a build needs to know of a school, worked out once."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from rooster_encodings.building.model.blocks import LessonBlock, Span, Times, blocks_of
from rooster_encodings.building.rooms.demand import Demand, Seat
from rooster_encodings.encoding.rules import UNTIMED
from rooster_school.adjustment.active_rules import scope
from rooster_school.model import Course, Lesson, School
from rooster_school.rules import AllowedTimes, NoClash, Point, Reads, Split, SplitCount, Unavailable

_CLOSING = (Unavailable, AllowedTimes)


class BuildInstance:
    def __init__(self, school: School) -> None:
        self.school = school
        self.points = [point for point in school.points if point.rule.weight]
        self.clashing = {p.subject for p in self.points if isinstance(p.rule, NoClash) and p.rule.required}
        self.demand = Demand(school, self.clashing)
        self.blocks, self.links = blocks_of(school, self.points, self.clashing)
        self.block_of = {c.id: block for block in self.blocks for twin in block.twins for c in twin}
        of_resource = defaultdict(list)
        for block in self.blocks:
            for resource in block.resources:
                of_resource[resource].append(block)
        self.of_resource = {resource: tuple(blocks) for resource, blocks in of_resource.items()}

    @cached_property
    def cliques(self) -> dict[tuple[LessonBlock, ...], str]:
        """Blocks that exclude each other, with one resource that they share."""
        return {blocks: r for r, blocks in reversed(self.of_resource.items()) if r in self.clashing}

    @cached_property
    def clashes(self) -> list[Point]:
        """The ban on clashes, for one resource of each clique."""
        speakers = set(self.cliques.values())
        return [
            p
            for p in self.points
            if isinstance(p.rule, NoClash) and p.rule.required and p.subject in speakers
        ]

    @cached_property
    def pools(self) -> dict[frozenset[str], list[LessonBlock]]:
        """For each set of rooms that suits a role: the blocks confined to it, once for each such role."""
        exact = defaultdict(list)
        for block in self.blocks:
            for course in block.twins[0]:
                for role in self.demand.roles_of.get(course.id, ()):
                    exact[frozenset(self.demand.rooms[course.id, role])].append(block)
        return {
            pool: [block for other, blocks in exact.items() if other <= pool for block in blocks]
            for pool in exact
            if pool <= self.clashing
        }

    @cached_property
    def required(self) -> Mapping[Point, int]:
        """The required points that neither the blocks nor the ban on clashes settle."""
        settled = (NoClash, *_CLOSING)
        return self._distinct(p for p in self.points if p.rule.required and not isinstance(p.rule, settled))

    @cached_property
    def closing(self) -> Mapping[Point, int]:
        """The required points that took starts away from the blocks."""
        return self._distinct(p for p in self.points if p.rule.required and isinstance(p.rule, _CLOSING))

    @cached_property
    def wishes(self) -> Mapping[Point, int]:
        """The wishes that depend on times, each with the number of points that it stands for."""
        return self._distinct(point for point in self.points if not point.rule.required)

    def _distinct(self, points: Iterable[Point]) -> Mapping[Point, int]:
        """Resources with the same blocks have the same timetable, so one speaks for them all."""
        first: dict[object, Point] = {}
        return Counter(
            first.setdefault(self._likeness(point), point)
            for point in points
            if not isinstance(point.rule, UNTIMED) and Reads.ROOMS not in point.rule.traits.reads
            if point not in self.links and not self._is_cut(point)
        )

    def _likeness(self, point: Point) -> object:
        if point.courses or point.subject not in self.clashing:
            return point
        return point.rule.id, self.of_resource.get(point.subject)

    def _is_cut(self, point: Point) -> bool:
        """Whether the point is about the lengths of a course that can be cut in only one way."""
        return isinstance(point.rule, Split | SplitCount) and bool(self.block_of[point.subject].shape.counts)

    def scope(self, point: Point) -> Sequence[LessonBlock]:
        """The blocks whose times decide the point."""
        others = (block for who in scope(self.school, point) for block in self.of_resource.get(who, ()))
        return [*(self.block_of[course] for course in point.courses), *others]

    def lessons(self, times: Times, rooms: Mapping[Seat, str]) -> list[Lesson]:
        """The lessons of these blocks. Twins get their lessons in the order of the week."""
        lessons = []
        for block, spans in times.items():
            for course, speaker, own in _share_out(block, sorted(spans)):
                for number, (start, length) in enumerate(own, 1):
                    name = course.id if len(own) == 1 else f"{course.id}#{number}"
                    assigned = tuple(
                        role.fixed or rooms.get(Seat(speaker.id, n, start))
                        for n, role in enumerate(course.roles)
                    )
                    lessons.append(Lesson(name, course.id, length, start, assigned))
        return lessons


def _share_out(block: LessonBlock, spans: list[Span]) -> Iterator[tuple[Course, Course, list[Span]]]:
    """Each course, the course that stands for it in a formula, and its spans."""
    each = len(spans) // len(block.twins)
    for n, twin in enumerate(block.twins):
        for course, speaker in zip(twin, block.twins[0], strict=True):
            yield course, speaker, spans[n * each : (n + 1) * each]
