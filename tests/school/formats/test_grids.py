"""Grids as schools keep them, and what their cells say."""

import datetime as dt

import pytest

from rooster_school.errors import FileError, InputError
from rooster_school.formats.reading import read_files
from tests.support.exports import imported
from tests.support.grids import as_csv, as_ods, as_xls, as_xlsx, lessons_of, read_text

SIX = [
    "Mon 1 lesson 5a Alder",
    "Mon 1 lesson 5b Birch",
    "Mon 2 lesson 5a Birch",
    "Mon 2 lesson 5b Alder",
    "Tue 1 lesson 5a Birch",
    "Tue 2 lesson 5a Alder",
]
WEEKS = "Alder,5a,5b,,5a\nBirch,5b,5a,5a,\n"


def lessons(text, **options):
    return lessons_of(read_text(text, **options).school)


def of_teacher(*cells, header="Teacher", day="Mon", **options):
    """Alder has these cells on the first day. Birch teaches 8A, 8B and 12I on the second."""
    periods = range(1, max(len(cells), 3) + 1)
    top = ",".join(f"{name} {n}" for name in (day, {"Mon": "Tue", "Lunedì": "Martedì"}[day]) for n in periods)
    own = ",".join(f'"{cell}"' for cell in cells)
    return read_text(f"{header},{top}\nAlder,{own}\nBirch{',' * len(periods)},8A,8B,12I\n", **options)


def on_monday(found):
    return [text.removeprefix("Mon ") for text in lessons_of(found.school) if text.startswith("Mon")]


@pytest.mark.parametrize(
    "text",
    [
        "prof,lunedi1,lunedi2,martedi1,martedi2\n" + WEEKS,
        "Name,Monday P1,Monday P2,Tuesday P1,Tuesday P2\n" + WEEKS,
        "Nauczyciel,Poniedziałek,,Wtorek,\n,Lekcja 1,Lekcja 2,Lekcja 1,Lekcja 2\n" + WEEKS,
        "Our school\nFrom Monday 6 January\n,,Monday,,Tuesday\n,1,2,1,2\n" + WEEKS,
        ",Mon,Mon,Tue,Tue\nTeacher,1,2,1,2\n,8:00-9:00,9:00-10:00,8:00-9:00,9:00-10:00\n" + WEEKS,
        ",13/01/2031,,14/01/2031,\n,1,2,1,2\n" + WEEKS,
        ",Lunes,,Martes,\n,8-9,9-10,8-9,9-10\n" + WEEKS + "Total,2,2,1,1\n\nG = guardia",
        "Day,Teacher,I,Lunch,II\nMon,Alder,5a,Lunch,5b\n,Birch,5b,Lunch,5a\nTue,Alder,-,,5a\n,Birch,5a,,FREE",
        "Teacher,1,2\nMonday\nAlder,5a,5b\nBirch,5b,5a\nTuesday\nAlder,,5a\nBirch,5a,",
        "Class,Section,Time,Mon,Tue\n5,a,8:00,Alder,Birch\n,,8:45,Break,Break\n,,9:00,Birch,Alder\n"
        ",b,8:00,Birch,\n,,9:00,Alder,",
        ",Monday,,Tuesday,\nPeriod,5a,5b,5a,5b\n1,Alder,Birch,Birch,\n2,Birch,Alder,Alder,",
        "Day,Period,Alder,Birch,Remarks\nMon,1,5a,5b,checked\n,2,5b,5a,\nTue,1,,5a,\n,2,5a,,",
        "Teacher,Monday,Unnamed: 2,Tuesday,Unnamed: 4\n,1,2,1,2\n" + WEEKS,
        "Teacher,Monday,Monday.1,Tuesday,Tuesday.1\n,1,2,1,2\n" + WEEKS,
        "Teacher,Monday,,,Tuesday,,\nAlder,5a,5b,,,5a,\nBirch,5b,5a,,5a,,",
        "Teacher,P1_Mon,P2_Mon,P3_Mon,P1_Tue,P2_Tue,P3_Tue\nAlder,5a,5b,,,5a,\nBirch,5b,5a,,5a,,",
        ",1,2,1,2\n,Mon,Mon,Tue,Tue\n" + WEEKS,
        "Tutor of 5a,Alder (3),,,No class,Birch (3)\n,Mon,Tue,,,Mon,Tue\n1,5a,,,1,5b,5a\n2,5b,5a,,2,5a,\n\n"
        ",Mon,Tue,,,Mon,Tue\n1,,,,1,,\n2,,,,2,,",
        "Alder,1,2,Birch,1,2\nMon,5a,5b,Mon,5b,5a\nTue,,5a,Tue,5a,",
        "Teacher: Alder\n,Mon,Tue\n1,5a,\n2,5b,5a\n\n,,SCIENCE\n\nTeacher: Birch\n,Mon,Tue\n1,5b,5a\n2,5a,0",
        "Alder,1,2\nMon,5a,5b\nTue,,5a\nBirch,1,2\nMon,5b,5a\nTue,5a,",
    ],
)
def test_one_school_in_many_layouts(text):
    found = read_text(text)
    assert lessons_of(found.school) == SIX
    assert [r.id for r in found.school.resources] == ["Alder", "Birch", "5a", "5b"]


def test_a_sheet_a_day_with_a_serial_number_a_subject_and_lunch():
    def sheet(title, *rows):
        header = ["S.No", "Name", "Subject", "1\n8:30-9:05", "LUNCH", "2\n1:05-1:40"]
        return [[f"Timetable for {title}"], header, *rows, *[["", ""]] * 50]

    monday = sheet("Monday", [1, "Alder", "maths", "10G", "L", "10 H"], [2, "Birch", "art", "", "U", ""])
    school = read_files(
        as_xlsx({"Sheet1": monday, "Sheet2": sheet("Tuesday", [1, "Alder", "maths", "10H"])})
    ).school
    assert lessons_of(school) == ["Mon 1 maths 10G Alder", "Mon 2 maths 10H Alder", "Tue 1 maths 10H Alder"]
    assert [period.start for period in school.grid.days[0].periods] == ["08:30", "13:05"]
    assert school.kind["Birch"] == "teacher"


@pytest.mark.parametrize(
    ("cell", "lesson"),
    [
        ("3B", "lesson 3B Alder"),
        ("1A R12", "lesson 1A Alder R12"),
        ("1A Religion", "Religion 1A Alder"),
        ("10G(LIT)", "LIT 10G Alder"),
        ("1ESOC Religió 1", "Religió 1 1ESOC Alder"),
        ("7A/Ma1 Lab 2", "Ma1 7A Alder Lab 2"),
        ("Maths\n8A\n204", "Maths 204 8A Alder"),
        ("12B/C", "lesson 12B 12C Alder"),
        ("11 D+F", "lesson 11 D 11 F Alder"),
        ("8AB", "lesson 8A 8B Alder"),
        ("8A 8B sport", "sport 8A 8B Alder"),
        ("LKG-A", "lesson Alder LKG-A"),
        ("3AS", "lesson 3AS Alder"),
        ("12 I", "lesson 12I Alder"),
    ],
)
def test_a_teachers_cell(cell, lesson):
    assert on_monday(of_teacher(cell)) == [f"1 {lesson}"]


def test_where_few_cells_end_like_a_room_that_is_part_of_their_subject():
    assert on_monday(of_teacher("8A Option F2", *["8B"] * 8))[0] == "1 Option F2 8A Alder"


def test_a_name_that_looks_like_two_classes_is_one_if_both_have_other_lessons_then():
    top = ",".join(f"Mon {n}" for n in range(1, 9))
    rows = [
        f"{teacher}{f',{cell}' * 8}" for teacher, cell in (("Alder", "1O/S"), ("Birch", "1O"), ("Elm", "1S"))
    ]
    found = read_text("\n".join([f"Teacher,{top}", *rows]))
    assert "1O/S" in found.school.resource and found.tolerated == ()


def test_a_word_after_the_class_is_part_of_its_name_if_the_class_would_always_clash():
    found = read_text("Teacher,Mon 1,Mon 2,Mon 3,Mon 4\nAlder" + ",3A INF" * 4 + "\nBirch" + ",3A MEC" * 4)
    assert on_monday(found)[:2] == ["1 lesson 3A INF Alder", "1 lesson 3A MEC Birch"]


def test_codes_for_standby_duties_and_meetings_are_known_by_their_language():
    found = of_teacher("D", "R", "Guàrdia", "Riunione staff", "8A", header="Docente", day="Lunedì")
    school = found.school
    assert school.resource["Alder"].standby == (0,)
    marks = {course.subject: course.mark for course in school.courses if course.mark}
    assert marks == {"R": "no_cover", "Guàrdia": "duty", "Riunione staff": "no_cover"}
    assert [r.id for r in school.resources if r.kind == "class"] == ["8A", "8B", "12I"]
    assert "On standby, and asked first for cover: D (1 period)." in found.assumed


def test_an_unknown_code_keeps_the_teacher_busy_and_is_asked_about_until_it_is_explained():
    found = of_teacher("Q", "ZZ", "8A")
    assert on_monday(found) == ["1 Q Alder", "2 ZZ Alder", "3 lesson 8A Alder"]
    assert any(text.startswith("What do these stand for: Q (1 period) and ZZ") for text in found.assumed)
    school = of_teacher("Q", "ZZ", "Oak", codes={"q": "standby", "ZZ": "unavailable", "Oak": "class"}).school
    assert (school.resource["Alder"].standby, school.unavailable["Alder"]) == ((0,), {1})
    assert school.kind["Oak"] == "class"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"codes": {"Q": "holiday"}}, "the code 'Q' cannot mean 'holiday': choose from standby"),
        ({"codes": {"QQ": "duty"}}, "no cell holds the code 'QQ'"),
        ({"cells": ("class", "colour")}, "the parts of a cell are class, teacher, subject, room"),
        ({"days": {"Mon": "Moonday"}}, "give a weekday"),
    ],
)
def test_an_option_that_is_misspelt_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        of_teacher("Q", **options)


def test_classes_may_have_names_without_a_year():
    assert lessons("Teacher,Mon 1,Mon 2\nAlder,Oak,Duty\nBirch,Ash R2,Oak") == [
        "Mon 1 lesson Alder Oak",
        "Mon 1 lesson Ash Birch R2",
        "Mon 2 Duty Alder",
        "Mon 2 lesson Birch Oak",
    ]


@pytest.mark.parametrize(
    "cell",
    ["{} - {}", "{}/{}", "{} {}", "{1} ({0})", '"{}\n{}"'],
    ids=["dash", "slash", "space", "turned", "lines"],
)
def test_the_subject_and_the_teacher_in_a_class_cell_are_told_apart(cell):
    text = f"5a,Mon,Tue\n1,{cell.format('Maths', 'Alder')},{cell.format('English', 'Birch')}"
    assert lessons(text) == ["Mon 1 Maths 5a Alder", "Tue 1 English 5a Birch"]


def test_three_abbreviations_are_a_subject_a_teacher_and_a_room():
    text = "5a,Mon,Tue\n1,M ALD R1,D BIR R2\n2,SP ELM TH,"
    assert lessons(text) == ["Mon 1 M 5a ALD R1", "Mon 2 SP 5a ELM TH", "Tue 1 D 5a BIR R2"]


def test_a_teachers_grid_of_subjects_makes_no_classes_of_them():
    school = read_text("Teacher,Mon 1,Mon 2\nAlder,Maths,Physics").school
    assert ([r.id for r in school.resources], lessons_of(school)[0]) == (["Alder"], "Mon 1 Maths Alder")


def test_an_owner_that_is_taken_from_the_files_name_is_reported():
    found = read_text(",Mon,Tue\n1,5a,5b", name="Alder.csv")
    assert "Alder.csv: by a title or the sheet's name, this is the timetable of Alder." in found.assumed


def test_the_order_of_a_cells_parts_can_be_given():
    text = "5a,Mon,Tue\n1,Alder Xyz,Birch Zyx"
    assert lessons(text, cells=("teacher", "subject")) == ["Mon 1 Xyz 5a Alder", "Tue 1 Zyx 5a Birch"]


def test_a_lesson_may_take_several_rows_and_a_cell_may_hold_two_lessons():
    found = read_text("5a,Mon,Tue\n1,Maths,French/German\n,Alder,Birch/Elm\n2,Art,\n,Yew,")
    assert lessons_of(found.school) == [
        "Mon 1 Maths 5a Alder",
        "Mon 2 Art 5a Yew",
        "Tue 1 French 5a Birch",
        "Tue 1 German 5a Elm",
    ]
    assert found.tolerated == ()


def test_a_class_grid_of_subjects_has_no_teachers_and_says_so():
    found = read_text("Time,Monday,Tuesday\n8:00,Maths,English\n9:00,Art,Maths", name="Year 7.csv")
    assert lessons_of(found.school)[0] == "Mon 1 Maths Year 7"
    assert any(text.startswith("4 lessons have no teacher") for text in found.assumed)


def test_each_day_has_the_periods_that_the_grid_shows():
    school = read_text(",Fri,,,Sat,,Sun,\n,1,2,3,1,2,1,2\nAlder,5a,,,5b,,,").school
    assert [(day.name, len(day.periods)) for day in school.grid.days[4:]] == [("Friday", 3), ("Saturday", 2)]


def test_weeks_from_the_sheets_names_or_from_days_that_come_twice():
    top = "Teacher,Mon 1,Mon 2\n"
    by_name = imported(".csv", **{"week A": f"{top}Alder,5a,", "week B": f"{top}Alder,,5b"}).school
    assert lessons_of(by_name) == ["MonA 1 lesson 5a Alder", "MonB 2 lesson 5b Alder"]
    assert lessons("Alder,Mon,Tue,Mon,Tue\n1,5a,,,5b") == ["MonA 1 lesson 5a Alder", "TueB 1 lesson 5b Alder"]

    flat = "Teacher,MonA 1,MonA 2,MonB 1,MonB 2\nAlder,5a,,,5b"
    assert lessons(flat) == ["MonA 1 lesson 5a Alder", "MonB 2 lesson 5b Alder"]


def test_initials_are_told_by_their_order():
    assert lessons("Alder,M,T,W,T,F\n1,,5a,,5b,") == ["Thu 1 lesson 5b Alder", "Tue 1 lesson 5a Alder"]


def test_of_several_views_of_one_timetable_one_is_read():
    found = imported(
        ".csv", staff=f"Teacher,Mon 1,Mon 2,Tue 1,Tue 2\n{WEEKS}", pupils_view="5a,Mon,Tue\n1,Art,Maths"
    )
    assert lessons_of(found.school) == SIX
    assert found.unsupported == (
        "The grids of teachers were read, and not those on pupils_view.csv: 1 sheet.",
    )


@pytest.mark.parametrize("saved", [as_xlsx, as_xls, as_ods])
def test_merged_cells_are_a_days_header_or_a_double(saved):
    rows = [
        ["", "Monday", "", "Tuesday", ""],
        ["", *[dt.time(8, 30), dt.time(9, 20)] * 2],
        ["Alder", "5a", "", "", 7],
    ]
    school = read_files(saved({"Plan": rows}, merged=[(0, 1, 0, 2), (0, 3, 0, 4), (2, 1, 2, 2)])).school
    assert sorted((x.slot, x.duration, *school.booked(x)) for x in school.lessons) == [
        (0, 2, "5a", "Alder"),
        (3, 1, "7", "Alder"),
    ]
    assert school.grid.days[1].periods[1].start == "09:20"


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"plan": "Teacher,1,2\nAlder,5a,5b"},
            "line 2: this is a grid of periods, but nothing says of which day",
        ),
        ({"timetable": ",Mon,Tue\n1,Alder,Birch"}, "line 1: this is a grid, but nothing says whose"),
        ({"plan": ",Mon,,,Tue,\n,1,2,1,1,2\nAlder,5a,5b,5c,,"}, "line 2: the periods of a day must go up"),
        ({"5a": ",Mon,Tue\n1,Alder,\n2,Birch,\n1,Elm,"}, "line 4: period 1 of 5a comes a second time"),
        ({"5a": ",Mon,Tusday,Wed\n1,Alder,Birch,Elm"}, "line 2: the day is 'Tusday'"),
        ({"plan": "Teacher,Mon 1,Mon 2\nAlder,1,0"}, "line 2: the cells of this grid say only yes or no"),
        ({"autumn": "Mon 1,Mon 2\n5a,5b\n5b,5a"}, "line 1: the rows of this grid seem to be of several"),
        ({"autumn": ",Tue,,Mon,\n2,1,2,1,\n5a,,5b,5a,Alder"}, "line 2: the periods of a day must go up"),
        ({"plan": "Teacher,Mon 1,Mon 2\nAlder,5a,#REF!"}, "line 2: a cell is #REF!, the error of a formula"),
        (
            {"autumn": "Teacher,Mon 1,Mon 2\nAlder,5a,5b", "spring": "Teacher,Mon 1,Mon 2\nAlder,5b,5a"},
            "spring.csv: it gives 2 cells other lessons than autumn.csv does",
        ),
    ],
)
def test_a_grid_in_which_a_lesson_could_be_misplaced_is_refused(sheets, message):
    rows = {name: [line.split(",") for line in text.splitlines()] for name, text in sheets.items()}
    with pytest.raises(FileError, match=message):
        read_files(as_csv(rows))
