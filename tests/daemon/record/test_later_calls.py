"""A later call respects the earlier ones, a withdrawal takes back its own, and a refusal names its cause."""

import datetime as dt

import pytest

from tests.support.daemon import REFERENCE
from tests.support.lyceum import (
    FRIDAY,
    MONDAY,
    TUESDAY,
    absent,
    altered,
    cancelled,
    files,
    lessons,
    move,
)
from tests.support.sketch import sketch

DROPPING = {"drop": True, "weights": {"class_idle": 9, "moved": 3, "dropped": 1}}
STILL = {"frozen": ["1A", "1B", "1C"]}


def cover(lesson, who):
    return {"kind": "cover", "lesson": lesson, "who": who}


def amend(wire, who, **fields):
    id = next(absence["id"] for absence in wire.ok("absences")["absences"] if absence["who"] == who)
    return wire.publish("amend", absence=id, **(fields or {"withdraw": True}))


@pytest.mark.parametrize("by_hand", [True, False])
def test_a_covered_lesson_is_cancelled_to_close_a_hole_only_if_dropping_is_allowed(wire, by_hand):
    text = "a 1.1 1A Ann\nb 1.2 1A Ann\nc 1.3 1A Bob\nd 1.4 1A Cas\ne 1.1 1B Dee"
    wire.publish("load", files=files(sketch(text)), first=MONDAY)
    asked = [absent("Cas"), cover("d", "Dee")] if by_hand else [absent("Cas")]
    wire.publish(requests=asked, first=MONDAY, policy={"cover": True, "never_ask": ["Bob"]})
    assert lessons(wire, MONDAY)["d"]["substitute"]

    def off(drop):
        policy = {"frozen": ["1A"], "drop": drop, "weights": {"class_idle": 36, "dropped": 24, "covered": 99}}
        reply = wire.ok("adjust", requests=[absent("Bob")], first=MONDAY, policy=policy)
        return cancelled(wire, MONDAY, proposal=reply["proposal"])

    assert (off(drop=False), off(drop=True)) == ({"c"}, {"c"} if by_hand else {"c", "d"})


@pytest.mark.parametrize("op", ["adjust", "edit"])
def test_a_lesson_that_was_placed_by_hand_does_not_make_way(wire, op):
    field = {"adjust": ("requests", "first"), "edit": ("edits", "date")}[op]
    wire.publish(
        op,
        **{field[0]: [move("art11", 1, 5)], field[1]: MONDAY},
        **({"accept": True} if op == "edit" else {}),
    )
    reply = wire.publish(requests=[absent("Bob")], first=MONDAY, policy=REFERENCE)
    assert (lessons(wire, MONDAY)["art11"]["period"], reply["warnings"]) == (5, [])
    afresh = wire.publish(requests=[], first=MONDAY, afresh=True, policy=REFERENCE)
    assert (lessons(wire, MONDAY)["art11"]["period"], afresh["warnings"]) == (3, [])


def test_a_choice_that_has_become_impossible_ends_alone_and_the_answer_says_so(wire):
    room = {"kind": "room", "lesson": "choir13", "room": "R4"}
    wire.publish("edit", edits=[room, move("art11", 1, 5)], date=MONDAY, accept=True)
    (warning,) = wire.publish(requests=[absent("R4")], first=MONDAY)["warnings"]
    assert "choir of 1C" in warning and "R4 is closed" in warning
    wire.publish("edit", edits=[move("choir13", 1, 6)], date=MONDAY, accept=True)
    reply = wire.publish(requests=[move("maths11", 1, 5)], first=MONDAY, policy=REFERENCE)
    (warning,) = reply["warnings"]
    assert (reply["status"], "art of 1A" in warning, lessons(wire, MONDAY)["choir13"]["period"]) == (
        "optimal",
        True,
        6,
    )
    assert wire.publish(requests=[move("choir13", 1, 2)], first=MONDAY)["warnings"] == []


def test_a_substitute_chosen_by_hand_who_falls_ill_is_named(wire):
    wire.publish(requests=[absent("Cas"), cover("art11", "Dee")], first=MONDAY, policy=STILL)
    (warning,) = wire.publish(requests=[absent("Dee")], first=MONDAY)["warnings"]
    assert "Dee" in warning and "art of 1A" in warning


def test_a_conflict_never_names_what_was_only_kept(wire):
    wire.publish("edit", edits=[move("choir13", 1, 2)], date=MONDAY)
    reply = wire.ok("adjust", requests=[move("art11", 1, 5), move("maths11", 1, 5)], first=MONDAY)
    assert {cause["request"] for cause in reply["conflict"] if "request" in cause} == {0, 1}


@pytest.mark.parametrize(
    "policy", [REFERENCE, DROPPING, {"cover": True}], ids=["moved", "dropped", "covered"]
)
def test_a_withdrawal_on_a_busy_day_takes_back_its_own_and_nothing_else(wire, policy):
    wire.publish(requests=[absent("Dee", periods=[1])], first=MONDAY)
    wire.publish("edit", edits=[move("choir13", 1, 6)], date=MONDAY, accept=True)
    before = lessons(wire, MONDAY)
    assert len(wire.publish(requests=[absent("Bob")], first=MONDAY, policy=policy)["changes"]) >= 2
    amend(wire, "Bob")
    assert lessons(wire, MONDAY) == before


def test_of_two_absences_in_one_call_each_keeps_its_own_repair(wire):
    text = "a 1.1 1A Ann\nb 1.2 1A Bob\nc 1.3 1A Cas\nd 1.1 1B Dee\ne 1.2 1B Eva\nf 1.3 1B Fay"
    wire.publish("load", files=files(sketch(text)), first=MONDAY)
    wire.publish(requests=[absent("Bob"), absent("Eva")], first=MONDAY, policy=DROPPING)
    other = cancelled(wire, MONDAY) & set("def")
    assert len(cancelled(wire, MONDAY)) == 4
    amend(wire, "Bob")
    assert cancelled(wire, MONDAY) == altered(wire, MONDAY) == other


def test_a_dropped_lesson_whose_place_was_taken_since_is_held_elsewhere(wire):
    wire.publish(
        "load", files=files(sketch("a 1.1 1A Ann\nb 1.2 1A Bob\nc 1.3 1A Cas\nd 1.4 1B Cas")), first=MONDAY
    )
    wire.publish(requests=[absent("Bob"), {"kind": "hold", "lesson": "a"}], first=MONDAY, policy=DROPPING)
    assert cancelled(wire, MONDAY) == {"b", "c"}
    wire.publish("edit", edits=[move("d", 1, 3)], date=MONDAY)
    amend(wire, "Bob")
    assert (cancelled(wire, MONDAY), lessons(wire, MONDAY)["d"]["period"]) == (set(), 3)


def test_shortening_takes_back_the_lost_dates_and_periods_but_no_drop_by_hand(wire):
    wire.publish(
        requests=[absent("1C"), {"kind": "drop", "lesson": "maths22"}],
        first=MONDAY,
        last=TUESDAY,
        policy=STILL,
    )
    wire.publish(requests=[absent("Bob")], first=MONDAY, last=TUESDAY, policy=DROPPING)
    amend(wire, "Bob", last=MONDAY)
    assert altered(wire, TUESDAY) == {"music23", "choir23", "maths22"}
    amend(wire, "Bob", periods=[1])
    assert altered(wire, MONDAY) == {"music13", "choir13", "dutch12"}


@pytest.mark.parametrize(
    ("away", "asked"),
    [
        (absent("Dee"), cover("maths12", "Dee")),
        (absent("R4"), {"kind": "room", "lesson": "art11", "room": "R4"}),
        (absent("Cas", periods=[5]), move("art11", 1, 5)),
        (absent("1C"), {"kind": "hold", "lesson": "choir13"}),
    ],
)
def test_a_refusal_names_the_absence_that_is_in_the_way(wire, away, asked):
    wire.publish(requests=[absent("Ann"), away], first=MONDAY, policy=STILL)
    reply = wire.ask("adjust", requests=[asked], first=MONDAY)
    assert not reply.get("proposal")
    said = [cause["text"] for cause in reply["conflict"]] if reply["ok"] else [reply["error"]["message"]]
    cause = "R4 is closed" if away["who"] == "R4" else f"{away['who']} is absent"
    assert any(cause in text for text in said), said


def test_the_longest_absence_gets_a_proposal_and_its_unrepaired_dates_can_be_repaired_later(wire):
    last = MONDAY + dt.timedelta(399)
    reply = wire.publish(
        requests=[absent("Bob")], first=MONDAY, last=last, time_limit=0.001, policy=REFERENCE
    )
    assert (reply["status"], len(reply["unrepaired"]), len(reply["changes"])) == ("feasible", 286, 572)
    assert "not yet repaired" in reply["warnings"][0]
    assert wire.ok("timetable", date=FRIDAY)["unrepaired"]
    repaired = wire.publish(requests=[], first=FRIDAY, policy=REFERENCE)
    assert (repaired["status"], [change["kind"] for change in repaired["changes"]]) == ("optimal", ["moved"])
    marked = [date["unrepaired"] for date in wire.ok("dates", first=MONDAY, last=FRIDAY)["dates"]]
    assert marked == [True, True, True, True, False]
    amend(wire, "Bob", withdraw=True, time_limit=0.001)
    assert altered(wire, FRIDAY) == altered(wire, last) == set()


def test_cover_over_a_range_is_shared_as_it_is_day_by_day(wire):
    day = "a{d} {d}.2 1A Ann\nx{d} {d}.1 1A Eva\ny{d} {d}.3 1A Eva\n"
    day += "".join(
        f"{who}{{d}}{n} {{d}}.{n} 2{who[0]} {who}\n" for who in ("Bob", "Cas", "Dee") for n in (1, 3)
    )
    wire.publish(
        "load", files=files(sketch("".join(day.format(d=d) for d in range(1, 7)), (3,) * 6)), first=MONDAY
    )
    policy = {"cover": True, "never_ask": ["Eva"]}
    wire.publish(requests=[absent("Ann")], first=MONDAY, last=MONDAY + dt.timedelta(5), policy=policy)
    assert wire.ok("tally")["tally"] == {"Bob": 2, "Cas": 2, "Dee": 2}


def test_a_lesson_keeps_its_substitute_when_the_class_that_joined_it_leaves(wire):
    wire.publish(requests=[absent("Ann"), cover("maths12", "Dee")], first=MONDAY, policy=STILL)
    wire.publish(
        requests=[{"kind": "merge", "lesson": "art11", "into": "maths12"}], first=MONDAY, policy=STILL
    )
    wire.publish(requests=[absent("1A")], first=MONDAY, policy=REFERENCE)
    maths = lessons(wire, MONDAY)["maths12"]
    assert (maths["cancelled"], maths["substitute"], maths["classes"]) == (False, "Dee", ["1B"])
