"""The kinds of rule that every file format maps into.

A rule applies at *points*: each of its courses, groups of courses or resources. At each point it has a
*deviation*, which the kind's docstring defines, and costs `weight * curve(deviation)`. "Outside" is the
distance from `least..most`. A *window* is a tuple of slots in time order. A resource is *busy* in the slots
of its placed lessons. Cancelled lessons count for nothing.

Each kind declares its `traits`. There is no default, because the solver and the judge both rely on them.
"""

from collections.abc import Iterable
from enum import Enum, Flag, auto
from typing import ClassVar, Literal, NamedTuple, Self

from msgspec import Struct, structs

from rooster_school.grid import Grid

Window = tuple[int, ...]
Curve = Literal["linear", "quadratic", "step"]


class Scope(Enum):
    """The lessons that can change the deviation at a point. No other lesson is looked at."""

    COURSES = auto()  # those of the point's courses
    PUPILS = auto()  # those, and every lesson of the classes, groups and students in them
    RESOURCE = auto()  # those that the point's resource attends


class Reads(Flag):
    """What an adjustment can change about those lessons that matters, apart from cancelling them."""

    NOTHING = 0
    TIMES = auto()
    ROOMS = auto()


class OnDates(Enum):
    """How a rule counts when dates are adjusted. On the base week, every required rule binds."""

    KEPT = auto()  # no adjustment may or can break it, whether it is required or not
    PER_LESSON = auto()  # if required it binds, and the base's exceptions are tolerated lesson by lesson
    BINDS = auto()  # if required, it may get no worse
    BINDS_BETWEEN_DAYS = auto()  # the same if it counts whole days, and otherwise a wish
    WISH = auto()  # even if required
    IGNORED = auto()  # it is about the whole week: the idle terms and `keep_hours` stand in for it


class Traits(NamedTuple):
    scope: Scope
    reads: Reads
    on_dates: OnDates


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
    traits: ClassVar[Traits]

    id: str
    name: str = ""
    required: bool = True
    weight: int = 1
    curve: Curve = "linear"
    inferred: bool = False  # a reader's guess from the timetable; ask `inferred.inferred_rules`

    def cost(self, deviation: int) -> int:
        if self.curve == "quadratic":
            return self.weight * deviation * deviation
        return self.weight * (min(deviation, 1) if self.curve == "step" else deviation)

    def counts_whole_days(self, grid: Grid) -> bool:
        """True only if moves within a day, where nothing clashes, leave the deviation as it is."""
        return False

    def adds_up_by_day(self, grid: Grid) -> bool:
        """True only if, on dates, the deviation is the sum of what each day's lessons would have alone."""
        return False

    def without_minimum(self) -> Self:
        """The rule on dates. Absences take lessons away, so only a maximum is worth striving for."""
        return self


def _are_whole_days(grid: Grid, windows: Iterable[Window]) -> bool:
    return all(
        len(set(window)) == sum(len(grid.day_slots[day]) for day in {grid.day_of[slot] for slot in window})
        for window in windows
    )


def _are_within_days(grid: Grid, windows: Iterable[Window]) -> bool:
    return all(grid.day_of[min(window)] == grid.day_of[max(window)] for window in windows if window)


def _maxima(quotas: Iterable[Quota]) -> tuple[Quota, ...]:
    return tuple(structs.replace(quota, least=0) for quota in quotas)


class CourseRule(Rule, frozen=True, kw_only=True):
    courses: tuple[str, ...]


class GroupRule(Rule, frozen=True, kw_only=True):
    groups: tuple[Group, ...]


class ResourceRule(Rule, frozen=True, kw_only=True):
    resources: tuple[str, ...]


class Placed(CourseRule, frozen=True, kw_only=True, tag="placed"):
    """Periods of the course that have no time."""

    traits = Traits(Scope.COURSES, Reads.NOTHING, OnDates.KEPT)


class Filled(CourseRule, frozen=True, kw_only=True, tag="filled"):
    """Periods of the course in which `role` is empty. A course without that role has none."""

    traits = Traits(Scope.COURSES, Reads.NOTHING, OnDates.KEPT)

    role: str


class AllowedTimes(CourseRule, frozen=True, kw_only=True, tag="allowed_times"):
    """Periods of the lessons (of that `duration` only, if given) that start outside `slots`."""

    traits = Traits(Scope.COURSES, Reads.TIMES, OnDates.PER_LESSON)

    slots: Window
    duration: int | None = None

    def adds_up_by_day(self, grid: Grid) -> bool:
        return True


class AllowedResources(CourseRule, frozen=True, kw_only=True, tag="allowed_resources"):
    """Periods of the lessons whose `role` is filled from outside `resources`."""

    traits = Traits(Scope.COURSES, Reads.ROOMS, OnDates.PER_LESSON)

    role: str
    resources: tuple[str, ...]


class RoomSize(CourseRule, frozen=True, kw_only=True, tag="room_size"):
    """Periods of the lessons with a role filled by a room whose known size is below the course's."""

    traits = Traits(Scope.COURSES, Reads.ROOMS, OnDates.PER_LESSON)


class Split(CourseRule, frozen=True, kw_only=True, tag="split"):
    """Lessons with a duration outside `shortest..longest`, plus the number of lessons outside."""

    traits = Traits(Scope.COURSES, Reads.NOTHING, OnDates.KEPT)

    shortest: int
    longest: int
    least: int
    most: int


class SplitCount(CourseRule, frozen=True, kw_only=True, tag="split_count"):
    """The number of lessons of that `duration`, outside."""

    traits = Traits(Scope.COURSES, Reads.NOTHING, OnDates.KEPT)

    duration: int
    least: int
    most: int


class BeginsDay(CourseRule, frozen=True, kw_only=True, tag="begins_day"):
    """Lessons before which one of the course's undivided pupil resources is already busy that day."""

    traits = Traits(Scope.PUPILS, Reads.TIMES, OnDates.WISH)

    def adds_up_by_day(self, grid: Grid) -> bool:
        return True


class EndsDay(CourseRule, frozen=True, kw_only=True, tag="ends_day"):
    """Lessons after which one of the course's undivided pupil resources is still busy that day."""

    traits = Traits(Scope.PUPILS, Reads.TIMES, OnDates.WISH)

    def adds_up_by_day(self, grid: Grid) -> bool:
        return True


class Spread(GroupRule, frozen=True, kw_only=True, tag="spread"):
    """The sum over `quotas` of the lessons that start in it, outside its own range."""

    traits = Traits(Scope.COURSES, Reads.TIMES, OnDates.BINDS_BETWEEN_DAYS)

    quotas: tuple[Quota, ...]

    def counts_whole_days(self, grid: Grid) -> bool:
        return _are_whole_days(grid, (quota.slots for quota in self.quotas))

    def without_minimum(self) -> Self:
        return structs.replace(self, quotas=_maxima(self.quotas))


class Occupied(GroupRule, frozen=True, kw_only=True, tag="occupied"):
    """The sum over `quotas` of its slots in which a lesson runs, outside its own range.

    With `stacked`, a slot counts once for each lesson that runs in it.
    """

    traits = Traits(Scope.COURSES, Reads.TIMES, OnDates.WISH)

    quotas: tuple[Quota, ...]
    stacked: bool = False

    def counts_whole_days(self, grid: Grid) -> bool:
        return self.stacked and _are_whole_days(grid, (quota.slots for quota in self.quotas))

    def without_minimum(self) -> Self:
        return structs.replace(self, quotas=_maxima(self.quotas))


class Linked(GroupRule, frozen=True, kw_only=True, tag="linked"):
    """Slots in which some, but not all, of the courses run. With `starts_only`: in which they start."""

    traits = Traits(Scope.COURSES, Reads.TIMES, OnDates.PER_LESSON)

    starts_only: bool = False

    def adds_up_by_day(self, grid: Grid) -> bool:
        return True


class SameResource(GroupRule, frozen=True, kw_only=True, tag="same_resource"):
    """Distinct resources in `role`, less one."""

    traits = Traits(Scope.COURSES, Reads.ROOMS, OnDates.WISH)

    role: str


class DaysApart(GroupRule, frozen=True, kw_only=True, tag="days_apart"):
    """Pairs of lessons that are fewer than `days` days apart."""

    traits = Traits(Scope.COURSES, Reads.TIMES, OnDates.BINDS_BETWEEN_DAYS)

    days: int

    def counts_whole_days(self, grid: Grid) -> bool:
        return True


class Adjacent(GroupRule, frozen=True, kw_only=True, tag="adjacent"):
    """1 if the lessons do not form one unbroken run on one day, else 0. Slots in `breaks` do not break it.

    With `ordered` they must run in the group's order. With `per_day` they may be on several days, and the
    deviation is the number of days on which they do not form one run.
    """

    traits = Traits(Scope.COURSES, Reads.TIMES, OnDates.WISH)

    ordered: bool = False
    per_day: bool = False
    breaks: Window = ()

    def adds_up_by_day(self, grid: Grid) -> bool:
        return self.per_day


class NoOverlap(GroupRule, frozen=True, kw_only=True, tag="no_overlap"):
    """The sum over slots of the lessons running, beyond the first."""

    traits = Traits(Scope.COURSES, Reads.TIMES, OnDates.WISH)

    def adds_up_by_day(self, grid: Grid) -> bool:
        return True


class OneBand(GroupRule, frozen=True, kw_only=True, tag="one_band"):
    """The sum over slots of the `bands` of which a lesson runs, beyond the first.

    For sets of courses that run side by side, where a pupil may have any one course from each set.
    """

    traits = Traits(Scope.COURSES, Reads.TIMES, OnDates.BINDS)

    bands: tuple[tuple[str, ...], ...]

    def adds_up_by_day(self, grid: Grid) -> bool:
        return True

    def bands_of(self, courses: tuple[str, ...]) -> list[list[str]]:
        """The bands, with only these courses."""
        named = set(courses)
        return [[course for course in band if course in named] for band in self.bands]


class StartWindows(GroupRule, frozen=True, kw_only=True, tag="start_windows"):
    """The number of `windows` in which a lesson starts, beyond `most`.

    With a window for each day the lessons are on the same day, and with one for each period at the same hour.
    """

    traits = Traits(Scope.COURSES, Reads.TIMES, OnDates.WISH)

    windows: tuple[Window, ...]
    most: int = 1

    def counts_whole_days(self, grid: Grid) -> bool:
        return _are_whole_days(grid, self.windows)


class Ordered(GroupRule, frozen=True, kw_only=True, tag="ordered"):
    """The sum over `windows` of the pairs of lessons that start in it, and are not in the group's order.

    In order, the earlier course's lesson ends before the later course's starts.
    """

    traits = Traits(Scope.COURSES, Reads.TIMES, OnDates.WISH)

    windows: tuple[Window, ...]


class PeriodsApart(GroupRule, frozen=True, kw_only=True, tag="periods_apart"):
    """The sum over `windows` of the pairs of lessons that start in it, with fewer than `periods` between."""

    traits = Traits(Scope.COURSES, Reads.TIMES, OnDates.WISH)

    windows: tuple[Window, ...]
    periods: int


class NoClash(ResourceRule, frozen=True, kw_only=True, tag="no_clash"):
    """The sum over slots of the resource's lessons, beyond the first."""

    traits = Traits(Scope.RESOURCE, Reads.TIMES, OnDates.KEPT)


class Unavailable(ResourceRule, frozen=True, kw_only=True, tag="unavailable"):
    """Those of `slots` in which the resource is busy."""

    traits = Traits(Scope.RESOURCE, Reads.TIMES, OnDates.PER_LESSON)

    slots: Window

    def adds_up_by_day(self, grid: Grid) -> bool:
        return True


class Exclusive(ResourceRule, frozen=True, kw_only=True, tag="exclusive"):
    """The sum over `windows` of the lessons that run in it, beyond the first.

    For periods that overlap on the clock.
    """

    traits = Traits(Scope.RESOURCE, Reads.TIMES, OnDates.BINDS)

    windows: tuple[Window, ...]

    def adds_up_by_day(self, grid: Grid) -> bool:
        return _are_within_days(grid, self.windows)


class IdleLimit(ResourceRule, frozen=True, kw_only=True, tag="idle_limit"):
    """Free slots between two busy ones of the same window, summed over `windows`, outside."""

    traits = Traits(Scope.RESOURCE, Reads.TIMES, OnDates.IGNORED)

    windows: tuple[Window, ...]
    least: int
    most: int


class BusyWindows(ResourceRule, frozen=True, kw_only=True, tag="busy_windows"):
    """The number of `windows` in which the resource is busy, outside."""

    traits = Traits(Scope.RESOURCE, Reads.TIMES, OnDates.IGNORED)

    windows: tuple[Window, ...]
    least: int
    most: int


class BusyLimit(ResourceRule, frozen=True, kw_only=True, tag="busy_limit"):
    """The sum, over `windows` in which the resource is busy at all, of its busy slots outside."""

    traits = Traits(Scope.RESOURCE, Reads.TIMES, OnDates.WISH)

    windows: tuple[Window, ...]
    least: int
    most: int

    def counts_whole_days(self, grid: Grid) -> bool:
        return _are_whole_days(grid, self.windows)

    def without_minimum(self) -> Self:
        return structs.replace(self, least=0)

    def adds_up_by_day(self, grid: Grid) -> bool:
        return _are_within_days(grid, self.windows)


class EarlyStart(ResourceRule, frozen=True, kw_only=True, tag="early_start"):
    """`windows` first busy after their second slot, plus those beyond `most` first busy at the second."""

    traits = Traits(Scope.RESOURCE, Reads.TIMES, OnDates.IGNORED)

    windows: tuple[Window, ...]
    most: int


class Workload(ResourceRule, frozen=True, kw_only=True, tag="workload"):
    """Workload outside, rounded up. A lesson weighs its share of its role's workload, or its course's."""

    traits = Traits(Scope.RESOURCE, Reads.ROOMS, OnDates.IGNORED)

    least: int
    most: int


class Travel(ResourceRule, frozen=True, kw_only=True, tag="travel"):
    """Slots in which the resource is at one site, having been at another in the `periods` before, that day.

    A lesson is at the sites of its rooms. The break before each of `after_break` is long enough by itself.
    """

    traits = Traits(Scope.RESOURCE, Reads.TIMES | Reads.ROOMS, OnDates.BINDS)

    periods: int = 1
    after_break: Window = ()

    def adds_up_by_day(self, grid: Grid) -> bool:
        return True


class SiteChanges(ResourceRule, frozen=True, kw_only=True, tag="site_changes"):
    """Slots in which the resource is at a site other than its last in the window, beyond `most` in all."""

    traits = Traits(Scope.RESOURCE, Reads.TIMES | Reads.ROOMS, OnDates.WISH)

    windows: tuple[Window, ...]
    most: int


AnyRule = (
    Placed
    | Filled
    | AllowedTimes
    | AllowedResources
    | RoomSize
    | Split
    | SplitCount
    | BeginsDay
    | EndsDay
    | Spread
    | Occupied
    | Linked
    | SameResource
    | DaysApart
    | Adjacent
    | NoOverlap
    | OneBand
    | StartWindows
    | Ordered
    | PeriodsApart
    | NoClash
    | Unavailable
    | Exclusive
    | IdleLimit
    | BusyWindows
    | BusyLimit
    | EarlyStart
    | Workload
    | Travel
    | SiteChanges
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
