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
    """The `excused` slots, in which they have no lesson, do not count towards the span.

    Its clauses are made when a literal is first asked for: a full day needs none until it loses a lesson.
    """

    def __init__(self, cnf: Cnf, slots: range, excused: Collection[int], entries: Iterable[Entry]) -> None:
        self._cnf, self._slots, self._entries = cnf, slots, list(entries)
        self._counted = [0, *accumulate(slot not in excused for slot in slots)]  # before each position
        self._key = object()  # for the formula, which must not refer back to the counter

    @property
    def begun(self) -> range:
        """For each period: a lesson runs in it or an earlier one."""
        return self._literals()[0]

    @property
    def unfinished(self) -> range:
        """For each period: a lesson runs in it or a later one."""
        return self._literals()[1]

    def attend(self, entry: Entry) -> None:
        self._attend(entry, *self._literals())

    def _literals(self) -> tuple[range, range]:
        return self._numbered_from(self._cnf.defined(self._key, self._encode))

    def _numbered_from(self, first: int) -> tuple[range, range]:
        middle = first + len(self._slots)
        return range(first, middle), range(middle, middle + len(self._slots))

    def _encode(self) -> int:
        cnf = self._cnf
        first, *_ = (cnf.new() for _ in range(2 * len(self._slots)))
        begun, unfinished = self._numbered_from(first)
        cnf.clauses += [(-earlier, later) for earlier, later in pairwise(begun)]
        cnf.clauses += [(-later, earlier) for earlier, later in pairwise(unfinished)]
        for entry in self._entries:
            self._attend(entry, begun, unfinished)
        return first

    def _attend(self, entry: Entry, begun: range, unfinished: range) -> None:
        first, last = self._slots.start, self._slots.start - entry.duration + 1
        self._cnf.clauses += [(-x, begun[start - first]) for start, x in entry.at.items()]
        self._cnf.clauses += [(-x, unfinished[start - last]) for start, x in entry.at.items()]

    def beyond(self, periods: int) -> list[int]:
        """A literal for each period by which the span is longer than this."""
        return [self.reaches(n) for n in range(periods + 1, self._counted[-1] + 1)]

    def reaches(self, periods: int) -> int:
        if not 0 < periods <= self._counted[-1]:
            return TRUE if periods <= 0 else FALSE
        return self._cnf.defined((self._key, periods), lambda: self._define(periods))

    def _define(self, periods: int) -> int:
        cnf, counted, longer = self._cnf, self._counted, self.reaches(periods + 1)
        literal, unfinished = cnf.new(), self.unfinished
        cnf.add(-longer, literal)
        for first, begun in enumerate(self.begun):
            if counted[first + 1] > counted[first] and counted[first] + periods <= counted[-1]:
                last = counted.index(counted[first] + periods) - 1
                cnf.add(-begun, -unfinished[last], literal)
        return literal
