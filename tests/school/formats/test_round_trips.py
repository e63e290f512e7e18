"""Export and then import gives the same school, as far as the format can express it."""

import csv
import io
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from rooster_school.checker import check
from rooster_school.errors import InputError
from rooster_school.formats.draft.lines import id_in_file
from rooster_school.formats.draft.unpicking import links
from rooster_school.formats.reading import read_path
from rooster_school.formats.writing import write_file, write_path
from rooster_school.rules import AllowedResources, Linked, NoClash, Unavailable
from tests.support.exports import ASC, GPU001, TIMETABLE, imported, taught
from tests.support.random_schools import random_schools
from tests.support.sketch import sketch

TEACHERS = ("Ann", "Smith, J.", "=cmd|x", "'t Hart", 'O"Neil', "Иванова", "007")
CLASSES = ("1A", "H/V1", "10", "+5")
ROOMS = ("101", "1.10", "Ann", "@hall", "")
SUBJECTS = ("art", "D  G4", "-x", "R&D; 2")


def again(school, name):
    with tempfile.TemporaryDirectory() as folder:
        write_path(school, Path(folder, name))
        return read_path(Path(folder, name)).school


def as_text(rows):
    stream = io.StringIO()
    csv.writer(stream).writerows(rows)
    return stream.getvalue()


def some(names, least=1, most=2):
    return st.lists(st.sampled_from(names), min_size=least, max_size=most, unique=True).map("; ".join)


@st.composite
def typed_schools(draw):
    """With awkward names, doubles, two weeks, groups, links, availability and standbys."""
    day, one = st.sampled_from(["Mon", "Tue", "Sat"]), st.sampled_from
    period, week = one(["1", "2", "3", "1-2", "2-4"]), one(["", "", "A", "B"])
    group, link = one(["", "", "x", "y", "sport:boys", "sport:girls"]), one(["", "", "k"])
    row = st.tuples(
        day, period, some(CLASSES), some(TEACHERS, 0), one(SUBJECTS), one(ROOMS), week, group, link
    )
    away = st.tuples(one(TEACHERS), day, one(["", "1", "2-3"]), one(["no", "rather not"]))
    header = ("Day", "Period", "Class", "Teacher", "Subject", "Room", "Week", "Group", "Link")
    return imported(
        ".csv",
        plan=as_text([header, *draw(st.lists(row, min_size=1, max_size=8))]),
        teachers=as_text([("Teacher", "Name"), *((t, draw(one(["", "Dr. É"]))) for t in TEACHERS)]),
        classes=as_text([("Class", "Size"), *((c, draw(one(["", 20]))) for c in CLASSES)]),
        availability=as_text([("Teacher", "Day", "Periods", "Available"), *draw(st.lists(away, max_size=3))]),
        standby=as_text([("Teacher", "Day"), *draw(st.lists(st.tuples(one(TEACHERS), day), max_size=2))]),
    ).school


@st.composite
def untis_schools(draw):
    one = st.sampled_from
    line = st.tuples(one(("", *CLASSES)), one(("", *TEACHERS)), one(SUBJECTS), one((*ROOMS, "A~B")))
    times = st.sets(st.tuples(st.integers(1, 6), st.integers(0, 3)), min_size=1, max_size=3)
    couplings = draw(
        st.lists(st.tuples(st.lists(line, min_size=1, max_size=3), times), min_size=1, max_size=4)
    )
    rows = [
        (10 * number, *fields, *time)
        for number, (lines, own) in enumerate(couplings, 1)
        for fields in lines
        for time in sorted(own)
    ]
    return imported(".TXT", GPU001=as_text(rows)).school


@settings(max_examples=40)
@given(typed_schools(), st.sampled_from(["folder", "folder", "school.xlsx"]))
def test_a_school_from_tables_comes_back_from_them(school, name):
    back = again(school, name)
    assert (back.grid, set(back.resources), back.unavailable) == (
        school.grid,
        set(school.resources),
        school.unavailable,
    )
    for course in school.courses:
        same = back.course[course.id]
        assert (same.subject, same.duration) == (course.subject, course.duration)
        assert set(same.resources) == set(course.resources) and course.size in (None, same.size)
    assert (back.lesson, links(back)) == (school.lesson, links(school))
    # A link between lessons of unequal length is broken from the start, and is not written.
    costs = [sum(v.cost for v in check(s).violations if v.rule != "linked") for s in (school, back)]
    assert costs[0] == costs[1]


@settings(max_examples=40)
@given(random_schools((NoClash, Unavailable, Linked, AllowedResources)))
def test_any_school_keeps_its_days_people_lessons_and_availability_in_tables(school):
    back, everyone = again(school, "folder"), ("class", "teacher", "room", "student")
    assert back.grid == school.grid
    kept = {replace(r, divided=False) for r in back.resources if r.kind != "group"}
    assert kept == set(school.resources)
    assert taught(back, everyone) == taught(school, everyone)
    assert all(back.unavailable[who] >= slots for who, slots in school.unavailable.items())


@settings(max_examples=50)
@given(untis_schools())
def test_a_school_from_gpu001_comes_back_from_it(school):
    assert again(school, "GPU001.TXT") == school


@settings(max_examples=40)
@given(random_schools((NoClash,)))
def test_any_school_keeps_who_teaches_what_and_when_in_gpu001(school):
    def each(school):
        return {(*held[:4], who) for held in taught(school) for who in held[4:]}

    assert each(again(school, "GPU001.TXT")) == each(school)


@pytest.mark.parametrize("name", ["a.json", "a.xlsx", "folder", "a.xml"])
@pytest.mark.parametrize(
    ("suffix", "text"), [(".csv", TIMETABLE), (".TXT", GPU001), (".xml", ASC)], ids=range(3)
)
def test_each_source_converts_to_each_format(suffix, text, name):
    school = imported(suffix, school=text).school
    back = again(school, name)
    assert taught(back) == taught(school) and check(back).required_cost == 0


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("untis/gymnasium", "GPU001.TXT"),
        ("untis/gymnasium", "folder"),
        ("asc/three-shifts.xml", "a.xlsx"),
        ("fet/spain-solved.fet", "folder"),
        ("xhstt/NL-KP-03.xml", "folder"),
    ],
)
def test_real_schools_come_back(schools, source, name):
    school = read_path(schools / source).school
    back = again(school, name)
    ours, theirs = (
        Counter(str(held).casefold() for held in taught(each, name=id_in_file).elements())
        for each in (school, back)
    )
    assert ours == theirs  # a table takes two spellings of a subject for one
    assert bool(check(back).required_cost) == bool(check(school).required_cost)


def test_gpu001_takes_abbreviations_and_says_what_it_leaves_out(tmp_path):
    losses = write_path(imported(".xml", school=ASC).school, tmp_path, format="untis", encoding="cp1252")
    assert (tmp_path / "GPU001.TXT").read_bytes().startswith(b'1,"C1","RE","fran\xe7ais","R1",1,1,,\r\n')
    assert losses[0] == "GPU001 holds one week: only the first of 2 is written."
    with pytest.raises(InputError, match="cp1252 has no 'И'"):
        write_path(sketch("art 1.1 1A Иванова"), tmp_path / "a.txt", encoding="cp1252")


def test_a_folder_with_other_tables_is_left_alone(tmp_path):
    (tmp_path / "marks.csv").write_text("kept")
    with pytest.raises(InputError, match=r"also holds marks\.csv"):
        write_path(sketch("art 1.1 1A Ann"), tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["marks.csv"]


@pytest.mark.posix
def test_a_file_is_replaced_whole_and_keeps_its_mode(tmp_path):
    path = tmp_path / "a.json"
    path.write_text("old")
    path.chmod(0o600)
    write_file(path, b"new")
    assert (path.read_text(), path.stat().st_mode & 0o777, len(list(tmp_path.iterdir()))) == ("new", 0o600, 1)


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows refuses to replace an open file")
def test_a_file_that_is_open_elsewhere_is_named_and_left_as_it_was(tmp_path):
    (path := tmp_path / "payroll.xlsx").write_text("old")
    with path.open(), pytest.raises(PermissionError, match="open in another program") as refusal:
        write_file(path, b"new")
    assert refusal.value.filename == str(path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])
