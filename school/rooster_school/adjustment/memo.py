"""Work that depends on the school alone is done once."""

from collections.abc import Callable
from typing import TypeVar, cast

from rooster_school.model import School

T = TypeVar("T")


def once(school: School, derive: Callable[[School], T]) -> T:
    """`derive(school)`. It is kept on the school, as a cached property is, and so lives just as long."""
    kept = school.__dict__.setdefault("_derived", {})
    if derive not in kept:
        kept[derive] = derive(school)
    return cast(T, kept[derive])
