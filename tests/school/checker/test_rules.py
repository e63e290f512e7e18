"""Each kind of rule: two offenders, one innocent, an exact count."""

import pytest
from hypothesis import given, settings
from msgspec.structs import replace

from rooster_school import rules
from rooster_school.checker import check, say_rule
from rooster_school.model import Lesson, Resource
from rooster_school.rules import Group, Quota
from tests.support.random_schools import KINDS, random_schools
from tests.support.sketch import sketch

MONDAY, TUESDAY = (0, 1, 2, 3, 4), (5, 6, 7, 8, 9)
DAYS = (MONDAY, TUESDAY)
PEOPLE = ("Ann", "Bob", "Cas")
SCHOOL = sketch(
    """
    a1 1.1 1A Ann R1
    a2 1.4x2 1A Ann R2
    a3 2.3 1A Ann R1
    b1 1.2 1B Bob R2
    b2 1.4 1B Bob R1
    b3 2.2x2 1B Bob R2
    c1 1.1 1C Cas R3
    c2 1.2 1C Cas R3
    """,
    days=(5, 5),
    extra=(Resource("R1", "room", size=10, site="North"), Resource("R2", "room", size=20, site="South")),
)


def groups(*members):
    return tuple(Group(text, tuple(text.split())) for text in members)


def moved(school=SCHOOL, /, **changes):
    return replace(school, lessons=tuple(replace(x, **changes.get(x.id, {})) for x in school.lessons))


def with_courses(**changes):
    return replace(SCHOOL, courses=tuple(replace(x, **changes.get(x.id, {})) for x in SCHOOL.courses))


def costs(school, kind, **fields):
    report = check(replace(school, rules=(kind(id="rule", **fields),)))
    return {violation.subject: violation.cost for violation in report.violations}


ABC = ("a2", "b2", "c1")
CLASHING = moved(a1={"slot": 3}, b1={"slot": 6}, b2={"slot": 7})
CASES = [
    (rules.Placed, moved(a2={"slot": None}, b2={"slot": None}), {"courses": ABC}, {"a2": 2, "b2": 1}),
    (
        rules.Filled,
        moved(a2={"assigned": (None,)}, b2={"assigned": (None,)}),
        {"courses": ABC, "role": "room"},
        {"a2": 2, "b2": 1},
    ),
    (rules.AllowedTimes, SCHOOL, {"courses": ABC, "slots": (0, 4)}, {"a2": 2, "b2": 1}),
    (rules.AllowedTimes, SCHOOL, {"courses": (*ABC, "b3"), "slots": (), "duration": 2}, {"a2": 2, "b3": 2}),
    (
        rules.AllowedResources,
        SCHOOL,
        {"courses": ABC, "role": "room", "resources": ("R3",)},
        {"a2": 2, "b2": 1},
    ),
    (
        rules.RoomSize,
        with_courses(a2={"size": 21}, b2={"size": 11}, a1={"size": 10}, c1={"size": 99}),
        {"courses": (*ABC, "a1")},
        {"a2": 2, "b2": 1},
    ),
    (
        rules.Split,
        SCHOOL,
        {"courses": ABC, "shortest": 2, "longest": 2, "least": 1, "most": 1},
        {"b2": 1, "c1": 1},
    ),
    (rules.SplitCount, SCHOOL, {"courses": ABC, "duration": 1, "least": 0, "most": 0}, {"b2": 1, "c1": 1}),
    (rules.BeginsDay, SCHOOL, {"courses": ("a1", "a2", "b2", "b3")}, {"a2": 1, "b2": 1}),
    (rules.EndsDay, SCHOOL, {"courses": ("a1", "b1", "a2")}, {"a1": 1, "b1": 1}),
    (
        rules.Spread,
        SCHOOL,
        {"groups": groups("a1 a2 b1", "a3", "c1"), "quotas": (Quota(MONDAY, 1, 1),)},
        {"a1 a2 b1": 2, "a3": 1},
    ),
    (
        rules.Occupied,
        SCHOOL,
        {"groups": groups("a1 a2", "a2 b2", "a1 c1"), "quotas": (Quota(MONDAY, 0, 1),)},
        {"a1 a2": 2, "a2 b2": 1},
    ),
    (
        rules.Occupied,
        SCHOOL,
        {"groups": groups("a2 b2", "a1 c1", "b1"), "quotas": (Quota(MONDAY, 0, 1),), "stacked": True},
        {"a2 b2": 2, "a1 c1": 1},
    ),
    (rules.Linked, SCHOOL, {"groups": groups("a1 b1", "a2 b2", "a1 c1")}, {"a1 b1": 2, "a2 b2": 1}),
    (
        rules.Linked,
        SCHOOL,
        {"groups": groups("a1 b1", "a3 b3", "a2 b2"), "starts_only": True},
        {"a1 b1": 2, "a3 b3": 2},
    ),
    (
        rules.SameResource,
        SCHOOL,
        {"groups": groups("a1 a2 c1", "b1 b2", "c1 c2"), "role": "room"},
        {"a1 a2 c1": 2, "b1 b2": 1},
    ),
    (
        rules.DaysApart,
        SCHOOL,
        {"groups": groups("a1 a2 b1", "c1 c2", "a1 a3"), "days": 1},
        {"a1 a2 b1": 3, "c1 c2": 1},
    ),
    (rules.Adjacent, SCHOOL, {"groups": groups("b1 b2", "a1 a3", "c2 c1")}, {"b1 b2": 1, "a1 a3": 1}),
    (
        rules.Adjacent,
        SCHOOL,
        {"groups": groups("c2 c1", "a1 c1", "b1 b2"), "ordered": True, "breaks": (2,)},
        {"c2 c1": 1, "a1 c1": 1},
    ),
    (
        rules.Adjacent,
        SCHOOL,
        {"groups": groups("a1 a2 a3 b3", "b1 b2 b3", "c1 c2 a3"), "per_day": True},
        {"a1 a2 a3 b3": 2, "b1 b2 b3": 1},
    ),
    (
        rules.NoOverlap,
        SCHOOL,
        {"groups": groups("a1 c1 a3 b3", "a2 b2", "c1 c2")},
        {"a1 c1 a3 b3": 2, "a2 b2": 1},
    ),
    (
        rules.OneBand,
        SCHOOL,
        {
            "groups": groups("a1 c1 b1 c2 a2 b2", "a3 b3", "a1 c1"),
            "bands": (("a1", "c1", "a2", "a3", "c2"), ("b1", "b2", "b3")),
        },
        {"a1 c1 b1 c2 a2 b2": 2, "a3 b3": 1},
    ),
    (rules.NoClash, CLASHING, {"resources": PEOPLE}, {"Ann": 1, "Bob": 2}),
    (rules.Unavailable, SCHOOL, {"resources": PEOPLE, "slots": (2, 3, 4)}, {"Ann": 2, "Bob": 1}),
    (
        rules.Exclusive,
        SCHOOL,
        {"resources": PEOPLE, "windows": ((1, 3, 4), (4, 7), (3, 7))},
        {"Ann": 2, "Bob": 2},
    ),
    (
        rules.IdleLimit,
        SCHOOL,
        {"resources": PEOPLE, "windows": DAYS, "least": 0, "most": 0},
        {"Ann": 2, "Bob": 1},
    ),
    (
        rules.BusyWindows,
        SCHOOL,
        {"resources": PEOPLE, "windows": DAYS, "least": 0, "most": 1},
        {"Ann": 1, "Bob": 1},
    ),
    (rules.BusyLimit, SCHOOL, {"resources": PEOPLE, "windows": DAYS, "least": 2, "most": 2}, {"Ann": 2}),
    (
        rules.BusyLimit,
        SCHOOL,
        {"resources": PEOPLE, "windows": (TUESDAY,), "least": 3, "most": 4},
        {"Ann": 2, "Bob": 1},
    ),
    (rules.EarlyStart, SCHOOL, {"resources": PEOPLE, "windows": DAYS, "most": 0}, {"Ann": 1, "Bob": 2}),
    (
        rules.Workload,
        with_courses(a2={"workload": 5}),
        {"resources": PEOPLE, "least": 3, "most": 4},
        {"Ann": 3, "Cas": 1},
    ),
    (
        rules.StartWindows,
        SCHOOL,
        {"groups": groups("a1 a3", "b1 b2 b3", "c1 c2"), "windows": DAYS},
        {"a1 a3": 1, "b1 b2 b3": 1},
    ),
    (
        rules.Ordered,
        SCHOOL,
        {"groups": groups("b2 b1 a1", "a2 b2", "a1 b1", "a3 c1"), "windows": DAYS},
        {"b2 b1 a1": 3, "a2 b2": 1},
    ),
    (
        rules.PeriodsApart,
        SCHOOL,
        {"groups": groups("a1 b1 b2", "a2 b2", "a1 a2", "a2 b3"), "windows": DAYS, "periods": 2},
        {"a1 b1 b2": 2, "a2 b2": 1},
    ),
    (rules.Travel, SCHOOL, {"resources": PEOPLE, "periods": 4}, {"Ann": 2, "Bob": 1}),
    (rules.Travel, SCHOOL, {"resources": PEOPLE, "periods": 2}, {"Bob": 1}),
    (rules.Travel, SCHOOL, {"resources": PEOPLE, "periods": 4, "after_break": (1,)}, {"Bob": 1}),
    (rules.SiteChanges, SCHOOL, {"resources": PEOPLE, "windows": DAYS, "most": 0}, {"Ann": 1, "Bob": 1}),
    (
        rules.SiteChanges,
        SCHOOL,
        {"resources": PEOPLE, "windows": (MONDAY + TUESDAY,), "most": 1},
        {"Ann": 1, "Bob": 1},
    ),
]


@pytest.mark.parametrize(("kind", "school", "fields", "expected"), CASES, ids=[c[0].__name__ for c in CASES])
def test_offenders_are_counted(kind, school, fields, expected):
    assert costs(school, kind, **fields) == expected


def test_every_kind_has_a_case():
    assert {case[0] for case in CASES} == set(KINDS)


@pytest.mark.parametrize(("curve", "cost"), [("linear", 6), ("quadratic", 12), ("step", 3)])
def test_a_cost_is_the_weight_times_the_curve(curve, cost):
    assert costs(SCHOOL, rules.Unavailable, resources=("Ann",), slots=(3, 4), weight=3, curve=curve) == {
        "Ann": cost
    }


def test_a_cancelled_lesson_neither_clashes_nor_is_missing():
    school = moved(moved(a1={"slot": 4}), a1={"cancelled": True})
    report = check(school)
    assert (report.lessons, report.required_cost) == (7, 0)


def test_periods_without_any_lesson_lack_a_time_and_a_room():
    report = check(SCHOOL, [lesson for lesson in SCHOOL.lessons if lesson.id != "a2"])
    assert {(v.rule, v.cost) for v in report.violations} == {("placed", 2), ("has-room", 2)}


def test_workload_is_shared_over_the_parts_and_rounded_up():
    school = with_courses(a2={"workload": 3})
    school = replace(school, lessons=(Lesson("half", "a2", 1, 0, ("R1",)),))
    assert costs(school, rules.Workload, resources=("Ann",), least=0, most=1) == {"Ann": 1}


def test_a_violation_names_its_lessons():
    texts = [violation.text for violation in check(moved(c2={"slot": 0})).violations]
    assert "Cas must have one lesson at a time, but there is c of 1C twice on Monday period 1." in texts


def test_a_wish_says_should():
    school = replace(
        SCHOOL, rules=(rules.Unavailable(id="r", required=False, resources=("Ann",), slots=(*MONDAY, 6, 7)),)
    )
    assert say_rule(school, school.points[0]) == "Ann should be free on Monday and Tuesday periods 2-3."


@settings(max_examples=25)
@given(random_schools())
def test_every_violation_is_one_sentence_that_begins_with_its_rule(school):
    said = {(point.rule.id, point.subject): say_rule(school, point) for point in school.points}
    for violation in check(school).violations:
        asked, _, found = violation.text.partition(", but ")
        assert f"{asked}." == said[violation.rule, violation.subject]
        assert found.endswith(".") and "  " not in found and " ." not in found
