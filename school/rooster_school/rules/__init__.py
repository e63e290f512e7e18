"""The kinds of rule that every file format maps into.

A rule applies at *points*: each of its courses, groups of courses or resources. At each point it has a
*deviation*, which the kind's docstring defines, and costs `weight * curve(deviation)`. "Outside" is the
distance from `least..most`. A *window* is a tuple of slots in time order. A resource is *busy* in the slots
of its placed lessons. Cancelled lessons count for nothing.

Each kind declares its `traits`. There is no default, because the solver and the judge both rely on them.
"""

from msgspec import Struct

from rooster_school.rules.common import (
    CourseRule,
    Curve,
    Group,
    GroupRule,
    OnDates,
    Quota,
    Reads,
    ResourceRule,
    Rule,
    Scope,
    Traits,
    Window,
)
from rooster_school.rules.on_courses import (
    AllowedResources,
    AllowedTimes,
    BeginsDay,
    EndsDay,
    Filled,
    Placed,
    RoomSize,
    Split,
    SplitCount,
)
from rooster_school.rules.on_groups import (
    Adjacent,
    DaysApart,
    Linked,
    NoOverlap,
    Occupied,
    OneBand,
    Ordered,
    PeriodsApart,
    SameResource,
    Spread,
    StartWindows,
)
from rooster_school.rules.on_resources import (
    BusyLimit,
    BusyWindows,
    EarlyStart,
    Exclusive,
    IdleLimit,
    NoClash,
    SiteChanges,
    Travel,
    Unavailable,
    Workload,
)

__all__ = [
    "Adjacent",
    "AllowedResources",
    "AllowedTimes",
    "AnyRule",
    "BeginsDay",
    "BusyLimit",
    "BusyWindows",
    "CourseRule",
    "Curve",
    "DaysApart",
    "EarlyStart",
    "EndsDay",
    "Exclusive",
    "Filled",
    "Group",
    "GroupRule",
    "IdleLimit",
    "Linked",
    "NoClash",
    "NoOverlap",
    "Occupied",
    "OnDates",
    "OneBand",
    "Ordered",
    "PeriodsApart",
    "Placed",
    "Point",
    "Quota",
    "Reads",
    "ResourceRule",
    "RoomSize",
    "Rule",
    "SameResource",
    "Scope",
    "SiteChanges",
    "Split",
    "SplitCount",
    "Spread",
    "StartWindows",
    "Traits",
    "Travel",
    "Unavailable",
    "Window",
    "Workload",
    "points",
]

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
