"""Towards a valid timetable: place every lesson, then mend one broken rule after another.

A step takes a broken rule and makes the best of some moves that help it. Where every such move breaks more
than it mends, the rule becomes heavier, until one is worth it: that gets the search out of any dead end.
"""

from collections.abc import Iterable, Iterator
from random import Random

from rooster_encodings.building.model.blocks import LessonBlock, Span, Times
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.swapping.board import Board, Changes, Move
from rooster_encodings.building.swapping.ledger import SLOPE, Cell, Ledger
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_school.model import PUPILS
from rooster_school.rules import Point

_WEIGHT = 2  # of each rule at first. It grows by one
_HOPELESS = 25  # the weight at which a hope is given up
_FORGET_EVERY = 2000  # steps, after which the weights that were gained are halved
_PRICED, _ENOUGH = 60, 18  # moves in one step: at the most, and once one of them gains
_LONGEST_CHAIN = 25
_RESTING = 2  # steps in which a lesson that has moved starts no move
_DETOUR = 0.1  # the share of moves that are tried though they break the same rule elsewhere


class Mender:
    """Without `times` to start from, each lesson must have a start that it can take.

    `hopes` are wishes that it mends like required rules, but gives up if they resist.
    """

    def __init__(
        self, instance: BuildInstance, random: Random, times: Times | None = None, hopes: Iterable[Point] = ()
    ) -> None:
        ledger = Ledger(instance, SLOPE, {}, hopes)
        self._hoped, self._given_up = ledger.hoped, set[Cell]()
        self.instance, self._random, self._cells = instance, random, ledger.cells
        self._board = board = Board(instance, ledger, times or _greedy(instance, random))
        pupils = {clique for clique, r in instance.exclusions.items() if instance.school.kind[r] in PUPILS}
        sides = (pupils, instance.exclusions.keys() - pupils, instance.exclusions)
        self._rivals = [board.rivals(cliques) for cliques in sides]
        self._parents = {cell.parent for cell in ledger.cells}
        for cell in ledger.cells:
            cell.weight = _WEIGHT
        self._broken = dict.fromkeys(cell for cell in ledger.cells if cell.cost)
        self._step, self._moved = 0, [-_RESTING] * len(board.start)
        self.fewest = len(self._broken)  # of the broken rules, so far
        self._best = list(board.start)

    @property
    def best(self) -> Times:
        return self._board.times(self._best)

    def run(self, steps: int, deadline: Deadline) -> None:
        """Until nothing is broken, or so many steps brought no new best. Raises OutOfTimeError."""
        last = self._step + steps
        while self._broken and self._step < last:
            self._step += 1
            if self._step % 50 == 0 and deadline.over():
                raise OutOfTimeError
            self._mend(self._random.choice(list(self._broken)))
            if len(self._broken) <= self.fewest:
                last = self._step + steps if len(self._broken) < self.fewest else last
                self.fewest, self._best = len(self._broken), list(self._board.start)
            if self._step % _FORGET_EVERY == 0:
                for cell in self._cells:
                    cell.weight = (cell.weight + _WEIGHT) // 2

    def _mend(self, cell: Cell) -> None:
        board = self._board
        least, chosen = 1, None
        for priced, move in enumerate(self._moves(cell), 1):
            extra, changes = board.price(move)
            if extra < least and (extra < 0 or cell.prices[cell.value + changes.get(cell, 0)][0] < cell.cost):
                least, chosen = extra, (move, changes)
            if priced >= (_ENOUGH if least < 0 else _PRICED):
                break
        cell.weight += least >= 0
        if chosen:
            self._make(*chosen)
        if cell.cost and cell.weight > _HOPELESS and cell in self._hoped:
            cell.weight = 1
            self._given_up.add(cell)
            del self._broken[cell]

    def _make(self, move: Move, changes: Changes) -> None:
        self._board.make(move, changes)
        for lesson in move:
            self._moved[lesson] = self._step
        for cell in changes:
            if cell.cost and cell not in self._given_up:
                self._broken[cell] = None
            else:
                self._broken.pop(cell, None)

    def _moves(self, cell: Cell) -> Iterator[Move]:
        """Each opening in turn: with the pupils' lessons making way, with the teachers', and with all."""
        openings, random = self._openings(cell), self._random.random
        while openings:
            n = int(random() * len(openings))
            (lesson, to), openings[n] = openings[n], openings[-1]
            openings.pop()
            last = None
            for rivals in self._rivals:
                move = self._board.chain(lesson, to, rivals, _LONGEST_CHAIN)
                if move and move != last:
                    last = move
                    yield move

    def _openings(self, cell: Cell) -> list[tuple[int, int]]:
        """Lessons with new starts that would help the cell if nothing had to make way."""
        board, random = self._board, self._random
        lessons = [n for block in dict.fromkeys(cell.blocks) for n in board.lessons_of[block]]
        leaving = {n: self._effect(cell, n, board.start[n], -1) for n in lessons}
        if min(leaving.values()) < 0:
            leaving = {n: x for n, x in leaving.items() if x < (cell in self._parents)}
        arriving: dict[int, dict[int, int]] = {}  # by length and start
        openings = []
        for lesson, gone in leaving.items():
            if self._step - self._moved[lesson] > _RESTING:
                known = arriving.setdefault(board.length[lesson], {})
                for to in board.targets[lesson]:
                    if to not in known:
                        known[to] = self._effect(cell, lesson, to, 1)
                    if gone + known[to] < 0 or (gone < 0 and random.random() < _DETOUR):
                        openings.append((lesson, to))
        openings = openings or [(n, random.choice(board.targets[n])) for n in random.choices(lessons, k=8)]
        return [(lesson, to) for lesson, to in openings if to != board.start[lesson]]

    def _effect(self, focus: Cell, lesson: int, start: int, sign: int) -> int:
        """What it gains the cell, or costs it or its other days, if a lesson arrives (1) or leaves (-1)."""
        effect = 0
        for cell, mark in self._board.marks[lesson][start]:
            if cell.blocks is focus.blocks:
                cost, counts = cell.prices[cell.value + sign * mark]
                if cost > cell.cost or cell is focus:
                    effect += cost - cell.cost
                if counts != cell.counts and (parent := cell.parent):
                    cost = parent.prices[parent.value + counts - cell.counts][0]
                    if cost > parent.cost or parent is focus:
                        effect += cost - parent.cost
        return effect


def _greedy(instance: BuildInstance, random: Random) -> Times:
    """The most confined first. Each lesson goes where it clashes least, on a day that its block lacks."""
    day_of = instance.school.grid.day_of
    taken: dict[LessonBlock, list[list[int]]] = {block: [] for block in instance.blocks}
    for clique in instance.exclusions:
        slots = [0]  # as bits
        for block in clique:
            taken[block].append(slots)
    times: dict[LessonBlock, list[Span]] = {}
    shuffled = random.sample(instance.blocks, len(instance.blocks))
    for block in sorted(shuffled, key=lambda s: len(s.reach) / (len(taken[s]) + max(s.shape.lengths))):
        spans = times[block] = []
        for length in sorted(block.shape.cut(), reverse=True):
            run, days = (1 << length) - 1, {day_of[span.start] for span in spans}
            busy = [slots[0] for slots in taken[block]]
            start = min(
                block.starts[length],
                key=lambda t: (
                    sum([bits >> t & run > 0 for bits in busy]) + (day_of[t] in days) + random.random()
                ),
            )
            spans.append(Span(start, length))
            for slots in taken[block]:
                slots[0] |= run << start
    return times
