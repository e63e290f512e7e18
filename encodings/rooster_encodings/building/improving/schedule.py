"""Sharing the time between the two ways of lowering the cost.

Annealing makes thousands of small moves a second, and wins where many wishes are broken. Neighbourhoods find
what no small move reaches, and win in small or very full schools. A short trial of each tells which this is.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from random import Random

from rooster_encodings.building.improving.search import Improver
from rooster_encodings.building.placing.attempts import Attempt, housed
from rooster_encodings.building.placing.formula import Placement
from rooster_encodings.building.placing.plan import Plan
from rooster_encodings.building.swapping.annealing import anneal
from rooster_encodings.watch import OutOfTimeError, Watch

_TRIAL = 0.07  # of the time left
_TRIAL_SECONDS_A_STRAND = 0.01  # at the most: a school with nothing to gain is then soon proven
_CONVINCING = 0.25  # if neighbourhoods take this much off the annealed cost, they get all the time
_ANNEALING = 0.75  # otherwise: of the time left after the trials
_HOUSING_SECONDS, _HOUSING_CONFLICTS = 5, 5000


def improve(
    plan: Plan, improver: Improver, watch: Watch, random: Random, report: Callable[[int], None]
) -> None:
    """`report` hears of each lower cost of the wishes that depend on times."""

    def cool(until: Watch) -> None:
        if improver.proven or not improver.cost or until.over():
            return
        times = anneal(plan, improver.best.times, until, random, report)
        overtime = Watch(time.monotonic() + _HOUSING_SECONDS)  # or Ctrl-C would lose all that was gained
        with suppress(OutOfTimeError):
            found = housed(plan, times, overtime) or Attempt.of(plan, plan.strands, random).around(
                times, _HOUSING_CONFLICTS, overtime, random
            )
            if isinstance(found, Placement):
                improver.offer(found)

    longest = _TRIAL_SECONDS_A_STRAND * len(plan.strands)
    cool(watch.share(_TRIAL, longest))
    annealed = improver.cost
    improver.run(watch.share(_TRIAL, 1 + 2 * longest), report)
    if improver.cost > annealed * (1 - _CONVINCING):
        cool(watch.share(_ANNEALING))
    improver.run(watch, report)
