"""The running cost.

A cell's key is a sum with one term for each lesson in it (Zobrist hashing), so a move changes it by a
subtraction and an addition. What a key costs is worked out once and remembered, for all cells with that
program. A week's key is the sum of its days' summaries.
"""

from rooster_encodings.local_search.kernel.programs import evaluate
from rooster_encodings.local_search.kernel.records import TIERS, Stage, State, Subset, Unit, Value

_HEADROOM = 14  # bits that the terms of a key leave free, so that their sum does not overflow


def unit_cell(s: State, unit: int) -> int:
    return (s.day_count + 1) * s.track_count + unit


def booking_cell(s: State, booking: int) -> int:
    return unit_cell(s, s.unit_count) + booking


def move_cost(unit: Unit, start: int) -> int:
    return 0 if start == unit.home else unit.move_cost


def look_up(s: State, cell: int, key: int) -> Value:
    value = s.memo[key & s.memo_mask]
    if value.key != key:
        evaluate(s, cell, key, value)
    return value


def touch(s: State, track: int, factor: int, start: int, sign: int) -> None:
    """A lesson of the track arrives at that start (1), or leaves it (-1)."""
    cell = s.day_of[start] * s.track_count + track
    s.cells[cell].pending += sign * (factor * s.slot_factors[start] >> _HEADROOM)
    s.touched[s.touched_count] = cell
    s.touched_count += 1


def weigh_tier(s: State, stage: Stage, tier: int) -> int:
    """What the move adds to the penalised cost of the tracks in that tier."""
    for n in range(s.moved_count):
        number = s.moved[n]
        start = s.units[number].start
        to = s.units[number].to
        for m in range(s.mark_starts[number * TIERS + tier], s.mark_starts[number * TIERS + tier + 1]):
            track = s.marks[m].track
            factor = s.marks[m].factor
            if start >= 0:
                touch(s, track, factor, start, -1)
            if to >= 0:
                touch(s, track, factor, to, 1)
    return weigh_touched(s, stage)


def weigh_touched(s: State, stage: Stage) -> int:
    """Weeks join the end of the list, so each is weighed after all its days."""
    guided = penalties = n = 0
    count = s.touched_count
    changed = s.changed_count
    while n < count:
        number = s.touched[n]
        n += 1
        cell = s.cells[number]
        if cell.pending != 0:
            key = cell.key + cell.pending
            cell.pending = 0
            value = look_up(s, number, key)
            guided += value.guided - cell.guided
            penalties += (value.broken - cell.broken) * (stage.penalty + cell.penalty)
            s.changed[changed] = number
            s.changed_keys[changed] = key
            changed += 1
            s.cells[cell.week].pending += value.summary - cell.summary
            s.touched[count] = cell.week
            count += value.summary != cell.summary
    s.touched_count = 0
    s.changed_count = changed
    return guided * stage.scale + penalties


def store(s: State, number: int, key: int) -> None:
    value = look_up(s, number, key)
    s.cells[number].key = key
    s.cells[number].summary = value.summary
    set_costs(s, number, value.broken, value.cost, value.guided)


def set_costs(s: State, number: int, broken: int, cost: int, guided: int) -> None:
    cell = s.cells[number]
    s.broken += broken - cell.broken
    s.cost += cost - cell.cost
    if (broken > 0) != (cell.broken > 0):
        toggle(s.broken_cells, number)
    if (guided > 0) != (cell.guided > 0):
        toggle(s.costly_cells, number)
    cell.broken = broken
    cell.cost = cost
    cell.guided = guided


def toggle(subset: Subset, cell: int) -> None:
    place = subset.place[cell]
    if place == 0:
        subset.cells[subset.size] = cell
        subset.size += 1
        subset.place[cell] = subset.size
    else:
        subset.size -= 1
        last = subset.cells[subset.size]
        subset.cells[place - 1] = last
        subset.place[last] = place
        subset.place[cell] = 0


def prepare_cells(s: State) -> None:
    """For a timetable in which no unit has a start."""
    weeks = s.day_count * s.track_count
    for number in range(weeks + s.track_count):
        cell = s.cells[number]
        cell.week = weeks + number % s.track_count
        store(s, number, cell.key + s.programs[s.program_of[number]].salt)
        s.cells[cell.week].key += cell.summary
