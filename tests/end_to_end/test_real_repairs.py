"""Real schools through a real socket, judged by the checker on the timetable that the daemon shows."""

import datetime as dt
import json
from random import Random

import pytest
from msgspec.structs import replace

from rooster_school import rules
from rooster_school.checker import deviation
from rooster_school.formats.reading import read_path
from rooster_school.timetable import Timetable
from tests.support.daemon import REFERENCE, Daemon
from tests.support.lyceum import MONDAY
from tests.support.proposals import proposed

KNOWN = {"NL-KP-03": 30, "NL-KP-09": 30, "IT-I4-96": 30, "FI-WP-06": 20}
OTHERS = ("GR-PA-08", "BR-SN-00", "KS-PR-11", "AU-TE-99", "DK-VG-09", "UK-SP-06", "Hdtt4", "Hdtt5", "Hdtt6")
PHYSICAL = (rules.Unavailable, rules.AllowedTimes, rules.AllowedResources, rules.Filled, rules.Placed)


def repair(wire, school, date, absent, **options):
    """The reply, and the whole base with that date's lessons as proposed."""
    requests = [{"kind": "absent", "who": who} for who in absent]
    reply = wire.ok("adjust", requests=requests, first=date, last=date, **options)
    return reply, proposed(
        school, wire.ok("timetable", date=date, proposal=reply["proposal"])["lessons"], absent
    )


def assert_nothing_physical_is_newly_broken(school, after):
    base, grid = Timetable(school, school.lessons), school.grid
    changed = [x for x in after.lesson.values() if replace(x, without=()) != school.lesson[x.id]]
    touched = {name for x in changed for name in (x.course, *school.booked(x))}
    for point in school.points:
        if point.rule.required and (point.subject in touched or touched.intersection(point.courses)):
            if isinstance(point.rule, (rules.NoClash, *PHYSICAL)):
                assert deviation(point, after) <= deviation(point, base), point
            elif isinstance(point.rule, rules.Linked) and not deviation(point, base):
                held = [x for course in point.courses for x in after.of_course(course)]
                assert len({(school.lesson[x.id].slot, x.slot) for x in held}) == len(
                    {school.lesson[x.id].slot for x in held}
                ), point
    for lesson in changed:
        own = school.lesson[lesson.id]
        assert lesson.duration == own.duration
        assert grid.day_of[lesson.slots[0]] == grid.day_of[lesson.slots[-1]] == grid.day_of[own.slot]
        assert school.course[lesson.course].slot in (None, lesson.slot)


def reference_cost(school, after):
    def idle(timetable, who, slots):
        busy = timetable.busy(who).intersection(slots) or {0}
        return len(set(range(min(busy), max(busy))) - busy - school.unavailable[who])

    base = Timetable(school, school.lessons)
    classes = [r.id for r in school.resources if r.kind == "class"]
    days = school.grid.day_slots.values()
    added = sum(max(0, idle(after, who, day) - idle(base, who, day)) for who in classes for day in days)
    return 3 * added + sum(x.slot != school.lesson[x.id].slot for x in after.lesson.values())


@pytest.mark.parametrize("name", KNOWN)
def test_the_known_optima(schools, name):
    path = schools / "xhstt" / f"{name}.xml"
    lines = (path.parent / "day-optima.jsonl").read_text().splitlines()
    cases = [case for case in map(json.loads, lines) if case["school"] == path.name]
    assert len(cases) == KNOWN[name]
    school = read_path(path).school
    with Daemon(school) as daemon:
        for case in cases:
            date = MONDAY + dt.timedelta(case["day"] - 1)
            reply, after = repair(daemon.wire, school, date, case["absent"], policy=REFERENCE, time_limit=100)
            assert (reply["status"], reply["cost"], reply["bound"]) == (
                "optimal",
                case["cost"],
                case["cost"],
            ), case
            assert sum(lesson.cancelled for lesson in after.lesson.values()) == case["cancelled"], case
            assert reference_cost(school, after) == case["cost"], case
            assert_nothing_physical_is_newly_broken(school, after)


@pytest.mark.parametrize("name", OTHERS)
def test_random_absences_break_nothing_physical(schools, name):
    school, random = read_path(schools / "xhstt" / f"{name}.xml").school, Random(name)
    date = MONDAY + dt.timedelta(random.randrange(5))
    with Daemon(school) as daemon:
        lessons = [school.lesson[view["id"]] for view in daemon.wire.ok("timetable", date=date)["lessons"]]
        for kinds, policy in ((("teacher",), REFERENCE), (("teacher", "class", "student", "room"), {})):
            there = sorted({who for lesson in lessons for who in school.booked_as(lesson, *kinds)})
            for number in (1, 3):
                absent = random.sample(there, min(number, len(there)))
                reply, after = repair(daemon.wire, school, date, absent, policy=policy, time_limit=2)
                assert reply["status"] in ("optimal", "feasible") and reply["bound"] <= reply["cost"]
                assert_nothing_physical_is_newly_broken(school, after)
                held = [after.lesson[x.id] for x in lessons if not after.lesson[x.id].cancelled]
                assert not any(room in absent for x in held for room in school.booked_as(x, "room"))
                teams = (school.booked_as(x, "teacher") for x in held)
                assert not any(team and set(team) <= set(absent) for team in teams)
