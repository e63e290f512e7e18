"""The primitives in which every rule and cost term is stated: measures of some lessons, and arithmetic.

A measure looks at the lessons of one *track*: those of a person, say, or of a group of courses. It can be
narrowed to the lessons of one `length`, or of one `part`, which is a number that the track gives each lesson.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from rooster_encodings.local_search.kernel import records

ANY = -1  # part or length
_HUGE = 1 << 40


@dataclass(frozen=True, eq=False, slots=True)
class Expression:
    """An integer that depends on a track's lessons. Expressions are compared by identity, so reuse them."""

    op: int
    operands: tuple["Expression", ...] = ()
    numbers: tuple[int, int] = (0, 0)
    slots: tuple[int, ...] = ()
    part: int = ANY
    length: int = ANY
    has_parts: bool = False  # some measure in it is narrowed to a part
    counts_starts: bool = False

    def __add__(self, other: "Expression | int") -> "Expression":
        return total([self, _lifted(other)])

    def __sub__(self, other: "Expression | int") -> "Expression":
        return self + (other * -1)

    def __mul__(self, other: "Expression | int") -> "Expression":
        other = _lifted(other)
        if self is ZERO or other is ZERO:
            return ZERO
        return self if other is ONE else _combined(records.PRODUCT, (self, other))


ZERO = Expression(records.CONSTANT)
ONE = Expression(records.CONSTANT, numbers=(1, 0))


def _lifted(value: Expression | int) -> Expression:
    if isinstance(value, Expression):
        return value
    return {0: ZERO, 1: ONE}.get(value) or Expression(records.CONSTANT, numbers=(value, 0))


def _combined(
    op: int, operands: tuple[Expression, ...], numbers: tuple[int, int] | None = None
) -> Expression:
    has_parts = any(operand.has_parts for operand in operands)
    counts_starts = any(operand.counts_starts for operand in operands)
    return Expression(op, operands, numbers or (len(operands), 0), (), ANY, ANY, has_parts, counts_starts)


def _measure(op: int, slots: Iterable[int], part: int, length: int = ANY) -> Expression:
    window = tuple(slots)
    return (
        Expression(op, (), (0, 0), window, part, length, part != ANY, op == records.STARTS)
        if window
        else ZERO
    )


def busy(slots: Iterable[int], part: int = ANY) -> Expression:
    """Those of the slots in which a lesson runs."""
    return _measure(records.BUSY, dict.fromkeys(slots), part)


def running(slots: Iterable[int], part: int = ANY) -> Expression:
    """The sum over the slots of the lessons that run in it."""
    return _measure(records.RUNNING, dict.fromkeys(slots), part)


def starts(slots: Iterable[int], part: int = ANY, length: int = ANY) -> Expression:
    """The lessons that start in one of the slots."""
    return _measure(records.STARTS, dict.fromkeys(slots), part, length)


def idle(slots: Iterable[int], excused: Collection[int] = ()) -> Expression:
    """The free slots between two busy ones, but for those that are excused."""
    return _measure(records.IDLE, (~slot if slot in excused else slot for slot in slots), ANY)


def first(slots: Iterable[int], part: int = ANY) -> Expression:
    """The position of the first busy slot, from 1. 0 if none is busy."""
    return _measure(records.FIRST, slots, part)


def last(slots: Iterable[int], part: int = ANY) -> Expression:
    """The position of the last busy slot, from 1. 0 if none is busy."""
    return _measure(records.LAST, slots, part)


def total(terms: Iterable[Expression]) -> Expression:
    flat = [
        x for term in terms for x in (term.operands if term.op == records.SUM else [term]) if x is not ZERO
    ]
    if len(flat) > 1:
        return _combined(records.SUM, tuple(flat))
    return flat[0] if flat else ZERO


def minimum(terms: Iterable[Expression]) -> Expression:
    return _combined(records.MINIMUM, tuple(terms))


def outside(value: Expression, least: int, most: int) -> Expression:
    """The distance from `least..most`."""
    return _combined(records.OUTSIDE, (value,), (least, most))


def beyond(value: Expression, most: int) -> Expression:
    """By how much it exceeds `most`."""
    return outside(value, -_HUGE, most)


def some(count: Expression) -> Expression:
    """1 unless the count is 0."""
    return ZERO if count is ZERO else minimum([count, ONE])


def none(count: Expression) -> Expression:
    return outside(count, 1, _HUGE)


def square(value: Expression) -> Expression:
    return _combined(records.SQUARE, (value,))
