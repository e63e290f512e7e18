"""Features of a school day that meet: a double under way, co-teachers, standby, events and a new base."""

import datetime as dt
import zoneinfo

import pytest

from tests.support.daemon import until
from tests.support.lyceum import files
from tests.support.school_day import MONDAY, PAST_MONDAY, SCHOOL, TUESDAY, absent, asking, forced

COVER = {"cover": True, "keep_hours": False}


def texts(reply):
    return [change["text"] for change in reply["changes"]]


@pytest.fixture
def today(office):
    """It follows Monday and it is about noon, in the first half of the double in periods 4 and 5."""
    zone = f"Etc/GMT{dt.datetime.now(dt.UTC).hour - 12:+d}"
    date = dt.datetime.now(zoneinfo.ZoneInfo(zone)).date()
    bells = [(f"{hour:02}:00", f"{hour:02}:50") for hour in (8, 9, 10, 11, 17, 18)]
    office.wire.ok(
        "calendar", calendar={"time_zone": zone, "days": [{"date": date, "day": 1}], "bells": bells}
    )
    return date


def test_a_teacher_who_leaves_during_a_double_does_not_give_the_rest(office, today):
    plain = office.day(today)
    reply = office.publish(absent("Cas"), first=today)
    assert office.teachers("lab1", "lab1+1", date=today) == [["Cas"], None]
    assert office.day(today)["lab1+1"]["needs_cover"] and len(reply["warnings"]) == 1
    office.wire.ok("undo")
    assert office.day(today) == plain
    office.publish(absent("Cas", periods=[5]), first=today, policy=COVER)
    assert office.teachers("lab1", date=today) == [["Cas"]] and sum(office.tally().values()) == 1
    back = office.withdraw(office.wire.ok("absences")["absences"][0]["id"])
    assert office.day(today) == plain and texts(back)[0].startswith("Monday period 5: lab of 1A")


def test_pupils_who_leave_during_a_double_are_not_in_the_rest(office, today):
    office.publish(asking("event", title="Drill", who=["1A"], periods=[5]), first=today)
    assert office.teachers("lab1", "lab1+1", date=today) == [["Cas"], None]


def test_a_teacher_who_is_taken_out_of_a_double_under_way_is_not_in_two_rooms(office, today):
    office.publish(forced("music1", "Cas"), first=today)
    assert office.teachers("lab1", "lab1+1", "music1", date=today) == [["Cas"], None, ["Cas"]]


def test_an_absent_outside_teacher_does_not_upset_the_preparing_of_formulas(office, today, school_day_daemon):
    office.publish(asking("supply", who="Ms Okoro"), absent("Ms Okoro"), first=today)
    office.publish(absent("Eve", periods=[5]), first=today)
    office.ask(first=today)
    until(lambda: office.wire.ok("status")["warm"])
    assert "Traceback" not in school_day_daemon.log_text()


def test_an_event_in_half_of_a_double(office):
    assembly = asking("event", title="Assembly", who=["1A"], periods=[4])
    assert "only a part of lab of 1A" in office.ask(assembly)["warnings"][0]
    plain = office.day()
    for more, policy in (([asking("drop", lesson="lab1", periods=[4])], {}), ([], {"split_doubles": True})):
        assert office.publish(assembly, *more, policy=policy)["warnings"] == []
        office.publish(absent("Gus"))
        assert office.teachers("lab1", "lab1+1") == [None, ["Cas"]]
        for each in (*office.entries(), *office.wire.ok("absences")["absences"]):
            office.withdraw(each["id"])
        assert office.day() == plain


def test_a_substitute_for_one_co_teacher_leaves_when_that_one_is_back(office):
    office.publish(absent("Eve", periods=[2]), forced("art1", "Gus"))
    assert office.teachers("art1") == [["Dee", "Gus"]]
    office.withdraw(office.wire.ok("absences")["absences"][0]["id"])
    assert office.teachers("art1") == [["Dee", "Eve"]] and office.entries() == []


def test_cover_of_several_dates_is_taken_back_date_by_date(office):
    office.set(policy=COVER)
    plain = office.day(), office.day(TUESDAY)
    office.publish(asking("event", title="Course", who=["Ann"]), last=TUESDAY)
    office.publish(absent("Bob"), last=TUESDAY)
    for each in (*office.entries(), *office.wire.ok("absences")["absences"]):
        office.withdraw(each["id"])
    assert (office.day(), office.day(TUESDAY)) == plain


@pytest.mark.parametrize(
    "requests",
    [
        [absent("Ann", periods=[3])],  # Fay is called from standby
        [absent("Fay")],
        [absent("Cas", periods=[3])],  # a duty
        [forced("dutch1", "Ann"), asking("cover", lesson="maths3", who="Bob")],  # the two trade lessons
    ],
)
def test_the_same_file_loaded_again_changes_nothing(office, requests):
    office.set(policy={"cover": True, "standby": ["reserve"], "duties": ["yard"]})
    for request in requests:
        office.publish(request)
    before = office.day()
    assert office.wire.publish("load", files=files(SCHOOL), first=MONDAY)["misfits"] == []
    assert office.day() == before


def test_a_request_for_a_dropped_lesson_brings_it_back(office):
    office.publish(asking("drop", lesson="music1"), asking("drop", lesson="dutch1"), absent("Bob"))
    office.publish(
        asking("move", lesson="music1", day=1, period=6), asking("cover", lesson="dutch1", who="Eve")
    )
    assert office.teachers("music1", "dutch1") == [["Eve"], ["Eve"]]
    office.publish(asking("drop", lesson="lab1", periods=[4]))
    assert "withdraw that first" in office.refusal(asking("hold", lesson="lab1"))


def test_a_swap_leaves_a_forced_choice_where_it_is(office):
    office.publish(forced("maths2", "Gus"))
    swap = asking("swap", lesson="maths1", other="maths2")
    assert "withdraw that first" in office.wire.error("edit", edits=[swap], date=MONDAY)["message"]


def test_a_lesson_moved_by_hand_to_where_its_teacher_is_there_loses_its_substitute(office):
    office.publish(absent("Gus", periods=[4]), asking("cover", lesson="history1", who="Ann"))
    move = asking("move", lesson="history1", day=1, period=5)
    office.wire.publish("edit", edits=[move], date=MONDAY, accept=True)
    assert office.teachers("history1") == [["Gus"]] and office.tally() == {}


def test_a_choice_that_an_event_ends_names_the_event(office):
    office.publish(asking("move", lesson="music1", day=1, period=6))
    reply = office.ask(asking("event", title="Trip", who=["1B"]))
    assert reply["warnings"][0].endswith("can no longer stand. 1B has Trip then.")


def test_a_replacement_is_listed_only_as_long_as_its_absence(office):
    office.publish(absent("Bob"), asking("replace", who="Bob", by="Gus"), last=TUESDAY)
    absence = office.wire.ok("absences")["absences"][0]["id"]
    office.wire.publish("amend", absence=absence, last=MONDAY)
    assert [entry["to"] for entry in office.entries()] == [str(MONDAY)]
    assert all(row["unrepaired"] == row["before"] for row in office.withdraw(absence)["idle"])
    assert office.entries() == []


def test_a_day_that_is_closed_ends_its_cover_for_break_duties_and_lists_only_real_changes(office):
    office.set(break_duties=[{"place": "Yard", "day": 1, "after": 2, "who": "Gus"}])
    office.publish(absent("Gus", periods=[2]), asking("merge", lesson="art2", into="history1"))
    assert office.wire.ok("tally")["duties"]
    reply = office.wire.ok("calendar", calendar={"holidays": [{"from": MONDAY, "to": MONDAY}]})
    assert [row["lesson"] for row in reply["affected"]] == ["art2"]
    assert office.entries() == [] and office.wire.ok("tally")["duties"] == {}


def test_a_correction_that_is_withdrawn_puts_nobody_in_two_rooms(office):
    first = office.publish(forced("dutch1", "Gus"), first=PAST_MONDAY)["entries"][0]
    office.publish(forced("maths3", "Bob"), first=PAST_MONDAY)
    office.withdraw(first["id"])
    assert office.teachers("dutch1", "maths3", date=PAST_MONDAY) == [None, ["Bob"]]
    for _ in range(3):
        office.wire.ok("undo")


def test_a_new_base_takes_no_replacement_out_of_their_own_split_double(office):
    office.publish(asking("move", lesson="lab1", day=1, period=3))
    office.publish(asking("replace", who="Ann", by="Cas"))
    office.publish(forced("lab1", "Ann", periods=[3]))
    office.wire.publish("load", files=files(SCHOOL), first=MONDAY)
    assert office.teachers("lab1", "lab1+1", "dutch1") == [["Ann"], ["Cas"], ["Bob"]]
