"""Periods that overlap on the clock, for rooms that are still to be chosen.

Each set of such periods gets a slot of its own, numbered after those of the grid. A lesson takes its room
in that slot too, so whatever keeps two lessons out of one room and slot also keeps this rule.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence

from rooster_school.model import School
from rooster_school.rules import AnyRule, Exclusive


class Clock:
    """It has the windows that lie within one day and that every room is required to keep."""

    def __init__(self, school: School) -> None:
        kept: dict[str, set[frozenset[int]]] = {r.id: set() for r in school.resources if r.kind == "room"}
        for rule in school.rules:
            if isinstance(rule, Exclusive) and rule.required and rule.weight:
                windows = set(map(frozenset, rule.windows))
                for room in kept.keys() & rule.resources:
                    kept[room] |= windows
        shared = set.intersection(*kept.values()) if kept else set()
        self._kept = {window for window in shared if len({school.grid.day_of[t] for t in window}) == 1}
        self.windows = dict(enumerate(sorted(map(sorted, self._kept)), school.grid.size))
        self._over: dict[int, list[int]] = defaultdict(list)
        for extra, window in self.windows.items():
            for slot in window:
                self._over[slot].append(extra)

    def taken(self, slots: range) -> Sequence[int]:
        """In which slots a lesson takes its room."""
        if not self._over:
            return slots
        return (*slots, *dict.fromkeys(extra for slot in slots for extra in self._over.get(slot, ())))

    def closed(self, slots: Collection[int]) -> set[int]:
        """In which slots a room is of no use, if it is closed in these."""
        return {*slots, *(extra for extra, window in self.windows.items() if all(t in slots for t in window))}

    def keeps(self, rule: AnyRule) -> bool:
        """Whether a room that has one lesson in each slot keeps the rule."""
        return isinstance(rule, Exclusive) and self._kept.issuperset(map(frozenset, rule.windows))
