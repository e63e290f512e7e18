"""All that a build needs to know of a school, worked out once."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from rooster_encodings.building.placing.strands import Piece, Strand, Times, strands_of
from rooster_encodings.building.rooms.demand import Demand, Seat
from rooster_encodings.encoding.rules import UNTIMED
from rooster_school.adjustment.active_rules import scope
from rooster_school.model import Course, Lesson, School
from rooster_school.rules import AllowedTimes, NoClash, Point, Reads, Split, SplitCount, Unavailable

_CLOSING = (Unavailable, AllowedTimes)


class Plan:
    def __init__(self, school: School) -> None:
        self.school = school
        self.points = [point for point in school.points if point.rule.weight]
        self.clashing = {p.subject for p in self.points if isinstance(p.rule, NoClash) and p.rule.required}
        self.demand = Demand(school, self.clashing)
        self.strands, self.links = strands_of(school, self.points, self.clashing)
        self.strand_of = {c.id: strand for strand in self.strands for twin in strand.twins for c in twin}
        of_resource = defaultdict(list)
        for strand in self.strands:
            for resource in strand.resources:
                of_resource[resource].append(strand)
        self.of_resource = {resource: tuple(strands) for resource, strands in of_resource.items()}

    @cached_property
    def cliques(self) -> dict[tuple[Strand, ...], str]:
        """Strands that exclude each other, with one resource that they share."""
        return {strands: r for r, strands in reversed(self.of_resource.items()) if r in self.clashing}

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
    def pools(self) -> dict[frozenset[str], list[Strand]]:
        """For each set of rooms that suits a role: the strands confined to it, once for each such role."""
        exact = defaultdict(list)
        for strand in self.strands:
            for course in strand.twins[0]:
                for role in self.demand.roles_of.get(course.id, ()):
                    exact[frozenset(self.demand.rooms[course.id, role])].append(strand)
        return {
            pool: [strand for other, strands in exact.items() if other <= pool for strand in strands]
            for pool in exact
            if pool <= self.clashing
        }

    @cached_property
    def exclusions(self) -> dict[tuple[Strand, ...], str]:
        """The cliques, and the strands that can have only one and the same room."""
        alone = ((room, strands) for pool, strands in self.pools.items() if len(pool) == 1 for room in pool)
        return {(*strands, *self.of_resource.get(room, ())): room for room, strands in alone} | self.cliques

    @cached_property
    def rivals(self) -> dict[Strand, list[Strand]]:
        """Those that a strand cannot run beside, itself included."""
        rivals = {strand: {strand: None} for strand in self.strands}
        for clique in self.cliques:
            members = dict.fromkeys(clique)
            for strand in clique:
                rivals[strand].update(members)
        return {strand: list(others) for strand, others in rivals.items()}

    @cached_property
    def required(self) -> Mapping[Point, int]:
        """The required points that neither the strands nor the ban on clashes settle."""
        settled = (NoClash, *_CLOSING)
        return self._distinct(p for p in self.points if p.rule.required and not isinstance(p.rule, settled))

    @cached_property
    def closing(self) -> Mapping[Point, int]:
        """The required points that took starts away from the strands."""
        return self._distinct(p for p in self.points if p.rule.required and isinstance(p.rule, _CLOSING))

    @cached_property
    def wishes(self) -> Mapping[Point, int]:
        """The wishes that depend on times, each with the number of points that it stands for."""
        return self._distinct(point for point in self.points if not point.rule.required)

    def _distinct(self, points: Iterable[Point]) -> Mapping[Point, int]:
        """Resources with the same strands have the same timetable, so one speaks for them all."""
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
        return isinstance(point.rule, Split | SplitCount) and bool(self.strand_of[point.subject].shape.counts)

    def scope(self, point: Point) -> Sequence[Strand]:
        """The strands whose times decide the point."""
        others = (strand for who in scope(self.school, point) for strand in self.of_resource.get(who, ()))
        return [*(self.strand_of[course] for course in point.courses), *others]

    def lessons(self, times: Times, rooms: Mapping[Seat, str]) -> list[Lesson]:
        """The lessons of these strands. Twins get their lessons in the order of the week."""
        lessons = []
        for strand, pieces in times.items():
            for course, speaker, own in _share_out(strand, sorted(pieces)):
                for number, (start, length) in enumerate(own, 1):
                    name = course.id if len(own) == 1 else f"{course.id}#{number}"
                    assigned = tuple(
                        role.fixed or rooms.get(Seat(speaker.id, n, start))
                        for n, role in enumerate(course.roles)
                    )
                    lessons.append(Lesson(name, course.id, length, start, assigned))
        return lessons


def _share_out(strand: Strand, pieces: list[Piece]) -> Iterator[tuple[Course, Course, list[Piece]]]:
    """Each course, the course that stands for it in a formula, and its pieces."""
    each = len(pieces) // len(strand.twins)
    for n, twin in enumerate(strand.twins):
        for course, speaker in zip(twin, strand.twins[0], strict=True):
            yield course, speaker, pieces[n * each : (n + 1) * each]
