"""How long someone's day is, from their first lesson to their last.

For someone with one lesson at a time, the idle periods are that span less the periods of their lessons. So
one counter serves whichever lessons are cancelled, at a third of the size of one that counts the holes.
Every literal here is forced true by the lessons, and never forced false.
"""

from collections.abc import Collection, Iterable
from itertools import accumulate, pairwise

from rooster_encodings.encoding.table import Entry
from rooster_encodings.sat.cnf import FALSE, TRUE, Cnf


class SpanCounter:
    """The `excused` slots, in which they have no lesson, do not count towards the span."""

    def __init__(self, cnf: Cnf, slots: range, excused: Collection[int], entries: Iterable[Entry]) -> None:
        self._cnf, self._first = cnf, slots.start
        self._counted = [0, *accumulate(slot not in excused for slot in slots)]  # before each position
        self.begun = [cnf.new() for _ in slots]  # a lesson runs in this period or an earlier one
        self.unfinished = [cnf.new() for _ in slots]  # in this period or a later one
        cnf.clauses += [(-earlier, later) for earlier, later in pairwise(self.begun)]
        cnf.clauses += [(-later, earlier) for earlier, later in pairwise(self.unfinished)]
        for entry in entries:
            self.attend(entry)

    def attend(self, entry: Entry) -> None:
        first, last = self._first, self._first - entry.duration + 1
        self._cnf.clauses += [(-x, self.begun[start - first]) for start, x in entry.at.items()]
        self._cnf.clauses += [(-x, self.unfinished[start - last]) for start, x in entry.at.items()]

    def beyond(self, periods: int) -> list[int]:
        """A literal for each period by which the span is longer than this."""
        return [self.reaches(n) for n in range(periods + 1, self._counted[-1] + 1)]

    def reaches(self, periods: int) -> int:
        if not 0 < periods <= self._counted[-1]:
            return TRUE if periods <= 0 else FALSE
        return self._cnf.defined((self.begun[0], periods), lambda: self._define(periods))

    def _define(self, periods: int) -> int:
        cnf, counted, longer = self._cnf, self._counted, self.reaches(periods + 1)
        literal = cnf.new()
        cnf.add(-longer, literal)
        for first, begun in enumerate(self.begun):
            if counted[first + 1] > counted[first] and counted[first] + periods <= counted[-1]:
                last = counted.index(counted[first] + periods) - 1
                cnf.add(-begun, -self.unfinished[last], literal)
        return literal
