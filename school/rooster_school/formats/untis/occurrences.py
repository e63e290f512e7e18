"""A and B weeks in Untis's XML, from each lesson's `occurence`: a character for each date of the year.

It is 1 where the lesson may be held, 0 where it is not, and F on a holiday.
"""

import datetime as dt
from collections.abc import Iterable
from itertools import pairwise

_SEEN = 3  # weeks in which a lesson must be held, before its rhythm is believed


class Occurrences:
    def __init__(self, patterns: Iterable[str], first_date: dt.date | None) -> None:
        offset = first_date.weekday() if first_date else 0
        self._held = {
            pattern: sorted({(n + offset) // 7 for n, mark in enumerate(pattern) if mark == "1"})
            for pattern in set(patterns)
        }
        alternating = [weeks for weeks in self._held.values() if _alternates(weeks)]
        self._week_a = frozenset(min(alternating, key=lambda weeks: (weeks[0], -len(weeks)), default=()))
        self._all = {week for weeks in self._held.values() for week in weeks}
        # A date in week A.
        self.start = (
            first_date + dt.timedelta(7 * min(self._week_a) - offset) if first_date and alternating else None
        )

    def weeks_of(self, pattern: str) -> tuple[int, ...]:
        """Of the cycle. None at all, for a lesson that is held on no date."""
        held = self._held[pattern]
        if "0" in pattern and not held:
            return ()
        if _alternates(held):
            last_a = max(week for week in self._week_a if week <= held[0])
            return (1 + (held[0] - last_a) % 2,)
        return (1, 2) if self._week_a else (1,)

    def is_partial(self, pattern: str) -> bool:
        """Whether it misses over a quarter of the year's weeks, other than by turns."""
        held = self._held[pattern]
        return bool(held) and 4 * len(held) * (2 if _alternates(held) else 1) < 3 * len(self._all)


def _alternates(weeks: list[int]) -> bool:
    steps = [later - week for week, later in pairwise(weeks)]
    return len(weeks) >= _SEEN and 1 not in steps and 2 * steps.count(2) >= len(steps)
