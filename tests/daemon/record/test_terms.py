"""Several timetables in a year: which applies when, and what a new one does to what is published."""

import datetime as dt

import pytest

from rooster_school.grid import Period
from tests.support.lyceum import (
    FRIDAY,
    MONDAY,
    NEXT_MONDAY,
    PAST_MONDAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    absent,
    altered,
    cancelled,
    files,
    lessons,
    lyceum,
    move,
    on_weekdays,
)
from tests.support.terms import as_told, fates, held_on, named, regridded, renumbered

WEEK = (MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY)
NEXT_TERM = MONDAY + dt.timedelta(28)
LAZY = {"weights": {"moved": 1}}
WITH_PERIOD_0 = regridded(lyceum(), range(7))
WITH_EVA = named(lyceum(edit=lambda text: text.replace("Dee", "Eva")), "Next term")


def load(wire, school, first, last=None):
    return wire.publish("load", files=files(school), first=first, last=last)


def year(wire):
    return [(base["name"], base["from"], base["to"]) for base in wire.ok("bases")["bases"]]


def id_of(wire, name):
    return next(base["id"] for base in wire.ok("bases")["bases"] if base["name"] == name)


def before(date):
    return str(date - dt.timedelta(1))


def test_a_correction_lasts_until_next_term_and_goes_on_after_the_exam_week(wire):
    load(wire, WITH_EVA, NEXT_TERM)
    exams_end = NEXT_MONDAY + dt.timedelta(4)
    exams = load(wire, named(lyceum(), "Exams"), NEXT_MONDAY, exams_end)
    assert (exams["applies_from"], exams["applies_to"]) == (str(NEXT_MONDAY), str(exams_end))
    corrected = load(wire, named(lyceum(), "Corrected"), MONDAY)
    assert (corrected["applies_from"], corrected["applies_to"]) == (str(MONDAY), before(NEXT_TERM))
    assert [text.split()[0] for text in corrected["warnings"]] == ["Exams", "Next"]
    assert year(wire) == [
        ("Sketch", None, before(MONDAY)),
        ("Corrected", str(MONDAY), before(NEXT_MONDAY)),
        ("Exams", str(NEXT_MONDAY), str(exams_end)),
        ("Corrected", str(exams_end + dt.timedelta(1)), before(NEXT_TERM)),
        ("Next term", str(NEXT_TERM), None),
    ]
    assert wire.ok("school", date=NEXT_MONDAY + dt.timedelta(7))["name"] == "Corrected"
    assert wire.ok("status")["school"] == "Sketch"


def test_a_load_that_displaces_another_says_so_first(wire):
    load(wire, WITH_EVA, NEXT_TERM)
    load(wire, named(lyceum(), "Exams"), MONDAY, FRIDAY)
    (warning,) = wire.ok("load", files=files(lyceum()), first=NEXT_TERM)["warnings"]
    assert "replaces Next term" in warning
    (warning,) = load(wire, named(lyceum(), "Project"), WEDNESDAY, WEDNESDAY)["warnings"]
    assert "takes dates from Exams" in warning
    assert [wire.ok("school", date=date)["name"] for date in WEEK[1:4]] == ["Exams", "Project", "Exams"]
    assert "before" in wire.error("load", files=files(lyceum()), first=FRIDAY, last=MONDAY)["message"]


def test_a_withdrawn_base_gives_way_to_the_one_before_it(wire):
    load(wire, WITH_EVA, MONDAY)
    load(wire, named(lyceum(), "Exams"), TUESDAY, WEDNESDAY)
    wire.publish(requests=[absent("Eva")], first=FRIDAY)
    proposed = wire.ok("withdraw_base", base=id_of(wire, "Next term"))
    assert any("Eva" in text for text in proposed["misfits"])
    assert cancelled(wire, FRIDAY) == {"music53", "choir53"}
    wire.ok("commit", proposal=proposed["proposal"])
    assert ([name for name, _, _ in year(wire)], cancelled(wire, FRIDAY)) == (
        ["Sketch", "Exams", "Sketch"],
        set(),
    )
    wire.publish("withdraw_base", base=id_of(wire, "Exams"))
    assert year(wire) == [("Sketch", None, None)]
    assert wire.error("withdraw_base", base="b0")["code"] == "refused"
    assert wire.error("withdraw_base", base="b999")["code"] == "unknown_name"


def test_a_change_to_the_week_goes_to_the_base_in_force_unless_another_is_named(wire):
    load(wire, WITH_EVA, NEXT_TERM)
    load(wire, named(lyceum(), "Exams"), MONDAY, FRIDAY)
    proposed = wire.ok("edit", edits=[move("choir13", 1, 2)])
    assert (proposed["applies_from"], proposed["applies_to"]) == (
        wire.ok("status")["today"],
        before(NEXT_TERM),
    )
    wire.ok("commit", proposal=proposed["proposal"])
    later = wire.publish(requests=[move("choir13", 1, 3)], base=NEXT_TERM + dt.timedelta(30))
    assert (later["applies_from"], later["applies_to"]) == (str(NEXT_TERM), None)
    dates = (PAST_MONDAY, MONDAY, NEXT_MONDAY, NEXT_TERM)
    assert [lessons(wire, date)["choir13"]["period"] for date in dates] == [4, 4, 2, 3]
    assert [lessons(wire, base=date)["choir13"]["period"] for date in (None, NEXT_TERM)] == [2, 3]
    costs = wire.ok("suggest", lesson="choir13", base=NEXT_TERM)["periods"]
    assert [each["period"] for each in costs if each["cost"] == 0] == [3]
    assert wire.error("adjust", requests=[], first=MONDAY, base=MONDAY)["code"] == "invalid"


def test_a_block_for_next_term_does_not_bind_this_one(wire):
    load(wire, named(lyceum(), "Next term"), NEXT_TERM)
    wire.publish(requests=[{"kind": "block", "who": "Dee", "day": 1, "periods": [2]}], base=NEXT_TERM)
    asked = {"requests": [move("choir13", 1, 2)]}
    statuses = [
        wire.ok("adjust", **asked, **when)["status"] for when in ({}, {"first": MONDAY}, {"first": NEXT_TERM})
    ]
    assert statuses == ["optimal", "optimal", "infeasible"]


def test_someone_who_leaves_or_joins_can_be_absent_across_the_change(wire):
    load(wire, WITH_EVA, WEDNESDAY)
    policy = {"never_ask": ["Dee"], "frozen": ["Eva"]}
    wire.publish(requests=[absent("Dee"), absent("Eva")], first=MONDAY, last=FRIDAY, policy=policy)
    assert [len(cancelled(wire, date)) for date in WEEK] == [2] * 5
    assert wire.error("adjust", requests=[absent("Dee")], first=FRIDAY)["code"] == "unknown_name"


def timed(*starts):
    return [Period(label, f"{hour:02}:00", f"{hour:02}:50") for label, hour in starts]


def test_periods_go_by_the_clock_where_a_new_grid_renumbers_them(wire):
    bells = [(f"{hour:02}:00", f"{hour:02}:50") for hour in range(9, 15)]
    load(wire, on_weekdays(lyceum(1), [(1, 1)], bells), MONDAY)
    wire.publish(requests=[absent("Ann", periods=[2])], first=NEXT_MONDAY)
    load(wire, regridded(lyceum(1), timed(*((str(n), n + 7) for n in range(1, 8)))), NEXT_MONDAY)
    assert wire.ok("absences")["absences"][0]["periods"] == [3]  # still 10:00
    assert cancelled(wire, NEXT_MONDAY) == {"maths12"}


@pytest.mark.parametrize("loaded_first", [True, False])
def test_an_absence_keeps_its_real_periods_on_both_sides_of_a_new_grid(wire, loaded_first):
    if loaded_first:
        load(wire, WITH_PERIOD_0, WEDNESDAY)
    wire.publish(requests=[absent("Ann", periods=[3])], first=MONDAY, last=FRIDAY, policy=LAZY)
    if not loaded_first:
        load(wire, WITH_PERIOD_0, WEDNESDAY)
    assert [cancelled(wire, date) for date in WEEK] == [{f"maths{day}2"} for day in range(1, 6)]
    shown = [wire.ok("absences", first=date)["absences"][0]["periods"] for date in (MONDAY, FRIDAY)]
    assert shown == [[3], [4]]
    wire.publish("amend", absence=wire.ok("absences")["absences"][0]["id"], first=THURSDAY, policy=LAZY)
    assert [cancelled(wire, date) for date in WEEK[2:]] == [set(), {"maths42"}, {"maths52"}]


def test_blocks_cover_moves_and_bells_keep_their_real_periods(wire):
    bells = [[f"{hour:02}:00", f"{hour:02}:50"] for hour in range(9, 15)]
    wire.ok("calendar", calendar={"bells": bells, "days": [{"date": FRIDAY, "last_period": 3}]})
    wire.publish(requests=[{"kind": "block", "who": "Dee", "periods": [5]}])
    cover = {"kind": "cover", "lesson": "maths12", "who": "Dee"}
    wire.publish(requests=[absent("Ann", periods=[3]), cover, move("choir13", 1, 2)], first=MONDAY)
    reply = load(wire, renumbered(WITH_PERIOD_0), MONDAY)
    assert (reply["misfits"], {fate for _, fate in fates(reply)}) == ([], {"kept"})
    monday = as_told(wire, MONDAY)
    assert (monday["maths12"]["period"], monday["maths12"]["substitute"], monday["choir13"]["period"]) == (
        3,
        "Dee",
        2,
    )
    assert [period.get("start") for period in wire.ok("timetable", date=MONDAY)["periods"]][:2] == [
        None,
        "09:00",
    ]
    assert cancelled(wire, FRIDAY) == {"new-choir53"}
    to = [wire.ok("adjust", requests=[move("new-choir23", 2, n)], first=TUESDAY)["status"] for n in (6, 7)]
    assert to == ["infeasible", "optimal"]


def test_what_a_lost_period_takes_with_it_is_listed(wire):
    wire.publish(requests=[absent("Ann", periods=[6]), move("choir13", 1, 6)], first=MONDAY, policy=LAZY)
    reply = load(wire, regridded(lyceum(), range(1, 6)), MONDAY)
    assert fates(reply) == {("choir13", "released"), (None, "released")}
    assert (altered(wire, MONDAY), wire.ok("absences")["absences"][0]["periods"]) == (set(), [])


def test_a_block_of_the_week_releases_cover_and_moves_in_its_periods_and_says_so_first(wire):
    cover = {"kind": "cover", "lesson": "maths12", "who": "Dee"}
    wire.publish(requests=[absent("Ann"), cover, move("choir13", 1, 2)], first=MONDAY, policy=LAZY)
    proposed = wire.ok("adjust", requests=[{"kind": "block", "who": "Dee", "day": 1, "periods": [2, 3]}])
    assert {("maths12", "released"), ("choir13", "released"), ("maths11", "kept")} <= fates(proposed)
    assert lessons(wire, MONDAY)["maths12"]["substitute"] == "Dee"
    assert wire.ok("commit", proposal=proposed["proposal"])["affected"] == proposed["affected"]
    assert (cancelled(wire, MONDAY), lessons(wire, MONDAY)["choir13"]["period"]) == (
        {"maths11", "maths12"},
        4,
    )


@pytest.mark.parametrize(
    "school", [lyceum(), renumbered(WITH_PERIOD_0), WITH_EVA], ids=["same", "grid", "staff"]
)
def test_a_lesson_that_moved_across_the_first_date_of_a_base_is_held_once(wire, school):
    wire.publish("edit", edits=[move("choir23", 5, 2)], date=TUESDAY)
    wire.publish("edit", edits=[move("choir53", 2, 3)], date=FRIDAY)
    assert load(wire, school, THURSDAY)["misfits"] == []
    assert (held_on(wire, "choir23", WEEK), held_on(wire, "choir53", WEEK)) == ([FRIDAY], [TUESDAY])
    assert as_told(wire, FRIDAY)["choir23"]["was"]["date"] == str(TUESDAY)


def test_such_a_lesson_goes_home_if_its_place_is_gone(wire):
    wire.publish("edit", edits=[move("choir23", 5, 6)], date=TUESDAY)
    reply = load(wire, regridded(lyceum(), range(1, 6)), THURSDAY)
    assert (fates(reply), held_on(wire, "choir23", WEEK)) == ({("choir23", "released")}, [TUESDAY])


def test_a_correction_from_mid_week_neither_loses_nor_doubles_a_lesson(wire):
    def swap(text):
        return text.replace("music23 2.1", "music23 5.4").replace("choir53 5.4", "choir53 2.1")

    load(wire, lyceum(edit=swap), THURSDAY)
    next_week = [date + dt.timedelta(7) for date in WEEK]
    assert (held_on(wire, "music23", WEEK), held_on(wire, "choir53", WEEK)) == ([TUESDAY], [FRIDAY])
    assert (held_on(wire, "music23", next_week), held_on(wire, "choir53", next_week)) == (
        next_week[4:],
        next_week[1:2],
    )


def test_classes_stay_joined_under_a_substitute_when_a_base_is_loaded(wire):
    cover = {"kind": "cover", "lesson": "maths12", "who": "Dee"}
    wire.publish(requests=[absent("Ann"), cover], first=MONDAY, policy=LAZY)
    wire.publish(
        requests=[{"kind": "merge", "lesson": "art11", "into": "maths12"}], first=MONDAY, policy=LAZY
    )
    assert load(wire, renumbered(WITH_PERIOD_0), MONDAY)["misfits"] == []
    monday = as_told(wire, MONDAY)
    assert (monday["art11"]["merged_into"], monday["maths12"]["substitute"]) == ("new-maths12", "Dee")


@pytest.mark.parametrize("op", ["load", "calendar"])
def test_a_forced_choice_that_is_released_leaves_the_record(wire, op):
    forced = {"kind": "cover", "lesson": "art12", "who": "Dee", "force": True}
    wire.publish(requests=[forced, {"kind": "note", "text": "Photographer"}], first=MONDAY)
    if op == "load":
        reply = load(wire, WITH_EVA, MONDAY)
    else:
        reply = wire.ok("calendar", calendar={"holidays": [{"from": MONDAY, "to": MONDAY}]})
    assert fates(reply) == {("art12", "released")}
    assert [entry["request"]["kind"] for entry in wire.ok("absences")["entries"]] == ["note"]
    wire.ok("undo")
    assert (len(wire.ok("absences")["entries"]), lessons(wire, MONDAY)["art12"]["substitute"]) == (2, "Dee")


def test_entries_are_listed_and_amended_in_the_terms_of_a_new_base(wire):
    exam = {"kind": "event", "title": "Exam", "who": ["1A"], "periods": [3]}
    room = {"kind": "room", "lesson": "choir13", "room": "R4", "force": True}
    wire.publish(requests=[exam, room], first=MONDAY, policy=LAZY)
    load(wire, renumbered(WITH_PERIOD_0), MONDAY)
    exam, room = wire.ok("absences")["entries"]
    assert (exam["request"]["periods"], room["request"]["lesson"]) == ([4], "new-choir13")
    wire.publish("amend", absence=room["id"], withdraw=True, policy=LAZY)
    wire.publish("amend", absence=exam["id"], periods=[2], policy=LAZY)
    monday = as_told(wire, MONDAY)
    assert (monday[exam["id"]]["period"], monday["choir13"]["rooms"]) == (1, ["R3"])
    assert cancelled(wire, MONDAY) == {"new-maths11"}


def test_a_change_to_the_week_also_holds_beneath_a_temporary_base(wire):
    load(wire, named(lyceum(), "Exams"), MONDAY, TUESDAY)
    load(wire, WITH_EVA, MONDAY)
    assert wire.publish("edit", edits=[move("choir13", 3, 2)], base=FRIDAY)["applies_from"] == str(WEDNESDAY)
    wire.publish("withdraw_base", base=id_of(wire, "Exams"))
    assert held_on(wire, "choir13", WEEK) == [WEDNESDAY]


@pytest.mark.parametrize("again", [MONDAY, THURSDAY])
def test_a_lesson_that_a_correction_overtook_is_still_held_once_after_another(wire, again):
    corrected = lyceum(edit=lambda text: text.replace("choir23 2.4", "choir23 5.2"))
    for first in (THURSDAY, again):
        load(wire, corrected, first)
        assert len(held_on(wire, "choir23", WEEK)) == 1
