"""One run of the kernel on a packed model, on the caller's thread or beside it."""

import ctypes
import threading
from array import array
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import log
from random import Random
from typing import Any, NamedTuple

from rooster_encodings.local_search.kernel import records
from rooster_encodings.local_search.native.layout import fields_of, structure
from rooster_encodings.local_search.native.library import Kernel
from rooster_encodings.local_search.packing import PackedModel, Words, bit_sets, words
from rooster_encodings.local_search.stages import ENDLESS, Stage
from rooster_school.adjustment.bits import slots_in

_MEMO_BITS = range(10, 19)  # the memo has some rows for each cell, within these powers of two
_MEMO_ROWS_A_CELL = 32
_NOISE = words(
    round(-log((n + 0.5) / records.NOISE_ROWS) * (1 << records.NOISE_BITS)) for n in range(records.NOISE_ROWS)
)


class Position(NamedTuple):
    """A start for each unit, or -1. A room for each of the packed model's bookings, or None."""

    starts: Sequence[int]
    rooms: Sequence[str | None]


class Limits(NamedTuple):
    starts: Sequence[int]  # by unit, as bits: where it may start. Each must have some
    closed: Mapping[str, int]  # by room, as bits: the slots in which it is out of use


class Score(NamedTuple):
    broken: int  # 0 if no required rule is, as far as the search knows them
    cost: int


class LocalSearch:
    """Units that have no start at the origin, or a forbidden one, first go where they fit best."""

    def __init__(
        self,
        kernel: Kernel,
        packed: PackedModel,
        limits: Limits,
        origin: Position,
        stages: Sequence[Stage],
        seed: int = 0,
    ) -> None:
        if len(limits.starts) != len(packed.model.units) or not all(limits.starts) or not limits.starts:
            raise ValueError("a search needs units, each with a start that it may take")
        self.packed, self.closed, self._kernel, self._seed = packed, limits.closed, kernel, seed
        self._state: Any = structure(records.State)(**packed.sizes)
        self._tables: dict[str, Words[int]] = {}
        self._records: dict[str, Any] = {}
        self._allocate(limits)
        self.schedule(stages)
        self._call(records.PREPARE)
        self._set_origin(origin)
        self._begin()

    def _begin(self) -> None:
        state = self._state
        state.random = Random(self._seed).getrandbits(63) | 1
        state.stage = state.stage_steps = state.steps = state.valid_at = 0
        self._records["best"].broken = ENDLESS
        self._call(records.JUMP)

    def _allocate(self, limits: Limits) -> None:
        packed, state = self.packed, self._state
        units, bookings, slots = state.unit_count, state.booking_count, state.slot_count
        cells = (state.day_count + 1) * state.track_count + units + bookings
        bits = min(max((cells * _MEMO_ROWS_A_CELL).bit_length(), _MEMO_BITS[0]), _MEMO_BITS[-1])
        state.memo_mask = (1 << bits) - 1
        holders = words([records.FREE]) * (state.room_count * slots)
        for room, closed in limits.closed.items():
            for slot in slots_in(closed):
                holders[packed.room_number[room] * slots + slot] = records.CLOSED
        tables = packed.tables | {
            "units": packed.tables["units"][:],
            "bookings": packed.tables["bookings"][:],
            "allowed": bit_sets(limits.starts, state.slot_words),
            "holders": holders,
            "noise": _NOISE,
        }
        rows = {
            **dict.fromkeys(("cells", "changed", "changed_keys"), cells),
            **dict.fromkeys(("moved", "pushes"), units),
            **dict.fromkeys(("undos", "waiting"), bookings),
            **dict.fromkeys(("running", "starting"), slots),
            "in_slot": slots * state.unit_words,
            "touched": 2 * len(packed.tables["marks"]) + 1,  # a mark touches two days, and each its week
            "memo": 1 << bits,
            "spans": packed.longest_track,
            "stack": packed.stack_depth,
        }
        for name, count in rows.items():
            row = fields_of(records.State)[name]
            tables[name] = _zeros(count * (1 if row in (int, None) else len(fields_of(row))))
        for name, table in tables.items():
            setattr(state, name, self._keep(name, table))
        for name in ("broken_cells", "costly_cells"):
            self._add_record(name, records.Subset, cells=cells, place=cells)
        for name in ("origin", "best"):
            self._add_record(name, records.Snapshot, starts=units, rooms=bookings)

    def _keep(self, name: str, table: "Words[int]") -> int:
        self._tables[name] = table
        return table.buffer_info()[0]

    def _add_record(self, name: str, kind: type, **rows: int) -> None:
        tables = {field: self._keep(f"{name}.{field}", _zeros(count)) for field, count in rows.items()}
        self._records[name] = structure(kind)(**tables)
        setattr(self._state, name, ctypes.addressof(self._records[name]))

    def _call(self, command: int) -> None:
        self._kernel(ctypes.addressof(self._state), command)

    def schedule(self, stages: Sequence[Stage]) -> None:
        """From now on go through these, over and over. Not while it runs."""
        state = self._state
        state.stages = self._keep("stages", words(x for stage in stages for x in stage.packed()))
        state.stage_count, state.stage, state.stage_steps = len(stages), 0, 0

    def restart(self, starts: Sequence[int]) -> None:
        """A new search from the origin, within other limits on the starts. Not while it runs."""
        memoryview(self._tables["allowed"])[:] = bit_sets(starts, self._state.slot_words)
        self._begin()

    def visit(self, position: Position) -> None:
        """Go on from there. The origin stays what it was. Not while it runs."""
        origin = self._position(self._tables["origin.starts"], self._tables["origin.rooms"])
        self._set_origin(position)
        self._call(records.JUMP)
        self._set_origin(origin)

    def _set_origin(self, origin: Position) -> None:
        number = self.packed.room_number
        rooms = [-1 if room is None else number[room] for room in origin.rooms]
        memoryview(self._tables["origin.starts"])[:] = words(origin.starts)
        memoryview(self._tables["origin.rooms"])[:] = words(rooms)

    def run(self, steps: int, goal: int = 0) -> None:
        """For that many steps, or until a valid timetable costs no more than `goal`."""
        self._state.last_step, self._state.goal = self.steps + steps, goal
        self._call(records.RUN)

    @contextmanager
    def running(self, goal: int = 0) -> Iterator[threading.Thread]:
        """Run on a thread that needs no GIL, and that ends by itself only at the goal."""
        self._state.last_step, self._state.goal = ENDLESS, goal
        thread = threading.Thread(target=self._call, args=(records.RUN,), name="local search", daemon=True)
        thread.start()
        try:
            yield thread
        finally:
            self._state.last_step = 0
            thread.join()

    @property
    def steps(self) -> int:
        return int(self._state.steps)

    @property
    def score(self) -> Score:
        """Of the timetable as it stands."""
        return Score(self._state.broken, self._state.cost)

    @property
    def best_score(self) -> Score:
        """The least so far. While it runs, the two halves may be of different moments."""
        return Score(self._records["best"].broken, self._records["best"].cost)

    def best(self) -> Position:
        """Not while it runs."""
        return self._position(self._tables["best.starts"], self._tables["best.rooms"])

    def position(self) -> Position:
        """The timetable as it stands. Not while it runs."""
        starts = _column(self._tables["units"], records.Unit, "start")
        return self._position(starts, _column(self._tables["bookings"], records.Booking, "room"))

    def _position(self, starts: "Words[int]", rooms: "Words[int]") -> Position:
        names = [*self.packed.rooms, None]  # so that -1 is None
        return Position(starts.tolist(), [names[room] for room in rooms])


def _zeros(count: int) -> "Words[int]":
    return array("q", [0]) * count


def _column(table: "Words[int]", record: type, field: str) -> "Words[int]":
    fields = list(fields_of(record))
    return table[fields.index(field) :: len(fields)]
