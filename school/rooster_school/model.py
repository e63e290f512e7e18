"""A school: its people and rooms, its courses and rules, and its base timetable."""

import re
from collections import defaultdict
from functools import cached_property
from typing import Literal

from msgspec import Struct

from rooster_school.curriculum import Curriculum
from rooster_school.grid import Grid
from rooster_school.rules import AnyRule, Point, Unavailable, points

# A group is a part of a class whose members share one timetable.
Kind = Literal["teacher", "class", "group", "student", "room", "other"]
PUPILS: frozenset[Kind] = frozenset({"class", "group", "student"})
# For the sake of cover. Teachers on standby are free; a duty needs cover with or without pupils.
Mark = Literal["standby", "duty", "no_cover"]


class Resource(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Anyone or anything that a lesson occupies. Ids are unique across kinds."""

    id: str
    kind: Kind
    name: str = ""
    size: int | None = None  # a room's seats, or the number of pupils
    # A divided class may have several lessons at once. Its lessons list the class and the groups that
    # attend (all of them, for the whole class), and clashes are judged on those groups.
    divided: bool = False
    member_of: tuple[str, ...] = ()  # the classes of a group or student, who is absent with them
    home: str | None = None  # a class's or teacher's own room
    room_kind: str = ""  # a special room serves only its subjects
    subjects: tuple[str, ...] = ()  # what a teacher can teach, beyond their courses
    standby: tuple[int, ...] = ()  # slots in which a teacher is on call for cover
    short: str = ""  # an abbreviation that people use in place of an opaque id
    site: str = ""  # the building or campus of a room

    @property
    def label(self) -> str:
        """A group that a reader made up is called by its class, since nobody knows it as "07a part 7"."""
        return self.name.rpartition(" part ")[0] if self.is_made_up else self.name or self.id

    @property
    def is_made_up(self) -> bool:
        """A group that stands for some pupils of a class whose lessons run side by side."""
        return self.kind == "group" and "/" in self.id and re.search(r" part \d+$", self.name) is not None


class Role(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A place that each lesson of a course fills with one resource: usually a room."""

    name: str
    kind: Kind
    fixed: str | None = (
        None  # preassigned: also among the course's resources, and in each lesson's `assigned`
    )
    workload: int | None = None


class Course(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Periods that the same people have together. Its id is its lessons' `source`."""

    id: str
    subject: str
    duration: int  # periods a cycle, over all its lessons
    resources: tuple[str, ...]  # at every lesson; a room here is preassigned
    roles: tuple[Role, ...] = ()
    slot: int | None = None  # a preassigned time
    series: str | None = None  # names the courses that the school thinks of as one
    size: int | None = None  # pupils, where known
    workload: int | None = None  # the duration, unless given
    mark: Mark | None = None


class Lesson(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    id: str
    course: str
    duration: int
    slot: int | None  # its start; None while it has no time
    assigned: tuple[str | None, ...] = ()  # one for each role of the course
    # On dates only:
    cancelled: bool = False
    dropped: bool = False  # cancelled by choice, though it could have been held
    substitute: str | None = None
    without: tuple[str, ...] = ()  # who is absent from a lesson that goes on
    # Arranged by hand, on dates. A pinned lesson stands as it is, like one that has begun.
    pinned: bool = False
    room: str | None = None  # in place of its own rooms, which are then among `without`
    merged_into: str | None = None  # the lesson that its pupils join
    parts: "tuple[Lesson, ...]" = ()  # of a double that is split, in order. The first has its id.

    @property
    def slots(self) -> range:
        return range(0) if self.slot is None else range(self.slot, self.slot + self.duration)


class Origin(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Where a school came from, with whatever its format needs to be written back."""

    format: str = ""
    extras: dict[str, str] = {}


class School(Struct, frozen=True, dict=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    name: str
    grid: Grid
    resources: tuple[Resource, ...]
    courses: tuple[Course, ...]
    rules: tuple[AnyRule, ...]
    lessons: tuple[Lesson, ...] = ()  # the base timetable; a course's lessons may fall short of its duration
    groups: dict[str, tuple[str, ...]] = {}  # named sets of resources, such as "seniors"
    curriculum: Curriculum | None = None
    time_zone: str | None = None
    origin: Origin | None = None

    @cached_property
    def resource(self) -> dict[str, Resource]:
        return {resource.id: resource for resource in self.resources}

    @cached_property
    def course(self) -> dict[str, Course]:
        return {course.id: course for course in self.courses}

    @cached_property
    def lesson(self) -> dict[str, Lesson]:
        return {lesson.id: lesson for lesson in self.lessons}

    @cached_property
    def kind(self) -> dict[str, Kind]:
        return {resource.id: resource.kind for resource in self.resources}

    @cached_property
    def points(self) -> tuple[Point, ...]:
        return tuple(point for rule in self.rules for point in points(rule))

    @cached_property
    def members(self) -> dict[str, list[str]]:
        """The groups and students of each class that has any."""
        members = defaultdict(list)
        for resource in self.resources:
            for parent in resource.member_of:
                members[parent].append(resource.id)
        return dict(members)

    @cached_property
    def series(self) -> dict[str, list[str]]:
        """The courses that each series or course id stands for."""
        series = defaultdict(list)
        for course in self.courses:
            for name in {course.id, course.series or course.id}:
                series[name].append(course.id)
        return dict(series)

    @cached_property
    def unavailable(self) -> dict[str, frozenset[int]]:
        """The slots that required rules close to each resource."""
        closed: dict[str, frozenset[int]] = dict.fromkeys(self.kind, frozenset())
        for rule in self.rules:
            if isinstance(rule, Unavailable) and rule.required:
                for resource in rule.resources:
                    closed[resource] = closed[resource].union(rule.slots)
        return closed

    def with_members(self, *names: str) -> set[str]:
        """These resources or named groups, and the groups and students of the classes among them."""
        named = {r for name in names for r in ((name,) if name in self.kind else self.groups[name])}
        return named.union(*(self.members.get(r, ()) for r in named))

    def booked(self, lesson: Lesson) -> tuple[str, ...]:
        """Everyone and everything that the lesson is planned for, whether or not they come."""
        booked = self.course[lesson.course].resources
        for resource in lesson.assigned:
            if resource is not None and resource not in booked:
                booked += (resource,)
        return booked

    def present(self, lesson: Lesson) -> tuple[str, ...]:
        """Everyone and everything that the lesson really occupies."""
        if lesson.cancelled:
            return ()
        booked = self.booked(lesson)
        if lesson.without:
            booked = tuple(r for r in booked if r not in lesson.without)
        return booked if lesson.substitute is None else (*booked, lesson.substitute)

    def booked_as(self, lesson: Lesson, *kinds: Kind) -> tuple[str, ...]:
        kind = self.kind
        return tuple(r for r in self.booked(lesson) if kind[r] in kinds)
