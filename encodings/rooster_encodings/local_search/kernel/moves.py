"""Making up a move, weighing it, and making it or taking it back.

A move is a Kempe chain: a unit goes to another time, those that it meets there go the other way, those that
they meet come along, and so on. A chain that only some people follow leaves clashes for later moves.
"""

from rooster_encodings.local_search.kernel.cells import move_cost, set_costs, store, unit_cell, weigh_tier
from rooster_encodings.local_search.kernel.chance import below, tolerance
from rooster_encodings.local_search.kernel.records import (
    FIRST_MET,
    NOBODY,
    PUPILS_ONLY,
    STAFF_ONLY,
    TIERS,
    Snapshot,
    Stage,
    State,
)
from rooster_encodings.local_search.kernel.rooms import (
    keep_rooms,
    rehouse_moved,
    restore_room,
    room_burden,
    undo_rooms,
    vacate,
    weigh_rooms,
)

NEVER = 1 << 60  # the weight of a move that was given up half-way


def may_start(s: State, unit: int, slot: int) -> bool:
    if slot < 0 or slot >= s.slot_count:
        return False
    return (s.allowed[unit * s.slot_words + (slot >> 6)] >> (slot & 63)) & 1 == 1


def add(s: State, unit: int, to: int, push: int) -> None:
    s.units[unit].to = to
    s.moved[s.moved_count] = unit
    s.pushes[s.moved_count] = push
    s.moved_count += 1


def pull(s: State, number: int, shift: int, push: int) -> bool:
    """Add a unit to the move, unless it is in it. False if it cannot go there."""
    unit = s.units[number]
    if unit.to != unit.start:
        return True
    if not may_start(s, number, unit.start + shift):
        return False
    add(s, number, unit.start + shift, push)
    return True


def pull_fellows(s: State, number: int, push: int) -> bool:
    """Those that run beside the unit, or right before or after it, come along."""
    unit = s.units[number]
    other = unit.fellow
    while other != number:
        fellow = s.units[other]
        touches = fellow.start <= unit.start + unit.length and unit.start <= fellow.start + fellow.length
        if touches and not pull(s, other, unit.to - unit.start, push):
            return False
        other = fellow.fellow
    return True


def push_rivals(s: State, number: int, way: int, shift: int, push: int) -> bool:
    unit = s.units[number]
    pupils = unit.staff_rivals if way == STAFF_ONLY else unit.pupil_rivals
    staff = unit.pupil_rivals if way == PUPILS_ONLY else unit.staff_rivals
    for slot in range(unit.to, unit.to + unit.length):
        there = slot * s.unit_words
        for word in range(s.unit_words):
            met = s.in_slot[there + word] & (s.rivals[pupils + word] | s.rivals[staff + word])
            while met != 0:
                bit = met.bit_length() - 1
                met ^= 1 << bit
                if not pull(s, word * 64 + bit, shift, push):
                    return False
    return True


def chain(s: State, first: int, to: int, way: int, longest: int) -> bool:
    """False if it needs more than `longest` units, or a start that one of them cannot have."""
    there = to - s.units[first].start
    length = s.units[first].length
    back = -length if 0 < there < length else length if -length < there < 0 else -there
    with_fellows = below(s, 4) > 0
    add(s, first, to, back)
    n = 0
    while n < s.moved_count:
        push = s.pushes[n]
        if with_fellows and not pull_fellows(s, s.moved[n], push):
            return False
        makes_way = way != NOBODY and (way != FIRST_MET or push == back)
        if makes_way and not push_rivals(s, s.moved[n], way, push, there if push == back else back):
            return False
        if s.moved_count > longest:
            return False
        n += 1
    return True


def weigh(s: State, stage: Stage, limit: int, slack: int) -> int:
    """What the move adds to the penalised cost. NEVER once that is unlikely to stay within `limit`."""
    extra = 0
    for n in range(s.moved_count):
        unit = s.units[s.moved[n]]
        extra += (move_cost(unit, unit.to) - move_cost(unit, unit.start)) * stage.scale
    for tier in range(TIERS):
        if extra - slack > limit:
            return NEVER
        extra += weigh_tier(s, stage, tier)
    if extra > limit and extra - room_burden(s, stage) > limit:
        return NEVER
    rehouse_moved(s)
    return extra + weigh_rooms(s, stage)


def flip(s: State, number: int) -> None:
    unit = s.units[number]
    if unit.start >= 0:
        for slot in range(unit.start, unit.start + unit.length):
            s.in_slot[slot * s.unit_words + (number >> 6)] ^= 1 << (number & 63)


def make(s: State) -> None:
    for n in range(s.changed_count):
        store(s, s.changed[n], s.changed_keys[n])
    for n in range(s.moved_count):
        number = s.moved[n]
        unit = s.units[number]
        flip(s, number)
        unit.start = unit.to
        flip(s, number)
        cost = move_cost(unit, unit.start)
        set_costs(s, unit_cell(s, number), 0, cost, cost)
    keep_rooms(s)
    s.moved_count = s.changed_count = 0


def take_back(s: State) -> None:
    undo_rooms(s)
    for n in range(s.moved_count):
        unit = s.units[s.moved[n]]
        unit.to = unit.start
    s.moved_count = s.changed_count = 0


def jump(s: State, stage: Stage, target: Snapshot) -> None:
    """Go to that timetable. Units that have no start in it, or a forbidden one, go where they fit best."""
    for number in range(s.unit_count):
        if target.starts[number] != s.units[number].start:
            add(s, number, target.starts[number], 0)
    for tier in range(TIERS):
        weigh_tier(s, stage, tier)
    for number in range(s.booking_count):
        booking = s.bookings[number]
        unit = s.units[booking.unit]
        if unit.to != unit.start or booking.room != target.rooms[number] or booking.room < 0:
            vacate(s, number)
    for n in range(s.undo_count):
        number = s.undos[n].booking
        if target.rooms[number] >= 0 and s.units[s.bookings[number].unit].to >= 0:
            restore_room(s, number, target.rooms[number])
    make(s)
    for number in range(s.unit_count):
        if not may_start(s, number, s.units[number].start):
            place(s, stage, number)


def place(s: State, stage: Stage, number: int) -> None:
    """Every unit has a start that it may take."""
    least = NEVER
    best = -1
    for slot in range(s.slot_count):
        if may_start(s, number, slot):
            add(s, number, slot, 0)
            noise = tolerance(s, stage.temperature)
            extra = weigh(s, stage, least + noise, NEVER) - noise
            take_back(s)
            if best < 0 or extra < least:
                least = extra
                best = slot
    add(s, number, best, 0)
    weigh(s, stage, NEVER, NEVER)
    make(s)
