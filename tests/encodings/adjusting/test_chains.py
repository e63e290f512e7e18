"""Chains of moves against the solver, which shares none of their reasoning."""

import os
from collections import Counter
from functools import cache
from random import Random
from unittest.mock import patch

import pytest

from rooster_encodings.adjusting.chains.layout import Layout
from rooster_encodings.adjusting.chains.search import Chains, suits
from rooster_encodings.adjusting.model.ground import Ground
from rooster_encodings.adjusting.model.plan import Plan
from rooster_encodings.adjusting.search import solving
from rooster_encodings.adjusting.search.shapes import scene_of, shape_of
from rooster_encodings.adjusting.search.warm import Warm
from rooster_encodings.engine import Engine
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.requests import Block
from tests.support.crowded_schools import crowded_problem, crowded_school
from tests.support.sketch import sketch
from tests.support.solving import ample, best, changes, posed

SEEDS = range(int(os.environ.get("ROOSTER_SEEDS", "25")))


def chains_for(school, problem):
    judge = Judge(school)
    ground = Ground(school, judge.baseline.regime)
    shape, plan = shape_of(ground, problem), Plan(ground, problem)
    if suits(plan) and not shape.requests:
        return Chains(Layout(scene_of(ground, shape)), plan, judge)
    return None


@cache
def cases():
    """Problems that suit chains, each with the solver's optimum: None if it is infeasible."""
    found = []
    with patch.object(solving, "suits", lambda _: False):
        for seed in SEEDS:
            random = Random(seed)
            school = crowded_school(random)
            engine = Engine(school)
            for problem in (crowded_problem(random, school) for _ in range(6)):
                if chains_for(school, problem):
                    answer = engine.adjust(problem, ample())
                    assert answer.status in ("optimal", "infeasible")
                    found.append((school, problem, answer.outcomes[0].cost if answer.outcomes else None))
    return found


def test_the_bound_never_passes_the_optimum_and_a_proof_meets_it():
    proven = Counter()
    for school, problem, optimum in cases():
        chains = chains_for(school, problem)
        chains.prove(ample(), drafts=1500)
        if optimum is None:
            assert chains.best is None, problem
        else:
            assert chains.bound <= optimum <= (chains.best.cost if chains.best else optimum), problem
            proven[min(3, chains.best.counts["moved"]) if chains.proven else None] += 1
    assert proven[3] > len(SEEDS) / 2, "too few of the chains were long"
    assert proven[None] < proven.total() / 3


def test_a_dive_finds_an_answer_and_claims_no_more_than_is_true():
    found = []
    for school, problem, optimum in cases():
        if optimum is not None:
            chains, turns = chains_for(school, problem), iter(range(200, 0, -1))
            chains.dive(ample(), lambda chains=chains, turns=turns: chains.best or not next(turns, 0))
            assert chains.bound <= optimum <= (chains.best.cost if chains.best else optimum), problem
            found.append(chains.best is not None)
    assert sum(found) > 0.9 * len(found)


def test_chains_and_cores_in_short_turns_reach_the_optimum(monkeypatch):
    for name, seconds in {"_GLANCE": 0.001, "_COLD": 0, "_TURN": 0.001, "_LONG_TURN": 0.002}.items():
        monkeypatch.setattr(solving, name, seconds)
    for school, problem, optimum in cases():
        if optimum is not None:
            answer = Engine(school).adjust(problem, ample())
            assert (answer.status, answer.bound, answer.outcomes[0].cost) == ("optimal", optimum, optimum)


def test_a_short_chain_needs_no_formula(monkeypatch):
    monkeypatch.setattr(Warm, "__init__", lambda *_: pytest.fail("a formula was built"))
    school = sketch("maths 1.1 1A Ann\nart 1.2 1A Bob", days=(2,))
    outcome = best(school, Block(who="Ann", day=1, periods=(1,)))
    assert changes(school, outcome) == {"maths": "1.2", "art": "1.1"}


def test_a_further_move_may_save_what_chains_do_not_count():
    """Maths can only go to period 4. That leaves Ann idle, until her duty follows."""
    school = sketch("duty 1.1 Ann\nmaths 1.2 1A Ann", days=(4,))
    block = Block(lesson="maths", day=1, periods=(1, 2, 3))
    outcome = best(school, block, weights={"moved": 1, "teacher_idle": 5})
    assert changes(school, outcome) == {"maths": "1.4", "duty": "1.3"}


def test_an_overlap_of_the_base_forces_no_move():
    school = sketch("maths 1.1x2 1A Ann\nart 1.2 1B Ann\nmusic 1.3 1B Bob", days=(3,))
    outcome = best(school, Block(lesson="maths", day=1, periods=(1,)))
    assert changes(school, outcome) == {"maths": "1.2"}


def test_they_give_up_where_there_is_no_answer():
    school = sketch("maths 1.1 1A Ann\nart 1.2 1A Bob", days=(2,))
    chains = chains_for(school, posed(Block(who="1A", day=1, periods=(1,))))
    chains.prove(ample(), drafts=100)
    assert chains.spent and chains.best is None
