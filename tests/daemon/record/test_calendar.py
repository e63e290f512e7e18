"""Special days, rotations, and a day that has begun."""

import datetime as dt
import zoneinfo

import pytest
from msgspec import structs

from tests.support.daemon import REFERENCE, Daemon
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
    files,
    lessons,
    lyceum,
    move,
    on_weekdays,
)
from tests.support.terms import days_of, fates, held_on

WEEK = (MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY)


def holiday(date, name=""):
    return {"from": date, "to": date, "name": name}


def test_a_date_follows_another_days_timetable_and_is_repaired_by_itself(wire):
    wire.publish(requests=[absent("Dee")], first=THURSDAY)
    days = [{"date": THURSDAY, "day": 1}, {"date": SATURDAY, "day": 2, "name": "Make-up day"}]
    wire.ok("calendar", calendar={"days": days})
    assert days_of(wire, MONDAY, 7) == [1, 2, 3, 1, 5, 2, None]
    assert wire.ok("timetable", date=SATURDAY)["day_name"] == "Make-up day"
    assert (cancelled(wire, THURSDAY), cancelled(wire, MONDAY)) == ({"music13", "choir13"}, set())
    wire.publish(requests=[absent("Ann")], first=WEDNESDAY, last=SATURDAY)
    assert cancelled(wire, THURSDAY) == {"music13", "choir13", "maths11", "maths12"}
    assert (cancelled(wire, SATURDAY), altered(wire, TUESDAY)) == ({"maths21", "maths22"}, set())
    assert {lesson["date"] for lesson in lessons(wire, THURSDAY).values()} == {str(THURSDAY)}


def test_a_shortened_day_cancels_its_last_lessons_and_none_moves_there(wire):
    cover = {"kind": "cover", "lesson": "maths52", "who": "Dee"}
    wire.publish(requests=[absent("Ann"), cover], first=FRIDAY, policy={"weights": {"moved": 1}})
    before, short = lessons(wire, FRIDAY), {"days": [{"date": FRIDAY, "last_period": 2}]}
    proposed = wire.ok("calendar", calendar=short, propose=True)
    assert ("maths52", "changed") in fates(proposed)
    assert lessons(wire, FRIDAY) == before
    wire.ok("commit", proposal=proposed["proposal"])
    off = {"maths51", "art51", "maths52", "choir53"}
    assert (cancelled(wire, FRIDAY), wire.ok("tally")["tally"]) == (off, {})
    assert wire.ok("dates", first=FRIDAY)["dates"][0]["last_period"] == 2
    assert wire.ok("adjust", requests=[move("music53", 5, 3)], first=FRIDAY)["status"] == "infeasible"
    wire.publish(requests=[], first=FRIDAY, afresh=True, policy={"cover": True})
    wire.publish("amend", absence=wire.ok("absences")["absences"][0]["id"], withdraw=True)
    assert cancelled(wire, FRIDAY) == off - {"maths51"}
    wire.ok("calendar", calendar={})
    assert altered(wire, FRIDAY) == set()


def test_no_force_holds_a_lesson_after_the_end_of_a_shortened_day(wire):
    forced = {"kind": "cover", "lesson": "choir53", "who": "Cas", "force": True}
    wire.publish(requests=[forced], first=FRIDAY)
    wire.ok("calendar", calendar={"days": [{"date": FRIDAY, "last_period": 3}]})
    assert (cancelled(wire, FRIDAY), wire.ok("absences")["entries"]) == ({"choir53"}, [])
    for request in (forced, {"kind": "hold", "lesson": "choir53"}, move("choir53", 5, 4)):
        assert "shortened" in wire.error("adjust", requests=[request], first=FRIDAY)["message"]
    wire.publish(requests=[move("choir53", 5, 2)], first=FRIDAY)
    assert cancelled(wire, FRIDAY) == set()


def test_one_date_has_other_bells(wire):
    usual, early = [["09:00", "09:50"], ["10:00", "10:50"]], [["08:00", "08:30"]]
    wire.ok("calendar", calendar={"bells": usual, "days": [{"date": MONDAY, "bells": early}]})

    def starts(periods):
        return [period["start"] for period in periods[:2]]

    assert starts(wire.ok("timetable", date=MONDAY)["periods"]) == ["08:00", "10:00"]
    assert [starts(day["periods"]) for day in wire.ok("school", date=MONDAY)["days"][:2]] == [
        ["08:00", "10:00"],
        ["09:00", "10:00"],
    ]
    assert starts(wire.ok("dates", first=NEXT_MONDAY)["dates"][0]["periods"]) == ["09:00", "10:00"]


def test_a_files_rotation_runs_over_the_school_days(wire):
    school = on_weekdays(lyceum(6), [(1, 1), (1, 2), (1, 3), (1, 4), (1, 5), (2, 1)])
    wire.publish(
        "load", files=files(structs.replace(school, grid=structs.replace(school.grid, rotation=True)))
    )
    assert wire.ok("school")["rotation"]
    assert any("rotation" in warning for warning in wire.ok("status")["warnings"])
    wire.ok("calendar", calendar={"cycle_start": MONDAY})
    assert days_of(wire, MONDAY, 10) == [1, 2, 3, 4, 5, None, None, 6, 1, 2]
    wire.publish(requests=[absent("Dee")], first=FRIDAY, last=NEXT_MONDAY + dt.timedelta(1))
    wire.ok("calendar", calendar={"cycle_start": MONDAY, "holidays": [holiday(TUESDAY)]})
    assert days_of(wire, MONDAY, 10) == [1, None, 2, 3, 4, None, None, 5, 6, 1]
    assert cancelled(wire, NEXT_MONDAY) == {"music53", "choir53"}


def test_a_holiday_sends_home_what_moved_there_and_keeps_what_moved_away(wire):
    wire.publish("edit", edits=[move("choir23", 5, 2)], date=TUESDAY)
    wire.publish("edit", edits=[move("choir53", 2, 3)], date=FRIDAY)
    reply = wire.ok("calendar", calendar={"holidays": [holiday(FRIDAY)]})
    assert fates(reply) == {("choir23", "released"), ("choir53", "kept")}
    wire.ok("calendar", calendar={})
    assert (held_on(wire, "choir23", WEEK), held_on(wire, "choir53", WEEK)) == ([TUESDAY], [TUESDAY])


@pytest.mark.parametrize(
    ("calendar", "words"),
    [
        ({"days": [{"date": SATURDAY, "last_period": 2}]}, "has no school"),
        ({"days": [{"date": MONDAY, "day": 6}]}, "no day 6"),
        ({"days": [{"date": MONDAY, "last_period": 7}]}, "no period 7"),
        ({"days": [{"date": MONDAY, "first_period": 4, "last_period": 2}]}, "before its first"),
        ({"days": [{"date": MONDAY, "bells": [["9:00", "10:00"]]}]}, f"{MONDAY}: The bells of period 1"),
        ({"days": [{"date": MONDAY, "day": 2}, {"date": MONDAY, "day": 3}]}, "twice"),
        ({"restarts": [{"date": MONDAY, "at": 2}]}, "restart at 2"),
        ({"cycle": "lunar"}, "cycle"),
    ],
)
def test_a_calendar_that_cannot_be_is_refused_with_its_cause(wire, calendar, words):
    revision = wire.ok("status")["revision"]
    assert words in wire.error("calendar", calendar=calendar)["message"]
    assert wire.ok("status")["revision"] == revision


@pytest.fixture
def noon():
    """A client of a daemon for which it is about noon, and that day. No period begins before the evening."""
    zone = f"Etc/GMT{dt.datetime.now(dt.UTC).hour - 12:+d}"
    today = dt.datetime.now(zoneinfo.ZoneInfo(zone)).date()
    school = on_weekdays(lyceum(1), [(1, today.isoweekday())], bells_at(17, 18, 19, 20, 21, 22))
    with Daemon(school, f'workers = 1\ntime_zone = "{zone}"') as daemon:
        yield daemon.wire, today
        assert "Traceback" not in daemon.log_text()


def bells_at(*hours):
    return [(f"{hour:02}:00", f"{hour:02}:50") for hour in hours]


def test_a_later_start_is_idle_time_only_within_the_notice(noon):
    wire, today = noon

    def idle(notice):
        policy = {"weights": {"moved": 1}, "notice": notice}
        return wire.ok("adjust", requests=[absent("Ann")], first=today, policy=policy)["counts"]["class_idle"]

    assert idle(None) == idle(3 * 60) < idle(6 * 60)  # the first bell is at five


def test_today_is_shortened_closed_and_opened_again_after_its_first_bell(noon):
    wire, today = noon
    covers = [{"kind": "cover", "lesson": id, "who": "Cas"} for id in ("maths11", "maths12")]
    wire.publish(requests=[absent("Ann"), *covers, move("art11", 1, 4)], first=today, policy=REFERENCE)
    begun = {"bells": bells_at(8, 9, 15, 16, 17, 18)}  # two periods have begun now
    wire.ok("calendar", calendar=begun)
    morning = {id: lesson for id, lesson in lessons(wire, today).items() if lesson["period"] < 3}
    afternoon = set(lessons(wire, today)) - set(morning)

    wire.ok("calendar", calendar=begun | {"days": [{"date": today, "last_period": 1}]})
    assert (cancelled(wire, today), wire.ok("tally")["tally"]) == (afternoon, {"Cas": 1})
    wire.ok("undo")
    assert (cancelled(wire, today), wire.ok("tally")["tally"]) == (set(), {"Cas": 2})

    closing = wire.ok("calendar", calendar=begun | {"holidays": [holiday(today, "Snow")]})
    assert {("maths11", "kept"), ("maths12", "released")} <= fates(closing)
    closed = wire.ok("timetable", date=today)
    assert (closed["lessons"], closed["day_name"], wire.ok("tally")["tally"]) == ([], "Snow", {"Cas": 1})
    wire.ok("calendar", calendar=begun)
    assert morning.items() <= lessons(wire, today).items()
    assert cancelled(wire, today) == {"maths12"}


@pytest.mark.parametrize("first", [MONDAY, NEXT_MONDAY])
def test_a_sheet_with_dates_is_served_on_those_dates(wire, first):
    dates = [first + dt.timedelta(7 * week) for week in range(3)]
    rows = f"Day,Period,Class,Teacher,Subject\n{dates[0]},1,1A,Ann,maths\n{dates[1]},1,1A,Bob,art\n"
    wire.publish("load", files={"lessons.csv": rows.encode()})
    served = [lesson["subject"] for date in dates for lesson in lessons(wire, date).values()]
    assert served == ["maths", "art", "maths"]
