"""Lessons on a week, and the moves between timetables.

A move is a Kempe chain: a lesson goes to another time, those that it meets there go the other way, those that
they meet come along, and so on. Sets of lessons are the bits of an integer.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from rooster_encodings.building.model.blocks import LessonBlock, Span, Times
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.swapping.ledger import Cell, Ledger, Marks

Move = Mapping[int, int]  # by lesson: its new start
Changes = dict[Cell, int]  # what a move adds to each cell's value


class Board:
    """Lessons go by their number, in the order of `times`."""

    def __init__(self, instance: BuildInstance, ledger: Ledger, times: Times) -> None:
        self._instance = instance
        self.blocks = [block for block, spans in times.items() for _ in spans]
        self.start = [span.start for spans in times.values() for span in spans]
        self.length = [span.length for spans in times.values() for span in spans]
        kinds = list(zip(self.blocks, self.length, strict=True))
        shared = {kind: (ledger.marks(*kind), frozenset(kind[0].starts[kind[1]])) for kind in set(kinds)}
        self.marks = [shared[kind][0] for kind in kinds]
        spreads = {kind: ledger.marks(*kind, spread_only=True) for kind in shared}
        self.spreads = [spreads[kind] for kind in kinds]
        self.targets = [block.starts[length] for block, length in kinds]
        self._allowed = [shared[kind][1] for kind in kinds]
        self.lessons_of: dict[LessonBlock, list[int]] = defaultdict(list)
        self._in_slot = [0] * instance.school.grid.size
        for lesson, block in enumerate(self.blocks):
            self.lessons_of[block].append(lesson)
            self._flip(lesson)
            for cell, mark in self.marks[lesson][self.start[lesson]]:
                cell.value += mark
        for cell in ledger.cells:
            cell.cost, cell.counts = cell.prices[cell.value]
            if cell.parent:
                cell.parent.value += cell.counts

    def times(self, starts: Sequence[int]) -> Times:
        return {
            block: sorted(Span(starts[n], self.length[n]) for n in lessons)
            for block, lessons in self.lessons_of.items()
        }

    def rivals(self, cliques: Iterable[Sequence[LessonBlock]]) -> list[int]:
        """For each lesson, those that share one of these cliques or its block with it."""
        own = {block: sum(1 << n for n in lessons) for block, lessons in self.lessons_of.items()}
        rivals = dict(own)
        for clique in cliques:
            members = sum(own.get(block, 0) for block in clique)
            for block in clique:
                rivals[block] = rivals.get(block, 0) | members
        return [rivals[block] for block in self.blocks]

    def chain(self, first: int, to: int, rivals: Sequence[int], longest: int) -> Move | None:
        """None if it needs more lessons than `longest`, or a start that one of them cannot have."""
        start, length, in_slot, allowed = self.start, self.length, self._in_slot, self._allowed
        there = to - start[first]
        back = -there if abs(there) >= length[first] else -length[first] if there > 0 else length[first]
        move, queue, unmoved = {first: to}, [(first, to, back)], ~(1 << first)
        for lesson, slot, step in queue:
            met = in_slot[slot]
            for later in range(slot + 1, slot + length[lesson]):
                met |= in_slot[later]
            met &= rivals[lesson] & unmoved
            unmoved ^= met
            while met:
                other = met.bit_length() - 1
                met ^= 1 << other
                move[other] = target = start[other] + step
                if target not in allowed[other] or len(move) > longest:
                    return None
                queue.append((other, target, there if step == back else back))
        return move

    def price(self, move: Move, only: Sequence[Marks] = ()) -> tuple[int, Changes]:
        """What the move would add to the weighted cost: of all cells, or only of some."""
        changes: Changes = {}
        above: Changes = {}
        get, start, marks = changes.get, self.start, only or self.marks
        for lesson, to in move.items():
            own = marks[lesson]
            for cell, mark in own[start[lesson]]:
                changes[cell] = get(cell, 0) - mark
            for cell, mark in own[to]:
                changes[cell] = get(cell, 0) + mark
        extra = 0
        for cell, change in changes.items():
            if change:
                cost, counts = cell.prices[cell.value + change]
                if cost != cell.cost:
                    extra += (cost - cell.cost) * cell.weight
                if counts != cell.counts and (parent := cell.parent):
                    above[parent] = above.get(parent, 0) + counts - cell.counts
        if above:
            for cell, change in above.items():
                extra += (cell.prices[cell.value + change][0] - cell.cost) * cell.weight
            changes.update(above)
        return extra, changes

    def make(self, move: Move, changes: Changes) -> None:
        for cell, change in changes.items():
            if change:
                cell.value += change
                cell.cost, cell.counts = cell.prices[cell.value]
        for lesson, to in move.items():
            self._flip(lesson)
            self.start[lesson] = to
            self._flip(lesson)

    def _flip(self, lesson: int) -> None:
        for slot in range(self.start[lesson], self.start[lesson] + self.length[lesson]):
            self._in_slot[slot] ^= 1 << lesson
