"""A set of slots as one integer: bit n is slot n. A question about a whole week is then a few operations."""

from collections.abc import Iterable

from rooster_school.model import Lesson


def bits(slots: Iterable[int]) -> int:
    return sum(1 << slot for slot in set(slots))


def slots_in(mask: int) -> list[int]:
    return [slot for slot in range(mask.bit_length()) if mask >> slot & 1]


def span(lesson: Lesson) -> int:
    return 0 if lesson.slot is None else ((1 << lesson.duration) - 1) << lesson.slot


def gaps(busy: int) -> int:
    """The free slots between the first and the last busy one."""
    return ((1 << busy.bit_length()) - (busy & -busy)) & ~busy if busy else 0
