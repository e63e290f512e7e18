"""Sharing the time between the ways of lowering the cost.

Wishes that outweigh all others are mended first, as if they were required.

Annealing makes thousands of small moves a second, and wins where many wishes are broken. Neighbourhoods find
what no small move reaches, and win in small or very full schools. A short trial of each tells which this is.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from random import Random
from statistics import median

from rooster_encodings.building.improving.search import Improver
from rooster_encodings.building.model.attempts import Attempt, housed
from rooster_encodings.building.model.blocks import Times
from rooster_encodings.building.model.formula import Solution
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.swapping.annealing import anneal
from rooster_encodings.building.swapping.mending import Mender
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_school.rules import Point

_HEAVY = 5  # times the weight of a typical wish
_MENDING, _PATIENCE = 0.4, 3  # for those: of the time left, and steps a block without a new best
_TRIAL_SECONDS = 0.005  # a block, for annealing; neighbourhoods get as long and a second more
_TRIALS = 0.4, 0.15  # of the time left, at the most
_CONVINCING = 0.25  # if neighbourhoods take this much off the annealed cost, they get all the time
_ANNEALING = 0.75  # otherwise: of the time left after the trials
_HOUSING_SECONDS, _HOUSING_CONFLICTS = 5, 5000


def improve(
    instance: BuildInstance,
    improver: Improver,
    deadline: Deadline,
    random: Random,
    report: Callable[[int], None],
) -> None:
    """`report` hears of each lower cost of the wishes that depend on times."""

    def cool(until: Deadline) -> None:
        if not improver.proven and improver.cost and not until.over():
            _offer(instance, improver, anneal(instance, improver.best.times, until, random, report), random)

    if improver.cost and (hopes := _heavy(instance)):
        with suppress(OutOfTimeError):
            mender = Mender(instance, random, improver.best.times, hopes)
            mender.run(_PATIENCE * len(instance.blocks), deadline.share(_MENDING))
            if not mender.fewest:
                _offer(instance, improver, mender.best, random)
                report(improver.cost)
    trial = _TRIAL_SECONDS * len(instance.blocks)
    cool(deadline.share(_TRIALS[0], trial))
    annealed = improver.cost
    improver.run(deadline.share(_TRIALS[1], 1 + trial), report)
    if improver.cost > annealed * (1 - _CONVINCING):
        cool(deadline.share(_ANNEALING))
    improver.run(deadline, report)


def _heavy(instance: BuildInstance) -> list[Point]:
    """The wishes that annealing would have to melt the whole timetable for."""
    typical = median(point.rule.weight for point in instance.wishes) if instance.wishes else 0
    return [point for point in instance.wishes if point.rule.weight >= _HEAVY * typical]


def _offer(instance: BuildInstance, improver: Improver, times: Times, random: Random) -> None:
    """Rooms are looked for even after the deadline, or Ctrl-C would lose all that was gained."""
    overtime = Deadline(time.monotonic() + _HOUSING_SECONDS)
    with suppress(OutOfTimeError):
        found = housed(instance, times, overtime) or Attempt.of(instance, instance.blocks, random).around(
            times, _HOUSING_CONFLICTS, overtime, random
        )
        if isinstance(found, Solution):
            improver.offer(found)
