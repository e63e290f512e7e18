"""What every kind of rule has, and the traits that each declares."""

from collections.abc import Iterable
from enum import Enum, Flag, auto
from typing import ClassVar, Literal, NamedTuple, Self

from msgspec import Struct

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


def are_whole_days(grid: Grid, windows: Iterable[Window]) -> bool:
    return all(
        len(set(window)) == sum(len(grid.day_slots[day]) for day in {grid.day_of[slot] for slot in window})
        for window in windows
    )


def are_within_days(grid: Grid, windows: Iterable[Window]) -> bool:
    return all(grid.day_of[min(window)] == grid.day_of[max(window)] for window in windows if window)


class CourseRule(Rule, frozen=True, kw_only=True):
    courses: tuple[str, ...]


class GroupRule(Rule, frozen=True, kw_only=True):
    groups: tuple[Group, ...]


class ResourceRule(Rule, frozen=True, kw_only=True):
    resources: tuple[str, ...]
