"""No repair, change of room or cover sends anyone between sites without time to travel."""

import os
from random import Random

import pytest
from msgspec.structs import replace

from rooster_encodings.engine import Engine
from rooster_school.adjustment.requests import Absent, Move, Room
from rooster_school.rules import AllowedResources
from tests.support.oracle import Oracle
from tests.support.solving import MONDAY, ample, best, changes, repaired, solved
from tests.support.tiny_problems import later, on_two_sites, tiny_problem, tiny_school
from tests.support.two_sites import two_sites

SEEDS = range(int(os.environ.get("ROOSTER_SEEDS", "40")))
ANN = "maths 1.1 1A Ann R1\nart 1.3 1B Ann R2"


def only(course, *rooms):
    return AllowedResources(id=f"rooms of {course}", courses=(course,), role="room", resources=rooms)


@pytest.mark.parametrize("days", [MONDAY, None])
def test_a_lesson_that_moves_next_to_another_comes_to_its_site(days):
    school = two_sites(ANN, rules=[only("maths", "R1"), only("art", "R2", "R3")])
    assert changes(school, best(school, Move("art", 1, 2), days=days)) == {"art": "1.2 R3"}


@pytest.mark.parametrize("days", [MONDAY, None])
def test_where_no_room_helps_the_reason_is_the_time_to_travel(days):
    school = two_sites(ANN, days=(3,), rules=[only("maths", "R1"), only("art", "R2")])
    conflict = solved(school, Move("art", 1, 2), days=days).conflict
    assert "Ann must have 1 period to travel between sites." in [cause.text for cause in conflict.causes]


def test_a_closed_room_sends_a_lesson_to_the_other_site_only_with_time_to_get_there():
    lessons = "maths 1.1 1A Ann R1\nart 1.2 1B Ann R3"
    near, far = (
        two_sites(lessons, rules=[only("maths", "R1"), only("art", "R3", "R2", *r)]) for r in (["R1"], [])
    )
    assert repaired(near, Absent("R3")) == {"art": "1.2 R1"}
    assert repaired(far, Absent("R3"), weights={"moved": 1, "teacher_idle": 1, "late_finish": 1}) == {
        "art": "1.3 R2"
    }


def test_a_room_that_is_asked_for_takes_the_neighbouring_lesson_along():
    school = two_sites("maths 1.1 1A Ann R1\nart 1.2 1B Ann R1", rules=[only("maths", "R1", "R4")])
    assert repaired(school, Room("art", "R2")) == {"art": "1.2 R2", "maths": "1.1 R4"}


def test_cover_goes_to_whoever_can_get_there():
    lessons = "maths 1.2 1A Ann R1\nmaths2 1.1 1B Bob R2\nmusic 1.1 1C Cas R3"
    school = two_sites(lessons, rules=[only("maths", "R1"), only("maths2", "R2")])
    weights = {"moved": 90, "dropped": 50, "cover_rank": 1}
    assert repaired(school, Absent("Ann"), cover=True, weights=weights) == {"maths": "1.2 by Cas without Ann"}
    alone = repaired(school, Absent("Ann"), cover=True, weights=weights, never_ask=("Cas",))
    assert alone == {"maths": "cancelled"}


@pytest.mark.parametrize("mode", ["base", "day", "across"])
def test_optima_on_two_sites_are_those_of_brute_force(mode):
    for seed in SEEDS:
        random = Random(f"{mode} {seed}")
        school = on_two_sites(random, tiny_school(random))
        engine, problem = Engine(school), tiny_problem(random, school, mode)
        for _ in range(1 if mode == "base" else 3):
            answer, oracle = engine.adjust(problem, ample()), Oracle(school, problem)
            assert answer.status == ("optimal" if oracle.is_feasible() else "infeasible"), (seed, answer)
            if not answer.outcomes:
                break
            changed = answer.outcomes[0].changes
            timetable = oracle.now | {lesson.id: lesson for lesson in changed}
            assert oracle.is_valid(timetable) and oracle.better_than(timetable) is None, (seed, problem)
            for lesson in changed:
                own_room = replace(lesson, assigned=oracle.now[lesson.id].assigned)
                assert (
                    own_room == lesson
                    or not oracle.is_valid(timetable | {lesson.id: own_room})
                    or problem.policy.weight("wishes")
                ), seed
            problem = later(random, school, problem, changed) if problem.days else problem
