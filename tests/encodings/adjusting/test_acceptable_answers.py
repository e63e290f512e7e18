"""What a school would not accept, however cheap: needless cancellations, stacked bands and endless days."""

import pytest
from msgspec.structs import replace

from rooster_encodings.engine import Engine
from rooster_school import rules
from rooster_school.adjustment.by_hand import edit
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.policy import DEFAULT, DEFAULT_WEIGHTS
from rooster_school.adjustment.problem import Away, Problem
from rooster_school.adjustment.requests import Absent, Hold, Move
from rooster_school.formats.reading import read_path
from rooster_school.grid import Period
from rooster_school.model import Origin, Resource
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, ample, best, changes, counts, posed, repaired, solved

USUAL = {"weights": DEFAULT_WEIGHTS, "keep_hours": True}
SCIENCE = "physics 1.1 1A Ann R1\nbiology 1.2 1A Bob R2\nmaths 1.3 1A Cas R3"


def with_labs(lessons=SCIENCE, *more_rules, inferred=False, origin=None, extra=()):
    labs = [
        rules.AllowedResources(
            id=course, inferred=inferred, courses=(course,), role="room", resources=(room,)
        )
        for course, room in (("physics", "R1"), ("biology", "R2"))
    ]
    school = sketch(lessons, days=(3,), rules=(*labs, *more_rules), extra=extra)
    return replace(school, origin=origin and Origin(origin))


def with_bells(school, *starts):
    periods = tuple(Period(start, start, f"{start[:2]}:{int(start[3:]) + 40}") for start in starts)
    return replace(school, grid=replace(school.grid, days=(replace(school.grid.days[0], periods=periods),)))


def test_a_closed_lab_sends_its_lesson_to_an_ordinary_room_at_a_cost():
    school = with_labs(inferred=True)
    outcome = best(school, Absent("R1"), days=MONDAY, **USUAL)
    assert changes(school, outcome) == {"physics": "1.1 R3"}
    assert counts(outcome) == {"room_changed": 1, "wishes": 4}
    assert [(x.rule, x.text) for x in outcome.broken] == [
        ("physics", "physics of 1A makes do with R3, as R1 is closed.")
    ]


@pytest.mark.parametrize(
    ("school", "option", "fate"),
    [
        ({"inferred": True}, False, "1.1 R3"),
        ({"origin": "asc"}, None, "1.1 R3"),
        ({"origin": "asc"}, False, "cancelled"),
        ({"origin": "xhstt"}, None, "cancelled"),
        ({"origin": "xhstt"}, True, "1.1 R3"),
    ],
)
def test_a_stated_rule_gives_way_as_the_policy_says_and_an_inferred_one_always(school, option, fate):
    assert repaired(with_labs(**school), Absent("R1"), makeshift_rooms=option) == {"physics": fate}


@pytest.mark.parametrize(("inferred", "fate"), [(True, "1.1 R2"), (False, "cancelled")])
def test_only_an_inferred_rule_gives_way_to_another_special_room(inferred, fate):
    school = with_labs(inferred=inferred, origin="sheets")
    assert repaired(school, Absent("R1"), Absent("R3"), frozen=("1A",))["physics"] == fate


def test_a_class_whose_room_is_closed_stays_in_one_makeshift_room():
    own = rules.AllowedResources(id="own", inferred=True, courses=("a", "b"), role="room", resources=("R1",))
    lessons = "a 1.1 1A Ann R1\nb 1.2 1A Bob R1\nc 1.2 1B Ann R2\nd 1.3 1B Ann R2\ne 1.3 1C Cas R3"
    assert repaired(sketch(lessons, rules=[own]), Absent("R1")) == {"a": "1.1 R3", "b": "1.2 R3"}


def test_no_makeshift_room_is_too_small():
    small = [Resource(room, "room", size=10) for room in ("R2", "R3")]
    school = with_labs(SCIENCE, rules.RoomSize(id="size", courses=("physics",)), inferred=True, extra=small)
    school = replace(school, courses=tuple(replace(course, size=20) for course in school.courses))
    assert repaired(school, Absent("R1")) == {"physics": "cancelled"}


def test_a_lab_that_is_open_later_is_weighed_against_a_makeshift_room():
    school = with_labs("physics 1.1 1A Ann R1\nbiology 1.1 1B Bob R2\nmaths 1.3 1C Cas R3", inferred=True)
    closed = Absent("R1", (1, 3))
    assert repaired(school, closed, weights={"moved": 5, "wishes": 1}) == {"physics": "1.1 R3"}
    assert repaired(school, closed, weights={"moved": 3, "wishes": 1}) == {"physics": "1.2"}


def test_the_judge_takes_a_makeshift_room_only_for_a_closed_one():
    school = with_labs(inferred=True)
    moved = [replace(school.lesson["physics"], assigned=("R3",))]
    assert not Judge(school).judge(posed(Absent("R1"), days=MONDAY), moved).faults
    assert Judge(school).judge(posed(days=MONDAY), moved).faults == (
        "R3 does not suit physics of 1A: R1 does.",
    )


def with_bands(origin="untis"):
    """The groups say that only a and c, and b and d, have pupils in common."""
    groups = [Resource(f"1A/{n}", "group", f"1A part {n}", member_of=("1A",)) for n in (1, 2)]
    links = rules.Linked(id="linked", groups=(rules.Group("ab", ("a", "b")), rules.Group("cd", ("c", "d"))))
    lessons = "a 1.1 1A 1A/1 Ann\nb 1.1 1A 1A/2 Bob\nc 1.3 1A 1A/1 Cas\nd 1.3 1A 1A/2 Dee"
    school = sketch(lessons, days=(3,), rules=[links], extra=(Resource("1A", "class", divided=True), *groups))
    return replace(school, origin=Origin(origin))


def half_dropped(school):
    return tuple(replace(school.lesson[id_], cancelled=True, dropped=True) for id_ in "bc")


def test_what_is_left_of_two_bands_is_not_put_together_unless_the_file_names_the_groups():
    requests, dropped = (Move("a", 1, 3), Move("d", 1, 3)), half_dropped(with_bands())
    conflict = solved(with_bands(), *requests, days=MONDAY, published=dropped).conflict
    assert "1A must have one band of parallel lessons at a time." in [c.text for c in conflict.causes]
    assert repaired(with_bands("fet"), *requests, published=dropped)["a"] == "1.3"


def test_bands_can_be_put_together_by_hand_and_then_stay():
    school = with_bands()
    dropped = half_dropped(school)
    outcome = edit(school, posed(days=MONDAY, published=dropped), [Move("a", 1, 3)])
    assert [wish.rule for wish in outcome.broken] == ["bands"]
    assert repaired(school, published=(*dropped, *outcome.changes)) == {}


def test_what_a_class_misses_is_not_crammed_into_the_rest_of_its_day():
    school, away = sketch("maths 1.1 1A Ann\nart 1.2 1A Bob\ngym 1.4 1B Ann"), Absent("1A", (1,))
    outcome = best(school, away, days=MONDAY, **USUAL)
    assert (changes(school, outcome), outcome.cost) == ({"maths": "cancelled"}, 0)
    assert repaired(school, away, catch_up=True, **USUAL) == {"maths": "1.3"}
    assert repaired(school, away, Hold("maths"), **USUAL) == {"maths": "1.3"}
    assert Judge(school).judge(posed(away, days=MONDAY), [replace(school.lesson["maths"], slot=2)]).faults


@pytest.mark.parametrize("days", [MONDAY, None])
@pytest.mark.parametrize(("lesson", "last"), [("1.1", 3), ("1.1x2", 3)])
def test_nobodys_day_ends_more_than_two_periods_later(days, lesson, last):
    school = sketch(f"maths {lesson} 1A Ann\nart 1.6 1A Bob")
    assert best(school, Move("maths", 1, last), days=days, **USUAL)
    conflict = solved(school, Move("maths", 1, last + 1), days=days, **USUAL).conflict
    assert (
        conflict.causes[1].text
        == "Ann does not stay over two periods later than usual, or for another shift."
    )
    assert best(school, Move("maths", 1, last + 1), days=days, keep_hours=False)


@pytest.mark.parametrize(
    ("third", "other_class", "status"),
    [
        ("13:00", "b 1.3 1B Bob", "infeasible"),  # 1B has the afternoon shift
        ("13:00", "b 1.3 1B Bob\nc 1.1 1B Bob", "optimal"),  # it is a lunch break
        ("18:00", "", "infeasible"),
    ],
)
def test_nobodys_day_runs_into_another_shift(third, other_class, status):
    school = with_bells(sketch(f"a 1.2 1A Ann\n{other_class}", days=(3,)), "10:00", "11:00", third)
    assert solved(school, Move("a", 1, 3), days=MONDAY, **USUAL).status == status


def test_nobody_is_asked_to_cover_long_after_their_day():
    school = sketch("a 1.3 1A Ann\nb 1.4 1A Ann\nc 1.1 1B Bob")
    outcome = best(school, Absent("Ann"), days=MONDAY, never_alone=True, **USUAL)
    assert changes(school, outcome) == {"a": "1.3 by Bob without Ann", "b": "cancelled"}
    assert outcome.alone[0].endswith("1 teacher would have to stay late.")


def test_a_later_start_is_idle_time_once_it_is_too_late_to_tell_the_class():
    school = sketch("maths 1.1 1A Ann\nart 1.2 1A Bob\ngym 1.3 1A Cas\ndutch 1.1 1B Cas")
    assert best(school, Absent("Ann"), days=MONDAY, **USUAL).cost == 0
    waiting = best(school, Absent("Ann"), days=MONDAY, too_soon=1, **USUAL)
    assert counts(waiting) == {"class_idle": 1}
    assert [(x.before, x.unrepaired, x.after) for x in waiting.idle] == [(0, 1, 1)]
    filled = repaired(school, Absent("Ann"), too_soon=1)
    assert filled == {"maths": "cancelled", "art": "1.1", "gym": "1.2"}


def test_a_class_that_was_told_of_its_later_start_does_not_wait():
    school = sketch("maths 1.1 1A Ann\nart 1.2 1A Bob\ngym 1.3 1A Cas")
    told = {"away": (Away("Ann", 1),), "published": (replace(school.lesson["maths"], cancelled=True),)}
    assert best(school, Absent("Bob"), days=MONDAY, too_soon=1, **told, **USUAL).cost == 0
    assert best(school, Absent("Bob"), days=MONDAY, too_soon=2, **told, **USUAL).counts["class_idle"] == 1


def test_closed_labs_and_an_absent_year_at_a_real_school(schools):
    school = read_path(schools / "untis" / "gymnasium").school
    engine = Engine(school)

    def changed(*requests):
        answer = engine.adjust(Problem(requests=requests, policy=DEFAULT, days=(3,)), ample())
        assert answer.status == "optimal"
        return answer.outcomes[0].changes

    physics = changed(Absent("PS1"), Absent("PS2"))
    assert len(physics) == 11 and all(x.assigned[0].isdigit() for x in physics)  # as its classrooms are
    assert all(not x.cancelled and x.slot == school.lesson[x.id].slot for x in physics)
    assert all(x.cancelled for x in changed(Absent("Q2", (1, 2, 3))))
