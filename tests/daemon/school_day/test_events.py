"""Events and notes."""

import pytest

from tests.support.daemon import Daemon
from tests.support.school_day import MONDAY, SCHOOL, TUESDAY, Office, absent, asking, forced


def event(*who, title="Trip", **fields):
    return asking("event", title=title, who=who, **fields)


def test_lessons_give_way_and_everyone_sees_the_event(office):
    reply = office.publish(event("1A", "Gus", note="Bring lunch"), policy={"cover": False})
    (entry,) = office.entries()
    assert reply["entries"] == [entry] and entry["text"] == "Trip: 1A and Gus."
    trip = office.day()[entry["id"]]
    assert (trip["event"], trip["subject"], trip["note"]) == (True, "Trip", "Bring lunch")
    assert (trip["period"], trip["duration"], trip["classes"], trip["teachers"]) == (1, 6, ["1A"], ["Gus"])
    own = office.day(who="1A")
    assert [id for id, lesson in own.items() if not lesson["cancelled"]] == [entry["id"]]
    assert {lesson["gave_way_to"] for lesson in own.values() if lesson["cancelled"]} == {entry["id"]}
    assert "Monday period 1: maths of 1A gives way to Trip." in [
        change["text"] for change in reply["changes"]
    ]
    assert [id for id, lesson in office.day().items() if lesson["needs_cover"]] == ["history1"]
    assert entry["id"] not in office.day(who="1B") and office.wire.ok("absences")["absences"] == []


def test_teachers_whom_an_event_frees_are_asked_first(office):
    office.publish(event("1A"), absent("Dee"), policy={"cover": True})
    assert office.teachers("art2") == [["Cas"]]


def test_an_event_books_its_rooms_and_the_lesson_there_goes_elsewhere(office):
    office.publish(event("2A", title="Exam", periods=[1, 3], rooms=["R1"]))
    day = office.day()
    assert [(x["period"], x["duration"], x["rooms"]) for x in day.values() if x["event"]] == [
        (1, 1, ["R1"]),
        (3, 1, ["R1"]),
    ]
    assert not day["maths1"]["cancelled"] and day["maths1"]["rooms"] != ["R1"] == day["maths2"]["rooms"]


def test_all_classes_and_named_groups_can_be_given(office):
    office.set(groups={"year 1": ["1A", "1B"]})
    for who, classes in (("All classes", ["1A", "1B", "2A"]), ("year 1", ["1A", "1B"])):
        day = office.day(proposal=office.ask(event(who))["proposal"])
        assert [lesson["classes"] for lesson in day.values() if lesson["event"]] == [classes]


def test_an_event_of_several_dates_can_be_shortened_and_withdrawn(office):
    plain = office.day(), office.day(TUESDAY)
    id = office.publish(event("1A"), last=TUESDAY)["entries"][0]["id"]
    assert id in office.day() and id in office.day(TUESDAY)
    office.wire.publish("amend", absence=id, last=MONDAY)
    assert id in office.day() and office.day(TUESDAY) == plain[1]
    office.withdraw(id)
    assert (office.day(), office.entries()) == (plain[0], [])


def test_a_later_sick_call_leaves_the_event_and_asks_nobody_who_is_at_it(office):
    id = office.publish(event("Ann", "Cas", "Gus", title="Meeting", periods=[5, 6]))["entries"][0]["id"]
    office.publish(absent("Eve"), absent("Gus"), policy={"cover": True})
    day = office.day()
    assert (day[id]["teachers"], day[id]["absent"]) == (["Ann", "Cas"], ["Gus"])
    assert day["music1"]["substitute"] not in ("Ann", "Cas")


def test_a_teacher_can_be_taken_out_of_an_event_for_one_period(office):
    office.publish(event("Ann", "Bob", title="Meeting", periods=[4, 5]))
    assert office.publish(forced("art2", "Bob"))["warnings"] == ["Bob has Meeting then."]
    assert [(x["period"], x["teachers"]) for x in office.day().values() if x["event"]] == [
        (4, ["Ann"]),
        (5, ["Ann", "Bob"]),
    ]


def test_a_conflict_names_the_event(office):
    reply = office.ask(asking("hold", lesson="maths1"), event("1A", "Ann"))
    assert reply["status"] == "infeasible"
    assert {c["request"]: c["text"] for c in reply["conflict"] if "request" in c}[1] == "Trip: 1A and Ann."


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (event("1B", periods=[2], rooms=["R5"]), "R5 is taken by Exam."),
        (event("2A", periods=[2, 3]), "2A has Exam then."),
        (event("1B", rooms=["R4"]), "R4 is closed."),
        (event("Nobody"), "has no teacher, class, student or room 'Nobody'"),
        (event("1B", rooms=["Ann"]), "has no room 'Ann'"),
        (event("1B", periods=[7]), "There is no period 7: Monday has 6."),
        (event("1B", periods=[]), "`periods` is empty"),
        (event(), "needs somebody"),
        (event("1B", title=""), "title"),
        (asking("note", text="Hello", who="Nobody"), "'Nobody'"),
        (asking("note", text="Hello", lesson="maths4"), "not among these dates"),
    ],
)
def test_bad_input_names_its_cause(office, request_, cause):
    office.publish(event("2A", title="Exam", periods=[1, 2], rooms=["R5"]), absent("R4"))
    assert cause in office.refusal(request_)


def test_the_new_kinds_need_dates(office):
    for request in (
        event("1A"),
        asking("note", text="Hello"),
        asking("room", lesson="art1", room="R5", force=True),
    ):
        assert "needs dates" in office.wire.error("adjust", requests=[request])["message"]


def test_notes_for_a_lesson_for_someone_and_for_the_school(office):
    reply = office.publish(
        asking("note", text="Bring a ruler", lesson="maths3"),
        asking("note", text="Photographer", who="1A"),
        asking("note", text="Fire drill"),
    )
    assert reply["changes"] == []

    def notes(**fields):
        return [note["text"] for note in office.wire.ok("timetable", date=MONDAY, **fields)["notes"]]

    assert {id: x["note"] for id, x in office.day().items() if x["note"]} == {"maths3": "Bring a ruler"}
    assert notes() == notes(who="1A") == ["Photographer", "Fire drill"] and notes(who="1B") == ["Fire drill"]
    office.withdraw(reply["entries"][0]["id"])
    assert office.day()["maths3"]["note"] is None


def test_entries_and_settings_survive_a_restart():

    with Daemon(SCHOOL) as daemon:
        office = Office(daemon.wire)
        office.set(name="Elm Park", policy={"preset": "cover_everything"})
        office.publish(event("1B"), forced("lab1", "Gus", periods=[5]), asking("supply", who="Ms Okoro"))
        before = office.day(), office.entries(), office.wire.ok("school")
        office = Office(daemon.restart().wire)
        assert (office.day(), office.entries(), office.wire.ok("school")) == before
