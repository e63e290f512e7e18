"""What an absence does to a day."""

import pytest
from msgspec.structs import replace

from rooster_school import rules
from rooster_school.adjustment.problem import Away
from rooster_school.adjustment.requests import Absent, Block, Drop, Hold, Move
from rooster_school.model import Resource
from rooster_school.rules import Group, Quota
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, best, changes, counts, repaired, solved

# If Bob is away, 1A has a hole, and moving gym up is the one way to close it.
HOLE = "maths 1.1 1A Ann\nart 1.2 1A Bob\ngym 1.3 1A Cas\ndutch 1.2 1B Ann"


def test_a_hole_is_closed_with_the_fewest_moves():
    school = sketch(HOLE, days=(3,))
    outcome = best(school, Absent("Bob"), days=MONDAY)
    assert changes(school, outcome) == {"art": "cancelled", "gym": "1.2"}
    assert (outcome.cost, counts(outcome)) == (1, {"moved": 1})
    assert [(x.who, x.before, x.unrepaired, x.after) for x in outcome.idle] == [("1A", 0, 1, 0)]


def test_asking_for_nothing_changes_nothing_even_where_the_base_could_be_better():
    school = sketch("maths 1.1 1A Ann\nart 1.4 1A Bob")
    for options in ({}, {"days": MONDAY}, {"days": MONDAY, "weights": {}, "drop": True, "cover": True}):
        outcome = best(school, **options)
        assert (outcome.changes, outcome.cost) == ((), 0)


def test_only_idle_periods_beyond_the_base_count_and_unavailable_ones_never():
    school = sketch("maths 1.1 1A Ann\nart 1.3 1A Bob\ngym 1.4 1A Cas")
    assert counts(best(school, Absent("Bob"), days=MONDAY, frozen=("1A",))) == {"class_idle": 1}
    lunch = rules.Unavailable(id="lunch", resources=("1A",), slots=(2,))
    assert counts(best(replace(school, rules=(lunch,)), Absent("Bob"), days=MONDAY, frozen=("1A",))) == {}


def test_a_co_taught_lesson_goes_on_and_the_absent_teacher_no_longer_constrains_it():
    off = rules.Unavailable(id="off", resources=("Dee",), slots=(1,))
    school = sketch(HOLE.replace("1A Cas", "1A Cas Dee"), days=(3,), rules=(off,))
    assert repaired(school, Absent("Bob"), Absent("Dee")) == {"art": "cancelled", "gym": "1.2 without Dee"}
    assert repaired(school, Absent("Cas"), Absent("Dee")) == {"gym": "cancelled"}


def test_a_lesson_is_cancelled_only_when_all_who_attend_are_absent():
    school = sketch(
        "choir 1.1 1A 1B Ann\nlatin 1.2 s1 s2 Bob", extra=(Resource("s2", "student", member_of=("1B",)),)
    )
    assert repaired(school, Absent("1A"), Absent("s1")) == {
        "choir": "1.1 without 1A",
        "latin": "1.2 without s1",
    }
    assert repaired(school, Absent("1B"), Absent("s1")) == {"choir": "1.1 without 1B", "latin": "cancelled"}


def test_linked_lessons_move_as_one_each_counts_and_the_rest_go_on_without_a_cancelled_one():
    link = rules.Linked(id="link", groups=(Group("g", ("gym", "dance")),))
    school = sketch(f"{HOLE}\ndance 1.3 1C Dee\nmusic 1.2 1D Eva", days=(3,), rules=(link,))
    outcome = best(school, Absent("Bob"), days=MONDAY, frozen=("Ann",))
    assert (
        changes(school, outcome) == {"art": "cancelled", "gym": "1.2", "dance": "1.2"} and outcome.cost == 2
    )
    assert repaired(school, Absent("Bob"), Absent("Dee")) == {
        "art": "cancelled",
        "dance": "cancelled",
        "gym": "1.2",
    }


def test_a_double_stays_whole_and_in_one_room():
    school = sketch(
        "maths 1.1 1A Ann\nart 1.2 1A Bob\ngym 1.3x2 1A Cas R1\ndutch 1.2 1B Dee !R1\nmusic 1.3 1C Eva !R2",
        days=(4,),
        extra=("R3",),
    )
    assert repaired(school, Absent("Bob"), frozen=("Ann", "Dee", "Eva")) == {
        "art": "cancelled",
        "gym": "1.2 R3",
    }


def test_a_cancelled_lesson_frees_its_room_and_a_taken_room_can_leave_a_hole():
    school = sketch("maths 1.1 1A Ann\nart 1.2 1A Bob\ngym 1.3 1A Cas !R1\ndance 1.2 1B Dee !R1", days=(3,))
    assert repaired(school, Absent("Bob"), frozen=("Ann", "1B")) == {"art": "cancelled"}
    assert repaired(school, Absent("Bob"), Absent("Dee"), frozen=("Ann",))["gym"] == "1.2"


def test_a_closed_room_sends_its_lesson_elsewhere_then_later_and_only_then_home():
    assert repaired(sketch("art 1.1 1A Bob R1", extra=("R2",)), Absent("R1")) == {"art": "1.1 R2"}
    school = sketch("art 1.1 1A Bob !R1", days=(2,), extra=("R2",))
    assert repaired(school, Absent("R1", (1,))) == {"art": "1.2"}
    assert repaired(school, Absent("R1")) == {"art": "cancelled"}


def test_rooms_change_around_periods_that_overlap_on_the_clock():
    lessons = "art 1.1 1A Bob R1\nmaths 1.2 1B Ann R2\nmusic 1.3 1C Cas R3"
    clock = rules.Exclusive(id="clock", resources=("R1", "R2", "R3"), windows=((0, 1),))
    assert repaired(sketch(lessons, days=(3,), rules=[clock]), Absent("R1")) == {"art": "1.1 R3"}
    lab = rules.AllowedResources(id="lab", courses=("art",), role="room", resources=("R1", "R2"))
    school = sketch(lessons, days=(3,), rules=[clock, lab])
    assert repaired(school, Absent("R1")) == {"art": "1.1 R2", "maths": "1.2 R3"}


def test_a_room_that_is_already_used_in_overlapping_periods_takes_no_other_lesson():
    lessons = "art 1.3 1A Bob R1\nmaths 1.1 1B Ann R2\nmusic 1.2 1C Cas R2"
    clock = rules.Exclusive(id="clock", resources=("R1", "R2"), windows=((0, 1),))
    assert repaired(sketch(lessons, days=(3,), rules=[clock]), Absent("R1")) == {"art": "cancelled"}


def test_an_absence_in_a_period_that_the_day_lacks_excuses_nothing():
    school = sketch("maths 1.1 1A Ann", days=(2, 3))
    requests = Absent("Ann", (3,)), Move("maths", 1, 2)
    assert best(school, *requests, days=MONDAY).counts["late_finish"] == 2  # of Ann, and of 1A


def test_with_a_part_day_absence_a_lesson_moves_if_losing_it_costs_more():
    school = sketch("maths 1.1 1A Ann\nart 1.2 1A Bob", days=(3,))
    late = Absent("Ann", (1, 2))
    assert repaired(school, late, weights={"moved": 1, "dropped": 2}) == {"maths": "1.3"}
    assert repaired(school, late, weights={"moved": 3, "dropped": 2}) == {"maths": "cancelled"}
    assert repaired(school, late, Hold("maths")) == {"maths": "1.3"}


def test_a_drop_strikes_out_one_lesson_and_the_day_closes_up():
    school = sketch(HOLE, days=(3,))
    assert repaired(school, Drop("art")) == {"art": "dropped", "gym": "1.2"}


def test_a_second_absence_builds_on_what_is_published():
    school = sketch(HOLE, days=(3,))
    record = {"published": best(school, Absent("Bob"), days=MONDAY).changes, "away": (Away("Bob", 1),)}
    assert repaired(school, **record) == {}
    assert repaired(school, Absent("Ann"), **record) == {"maths": "cancelled", "dutch": "cancelled"}


def test_someone_who_comes_back_gets_their_lesson_back():
    school = sketch(HOLE, days=(3,))
    published = best(school, Absent("Bob"), days=MONDAY).changes
    found = repaired(school, published=published)
    assert found in ({"art": "1.3"}, {"art": "1.2", "gym": "1.3"})


def test_periods_that_have_begun_never_change():
    school = sketch(HOLE, days=(3,))
    assert repaired(school, Absent("Bob"), begun=1) == {"art": "cancelled", "gym": "1.2"}
    assert repaired(school, Absent("Bob"), begun=2) == {}


WEEK = "maths1 1.1 1A Ann\nart 1.2 1A Bob\ngym 1.3 1A Cas\nmaths2 2.1 1A Ann\ndutch 2.2 1A Dee"
STUCK = {"days": (1, 2), "frozen": ("Cas",)}
MONDAYS = rules.AllowedTimes(id="first", courses=("maths1",), slots=(0,))


def test_between_days_a_lesson_fills_a_hole_that_the_day_alone_cannot():
    school = sketch(WEEK, days=(3, 3), rules=(MONDAYS,))
    assert best(school, Absent("Bob"), **STUCK).cost == 3
    outcome = best(school, Absent("Bob"), across_days=True, **STUCK)
    assert outcome.cost == 1 and changes(school, outcome) in (
        {"art": "cancelled", x: "1.2"} for x in ("maths2", "dutch")
    )


def test_between_days_required_spread_is_respected():
    quotas = (Quota((0, 1, 2), 0, 1), Quota((3, 4, 5), 0, 1))
    spread = rules.Spread(id="spread", groups=(Group("maths", ("maths1", "maths2")),), quotas=quotas)
    school = sketch(WEEK, days=(3, 3), rules=(MONDAYS, spread))
    assert best(school, Absent("Bob"), across_days=True, days=(1, 2), frozen=("Cas", "Dee")).cost == 3


def test_the_hard_forms_can_be_infeasible_day_by_day_and_feasible_between_days():
    school = sketch(WEEK, days=(3, 3), rules=(MONDAYS,))
    for limit in ({"max_idle": 0}, {"core_periods": (1,), "max_idle": {"1A": 0}}):
        assert solved(school, Absent("Bob"), **STUCK, **limit).status == "infeasible"
        assert best(school, Absent("Bob"), across_days=True, **STUCK, **limit).cost == 1


@pytest.mark.parametrize("options", [{}, {"max_idle": 9}], ids=["plain", "with a limit"])
def test_two_singles_part_once_the_double_that_links_them_is_cancelled(options):
    links = [Group(single, ("sport", single)) for single in ("art", "music")]
    lines = "sport 1.1x2 1A Ann\nart 1.1 1B Bob\nmusic 1.2 1C Cas"
    school = sketch(lines, days=(4,), rules=(rules.Linked(id="links", groups=tuple(links)),))
    found = repaired(school, Absent("Ann"), Block(who="Bob", day=1, periods=(1, 2, 3)), **options)
    assert found == {"sport": "cancelled", "art": "1.4"}
    found = repaired(school, Block(who="Bob", day=1, periods=(1, 2)), **options)
    assert found == {"sport": "1.3", "art": "1.3", "music": "1.4"}


def test_a_cancelled_lesson_does_not_come_back_once_its_partner_is_on_another_day():
    link = rules.Linked(id="link", groups=(Group("both", ("sport", "art")),))
    school = sketch("sport 1.1 1A Ann\nart 1.1 1B Bob", days=(2, 2), rules=(link,))
    sport, art = school.lessons
    assert repaired(school, published=(replace(sport, cancelled=True),)) == {"sport": "1.1"}
    assert repaired(school, published=(replace(sport, cancelled=True), replace(art, slot=2))) == {}
