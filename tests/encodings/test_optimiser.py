"""The core-guided optimiser against python-sat's RC2, on random weighted formulas."""

import time
from random import Random

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from rooster_encodings.deadline import Deadline
from rooster_encodings.sat.cnf import Cnf
from rooster_encodings.sat.oll import Guide, Oll, minimise
from rooster_encodings.sat.solver import Solver
from tests.support.solving import ample

SEEDS = range(120)
WEIGHTS = ((1,), (1, 2, 3), (1, 2, 4, 12, 60), (1, 50, 2500))


def random_formula(random):
    cnf = Cnf(switches=random.choice((0, 3, 20)))
    variables = [cnf.new() for _ in range(random.randint(6, 30))]
    for _ in range(random.randint(1, 3 * len(variables))):
        cnf.add(*signed(random, variables, random.choice((2, 3, 3))))
    for _ in range(random.randint(0, 3)):
        cnf.at_most(signed(random, variables, 6), random.randint(1, 3))
    return cnf, variables, list(cnf.clauses)


def signed(random, variables, number):
    return [random.choice((x, -x)) for x in random.sample(variables, number)]


def random_softs(random, variables):
    weights = random.choice(WEIGHTS)
    literals = signed(random, variables, len(variables)) + signed(random, variables, 2)
    return {literal: random.choice(weights) for literal in literals}


def random_guide(random, softs):
    def sets(number, size):
        return [random.sample(list(softs), random.randint(1, size)) for _ in range(number)]

    weights = sorted(set(softs.values()), reverse=True)
    return Guide(
        suspects=sets(random.randint(0, 4), 3),
        parts=sets(random.randint(0, 4), 5),
        near=random.choice([(), *sets(1, 6)]),
        anchor=random.choice([None, *weights]),
        floor=random.choice(weights[-2:]),
        strata=random.choice([(), weights, weights[:2]]),
    )


def optimum(clauses, softs, given=()):
    formula = WCNF()
    formula.extend([list(clause) for clause in clauses] + [[x] for x in given])
    for literal, weight in softs.items():
        formula.append([literal], weight=weight)
    with RC2(formula) as rc2:
        return None if rc2.compute() is None else rc2.cost


@pytest.mark.parametrize("guided", [False, True], ids=["unguided", "with any guide"])
def test_one_solver_gives_the_optimum_of_each_problem_in_turn(guided):
    optima = set()
    for seed in SEEDS:
        random = Random(seed)
        cnf, variables, clauses = random_formula(random)
        solver = Solver(cnf)
        for _ in range(4):
            softs, given = random_softs(random, variables), signed(random, variables, random.randint(0, 3))
            guide = random_guide(random, softs) if guided else None
            result, best = (
                minimise(solver, softs, ample(), given, guide=guide),
                optimum(clauses, softs, given),
            )
            optima.add(best)
            assert (result.proven, result.cost) == (True, best), f"seed {seed}"
            if best is not None:
                assert result.bound == best == result.model.weight_of_false(softs)
                assert all(any(result.model[x] for x in clause) for clause in [*clauses, *zip(given)])
    assert None in optima and len(optima) > 50


def test_only_models_below_a_known_cost_are_found():
    for seed in SEEDS:
        random = Random(seed)
        cnf, variables, clauses = random_formula(random)
        softs, solver = random_softs(random, variables), Solver(cnf)
        if (best := optimum(clauses, softs)) is not None:
            for below, found in ((best + 1, best), (best, None)):
                result = minimise(solver, softs, ample(), below=below, guide=random_guide(random, softs))
                assert (result.proven, result.cost, result.bound) == (True, found, best), f"seed {seed}"


def test_refused_models_are_replaced_by_the_best_that_is_accepted():
    refusals = 0
    for seed in SEEDS:
        random = Random(seed)
        cnf, variables, clauses = random_formula(random)
        softs, hidden = random_softs(random, variables), [signed(random, variables, 2) for _ in range(4)]

        def accept(model, _, hidden=hidden, cnf=cnf):
            nonlocal refusals
            broken = [clause for clause in hidden if not any(model[x] for x in clause)]
            cnf.clauses += broken
            refusals += bool(broken)
            return not broken

        result = minimise(Solver(cnf), softs, ample(), accept=accept, guide=random_guide(random, softs))
        assert (result.proven, result.cost) == (True, optimum(clauses + hidden, softs)), f"seed {seed}"
    assert refusals > 30


def test_an_interrupted_search_has_a_true_bound_and_carries_on():
    interruptions = 0
    for seed in SEEDS:
        random = Random(seed)
        cnf, variables, clauses = random_formula(random)
        softs = random_softs(random, variables)
        search, best = Oll(Solver(cnf), softs, guide=random_guide(random, softs)), optimum(clauses, softs)
        while True:
            looks = iter(range(random.randint(0, 6)))
            result = search.run(Deadline(time.monotonic() + 60, lambda left=looks: next(left, None) is None))
            if result.proven:
                break
            interruptions += 1
            assert best is None or result.bound <= best, f"seed {seed}"
        assert result.cost == best, f"seed {seed}"
    assert interruptions > 50
