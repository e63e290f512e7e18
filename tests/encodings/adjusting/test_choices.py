"""Suggestions, alternatives, and answers that do not depend on what was asked before."""

from random import Random

import pytest
from msgspec.structs import replace

from rooster_encodings.adjusting import week_cache
from rooster_encodings.adjusting.model.pace import BuildingPace
from rooster_encodings.deadline import Deadline
from rooster_encodings.engine import Engine
from rooster_school import rules
from rooster_school.adjustment.requests import Absent, Block, Move
from tests.support.oracle import Oracle
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, ample, changes, posed, solved
from tests.support.tiny_problems import tiny_policy, tiny_problem, tiny_school, with_requests


def test_each_period_has_its_cost_and_its_moves_or_its_reason():
    off = rules.Unavailable(id="off", resources=("Ann",), slots=(5,))
    school = sketch("gym 1.1x2 1A Ann\nart 1.3 1A Bob", days=(3, 3), rules=(off,))
    answers = [s.answer for s in Engine(school).suggest(posed(), "gym", ample())]
    assert [a.outcomes[0].cost if a.outcomes else a.status for a in answers] == [
        *(0, 2, "infeasible"),
        *(1, "infeasible", "infeasible"),
    ]
    assert set(changes(school, answers[1].outcomes[0])) == {"gym", "art"}
    assert "past the end of that day" in answers[2].conflict.summary
    assert "off" in [cause.rule for cause in answers[4].conflict.causes]


def test_the_first_suggestions_need_no_formula_and_are_reported_as_they_come(monkeypatch):
    monkeypatch.setattr(week_cache, "LoadedFormula", lambda _: pytest.fail("a formula was built"))
    off = rules.Unavailable(id="off", resources=("Ann",), slots=(5,))
    school = sketch("gym 1.1 1A Ann\nart 1.2 1A Bob", days=(3, 3), rules=(off,))
    heard = []
    found = Engine(school).suggest(posed(), "gym", Deadline(ample().at, report=heard.append))
    assert [s.answer.status for s in found] == ["optimal"] * 5 + ["infeasible"]
    assert "off" in [cause.rule for cause in found[5].answer.conflict.causes]
    assert tuple({p.suggestion.slot: p.suggestion for p in heard}.values()) == found


def test_an_explanation_that_would_overrun_is_not_begun(monkeypatch):
    monkeypatch.setattr(BuildingPace, "least_seconds", lambda *_: 1e6)
    off = rules.Unavailable(id="off", resources=("Ann",), slots=(2,))
    answer = solved(sketch("gym 1.1 1A Ann", days=(3,), rules=(off,)), Move("gym", 1, 3))
    assert (answer.status, answer.conflict.minimal) == ("infeasible", False)
    assert [cause.request for cause in answer.conflict.causes] == [0]


@pytest.mark.parametrize("mode", ["base", "day"])
def test_suggestions_are_those_of_brute_force(mode):
    for seed in range(15):
        random = Random(f"suggest {seed}")
        school = tiny_school(random)
        lesson, grid = random.choice(school.lessons), school.grid
        days = None if mode == "base" else (grid.day_of[lesson.slot],)
        problem = replace(posed(days=days), policy=tiny_policy(random))
        suggestions = Engine(school).suggest(problem, lesson.id, ample())
        assert [s.slot for s in suggestions] == [
            t for day in days or grid.day_slots for t in grid.day_slots[day]
        ]
        for suggestion in suggestions:
            move = Move(lesson.id, grid.day_of[suggestion.slot], grid.period_of[suggestion.slot])
            oracle, answer = Oracle(school, replace(problem, requests=(move,))), suggestion.answer
            assert answer.status == ("optimal" if oracle.is_feasible() else "infeasible"), (seed, move)
            for outcome in answer.outcomes:
                timetable = oracle.now | {x.id: x for x in outcome.changes}
                assert oracle.is_valid(timetable) and oracle.better_than(timetable) is None, (seed, move)
            assert answer.outcomes or (answer.conflict.causes and answer.conflict.minimal)


def test_alternatives_are_really_different_and_best_first():
    school = sketch("maths 1.1 1A Ann\nart 1.2 1A Bob\ngym 1.3 1A Cas\ndutch 1.1 1B Dee", days=(3,))
    answer = solved(school, Absent("Bob"), days=MONDAY, alternatives=2)
    moves = [{id_: to for id_, to in changes(school, o).items() if id_ != "art"} for o in answer.outcomes]
    assert sorted(moves, key=str) == [{"gym": "1.2"}, {"maths": "1.2"}]


def test_swapping_twins_or_adding_a_needless_move_is_no_alternative():
    school = sketch("maths1 1.1 1A Ann\nmaths2 1.2 1A Ann\ndutch 1.1 1B Dee", days=(3,))
    assert len(solved(school, Block(who="Ann", periods=(1,)), alternatives=5).outcomes) == 1


@pytest.mark.parametrize("mode", ["base", "day", "across"])
def test_every_alternative_is_valid_and_none_beats_the_first(mode):
    several = 0
    for seed in range(40):
        random = Random(f"alternatives {seed}")
        school = tiny_school(random)
        problem = replace(tiny_problem(random, school, mode), alternatives=3)
        outcomes, oracle = Engine(school).adjust(problem, ample()).outcomes, Oracle(school, problem)
        timetables = [oracle.now | {x.id: x for x in outcome.changes} for outcome in outcomes]
        assert len({frozenset(outcome.changes) for outcome in outcomes}) == len(outcomes) <= 3, seed
        assert all(map(oracle.is_valid, timetables)), seed
        assert not outcomes or oracle.better_than(timetables[0]) is None, seed
        assert [o.cost for o in outcomes[1:]] == sorted(o.cost for o in outcomes[1:]), seed
        several += len(outcomes) > 1
    assert several


@pytest.mark.parametrize("mode", ["base", "day"])
def test_the_same_request_costs_the_same_whatever_was_asked_before(mode):
    def told(engine, problem):
        answer = engine.adjust(problem, ample())
        return answer.status, [outcome.cost for outcome in answer.outcomes]

    for seed in range(10):
        random = Random(f"history {seed}")
        school = tiny_school(random)
        loaded, shape = Engine(school), tiny_problem(random, school, mode)
        problems = [with_requests(random, school, shape) for _ in range(10)]
        cold = [told(Engine(school), problem) for problem in problems]
        for n in random.choices(range(10), k=30):
            assert told(loaded, problems[n]) == cold[n], seed
            if n == 0:
                loaded.maintain()


def test_between_days_is_never_worse_than_day_by_day():
    gains = 0
    for seed in range(120):
        random = Random(f"between {seed}")
        school = tiny_school(random)
        problem = tiny_problem(random, school, "days")
        engine, oracle = Engine(school), Oracle(school, problem)
        alone, across = (
            engine.adjust(replace(problem, across_days=x), ample()).outcomes for x in (False, True)
        )
        if alone:
            lost = [
                oracle.counts(oracle.now | {x.id: x for x in o[0].changes})["first"] for o in (alone, across)
            ]
            assert (lost[1], across[0].cost) <= (lost[0], alone[0].cost), seed
        gains += bool(across) and (not alone or across[0].cost < alone[0].cost)
    assert gains
