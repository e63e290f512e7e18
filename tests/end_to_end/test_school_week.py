"""A week at a real school through the command line. After each step, all that is published must agree."""

import csv
import datetime as dt
from collections import Counter

import pytest
from msgspec.structs import replace

from rooster_client.cli.entry import run
from rooster_school import rules
from rooster_school.checker import deviation
from rooster_school.formats.reading import read_path
from rooster_school.timetable import Timetable
from tests.support.command import Command
from tests.support.daemon import Daemon
from tests.support.school_day import in_two_places

WEEK = MON, TUE, WED, THU, FRI = [dt.date(2091, 1, 8 + n) for n in range(5)]


def periods(lesson):
    return range(lesson["period"], lesson["period"] + lesson["duration"])


def attended(lessons):
    """The lessons that are held, each with only those who are really there."""
    kinds = ("teachers", "classes", "students", "rooms")
    return [
        x | {kind: [who for who in x[kind] if who not in x["absent"]] for kind in kinds}
        for x in lessons
        if not x["cancelled"]
    ]


class Week:
    def __init__(self, school, daemon, folder):
        self.school, self.daemon, self.file = school, daemon, folder / "export"
        self.rooster = Command(daemon.endpoint)
        self.divided = {r.id for r in school.resources if r.divided}
        self.base = {date: self.lessons(date) for date in WEEK}

    def lessons(self, date, **fields):
        return self.daemon.wire.ok("timetable", date=date, **fields)["lessons"]

    def do(self, line):
        """Run a command, and give what it printed as one line."""
        said = " ".join(self.rooster(line).split())
        days = {date: self.lessons(date) for date in WEEK}
        for date, lessons in days.items():
            self.check_rules(lessons)
            self.check_people(date, lessons)
        self.check_papers(days)
        return said

    def check_rules(self, lessons):
        """The checker finds no clash or unavailability that the base does not have."""
        school, base = self.school, Timetable(self.school, self.school.lessons)
        changes = [
            replace(
                school.lesson[x["id"]],
                slot=school.grid.slot(x["day"], x["period"]),
                cancelled=x["cancelled"],
                substitute=x["substitute"] if x["substitute"] in school.kind else None,
                without=tuple(x["absent"]),
            )
            for x in lessons
            if x["marks"] or x["absent"]
            if not x["event"]
        ]
        after, physical = base.changed(changes), (rules.NoClash, rules.Unavailable)
        for rule in (rule for rule in school.rules if rule.required and isinstance(rule, physical)):
            for point in (point for point in rules.points(rule) if school.kind[point.subject] != "room"):
                assert deviation(point, after) <= deviation(point, base), point

    def check_people(self, date, lessons):
        """With events, rooms and outside teachers: nobody is in two places, or there while absent."""
        held = attended(lessons)
        assert in_two_places(held, self.divided) <= in_two_places(self.base[date], self.divided)
        away = {x["who"] for x in self.daemon.wire.ok("absences", first=date, last=date)["absences"]}
        assert not [x for x in held if away.intersection(x["teachers"] + x["rooms"])]
        assert all(x["teachers"] for x in held)

    def export(self, *words):
        assert run(["export", *map(str, words), "-o", str(self.file), "--connect", self.daemon.endpoint]) == 0
        return self.file.read_text("utf-8-sig")

    def rows(self, *words):
        return list(csv.DictReader(self.export(*words, "--format", "csv").splitlines()))

    def check_papers(self, days):
        """The tally, the statement, the staff's lists and the calendars have the cover of the timetable."""
        cover = Counter(
            (x["substitute"], date)
            for date, lessons in days.items()
            for x in attended(lessons)
            for _ in periods(x)
            if x["substitute"]
        )
        totals = Counter(who for who, _ in cover.elements())
        assert self.daemon.wire.ok("tally")["tally"] == totals
        stated = Counter()
        for row in self.rows("statement", "--on", MON):
            stated[row["For"], dt.date.fromisoformat(row["Date"])] += int(row["Periods"] or 0)
        assert +stated == cover
        for date in WEEK:
            rows = self.rows("changes", "staff", "--on", date)
            listed = {row["Teacher"] for row in rows if row["Change"].startswith("cover")}
            assert listed >= {who for who, on in cover if on == date}
        for who, covered in totals.most_common(2):
            calendar = self.export("calendar", who, "--from", MON, "--to", FRI)
            assert calendar.count("SUMMARY:Cover: ") == covered


@pytest.fixture
def week(schools, tmp_path):
    with Daemon(schools / "untis/gymnasium", 'time_zone = "Europe/Berlin"') as daemon:
        yield Week(read_path(schools / "untis/gymnasium").school, daemon, tmp_path)
        assert "Traceback" not in daemon.log_text()


def test_a_week_at_a_gymnasium(week):
    week.do("settings --preset cover-juniors --duty Mittag --break-duty Yard Le20 wed2")

    week.do(f"absent Le04 Le22 --on {MON} --commit")
    lost = [x for x in week.lessons(MON) if x["cancelled"]]
    assert lost and {class_ for x in lost for class_ in x["classes"]} <= {"EF", "Q1", "Q2"}

    said = week.do(f"event Zoo 06a 06b Le41 Le49 --on {TUE} --say 'Bring lunch' --commit")
    assert "E of 06a gives way to Zoo." in said and "lessons go on without 06a and 06b." in said
    shown = week.rooster(f"show 06a --on {TUE}")
    assert "Bring lunch" in shown and "cancelled" not in shown and "without" not in shown
    calendar = week.export("calendar", "06a", "--from", TUE, "--to", TUE)
    assert calendar.count("BEGIN:VEVENT") == 1 and "SUMMARY:Zoo" in calendar

    week.do(f"event 'Maths exam' 09a 09b Le12 --periods 1-3 --in T1 --on {TUE} --commit")
    in_hall = [x for x in attended(week.lessons(TUE, who="T1")) if "T1" in x["rooms"] and x["period"] <= 3]
    assert [x["subject"] for x in in_hall] == ["Maths exam"]
    revision = week.daemon.wire.ok("status")["revision"]
    refusal = week.rooster.error(f"event Play 05a --in T1 --on {TUE} --commit", code=1)
    assert "T1 is taken by Maths exam." in refusal
    assert week.daemon.wire.ok("status")["revision"] == revision

    week.do(f"absent PS1 PS2 --on {WED} --commit")
    assert not [x for x in week.lessons(WED) if x["cancelled"]]

    said = week.do(f"absent Le70 Le20 --from {WED} --to {THU} --commit")
    assert "takes the break duty of Le20" in said
    lunch = [x for date in (WED, THU) for x in week.lessons(date) if x["subject"] == "Mittag"]
    assert not any(x["cancelled"] for x in lunch) and any(x["substitute"] for x in lunch)

    week.do(f"replace Le26 'Ms Okoro' --outside --absent Le26 --on {THU} --commit")
    own = {x["id"] for x in week.base[THU] if x["teachers"] == ["Le26"]}
    assert own and {x["id"] for x in week.lessons(THU, who="Ms Okoro")} >= own

    week.do(f"absent Le05 --on {FRI} --commit")
    week.do(f"calendar --on {FRI} --periods 1-4")
    assert max(x["period"] for x in attended(week.lessons(FRI))) == 4

    week.do("withdraw Zoo --commit")
    assert not [x for x in week.lessons(TUE, who="06a") if x["cancelled"] or x["event"]]


@pytest.mark.parametrize("name", ["untis/gymnasium", "xhstt/NL-KP-03.xml", "asc/three-shifts.xml"])
def test_under_cover_everything_no_class_is_alone_while_a_teacher_may_be_asked(schools, name):
    """Most of the staff are not to be asked, so that some lessons are left."""
    with Daemon(schools / name) as daemon:
        ok = daemon.wire.ok
        teachers = sorted({who for x in ok("timetable", date=TUE)["lessons"] for who in x["teachers"]})
        policy = {"preset": "cover_everything", "never_ask": teachers[3:]}
        left = 0
        for who in teachers[6::12]:
            reply = ok("adjust", requests=[{"kind": "absent", "who": who}], first=TUE, policy=policy)
            asked = {"date": TUE, "proposal": reply["proposal"]}
            for lesson in (x for x in ok("timetable", **asked)["lessons"] if x["needs_cover"]):
                for period in periods(lesson):
                    free = ok("candidates", lesson=lesson["id"], periods=[period], policy=policy, **asked)
                    assert free["candidates"] == [] and reply["alone"]
                    left += 1
        assert left
