"""The ways in which a course's periods can be cut into lessons."""

from collections.abc import Sequence
from typing import NamedTuple

from rooster_school.model import Course
from rooster_school.rules import (
    AllowedResources,
    AnyRule,
    Filled,
    Linked,
    NoOverlap,
    Placed,
    RoomSize,
    SameResource,
    Split,
    SplitCount,
)


class Shape(NamedTuple):
    periods: int
    lengths: tuple[int, ...]  # that its lessons can have; none if the rules leave no way to cut it
    counts: tuple[int, ...] | None  # of the lessons of each length, where there is only one way

    def times(self, twins: int) -> "Shape":
        counts = None if self.counts is None else tuple(count * twins for count in self.counts)
        return Shape(self.periods * twins, self.lengths, counts)


def shape_of(course: Course, rules: Sequence[AnyRule], longest_day: int) -> Shape:
    """`rules` are those that name the course. One with a preassigned time stays whole."""
    periods = course.duration
    if course.slot is None and all(map(_blind_to_cuts, rules)):
        return Shape(periods, (1,), (periods,))
    splits = [rule for rule in rules if isinstance(rule, Split) and rule.required]
    quotas = [rule for rule in rules if isinstance(rule, SplitCount) and rule.required]
    shortest = max([1 if course.slot is None else periods, *(rule.shortest for rule in splits)])
    lengths = range(shortest, min([periods, longest_day, *(rule.longest for rule in splits)]) + 1)
    # By periods and lessons so far: the least and the greatest count of each length that lead there.
    ways: dict[tuple[int, int], tuple[tuple[int, int], ...]] = {(0, 0): ()}
    for length in lengths:
        before, ways = ways, {}
        for (used, lessons), ranges in before.items():
            for count in range((periods - used) // length + 1):
                if all(rule.least <= count <= rule.most for rule in quotas if rule.duration == length):
                    state, extended = (used + count * length, lessons + count), (*ranges, (count, count))
                    ways[state] = _widest([extended, ways.get(state, extended)])
    whole = [
        ranges
        for (used, lessons), ranges in ways.items()
        if used == periods and all(rule.least <= lessons <= rule.most for rule in splits)
    ]
    if not whole:
        return Shape(periods, (), None)
    possible = {length: span for length, span in zip(lengths, _widest(whole), strict=True) if span[1]}
    settled = all(least == most for least, most in possible.values())
    return Shape(periods, tuple(possible), tuple(most for _, most in possible.values()) if settled else None)


def _widest(ways: Sequence[tuple[tuple[int, int], ...]]) -> tuple[tuple[int, int], ...]:
    return tuple((min(a for a, _ in spans), max(b for _, b in spans)) for spans in zip(*ways, strict=True))


def _blind_to_cuts(rule: AnyRule) -> bool:
    """Whether single periods serve this rule as well as longer lessons do."""
    if isinstance(rule, Linked):
        return not rule.starts_only
    return isinstance(rule, Placed | Filled | AllowedResources | RoomSize | SameResource | NoOverlap)
