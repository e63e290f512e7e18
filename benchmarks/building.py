"""Building from nothing."""

import time
from functools import cache

from rooster_encodings.building import build
from rooster_encodings.watch import Watch
from rooster_school.invented.generator import generate
from rooster_school.model import School


@cache
def invented(size: int) -> School:
    """The invented school of that size and seed 0, with its first valid timetable."""
    built = build(generate(size), Watch(time.monotonic() + 900), polish=0)
    if built.school is None:
        raise RuntimeError(f"the {size}x school was not built: {built.status}")
    return built.school
