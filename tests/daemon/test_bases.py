"""New bases, the calendar and the clock."""

import datetime as dt
import signal
import zoneinfo

import pytest
from msgspec import structs

from rooster_school.formats import native
from tests.support.daemon import REFERENCE, Daemon, until
from tests.support.lyceum import (
    FRIDAY,
    MONDAY,
    NEXT_MONDAY,
    PAST_MONDAY,
    SUNDAY,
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
from tests.support.sketch import sketch


def test_a_new_base_leaves_the_past_alone(wire):
    wire.publish(requests=[absent("Bob")], first=PAST_MONDAY)
    past = [lessons(wire, PAST_MONDAY + dt.timedelta(days)) for days in (0, 7)]
    reply = wire.publish("edit", edits=[move("choir13", 1, 2)])
    assert reply["applies_from"] == wire.ok("status")["today"]
    assert [lessons(wire, PAST_MONDAY + dt.timedelta(days)) for days in (0, 7)] == past
    assert (lessons(wire, MONDAY)["choir13"]["period"], altered(wire, MONDAY)) == (2, set())
    assert native.loads(wire.ok("export")["content"]).lesson["choir13"].slot == 1
    assert native.loads(wire.ok("export", date=PAST_MONDAY)["content"]).lesson["choir13"].slot == 3
    assert wire.error("load", files=files(lyceum()), first=PAST_MONDAY)["code"] == "begun"


def test_changes_to_come_are_kept_where_they_fit_and_listed_where_not(wire):
    swaps = [{"kind": "swap", "lesson": "music13", "other": "choir13"}, move("art11", 1, 4)]
    wire.publish("edit", edits=swaps, date=MONDAY)
    before = lessons(wire, MONDAY)
    reply = wire.publish("edit", edits=[move("art12", 1, 4)])  # Cas now teaches 1B then
    assert reply["misfits"] == [f"{MONDAY}: no longer fits: Monday period 3: art of 1A moves to period 4."]
    assert wire.ok("history", since=reply["revision"] - 1)["events"][0]["misfits"] == reply["misfits"]
    assert altered(wire, MONDAY) == {"music13", "choir13"}
    wire.ok("undo")
    assert lessons(wire, MONDAY) == before


def test_an_absence_strikes_out_the_lessons_of_the_new_base(wire):
    cover = {"kind": "cover", "lesson": "maths11", "who": "Cas"}
    wire.publish(requests=[absent("Ann"), cover], first=MONDAY, policy={"weights": {"moved": 1}})
    reply = wire.publish("edit", edits=[move("maths22", 1, 4), move("maths12", 2, 3)])
    assert cancelled(wire, MONDAY) == {"maths22"}
    assert cancelled(wire, TUESDAY) == set()
    assert lessons(wire, MONDAY)["maths11"]["substitute"] == "Cas"
    assert reply["misfits"] == [f"{MONDAY}: not yet repaired: Monday period 4: maths of 1B is cancelled."]


def test_a_loaded_base_applies_from_its_date_and_finds_renumbered_lessons(wire):
    wire.publish("edit", edits=[move("art31", 3, 4)], date=WEDNESDAY)
    wire.publish(requests=[absent("Dee"), {"kind": "block", "who": "Dee", "periods": [6]}], first=FRIDAY)
    new = lyceum(
        edit=lambda text: text.replace("art31", "art99").replace("art11", "art98").replace("Dee", "Eva")
    )
    proposed = wire.ok("load", files=files(new), first=TUESDAY)
    assert len(proposed["misfits"]) == 2
    assert all("Dee" in misfit for misfit in proposed["misfits"])
    assert "art31" in lessons(wire, WEDNESDAY)
    assert lessons(wire, WEDNESDAY, proposal=proposed["proposal"])["art99"]["period"] == 4
    assert wire.ok("commit", proposal=proposed["proposal"])["misfits"] == proposed["misfits"]
    assert ("art11" in lessons(wire, MONDAY), "art98" in lessons(wire, NEXT_MONDAY)) == (True, True)
    assert (altered(wire, WEDNESDAY), altered(wire, FRIDAY)) == ({"art99"}, set())
    reply = wire.ok("adjust", requests=[absent("Cas")], first=MONDAY, last=FRIDAY)
    assert sum(change["kind"] == "cancelled" for change in reply["changes"]) == 10


def test_a_failed_load_leaves_the_timetable_as_it_is(wire):
    before = wire.ok("timetable")
    error = wire.error("load", files={"../../week.json": native.dumps(lyceum())[:-40]})
    assert error["code"] == "bad_file"
    assert "week.json: line 1" in error["message"]
    endless = structs.replace(lyceum(), grid=sketch("", days=(2001,)).grid)
    assert wire.error("load", files=files(endless))["code"] == "too_large"
    assert wire.ok("timetable") == before


def test_a_base_that_breaks_its_rules_loads_with_a_warning(wire):
    clashing = lyceum(edit=lambda text: text.replace("art12 1.2", "art12 1.3"))
    assert wire.publish("load", files=files(clashing))["tolerated"]
    assert any("already broken" in warning for warning in wire.ok("status")["warnings"])
    assert wire.ok("adjust", requests=[absent("Dee")], first=MONDAY)["status"] == "optimal"


def test_holidays_have_no_school_and_an_absence_outlasts_them(wire):
    holiday = {"from": str(TUESDAY), "to": str(SUNDAY), "name": "Spring break"}
    wire.publish("edit", edits=[move("art31", 3, 4)], date=WEDNESDAY)
    reply = wire.ok("calendar", calendar={"holidays": [holiday]})
    assert reply["misfits"] == [f"{WEDNESDAY}: no school any more, which ends 1 change."]
    assert wire.ok("calendar")["calendar"]["holidays"] == [holiday]
    assert lessons(wire, WEDNESDAY) == {}
    assert "Spring break" in wire.error("adjust", requests=[absent("Ann")], first=WEDNESDAY)["message"]
    changes = wire.publish(requests=[absent("Ann")], first=MONDAY, last=NEXT_MONDAY)["changes"]
    assert {change["after"]["date"] for change in changes} == {str(MONDAY), str(NEXT_MONDAY)}
    wire.ok("calendar", calendar={})
    assert cancelled(wire, WEDNESDAY) == {"maths31", "maths32"}


@pytest.mark.parametrize(
    ("calendar", "words"),
    [
        ({"time_zone": "Europe/Amsterdma"}, "not a time zone"),
        ({"time_zone": "../zoneinfo/UTC"}, "not a time zone"),
        ({"time_zone": "Europe"}, "not a time zone"),
        ({"bells": [["08:00", "08:50"], ["9:00", "9:50"]]}, "period 2"),
        ({"holidays": [{"from": "2031-02-02", "to": "2031-02-01"}]}, "holidays[0]"),
    ],
)
def test_a_bad_calendar_is_refused(wire, calendar, words):
    assert words in wire.error("calendar", calendar=calendar)["message"]


def test_a_cycle_of_two_weeks_counts_from_its_start(wire):
    wire.publish("load", files=files(on_weekdays(lyceum(4), [(1, 1), (1, 2), (2, 1), (2, 2)])))
    assert any("cycle_start" in warning for warning in wire.ok("status")["warnings"])
    anchored = 1 if (MONDAY - dt.date(2024, 1, 1)).days % 14 == 0 else 3
    assert wire.ok("timetable", date=MONDAY)["day"] == anchored
    wire.ok("calendar", calendar={"cycle_start": WEDNESDAY})
    assert [wire.ok("timetable", date=d)["day"] for d in (MONDAY, TUESDAY, WEDNESDAY, NEXT_MONDAY)] == [
        1,
        2,
        None,
        3,
    ]
    wire.publish(requests=[absent("Ann")], first=MONDAY)
    wire.ok("calendar", calendar={"cycle_start": NEXT_MONDAY})
    assert cancelled(wire, MONDAY) == {"maths31", "maths32"}


def test_without_a_time_zone_the_status_warns(wire):
    assert "No time zone" in wire.ok("status")["warnings"][0]
    wire.ok("calendar", calendar={"time_zone": "Asia/Tokyo"})
    assert "No bell times" in wire.ok("status")["warnings"][0]
    assert wire.ok("school")["time_zone"] == "Asia/Tokyo"


@pytest.fixture
def at_noon():
    """A daemon whose clock is just past noon, when periods 1 and 2 have begun. Gives it and the date."""
    zone = zone_at(12)
    today = dt.datetime.now(zoneinfo.ZoneInfo(zone)).date()
    bells = [(f"{hour:02}:00", f"{hour:02}:50") for hour in (8, 9, 14, 17, 18, 19)]
    school = on_weekdays(lyceum(1), [(1, today.isoweekday())], bells)
    with Daemon(school, f'workers = 1\ntime_zone = "{zone}"') as daemon:
        yield daemon, today


def zone_at(hour):
    return f"Etc/GMT{dt.datetime.now(dt.UTC).hour - hour:+d}"


def test_periods_that_have_begun_never_change(at_noon):
    daemon, today = at_noon
    wire = daemon.wire
    assert wire.ok("status")["warnings"] == []
    assert wire.ok("adjust", requests=[absent("Ann")], first=today - dt.timedelta(7))["changes"] == []
    reply = wire.publish(requests=[absent("Ann")], first=today, policy=REFERENCE)
    assert [change["lesson"] for change in reply["changes"]] == ["maths12"]
    assert "period 2" in reply["warnings"][0]
    assert wire.error("edit", edits=[move("choir13", 1, 2)], date=today)["code"] == "refused"
    assert wire.error("adjust", requests=[], first=today, afresh=True)["code"] == "begun"
    assert wire.publish("edit", edits=[move("choir13", 1, 2)])["applies_from"] == str(today + dt.timedelta(1))
    assert lessons(wire, today)["choir13"]["period"] == 4


@pytest.mark.posix
def test_a_period_that_begins_while_a_proposal_waits_does_not_change(at_noon):
    daemon, today = at_noon
    wire = daemon.wire
    wire.publish(requests=[absent("Ann")], first=today, policy=REFERENCE)
    waiting = wire.ok("edit", edits=[move("art11", 1, 5)], date=today)["proposal"]
    # Two hours pass, by moving the school east: period 3 has begun too.
    daemon.config.write_text(f'workers = 1\ntime_zone = "{zone_at(14)}"')
    daemon.process.send_signal(signal.SIGHUP)
    until(lambda: "reloaded" in daemon.log_text())
    assert wire.error("commit", proposal=waiting)["code"] == "begun"
    assert wire.error("undo")["code"] == "begun"
    wire.publish("amend", absence="a1", withdraw=True)
    assert cancelled(wire, today) == {"maths12"}
