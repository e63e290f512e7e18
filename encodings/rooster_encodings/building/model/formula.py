"""The formula for placing some lessons, or all, around those that are pinned."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from rooster_encodings import params
from rooster_encodings.building.model.blocks import LessonBlock, Span, Times, restated
from rooster_encodings.building.model.instance import BuildInstance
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


class Solution(NamedTuple):
    times: Times
    rooms: Mapping[Seat, str]


class BuildFormula:
    """`loose` gives, for each block with lessons to place, a block of just those lessons.

    The rules see the `pinned` lessons. Rooms are shared with the `housed` ones, by default the same.
    """

    def __init__(
        self,
        instance: BuildInstance,
        loose: Mapping[LessonBlock, LessonBlock],
        pinned: Times,
        required: Iterable[Point],
        housed: Times | None = None,
    ) -> None:
        self.instance, self.pinned = instance, pinned
        self.cnf = cnf = Cnf()
        self.starts = {block: place(cnf, instance.school.grid, part) for block, part in loose.items()}
        moving = [entry for block, starts in self.starts.items() for entry in entries_of(block, starts)]
        self.table = Table(cnf, instance.school, moving, instance.clashing)
        forbid_clashes(self.table)
        self._fill(loose)
        if pinned and loose:
            self.table = Table(cnf, instance.school, moving + _still(pinned), instance.clashing)
        for point in required:
            require(cnf, self.deviation(point))
        self.housing = Housing(cnf, instance.demand, moving + _still(pinned if housed is None else housed))

    @classmethod
    def of(cls, instance: BuildInstance, blocks: Iterable[LessonBlock]) -> "BuildFormula":
        """These blocks as if there were no others, under the rules that are about them alone."""
        loose = {block: block for block in blocks}
        within = [point for point in instance.required if all(map(loose.__contains__, instance.scope(point)))]
        return cls(instance, loose, {}, within)

    def deviation(self, point: Point) -> list[Count]:
        return deviation(restated(self.instance.school, point), self.table)

    def _fill(self, loose: Mapping[LessonBlock, LessonBlock]) -> None:
        """A resource with as many periods to place as it has slots is busy in each. No solver sees that."""
        for clique, resource in self.instance.cliques.items():
            if periods := sum(loose[block].shape.periods for block in clique if block in loose):
                cohorts = self.table.of_resource[resource]
                if (
                    len({slot for cohort in cohorts for slot in cohort.runs}) - periods
                    <= params.SPARE_PERIODS
                ):
                    self.cnf.at_least(list(self.table.busy(resource).values()), periods)

    def solution(self, model: Model, deadline: Deadline) -> Solution | None:
        """The model's times, with rooms. If there are none for them: None, and the model is now excluded."""
        rooms = self.housing.rooms(model, deadline)
        if rooms is None:
            return None
        times = dict(self.pinned)
        for block, starts in self.starts.items():
            placed = [
                Span(slot, length) for length, at in starts.items() for slot, x in at.items() if model[x]
            ]
            times[block] = sorted([*placed, *times.get(block, ())])
        return Solution(times, rooms)


def entries_of(block: LessonBlock, starts: Starts) -> list[Entry]:
    return [Entry(c.id, length, c.resources, at) for length, at in starts.items() for c in block.twins[0]]


def _still(times: Times) -> list[Entry]:
    return [entry for block, spans in times.items() for entry in entries_of(block, _fixed(spans))]


def _fixed(spans: Sequence[Span]) -> Starts:
    starts: dict[int, dict[int, int]] = defaultdict(dict)
    for start, length in spans:
        starts[length][start] = TRUE
    return starts


def place(cnf: Cnf, grid: Grid, block: LessonBlock, guard: int = TRUE) -> Starts:
    """A variable for each start. Under the guard, the block's lessons all take place, one at a time."""
    starts = {length: {slot: cnf.new() for slot in slots} for length, slots in block.starts.items()}
    shape = block.shape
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
        if block.once_a_day:  # count days: three lessons in three days then need one on each, at once
            days = defaultdict(list)
            for slot, literal in starts[length].items():
                days[grid.day_of[slot]].append(literal)
            literals = [cnf.any_of(day) for day in days.values()]
        _exactly(cnf, literals, count, guard)
    return starts


def _exactly(cnf: Cnf, literals: list[int], count: int, guard: int) -> None:
    cnf.at_most(literals, count, guard)
    cnf.at_least(literals, count, guard)
