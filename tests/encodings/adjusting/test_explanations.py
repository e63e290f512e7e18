"""A reason for every no, in the school's words."""

import time

from rooster_encodings.adjusting.maxsat.anytime import exists
from rooster_encodings.adjusting.maxsat.loaded_formula import LoadedFormula
from rooster_encodings.adjusting.model.dated import DatedFormula
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.deadline import Deadline
from rooster_encodings.engine import Engine
from rooster_school import rules
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.requests import Absent, Block, Fix, Hold, Move, Room
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, ample, posed, solved

DAY = "maths 1.1 1A Ann\nart 1.2 1A Bob\ngym 1.3 1A Cas\ndutch 1.1 1B Bob"
OFF = rules.Unavailable(id="off", resources=("Ann",), slots=(3,))
SCHOOL = sketch(DAY, days=(4,), rules=(OFF,))


def conflict_of(*requests, school=SCHOOL, **options):
    answer = solved(school, *requests, **options)
    assert answer.status == "infeasible" and answer.conflict.minimal and not answer.outcomes
    return answer.conflict


def causes(conflict):
    return [(cause.rule or cause.request, cause.text) for cause in conflict.causes]


def test_a_request_against_a_rule_names_both_and_no_bystander():
    conflict = conflict_of(Fix(lesson="dutch"), Move("maths", 1, 4), Block(who="Cas", day=1, periods=(1,)))
    assert causes(conflict) == [
        (1, "maths of 1A must start on Monday period 4."),
        ("off", "Ann must be free on Monday period 4."),
    ]
    assert conflict.give_up == (1,)


def test_two_requests_that_clash():
    assert causes(conflict_of(Fix(lesson="art"), Move("gym", 1, 2))) == [
        (0, "art of 1A is fixed."),
        (1, "gym of 1A must start on Monday period 2."),
        ("no-clash", "1A can have only one lesson at a time."),
    ]


def test_too_few_periods_is_said_in_numbers_however_large_the_week():
    lines = (f"lesson{d}{p} {d}.{p} 2B Teacher{'ABCDEF'[p - 1]}x" for d in range(1, 6) for p in range(1, 7))
    school = sketch("\n".join(lines), days=(7,) * 5)
    conflict = conflict_of(Block(who="2B", periods=(7,)), Block(who="2B", day=1, periods=(1,)), school=school)
    assert all(words in conflict.summary for words in ("2B", "30 lessons", "29 periods"))
    assert len(conflict.give_up) == 1


def test_two_separate_conflicts_name_one_and_give_up_a_request_of_each():
    conflict = conflict_of(Move("maths", 1, 4), Fix(lesson="dutch"), Block(lesson="gym"))
    assert len([cause for cause in conflict.causes if cause.request is not None]) == 1
    assert conflict.give_up == (0, 2)


def test_the_policy_is_named_by_its_fields():
    conflict = conflict_of(Absent("Bob"), days=MONDAY, max_idle=0, frozen=("1A",))
    assert {cause.rule for cause in conflict.causes} == {None, "policy.max_idle", "policy.frozen"}


def test_a_lesson_cannot_be_held_without_a_teacher():
    assert causes(conflict_of(Absent("Cas"), Hold("gym"), days=MONDAY))[:2] == [
        (0, "Cas is absent."),
        (1, "gym of 1A must be held."),
    ]


def test_a_conflict_cut_short_is_never_called_minimal():
    problem = posed(Move("maths", 1, 4), Fix(lesson="dutch"), Block(who="Cas", day=1, periods=(1,)))
    seen = set()
    for allowed in range(200):
        looks = iter(range(allowed))
        deadline = Deadline(time.monotonic() + 60, lambda looks=looks: next(looks, None) is None)
        conflict = Engine(SCHOOL).adjust(problem, deadline).conflict
        if conflict is not None:
            seen.add(conflict.minimal)
            assert 0 in [cause.request for cause in conflict.causes]
            if conflict.minimal:
                assert len(conflict.causes) == 2
                break
    assert seen == {False, True}


def test_a_lesson_that_is_asked_to_keep_its_room_while_it_moves_is_no_cause():
    school = sketch("a 1.1 1A Ann R1\nb 1.2 1B Bob R2", days=(3,))
    possible = Absent("1A", (1,)), Room("a", "R1")
    conflict = solved(school, *possible, Absent("Bob"), Hold("b"), days=MONDAY).conflict
    assert [cause.request for cause in conflict.causes if cause.request is not None] == [2, 3]
    assert conflict.give_up == (3,)


def test_a_lesson_that_has_begun_keeps_its_room_while_core_periods_are_filled_from_another_day():
    """The solver's search for a first answer is asked directly: a small school is settled before its turn."""
    school = sketch("a 1.1 1A Ann R1\nb 2.2 1A Bob R2\nc 2.3 1A Cas R3", days=(3, 3))
    problem = posed(Absent("R3"), days=(1, 2), across_days=True, core_periods=(2,), begun=1)
    index, deadline = SchoolIndex(school, Judge(school).baseline.active_rules), ample()
    loaded = LoadedFormula(DatedFormula(index, problem.days, across_days=True))
    with loaded.query(RequestEffects(index, problem), deadline.stats) as query:
        assert exists(loaded, query, deadline)
