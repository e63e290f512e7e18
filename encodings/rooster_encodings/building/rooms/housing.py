"""A formula's part in rooms: it leaves enough of them, and a model's lessons then get one each."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from rooster_encodings import params
from rooster_encodings.building.rooms.demand import Demand, Opening, Seat
from rooster_encodings.deadline import Deadline
from rooster_encodings.encoding.clashes import forbid_clashes_of
from rooster_encodings.encoding.rules import deviation, require
from rooster_encodings.encoding.table import Entry, Table
from rooster_encodings.rooms.pools import Need, Pools
from rooster_encodings.rooms.sites import Sites, all_sites, choose_site, rooms_by_site
from rooster_encodings.sat.cnf import FALSE, TRUE, Cnf
from rooster_encodings.sat.solver import Model


class Housing:
    """Only a role that is tied to other lessons' room has variables for its room.

    The required rules on sites are kept here too, as they depend on the rooms.
    """

    def __init__(self, cnf: Cnf, demand: Demand, entries: Sequence[Entry], guard: int = TRUE) -> None:
        school = demand.school
        self._cnf, self._demand, self._guard = cnf, demand, guard
        self._picks = self._tie()
        self._picked: list[tuple[Opening, Entry, Mapping[str, int]]] = []
        self._needs: dict[Need, Opening] = {}
        on_sites = [point for point in demand.site_rules if point.rule.required]
        if on_sites:
            located = Table(cnf, school, [self._locate(entry) for entry in entries], ())
            for point in on_sites:
                require(cnf, deviation(point, located), guard)
        else:
            for entry in entries:
                for opening in self._openings(entry):
                    self._add(entry, opening, demand.rooms[opening])
        stays = [stay for _, entry, picks in self._picked for stay in self._stays(entry, picks)]
        rooms = {room for pool in {need.pool for need in self._needs} for room in pool}
        contested = sorted({room for stay in stays for room in stay.resources})
        rooms.update(contested)
        table = Table(cnf, school, [e for e in entries if not rooms.isdisjoint(e.resources)] + stays, ())
        for room in contested:
            forbid_clashes_of(table, room, guard)
        closed = {room: demand.clock.closed(school.unavailable[room]) for room in rooms}
        self._pools = Pools(table, demand.clock, self._needs, closed, guard)
        self._pools.limit_all(params.SCARCE)

    def count_every_pool(self) -> None:
        """For a solver that cannot be told afterwards which pools ran short."""
        self._pools.limit_all()

    def _tie(self) -> dict[Opening, dict[str, int]]:
        cnf, demand = self._cnf, self._demand
        picks: dict[Opening, dict[str, int]] = {}
        for point, openings in demand.ties.items():
            rooms = {room for opening in openings for room in demand.rooms[opening]} | demand.tied_to(point)
            shared = {room: cnf.new() for room in sorted(rooms)}
            cnf.at_most(list(shared.values()), 1, self._guard)
            for room in sorted(demand.tied_to(point)):
                cnf.add(-self._guard, shared[room])
            for opening in filter(demand.needed.__contains__, openings):
                if opening not in picks:
                    picks[opening] = {room: cnf.new() for room in demand.rooms[opening]}
                    cnf.add(-self._guard, *picks[opening].values())
                for room, literal in picks[opening].items():
                    cnf.add(-literal, shared[room])
        return picks

    def _openings(self, entry: Entry) -> list[Opening]:
        return [(entry.course or "", role) for role in self._demand.roles_of.get(entry.course, ())]

    def _locate(self, entry: Entry) -> Entry:
        """Ask for the entry's rooms site by site, and give it with its sites."""
        roles = [self._add_by_site(entry, opening) for opening in self._openings(entry)]
        return replace(entry, sites={t: all_sites(self._cnf, (role[t] for role in roles)) for t in entry.at})

    def _add_by_site(self, entry: Entry, opening: Opening) -> dict[int, Sites]:
        cnf, rooms = self._cnf, self._demand.rooms[opening]
        by_site = rooms_by_site(self._demand.school, rooms)
        if opening in self._picks or not rooms:
            self._add(entry, opening, rooms)
            picks = self._picks.get(opening, {})
            picked = {site: cnf.any_of(picks[room] for room in own) for site, own in by_site.items()}
            return dict.fromkeys(entry.at, picked)
        chosen: dict[int, Sites] = {start: choose_site(cnf, by_site) for start in entry.at}
        for site, own in by_site.items():
            there = {start: cnf.all_of((x, chosen[start][site])) for start, x in entry.at.items()}
            self._add(replace(entry, at=there), opening, own)
        return chosen

    def _add(self, entry: Entry, opening: Opening, rooms: tuple[str, ...]) -> None:
        demand = self._demand
        if opening in self._picks:
            self._picked.append((opening, entry, self._picks[opening]))
        elif boundless := [r for r in rooms if r not in demand.clashing and not demand.school.unavailable[r]]:
            self._picked.append((opening, entry, {boundless[0]: TRUE}))
        else:
            self._needs[Need(entry, demand.clock, rooms)] = opening

    def _stays(self, entry: Entry, picks: Mapping[str, int]) -> Iterator[Entry]:
        """The entry's use of each room that it may pick."""
        cnf, closed = self._cnf, self._demand.school.unavailable
        for room, pick in picks.items():
            for start, literal in entry.at.items():
                if not closed[room].isdisjoint(range(start, start + entry.duration)):
                    cnf.add(-self._guard, -pick, -literal)
            if room in self._demand.clashing:
                at = {start: cnf.all_of((pick, literal)) for start, literal in entry.at.items()}
                yield Entry(None, entry.duration, (room,), {t: x for t, x in at.items() if x != FALSE})

    def rooms(self, model: Model, deadline: Deadline) -> dict[Seat, str] | None:
        """A room for every role that needs one. Otherwise None, and the formula now excludes this model."""
        placed = [(need, start) for need in self._needs for start, x in need.entry.at.items() if model[x]]
        chosen = self._pools.choose(placed, model, deadline)
        if chosen is None:
            return None
        rooms = {Seat(*self._needs[need], t): room for (need, t), room in zip(placed, chosen, strict=True)}
        for opening, entry, picks in self._picked:
            for room in [room for room, literal in picks.items() if model[literal]][:1]:
                rooms |= {Seat(*opening, start): room for start, x in entry.at.items() if model[x]}
        return rooms
