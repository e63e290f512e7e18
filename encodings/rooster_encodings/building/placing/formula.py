"""The formula for placing some lessons, or all, around those that are pinned."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from rooster_encodings.building.placing.plan import Plan
from rooster_encodings.building.placing.strands import Piece, Strand, Times, restated
from rooster_encodings.building.rooms.demand import Seat
from rooster_encodings.building.rooms.housing import Housing
from rooster_encodings.deadline import Deadline
from rooster_encodings.encoding.clashes import forbid_clashes
from rooster_encodings.encoding.rules import Count, deviation, require
from rooster_encodings.encoding.table import Entry, Table
from rooster_encodings.sat.cnf import TRUE, Cnf
from rooster_encodings.sat.solver import Model
from rooster_school.grid import Grid
from rooster_school.rules import Point

Starts = Mapping[int, Mapping[int, int]]  # by length and slot: a literal
_NEARLY_FULL = 2  # with so few periods to spare, it pays to say how many a resource must fill


class Placement(NamedTuple):
    times: Times
    rooms: Mapping[Seat, str]


class Formula:
    """`loose` gives, for each strand with lessons to place, a strand of just those lessons.

    The rules see the `pinned` lessons. Rooms are shared with the `housed` ones, by default the same.
    """

    def __init__(
        self,
        plan: Plan,
        loose: Mapping[Strand, Strand],
        pinned: Times,
        required: Iterable[Point],
        housed: Times | None = None,
    ) -> None:
        self.plan, self.pinned = plan, pinned
        self.cnf = cnf = Cnf()
        self.starts = {strand: place(cnf, plan.school.grid, part) for strand, part in loose.items()}
        moving = [entry for strand, starts in self.starts.items() for entry in entries_of(strand, starts)]
        self.table = Table(cnf, plan.school, moving, plan.clashing)
        forbid_clashes(self.table)
        self._fill(loose)
        if pinned and loose:
            self.table = Table(cnf, plan.school, moving + _still(pinned), plan.clashing)
        for point in required:
            require(cnf, self.deviation(point))
        self.housing = Housing(cnf, plan.demand, moving + _still(pinned if housed is None else housed))

    @classmethod
    def of(cls, plan: Plan, strands: Iterable[Strand]) -> "Formula":
        """These strands as if there were no others, under the rules that are about them alone."""
        loose = {strand: strand for strand in strands}
        within = [point for point in plan.required if all(map(loose.__contains__, plan.scope(point)))]
        return cls(plan, loose, {}, within)

    def deviation(self, point: Point) -> list[Count]:
        return deviation(restated(self.plan.school, point), self.table)

    def _fill(self, loose: Mapping[Strand, Strand]) -> None:
        """A resource with as many periods to place as it has slots is busy in each. No solver sees that."""
        for clique, resource in self.plan.cliques.items():
            if periods := sum(loose[strand].shape.periods for strand in clique if strand in loose):
                cohorts = self.table.of_resource[resource]
                if len({slot for cohort in cohorts for slot in cohort.runs}) - periods <= _NEARLY_FULL:
                    self.cnf.at_least(list(self.table.busy(resource).values()), periods)

    def placement(self, model: Model, deadline: Deadline) -> Placement | None:
        """The model's times, with rooms. If there are none for them: None, and the model is now excluded."""
        rooms = self.housing.rooms(model, deadline)
        if rooms is None:
            return None
        times = dict(self.pinned)
        for strand, starts in self.starts.items():
            placed = [
                Piece(slot, length) for length, at in starts.items() for slot, x in at.items() if model[x]
            ]
            times[strand] = sorted([*placed, *times.get(strand, ())])
        return Placement(times, rooms)


def entries_of(strand: Strand, starts: Starts) -> list[Entry]:
    return [Entry(c.id, length, c.resources, at) for length, at in starts.items() for c in strand.twins[0]]


def _still(times: Times) -> list[Entry]:
    return [entry for strand, pieces in times.items() for entry in entries_of(strand, _fixed(pieces))]


def _fixed(pieces: Sequence[Piece]) -> Starts:
    starts: dict[int, dict[int, int]] = defaultdict(dict)
    for start, length in pieces:
        starts[length][start] = TRUE
    return starts


def place(cnf: Cnf, grid: Grid, strand: Strand, guard: int = TRUE) -> Starts:
    """A variable for each start. Under the guard, the strand's lessons all take place, one at a time."""
    starts = {length: {slot: cnf.new() for slot in slots} for length, slots in strand.starts.items()}
    shape = strand.shape
    covering = defaultdict(list)
    for length, at in starts.items() if shape.lengths != (1,) and shape.counts != (1,) else ():
        for start, literal in at.items():
            for slot in range(start, start + length):
                covering[slot].append(literal)
    for literals in covering.values():
        cnf.at_most(literals, 1, guard)
    if shape.counts is None:
        _exactly(cnf, [cnf.any_of(covering[slot]) for slot in sorted(covering)], shape.periods, guard)
        return starts
    for length, count in zip(shape.lengths, shape.counts, strict=True):
        literals = list(starts[length].values())
        if strand.once_a_day:  # count days: three lessons in three days then need one on each, at once
            days = defaultdict(list)
            for slot, literal in starts[length].items():
                days[grid.day_of[slot]].append(literal)
            literals = [cnf.any_of(day) for day in days.values()]
        _exactly(cnf, literals, count, guard)
    return starts


def _exactly(cnf: Cnf, literals: list[int], count: int, guard: int) -> None:
    cnf.at_most(literals, count, guard)
    cnf.at_least(literals, count, guard)
