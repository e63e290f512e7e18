import datetime as dt
import io
import zipfile

import pytest
from msgspec.structs import replace

from rooster_school.checker import check
from rooster_school.curriculum import Choice, Offer
from rooster_school.errors import FileError
from rooster_school.formats.reading import read_path
from rooster_school.formats.sheets import workbook as workbooks
from rooster_school.formats.sheets.example import example
from rooster_school.formats.writing import write_tables
from tests.support.exports import TIMETABLE, imported, taught, workbook

HEADER = "Day,Period,Class,Teacher,Subject,Room"
DAYS = ("Monday", "Tuesday", "Wednesday", "Friday")


def read(plan=TIMETABLE, **tables):
    return imported(".csv", plan=plan, **tables)


def rows(*lines, more="", **tables):
    return read("\n".join([HEADER + more, *lines]), **tables).school


def respelt(pairs):
    text = TIMETABLE
    for old, new in pairs:
        text = text.replace(old, new)
    return text


def broken(school):
    return {violation.rule for violation in check(school).violations if violation.required}


def test_the_manuals_example_is_a_school(pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "spreadsheets.md").read_text(encoding="utf-8")
    assert taught(read(page.split("```csv\n")[1].split("```")[0]).school).total() == 4


def test_one_table_is_a_school():
    school = read().school
    assert [(day.name, len(day.periods)) for day in school.grid.days[::4]] == [("Monday", 3), ("Friday", 3)]
    assert taught(school).total() == 8 and (1, 2, 3, "sport", "1B", "Gym", "Kok") in taught(school)
    assert school.course["1A-maths"].duration == 2
    assert check(school).violations == ()


@pytest.mark.parametrize(
    "header",
    ["Dag,Lesuur,Klas,Docent,Vak,Lokaal", "Tag,Stunde,Klasse,Lehrer/in,Fach,Raum", HEADER.upper()],
)
def test_headers_in_three_languages(header):
    assert read(respelt([(HEADER, header)])).school == read().school


@pytest.mark.parametrize(
    "days",
    [
        "maandag|dinsdag|woensdag|vrijdag",
        "Mo.|Di.|Mi.|Fr.",
        "MON|tues|Wed|fri",
        "1|2|3|5",
        "2027-02-01|2027-02-02|2027-02-03|2027-02-05",
        "1.2.2027|2.2.2027|3.2.2027|5.2.2027",
        "01/02/27|02/02/27|03/02/27|05/02/27",
        "2/1/2027|2/2/2027|2/3/2027|2/5/2027",
        "1 feb 2027|2-Feb-27|Mi 3. Februar 2027|20270205",
        "46419|46420|46421|46423",
    ],
)
def test_days_as_people_write_them(days):
    assert read(respelt(zip(DAYS, days.split("|"), strict=True))).school == read().school


@pytest.mark.parametrize(
    ("periods", "starts"),
    [
        ("1e|2e uur|3. Stunde", [None] * 3),
        ("8:30|10:00|1:15 PM", ["08:30", "10:00", "13:15"]),
        ("8.30|10.00|13.15", ["08:30", "10:00", "13:15"]),
        ("08:30-09:20|10:00-10:50|13:15-14:05", ["08:30", "10:00", "13:15"]),
    ],
)
def test_periods_by_number_or_by_the_clock(periods, starts):
    school = read(respelt((f",{n},1", f",{text},1") for n, text in enumerate(periods.split("|"), 1))).school
    assert taught(school) == taught(read().school)
    assert [period.start for period in school.grid.days[0].periods] == starts


def test_names_in_another_letter_case_are_one_and_reported():
    found = read(TIMETABLE.replace("Tuesday,1,1A,Müller,maths", "Tuesday,1,1a,MÜLLER,Maths"))
    assert found.school == read().school
    assert any("'MÜLLER' as 'Müller'" in sentence for sentence in found.assumed)


@pytest.mark.parametrize(
    ("cell", "teachers"),
    [("Ann; Bob", ("Ann", "Bob")), ('"Smith, J."', ("Smith, J.",)), ("Ann/Cas", ("Ann", "Cas")), ("-", ())],
)
def test_a_cell_may_name_several(cell, teachers):
    school = rows(f"Mon,1,1A,{cell},art,", "Mon,2,1A,Ann,maths,", "Mon,3,1A,Cas,music,")
    assert school.booked_as(school.lesson["1A-art#1"], "teacher") == teachers


def test_rows_that_differ_in_who_else_is_there_are_one_lesson():
    school = rows("Mon,1,1A,Ann,art,R1", "Mon,1,1B,Ann,art,R1", "Tue,1,1A,Ann,gym,R1", "Tue,1,1A,Bob,gym,R1")
    assert [course.resources for course in school.courses] == [("1A", "1B", "Ann"), ("1A", "Ann", "Bob")]


def test_doubles_weeks_and_lessons_without_a_time():
    school = rows("Mon,1-2,1A,Ann,art,,A", "Mon,1,1B,Ann,art,,B", ",,1B,Ann,music,,", more=",Week")
    assert [(x.duration, school.grid.label(x.slot)) for x in school.lessons] == [
        (2, "Monday A period 1"),
        (1, "Monday B period 1"),
    ]
    assert broken(school) == {"placed"}


def test_parallel_lessons_of_a_class_are_tolerated_until_a_group_or_link_explains_them():
    def parallel(column, first, second):
        return read(f"{HEADER},{column}\nMon,1,1A,Ann,French,R1,{first}\nMon,1,1A,Bob,German,R2,{second}")

    assert (
        parallel("Group", "", "")
        .tolerated[0]
        .startswith("A class has more than one lesson at once in 1 place")
    )
    assert parallel("Group", "fr", "de").tolerated == parallel("Link", "x", "x").tolerated == ()
    assert parallel("Group", "language:fr", "sport:boys").tolerated
    school = parallel("Link", "x", "x").school
    first, second = school.lessons
    assert broken(replace(school, lessons=(first, replace(second, slot=None)))) == {"linked", "placed"}


def test_the_optional_tables():
    school = read(
        rooms="Room,Seats,Kind\n101,30,\n102,20,\nGym,60,gym\nHall,99,gym",
        classes="Class,Size,Home room,Department\n1A,28,101,juniors\n1B,18,102,juniors",
        teachers="Afkorting,Naam,Vakken\nKok,K. Kok,sport; maths",
        bells="Period,Start,End\n1,8:30,9:20\n2,9.20,10.10\n3,10:30:00,11:20:00\n4,11h20,12:10 pm",
        availability="Who,Day,Periods,Available\nKok,Mon,,no\nGym,Tue-Wed,1;4,nee\n1A,Fri,4,rather not",
        standby="Teacher,Day,Periods\nRenée,Tuesday,1-2",
        school="Setting,Value\nname,Lyceum\ntime zone,Europe/Berlin",
    ).school
    assert (school.name, school.time_zone, school.groups) == (
        "Lyceum",
        "Europe/Berlin",
        {"juniors": ("1A", "1B")},
    )
    assert [period.end for period in school.grid.days[0].periods] == ["09:20", "10:10", "11:20", "12:10"]
    assert (school.unavailable["Kok"], school.unavailable["Gym"]) == ({0, 1, 2, 3}, {4, 7, 8, 11})
    assert (school.resource["Renée"].standby, school.resource["Kok"].label) == ((4, 5), "K. Kok")

    def with_change(lesson, **change):
        return check(school, [replace(x, **change) if x.id == lesson else x for x in school.lessons])

    assert with_change("1A-sport#1", assigned=("Hall",)).violations == ()
    assert with_change("1A-sport#1", assigned=("101",)).required_cost == 1
    assert [v.rule for v in with_change("1A-maths#2", assigned=("102",)).violations] == ["room-size"]
    assert with_change("1A-maths#2", slot=19).wish_cost == 2


def test_who_has_only_rows_with_yes_is_available_only_then():
    school = read(availability="Teacher,Day,Available\nKok,Tue,yes\nKok,Wed,ja").school
    assert set(range(15)) - school.unavailable["Kok"] == set(range(3, 9))


def test_students_attend_with_their_class_unless_a_row_names_some():
    students = "Student,Class\nEva,5V\nJan,5V"
    school = rows("Mon,1,5V,Ann,art,,", "Mon,2,5V,Bob,law,,Jan", more=",Student", students=students)
    assert [school.booked_as(x, "student") for x in school.lessons] == [("Eva", "Jan"), ("Jan",)]
    assert school.resource["5V"].divided


def test_a_curriculum_with_choices():
    curriculum = imported(
        ".csv",
        curriculum="Class,Subject,Lessons,Teacher,Double\n1A,art,2,Ann,yes\nYear 5,law,3,Ann; Bob,",
        choices="Student,Year,Subjects\nEva,year 5,LAW",
    ).school.curriculum
    assert curriculum.offers == (
        Offer(audience="1A", subject="art", lessons=2, teachers=("Ann",), double=True),
        Offer(audience="year 5", subject="law", lessons=3, teachers=("Ann", "Bob")),
    )
    assert curriculum.years[0].choices == (Choice("Eva", ("law",)),)


def test_what_is_not_read_is_reported():
    found = read(f"{HEADER},Remark\nMon,1,1A,Ann,art,R1,bring paint", notes="to do\nbuy paint")
    assert found.unsupported == (
        "plan.csv: not read are Remark: 1 column.",
        "notes.csv has no known header, and was not read: 2 rows.",
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("0,1,1A,Ann,art,R1", "the day is '0', but must be a whole number from 1 to 7"),
        ("Funday,1,1A,Ann,art,R1", "the day is 'Funday'"),
        ("01/02/2027,1,1A,Ann,art,R1", "in '01/02/2027' either number could be the month"),
        ("2027-02-30,1,1A,Ann,art,R1", "there is no date '2027-02-30'"),
        (",1,1A,Ann,art,R1", "the day is empty"),
        ("Mon,1.5,1A,Ann,art,R1", "the period is '1.5'"),
        ("Mon,2027-03-04,1A,Ann,art,R1", "the period is .* format the column as text"),
        ("Mon,1,1A,#N/A,art,R1", "Teacher is #N/A, the error of a formula"),
        ("Mon,1,1A,1B,Ann,art,R1", "there are more cells than the header's 6"),
    ],
)
def test_a_faulty_row_is_refused_with_its_line(line, message):
    with pytest.raises(FileError, match=f"^plan.csv: line 4: {message}"):
        rows("Mon,2,1A,Ann,art,R1", "", line)


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("plan", "Day,Period,Class,Subject\nMon,1,1A,art", "line 1: .* needs a column for teacher"),
        ("plan", f"{HEADER},Day\nMon,1,1A,Ann,art,R1,Tue", "line 1: two columns are headed 'Day'"),
        ("plan", HEADER, "there is no timetable"),
        ("unavailable", "Who,Day\nKoch,Mon", "line 2: no lesson or list has 'Koch'"),
        ("unavailable", "Who,Day\nKok,2027-02-01", "line 2: this table holds for every week"),
        ("bells", "Period,Start,End\n1,9:00,8:00", "line 2: the period ends at 08:00"),
        ("rooms", "Room,Seats\nGym,30\nGym,40", "line 3: 'Gym' is listed twice"),
        ("school", "Setting,Value\ncolour,red", "line 2: there is no setting 'colour'"),
    ],
)
def test_a_faulty_table_is_refused_with_its_name(table, text, message):
    with pytest.raises(FileError, match=f"^{table}.csv: {message}"):
        read(**{table: text})


@pytest.mark.parametrize("curriculum", [False, True])
def test_the_example_reads_alike_as_a_workbook_and_as_a_folder(curriculum, tmp_path):
    write_tables(example(curriculum=curriculum), tmp_path / "a.xlsx", "xlsx")
    write_tables(example(curriculum=curriculum), tmp_path / "a", "csv")
    book, folder = read_path(tmp_path / "a.xlsx"), read_path(tmp_path / "a")
    assert book.school == folder.school and bool(book.school.curriculum) == curriculum
    assert book.tolerated == book.unsupported == check(book.school).violations == ()


def test_a_workbook_with_typed_cells_a_title_merged_days_and_a_hidden_sheet():
    def edit(book):
        book["Plan"].merge_cells("A4:A7")
        book["Old"].sheet_state = "hidden"

    header, *body = (line.split(",") for line in TIMETABLE.splitlines())
    typed = [
        [dt.date(2027, 2, {"M": 1, "T": 2, "W": 3, "F": 5}[day[0]]), float(period), *rest]
        for day, period, *rest in body
    ]
    typed[0][-1] = 101
    bells = [["Period", "Start", "End"], [1, dt.time(8, 30), dt.time(9, 20)]]
    data = workbook(edit, Plan=[["Our timetable"], [], header, *typed], Old=TIMETABLE, Lestijden=bells)
    found = imported(".xlsx", plan=data)
    assert found.school == read(bells="Period,Start,End\n1,8:30,9:20").school
    assert "The sheet Old of plan.xlsx is hidden, and was not read." in found.assumed


def with_member(name, content):
    stream = io.BytesIO(workbook(Plan=TIMETABLE))
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: with_member("x.xml", bytes(workbooks.LARGEST_UNPACKED)), "unpacks to more than 64 MB"),
        (lambda: with_member("x.xml", '<!DOCTYPE a [<!ENTITY b "c">]>'), "x.xml: XML entities are not"),
        (lambda: workbook(Plan=TIMETABLE)[:999], "the workbook is damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(99), "the workbook is damaged"),
        (lambda: workbook(Plan=TIMETABLE + "Mon,3,1A,=D2"), "sheet Plan, cell D10: its formula was never"),
        (lambda: workbook(Plan=TIMETABLE + "0,3,1A,Kok"), "sheet Plan, row 10: the day is '0'"),
    ],
    ids=["bomb", "entity", "cut off", "xls", "formula", "day 0"],
)
def test_a_workbook_that_cannot_be_used_is_refused(make, message):
    with pytest.raises(FileError, match=f"^plan.xlsx: .*{message}"):
        imported(".xlsx", plan=make())
