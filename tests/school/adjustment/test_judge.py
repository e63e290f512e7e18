"""The judge must refuse what is wrong, whatever proposed it."""

from collections import Counter
from random import Random

import pytest
from msgspec.structs import replace

from rooster_school import rules
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.problem import Standing
from rooster_school.adjustment.requests import Absent, Block, Change, Fix, Move
from rooster_school.rules import Group, Quota
from tests.support.oracle import Oracle
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, counts, posed
from tests.support.tiny_problems import later, tiny_problem, tiny_school


@pytest.mark.parametrize("mode", ["base", "day", "across"])
def test_verdicts_and_counts_are_those_of_the_oracle(mode):
    seen = Counter()
    for seed in range(150):
        random = Random(f"judge {mode} {seed}")
        school = tiny_school(random)
        judge, problem = Judge(school), tiny_problem(random, school, mode)
        for _ in range(2):
            oracle = Oracle(school, problem)
            options = {was.id: oracle.options(was) for was in oracle.open}
            valid = next(oracle.timetables(), None)
            for _ in range(12 if options and all(options.values()) else 0):
                start = valid or oracle.now | {id_: some[0] for id_, some in options.items()}
                ids = random.choices(list(options), k=random.randrange(3))
                timetable = start | {id_: random.choice(options[id_]) for id_ in ids}
                verdict = judge.judge(problem, list(timetable.values()))
                assert (not verdict.faults) == oracle.is_valid(timetable), (seed, verdict.faults, timetable)
                seen["refused" if verdict.faults else "passed"] += 1
                if not verdict.faults:
                    expected = {term: n for term, n in oracle.counts(timetable).items() if term != "first"}
                    assert counts(verdict.outcome) == expected, (seed, timetable)
                    seen.update(expected)
            if mode == "base" or valid is None:
                break
            problem = later(random, school, problem, valid.values())
    assert min(seen["refused"], seen["passed"]) > 200
    assert all(seen[term] for term in ("class_idle", "student_idle", "late_finish", "room_changed", "wishes"))


DAY = """
maths 1.1 1A Ann R1
art 1.2 1A Bob !R2
gym 1.3x2 1A Cas R1
dutch 1.1 1B Bob R3
music 2.1 1B Dee R3
"""
RULES = (
    rules.Unavailable(id="off", resources=("Ann",), slots=(5,)),
    rules.AllowedTimes(id="early", courses=("art",), slots=(0, 1, 2, 3)),
    rules.AllowedResources(id="hall", courses=("gym",), role="room", resources=("R1",)),
)
SCHOOL = sketch(DAY, days=(6, 6), rules=RULES)


@pytest.mark.parametrize(
    ("lesson", "fields", "problem", "fault"),
    [
        ("maths", {"slot": 1}, posed(), "1A already has art of 1A on Monday period 2."),
        (
            "maths",
            {"assigned": ("R3",)},
            posed(),
            "R3 already has dutch of 1B on Monday period 1.",
        ),
        ("maths", {"slot": 5}, posed(), "Ann is unavailable on Monday period 6."),
        ("art", {"slot": 4}, posed(), "art of 1A must start on Monday periods 1-4."),
        ("gym", {"slot": 5}, posed(), "gym of 1A lasts 2 periods, past the end of that day."),
        ("gym", {"assigned": ("R3",)}, posed(), "R3 does not suit gym of 1A: R1 does."),
        ("gym", {"assigned": (None,)}, posed(), "gym of 1A must keep its room."),
        ("gym", {"duration": 1}, posed(), "gym of 1A has begun, or is no part of this adjustment."),
        ("gym", {"cancelled": True}, posed(days=MONDAY), "gym of 1A is cancelled without cause."),
        (
            "gym",
            {"cancelled": True, "dropped": True},
            posed(days=MONDAY),
            "gym of 1A is cancelled without cause.",
        ),
        ("gym", {"substitute": "Dee"}, posed(days=MONDAY, cover=True), "gym of 1A needs no cover."),
        (
            "gym",
            {"without": ("Cas",)},
            posed(days=MONDAY),
            "gym of 1A does not say truly who is absent from it.",
        ),
        (
            "gym",
            {},
            posed(Absent("Cas"), days=MONDAY),
            "The teachers of gym of 1A are absent on Monday period 3.",
        ),
        ("gym", {}, posed(Absent("R1", (4,)), days=MONDAY), "R1 is absent on Monday period 4."),
        ("gym", {"slot": 8}, posed(days=(1, 2)), "gym of 1A cannot move there."),
        (
            "music",
            {"slot": 7},
            posed(days=MONDAY),
            "music of 1B has begun, or is no part of this adjustment.",
        ),
        (
            "maths",
            {"slot": 4},
            posed(days=MONDAY, begun=1),
            "maths of 1A has begun, or is no part of this adjustment.",
        ),
        ("gym", {}, posed(Move("gym", 1, 5)), "Not granted: gym of 1A must start on Monday period 5."),
        ("gym", {}, posed(Change(who="1A", day=1)), "Not granted: 1A must change on Monday."),
        ("gym", {"slot": 4}, posed(Fix(lesson="gym")), "Not granted: gym of 1A is fixed."),
        ("gym", {"slot": 4}, posed(frozen=("Cas",)), "gym of 1A must not move."),
        ("gym", {"slot": 4}, posed(max_idle=1), "1A would have 2 idle periods on Monday."),
        ("gym", {"slot": 8}, posed(keep_hours=True), "Cas would be asked in earlier than usual."),
        (
            "gym",
            {"slot": 4},
            posed(standing=(Standing("s", Block(who="Cas", day=1, periods=(6,))),)),
            "A standing rule forbids it: Cas is blocked on Monday in period 6.",
        ),
    ],
)
def test_each_fault_is_said_plainly(lesson, fields, problem, fault):
    assert fault in Judge(SCHOOL).judge(problem, [replace(SCHOOL.lesson[lesson], **fields)]).faults


def moved(school, problem, **slots):
    return Judge(school).judge(problem, [replace(school.lesson[id_], slot=t) for id_, t in slots.items()])


def test_a_clash_of_the_base_is_tolerated_only_where_it_is():
    school = sketch("a 1.1 1A Ann\nb 1.1 1B Ann\nc 1.2 1A Bob")
    assert not moved(school, posed(), c=2).faults
    assert not moved(school, posed(), b=3).faults
    assert moved(school, posed(), a=3, b=3).faults


def test_a_rule_that_the_base_breaks_may_stay_broken_but_get_no_worse():
    spread = rules.Spread(
        id="spread", groups=(Group("g", ("a", "b", "c")),), quotas=(Quota((0, 1, 2), 0, 1),)
    )
    school = sketch("a 1.1 1A Ann\nb 1.2 1A Ann\nc 2.1 1A Ann", days=(3, 3), rules=(spread,))
    assert not moved(school, posed(), b=2).faults
    assert [point.rule.id for point in moved(school, posed(), c=2).breaches] == ["spread"]
    assert [wish.rule for wish in moved(school, posed(), b=4).outcome.mended] == ["spread"]


@pytest.mark.parametrize(
    ("weight", "required", "wishes"), [(9, False, 1), (10, False, 2), (5000, False, 3), (1, True, 4)]
)
def test_a_broken_wish_counts_by_the_band_of_its_weight(weight, required, wishes):
    rule = rules.EndsDay(id="last", courses=("b",), weight=weight, required=required)
    school = sketch("a 1.1 1A Ann\nb 1.2 1A Bob", rules=(rule,))
    verdict = moved(school, posed(days=MONDAY), a=2)
    assert not verdict.faults and verdict.outcome.counts["wishes"] == wishes
    assert [(wish.rule, wish.required) for wish in verdict.outcome.broken] == [("last", required)]


def test_an_absence_does_not_break_a_minimum():
    rule = rules.Occupied(id="some", groups=(Group("g", ("a",)),), quotas=(Quota((0, 1), 1, 2),))
    school = sketch("a 1.1 1A Ann", rules=(rule,))
    verdict = Judge(school).judge(
        posed(Absent("Ann"), days=MONDAY), [replace(school.lesson["a"], cancelled=True)]
    )
    assert not verdict.faults and not verdict.outcome.broken


def test_a_wish_about_rooms_is_reported_and_paid_as_a_room_change():
    wish = rules.AllowedResources(id="own", courses=("a",), role="room", resources=("R1",), required=False)
    school = sketch("a 1.1 1A Ann R1", rules=(wish,), extra=("R2",))
    outcome = Judge(school).judge(posed(), [replace(school.lesson["a"], assigned=("R2",))]).outcome
    assert [broken.rule for broken in outcome.broken] == ["own"] and counts(outcome) == {"room_changed": 1}
