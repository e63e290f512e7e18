"""The kinds of rule that every file format maps into.

A rule applies at *points*: each of its courses, groups of courses or resources. At each point it has a
*deviation*, which the kind's docstring defines, and costs `weight * curve(deviation)`. "Outside" is the
distance from `least..most`. A *window* is a tuple of slots in time order. A resource is *busy* in the slots
of its placed lessons. Cancelled lessons count for nothing.
"""

from typing import Literal

from msgspec import Struct

Window = tuple[int, ...]
Curve = Literal["linear", "quadratic", "step"]


class Group(Struct, frozen=True, forbid_unknown_fields=True):
    """Courses that a rule judges together."""

    id: str
    courses: tuple[str, ...]


class Quota(Struct, frozen=True, forbid_unknown_fields=True):
    slots: Window
    least: int
    most: int


class Rule(
    Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True, tag_field="kind"
):
    id: str
    name: str = ""
    required: bool = True
    weight: int = 1
    curve: Curve = "linear"

    def cost(self, deviation: int) -> int:
        if self.curve == "quadratic":
            return self.weight * deviation * deviation
        return self.weight * (min(deviation, 1) if self.curve == "step" else deviation)


class CourseRule(Rule, frozen=True, kw_only=True):
    courses: tuple[str, ...]


class GroupRule(Rule, frozen=True, kw_only=True):
    groups: tuple[Group, ...]


class ResourceRule(Rule, frozen=True, kw_only=True):
    resources: tuple[str, ...]


class Placed(CourseRule, frozen=True, kw_only=True, tag="placed"):
    """Periods of the course that have no time."""


class Filled(CourseRule, frozen=True, kw_only=True, tag="filled"):
    """Periods of the course in which `role` is empty. A course without that role has none."""

    role: str


class AllowedTimes(CourseRule, frozen=True, kw_only=True, tag="allowed_times"):
    """Periods of the lessons (of that `duration` only, if given) that start outside `slots`."""

    slots: Window
    duration: int | None = None


class AllowedResources(CourseRule, frozen=True, kw_only=True, tag="allowed_resources"):
    """Periods of the lessons whose `role` is filled from outside `resources`."""

    role: str
    resources: tuple[str, ...]


class RoomSize(CourseRule, frozen=True, kw_only=True, tag="room_size"):
    """Periods of the lessons with a role filled by a room whose known size is below the course's."""


class Split(CourseRule, frozen=True, kw_only=True, tag="split"):
    """Lessons with a duration outside `shortest..longest`, plus the number of lessons outside."""

    shortest: int
    longest: int
    least: int
    most: int


class SplitCount(CourseRule, frozen=True, kw_only=True, tag="split_count"):
    """The number of lessons of that `duration`, outside."""

    duration: int
    least: int
    most: int


class EndsDay(CourseRule, frozen=True, kw_only=True, tag="ends_day"):
    """Lessons after which one of the course's undivided pupil resources is still busy that day."""


class Spread(GroupRule, frozen=True, kw_only=True, tag="spread"):
    """The sum over `quotas` of the lessons that start in it, outside its own range."""

    quotas: tuple[Quota, ...]


class Occupied(GroupRule, frozen=True, kw_only=True, tag="occupied"):
    """The sum over `quotas` of its slots in which a lesson runs, outside its own range.

    With `stacked`, a slot counts once for each lesson that runs in it.
    """

    quotas: tuple[Quota, ...]
    stacked: bool = False


class Linked(GroupRule, frozen=True, kw_only=True, tag="linked"):
    """Slots in which some, but not all, of the courses run. With `starts_only`: in which they start."""

    starts_only: bool = False


class SameResource(GroupRule, frozen=True, kw_only=True, tag="same_resource"):
    """Distinct resources in `role`, less one."""

    role: str


class DaysApart(GroupRule, frozen=True, kw_only=True, tag="days_apart"):
    """Pairs of lessons that are fewer than `days` days apart."""

    days: int


class Adjacent(GroupRule, frozen=True, kw_only=True, tag="adjacent"):
    """1 if the lessons do not form one unbroken run on one day, else 0. Slots in `breaks` do not break it.

    With `ordered` they must run in the group's order. With `per_day` they may be on several days, and the
    deviation is the number of days on which they do not form one run.
    """

    ordered: bool = False
    per_day: bool = False
    breaks: Window = ()


class NoOverlap(GroupRule, frozen=True, kw_only=True, tag="no_overlap"):
    """The sum over slots of the lessons running, beyond the first."""


class NoClash(ResourceRule, frozen=True, kw_only=True, tag="no_clash"):
    """The sum over slots of the resource's lessons, beyond the first."""


class Unavailable(ResourceRule, frozen=True, kw_only=True, tag="unavailable"):
    """Those of `slots` in which the resource is busy."""

    slots: Window


class Exclusive(ResourceRule, frozen=True, kw_only=True, tag="exclusive"):
    """The sum over `windows` of the lessons that run in it, beyond the first.

    For periods that overlap on the clock. When required, it binds on dates too.
    """

    windows: tuple[Window, ...]


class IdleLimit(ResourceRule, frozen=True, kw_only=True, tag="idle_limit"):
    """Free slots between two busy ones of the same window, summed over `windows`, outside."""

    windows: tuple[Window, ...]
    least: int
    most: int


class BusyWindows(ResourceRule, frozen=True, kw_only=True, tag="busy_windows"):
    """The number of `windows` in which the resource is busy, outside."""

    windows: tuple[Window, ...]
    least: int
    most: int


class BusyLimit(ResourceRule, frozen=True, kw_only=True, tag="busy_limit"):
    """The sum, over `windows` in which the resource is busy at all, of its busy slots outside."""

    windows: tuple[Window, ...]
    least: int
    most: int


class EarlyStart(ResourceRule, frozen=True, kw_only=True, tag="early_start"):
    """`windows` first busy after their second slot, plus those beyond `most` first busy at the second."""

    windows: tuple[Window, ...]
    most: int


class Workload(ResourceRule, frozen=True, kw_only=True, tag="workload"):
    """Workload outside, rounded up. A lesson weighs its share of its role's workload, or its course's."""

    least: int
    most: int


AnyRule = (
    Placed
    | Filled
    | AllowedTimes
    | AllowedResources
    | RoomSize
    | Split
    | SplitCount
    | EndsDay
    | Spread
    | Occupied
    | Linked
    | SameResource
    | DaysApart
    | Adjacent
    | NoOverlap
    | NoClash
    | Unavailable
    | Exclusive
    | IdleLimit
    | BusyWindows
    | BusyLimit
    | EarlyStart
    | Workload
)


class Point(Struct, frozen=True, eq=False):
    """One place at which a rule applies. Points are compared by identity: take them from `School.points`."""

    rule: AnyRule
    subject: str  # the id of the course, group or resource
    courses: tuple[str, ...] = ()  # empty for a resource


def points(rule: AnyRule) -> list[Point]:
    if isinstance(rule, CourseRule):
        return [Point(rule, course, (course,)) for course in rule.courses]
    if isinstance(rule, GroupRule):
        return [Point(rule, group.id, group.courses) for group in rule.groups]
    return [Point(rule, resource) for resource in rule.resources]
