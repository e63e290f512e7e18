"""Lists, slips, statements, grids and calendars of a real daemon's school day."""

import csv
import datetime as dt

import pytest
from icalendar import Calendar
from msgspec.structs import replace

from rooster_client import Client
from rooster_client.publishing import calendar, papers
from rooster_client.publishing.agenda import agenda
from rooster_client.publishing.days import Publication
from rooster_client.publishing.untis import substitutions
from rooster_client.publishing.weeks import grids
from rooster_school.grid import Grid, Period
from rooster_school.language import speaking
from tests.support.daemon import Daemon
from tests.support.lyceum import MONDAY, TUESDAY, WEDNESDAY, absent, files, lyceum, move

SHARED = "sport{d}1 {d}.5 1A 1B Eve R4\nlab{d}3 {d}.2x2 1C Fay R3\n"
SCHOOL = lyceum(edit=lambda text: text + "".join(SHARED.format(d=day) for day in range(1, 6)))
NO_MOVES = {"frozen": ["1A", "1B", "1C"]}


@pytest.fixture(scope="module")
def running():
    with Daemon(SCHOOL) as daemon, Client(daemon.endpoint) as client:
        yield daemon, client


class School:
    def __init__(self, daemon, client):
        self.wire, self.client = daemon.wire, client

    def publish(self, *requests, date=MONDAY):
        self.wire.publish(requests=requests, first=date, last=date, policy=NO_MOVES)

    def table(self, reader, date=MONDAY):
        return papers.changes(Publication(self.client), date, [reader]).tables[0]

    def rows(self, reader, date=MONDAY):
        return [" | ".join(filter(None, row)) for row in self.table(reader, date).rows]

    def day(self, who, date=MONDAY):
        items = agenda(Publication(self.client).day(date), who)
        return [" ".join(filter(None, (item.when, item.subject, item.change, item.note))) for item in items]

    def entries(self, who, date=MONDAY):
        found = Calendar.from_ical(calendar(self.client, who, date, date)).walk("VEVENT")
        return {str(entry["summary"]): entry for entry in found}

    def untis(self):
        """Period, teacher, substitute, new classes, text and type."""
        rows = csv.reader(substitutions(self.client, MONDAY, MONDAY, "utf-8").decode().splitlines())
        return sorted(" | ".join(row[n] for n in (2, 5, 6, 18, 16, 19)).strip() for row in rows)

    def grid(self, who):
        days = Publication(self.client).week(MONDAY)
        return grids(days, [days[0].words.resource[who]])[0]


@pytest.fixture
def school(running):
    """Whatever a test publishes is undone after it."""
    yield School(*running)
    while running[0].wire.ask("undo")["ok"]:
        pass


def cover(lesson, who, **fields):
    return {"kind": "cover", "lesson": lesson, "who": who, **fields}


def test_a_class_that_is_away_is_one_line_which_names_the_teachers_that_it_frees(school):
    school.publish(absent("1A"))
    assert school.rows("pupils") == ["1A | all day | away"]
    assert school.rows("staff") == ["Everyone | all day | 1A | away\nFree: Ann (1), Bob (2), Cas (3)"]
    assert school.day("Eve") == ["5 sport without 1A"] and "5 sport" in school.day("1B")


def test_the_staff_s_list_says_who_is_away_and_stresses_cover(school):
    school.publish(
        absent("Bob", reason="influenza"), absent("Cas", periods=[5, 6]), absent("R4", periods=[1])
    )
    school.publish(cover("dutch11", "Dee"))
    table = school.table("staff")
    assert table.preface == (("Teachers away", "Bob, Cas (5\u20136)"), ("Rooms closed", "R4 (1)"))
    assert [table.rows[n] for n in table.stressed] == [["Dee", "2", "dutch", "1A", "R1", "cover for Bob"]]
    assert "Bob | 2 | dutch | 1A | covered by Dee" in school.rows("staff")


def test_a_lesson_that_goes_to_another_date_is_told_on_both(school):
    dates = {"first": MONDAY, "last": TUESDAY, "across_days": True}
    school.wire.publish(
        requests=[move("art11", 2, 4)], policy={"weights": {"moved": 1}, "keep_hours": False}, **dates
    )
    assert school.rows("pupils") == ["1A | 3 | art | Cas | moved to Tuesday, period 4"]
    assert school.rows("pupils", TUESDAY) == ["1A | 4 | art | Cas | R1 | moved from Monday, period 3"]


def test_slips_and_statements_agree_with_the_tally(school):
    first = MONDAY if MONDAY.month == TUESDAY.month else MONDAY + dt.timedelta(7)
    second = first + dt.timedelta(1)
    school.publish(absent("Bob"), absent("Fay"), cover("dutch11", "Eve"), cover("lab13", "Dee"), date=first)
    school.publish(absent("Bob"), cover("dutch21", "Dee"), date=second)
    publication = Publication(school.client)
    slips = papers.slips(publication, first).tables
    assert {slip.name: slip.rows for slip in slips} == {
        "Dee": [["2\u20133", "1C", "lab", "R3", "Fay"]],
        "Eve": [["2", "1A", "dutch", "R1", "Bob"]],
    }
    totals, dee, _ = papers.statement(publication, first).tables
    assert dict(totals.rows) == school.client.tally().tally == {"Dee": 3, "Eve": 1}
    assert dee.rows == [[first, "2\u20133", "1C", "lab", "Fay", 2], [second, "2", "1A", "dutch", "Bob", 1]]
    assert dee.total[-1] == 3 and papers.statement(publication, first, "Dee").tables == [dee]
    assert not papers.statement(publication, first + dt.timedelta(40)).tables[0].rows


def test_an_event_takes_the_place_of_its_lessons_in_every_export(school):
    school.publish(
        {"kind": "event", "title": "Zoo", "who": ["1A", "Eve"], "periods": [1, 2], "note": "Boots"}
    )
    assert school.rows("pupils") == ["1A | 1\u20132 | Zoo | Eve | Boots"]
    assert school.rows("staff") == ["Eve | 1\u20132 | Zoo | 1A | Boots\nFree: Ann (1), Bob (2)"]
    assert school.day("1A")[:2] == ["1\u20132 Zoo Boots", "3 art"]
    assert "1 maths gives way to Zoo" in school.day("Ann")
    assert set(school.entries("1A")) == {"Zoo (Eve)", "art (Cas)", "sport (Eve)"}
    assert [row[1] for row in school.grid("1A").rows[:2]] == ["Zoo · Eve (Boots)", "Zoo"]
    assert [row for row in school.untis() if row.endswith("A")] == [
        f"{period} |  | Eve | 1A | Zoo: Boots | A" for period in (1, 2)
    ]


def test_an_event_without_periods_is_all_day(school):
    school.publish({"kind": "event", "title": "Zoo", "who": ["1A"]})
    assert school.day("1A") == ["all day Zoo"]
    assert school.entries("1A")["Zoo"].decoded("dtstart") == MONDAY


def test_notes_are_in_every_export(school):
    about = {"Fire drill": {}, "Photos": {"who": "1A"}, "Aprons": {"lesson": "art11"}}
    school.publish(*({"kind": "note", "text": text, **fields} for text, fields in about.items()))
    assert school.rows("pupils") == [
        "Everyone | Fire drill",
        "1A | Photos",
        "1A | 3 | art | Cas | R1 | Aprons",
    ]
    assert school.rows("staff") == ["Everyone | Fire drill", "Cas | 3 | art | 1A | R1 | Aprons"]
    entries = school.entries("1A")
    assert "Fire drill · Photos" in entries and "Aprons" in entries["art (Cas)"]["description"]
    assert school.grid("1A").rows[-1][:2] == ["Notes", "Fire drill\nPhotos"]
    assert school.untis() == ["3 | Cas | Cas | 1A | Aprons |"]


def test_an_outside_teacher_and_each_half_of_a_double_are_in_every_export(school):
    school.publish({"kind": "supply", "who": "Ms Ito"})
    school.publish(absent("Fay"), cover("lab13", "Ms Ito", periods=[2]), cover("lab13", "Dee", periods=[3]))
    assert school.day("Fay") == ["2 lab covered by Ms Ito", "3 lab covered by Dee"]
    assert "Ms Ito | 2 | lab | 1C | R3 | cover for Fay" in school.rows("staff")
    assert set(school.entries("1C")) > {"lab (Ms Ito)", "lab (Dee)"}
    assert list(school.entries("Ms Ito")) == ["Cover: lab (1C)"]
    assert school.grid("Ms Ito").rows[1][1] == "lab · 1C · R3 (cover for Fay)"
    publication = Publication(school.client)
    assert [slip.name for slip in papers.slips(publication, MONDAY).tables] == ["Dee", "Ms Ito"]
    totals = papers.statement(publication, MONDAY).tables[0]
    assert totals.rows == [["Dee", 1, ""], ["Ms Ito", 1, "outside teacher"]]
    assert school.untis() == ["2 | Fay | Ms Ito | 1C |  |", "3 | Fay | Dee | 1C |  |"]


def test_joined_classes_and_a_break_duty_are_in_every_export(school):
    duty = {"who": "Bob", "day": 1, "after": 2, "place": "Yard"}
    school.wire.ok("settings", settings={"break_duties": [duty]})
    [duty] = school.client.timetable(MONDAY).duties
    school.publish(
        absent("Bob"), cover(duty.id, "Dee"), {"kind": "merge", "lesson": "dutch11", "into": "art12"}
    )
    assert "Dee | after 2 | Break duty | Yard | cover for Bob" in school.rows("staff")
    assert "2 art 1B, 1A together" in school.day("Cas")
    assert papers.statement(Publication(school.client), MONDAY).tables[0].rows == [["Dee", 0, 1]]
    assert {"3 | Bob | Dee |  |  | B", "2 | Cas | Cas | 1B~1A |  |"} <= set(school.untis())


def test_a_shortened_day_is_one_line(school):
    special = {"date": MONDAY, "name": "Heat", "day": 2, "last_period": 3}
    school.wire.ok("calendar", calendar={"days": [special]})
    line = "Heat: The timetable is that of Tuesday. Lessons end after period 3."
    assert school.rows("pupils") == school.rows("staff") == [f"Everyone | {line}"]
    assert school.day("Eve") == ["5 sport cancelled"] and line in school.entries("Eve")


def test_a_list_is_in_the_language_that_is_spoken(school):
    school.publish(absent("Bob", periods=[2]), cover("dutch11", "Dee"))
    with speaking("de"):
        assert school.rows("pupils") == ["1A | 2 | dutch | Dee | R1 | Dee vertritt Bob"]
        assert "Vertretung: dutch (1A)" in school.entries("Dee")


def test_a_calendar_has_a_time_zone_though_the_school_has_none_and_asks_to_be_refreshed(school, monkeypatch):
    monkeypatch.setattr("tzlocal.get_localzone_name", lambda: "Europe/Berlin")
    text = calendar(school.client, "Ann", MONDAY, MONDAY).decode()
    for line in (
        "DTSTART;TZID=Europe/Berlin:",
        "BEGIN:VTIMEZONE",
        "REFRESH-INTERVAL;VALUE=DURATION:PT15M",
        "X-PUBLISHED-TTL:PT15M",
    ):
        assert f"\r\n{line}" in text
    assert "up to a day" in Calendar.from_ical(text)["x-wr-caldesc"]


def test_each_date_of_a_week_has_the_names_and_periods_of_its_own_base(school):
    """The new base starts with a period 0, and has Amy for Ann."""
    other = lyceum(edit=lambda text: text.replace("Ann", "Amy"))
    days = [replace(day, periods=(Period("0"), *day.periods[:-1])) for day in other.grid.days]
    school.wire.publish("load", files=files(replace(other, grid=Grid(tuple(days)))), first=WEDNESDAY)
    rows = {row[0]: row[1:] for row in school.grid("1A").rows}
    assert list(rows) == list("0123456") and rows["0"] == ["", "", *["maths · Amy · R1"] * 3]
    assert rows["1"] == [*["maths · Ann · R1"] * 2, *["dutch · Bob · R1"] * 3]
    assert school.day("Amy") == [] and school.day("Amy", WEDNESDAY) == ["0 maths", "2 maths"]
