"""Lowering the cost of the wishes by simulated annealing, among valid timetables."""

from collections.abc import Callable
from math import log
from random import Random

from rooster_encodings.building.model.blocks import Times
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.swapping.board import Board
from rooster_encodings.building.swapping.ledger import Ledger
from rooster_encodings.deadline import Deadline

_FORBIDDEN = 1 << 60
_HOT, _COLD = 1.0, 0.35  # times the weight of a typical wish, and of the lightest
_AIMED, _AIMED_CHAIN = 150, 20  # moves in a batch that start from a broken wish, and their longest chain
_ANY, _ANY_CHAIN = 250, 8  # and those that start from any lesson


def anneal(
    instance: BuildInstance, times: Times, deadline: Deadline, random: Random, improved: Callable[[int], None]
) -> Times:
    """The cheapest times that were met while cooling from now to the deadline."""
    ledger = Ledger(instance, _FORBIDDEN, instance.wishes)
    board = Board(instance, ledger, times)
    rivals, start, targets = board.rivals(instance.exclusions), board.start, board.targets
    movable = [lesson for lesson, own in enumerate(targets) if len(own) > 1]
    weights = sorted(point.rule.weight for point in instance.wishes)
    hot, cold = _HOT * weights[len(weights) // 2], _COLD * weights[0]
    cost = least = sum(cell.cost for cell in ledger.cells)
    best, seconds, draw = list(start), deadline.left(), random.random
    while movable and least and not deadline.over():
        heat = cold * (hot / cold) ** (deadline.left() / seconds)
        costly = [cell for cell in ledger.cells if cell.cost]
        aims = random.choices(costly, [cell.cost for cell in costly], k=_AIMED)
        firsts = [(random.choice(board.lessons_of[random.choice(aim.blocks)]), _AIMED_CHAIN) for aim in aims]
        firsts += [(lesson, _ANY_CHAIN) for lesson in random.choices(movable, k=_ANY)]
        before = least
        for lesson, longest in firsts:
            to = targets[lesson][int(draw() * len(targets[lesson]))]
            if to != start[lesson] and (move := board.chain(lesson, to, rivals, longest)):
                if board.price(move, board.spreads)[0] > 0:  # most moves fail here, and it is quick to see
                    continue
                extra, changes = board.price(move)
                if extra <= 0 or extra < -heat * log(1 - draw()):
                    board.make(move, changes)
                    cost += extra
                    if cost < least:
                        least, best = cost, list(start)
        if least < before:
            improved(least)
    return board.times(best)
