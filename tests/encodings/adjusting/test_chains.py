"""Chains of moves against the solver, which shares none of their reasoning."""

import os
from collections import Counter
from functools import cache
from itertools import product
from random import Random
from unittest.mock import patch

import pytest

from rooster_encodings import params
from rooster_encodings.adjusting import solving
from rooster_encodings.adjusting.chains.draft import Draft
from rooster_encodings.adjusting.chains.layout import Layout
from rooster_encodings.adjusting.chains.moves import Moves
from rooster_encodings.adjusting.chains.rooms import Rooming
from rooster_encodings.adjusting.chains.search import Chains, suits
from rooster_encodings.adjusting.chains.tolls import Tolls
from rooster_encodings.adjusting.maxsat.loaded_formula import LoadedFormula
from rooster_encodings.adjusting.model.domains import Domains
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.adjusting.shapes import layout_shape
from rooster_encodings.engine import Engine
from rooster_school import rules
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.requests import Absent, Block, Move
from rooster_school.rules import Group
from tests.support.crowded_schools import crowded_problem, crowded_school, crowded_sequel
from tests.support.sketch import sketch
from tests.support.solving import ample, best, changes, posed, repaired

SEEDS = range(int(os.environ.get("ROOSTER_SEEDS", "25")))


def parts_for(school, problem):
    judge = Judge(school)
    index = SchoolIndex(school, judge.baseline.active_rules)
    shape, effects = layout_shape(index, problem), RequestEffects(index, problem)
    if suits(effects) and not shape.requests:
        return Layout(Domains(RequestEffects(index, shape))), effects, judge
    return None


def chains_for(school, problem):
    layout, effects, _ = parts_for(school, problem)
    return Chains(layout, effects, ample())


@cache
def cases():
    """Problems that suit chains, each with the solver's optimum: None if it is infeasible."""
    found = []
    with patch.object(solving, "suits", lambda _: False):
        for seed in SEEDS:
            random = Random(seed)
            school = crowded_school(random)
            engine = Engine(school)
            problems = [crowded_problem(random, school) for _ in range(8)]
            for problem in problems:
                if parts_for(school, problem):
                    answer = engine.adjust(problem, ample())
                    assert answer.status in ("optimal", "infeasible")
                    found.append((school, problem, answer.outcomes[0].cost if answer.outcomes else None))
                    if answer.outcomes and len(problem.days or ()) == 1 and not problem.published:
                        problems.append(crowded_sequel(random, school, problem, answer.outcomes[0]))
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
            proven[min(3, chains.best.counts["moved"]) if chains.is_settled else None] += 1
    assert proven[3] > len(SEEDS) / 2, "too few of the chains were long"
    assert proven[None] < proven.total() / 3


def test_chains_are_stuck_only_where_there_is_no_answer():
    stuck = [optimum for school, problem, optimum in cases() if chains_for(school, problem).is_stuck]
    assert set(stuck) == {None}


def test_no_choice_of_rooms_beats_the_fewest_changes(monkeypatch):
    monkeypatch.setattr(solving, "suits", lambda _: False)
    excess = Counter()
    for random in map(Random, SEEDS):
        engine = Engine(school := crowded_school(random))
        for lesson in (lesson for lesson in school.lessons if lesson.assigned):
            move = Move(lesson.id, day := school.grid.day_of[lesson.slot], random.randint(1, 4))
            problem = posed(move, days=(day,), weights={"moved": 9, "room_changed": 1})
            for outcome in engine.adjust(problem, ample()).outcomes:
                changed = {lesson.id: lesson for lesson in outcome.changes}
                fewest = Rooming(parts_for(school, problem)[0], changed).fewest_changes()
                excess[outcome.counts["room_changed"] - fewest] += fewest > 0
    assert min(excess) == 0
    assert excess[0] > max(len(SEEDS), 0.8 * excess.total())


def test_all_searches_in_short_turns_reach_the_optimum(monkeypatch):
    for name, value in {"GLANCE_SECONDS": 0.001, "FIRST_TURN_SECONDS": 0.001, "FIRST_STEPS": 1}.items():
        monkeypatch.setattr(params, name, value)
    for school, problem, optimum in cases():
        if optimum is not None:
            answer = Engine(school).adjust(problem, ample())
            assert (answer.status, answer.bound, answer.outcomes[0].cost) == ("optimal", optimum, optimum)


@pytest.fixture
def no_formula(monkeypatch):
    monkeypatch.setattr(LoadedFormula, "__init__", lambda *_: pytest.fail("a formula was built"))


def test_a_short_chain_needs_no_formula(no_formula):
    school = sketch("maths 1.1 1A Ann\nart 1.2 1A Bob", days=(2,))
    outcome = best(school, Block(who="Ann", day=1, periods=(1,)))
    assert changes(school, outcome) == {"maths": "1.2", "art": "1.1"}


def test_a_further_move_may_save_a_toll(no_formula):
    """Maths can only go to period 4. That leaves Ann idle, until her duty follows."""
    school = sketch("duty 1.1 Ann\nmaths 1.2 1A Ann", days=(4,))
    block = Block(lesson="maths", day=1, periods=(1, 2, 3))
    outcome = best(school, block, weights={"moved": 1, "teacher_idle": 5})
    assert changes(school, outcome) == {"maths": "1.4", "duty": "1.3"}


@pytest.mark.parametrize(("students", "moved"), [("s1 s2", {}), ("s1 s2 s3 s4", {"art": "1.2"})])
def test_a_lesson_moves_only_for_enough_students(students, moved):
    school = sketch(
        f"music 1.1 {students} Cas\nmaths 1.2 {students} Ann\nart 1.3 {students} Bob",
        days=(3,),
    )
    options = {"weights": {"moved": 3, "student_idle": 1}, "frozen": ("Cas",)}
    assert repaired(school, Absent("Ann"), **options) == {"maths": "cancelled", **moved}


@pytest.mark.parametrize("who", ["s1", "s2"])
def test_students_with_the_same_lessons_keep_their_own_wishes(who):
    wish = rules.Unavailable(id="wish", required=False, resources=(who,), slots=(1,))
    school = sketch("maths 1.1 s1 s2 Ann\nduty 1.3 Ann", days=(4,), rules=(wish,))
    problem = posed(Block(who="Ann", day=1, periods=(1,)), weights={"moved": 9, "wishes": 2})
    layout, effects, judge = parts_for(school, problem)
    draft = Draft(moves := Moves(layout, effects))
    (flaw,) = draft.flaws(draft.loose, ())
    tolls = Tolls(moves, judge.tariff(problem), 9)
    owed = {way[1]: tolls.owed(draft.take(flaw, way), 100) for way in flaw.ways if way[1] != 2}
    assert {slot: {party.who: toll for party, toll in own.items()} for slot, own in owed.items()} == {
        1: {who: 2},
        3: {},
    }


def test_a_further_move_may_save_a_wish_about_lessons():
    """Tolls know nothing of such a wish, so the proof is left to the solver."""
    apart = rules.DaysApart(id="apart", required=False, groups=(Group("g", ("maths1", "maths2")),), days=1)
    school = sketch("maths1 1.1 1A Ann\nmaths2 2.1 1B Bob", days=(1, 1), rules=(apart,))
    outcome = best(school, Block(who="Ann", day=1), weights={"moved": 1, "wishes": 5})
    assert changes(school, outcome) == {"maths1": "2.1", "maths2": "1.1"}


def test_a_room_that_is_freed_by_a_second_change_needs_no_formula(no_formula):
    """Maths and art both want R1. Only art has another room, and music is in that."""
    suit = {"maths": ("R1",), "art": ("R1", "R2"), "music": ("R2", "R3")}
    allowed = [
        rules.AllowedResources(id=id_, courses=(id_,), role="room", resources=rooms)
        for id_, rooms in suit.items()
    ]
    lines = "maths 1.1 1A Ann R1\nart 1.2 1B Bob R1\nmusic 1.2 1C Cas R2"
    school = sketch(lines, days=(2,), rules=allowed, extra=("R3",))
    outcome = best(school, Block(who="Ann", day=1, periods=(1,)), weights={"moved": 9, "room_changed": 1})
    assert changes(school, outcome) == {"maths": "1.2", "art": "1.2 R2", "music": "1.2 R3"}


def test_a_lesson_gives_up_its_room_to_one_that_overlaps_it_on_the_clock(no_formula):
    clock = rules.Exclusive(id="clock", resources=("R1", "R2"), windows=((0, 1),))
    allowed = rules.AllowedResources(id="rooms", courses=("art",), role="room", resources=("R1", "R2"))
    school = sketch("art 1.1 1B Bob R1\nmaths 1.3 1A Ann !R1", (3,), (clock, allowed), extra=("R2",))
    assert changes(school, best(school, Move("maths", 1, 2))) == {"maths": "1.2", "art": "1.1 R2"}


def test_an_overlap_of_the_base_forces_no_move():
    school = sketch("maths 1.1x2 1A Ann\nart 1.2 1B Ann\nmusic 1.3 1B Bob", days=(3,))
    outcome = best(school, Block(lesson="maths", day=1, periods=(1,)))
    assert changes(school, outcome) == {"maths": "1.2"}


def test_they_give_up_where_there_is_no_answer():
    school = sketch("maths 1.1 1A Ann\nart 1.2 1A Bob", days=(2,))
    chains = chains_for(school, posed(Block(who="1A", day=1, periods=(1,))))
    chains.prove(ample(), drafts=100)
    assert not chains.can_prove and chains.best is None


def packed_school(random):
    """1A is busy in every period. 1B and the teachers may be forbidden to idle."""
    lines, teachers = [], ["Ann", "Bob", "Cas"]
    for day, period in product((1, 2), (1, 2, 3, 4)):
        first, second = random.sample(teachers, 2)
        lines.append(f"a{day}{period} {day}.{period} 1A {first}")
        if period <= 2 + day % 2:
            lines.append(f"b{day}{period} {day}.{period} 1B {second}")
    windows = random.choice(
        [((0, 1, 2, 3), (4, 5, 6, 7)), ((0, 1, 2, 3), (4, 5, 6, 7)), ((0, 1, 2), (4, 5, 7))]
    )
    who = ("1B", *random.sample(teachers, 1))
    no_idle = rules.IdleLimit(id="no-idle", resources=who, windows=windows, least=0, most=0)
    return sketch("\n".join(lines), days=(4, 4), rules=(no_idle,))


def test_holes_that_must_be_filled_lose_no_answer(monkeypatch):
    monkeypatch.setattr(solving, "suits", lambda _: False)
    proven = strict = 0
    for random in map(Random, SEEDS):
        engine = Engine(school := packed_school(random))
        for lesson in random.sample(school.lessons, 4):
            weights = {
                "moved": 4,
                "class_idle": random.choice([0, 1, 12]),
                "teacher_idle": random.choice([0, 3]),
            }
            problem = posed(Move(lesson.id, random.randint(1, 2), random.randint(1, 4)), weights=weights)
            layout, effects, _ = parts_for(school, problem)
            assert "1A" in layout.full
            strict += "1B" in layout.never_idle
            chains = Chains(layout, effects, ample())
            chains.prove(ample(), drafts=3000)
            for optimum in engine.adjust(problem, ample()).outcomes:
                assert chains.bound <= optimum.cost <= (chains.best or optimum).cost, problem
                proven += chains.is_settled
    assert proven > 2 * len(SEEDS) and strict > len(SEEDS)
