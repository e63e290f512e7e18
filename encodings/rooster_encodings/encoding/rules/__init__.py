"""Each rule's deviation as counts over a table's literals."""

from rooster_encodings.encoding.rules import courses, resources, sequence, sites
from rooster_encodings.encoding.rules.counts import Count, encode, penalties, require
from rooster_encodings.encoding.table import Table
from rooster_school.rules import AllowedResources, Filled, Placed, Point, RoomSize, SameResource, Workload

__all__ = [
    "UNTIMED",
    "Count",
    "courses",
    "deviation",
    "penalties",
    "require",
    "resources",
    "sequence",
    "sites",
]

# Whoever places lessons and gives them rooms answers for these kinds: no choice of times affects them.
UNTIMED = (Placed, Filled, AllowedResources, RoomSize, SameResource, Workload)


def deviation(point: Point, table: Table) -> list[Count]:
    return encode(point.rule, point, table)
