"""How many idle periods someone has on one day.

What costs is the count, not the period: one core then covers a hole wherever it goes. And n lessons without
a hole span exactly n periods. A solver would have to find that out as a pigeonhole, so it is told.
"""

from collections.abc import Collection
from itertools import pairwise

from rooster_encodings.encoding.table import Table
from rooster_encodings.sat.cnf import FALSE, Totalizer


class IdleCounter:
    def __init__(
        self, table: Table, who: str, slots: range, excused: Collection[int], arrival: int | None
    ) -> None:
        """With an `arrival`, they are in school from that slot even if their first lesson is later."""
        self._cnf, busy = table.cnf, table.busy_in(who, slots)
        self._begun, self.unfinished = table.so_far(busy), table.so_far(busy[::-1])[::-1]
        self._counted = [slot not in excused for slot in slots]
        holes = table.idle_in(who, slots)
        if arrival is not None:
            for n in range(arrival - slots.start, len(slots) - 1):
                holes[n] = table.cnf.all_of((-busy[n], self.unfinished[n + 1]))
        idle = zip(holes, self._counted, strict=True)
        counter = Totalizer(table.cnf, [x for x, counted in idle if counted and x != FALSE])
        self._reaches = [counter.reaches(n + 1) for n in range(counter.size)]
        for fewer, more in pairwise(self._reaches):
            self._cnf.add(-more, fewer)

    def beyond(self, most: int) -> list[int]:
        """A literal for each idle period beyond that many, forced true when there is one."""
        return self._reaches[most:]

    def at_most_busy(self, periods: int, guard: int) -> None:
        """With no more busy periods than this, the rest of a longer day is idle."""
        reaches, size = self.beyond(0), len(self._counted)
        for first in range(size - periods):
            for last in range(first + max(periods, 1), size):
                idle = sum(self._counted[first + 1 : last]) + 2 - periods
                if 0 < idle <= len(reaches):
                    self._cnf.add(-guard, -self._begun[first], -self.unfinished[last], reaches[idle - 1])

    def at_least_busy(self, periods: int, guard: int) -> None:
        """With this many busy periods, a day that begins late ends late."""
        size = len(self._counted)
        for first in range(size - periods + 2) if periods else ():
            last = first + periods - 1
            earlier = self._begun[first - 1] if first else FALSE
            self._cnf.add(-guard, earlier, self.unfinished[last] if last < size else FALSE)
