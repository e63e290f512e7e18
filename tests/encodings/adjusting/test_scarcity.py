"""The surcharges on substitutes, against trying every way to hand them out."""

import math
import os
from collections import Counter
from itertools import product
from random import Random

import pytest

from rooster_encodings import params
from rooster_encodings.adjusting.maxsat import loaded_formula
from rooster_encodings.adjusting.maxsat.anytime import AnytimeSearch
from rooster_encodings.adjusting.maxsat.scarcity import Assignment, Want
from rooster_encodings.engine import Engine
from rooster_encodings.sat.oll import Oll, Result
from rooster_school.adjustment.policy import DEFAULT_WEIGHTS
from rooster_school.adjustment.requests import Absent
from tests.support.crowded_schools import DAYS, TEACHERS, crowded_school, crowded_sequel
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, ample, changes, for_looks, posed

SEEDS = range(int(os.environ.get("ROOSTER_SEEDS", "25")))
STAFF = ("Ann", "Bob", "Cas")


def cheapest(wants, capacity):
    costs = []
    for choice in product(*([(want.otherwise, None), *want.offers] for want in wants)):
        seats = [(who, want.slot) for want, (_, who) in zip(wants, choice, strict=True) if who]
        if len(set(seats)) == len(seats) and Counter(who for who, _ in seats) <= Counter(capacity):
            costs.append(sum(cost for cost, _ in choice))
    return min(costs)


def test_the_assignment_is_the_cheapest_and_the_surcharges_prove_it():
    scarce = 0
    for random in map(Random, range(300)):
        capacity = {who: random.randint(0, 2) for who in STAFF}
        wants = [
            Want(slot, sorted((random.randint(0, 6), who) for who in random.sample(STAFF, 2)), 8)
            for slot in random.choices(range(3), k=5)
        ]
        assignment = Assignment(wants, capacity.get)
        seats, teachers = assignment.surcharges()
        paid = sum(
            min(otherwise, *(cost + seats.get((who, slot), 0) + teachers.get(who, 0) for cost, who in offers))
            for slot, offers, otherwise in wants
        )
        refund = sum(seats.values()) + sum(extra * capacity[who] for who, extra in teachers.items())
        assigned = sum(assignment.chosen.get(n, (8,))[0] for n in range(len(wants)))
        assert paid - refund == assigned == cheapest(wants, capacity)
        scarce += bool(seats and teachers)
    assert scarce > 50


def test_nobody_pays_where_nobody_competes():
    wants = [Want(0, [(3, who)], 9) for who in STAFF]
    assert Assignment(wants, lambda _: 1).surcharges() == ({}, {})


def test_surcharges_and_pruned_offers_change_no_optimum(monkeypatch):
    """Also with doubles, any cap, a closed room, and with cover that is already published."""

    def best(school, problem):
        answer = Engine(school).adjust(problem, ample())
        assert (answer.status, answer.bound) == ("optimal", answer.outcomes[0].cost)
        return answer.outcomes[0]

    cases = []
    for random in map(Random, SEEDS):
        school, day = crowded_school(random), random.choice(DAYS)
        absent = map(Absent, random.sample(TEACHERS, 2) + random.choice([[], ["R1"], ["R3"]]))
        options = {"weights": DEFAULT_WEIGHTS, "cover": True, "cover_cap": random.choice([1, 2, 9])}
        options |= random.choice([{}, {}, {"drop": True}, {"never_alone": True}])
        first = posed(*absent, days=(day,), **options)
        second = crowded_sequel(random, school, first, outcome := best(school, first))
        cases += [(school, first, outcome), (school, second, best(school, second))]
    assert sum(outcome.counts["covered"] for _, _, outcome in cases) > len(cases) / 2
    monkeypatch.setattr(Assignment, "surcharges", lambda _: ({}, {}))
    monkeypatch.setattr(loaded_formula, "cover_alone", lambda *_: None)
    for school, problem, outcome in cases:
        assert best(school, problem).cost == outcome.cost, problem


@pytest.mark.parametrize("options", [{}, {"drop": True}])
def test_without_the_solver_lessons_get_a_free_substitute_and_a_free_room(options, monkeypatch):
    """Bob's room is closed, and he would be the better substitute if that cancelled his lesson."""
    monkeypatch.setattr(Oll, "run", lambda *_: Result(False, 0, None, None))
    monkeypatch.setattr(AnytimeSearch, "_polish", lambda *_: None)
    monkeypatch.setattr(params, "DAY_ALONE_SECONDS", math.inf)
    lines = "maths1 1.1 1A Ann R1\nmaths2 1.1 1B Bob R2\nart 1.2 1C Cas R3"
    school = sketch(lines, days=(2,), extra=["R4"])
    problem = posed(Absent("Ann"), Absent("R2"), days=MONDAY, weights=DEFAULT_WEIGHTS, cover=True, **options)
    answer = Engine(school).adjust(problem, for_looks(20))
    assert answer.status == "feasible"
    assert changes(school, answer.outcomes[0]) == {"maths1": "1.1 by Cas without Ann", "maths2": "1.1 R3"}
