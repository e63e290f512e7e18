"""The kinds of rule that judge a group of courses together."""

from collections.abc import Iterable
from typing import Self

from msgspec import structs

from rooster_school.grid import Grid
from rooster_school.rules.common import (
    GroupRule,
    OnDates,
    Quota,
    Reads,
    Scope,
    Traits,
    Window,
    are_whole_days,
)


def _maxima(quotas: Iterable[Quota]) -> tuple[Quota, ...]:
    return tuple(structs.replace(quota, least=0) for quota in quotas)


class Spread(GroupRule, frozen=True, kw_only=True, tag="spread"):
    """The sum over `quotas` of the lessons that start in it, outside its own range."""

    traits = Traits(Scope.COURSES, Reads.TIMES, OnDates.BINDS_BETWEEN_DAYS)

    quotas: tuple[Quota, ...]

    def counts_whole_days(self, grid: Grid) -> bool:
        return are_whole_days(grid, (quota.slots for quota in self.quotas))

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
        return self.stacked and are_whole_days(grid, (quota.slots for quota in self.quotas))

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
        return are_whole_days(grid, self.windows)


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
