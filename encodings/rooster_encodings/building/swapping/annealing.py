"""Lowering the cost of the wishes by simulated annealing, among valid timetables."""

from collections.abc import Callable
from math import log
from random import Random

from rooster_encodings.building.placing.plan import Plan
from rooster_encodings.building.placing.strands import Times
from rooster_encodings.building.swapping.board import Board
from rooster_encodings.building.swapping.ledger import Ledger
from rooster_encodings.watch import Watch

_FORBIDDEN = 1 << 60
_HOT, _COLD = 1.0, 0.15  # times the weight of a typical wish, and of the lightest
_LONGEST_CHAIN = 12
_FOCUS = 0.3  # the share of moves that start from a broken wish
_BATCH = 400


def anneal(plan: Plan, times: Times, watch: Watch, random: Random, improved: Callable[[int], None]) -> Times:
    """The cheapest times that were met while cooling from now to the deadline."""
    ledger = Ledger(plan, _FORBIDDEN, plan.wishes)
    board = Board(plan, ledger, times)
    rivals, start, targets = board.rivals(plan.exclusions), board.start, board.targets
    movable = [lesson for lesson, own in enumerate(targets) if len(own) > 1]
    weights = sorted(point.rule.weight for point in plan.wishes)
    hot, cold = _HOT * weights[len(weights) // 2], _COLD * weights[0]
    cost = least = sum(cell.cost for cell in ledger.cells)
    best, seconds, draw = list(start), watch.left(), random.random
    while movable and least and not watch.over():
        heat = cold * (hot / cold) ** (watch.left() / seconds)
        costly = [cell for cell in ledger.cells if cell.cost]
        strands = [random.choice(cell.strands) for cell in random.choices(costly, k=int(_BATCH * _FOCUS))]
        lessons = [random.choice(board.lessons_of[strand]) for strand in strands]
        before = least
        for lesson in lessons + random.choices(movable, k=_BATCH - len(lessons)):
            to = targets[lesson][int(draw() * len(targets[lesson]))]
            if to != start[lesson] and (move := board.chain(lesson, to, rivals, _LONGEST_CHAIN)):
                extra, changes = board.price(move)
                if extra <= 0 or extra < -heat * log(1 - draw()):
                    board.make(move, changes)
                    cost += extra
                    if cost < least:
                        least, best = cost, list(start)
        if least < before:
            improved(least)
    return board.times(best)
