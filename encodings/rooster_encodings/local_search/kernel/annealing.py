"""Simulated annealing, in which a broken rule's penalty grows until it is mended (the breakout method).

Most steps aim at a cell that is broken or costly, so the work follows the trouble and not the school's size.
"""

from rooster_encodings.local_search.kernel.cells import (
    booking_cell,
    prepare_cells,
    touch,
    unit_cell,
    weigh_touched,
)
from rooster_encodings.local_search.kernel.chance import below, happens, tolerance
from rooster_encodings.local_search.kernel.moves import add, chain, jump, make, may_start, take_back, weigh
from rooster_encodings.local_search.kernel.records import (
    AS_IT_STANDS,
    EVERYONE,
    FIRST_MET,
    FROM_BEST,
    JUMP,
    NOBODY,
    PREPARE,
    PUPILS_ONLY,
    SHARE_BITS,
    STAFF_ONLY,
    Member,
    Stage,
    State,
)
from rooster_encodings.local_search.kernel.rooms import rehouse_one, weigh_rooms

ROUND = 4096  # steps between two passes over all penalties, which then cost little beside the steps
_DRAWS = 12  # of a start or a lesson, before a step does without the one that it wanted


def main(s: State, command: int) -> None:
    if command == PREPARE:
        prepare_cells(s)
    elif command == JUMP:
        begin(s, s.stages[s.stage], AS_IT_STANDS)
    else:
        run(s)


def run(s: State) -> None:
    """Go through the stages, over and over. Another thread can stop it by lowering `last_step`."""
    while s.steps < s.last_step and (s.best.broken > 0 or s.best.cost > s.goal):
        stage = s.stages[s.stage]
        if s.stage_steps == 0 and stage.begin != AS_IT_STANDS:
            begin(s, stage, stage.begin)
        step(s, stage)
        s.steps += 1
        s.stage_steps += 1
        if s.broken == 0:
            s.valid_at = s.steps
        if s.steps % ROUND == 0:
            forget(s, stage.relief if s.steps - s.valid_at < ROUND else stage.decay)
        if s.stage_steps >= stage.steps:
            s.stage = (s.stage + 1) % s.stage_count
            s.stage_steps = 0


def begin(s: State, stage: Stage, where: int) -> None:
    forget(s, 1 << SHARE_BITS)
    jump(s, stage, s.best if where == FROM_BEST else s.origin)
    note_best(s)


def forget(s: State, share: int) -> None:
    for number in range(booking_cell(s, s.booking_count)):
        cell = s.cells[number]
        cell.penalty = cell.penalty * ((1 << SHARE_BITS) - share) >> SHARE_BITS


def note_best(s: State) -> None:
    best = s.best
    if s.broken < best.broken or (s.broken == best.broken and s.cost < best.cost):
        for number in range(s.unit_count):
            best.starts[number] = s.units[number].start
        for number in range(s.booking_count):
            best.rooms[number] = s.bookings[number].room
        best.cost = s.cost
        best.broken = s.broken


def step(s: State, stage: Stage) -> None:
    aim = choose_aim(s, stage)
    limit = tolerance(s, stage.temperature)
    if aim >= booking_cell(s, 0) and below(s, 2) == 0:
        rehouse_one(s, aim - booking_cell(s, 0))
        is_accepted = weigh_rooms(s, stage) <= limit
    else:
        slack = stage.slack
        if aim >= 0:
            cell = s.cells[aim]
            slack += cell.guided * stage.scale
            if cell.broken > 0:
                slack += s.broken * (stage.penalty + cell.penalty)
        is_accepted = propose(s, stage, aim) and weigh(s, stage, limit, slack) <= limit
    if is_accepted:
        make(s)
        s.moves_made += 1
        note_best(s)
    else:
        take_back(s)


def choose_aim(s: State, stage: Stage) -> int:
    """A broken cell, or the dearer of two costly ones, or none."""
    broken = s.broken_cells
    costly = s.costly_cells
    if broken.size > 0 and happens(s, stage.mending):
        aim = broken.cells[below(s, broken.size)]
        s.cells[aim].penalty += stage.increment
        return aim
    if costly.size > 0 and happens(s, stage.aiming):
        one = costly.cells[below(s, costly.size)]
        other = costly.cells[below(s, costly.size)]
        return one if s.cells[one].guided >= s.cells[other].guided else other
    return -1


def propose(s: State, stage: Stage, aim: int) -> bool:
    if aim < 0:
        number = below(s, s.unit_count)
        to = draw_start(s, number, 0, s.slot_count)
    elif aim < unit_cell(s, 0):
        number, to = find_relief(s, stage, aim)
    else:
        number = aim - unit_cell(s, 0)
        if number >= s.unit_count:
            number = s.bookings[number - s.unit_count].unit
        to = s.units[number].home
        if to == s.units[number].start or not (may_start(s, number, to) and happens(s, stage.homing)):
            to = draw_start(s, number, 0, s.slot_count)
    return to >= 0 and chain(s, number, to, choose_way(s, stage), stage.longest_chain)


def choose_way(s: State, stage: Stage) -> int:
    drawn = below(s, 1 << SHARE_BITS)
    if drawn < stage.everyone:
        return EVERYONE
    if drawn < stage.pupils_only:
        return PUPILS_ONLY
    if drawn < stage.staff_only:
        return STAFF_ONLY
    return FIRST_MET if drawn < stage.first_met else NOBODY


def draw_start(s: State, unit: int, first: int, last: int) -> int:
    for _ in range(_DRAWS):
        slot = first + below(s, last - first)
        if may_start(s, unit, slot) and slot != s.units[unit].start:
            return slot
    return -1


def draw_member(s: State, track: int, day: int) -> Member:
    """If possible one on that day."""
    first = s.member_starts[track]
    count = s.member_starts[track + 1] - first
    member = s.members[first + below(s, count)]
    draws = _DRAWS if day < s.day_count else 0
    while draws > 0 and s.day_of[s.units[member.unit].start] != day:
        member = s.members[first + below(s, count)]
        draws -= 1
    return member


def find_relief(s: State, stage: Stage, aim: int) -> tuple[int, int]:
    """A unit and a start that would help the cell's track if nothing had to make way. Failing that, any."""
    track = aim % s.track_count
    day = aim // s.track_count
    number = to = -1
    for _ in range(_DRAWS):
        if day < s.day_count and below(s, 4) == 0:  # into the day
            member = draw_member(s, track, s.day_count)
            to = draw_start(s, member.unit, s.day_starts[day], s.day_starts[day + 1])
        else:
            member = draw_member(s, track, day)
            to = draw_start(s, member.unit, 0, s.slot_count)
        number = member.unit
        if to >= 0 and weigh_alone(s, stage, track, number, to) < 0:
            break
    return number, to


def weigh_alone(s: State, stage: Stage, track: int, number: int, to: int) -> int:
    """What it adds to the penalised cost of one track if just this unit moves."""
    add(s, number, to, 0)
    for n in range(s.member_starts[track], s.member_starts[track + 1]):
        if s.members[n].unit == number:
            touch(s, track, s.members[n].factor, s.units[number].start, -1)
            touch(s, track, s.members[n].factor, to, 1)
    extra = weigh_touched(s, stage)
    take_back(s)
    return extra
