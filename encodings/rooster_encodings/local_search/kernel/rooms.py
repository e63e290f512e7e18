"""Rooms for the lessons that a move takes elsewhere. Every change is logged, so that it can be undone.

A booking takes the cheapest free room. If there is none it puts others out, who look in their turn.
"""

from rooster_encodings.local_search.kernel.cells import booking_cell, set_costs
from rooster_encodings.local_search.kernel.chance import below
from rooster_encodings.local_search.kernel.records import CLOSED, FREE, Booking, Stage, State

_EVICTIONS = 3  # for each booking: longer chains seldom end in a free room, and each link scans all rooms


def wanted_start(s: State, booking: Booking) -> int:
    return s.units[booking.unit].to + booking.offset


def is_sharing(s: State, booking: Booking) -> bool:
    return booking.shares_own == 1 and s.units[booking.unit].to == s.units[booking.unit].home


def obstacle(s: State, booking: Booking, room: int) -> int:
    """FREE, CLOSED, or one of the bookings that hold the room when this one wants it."""
    start = wanted_start(s, booking)
    found = FREE
    for slot in range(start, start + booking.length):
        if s.holders[room * s.slot_count + slot] == CLOSED:
            return CLOSED
        for n in range(s.overlap_starts[slot], s.overlap_starts[slot + 1]):
            holder = s.holders[room * s.slot_count + s.overlaps[n]]
            if holder >= 0:
                found = holder
    return found


def hold(s: State, booking: Booking, holder: int) -> None:
    if booking.room >= 0:
        first = booking.room * s.slot_count + booking.start
        for n in range(first, first + booking.length):
            if s.holders[n] != CLOSED:
                s.holders[n] = holder


def vacate(s: State, number: int) -> None:
    booking = s.bookings[number]
    if booking.logged == 0:
        booking.logged = 1
        undo = s.undos[s.undo_count]
        s.undo_count += 1
        undo.booking = number
        undo.room = booking.room
        undo.room_cost = booking.room_cost
        undo.start = booking.start
    hold(s, booking, FREE)
    booking.room = -1
    booking.room_cost = booking.cost_without if booking.cost_without > 0 else 0


def enter(s: State, number: int, room: int, cost: int) -> None:
    booking = s.bookings[number]
    booking.room = room
    booking.room_cost = 0 if room == booking.own else cost
    booking.start = wanted_start(s, booking)
    hold(s, booking, number)


def enter_own(s: State, number: int) -> bool:
    booking = s.bookings[number]
    if booking.own < 0 or not (is_sharing(s, booking) or obstacle(s, booking, booking.own) == FREE):
        return False
    enter(s, number, booking.own, 0)
    return True


def enter_free(s: State, number: int) -> bool:
    booking = s.bookings[number]
    for n in range(booking.first_choice, booking.last_choice):
        if obstacle(s, booking, s.choices[n].room) == FREE:
            enter(s, number, s.choices[n].room, s.choices[n].cost)
            return True
    return False


def seize(s: State, number: int, room: int, cost: int, waiting: int) -> int:
    """Take the room unless it is closed. Its holders join those `waiting`, whose number is returned."""
    holder = obstacle(s, s.bookings[number], room)
    while holder >= 0:
        vacate(s, holder)
        s.waiting[waiting] = holder
        waiting += 1
        holder = obstacle(s, s.bookings[number], room)
    if holder == FREE:
        enter(s, number, room, cost)
    return waiting


def house(s: State, waiting: int) -> None:
    """Find rooms for that many bookings in `waiting`."""
    evictions = below(s, _EVICTIONS + 1)  # a fixed number would always leave the same one of two out
    while waiting > 0:
        waiting -= 1
        number = s.waiting[waiting]
        booking = s.bookings[number]
        choices = booking.last_choice - booking.first_choice
        if not (enter_own(s, number) or enter_free(s, number)) and evictions > 0 and choices > 0:
            evictions -= 1
            choice = s.choices[booking.first_choice + below(s, choices)]
            waiting = seize(s, number, choice.room, choice.cost, waiting)


def rehouse_moved(s: State) -> None:
    """First all leave, then those whose own room is free take it, and then the others look."""
    for n in range(s.moved_count):
        unit = s.units[s.moved[n]]
        for number in range(unit.first_booking, unit.last_booking):
            vacate(s, number)
    leaving = s.undo_count
    for n in range(leaving):
        enter_own(s, s.undos[n].booking)
    for n in range(leaving):
        if s.bookings[s.undos[n].booking].room < 0:
            s.waiting[0] = s.undos[n].booking
            house(s, 1)


def rehouse_one(s: State, number: int) -> None:
    """A move of rooms alone: the booking takes its own room, or some other, from whoever has it."""
    booking = s.bookings[number]
    choices = booking.last_choice - booking.first_choice
    waiting = 0
    vacate(s, number)
    if booking.own >= 0 and below(s, 2) == 0:
        waiting = seize(s, number, booking.own, 0, waiting)
    elif choices > 0:
        choice = s.choices[booking.first_choice + below(s, choices)]
        waiting = seize(s, number, choice.room, choice.cost, waiting)
    if booking.room < 0:
        s.waiting[waiting] = number
        waiting += 1
    house(s, waiting)


def lacks_room(booking: Booking) -> int:
    return 1 if booking.room < 0 and booking.cost_without < 0 else 0


def room_burden(s: State, stage: Stage) -> int:
    """The penalised cost of the moved units' rooms: about the most that rooms can gain by the move."""
    burden = 0
    for n in range(s.moved_count):
        unit = s.units[s.moved[n]]
        for number in range(unit.first_booking, unit.last_booking):
            cell = s.cells[booking_cell(s, number)]
            burden += cell.cost * stage.scale + cell.broken * (stage.penalty + cell.penalty)
    return burden


def weigh_rooms(s: State, stage: Stage) -> int:
    extra = 0
    for n in range(s.undo_count):
        booking = s.bookings[s.undos[n].booking]
        cell = s.cells[booking_cell(s, s.undos[n].booking)]
        extra += (booking.room_cost - cell.cost) * stage.scale
        extra += (lacks_room(booking) - cell.broken) * (stage.penalty + cell.penalty)
    return extra


def keep_rooms(s: State) -> None:
    for n in range(s.undo_count):
        number = s.undos[n].booking
        booking = s.bookings[number]
        booking.logged = 0
        set_costs(s, booking_cell(s, number), lacks_room(booking), booking.room_cost, booking.room_cost)
    s.undo_count = 0


def undo_rooms(s: State) -> None:
    for n in range(s.undo_count):
        hold(s, s.bookings[s.undos[n].booking], FREE)
    for n in range(s.undo_count):
        undo = s.undos[n]
        booking = s.bookings[undo.booking]
        booking.logged = 0
        booking.room = undo.room
        booking.room_cost = undo.room_cost
        booking.start = undo.start
        hold(s, booking, undo.booking)
    s.undo_count = 0


def restore_room(s: State, number: int, room: int) -> None:
    """Give a vacated booking that room, if it is one of its choices and free."""
    booking = s.bookings[number]
    if room == booking.own:
        enter_own(s, number)
        return
    for n in range(booking.first_choice, booking.last_choice):
        if s.choices[n].room == room and obstacle(s, booking, room) == FREE:
            enter(s, number, room, s.choices[n].cost)
