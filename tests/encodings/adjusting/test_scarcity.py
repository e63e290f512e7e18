"""The surcharges on substitutes, against trying every way to hand them out."""

import os
from collections import Counter
from itertools import product
from random import Random

from rooster_encodings.adjusting.maxsat import cover_weights
from rooster_encodings.adjusting.maxsat.scarcity import Want, surcharges
from rooster_encodings.engine import Engine
from rooster_school.adjustment.policy import DEFAULT_WEIGHTS
from rooster_school.adjustment.requests import Absent
from tests.support.crowded_schools import DAYS, TEACHERS, crowded_school, crowded_sequel
from tests.support.solving import ample, posed

SEEDS = range(int(os.environ.get("ROOSTER_SEEDS", "25")))
SHIFTS = [(who, 1) for who in ("Ann", "Bob", "Cas")]


def cheapest(wants, capacity):
    costs = []
    for choice in product(*([None, *want.prices] for want in wants)):
        seats = list(filter(None, choice))
        if len(set(seats)) == len(seats) and Counter(shift for shift, _ in seats) <= Counter(capacity):
            costs.append(sum(w.prices.get(s, w.otherwise) for w, s in zip(wants, choice, strict=True)))
    return min(costs)


def test_the_surcharges_prove_the_cheapest_assignment():
    scarce = 0
    for random in map(Random, range(300)):
        capacity = {shift: random.randint(0, 2) for shift in SHIFTS}
        wants = [
            Want({(shift, slot): random.randint(0, 6) for shift in random.sample(SHIFTS, 2)}, 8)
            for slot in random.choices(range(3), k=5)
        ]
        seats, shifts = surcharges(wants, capacity)
        paid = sum(
            min(otherwise, *(price + seats.get(s, 0) + shifts.get(s[0], 0) for s, price in prices.items()))
            for prices, otherwise in wants
        )
        refund = sum(seats.values()) + sum(extra * capacity[shift] for shift, extra in shifts.items())
        assert paid - refund == cheapest(wants, capacity)
        scarce += bool(seats and shifts)
    assert scarce > 50


def test_nobody_pays_where_nobody_competes():
    wants = [Want({(shift, 0): 3}, 9) for shift in SHIFTS]
    assert surcharges(wants, dict.fromkeys(SHIFTS, 1)) == ({}, {})


def test_surcharges_change_no_optimum(monkeypatch):
    """Also with doubles, any cap, and with cover that is already published."""

    def best(school, problem):
        answer = Engine(school).adjust(problem, ample())
        assert (answer.status, answer.bound) == ("optimal", answer.outcomes[0].cost)
        return answer.outcomes[0]

    cases = []
    for random in map(Random, SEEDS):
        school, day = crowded_school(random), random.choice(DAYS)
        absent = map(Absent, random.sample(TEACHERS, 2))
        options = {"weights": DEFAULT_WEIGHTS, "cover": True, "cover_cap": random.choice([1, 2, 9])}
        first = posed(*absent, days=(day,), **options)
        second = crowded_sequel(random, school, first, outcome := best(school, first))
        cases += [(school, first, outcome), (school, second, best(school, second))]
    assert sum(outcome.counts["covered"] for _, _, outcome in cases) > len(cases) / 2
    monkeypatch.setattr(cover_weights, "_for_scarcity", lambda *_: ())
    for school, problem, outcome in cases:
        assert best(school, problem).cost == outcome.cost, problem
