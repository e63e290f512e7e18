import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from rooster_school.checker import check
from rooster_school.errors import FileError, InputError
from rooster_school.formats.fet.writing import write
from rooster_school.formats.reading import read_files, read_path
from rooster_school.model import Lesson
from tests.support.fet import (
    activity,
    at,
    constraint,
    fet_accepts,
    fet_file,
    fet_finds_a_broken_wish,
    in_room,
    listing,
    needs_fet,
    node,
    times,
)
from tests.support.fet_cases import AS_WISHES, CASES, ON_BUILDINGS, placed_school
from tests.support.sketch import sketch


def read(data):
    return read_files({"school.fet": data})


def broken(data):
    return [violation.rule for violation in check(read(data).school).violations]


def test_unlocked_times_are_the_timetable_and_locked_ones_are_rules():
    school = read(fet_file([activity(1), activity(2)], [at(1, 6), in_room(1, "R2"), at(2, 0, True)])).school
    assert school.lessons == (Lesson("1", "1", 1, 6, ("R2",)), Lesson("2", "2", 1, 0))
    assert [course.slot for course in school.courses] == [None, 0]
    assert (
        check(school, [replace(school.lessons[0], slot=7, assigned=("R1",)), school.lessons[1]]).violations
        == ()
    )


def test_a_few_times_in_a_curriculum_are_rules():
    imported = read(fet_file([activity(n) for n in (1, 2, 3)], [at(1, 6)]))
    assert (imported.school.lessons, imported.school.course["1"].slot) == ((), 6)
    assert any("taken as rules" in sentence for sentence in imported.assumed)


@pytest.mark.parametrize(("other", "clashes"), [("2A de", 0), ("2A fr y", 1), ("2A", 2)])
def test_sets_clash_on_shared_leaves(other, clashes):
    data = fet_file([activity(1, students="2A fr"), activity(2, "Bob", other)], [at(1, 0), at(2, 0)])
    assert broken(data) == ["no-clash"] * clashes


@pytest.mark.parametrize(("taught", "classes"), [("9", ["9"]), ("9A", ["9A", "9B"])])
def test_the_level_that_is_taught_has_the_classes(taught, classes):
    school = read(fet_file([activity(1, students=taught)], years={"9": {"9A": ["a"], "9B": []}})).school
    assert [resource.id for resource in school.resources if resource.kind == "class"] == classes


@pytest.mark.parametrize(
    ("taught", "classes"),
    [
        (["5a", "5b", "6a"], ["5a", "5b", "6a"]),
        (["5a", "5b", "6a"] * 9 + ["all", "5"], ["5a", "5b", "6a"]),
        (["5", "5", "5a", "5b", "6"], ["5", "6"]),
        ([["5a", "5b"], "6"], ["5", "6"]),
    ],
)
def test_a_year_that_is_the_whole_school_has_its_classes_further_down(taught, classes):
    activities = [activity(n, students=who) for n, who in enumerate(taught, 1)]
    school = read(fet_file(activities, years={"all": {"5": ["5a", "5b"], "6": ["6a"]}})).school
    assert [resource.id for resource in school.resources if resource.kind == "class"] == classes


def test_names_may_recur_and_hold_stray_spaces():
    data = fet_file([activity(1, students=" Ann\t")], [at(1, 0)], years={" Ann\t": {}})
    school = read(data).school
    assert school.course["1"].resources == ("Ann", "Ann (students set)")
    assert b"<Students> Ann\t</Students>" in write(school)


def test_what_is_off_or_unknown_is_counted():
    rules = [listing("MaxDaysBetweenActivities", [1, 2])] * 2 + [
        listing("ActivitiesNotOverlapping", [1, 2], Active=False)
    ]
    imported = read(fet_file([activity(1), activity(2, Active=False)], rules))
    assert imported.unsupported == ("ConstraintMaxDaysBetweenActivities: 2",)
    assert [sentence[-2] for sentence in imported.assumed if "switched off" in sentence] == ["1", "1"]


@pytest.mark.parametrize(("percentage", "cost"), [(10, 1), (95, 4), (99.9, 10)])
def test_a_percentage_becomes_a_small_weight(percentage, cost):
    apart = listing("MinDaysBetweenActivities", [1, 2], percentage, MinDays=1)
    report = check(read(fet_file([activity(1), activity(2)], [apart, at(1, 0), at(2, 3)])).school)
    assert (report.required_cost, report.wish_cost) == (0, cost)


def test_a_room_must_seat_the_activity():
    assert broken(fet_file([activity(1, Number_Of_Students=31)], [at(1, 0), in_room(1, "R1")])) == [
        "room-size"
    ]


def test_a_home_room_serves_activities_without_a_preference():
    rules = [
        constraint("StudentsSetHomeRoom", Students="1A", Room="R1"),
        constraint("SubjectPreferredRoom", Subject="français", Room="R2"),
    ]
    activities = [activity(1), activity(2, subject="français"), activity(3, students=["1A", "2A"])]
    school = read(fet_file(activities, [*rules, at(1, 0), at(2, 1), at(3, 2)])).school
    assert [lesson.assigned for lesson in school.lessons] == [("R1",), ("R2",), ()]


@needs_fet
def test_a_virtual_room_is_one_real_room_from_each_set(tmp_path):
    sets = [
        node("Set_of_Real_Rooms", Number_of_Real_Rooms=len(s), Real_Room=s) for s in (["R1", "R2"], ["R1"])
    ]
    virtual = node("Room", *sets, Name="V", Capacity=99, Virtual=True, Number_of_Sets_of_Real_Rooms=2)
    pin = in_room(1, "V", Number_of_Real_Rooms=2, Real_Room=["R1", "R2"])
    school = read(fet_file([activity(1)], [at(1, 0), pin], rooms=[virtual])).school
    assert school.lessons[0].assigned == ("R2", "R1")
    assert read(write(school)).school == school
    assert fet_accepts(write(school), tmp_path)


def test_mornings_and_afternoons_make_days():
    days, both = ("Lu", "Ma", "Mi", "Je"), constraint("TeachersMaxRealDaysPerWeek", Max_Days_Per_Week=1)
    data = fet_file(
        [activity(1), activity(2)], [both, at(1, 4), at(2, 5)], days=days, mode="Mornings_Afternoons"
    )
    school = read(data).school
    assert [school.grid.label(x.slot) for x in school.lessons] == [
        "Monday period h5 am",
        "Monday period h1 pm",
    ]
    assert broken(data) == []
    assert read(write(school)).school == school


def test_hours_named_by_the_clock_are_bell_times():
    grid = read(fet_file([activity(1)], hours=("8:00 - 8:45", "8.50-9.35"))).school.grid
    assert [(period.start, period.end) for period in grid.days[0].periods] == [
        ("08:00", "08:45"),
        ("08:50", "09:35"),
    ]


@pytest.mark.parametrize(
    ("activities", "rules", "message"),
    [
        ([activity(1, "Zed")], [], "activity 1: there is no teacher 'Zed'"),
        ([activity(1, duration=0)], [], "activity 1: Duration is '0'"),
        ([activity(1), activity(1)], [], "activity 1: its Id is used twice"),
        (
            [activity(1)],
            [at(2, 0)],
            "ConstraintActivityPreferredStartingTime number 1: there is no activity '2'",
        ),
        ([activity(1, duration=2)], [at(1, 4)], ".*: activity 1 starts too late to end within its day"),
        (
            [activity(1)],
            [in_room(1, "R9")],
            "ConstraintActivityPreferredRoom number 1: there is no room 'R9'",
        ),
        ([activity(1)], [constraint("TeachersMaxGapsPerWeek")], ".*: Max_Gaps is missing"),
        ([activity(1)], [constraint("TeachersMaxGapsPerWeek", 101)], ".*: Weight_Percentage is '101'"),
    ],
)
def test_a_fault_is_named_with_its_place(activities, rules, message):
    with pytest.raises(FileError, match=f"^school.fet: {message}"):
        read(fet_file(activities, rules))


def test_only_a_fet_school_is_written():
    with pytest.raises(InputError, match="read from a FET file"):
        write(sketch("maths 1.1 1A Ann"))


@settings(max_examples=40)
@given(st.integers(0, 999), st.sampled_from(sorted(CASES)))
def test_version_7_reads_alike_and_export_then_import_gives_the_same_school(seed, case):
    data = placed_school(random.Random(seed), case)
    school = read(data).school
    newer = re.sub(rb"(?:Preferred|Selected)_(?:Starting_)?(Day|Hour)>", rb"\1>", data)
    newer = re.sub(rb"(Teacher|Students|Subject|Tag)_Name>", rb"\1>", newer).replace(b"6.8.5", b"7.5.1")
    assert replace(read(newer).school, origin=None) == replace(school, origin=None)
    first, *rest = school.lessons
    changed = replace(school, lessons=(replace(first, slot=seed % 15), *rest))
    assert read(write(changed)).school == changed


@needs_fet
@pytest.mark.parametrize("case", CASES)
def test_each_constraint_forbids_something_and_fet_accepts_what_it_allows(case, tmp_path):
    verdicts = []
    for seed in range(200):
        school = read(placed_school(random.Random(seed), case)).school
        verdicts.append(check(school).required_cost == 0)
        if verdicts[-1] and verdicts.count(True) <= 2:
            assert fet_accepts(write(school), tmp_path)
        if verdicts.count(True) >= 2 and False in verdicts:
            return
    pytest.fail(f"{verdicts.count(True)} of {len(verdicts)} timetables hold")


def one_of_each_verdict(case, weight=None, **week):
    """A timetable that keeps the constraint and one that breaks it, by the checker."""
    found = {}
    for seed in range(200):
        data = placed_school(random.Random(seed), case, weight, **week)
        found.setdefault(not broken(data), data)
        if len(found) == 2:
            return found[True], found[False]
    pytest.fail("all timetables get the same verdict")


@needs_fet
@pytest.mark.parametrize("case", AS_WISHES)
def test_fet_finds_the_same_timetables_at_fault(case, tmp_path):
    for seed in range(6):
        data = placed_school(random.Random(seed), case, 10)
        assert fet_finds_a_broken_wish(data, tmp_path) == bool(broken(data))
    assert [fet_finds_a_broken_wish(data, tmp_path) for data in one_of_each_verdict(case, 10)] == [
        False,
        True,
    ]


@needs_fet
@pytest.mark.parametrize("case", ON_BUILDINGS)
def test_fet_finds_no_way_to_keep_a_rule_on_buildings_that_we_call_broken(case, tmp_path):
    assert [fet_accepts(data, tmp_path, seconds=1) for data in one_of_each_verdict(case)] == [True, False]


@needs_fet
@pytest.mark.parametrize(("slots", "holds"), [((0, 1, 3), True), ((1, 2, 5), False), ((2, 4, 6), True)])
def test_hours_in_an_interval_are_what_fet_makes_of_the_same_slots(slots, holds, tmp_path):
    """FET 6.8 lacks this constraint, but has one that can say the same of one day."""
    placed = [activity(n) for n in (1, 2, 3)], [at(n, slot) for n, slot in enumerate(slots, 1)]
    interval = {"Interval_Start_Hour": "h2", "Interval_End_Hour": "h4", "Maximum_Hours_Daily": 1}
    ours = constraint("TeacherMaxHoursDailyInInterval", Teacher="Ann", **interval)
    monday = times("Selected_Time_Slot", [1, 2], "Selected_")
    theirs = listing(
        "ActivitiesOccupyMaxTimeSlotsFromSelection",
        [1, 2, 3],
        100,
        *monday,
        Max_Number_of_Occupied_Time_Slots=1,
    )
    assert (not broken(fet_file(placed[0], [*placed[1], ours]))) == holds
    assert fet_accepts(fet_file(placed[0], [*placed[1], theirs]), tmp_path, seconds=1) == holds


@pytest.mark.parametrize(
    ("name", "lessons"), [("brazil", 400), ("namibia", 926), ("romania", 685), ("spain", 1086)]
)
def test_real_schools_read_whole_and_hold(schools, name, lessons):
    solved, curriculum = (read_path(schools / "fet" / f"{name}{suffix}.fet") for suffix in ("-solved", ""))
    report = check(solved.school)
    assert (report.lessons, report.required_cost) == (lessons, 0)
    assert solved.unsupported == curriculum.unsupported == curriculum.school.lessons == ()
    assert check(curriculum.school, solved.school.lessons).required_cost == 0
    assert read(write(solved.school)).school == solved.school
