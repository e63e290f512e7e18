import pytest
from msgspec.structs import replace

from rooster_school import rules
from rooster_school.adjustment.by_hand import edit
from rooster_school.adjustment.problem import Away, Standing
from rooster_school.adjustment.requests import Block, Fix, Move, Room, Swap
from rooster_school.errors import InputError, RefusedError
from rooster_school.model import Resource
from rooster_school.rules import Group, Quota
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, best, changes, posed

WEEK = """
maths1 1.1 1A Ann R1
art 1.2x2 1A Bob R1
maths2 2.1 1A Ann R1
dutch 1.4 1B Ann R2
greek 2.2 s1 Cas !R3
latin 2.2 s2 Dee R2
"""
RULES = (
    rules.Spread(
        id="spread", groups=(Group("maths", ("maths1", "maths2")),), quotas=(Quota((0, 1, 2, 3, 4, 5), 0, 1),)
    ),
    rules.Linked(id="cluster", groups=(Group("classics", ("greek", "latin")),)),
    rules.Unavailable(id="off", resources=("Bob",), slots=(11,)),
    rules.RoomSize(id="seats", courses=("maths1",)),
)
SCHOOL = sketch(WEEK, days=(6, 6), rules=RULES, extra=(Resource("R4", "room", size=12),))
SCHOOL = replace(SCHOOL, courses=tuple(replace(course, size=28) for course in SCHOOL.courses))


def edited(*edits, **options):
    return changes(SCHOOL, edit(SCHOOL, posed(**options), edits))


def test_a_move_moves_that_lesson_alone():
    assert edited(Move("maths1", 1, 5)) == {"maths1": "1.5"}


def test_linked_lessons_move_along():
    assert edited(Move("greek", 1, 1), Move("latin", 1, 3)) == {"greek": "1.3", "latin": "1.3"}


def test_a_swap_trades_times_and_a_double_next_to_a_single_leaves_no_hole():
    assert edited(Swap("maths1", "dutch")) == {"maths1": "1.4", "dutch": "1.1"}
    assert edited(Swap("art", "maths1")) == {"maths1": "1.3", "art": "1.1"}


def test_only_the_result_of_several_edits_is_judged():
    assert edited(Move("maths1", 1, 4), Move("dutch", 1, 5)) == {"maths1": "1.4", "dutch": "1.5"}


def test_a_room_changes():
    assert edited(Room("maths1", "R2")) == {"maths1": "1.1 R2"}


@pytest.mark.parametrize(
    ("one", "why"),
    [
        (Move("maths1", 1, 4), "Ann already has dutch of 1B on Monday period 4."),
        (Move("dutch", 2, 2), "R2 already has latin with Dee on Tuesday period 2."),
        (Move("maths1", 1, 3), "1A and R1 already have art of 1A on Monday period 3."),
        (Move("art", 2, 5), "Bob is unavailable on Tuesday period 6."),
        (Move("art", 1, 6), "art of 1A lasts 2 periods, past the end of that day."),
        (Move("art", 2, 6), "art of 1A does not fit in that day."),
        (Room("latin", "R3"), "R3 already has greek with Cas on Tuesday period 2."),
        (Room("maths1", "R4"), "R4 is too small: it seats 12, and maths of 1A has 28 pupils."),
        (Room("greek", "R1"), "The room of greek with Cas cannot be changed: its room is preassigned."),
    ],
)
def test_a_refusal_names_the_other_party(one, why):
    with pytest.raises(RefusedError) as refusal:
        edited(one)
    assert why in str(refusal.value)


@pytest.mark.parametrize("rule", [Fix(lesson="maths1"), Block(who="1A", day=1, periods=(5,))])
def test_a_standing_rule_refuses(rule):
    with pytest.raises(RefusedError, match="A standing rule forbids it"):
        edited(Move("maths1", 1, 5), standing=(Standing("rule", rule),))


def test_the_policy_does_not_refuse():
    assert edited(Move("dutch", 1, 2), keep_hours=True, frozen=("1B",), max_idle=0) == {"dutch": "1.2"}


def test_on_a_date_absences_and_the_clock_refuse():
    with pytest.raises(RefusedError, match="absent on Monday period 6"):
        edited(Move("dutch", 1, 6), days=MONDAY, away=(Away("Ann", 1, (6,)),))
    with pytest.raises(RefusedError, match="begun"):
        edited(Move("dutch", 1, 2), days=MONDAY, begun=2)
    with pytest.raises(InputError, match="not among these dates"):
        edited(Move("dutch", 2, 4), days=MONDAY)


def test_a_broken_desire_is_a_warning_and_once_accepted_stands_in_nobodys_way():
    outcome = edit(SCHOOL, posed(), [Move("maths2", 1, 5)])
    assert [(wish.rule, wish.required) for wish in outcome.broken] == [("spread", True)]
    assert "maths of 1A must have at most 1 lesson on Monday" in outcome.broken[0].text
    accepted = replace(SCHOOL, lessons=tuple((SCHOOL.lesson | {x.id: x for x in outcome.changes}).values()))
    assert best(accepted).changes == ()
    assert changes(accepted, best(accepted, Fix(lesson="maths1"), Move("maths2", 1, 6))) == {"maths2": "1.6"}
