"""Leave enough rooms, without a variable for each lesson and room.

The formula only counts: in each slot, no more lessons are confined to a set of rooms than it has. Where
the times of a model still cannot be given rooms, the reason becomes a new constraint and the search goes on.
Each such constraint holds for every timetable with rooms, so proofs stay proofs.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

from rooster_encodings import params
from rooster_encodings.deadline import Deadline
from rooster_encodings.encoding.table import Entry, Table
from rooster_encodings.pausing import pause_point
from rooster_encodings.rooms.assign import Booking, Closed, Knot, Shortage, assign
from rooster_encodings.rooms.clock import Clock
from rooster_encodings.sat.cnf import FALSE, TRUE, Cnf
from rooster_encodings.sat.solver import Model


@dataclass(frozen=True, eq=False)
class Need:
    """Each lesson of the entry needs one of `rooms`, best first. While `keep` holds, that is `own`."""

    entry: Entry
    clock: Clock
    rooms: tuple[str, ...]
    own: str | None = None
    keep: int = FALSE
    # Where the formula chooses between sites: each one's literal, with those of `rooms` that are there.
    at_site: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    makeshift: frozenset[str] = frozenset()  # those of `rooms` that it does not take while `suited` holds
    suited: int = FALSE

    @property
    def at_own_site(self) -> int:
        return next((site for site, rooms in self.at_site.items() if self.own in rooms), TRUE)

    def rooms_in(self, model: Model) -> tuple[str, ...]:
        if self.own and model[self.keep]:
            return (self.own,)
        rooms = next((rooms for site, rooms in self.at_site.items() if model[site]), self.rooms)
        return tuple(room for room in rooms if room not in self.makeshift) if model[self.suited] else rooms

    def confined_to(self, rooms: frozenset[str], cnf: Cnf) -> int:
        """A literal for: what the formula chooses leaves it no room but these."""
        ways = [self.keep if self.own in rooms else FALSE]
        for site, there in (self.at_site or {TRUE: self.rooms}).items():
            if rooms.issuperset(there):
                ways.append(site)
            elif self.suited != FALSE and (rooms | self.makeshift).issuperset(there):
                ways.append(cnf.all_of((site, self.suited)))
        return cnf.any_of(ways)

    @cached_property
    def pool(self) -> frozenset[str]:
        return frozenset(self.rooms)

    @cached_property
    def covering(self) -> Mapping[int, list[int]]:
        """For each slot, the starts that take a room in it."""
        if not self.clock.windows:
            return self.entry.covering()
        covering = defaultdict(list)
        for start, literal in self.entry.at.items():
            for slot in self.taken(start):
                covering[slot].append(literal)
        return covering

    def taken(self, start: int) -> Sequence[int]:
        return self.clock.taken(range(start, start + self.entry.duration))

    def booking(self, start: int, model: Model) -> Booking:
        rooms = self.rooms_in(model)
        return Booking(self.taken(start), rooms, self.own if self.own in rooms else None)


class Pools:
    """`closed` gives the slots in which a room is out of use. A preassigned room is taken when busy."""

    def __init__(
        self,
        table: Table,
        clock: Clock,
        needs: Iterable[Need],
        closed: Mapping[str, Collection[int]],
        guard: int = TRUE,
    ) -> None:
        self._table, self.needs, self._closed, self._guard = table, list(needs), closed, guard
        rooms = sorted(set().union(*{need.pool for need in self.needs}))
        self._busy = {room: dict(table.busy(room)) for room in rooms if room in table.of_resource}
        for room, busy in self._busy.items():
            for extra, window in clock.windows.items():
                busy[extra] = table.cnf.any_of(table.busy_in(room, window))
        self._owners: dict[str | None, list[Need]] = defaultdict(list)
        for need in self.needs:
            if need.keep != FALSE:
                self._owners[need.own].append(need)

    def limit_all(self, largest: int | None = None) -> None:
        """Count every pool of up to that many rooms now. The others are counted once they run short."""
        for pool in dict.fromkeys(need.pool for need in self.needs):
            if largest is None or len(pool) <= largest:
                self._limit_throughout(pool)

    def separate_owners(self) -> None:
        """Say now that no two lessons keep one room at once, rather than once it happens."""
        for owners in self._owners.values():
            for a, b in combinations(owners, 2):
                self._separate(a, b)
            for need in owners:
                self._keep_only_if_free(need)

    def restate(self, needs: Collection[Need], rooms: Collection[str]) -> None:
        """What `limit_all` and `separate_owners` would add for new needs, and for newly taken rooms."""
        changed = {need.pool for need in needs}
        for pool in dict.fromkeys(
            need.pool for need in self.needs if len(need.rooms) <= params.SCARCE_ON_DATES
        ):
            if not pool.isdisjoint(rooms) or any(other <= pool for other in changed):
                self._limit_throughout(pool)
        for pool in dict.fromkeys(need.pool - need.makeshift for need in needs if need.suited != FALSE):
            if len(pool) <= params.SCARCE:
                for slot in sorted({slot for need in needs if pool <= need.pool for slot in need.covering}):
                    self._limit(pool, slot, self.needs)
        for need in needs:
            if need.keep != FALSE:
                for other in self._owners[need.own]:
                    if other is not need:
                        self._separate(need, other)
                self._keep_only_if_free(need)
        for room in rooms:
            for need in self._owners.get(room, ()):
                self._keep_only_if_free(need)

    def _limit_throughout(self, pool: frozenset[str]) -> None:
        pause_point()
        inside = [need for need in self.needs if need.pool <= pool]
        for slot in sorted({slot for need in inside for slot in need.covering}):
            self._limit(pool, slot, inside)

    def _keep_only_if_free(self, need: Need) -> None:
        for slot, literals in need.covering.items():
            if (taken := self._taken(need.own or "", slot)) != FALSE:
                for x in literals:
                    self._table.cnf.add(-self._guard, -need.keep, -x, -taken)

    def choose(
        self, placed: Sequence[tuple[Need, int]], model: Model, deadline: Deadline
    ) -> list[str] | None:
        """A room for each need at its start. Otherwise None, and the formula now excludes this model."""
        bookings = [need.booking(start, model) for need, start in placed]
        found = assign(bookings, self.closed_in(model), deadline)
        if isinstance(found, list):
            return found
        if not self._separate_keepers(placed, model):
            if isinstance(found, Shortage):
                self._limit(found.rooms, found.slot, self.needs)
            else:
                self._untie(found, placed, bookings, model)
        return None

    def closed_in(self, model: Model) -> Closed:
        closed, busy = self._closed, self._busy
        return lambda room, t: t in closed.get(room, ()) or (room in busy and model[busy[room].get(t, FALSE)])

    def _taken(self, room: str, slot: int) -> int:
        if slot in self._closed.get(room, ()):
            return TRUE
        return self._busy[room].get(slot, FALSE) if room in self._busy else FALSE

    def _limit(self, rooms: frozenset[str], slot: int, needs: Iterable[Need]) -> None:
        cnf = self._table.cnf
        demand = [self._taken(room, slot) for room in sorted(rooms)]
        for need in needs:
            if slot in need.covering:
                if need.pool <= rooms:
                    demand += need.covering[slot]
                elif need.at_site or need.makeshift:
                    confined = need.confined_to(rooms, cnf)
                    demand += [cnf.all_of((confined, x)) for x in need.covering[slot]]
                elif need.own in rooms and need.keep != FALSE:
                    demand += [cnf.all_of((need.keep, x)) for x in need.covering[slot]]
        cnf.at_most(demand, len(rooms), self._guard)

    def _separate(self, a: Need, b: Need) -> None:
        for slot, literals in a.covering.items():
            for x in literals:
                for y in b.covering.get(slot, ()):
                    self._table.cnf.add(-self._guard, -a.keep, -b.keep, -x, -y)

    def _separate_keepers(self, placed: Sequence[tuple[Need, int]], model: Model) -> bool:
        """Part the lessons that keep one room at once in this model, and their room's other owners."""
        holder: dict[tuple[str | None, int], Need] = {}
        offenders: dict[Need, None] = {}
        for need, start in placed:
            if need.keep != FALSE and model[need.keep]:
                for slot in need.taken(start):
                    if holder.setdefault((need.own, slot), need) is not need:
                        offenders[need] = None
        for need in offenders:
            for other in self._owners[need.own]:
                if other is not need:
                    self._separate(need, other)
        return bool(offenders)

    def _untie(
        self, knot: Knot, placed: Sequence[tuple[Need, int]], bookings: Sequence[Booking], model: Model
    ) -> None:
        facts = [self._guard]
        for n in knot.bookings:
            (need, start), booking = placed[n], bookings[n]
            facts += [need.entry.at[start], need.keep, need.suited, *need.at_site]
            facts += [self._taken(room, slot) for room in booking.rooms for slot in booking.slots]
        self._table.cnf.add(*{-x for x in facts if model[x]})
