"""What a real daemon has published, through `rooster export`, and `init` and `convert` beside it."""

import csv
import datetime as dt
import io
import json
from zoneinfo import ZoneInfo

import pytest
from icalendar import Calendar
from msgspec.structs import replace
from openpyxl import load_workbook

from rooster_client import Client
from rooster_client.cli.entry import run
from rooster_client.publishing import calendar
from rooster_school.formats.reading import read_path
from tests.support.command import Command
from tests.support.daemon import Daemon
from tests.support.exports import TIMETABLE
from tests.support.lyceum import (
    FRIDAY,
    MONDAY,
    NEXT_MONDAY,
    TUESDAY,
    absent,
    files,
    lyceum,
    move,
    on_weekdays,
)
from tests.support.xhstt import ARCHIVE

BELLS = [(f"{hour:02}:00", f"{hour:02}:50") for hour in range(8, 14)]
WEEK = [(1, weekday) for weekday in range(1, 6)]
SCHOOL = replace(on_weekdays(lyceum(), WEEK, BELLS), time_zone="Europe/Amsterdam")


@pytest.fixture(scope="module")
def shared_daemon():
    with Daemon(SCHOOL) as daemon:
        yield daemon


@pytest.fixture
def daemon(shared_daemon):
    """Whatever a test publishes is undone after it."""
    wire = shared_daemon.wire
    start = wire.ok("status")["revision"]
    yield shared_daemon
    for _ in range(wire.ok("status")["revision"] - start):
        wire.ok("undo")


@pytest.fixture
def rooster(capsysbinary, tmp_path, monkeypatch):
    """Runs a command line in this process and in an empty folder, and gives its output and its errors."""
    monkeypatch.chdir(tmp_path)

    def call(line, code=0):
        status, (out, err) = run(line.split()), capsysbinary.readouterr()
        assert status == code, err
        return out.decode("utf-8-sig"), err.decode()

    return call


@pytest.fixture
def export(daemon, rooster):
    return lambda line, code=0: rooster(f"export {line} --connect {daemon.endpoint}", code)[bool(code)]


def events(daemon, who, first=MONDAY, last=NEXT_MONDAY):
    with Client(daemon.endpoint) as client:
        found = Calendar.from_ical(calendar(client, who, first, last)).walk("VEVENT")
    assert len({event["uid"] for event in found}) == len(found)
    return {str(event["uid"]): event for event in found}


def differing(before, after):
    assert before.keys() == after.keys()
    fields = ("dtstart", "summary", "transp")
    return [after[uid] for uid in after if any(before[uid][f] != after[uid][f] for f in fields)]


def bob_is_ill(daemon):
    """1A's Dutch is cancelled and its maths moves into the hole. 1B starts an hour later."""
    requests = [absent("Bob", reason="influenza"), move("maths11", 1, 2)]
    daemon.wire.publish(requests=requests, first=MONDAY, last=MONDAY)


def test_a_moved_lesson_keeps_its_uid_and_a_cancelled_one_stays_marked(daemon):
    before = events(daemon, "1A")
    bob_is_ill(daemon)
    changed = {
        e["summary"]: (e["transp"], e["dtstart"].dt.hour) for e in differing(before, events(daemon, "1A"))
    }
    assert len(before) == 18
    assert changed == {"maths (Ann)": ("OPAQUE", 9), "Cancelled: dutch (Bob)": ("TRANSPARENT", 9)}


@pytest.mark.parametrize("dates", [{}, {"first": MONDAY, "last": FRIDAY, "across_days": True}])
def test_a_uid_survives_a_move_to_another_day(daemon, dates):
    before = events(daemon, "Cas", last=FRIDAY)
    daemon.wire.publish(requests=[move("art11", 2, 4)], policy={"keep_hours": False}, **dates)
    (moved,) = differing(before, events(daemon, "Cas", last=FRIDAY))
    assert (moved["dtstart"].dt.date(), moved["dtstart"].dt.hour) == (TUESDAY, 11)


def test_cover_is_in_the_substitutes_calendar_and_the_absentee_sees_who_takes_it(daemon):
    cover = {"kind": "cover", "lesson": "dutch11", "who": "Dee"}
    daemon.wire.publish(requests=[absent("Bob"), cover], first=MONDAY, last=MONDAY)
    own = {event["summary"]: event["status"] for event in events(daemon, "Bob", last=MONDAY).values()}
    assert own == {"Covered by Dee: dutch (1A)": "CONFIRMED", "Cancelled: dutch (1B)": "CONFIRMED"}
    assert "Cover: dutch (1A)" in [event["summary"] for event in events(daemon, "Dee", last=MONDAY).values()]


def test_eight_o_clock_is_eight_o_clock_on_both_sides_of_a_clock_change(daemon):
    friday, monday = dt.date(2037, 3, 27), dt.date(2037, 3, 30)
    starts = [
        e["dtstart"].dt for e in events(daemon, "1A", friday, monday).values() if "maths" in e["summary"]
    ]
    assert [start.astimezone(ZoneInfo("Europe/Amsterdam")).hour for start in starts] == [8, 8]
    assert [start.astimezone(dt.UTC).hour for start in starts] == [7, 6]


def test_a_calendar_follows_a_new_base_with_other_days_and_no_bells(daemon):
    shorter = lyceum(days=2, edit=lambda text: text.replace("Dee", "Eve"))
    daemon.wire.publish("load", files=files(shorter), first=NEXT_MONDAY)
    assert [len(events(daemon, who)) for who in ("Dee", "Eve")] == [10, 2]
    assert "no bell times" in next(iter(events(daemon, "Eve").values()))["description"]


def test_the_calendar_command_takes_a_name_and_defines_its_time_zone(export):
    text = export(f"calendar ann --from {MONDAY} -o -")
    assert text.count("BEGIN:VEVENT") == 40 and "BEGIN:VTIMEZONE\r\nTZID:Europe/Amsterdam" in text


def test_the_changes_for_pupils_and_staff_never_give_the_reason(daemon, export, tmp_path):
    bob_is_ill(daemon)
    text = export(f"changes --on {MONDAY} -o -")
    fields = ("For", "Class", "Teacher", "Period", "Change")
    assert [tuple(row[f] for f in fields) for row in csv.DictReader(io.StringIO(text))] == [
        ("Pupils", "1A", "Bob", "2", "cancelled"),
        ("Pupils", "1A", "Ann", "2", "moved from period 1"),
        ("Pupils", "1B", "Bob", "1", "cancelled"),
        ("Staff", "1A", "Ann", "2", "moved from period 1"),
        ("Staff", "1B", "Bob", "1", "cancelled"),
        ("Staff", "1A", "Bob", "2", "cancelled"),
    ]
    export(f"changes --on {MONDAY} -o day.xlsx")
    book = load_workbook(tmp_path / "day.xlsx")
    assert [(sheet.title, sheet.max_row, sheet["A2"].value) for sheet in book] == [
        (title, 4, str(MONDAY)) for title in ("Pupils", "Staff")
    ]
    page = export(f"changes pupils --on {MONDAY} --format html -o -")
    assert "moved from period 1" in page and "Staff" not in page and "influenza" not in page + text
    assert "No changes." in export(f"changes --on {TUESDAY} --format html -o -")


def test_week_grids_show_the_base_or_a_week_with_its_changes(daemon, export, tmp_path):
    bob_is_ill(daemon)
    export("week -o all.xlsx")
    book = load_workbook(tmp_path / "all.xlsx")
    assert len(book.sheetnames) == 3 + 4 + 3
    assert [book[name]["B2"].value for name in ("Class 1A", "Teacher Ann", "Room R1")] == [
        "maths · Ann · R1",
        "maths · 1A · R1",
        "maths · 1A · Ann",
    ]
    second = list(csv.reader(io.StringIO(export(f"week 1a --on {TUESDAY} -o -"))))[2]
    assert second[2] == "dutch · Bob (cancelled) | maths · Ann · R1 (moved from period 1)"


def test_gpu014_has_a_row_for_each_cancellation_cover_and_end_of_a_move(daemon, export):
    bob_is_ill(daemon)
    cover = {"kind": "cover", "lesson": "dutch21", "who": "Dee"}
    daemon.wire.publish(requests=[absent("Bob", periods=[2]), cover], first=TUESDAY, last=TUESDAY)
    rows = list(csv.reader(io.StringIO(export(f"gpu014 --from {MONDAY} --to {TUESDAY} -o -"))))
    monday, tuesday = f"{MONDAY:%Y%m%d}", f"{TUESDAY:%Y%m%d}"
    assert {len(row) for row in rows} == {22} and [row[0] for row in rows] == list("12345")
    assert {(*row[1:3], *row[5:8], row[14], int(row[17]) - (1 << 21), row[19]) for row in rows} == {
        (monday, "1", "Bob", "", "dutch", "1B", 1, "C"),
        (monday, "2", "Bob", "", "dutch", "1A", 1, "C"),
        (monday, "1", "Ann", "", "maths", "1A", 1 << 3, "T"),
        (monday, "2", "Bob", "Ann", "dutch", "1A", 1 << 7, "F"),
        (tuesday, "2", "Bob", "Dee", "dutch", "1A", 0, ""),
    }
    arriving = {(row[19], row[9], row[18]) for row in rows if row[14] == "1A"}  # the new subject and classes
    assert arriving == {("C", "", "1A"), ("T", "", ""), ("F", "maths", "1A"), ("", "", "1A")}


@pytest.mark.parametrize("name", ["a.json", "a.xlsx", "folder", "a.xml", "GPU001.TXT"])
def test_the_base_is_written_with_what_was_committed(daemon, export, name, tmp_path):
    daemon.wire.publish(requests=[move("art11", 2, 4)], policy={"keep_hours": False})
    export(f"base -o {name}")
    school = read_path(tmp_path / name).school
    late = [x for x in school.lessons if school.grid.period_of[x.slot] == 4 and "1A" in school.booked(x)]
    assert len(school.lessons) == 40 and [school.grid.day_of[x.slot] for x in late] == [2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("changes -o a.pdf", "writes .html, .xlsx or .csv"),
        ("changes parents -o a.csv", "for pupils or for staff"),
        ("calendar -o a.ics", "say whose calendar"),
        ("calendar Anne -o a.ics", "did you mean Ann"),
        ("calendar Ann --from 2030-01-01 --to 2032-01-01 -o a.ics", "1 to 400 days"),
        ("base Ann -o a.json", "takes no WHO"),
        ("base -o a.fet", "read from a FET file"),
        ("base -o gone/a.json", "a.json: No such file"),
    ],
)
def test_what_cannot_be_exported_is_refused_and_leaves_no_file(export, line, message, tmp_path):
    assert message in export(line, 2) and not any(tmp_path.iterdir())


def test_a_failed_load_leaves_the_timetable_as_it_was(daemon):
    before = daemon.wire.ok("timetable")
    error = daemon.wire.error("load", files={"plan.csv": f"{TIMETABLE}0,1,1A,Kok,sport,Gym".encode()})
    assert error["message"].startswith("plan.csv: line 10: the day is '0'")
    assert daemon.wire.ok("timetable") == before


def test_from_init_to_a_repaired_day_as_init_advises(rooster, tmp_path):
    advice = rooster("init")[0].splitlines()[1:]
    outputs = [Command("")(line.strip().removeprefix("rooster ")) for line in advice]
    assert "93 placed lessons" in outputs[0] and "is cancelled" in outputs[1]
    written = (tmp_path / "school.xlsx").read_bytes()
    assert "already exists" in rooster("init", 2)[1] and (tmp_path / "school.xlsx").read_bytes() == written


def test_convert_reports_and_writes_but_never_over_its_source(rooster, tmp_path):
    (tmp_path / "plan.csv").write_text(TIMETABLE, encoding="utf-8")
    report = json.loads(rooster("convert plan.csv -o GPU001.TXT --json")[0])
    assert report["read"] == ["plan.csv: timetable, 8 rows."] and "no bell times" in report["left_out"][-1]
    assert len((tmp_path / "GPU001.TXT").read_bytes().splitlines()) == 8
    assert "is the file to read" in rooster("convert plan.csv ./plan.csv", 2)[1]


def test_convert_keeps_an_xhstt_archive_whole(rooster, tmp_path):
    (tmp_path / "a.xml").write_text(ARCHIVE, encoding="utf-8")
    rooster("convert a.xml b.xml")
    written = (tmp_path / "b.xml").read_text(encoding="utf-8")
    assert written.count("<SolutionGroup ") == ARCHIVE.count("<SolutionGroup ") + 1


def test_a_name_is_no_control_sequence_in_the_report(rooster, tmp_path):
    school = replace(lyceum(), name="\x1b]0;title\x07\x9b2J")
    (tmp_path / "a.json").write_bytes(files(school)["school.json"])
    assert rooster("convert a.json")[0].replace("\n", "").isprintable()
