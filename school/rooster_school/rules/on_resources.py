"""The kinds of rule that apply to each of some people or rooms."""

from typing import Self

from msgspec import structs

from rooster_school.grid import Grid
from rooster_school.rules.common import (
    OnDates,
    Reads,
    ResourceRule,
    Scope,
    Traits,
    Window,
    are_whole_days,
    are_within_days,
)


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
        return are_within_days(grid, self.windows)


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
        return are_whole_days(grid, self.windows)

    def without_minimum(self) -> Self:
        return structs.replace(self, least=0)

    def adds_up_by_day(self, grid: Grid) -> bool:
        return are_within_days(grid, self.windows)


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
