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
    example: tuple[int, ...] = ()  # where there are several ways: the lessons' lengths in one of them

    def times(self, twins: int) -> "Shape":
        counts = None if self.counts is None else tuple(count * twins for count in self.counts)
        return Shape(self.periods * twins, self.lengths, counts, self.example * twins)

    def cut(self) -> tuple[int, ...]:
        """The length of each lesson, in one of the ways."""
        return self.example if self.counts is None else _spelt_out(self.lengths, self.counts)


def _spelt_out(lengths: Sequence[int], counts: Sequence[int]) -> tuple[int, ...]:
    return tuple(length for length, count in zip(lengths, counts, strict=True) for _ in range(count))


def shape_of(course: Course, rules: Sequence[AnyRule], longest_day: int) -> Shape:
    """`rules` are those that can tell its lessons apart. One with a preassigned time stays whole."""
    periods = course.duration
    if course.slot is None and all(map(_blind_to_cuts, rules)):
        return Shape(periods, (1,), (periods,))
    splits = [rule for rule in rules if isinstance(rule, Split) and rule.required]
    quotas = [rule for rule in rules if isinstance(rule, SplitCount) and rule.required]
    shortest = max([1 if course.slot is None else periods, *(rule.shortest for rule in splits)])
    lengths = range(shortest, min([periods, longest_day, *(rule.longest for rule in splits)]) + 1)
    if any(rule.least and rule.duration not in lengths for rule in quotas):
        return Shape(periods, (), None)
    # By periods and lessons so far: the least and the greatest count of each length that lead there.
    ways: dict[tuple[int, int], tuple[tuple[int, int], ...]] = {(0, 0): ()}
    examples: dict[tuple[int, int], tuple[int, ...]] = {(0, 0): ()}  # and the counts of one way
    for length in lengths:
        before, shown, ways, examples = ways, examples, {}, {}
        for (used, lessons), ranges in before.items():
            for count in range((periods - used) // length + 1):
                if all(rule.least <= count <= rule.most for rule in quotas if rule.duration == length):
                    state, extended = (used + count * length, lessons + count), (*ranges, (count, count))
                    ways[state] = _widest([extended, ways.get(state, extended)])
                    examples.setdefault(state, (*shown[used, lessons], count))
    whole = [
        (used, lessons)
        for used, lessons in ways
        if used == periods and all(rule.least <= lessons <= rule.most for rule in splits)
    ]
    if not whole:
        return Shape(periods, (), None)
    limits = _widest([ways[state] for state in whole])
    possible = {length: limit for length, limit in zip(lengths, limits, strict=True) if limit[1]}
    if all(least == most for least, most in possible.values()):
        return Shape(periods, tuple(possible), tuple(most for _, most in possible.values()))
    doubles = min(whole, key=lambda state: abs(state[1] - (periods + 1) // 2))  # easy to spread and to fit
    return Shape(periods, tuple(possible), None, _spelt_out(lengths, examples[doubles]))


def _widest(ways: Sequence[tuple[tuple[int, int], ...]]) -> tuple[tuple[int, int], ...]:
    return tuple((min(a for a, _ in limits), max(b for _, b in limits)) for limits in zip(*ways, strict=True))


def _blind_to_cuts(rule: AnyRule) -> bool:
    """Whether single periods serve this rule as well as longer lessons do."""
    if isinstance(rule, Linked):
        return not rule.starts_only
    return isinstance(rule, Placed | Filled | AllowedResources | RoomSize | SameResource | NoOverlap)
