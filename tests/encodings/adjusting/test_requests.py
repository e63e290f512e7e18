"""The exact meaning of each request on the base week."""

import pytest
from msgspec.structs import replace

from rooster_school import rules
from rooster_school.adjustment.problem import Standing
from rooster_school.adjustment.requests import Block, Change, Fix, Move, Room
from rooster_school.rules import Group, Quota
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, best, changes, solved

# 1A's one free period is 2.2.
FULL = sketch("maths1 1.1 1A Ann R1\nart 1.2 1A Bob R1\nmaths2 2.1 1A Ann R1", days=(2, 2), extra=("R2",))
FULL = replace(FULL, courses=tuple(replace(course, series=course.subject) for course in FULL.courses))


def adjusted(*requests, school=FULL, **options):
    return changes(school, best(school, *requests, **options))


def is_refused(*requests, school=FULL, **options):
    return solved(school, *requests, **options).status == "infeasible"


@pytest.mark.parametrize("target", [{"who": "Ann"}, {"who": "1A"}, {"lesson": "maths1"}, {"course": "maths"}])
def test_a_block_empties_its_periods(target):
    assert adjusted(Block(**target, day=1, periods=(1,))) == {"maths1": "2.2"}


def test_a_block_of_a_free_period_or_of_another_lesson_changes_nothing():
    assert adjusted(Block(who="Bob", day=1, periods=(1,)), Block(lesson="maths2", day=1)) == {}


def test_a_block_without_periods_is_the_whole_day_and_without_a_day_every_day():
    assert adjusted(Block(who="Bob", day=1)) == {"art": "2.2"}
    found = adjusted(Block(course="maths", periods=(1,)))
    assert {found["maths1"], found["maths2"]} == {"1.2", "2.2"}


def test_a_block_hits_the_second_half_of_a_double():
    school = sketch("gym 1.1x2 1A Ann", days=(4,))
    assert adjusted(Block(who="Ann", day=1, periods=(2,)), school=school) == {"gym": "1.3"}


def test_a_blocked_room_costs_a_room_and_no_move():
    assert adjusted(Block(who="R1", day=1, periods=(2,))) == {"art": "1.2 R2"}


def test_a_move_is_granted_and_others_make_way():
    assert adjusted(Move("art", 2, 2)) == {"art": "2.2"}
    assert adjusted(Move("art", 1, 1), Fix(who="1A", day=2)) == {"art": "1.1", "maths1": "1.2"}
    assert adjusted(Move("art", 1, 2)) == {}


@pytest.mark.parametrize("target", [{"lesson": "maths1"}, {"course": "maths"}, {"who": "Ann", "day": 1}])
def test_a_fix_keeps_its_lessons_in_place(target):
    assert is_refused(Fix(**target), Move("art", 1, 1))


def test_a_fixed_day_keeps_its_free_periods_free_and_a_fixed_lesson_does_not():
    assert is_refused(Fix(who="1A", day=2), Move("art", 2, 2))
    assert adjusted(Fix(who="Ann", day=2), Fix(lesson="maths2"), Move("art", 2, 2)) == {"art": "2.2"}


def test_a_fixed_day_of_a_room_lets_nothing_in_or_out_and_leaves_its_other_days_open():
    school = sketch("maths 1.1 1A Ann R1\nart 1.2 1B Bob R2", days=(2, 2))
    fixed = Fix(who="R1", day=1)
    assert is_refused(fixed, Room("art", "R1"), Fix(lesson="art"), school=school)
    assert is_refused(fixed, Move("maths", 2, 1), school=school)
    assert adjusted(fixed, Room("art", "R1"), Move("art", 2, 1), school=school) == {"art": "2.1 R1"}


def test_a_change_makes_that_day_different_at_the_least_cost():
    outcome = best(FULL, Change(who="1A", day=1))
    assert outcome.cost == 1 and list(changes(FULL, outcome).values()) == ["2.2"]
    assert adjusted(Change(lesson="maths2")) == {"maths2": "2.2"}
    assert is_refused(Change(who="1A", day=1), Fix(who="1A", day=1))


def test_two_lessons_that_look_alike_trading_places_is_no_change():
    school = sketch("maths1 1.1 1A Ann\nmaths2 1.2 1A Ann", days=(2,))
    assert is_refused(Change(who="1A", day=1), school=school)


def test_a_room_is_granted_and_its_holder_makes_way():
    school = sketch("maths 1.1 1A Ann R1\nart 1.1 1B Bob R2")
    assert adjusted(Room("maths", "R2"), school=school) == {"maths": "1.1 R2", "art": "1.1 R1"}


def test_a_standing_rule_binds_but_not_against_where_a_lesson_stands():
    assert adjusted(standing=(Standing("s", Block(who="Ann", day=1)),)) == {}
    answer = solved(FULL, Move("art", 2, 2), standing=(Standing("s", Block(who="Bob", day=2)),))
    assert [cause.rule for cause in answer.conflict.causes] == [None, "s"]


def spread(required):
    group, quotas = Group("maths", ("maths1", "maths2")), (Quota((0, 1), 0, 1), Quota((2, 3), 0, 1))
    rule = rules.Spread(id="spread", groups=(group,), quotas=quotas, required=required)
    return replace(FULL, rules=(*FULL.rules, rule))


def test_a_required_rule_binds_and_a_wish_is_reported_broken_or_mended():
    assert adjusted(Move("maths1", 2, 2), school=spread(True)) == {"maths1": "2.2", "maths2": "1.1"}
    school = spread(False)
    outcome = best(school, Move("maths1", 2, 2))
    assert [wish.rule for wish in outcome.broken] == ["spread"] and outcome.mended == ()
    worse = replace(school, lessons=tuple((school.lesson | {x.id: x for x in outcome.changes}).values()))
    assert [wish.rule for wish in best(worse, Move("maths1", 1, 1)).mended] == ["spread"]


def test_on_a_date_a_required_limit_is_only_a_wish():
    school = sketch(
        "maths 1.1 1A Ann\nart 1.2 1A Bob", days=(2,), rules=(rules.EndsDay(id="last", courses=("art",)),)
    )
    assert is_refused(Move("art", 1, 1), school=school)
    assert [wish.rule for wish in best(school, Move("art", 1, 1), days=MONDAY).broken] == ["last"]


def test_a_lesson_that_is_asked_back_into_its_usual_room_changes_room():
    school = sketch("a 1.1 1A Ann R1\nb 1.2 1B Bob R2", days=(2,))
    elsewhere = best(school, Room("a", "R2"), days=MONDAY).changes
    back = best(school, Room("a", "R1"), days=MONDAY, published=elsewhere, weights={"room_changed": 7})
    assert (back.changes, back.cost) == ((school.lesson["a"],), 7)
