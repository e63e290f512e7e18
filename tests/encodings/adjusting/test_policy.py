"""Each term and option of a policy decides a case."""

import pytest
from msgspec.structs import replace

from rooster_school import rules
from rooster_school.adjustment.policy import DEFAULT, DEFAULT_WEIGHTS, Policy
from rooster_school.adjustment.requests import Absent, Block, Fix
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, best, counts, repaired, solved

DAY = "maths 1.1 1A Ann\nart 1.2 1A Bob\ngym 1.3 1A Cas"
CANCELLED = {"art": "cancelled"}


def test_weights_replace_the_whole_table():
    policy = Policy(weights={"moved": 1}).over(DEFAULT)
    assert (policy.weight("class_idle"), policy.keep_hours) == (0, True)
    assert repaired(sketch(DAY), Absent("Bob"), weights={"moved": 1}) == CANCELLED


def test_at_weight_zero_nothing_moves_or_changes_room_without_a_gain():
    school = sketch(f"{DAY} R1\ndutch 1.1 1B Dee R2\nmusic 1.2 1B Eva R3")
    assert len(repaired(school, Absent("Bob"), weights={"class_idle": 1})) == 2


def test_keep_hours_asks_nobody_in_early():
    school = sketch(DAY)
    assert repaired(school, Absent("Bob"), keep_hours=True, frozen=("Ann",)) == CANCELLED
    assert repaired(school, Absent("Bob"), keep_hours=False, frozen=("Ann",)) == CANCELLED | {"gym": "1.2"}


def test_keep_hours_keeps_a_day_off():
    school = sketch("maths 1.1 1A Ann\nart 2.1 1A Bob", days=(2, 2))
    assert best(school, Block(who="Ann", day=1)).cost == 1
    answer = solved(school, Block(who="Ann", day=1), keep_hours=True)
    assert [cause.rule for cause in answer.conflict.causes] == [None, "policy.keep_hours"]


def test_the_default_policy_would_rather_start_a_class_late_than_keep_it_late():
    found = repaired(sketch(DAY), Absent("Bob"), weights=DEFAULT_WEIGHTS, keep_hours=True)
    assert found == CANCELLED | {"maths": "1.2"}


@pytest.mark.parametrize(
    ("term", "also"),
    [
        ("teacher_idle", "dutch 1.4 1B Cas"),
        ("student_idle", "dutch 1.4 1B s1 Dee"),
        ("room_changed", "dutch 1.2 1B Dee R1"),
        ("wishes", ""),
    ],
)
def test_a_term_outweighs_closing_a_hole_or_does_not(term, also):
    wish = rules.Unavailable(id="wish", resources=("Cas",), slots=(1,), required=False)
    school = sketch(f"{DAY} s1 R1\n{also}", days=(4,), rules=(wish,) * (not also), extra=("R2", "1B"))
    options = {"days": MONDAY, "frozen": ("Ann", "1B")}
    assert counts(best(school, Absent("Bob"), weights={"class_idle": 3, term: 2}, **options)) == {
        "moved": 1,
        term: 1,
    }
    assert counts(best(school, Absent("Bob"), weights={"class_idle": 3, term: 4}, **options)) == {
        "class_idle": 1
    }


def test_a_later_finish_counts_for_the_class_and_the_teacher():
    outcome = best(sketch("maths 1.1 1A Ann"), Block(who="Ann", periods=(1, 2)), weights={"late_finish": 1})
    assert counts(outcome) == {"moved": 1, "late_finish": 4}


def test_max_idle_is_hard_for_every_class_or_for_those_named():
    school = sketch(DAY)
    assert len(repaired(school, Absent("Bob"), weights={"moved": 1}, max_idle=0)) == 2
    assert repaired(school, Absent("Bob"), weights={"moved": 1}, max_idle={"1A": 1}) == CANCELLED
    assert solved(school, Absent("Bob"), days=MONDAY, max_idle=0, frozen=("1A",)).status == "infeasible"


def test_core_periods_are_filled():
    assert repaired(sketch(DAY), Absent("Ann"), core_periods=(1, 2)) == {"maths": "cancelled", "gym": "1.1"}


def test_a_frozen_class_is_exempt_from_core_periods():
    assert repaired(sketch(DAY), Absent("Ann"), core_periods=(1, 2), frozen=("1A",)) == {"maths": "cancelled"}


def test_a_named_group_can_be_frozen():
    school = replace(sketch(DAY), groups={"seniors": ("1A",)})
    assert repaired(school, Absent("Bob"), frozen=("seniors",)) == CANCELLED


def test_a_lesson_is_dropped_only_if_allowed_and_worth_it():
    school = sketch("maths 1.1 1A Ann\nart 1.2x2 1A Bob\ngym 1.4x2 1A Cas")
    options = {"keep_hours": True, "weights": {"class_idle": 3, "moved": 9, "dropped": 5}}
    assert repaired(school, Absent("Bob"), **options) == CANCELLED
    assert sorted(repaired(school, Absent("Bob"), drop=True, **options).values()) == ["cancelled", "dropped"]
    assert repaired(school, Absent("Bob"), Fix(who="1A", day=1), drop=True, **options) == CANCELLED
    options["weights"]["dropped"] = 7
    assert repaired(school, Absent("Bob"), drop=True, **options) == CANCELLED
