"""Rooms for lessons whose times are known: found whenever they exist.

Nearly always each lesson has its own room, finds a free one, or gets one along a short chain of others.
Only where that fails does a matching look for a shortage, and where there is none a SAT problem decides.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_encodings.sat.cnf import Cnf
from rooster_encodings.sat.matching import hall_violator
from rooster_encodings.sat.oll import minimise
from rooster_encodings.sat.solver import Solver

Closed = Callable[[str, int], bool]  # whether a room is out of use in a slot


class Booking(NamedTuple):
    slots: Sequence[int]
    rooms: Sequence[str]  # the suitable ones, best first
    own: str | None = None  # kept wherever possible, earlier bookings first


@dataclass(frozen=True)
class Shortage:
    """In this slot, more bookings are confined to these rooms than there are open."""

    slot: int
    rooms: frozenset[str]


@dataclass(frozen=True)
class Knot:
    """These bookings, by index, cannot all keep one room throughout, though no slot is short of rooms."""

    bookings: list[int]


def assign(bookings: Sequence[Booking], closed: Closed, deadline: Deadline) -> list[str] | Shortage | Knot:
    """A room for each booking, or the reason why there is none."""
    chosen = greedy(bookings, closed)
    for stuck in range(len(bookings)):
        if stuck not in chosen and not _make_way(bookings, chosen, stuck, closed):
            rivals = _rivals(bookings, stuck)
            part = [bookings[n] for n in rivals]
            found = _shortage(part, closed) or _exact(part, closed, deadline)
            if isinstance(found, Shortage):
                return found
            if isinstance(found, Knot):
                return Knot([rivals[n] for n in found.bookings])
            chosen.update(zip(rivals, found, strict=True))
    return [chosen[n] for n in range(len(bookings))]


def greedy(bookings: Sequence[Booking], closed: Closed) -> dict[int, str]:
    """By index, the rooms that are there for the taking."""
    chosen: dict[int, str] = {}
    taken: set[tuple[str, int]] = set()

    def take(n: int, room: str) -> bool:
        slots = bookings[n].slots
        for slot in slots:
            if (room, slot) in taken or closed(room, slot):
                return False
        for slot in slots:
            taken.add((room, slot))
        chosen[n] = room
        return True

    rest = [n for n, booking in enumerate(bookings) if booking.own is None or not take(n, booking.own)]
    for n in sorted(rest, key=lambda n: (len(bookings[n].rooms), -len(bookings[n].slots))):
        for room in bookings[n].rooms:
            if take(n, room):
                break
    return chosen


def _make_way(bookings: Sequence[Booking], chosen: dict[int, str], stuck: int, closed: Closed) -> bool:
    """Find the shortest chain in which each booking takes the room of the next, and the last a free one."""
    holder = {(room, slot): n for n, room in chosen.items() for slot in bookings[n].slots}
    chains: list[list[tuple[int, str]]] = [[]]
    queue = [stuck]
    for n, chain in zip(queue, chains, strict=True):
        used = {room for _, room in chain}
        slots = bookings[n].slots
        for room in bookings[n].rooms:
            if room not in used and not any(closed(room, slot) for slot in slots):
                blockers = {holder[room, slot] for slot in slots if (room, slot) in holder}
                if not blockers:
                    chosen.update([*chain, (n, room)])
                    return True
                if len(blockers) == 1 and (blocker := blockers.pop()) not in queue:
                    queue.append(blocker)
                    chains.append([*chain, (n, room)])
    return False


def _rivals(bookings: Sequence[Booking], first: int) -> list[int]:
    """The bookings that compete with this one for a room, directly or through others."""
    in_slot = defaultdict(list)
    for n, booking in enumerate(bookings):
        for slot in booking.slots:
            in_slot[slot].append(n)
    found, seen = [first], {first}
    for n in found:
        rooms = set(bookings[n].rooms)
        for slot in bookings[n].slots:
            fresh = [m for m in in_slot[slot] if m not in seen and not rooms.isdisjoint(bookings[m].rooms)]
            found += fresh
            seen.update(fresh)
    return sorted(found)


def _shortage(bookings: Sequence[Booking], closed: Closed) -> Shortage | None:
    for slot in sorted({slot for booking in bookings for slot in booking.slots}):
        here = [booking for booking in bookings if slot in booking.slots]
        if found := hall_violator([[room for room in b.rooms if not closed(room, slot)] for b in here]):
            return Shortage(slot, frozenset(room for n in found[0] for room in here[n].rooms))
    return None


def _exact(bookings: Sequence[Booking], closed: Closed, deadline: Deadline) -> list[str] | Knot:
    """Rooms with as few bookings as possible out of their own."""
    cnf = Cnf()
    users = defaultdict(list)
    choices, wanted = [], []
    for booking in bookings:
        choice = {r: cnf.new() for r in booking.rooms if not any(closed(r, t) for t in booking.slots)}
        for room, literal in choice.items():
            for slot in booking.slots:
                users[room, slot].append(literal)
        choices.append(choice)
        wanted.append(cnf.new())
        cnf.add(-wanted[-1], *choice.values())
    for literals in users.values():
        cnf.at_most(literals, 1)
    solver = Solver(cnf)
    if not solver.solve(wanted, deadline):
        core = set(solver.core())
        return Knot([n for n, literal in enumerate(wanted) if literal in core])
    owns = {choice[b.own]: 1 for b, choice in zip(bookings, choices, strict=True) if b.own in choice}
    model = minimise(solver, owns, deadline, wanted).model
    if model is None:
        raise OutOfTimeError
    return [
        min((room for room, literal in choice.items() if model[literal]), key=lambda r: r != booking.own)
        for booking, choice in zip(bookings, choices, strict=True)
    ]
