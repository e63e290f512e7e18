"""What bell times say about the parts of a day."""

import re
from collections.abc import Iterable, Sequence
from itertools import combinations

from rooster_school.grid import Grid

LONG_BREAK = 30  # minutes: it can part two shifts, and no double period spans it
_TIME = re.compile(r"(\d{1,2}):(\d\d)")


def minutes(grid: Grid, slot: int) -> range:
    """A slot's minutes since midnight: none without bell times."""
    period = grid.days[grid.day_of[slot] - 1].periods[grid.period_of[slot] - 1]
    times = [found for time in (period.start, period.end) if (found := _TIME.match(time or ""))]
    return range(*(int(time[1]) * 60 + int(time[2]) for time in times)) if len(times) == 2 else range(0)


def parts_of_day(grid: Grid, shortest_break: int = LONG_BREAK) -> list[int]:
    """For each slot, the number of breaks before it on its day that last at least so many minutes."""
    parts = []
    for slots in grid.day_slots.values():
        part, end = 0, None
        for slot in slots:
            if span := minutes(grid, slot):
                part += end is not None and span.start - end >= shortest_break
                end = max(end or 0, span.stop)
            parts.append(part)
    return parts


def are_shifts(parts: Sequence[int], classes: Iterable[Iterable[int]]) -> bool:
    """Whether two classes, each given by its busy slots, are never in school in the same part of the day."""
    attended = {frozenset(parts[slot] for slot in slots) for slots in classes}
    return any(a and b and a.isdisjoint(b) for a, b in combinations(attended, 2))
