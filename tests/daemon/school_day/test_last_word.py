"""Choices by hand: force, halves of doubles, joined classes and corrections."""

import pytest

from tests.support.school_day import PAST_MONDAY, absent, asking, forced


def test_everyone_is_a_candidate_with_what_speaks_against_them(office):
    office.publish(absent("Bob"), absent("Fay"), policy={"weights": {"moved": 1}})
    everyone = office.candidates("dutch1", all=True, policy={"never_ask": ["Dee"]})
    assert {who: (c["objections"], c["possible"]) for who, c in everyone.items()} == {
        "Eve": ([], True),
        "Dee": (["Dee is not to be asked for cover."], True),
        "Gus": (["Gus would have to come in early."], True),
        "Ann": (["Ann has maths of 1B then."], True),
        "Cas": (["Cas has yard with Cas then."], True),
        "Bob": (["Bob is absent."], False),
        "Fay": (["Fay is absent."], False),
    }
    assert next(iter(everyone)) == "Eve"
    assert list(office.candidates("dutch1", policy={"never_ask": ["Dee"]})) == ["Eve"]


def test_one_of_two_co_teachers_is_taken_and_the_objection_is_recorded(office):
    reply = office.publish(absent("Ann", periods=[2]), forced("maths2", "Eve"))
    assert office.teachers("maths2", "art1") == [["Eve"], ["Dee"]]
    assert reply["warnings"] == office.entries()[0]["objections"] == ["Eve has art of 1B then."]
    assert "Eve has art of 1B then." in office.wire.ok("history")["events"][-1]["text"]
    assert office.tally() == {"Eve": 1} and reply["counts"]["covered"] == 1


def test_the_lesson_that_a_forced_substitute_leaves_needs_cover_in_turn(office):
    stay = {"weights": {"moved": 9, "dropped": 1}}
    office.publish(forced("dutch1", "Ann"), policy=stay)
    assert office.teachers("dutch1", "maths3") == [["Ann"], None] and office.day()["maths3"]["needs_cover"]
    office.publish(asking("cover", lesson="maths3", who="Bob"), policy=stay)
    assert office.teachers("dutch1", "maths3") == [["Ann"], ["Bob"]]


def test_a_lesson_goes_to_a_colleague_with_nobody_absent_until_that_is_withdrawn(office):
    plain = office.day()
    entry = office.publish(forced("art2", "Ann"))["entries"][0]
    office.publish(absent("Gus"))
    assert office.teachers("art2") == [["Ann"]]
    assert "withdraw that first" in office.refusal(asking("move", lesson="art2", day=1, period=6))
    office.withdraw(entry["id"])
    assert office.day()["art2"] == plain["art2"] and office.tally() == {}


def test_a_choice_ends_with_a_warning_when_its_teacher_falls_ill(office):
    office.publish(forced("art2", "Ann"))
    reply = office.publish(absent("Ann"))
    assert "This can no longer be kept: Ann takes art of 1B." in reply["warnings"]
    assert office.teachers("art2") == [["Dee"]] and office.entries() == []


def test_forced_cover_for_an_absence_ends_with_that_absence(office):
    plain = office.day()
    office.publish(absent("Bob"), forced("dutch1", "Ann"))
    office.withdraw(office.wire.ok("absences")["absences"][0]["id"])
    assert (office.day(), office.entries()) == (plain, [])


@pytest.mark.parametrize(
    ("requests", "cause"),
    [
        ([absent("Gus"), forced("art2", "Gus")], "Gus is absent."),
        ([forced("art2", "Ann"), forced("history1", "Ann")], "asked for twice"),
        ([forced("art2", "Dee")], "Dee is its own teacher."),
        ([forced("art2", "Nobody")], "no teacher 'Nobody'"),
        ([forced("lab1", "Ann", periods=[3])], "no part of lab of 1A"),
        ([absent("1B"), forced("art2", "Ann")], "The pupils of art of 1B are away then."),
        ([asking("cover", lesson="lab1", who="Ann", periods=[4])], "needs no cover"),
        ([absent("Cas"), asking("cover", lesson="lab1", who="Gus", periods=[4])], "overruled by force"),
        ([asking("room", lesson="art2", room="R4", force=True)], "R4 is taken by history of 2A."),
        ([asking("merge", lesson="art2", into="maths1")], "do not run in the same periods"),
    ],
)
def test_what_not_even_force_can_do(office, requests, cause):
    assert cause in office.refusal(*requests)


def test_any_free_room_can_be_forced_and_the_own_room_is_then_free(office):
    lab = asking("room", lesson="lab1", room="R5")
    assert "preassigned" in office.refusal(lab)
    rooms = office.candidates("lab1", all=True, rooms=True)
    assert [room for room, c in rooms.items() if not c["possible"]] == ["R2", "R4"]
    reply = office.publish(lab | {"force": True})
    assert reply["warnings"] == rooms["R5"]["objections"] != []
    office.publish(asking("room", lesson="art2", room="R3"))
    day = office.day()
    assert (day["lab1"]["rooms"], day["lab1"]["marks"], day["art2"]["rooms"]) == (
        ["R5"],
        ["room_changed"],
        ["R3"],
    )
    assert list(office.day(who="R5")) == ["lab1"]


def test_a_forced_room_stands_when_the_lesson_gets_a_substitute(office):
    office.publish(asking("room", lesson="art2", room="R5", force=True))
    office.publish(absent("Dee"), policy={"cover": True})
    art = office.day()["art2"]
    assert art["rooms"] == ["R5"] and art["substitute"] and not art["cancelled"]


def test_each_half_of_a_double_has_its_own_teacher(office):
    halves = [asking("cover", lesson="lab1", who=who, periods=[n]) for who, n in (("Ann", 4), ("Gus", 5))]
    office.publish(absent("Cas"), *halves)
    lab = [x for x in office.day().values() if x["source"] == "lab1"]
    assert [(x["period"], x["duration"], x["teachers"]) for x in lab] == [(4, 1, ["Ann"]), (5, 1, ["Gus"])]
    assert lab[0]["id"] == "lab1" and office.tally() == {"Ann": 1, "Gus": 1}
    office.publish(asking("cover", lesson=lab[1]["id"], who="Bob"))
    assert office.teachers("lab1", lab[1]["id"]) == [["Ann"], ["Bob"]] and len(office.entries()) == 2


def test_the_own_teacher_gives_the_half_for_which_they_are_there(office):
    office.publish(absent("Cas", periods=[5, 6]), asking("cover", lesson="lab1", who="Gus", periods=[5]))
    assert office.teachers("lab1", "lab1+1") == [["Cas"], ["Gus"]]


def test_half_a_double_is_cancelled_alone_and_its_hole_is_counted(office):
    plain = office.day()
    reply = office.publish(asking("drop", lesson="lab1", periods=[4]))
    assert office.teachers("lab1", "lab1+1") == [None, ["Cas"]]
    assert {term: n for term, n in reply["counts"].items() if n} == {"dropped": 1, "class_idle": 1}
    assert [(change["kind"], change["after"]["period"]) for change in reply["changes"]] == [("dropped", 4)]
    office.withdraw(reply["entries"][0]["id"])
    assert office.day() == plain


def test_two_classes_are_joined_and_the_freed_teacher_can_cover(office):
    office.publish(asking("merge", lesson="art2", into="history1"))
    day = office.day()
    assert (day["art2"]["cancelled"], day["art2"]["merged_into"]) == (True, "history1")
    assert (day["history1"]["classes"], day["history1"]["teachers"]) == (["2A", "1B"], ["Gus"])
    assert "history1" in office.day(who="1B") and not day["art2"]["needs_cover"]
    office.publish(absent("Cas"), asking("cover", lesson="lab1", who="Dee"))
    assert office.teachers("lab1") == [["Dee"]]


def test_joined_classes_part_when_the_teacher_of_both_falls_ill(office):
    office.publish(asking("merge", lesson="art2", into="history1"))
    reply = office.publish(absent("Gus"))
    assert office.teachers("art2", "history1") == [["Dee"], None]
    assert "This can no longer be kept: art of 1B joins history of 2A." in reply["warnings"]


def test_cover_is_recorded_afterwards_and_counts_in_the_tally(office):
    past = {"first": PAST_MONDAY}
    assert "begun" in office.refusal(asking("cover", lesson="maths2", who="Eve"), **past)
    plain = office.day(PAST_MONDAY)
    reply = office.publish(forced("maths2", "Eve"), **past)
    assert "That lesson has begun: this is recorded as a correction." in reply["warnings"]
    assert office.teachers("maths2", "art1", date=PAST_MONDAY) == [["Eve"], ["Dee"]]
    assert office.tally() == {"Eve": 1}
    office.wire.ok("undo")
    assert (office.day(PAST_MONDAY), office.tally()) == (plain, {})
    office.withdraw(office.publish(forced("maths2", "Eve"), **past)["entries"][0]["id"])
    assert (office.day(PAST_MONDAY), office.tally()) == (plain, {})
