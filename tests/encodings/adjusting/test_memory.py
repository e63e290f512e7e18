"""A worker seldom runs the collector, and it cannot see CaDiCaL's memory. So nothing may wait for it."""

import gc
from collections import Counter
from contextlib import contextmanager
from random import Random

import pytest

from rooster_encodings.engine import Engine
from tests.support.crowded_schools import crowded_problem, crowded_school
from tests.support.solving import ample, posed
from tests.support.tiny_problems import tiny_problem, tiny_school


@contextmanager
def no_cycles():
    """Fails with the types of our objects that only the collector would have freed."""
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        yield
        gc.collect()
        left = Counter(type(x).__name__ for x in gc.garbage if type(x).__module__.startswith("rooster_"))
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
    assert not left


@pytest.mark.parametrize("mode", ["base", "day", "days", "across"])
def test_formulas_are_freed_with_their_engine(mode):
    random = Random(mode)
    schools = [tiny_school(random) for _ in range(60)]
    problems = [tiny_problem(random, school, mode) for school in schools]
    with no_cycles():
        answers = [Engine(s).adjust(p, ample()) for s, p in zip(schools, problems, strict=True)]
    assert {answer.status for answer in answers} == {"optimal", "infeasible"}


def test_chains_and_suggestions_are_freed_with_their_engine():
    random = Random(1)
    schools = [crowded_school(random) for _ in range(6)]
    with no_cycles():
        for school in schools:
            engine = Engine(school)
            for _ in range(5):
                engine.adjust(crowded_problem(random, school), ample())
            engine.suggest(posed(), school.lessons[0].id, ample())
        del engine
