"""A timetable half repaired, and what is still wrong with it.

Each flaw lists every way of mending it. So whatever timetable completes a draft also completes one of the
drafts that follow from any one flaw. A day has fewer idle periods only if it begins later, ends earlier, or
keeps its span and has one of them filled.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rooster_encodings.adjusting.chains.layout import Unit
from rooster_encodings.adjusting.chains.moves import EARLIER, ELSEWHERE, LATER, Gap, Hours, Moves, Way

_UNTOUCHED = Hours(0, 0, 0, 0)


class Flaw(NamedTuple):
    subject: object  # a unit without a time, a class and its day, or a crowd
    ways: list[Way]
    idle: int = 0  # the periods to pay for if it is left as it is; 0: it must be mended
    gap: Gap | None = None


class Draft:
    __slots__ = (
        "_barred",
        "_crowds",
        "_moves",
        "_paid",
        "_placed",
        "fresh",
        "hours",
        "loose",
        "staying",
        "steps",
    )

    def __init__(self, moves: Moves) -> None:
        self._moves = moves
        self.staying = moves.held  # the lessons that have not left their time
        self.loose: dict[Unit, list[Way]] = {}  # those that have left, and have no new time yet
        self.steps: tuple[tuple[Unit, int], ...] = ()  # those that have one
        self._placed = 0
        self._barred = [0] * moves.layout.grid.size  # by start: the lessons that cannot have it any more
        self.hours: dict[str, Hours] = {}  # of each class that anything has happened to
        self._paid: dict[object, int] = {}  # the idle periods that are accepted
        self._crowds: tuple[tuple[int, int], ...] = ()  # lessons, and how many of them can stay at most
        self.fresh: tuple[Iterable[Unit], Iterable[str]] = (), ()  # what the last step touched
        self._leave(moves.pushed, None, moves.bereft)

    def copy(self) -> "Draft":
        new = object.__new__(Draft)
        new._moves, new.staying, new.steps, new._placed = self._moves, self.staying, self.steps, self._placed
        new.loose, new._barred, new.hours = self.loose.copy(), self._barred.copy(), self.hours.copy()
        new._paid, new._crowds, new.fresh = self._paid, self._crowds, ((), ())
        return new

    def take(self, flaw: Flaw, way: Way | None) -> "Draft":
        """With no way, the flaw's day keeps its span and its idle periods stay empty."""
        new = self.copy()
        if gap := flaw.gap:
            new._reshape(gap, way[1] if way else ELSEWHERE)
            if way is None:
                new._paid = {**self._paid, flaw.subject: gap.added}
                new._close(gap.who, gap.holes)
        if way:
            leaving, start, unit = way
            if start >= 0:
                new._place(unit, start)
            new._leave(leaving & self.staying, unit if start >= 0 else None)
        return new

    def narrow(self, ways: Iterable[list[Way]]) -> None:
        """Only these ways are left to the loose units, in their order."""
        self.loose = dict(zip(self.loose, ways, strict=False))

    def crowd(self, lessons: int) -> "Draft":
        """One of these must leave."""
        new = self.copy()
        new._crowds += ((lessons, (lessons & self.staying).bit_count() - 1),)
        return new

    def _reshape(self, gap: Gap, how: int) -> None:
        busy, arrived, begun, unfinished = self.hours[gap.who]
        day = self._moves.layout.grid.day_slots[gap.day]
        if how == LATER:
            self._close(gap.who, range(day.start, gap.first + 1))
        elif how == EARLIER:
            self._close(gap.who, range(gap.last, day.stop))
            self.hours[gap.who] = Hours(busy, arrived, begun | 1 << gap.first, unfinished)
        else:
            self.hours[gap.who] = Hours(busy, arrived, begun | 1 << gap.first, unfinished | 1 << gap.last)

    def _close(self, who: str, slots: Iterable[int]) -> None:
        for slot in slots:
            self._bar(self._moves.layout.of_resource[who], slot)

    def _bar(self, lessons: int, slot: int) -> None:
        for offset, reaching in enumerate(self._moves.reaching[: slot + 1]):
            self._barred[slot - offset] |= lessons & reaching

    def _place(self, unit: Unit, start: int) -> None:
        layout, barred = self._moves.layout, self._barred
        self.steps, self._placed = (*self.steps, (unit, start)), self._placed | unit.lessons
        self.loose.pop(unit, None)
        for slot, rivals in enumerate(unit.rivals, start):
            self._bar(rivals, slot)
        for slot in layout.grid.day_slots[layout.grid.day_of[start]] if unit.apart else ():
            barred[slot] |= unit.apart
        for who, offsets in unit.classes.items():
            busy, arrived, begun, unfinished = self.hours.get(who, _UNTOUCHED)
            self.hours[who] = Hours(busy, arrived | offsets << start, begun, unfinished)
        for pool, rooms in unit.pools:
            for slot in range(start, start + len(unit.running)):
                come = sum(u.running[slot - t] for u, t in self.steps if t <= slot < t + len(u.running))
                self._crowds += ((pool & layout.running[slot], rooms[slot] - (pool & come).bit_count()),)

    def _leave(self, lessons: int, placed: Unit | None, bereft: Iterable[str] = ()) -> None:
        moves, units, classes = self._moves, [], dict.fromkeys(placed.classes if placed else bereft)
        staying = self.staying = self.staying ^ lessons
        for unit in moves.units(lessons):
            if unit is not placed:
                self.loose[unit] = moves.ways(unit)
                units.append(unit)
                classes.update(dict.fromkeys(unit.classes))
        for who in classes:
            _, arrived, begun, unfinished = self.hours.get(who, _UNTOUCHED)
            self.hours[who] = Hours(moves.busy(who, staying) | arrived, arrived, begun, unfinished)
        self.fresh = units, classes

    def flaws(self, units: Iterable[Unit], classes: Iterable[str]) -> Iterator[Flaw]:
        moves, barred, placed = self._moves, self._barred, self._placed
        for unit in units:
            own = unit.lessons
            yield Flaw(unit, [way for way in self.loose[unit] if not barred[way[1]] & own])
        for crowd in self._crowds:
            if (lessons := crowd[0] & self.staying).bit_count() > crowd[1]:
                yield Flaw(crowd, [(u.lessons, ELSEWHERE, u) for u in moves.units(lessons) if crowd[1] >= 0])
        for who in classes:
            is_barred = who in moves.layout.never_idle
            if not (is_barred or moves.weighs_idle):
                continue
            for gap in moves.gaps(who, self.hours[who]):
                if (owed := gap.added - self._paid.get((who, gap.day), 0)) > 0:
                    ways = [
                        w for w in gap.fillers if not (barred[w[1]] & (it := w[2].lessons) or it & placed)
                    ]
                    yield Flaw((who, gap.day), gap.trims + ways, 0 if is_barred else owed, gap)
