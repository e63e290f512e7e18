import re

import pytest
from msgspec.structs import replace

from rooster_school.checker import check
from rooster_school.errors import FileError
from rooster_school.formats import limits
from rooster_school.formats.reading import read_path
from tests.support.exports import ASC, imported, taught


def read(*changes):
    text = ASC
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        text, count = re.subn(old, new, text)
        assert count, old
    return imported(".xml", school=text)


def after(school, id_, slot):
    lessons = [replace(x, slot=slot) if x.id == id_ else x for x in school.lessons]
    return {violation.rule for violation in check(school, lessons).violations if violation.required}


def test_weeks_a_and_b_and_the_groups_of_one_division_do_not_clash():
    found = read()
    school = found.school
    assert [school.grid.label(school.lesson[id_].slot) for id_ in ("L1#1", "L2#1")] == [
        "Monday A period 1",
        "Monday B period 1",
    ]
    assert found.tolerated == check(school).violations == ()
    assert (school.resource["T1"].name, school.resource["T1"].short) == ("Renée", "RE")
    assert "school.example" not in repr(school)


def test_groups_of_different_divisions_clash():
    school = read().school
    assert after(school, "L5#1", school.lesson["L4#1"].slot) == set()
    assert after(school, "L5#1", school.lesson["L1#1"].slot) == {"no-clash"}


def test_cards_join_into_doubles_that_keep_to_their_days():
    school = read().school
    assert [x.duration for x in school.lessons if x.course == "L4"] == [2, 2]
    assert after(school, "L4#1", 3) == set()
    assert after(school, "L4#1", 9) == {"days-tue-2"}


def test_too_many_cards_are_refused_before_they_are_read(monkeypatch):
    monkeypatch.setattr(limits, "LESSONS", len(read().school.lessons))
    read()
    monkeypatch.setattr(limits, "LESSONS", 2)
    with pytest.raises(FileError, match="lessons is over the limit of 2"):
        read('<period period="1"', '<period period="x"')


def test_unplaced_lessons_later_terms_and_students_are_reported():
    found = read(
        *('<card lessonid="L5".*', ""),
        *('terms="1"', 'terms="11"'),
        *('(lessonid="L3".*)terms="11"', r'\1terms="01"'),
        *("<lessons>", '<students><student id="S" classid="C1"/></students><lessons>'),
    )
    assert "2 unplaced lessons, and 0 partly placed." in found.read
    assert [sentence.rpartition(": ")[2] for sentence in found.unsupported] == ["1 card.", "1 row."]


def test_the_older_export_numbers_its_days():
    days = "".join(f'<day day="{n}" name="{n}"/>' for n in range(5))
    older = read(
        *(r'(<card .*)days="(0*)10*"', lambda found: f'{found[1]}day="{len(found[2])}"'),
        *("(?s)<daysdefs>.*</daysdefs>", f"<days>{days}</days>"),
    )
    assert taught(older.school) == taught(read().school)


def test_a_week_of_ten_days_is_a_fortnight():
    school = read(r"\b(\d{5})\b", r"00000\1", r'weeks="\d+"', 'weeks="1"').school
    assert (len(school.grid.days), school.grid.label(school.lesson["L4#1"].slot)) == (
        10,
        "Tuesday B period 2",
    )


def test_bells_that_run_past_midnight_are_unset():
    periods = read('"9:40" endtime="10:25"', '"24:00" endtime="24:45"').school.grid.days[0].periods
    assert [period.start for period in periods] == ["08:00", "08:50", None]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('lessonid="L2"', 'lessonid="L9"', r"card 2 \(lesson L9\): there is no lesson with that id"),
        ('"L2" period="1"', '"L2" period="7"', r"card 2 \(lesson L2\): there is no period 7"),
        ('days="00100" w', 'days="Wed" w', r"card 6 \(lesson L5\): days is 'Wed'"),
        ('days="00100" w', 'day="9" w', r"card 6 \(lesson L5\): <days> has no day '9'"),
        ('"C2" teacherids="T1"', '"C2" teacherids="T9"', "lesson L2: there is no teacher with the id 'T9'"),
        ('id="T2"', 'id="T1"', "two rows of <teachers> have the id 'T1'"),
        ('"8:00"', '"soon"', "<periods>: starttime is 'soon'"),
        ("<period .*", "", "there are no <periods>"),
        ("<timetable ", '<!DOCTYPE timetable [<!ENTITY a "b">]><timetable ', "line 2: XML entities are not"),
    ],
)
def test_a_fault_is_named_with_its_place(old, new, message):
    with pytest.raises(FileError, match=f"^school.xml: {message}"):
        read(old, new)


def test_a_double_that_starts_in_the_last_period_is_cut_off_and_named():
    found = read('"L4" period="3"', '"L4" period="4"', '"L4" period="2"', '"L4" period="3"')
    assert [(x.slot, x.duration) for x in found.school.lessons if x.course == "L4"] == [(5, 1), (20, 1)]
    assert (
        "On Tuesday A, sport of 1A with Müller runs past the last period, and is cut off there."
        in found.assumed
    )
    assert check(found.school).violations == ()


def test_a_few_faulty_cards_and_references_are_left_out_and_listed_by_class_and_teacher():
    unplaced = '<card lessonid="L5" period="" days=""/>' * 60
    found = read(
        *("</cards>", f"{unplaced}</cards>"),
        *('"L2" period="1"', '"L2" period="7"'),
        *('("L3" period.*)"R2"', r'\1"R9"'),
        *('"G4" periods', '"G4" teacherids="T9" periods'),
    )
    assert [sentence.partition(" (school.xml")[0] for sentence in found.unsupported] == [
        "A period of français of 1B with Renée is left out: there is no period 7",
        "A classroom of German of 1A with Müller is left out: there is no classroom with the id 'R9'",
        "A teacher of sport of 1A is left out: there is no teacher with the id 'T9'",
    ]
    assert taught(found.school).total() == taught(read().school).total() - 1


def test_days_keep_the_weekdays_of_their_definitions():
    names = enumerate(("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday"))
    days = "".join(f'<daysdef id="d{n}" name="{name}" days="{1 << 4 - n:05b}"/>' for n, name in names)
    school = read('<daysdef id="tue".*', days).school
    assert school.grid.label(school.lesson["L2#1"].slot) == "Sunday B period 1"


def test_three_shifts_has_its_published_counts(schools):
    found = read_path(schools / "asc" / "three-shifts.xml")
    assert taught(found.school).total() == 1187
    assert found.read[1].startswith("17 unplaced lessons") and found.tolerated[0].startswith(
        "A teacher has more than one lesson at once in 8 places"
    )


def test_two_weeks_has_its_published_counts_and_no_clash(schools):
    found = read_path(schools / "asc" / "two-weeks.xml")
    assert re.match("aSc XML: 6615 cards .* 168 classes.* 2 weeks", found.read[0])
    assert {violation.rule for violation in check(found.school).violations} == {"overlapping-periods"}
