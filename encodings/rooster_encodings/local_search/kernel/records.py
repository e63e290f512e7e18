"""The search's memory. Every field is a 64-bit integer or points to a table, and -1 stands for "none"."""

from typing import Protocol, TypeVar

Row = TypeVar("Row")


class Table(Protocol[Row]):
    def __getitem__(self, index: int, /) -> Row: ...
    def __setitem__(self, index: int, value: Row, /) -> None: ...


# Instructions. These push a measure of some slots; `expressions.py` defines each.
BUSY, RUNNING, STARTS, IDLE, FIRST, LAST = range(6)
# These work on the stack.
CONSTANT, SUM, PRODUCT, MINIMUM, OUTSIDE, SQUARE = range(6, 12)
# These pop a value into the result.
REQUIRE, WISH, GUIDE, SUMMARISE, SUMMARISE_ALL = range(12, 17)

# Who makes way for a unit that moves.
EVERYONE, PUPILS_ONLY, STAFF_ONLY, FIRST_MET, NOBODY = range(5)
# Where a stage begins.
AS_IT_STANDS, FROM_BEST, FROM_ORIGIN = range(3)
# What a call of the kernel does.
PREPARE, JUMP, RUN = range(3)

TIERS = 3
FREE, CLOSED = -1, -2  # a room in a slot, where no booking holds it
NOISE_ROWS, NOISE_BITS = 1024, 10
SHARE_BITS = 10  # a share is a number of 1024ths


class Unit:
    """Lessons that move as one."""

    start: int
    to: int  # its start under the move that is being weighed; otherwise equal to `start`
    length: int
    home: int
    move_cost: int  # of any start but `home`
    pupil_rivals: int  # in `rivals`
    staff_rivals: int
    fellow: int  # the next in a ring of units that like to stay together
    first_booking: int
    last_booking: int


class Mark:
    """One lesson on one track, listed by unit."""

    track: int
    factor: int  # of the lesson's share in a cell's key


class Member:
    """One lesson on one track, listed by track."""

    unit: int
    offset: int
    length: int
    part: int
    series: int  # periods of one series that follow one another are one lesson,
    longest: int  # of up to this length
    factor: int


class Span:
    """A lesson as a program sees it."""

    start: int
    length: int
    part: int
    series: int
    longest: int


class Instruction:
    op: int
    a: int  # for a measure: its slots are `windows[a:b]`
    b: int
    part: int  # only lessons of this part,
    length: int  # and of this length


class Program:
    first: int
    last: int
    salt: int


class Cell:
    """Something that has a cost: each track's days, then each track's week, each unit and each booking."""

    key: int  # a hash of its program and of all that the program looks at
    pending: int  # what the move that is being weighed adds to the key
    broken: int  # by how much required rules are broken
    guided: int  # its cost, plus what only guides the search
    summary: int  # a day's share in the key of its week
    penalty: int  # for each step of `broken`, beyond the stage's
    week: int
    cost: int


class Value:
    """What a program gave for a key."""

    key: int
    broken: int
    guided: int
    summary: int
    cost: int


class Booking:
    """A lesson's need of one room."""

    unit: int
    offset: int
    length: int
    own: int  # the room that costs nothing
    first_choice: int  # in `choices`, the cheapest first
    last_choice: int
    cost_without: int  # -1 if it must have a room
    shares_own: int  # 1 if at home it has its own room whoever else is there
    room: int
    room_cost: int
    start: int  # from which it holds the room
    logged: int


class Choice:
    room: int
    cost: int


class Undo:
    booking: int
    room: int
    room_cost: int
    start: int


class Subset:
    """Some cells, in no order."""

    size: int
    cells: Table[int]
    place: Table[int]  # by cell: its position in `cells`, plus one


class Snapshot:
    broken: int
    cost: int
    starts: Table[int]
    rooms: Table[int]


class Stage:
    """A stretch of the search. Penalties and temperatures are in units of cost times `scale`."""

    steps: int
    begin: int
    scale: int  # 0: only required rules count
    temperature: int
    penalty: int  # of each step by which a required rule is broken
    increment: int  # of a broken cell's penalty, with each step that aims at it
    relief: int  # the share of those gains that is forgotten in a round that met a valid timetable,
    decay: int  # and in any other round
    mending: int  # the share of steps that aim at a broken cell
    aiming: int  # the share of the others that aim at a costly cell
    homing: int  # the share of steps aimed at a moved unit that send it home
    slack: int  # what a move is trusted to gain in the tiers that are still to be weighed
    longest_chain: int
    everyone: int  # the shares of the ways of making way, each added to those before it
    pupils_only: int
    staff_only: int
    first_met: int


class State:
    # The sizes
    slot_count: int
    day_count: int
    unit_count: int
    track_count: int
    booking_count: int
    room_count: int
    stage_count: int
    unit_words: int  # in a set of units, which has a bit for each
    slot_words: int
    memo_mask: int
    # The model
    day_of: Table[int]  # from 0
    day_starts: Table[int]
    slot_factors: Table[int]
    units: Table[Unit]
    allowed: Table[int]  # by unit: a set of starts
    rivals: Table[int]  # sets of units
    marks: Table[Mark]
    mark_starts: Table[int]  # by unit and tier
    members: Table[Member]
    member_starts: Table[int]  # by track
    program_of: Table[int]  # by cell
    programs: Table[Program]
    code: Table[Instruction]
    windows: Table[int]  # slots. ~slot is one that is never idle
    bookings: Table[Booking]
    choices: Table[Choice]
    overlaps: Table[int]  # for each slot, those that share time with it on the clock, itself included
    overlap_starts: Table[int]
    # The timetable as it stands
    in_slot: Table[int]  # sets of units
    holders: Table[int]  # by room and slot: a booking, FREE or CLOSED
    cells: Table[Cell]
    broken_cells: Subset
    costly_cells: Subset
    broken: int
    cost: int
    # The move that is being weighed
    moved: Table[int]
    pushes: Table[int]  # for each moved unit: how far those that it meets are moved
    moved_count: int
    touched: Table[int]
    touched_count: int
    changed: Table[int]  # cells,
    changed_keys: Table[int]  # and their new keys
    changed_count: int
    undos: Table[Undo]
    undo_count: int
    waiting: Table[int]  # bookings that have lost their room
    # For running programs
    memo: Table[Value]
    spans: Table[Span]
    running: Table[int]  # by slot
    starting: Table[int]
    stack: Table[int]
    # The search
    stages: Table[Stage]
    noise: Table[int]  # quantiles of the exponential distribution
    origin: Snapshot
    best: Snapshot
    stage: int
    stage_steps: int
    steps: int
    moves_made: int
    valid_at: int  # the last step that met a valid timetable
    random: int
    last_step: int  # it stops here,
    goal: int  # or with a valid timetable that costs no more than this
