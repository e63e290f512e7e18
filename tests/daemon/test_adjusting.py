"""Asking what could change: on dates, over ranges and on the base week."""

import datetime as dt

from tests.support.daemon import REFERENCE
from tests.support.lyceum import (
    FRIDAY,
    MONDAY,
    NEXT_MONDAY,
    SATURDAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    absent,
    altered,
    cancelled,
    lessons,
    move,
)


def block(who, **fields):
    return {"kind": "block", "who": who, **fields}


def test_a_proposal_shows_the_day_as_it_would_be_and_changes_nothing(wire):
    reply = wire.ok("adjust", requests=[absent("Bob")], first=MONDAY, policy=REFERENCE)
    assert (reply["status"], reply["cost"], reply["bound"], reply["counts"]["moved"]) == ("optimal", 1, 1, 1)
    assert sorted(change["kind"] for change in reply["changes"]) == ["cancelled", "cancelled", "moved"]
    assert "Monday period 2: dutch of 1A is cancelled." in [change["text"] for change in reply["changes"]]
    assert {"who": "1A", "day": 1, "date": str(MONDAY), "before": 0, "unrepaired": 1, "after": 0} in reply[
        "idle"
    ]
    assert altered(wire, MONDAY) == set()
    proposed = lessons(wire, MONDAY, proposal=reply["proposal"])
    assert len(proposed) == 8
    assert all(proposed[change["lesson"]] == change["after"] for change in reply["changes"])
    wire.ok("commit", proposal=reply["proposal"])
    assert lessons(wire, MONDAY) == proposed
    assert altered(wire, NEXT_MONDAY) == altered(wire, None) == set()


def test_asking_for_nothing_changes_nothing(wire):
    for dates in ({}, {"first": MONDAY}):
        reply = wire.ok("adjust", requests=[], **dates)
        assert (reply["status"], reply["cost"], reply["changes"]) == ("optimal", 0, [])


def test_a_timetable_for_one_person_and_for_a_date_without_school(wire):
    assert list(lessons(wire, TUESDAY, who="Ann")) == ["maths21", "maths22"]
    assert len(lessons(wire)) == 40
    weekend = wire.ok("timetable", date=SATURDAY)
    assert (weekend["lessons"], weekend["day"]) == ([], None)


def test_a_range_skips_the_weekend_and_sums_its_weeks(wire):
    reply = wire.publish(requests=[absent("Bob")], first=THURSDAY, last=NEXT_MONDAY, policy=REFERENCE)
    assert (reply["status"], reply["cost"], reply["counts"]["moved"]) == ("optimal", 3, 3)
    dates = [str(date) for date in (THURSDAY, FRIDAY, NEXT_MONDAY)]
    assert sorted({change["after"]["date"] for change in reply["changes"]}) == dates
    assert wire.ok("history", since=reply["revision"] - 1)["events"][0]["dates"] == dates
    assert cancelled(wire, NEXT_MONDAY) == {"dutch11", "dutch12"}
    assert cancelled(wire, WEDNESDAY) == cancelled(wire, MONDAY) == set()


def test_over_two_weeks_a_request_goes_to_the_dates_that_have_it_and_keeps_its_index(wire):
    dates = {"first": FRIDAY, "last": NEXT_MONDAY, "policy": REFERENCE}
    requests = [move("art51", 5, 4), move("art11", 1, 4)]
    reply = wire.ok("adjust", requests=requests, **dates)
    assert lessons(wire, FRIDAY, proposal=reply["proposal"])["art51"]["period"] == 4
    assert lessons(wire, NEXT_MONDAY, proposal=reply["proposal"])["art11"]["period"] == 4
    reply = wire.ok("adjust", requests=[*requests, block("Cas", day=1, periods=[4])], **dates)
    assert (reply["status"], reply["proposal"], reply["minimal"]) == ("infeasible", None, True)
    assert {cause["request"] for cause in reply["conflict"] if "request" in cause} == {1, 2}
    assert reply["give_up"] in ([1], [2])
    error = wire.error("adjust", requests=[requests[1], move("art31", 3, 4)], **dates)
    assert error["message"].endswith("(requests[1])")


def test_a_lesson_moves_between_the_dates_of_a_week(wire):
    wire.publish(requests=[move("art11", 2, 4)], first=MONDAY, last=TUESDAY, policy=REFERENCE)
    moved = lessons(wire, TUESDAY)["art11"]
    assert (moved["date"], moved["period"], moved["was"]["date"]) == (str(TUESDAY), 4, str(MONDAY))
    assert "art11" not in lessons(wire, MONDAY)
    assert "art11" in altered(wire, MONDAY)
    wire.publish("edit", edits=[move("art11", 3, 4)], date=TUESDAY)
    assert [date for date in (MONDAY, TUESDAY, WEDNESDAY) if "art11" in lessons(wire, date)] == [WEDNESDAY]
    wire.publish(requests=[absent("Cas")], first=WEDNESDAY)
    assert cancelled(wire, WEDNESDAY) == {"art11", "art31", "art32"}


def test_alternatives_differ_and_each_can_be_committed(wire):
    asked = {"requests": [absent("Bob")], "first": FRIDAY, "last": NEXT_MONDAY, "policy": REFERENCE}
    reply = wire.ok("adjust", alternatives=3, **asked)
    choices = [reply, *reply["alternatives"]]
    assert len({str(choice["changes"]) for choice in choices}) == 3
    assert [choice["cost"] for choice in choices] == sorted(choice["cost"] for choice in choices)
    wire.ok("commit", proposal=choices[2]["proposal"])
    published = [c for date in (FRIDAY, NEXT_MONDAY) for c in wire.ok("timetable", date=date)["changes"]]
    assert published == choices[2]["changes"]
    assert wire.error("commit", proposal=reply["proposal"])["code"] == "stale"


def test_a_committed_block_stands_until_it_is_lifted(wire):
    wire.publish(requests=[block("Ann", day=1, periods=[1])], policy=REFERENCE)
    (rule,) = wire.ok("standing")["rules"]
    assert (rule["text"], rule["dates"]) == ("Ann is blocked on Monday in period 1.", [])
    refused = wire.ok("adjust", requests=[move("maths11", 1, 1)], policy=REFERENCE)
    assert refused["status"] == "infeasible"
    assert rule["id"] in [cause.get("rule") for cause in refused["conflict"]]
    wire.ok("lift", rule=rule["id"])
    assert wire.ok("standing")["rules"] == []
    assert wire.ok("adjust", requests=[move("maths11", 1, 1)], policy=REFERENCE)["status"] == "optimal"
    assert wire.error("lift", rule=rule["id"])["code"] == "unknown_name"


def test_a_block_on_a_date_binds_that_date_alone(wire):
    wire.publish(requests=[block("Cas", periods=[4])], first=MONDAY)
    both = {"first": MONDAY, "last": TUESDAY, "policy": REFERENCE}
    assert wire.ok("adjust", requests=[move("art11", 1, 4)], **both)["status"] == "infeasible"
    assert wire.ok("adjust", requests=[move("art21", 2, 4)], **both)["status"] == "optimal"
    assert wire.ok("adjust", requests=[move("art11", 1, 4)], first=NEXT_MONDAY)["status"] == "optimal"


def test_by_hand_a_clash_is_refused_and_a_broken_wish_needs_accepting(wire):
    error = wire.error("edit", edits=[move("art11", 1, 1)])
    assert error["code"] == "refused"
    assert "maths of 1A" in error["message"]
    warned = wire.ok("edit", edits=[move("art11", 1, 6)])
    assert (warned["proposal"], [wish["rule"] for wish in warned["broken"]]) == (None, ["cas-home"])
    accepted = wire.ok("edit", edits=[move("art11", 1, 6)], accept=True)
    preview = lessons(wire, proposal=accepted["proposal"])["art11"]
    assert (preview["period"], preview["marks"], preview["was"]["period"]) == (6, ["moved"], 3)
    wire.ok("commit", proposal=accepted["proposal"])
    assert (lessons(wire)["art11"]["period"], lessons(wire)["art11"]["marks"]) == (6, [])
    assert wire.ok("adjust", requests=[])["changes"] == []


def test_a_room_by_hand_on_a_date(wire):
    reply = wire.publish("edit", edits=[{"kind": "room", "lesson": "art11", "room": "R4"}], date=MONDAY)
    assert [c["text"] for c in reply["changes"]] == ["Monday period 3: art of 1A is in R4 instead of R1."]
    assert lessons(wire, MONDAY)["art11"]["marks"] == ["room_changed"]


def test_suggestions_cover_the_week_or_the_date(wire):
    week = {
        (p["day"], p["period"]): p for p in wire.ok("suggest", lesson="art11", policy=REFERENCE)["periods"]
    }
    assert len(week) == 30
    assert (week[1, 3]["cost"], week[2, 4]["cost"]) == (0, 1)
    assert [change["lesson"] for change in week[2, 4]["changes"]] == ["art11"]
    assert {p["day"] for p in wire.ok("suggest", lesson="art11", date=MONDAY)["periods"]} == {1}
    assert wire.error("suggest", lesson="art11", date=TUESDAY)["code"] == "invalid"


def test_cover_is_ranked_chosen_and_tallied(wire):
    sick = wire.ok("adjust", requests=[absent("Bob")], first=MONDAY, policy={"weights": {"moved": 1}})
    ranked = wire.ok("candidates", lesson="dutch11", date=MONDAY, proposal=sick["proposal"])["candidates"]
    assert [candidate["who"] for candidate in ranked] == ["Ann", "Dee"]
    assert "knows 1A" in ranked[0]["reasons"]
    chosen = {"kind": "cover", "lesson": "dutch11", "who": "Dee"}
    wire.publish(requests=[absent("Bob"), chosen], first=MONDAY)
    covered = lessons(wire, MONDAY, who="Dee")["dutch11"]
    assert (covered["teachers"], covered["marks"], covered["cancelled"]) == (["Dee"], ["covered"], False)
    assert wire.ok("tally")["tally"] == {"Dee": 1}
    assert wire.ok("tally", first=TUESDAY)["tally"] == {}
    later = MONDAY + dt.timedelta(14)
    wire.publish(requests=[absent("Bob"), absent("Ann")], first=later, policy={"weights": {"moved": 1}})
    (only,) = wire.ok("candidates", lesson="dutch11", date=later)["candidates"]
    assert (only["who"], only["reasons"][-1]) == ("Dee", "has covered 1 period")


def test_cover_in_the_earlier_weeks_of_a_range_counts_for_the_later_ones(wire):
    any_will_do = {"cover": True, "weights": {"dropped": 9, "moved": 9}}
    sick = [absent("Bob", periods=[2])]  # Ann and Dee are both free then
    wire.publish(requests=sick, first=FRIDAY, last=NEXT_MONDAY, policy=any_will_do)
    assert wire.ok("tally")["tally"] == {"Ann": 1, "Dee": 1}
