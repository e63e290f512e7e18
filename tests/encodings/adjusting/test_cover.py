"""Substitutes, moves and lost lessons are chosen together."""

import pytest

from rooster_school.adjustment.policy import DEFAULT_WEIGHTS
from rooster_school.adjustment.problem import Away
from rooster_school.adjustment.requests import Absent, Cover, Drop, Move
from rooster_school.model import Resource
from rooster_school.rules import Unavailable
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, best, changes, counts, repaired, solved

COVER = {"cover": True, "weights": DEFAULT_WEIGHTS}
# Bob and Cas are both in the building, and free, in period 2.
DAY = "maths 1.2 1A Ann\nart1 1.1 1B Bob\nart2 1.3 1B Bob\ngym1 1.1 1C Cas\ngym2 1.3 1C Cas"
SCHOOL = sketch(DAY, days=(3,))
BY_BOB, BY_CAS = ({"maths": f"1.2 by {who} without Ann"} for who in ("Bob", "Cas"))


def test_cover_is_off_unless_the_policy_asks():
    assert repaired(SCHOOL, Absent("Ann"), weights=DEFAULT_WEIGHTS) == {"maths": "cancelled"}


def test_the_best_ranked_teacher_covers():
    school = sketch(DAY, days=(3,), extra=(Resource("Cas", "teacher", subjects=("maths",)),))
    outcome = best(school, Absent("Ann"), days=MONDAY, tally={"Cas": 9}, **COVER)
    assert changes(school, outcome) == BY_CAS and counts(outcome) == {"covered": 1, "cover_rank": 7}


def test_among_equals_it_is_whoever_has_covered_least():
    assert repaired(SCHOOL, Absent("Ann"), tally={"Bob": 2, "Cas": 1}, **COVER) == BY_CAS
    assert repaired(SCHOOL, Absent("Ann"), tally={"Cas": 1}, **COVER) == BY_BOB


def test_a_teacher_who_is_away_is_never_asked_even_in_a_free_period():
    found = repaired(SCHOOL, Absent("Ann"), Absent("Bob", (2,)), never_ask=("Cas",), **COVER)
    assert found == {"maths": "cancelled"}
    by_hand = solved(SCHOOL, Absent("Ann"), Absent("Bob", (2,)), Cover("maths", "Bob"), days=MONDAY)
    assert by_hand.status == "infeasible"


def test_nobody_covers_two_lessons_at_once():
    school = sketch("maths 1.2 1A Ann\ndutch 1.2 1C Cas\nart1 1.1 1B Bob\nart2 1.3 1B Bob", days=(3,))
    outcome = best(school, Absent("Ann"), Absent("Cas"), days=MONDAY, **COVER)
    assert (outcome.counts["covered"], outcome.counts["dropped"]) == (1, 1)


def test_a_meeting_and_the_lesson_of_an_absent_class_need_no_cover():
    school = sketch(f"{DAY}\nmeeting 1.1 Ann", days=(3,))
    outcome = best(school, Absent("Ann"), Absent("1A"), days=MONDAY, never_alone=True, **COVER)
    assert changes(school, outcome) == {"maths": "cancelled", "meeting": "cancelled"}
    assert (outcome.cost, outcome.alone) == (0, ())


def test_a_teacher_is_freed_by_an_absent_class():
    school = sketch(f"{DAY}\ntrip 1.2 1D Dee", days=(3,))
    found = repaired(school, Absent("Ann"), Absent("1D"), **COVER)
    assert found == {"maths": "1.2 by Dee without Ann", "trip": "cancelled"}


def test_a_lesson_moves_to_free_its_teacher_for_cover():
    school = sketch("maths 1.2 1A Ann\nart 1.2 1B Bob", days=(3,))
    found = repaired(school, Absent("Ann"), keep_hours=True, cover=True, weights={"moved": 1, "dropped": 2})
    assert found == {"maths": "1.2 by Bob without Ann", "art": "1.3"}


@pytest.mark.parametrize("cap", [0, 1, 2])
def test_the_daily_cap(cap):
    school = sketch("maths1 1.2 1A Ann\nmaths2 1.3 1C Ann\nart1 1.1 1B Bob\nart2 1.4 1B Bob", days=(4,))
    assert best(school, Absent("Ann"), days=MONDAY, cover_cap=cap, **COVER).counts["covered"] == cap


def test_a_choice_by_hand_overrides_the_policy():
    found = repaired(SCHOOL, Absent("Ann"), Cover("maths", "Cas"), never_ask=("Cas",), cover_cap=0)
    assert found == BY_CAS


def test_a_substitute_who_falls_ill_is_replaced():
    published = best(SCHOOL, Absent("Ann"), Cover("maths", "Cas"), days=MONDAY).changes
    record = {"published": published, "away": (Away("Ann", 1),), "weights": DEFAULT_WEIGHTS}
    assert repaired(SCHOOL, **record) == {}
    assert repaired(SCHOOL, Absent("Cas", (2,)), **record) == BY_BOB


def test_never_alone_outranks_every_weight_and_lists_what_cannot_be_covered():
    dear = {"never_alone": True, "weights": {"covered": 1000}}
    assert repaired(SCHOOL, Absent("Ann"), never_ask=("Bob",), **dear) == BY_CAS
    outcome = best(SCHOOL, Absent("Ann"), days=MONDAY, never_ask=("Bob", "Cas"), **dear)
    assert outcome.alone == ("Nobody can cover maths of 1A on Monday period 2.",)


def test_the_reason_for_an_absence_is_in_no_answer():
    ill = Absent("Ann", reason="migraine")
    for requests in ((ill,), (ill, Cover("maths", "Ann"))):
        assert "migraine" not in repr(solved(SCHOOL, *requests, days=MONDAY, never_alone=True))


def test_cover_in_an_unwished_period_does_not_excuse_an_own_lesson_there():
    wish = Unavailable(id="break", required=False, resources=("Bob",), slots=(1,))
    school = sketch(DAY, days=(3,), rules=(wish,))
    published = best(school, Absent("Ann"), Cover("maths", "Bob"), days=MONDAY).changes
    record = {"published": published, "away": (Away("Ann", 1),), "weights": {"moved": 1, "wishes": 5}}
    for options in ({}, {"max_idle": 3}):  # by chains, and by the solver
        assert best(school, Drop("maths"), Move("art2", 1, 2), days=MONDAY, **record, **options).cost == 6


def test_published_cover_may_stay_above_a_lower_cap():
    """Bob is in demand for a third lesson, which must not cost him the two that he has."""
    school = sketch("a 1.2 1A Ann\nb 1.3 1A Ann\nc 1.4 1B Cas\nown 1.1 1C Bob", days=(4,))
    options = {"days": MONDAY, "cover": True, "weights": {"dropped": 9, "covered": 1}}
    published = best(school, Absent("Ann"), never_ask=("Cas",), cover_cap=2, **options).changes
    record = {"published": published, "away": (Away("Ann", 1),)}
    outcome = best(school, Absent("Cas"), cover_cap=1, **record, **options)
    assert (changes(school, outcome), outcome.cost) == ({"c": "cancelled"}, 9)
