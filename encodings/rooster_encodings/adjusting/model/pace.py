"""How long a formula takes to build on this machine. Building cannot be interrupted, so it is foreseen."""

import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from rooster_school.model import School


class BuildingPace:
    """A formula is about these `lessons`, or all if None, on these `days`."""

    def __init__(self, school: School) -> None:
        self._school = school
        self._quickest: float | None = None  # seconds for each resource of each lesson in each slot

    @contextmanager
    def measuring(self, days: Iterable[int], lessons: Collection[str] | None = None) -> Iterator[None]:
        began = time.perf_counter()
        yield
        if size := self._size(days, lessons):
            pace = (time.perf_counter() - began) / size
            self._quickest = min(pace, self._quickest or pace)

    def least_seconds(self, days: Iterable[int], lessons: Collection[str] | None = None) -> float:
        """0 until a formula has been built."""
        return (self._quickest or 0) * self._size(days, lessons)

    def _size(self, days: Iterable[int], lessons: Collection[str] | None) -> int:
        school = self._school
        slots = {slot for day in days for slot in school.grid.day_slots[day]}
        among = (x for x in school.lessons if lessons is None or x.id in lessons)
        return len(slots) * sum(len(school.booked(x)) for x in among if not slots.isdisjoint(x.slots))
