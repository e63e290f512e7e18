"""Lists of lessons that could be misread: their times, their names, their languages and their bad rows."""

import datetime as dt
import io
import zipfile

import pytest

from rooster_school.errors import FileError, InputError
from rooster_school.formats import limits
from rooster_school.formats.draft import assembling
from rooster_school.formats.limits import TooLargeError
from rooster_school.formats.reading import read_files
from rooster_school.formats.sheets import finding
from rooster_school.formats.sheets.writing import tables
from rooster_school.publish.tables import as_xlsx as written
from tests.support.exports import imported, workbook
from tests.support.grids import as_ods, as_xls, lessons_of, read_text

HEADER = "Day,Period,Class,Teacher"
FET = '"Activity Id","Day","Hour","Students Sets","Subject","Teachers","Activity Tags","Room","Comments"\n'


def table(*rows, header=HEADER, **options):
    return read_text("\n".join([header, *rows]), **options)


def lessons(*rows, **options):
    return lessons_of(table(*rows, **options).school)


def lengths(school):
    return {
        school.booked_as(x, "teacher")[0]: (school.grid.period_of[x.slot], x.duration) for x in school.lessons
    }


def bells(school, day=0):
    return [(period.start, period.end) for period in school.grid.days[day].periods]


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Start,End", ["8:00,9:00", "9:00,10:00", "8:00,10:00"]),
        ("Period,From,To", ["1,8:00,9:00", "2,9:00,10:00", "1,8:00,10:00"]),
        ("Period,Time", ["1,8:00-9:00", "2,9:00-10:00", "1,8:00-10:00"]),
        ("Time,Duration", ["08h00,1h00", "09h00,1h00", "08h00,2h00"]),
        ("Start,Duration", ["8:00,60", "9:00,60", "8:00,120"]),
    ],
)
def test_an_end_time_sets_a_lessons_length(header, times):
    rows = [f"Mon,{time},{who}" for time, who in zip(times, ("5a,Ann", "5a,Bob", "5b,Cas"), strict=True)]
    school = table(*rows, header=f"Day,{header},Class,Teacher").school
    assert lengths(school) == {"Ann": (1, 1), "Bob": (2, 1), "Cas": (1, 2)}
    assert bells(school) == [("08:00", "09:00"), ("09:00", "10:00")]


def test_a_period_starts_where_one_lesson_ends_and_a_longer_one_goes_on():
    assert lengths(table("Mon,8:00-9:00,5a,Ann", "Mon,8:00-10:00,5b,Bob").school) == {
        "Ann": (1, 1),
        "Bob": (1, 2),
    }


def test_a_day_with_other_bells_has_periods_of_its_own():
    school = table(
        "Thu,8:00-9:00,5a,Ann", "Thu,9:00-10:00,5a,Bob", "Fri,8:00-8:45,5a,Cas", "Fri,8:45-9:30,5a,Dan"
    ).school
    assert lengths(school) == {"Ann": (1, 1), "Bob": (2, 1), "Cas": (1, 1), "Dan": (2, 1)}
    assert bells(school, 4) == [("08:00", "08:45"), ("08:45", "09:30")]


@pytest.mark.parametrize(
    ("written", "starts"),
    [
        ("8:30-9:20|12:30-1:05|1:05-1:40", "08:30|12:30|13:05"),
        ("11:00|4:00|5:00|6:00", "11:00|16:00|17:00|18:00"),
        ("5:45|6:35|7:25", "05:45|06:35|07:25"),
        ("8 h|12 h|20 h", "08:00|12:00|20:00"),
        ("11-12|12-1|1-2", "11:00|12:00|13:00"),
        ("8h00 à 9h00|0900-1000|6:00-7:00 pm", "08:00|09:00|18:00"),
    ],
)
def test_times_without_pm_fall_in_the_school_day(written, starts):
    found = table(*(f"Mon,{time},5a,T{n}" for n, time in enumerate(written.split("|"))))
    assert [start for start, _ in bells(found.school)] == starts.split("|")
    assert [period for period, _ in lengths(found.school).values()] == [*range(1, starts.count("|") + 2)]


def test_the_afternoon_is_reported_and_holds_in_the_bells_too():
    found = imported(
        ".csv", plan=f"{HEADER}\nMon,2,5a,Ann", bells="Period,Start,End\n1,12:30,1:05\n2,1:05,1:40"
    )
    assert bells(found.school) == [("12:30", "13:05"), ("13:05", "13:40")]
    assert "Times such as 1:05 are in the afternoon: 13:05." in found.assumed


@pytest.mark.parametrize(
    "periods",
    [
        "I|II|IV",
        "1ª hora|2ª hora|4ª hora",
        "Prima|Seconda|Quarta",
        "1h|2h|4h",
        "M1|M2|T2",
        "1. óra|2. óra|4. óra",
    ],
)
def test_periods_in_other_words(periods):
    school = table(*(f"Mon,{period},5a,T{n}" for n, period in enumerate(periods.split("|")))).school
    assert [period for period, _ in lengths(school).values()] == [1, 2, 4]


def test_shifts_that_each_count_from_one_follow_each_other():
    rows = ["Segunda,Manhã,1,5a,Ann", "Segunda,Manhã,2,5a,Bob", "Segunda,Tarde,1,6a,Ann"]
    assert lessons(*rows, header="Dia,Turno,Aula,Turma,Professor")[-1] == "Mon 3 lesson 6a Ann"


@pytest.mark.parametrize(
    ("header", "row", "lesson"),
    [
        ("Día,Hora,Grupo,Profesor,Aula", "Ma,1,5a,Ann,2", "Tue 1 lesson 2 5a Ann"),
        ("Dag,Uur,Klas,Docent", "Ma,1,5a,Ann", "Mon 1 lesson 5a Ann"),
        ("nome,dia,aula,turma,disciplina", "Ann,Terça-feira,2,5a,arte", "Tue 2 arte 5a Ann"),
        ("Day,Period No.,Class_ID,Name of Teacher,Room #", "الأحد,1,5a,Ann,R1", "Sun 1 lesson 5a Ann R1"),
        ("Giorno,Ora,Classe,Cognome,First name", "Lun,1,5a,Rossi,Ada", "Mon 1 lesson 5a Rossi Ada"),
    ],
)
def test_a_table_is_read_in_one_language(header, row, lesson):
    assert lessons(row, header=header) == [lesson]


def test_another_language_is_refused_with_its_header_until_the_columns_are_mapped():
    header, row = "Dzień,Lekcja,Klasa,Nauczyciel", "wtorek,1,5a,Ann"
    with pytest.raises(
        FileError, match=r"header here is: Dzień, Lekcja, Klasa, Nauczyciel.* Portuguese.*--column"
    ):
        table(row, header=header)
    by_name = dict(zip(header.split(","), HEADER.split(","), strict=True))
    by_number = {f"#{n}": meaning for n, meaning in enumerate(("day", "period", "class", "teacher"), 1)}
    for given, columns in ((header, by_name), (header, by_number), ("", by_number)):
        assert lessons(row, header=given, columns=columns) == ["Tue 1 lesson 5a Ann"]
    with pytest.raises(InputError, match="no column is headed 'Sala'"):
        table(row, header=header, columns=by_name | {"Sala": "room"})
    with pytest.raises(InputError, match="a column cannot hold 'teecher': choose from teacher"):
        table(row, header=header, columns={"Nauczyciel": "teecher"})


def test_a_mapping_overrules_a_known_header():
    found = table(
        "Mon,1,5a,Ann,art,x", header=f"{HEADER},Course,Room", columns={"course": "subject", "Room": "ignore"}
    )
    assert lessons_of(found.school) == ["Mon 1 art 5a Ann"] and found.unsupported == ()


def test_days_can_be_named_by_the_user():
    assert lessons("0,1,5a,Ann", "Qux,1,5a,Ann", days={"0": "Monday", "qux": "Fri"}) == [
        "Fri 1 lesson 5a Ann",
        "Mon 1 lesson 5a Ann",
    ]


def test_an_initial_that_may_be_two_days_is_refused():
    with pytest.raises(FileError, match="line 3: the day 'T' could be Tuesday or Thursday"):
        table(*(f"{day},1,5a,Ann" for day in "MTWTF"))


@pytest.mark.parametrize(
    ("name", "days", "rotation"), [("Day {}", 6, True), ("{}", 7, True), ("{}", 6, False)]
)
def test_numbered_days_that_fit_no_week_are_a_rotation(name, days, rotation):
    school = table(*(f"{name.format(n)},1,5a,T{n}" for n in range(1, days + 1))).school
    assert (school.grid.rotation, school.grid.days[5].weekday) == (rotation, 1 if rotation else 6)
    assert [x.slot for x in school.lessons] == [*range(days)]
    assert read_files({"a.xlsx": written(tables(school))}).school.grid == school.grid


def test_dated_weeks_keep_their_dates_also_from_sunday():
    school = table("2031-01-12,1,5a,Ann", "2031-01-16,1,5a,Bob", "2031-01-19,1,5a,Cas").school
    assert school.grid.start == dt.date(2031, 1, 12)
    assert lessons_of(school) == ["SunA 1 lesson 5a Ann", "SunB 1 lesson 5a Cas", "ThuA 1 lesson 5a Bob"]


def test_all_is_every_week():
    found = lessons("Mon,1,5a,Ann,All", "Mon,2,5a,Bob,Even", header=f"{HEADER},Week")
    assert found == ["MonA 1 lesson 5a Ann", "MonB 1 lesson 5a Ann", "MonB 2 lesson 5a Bob"]


@pytest.mark.parametrize("sign", ["+", "/", " & "])
def test_joined_teachers_are_two_and_reported(sign):
    found = table(f"Mon,1,5a,Alder{sign}Birch")
    assert lessons_of(found.school) == ["Mon 1 lesson 5a Alder Birch"]
    assert any(text.startswith("These name several teachers") for text in found.assumed)


def test_a_comma_that_may_part_two_teachers_is_asked_about_and_a_listed_name_stays_whole():
    assert any(
        text.startswith("Is each of these one teacher") for text in table('Mon,1,5a,"Alder, Birch"').assumed
    )
    listed = imported(".csv", plan=f"{HEADER}\nMon,1,5a,Ann/Bob", teachers="Teacher\nAnn/Bob")
    assert lessons_of(listed.school) == ["Mon 1 lesson 5a Ann/Bob"]


@pytest.mark.parametrize(
    ("columns", "cells", "classes"),
    [
        ("Class,Section", ["5,A", "5,B", "5,"], ["5A", "5B", "5A 5B"]),
        ("Grade,Class", ["5,A", "6,A"], ["5A", "6A"]),
        ("Curso,Grupo", ["1º ESO,A", "2º ESO,A"], ["1º ESO A", "2º ESO A"]),
        ("Class,Section", ["5A,Junior", "9A,Senior"], ["5A", "9A"]),
        ("Year,Class", ["5,5A", "6,6A"], ["5A", "6A"]),
    ],
)
def test_two_columns_may_name_the_class(columns, cells, classes):
    rows = [f"Mon,{n},{cell},Zoe" for n, cell in enumerate(cells, 1)]
    expected = [f"Mon {n} lesson {name} Zoe" for n, name in enumerate(classes, 1)]
    assert lessons(*rows, header=f"Day,Period,{columns},Teacher") == expected


@pytest.mark.parametrize("nobody", ["", "TBA", "N/A", "da nominare", "???"])
def test_lessons_without_a_teacher_are_counted(nobody):
    found = table("Mon,1,5a,Ann", f"Mon,2,5a,{nobody}", f"Mon,2,5b,{nobody}")
    assert lessons_of(found.school)[1:] == ["Mon 2 lesson 5a", "Mon 2 lesson 5b"]
    assert any(text.startswith("2 lessons have no teacher") for text in found.assumed)


def test_a_first_column_that_was_merged_downwards_is_filled_in():
    rows = [
        f"{name * (n == 1)},Mon,{n},{class_}"
        for name, class_ in (("Ann", "5a"), ("Bob", "5b"))
        for n in (1, 2, 3)
    ]
    assert lessons(*rows, header="Teacher,Day,Period,Class")[-2:] == [
        "Mon 3 lesson 5a Ann",
        "Mon 3 lesson 5b Bob",
    ]


def test_codes_and_empty_periods_in_a_list():
    crowd = [f"Mon,3,POT,{name}" for name in ("Ann", "Bob", "Cas")]
    regular = [f"Tue,{n},5a,Ann" for n in range(1, 5)]
    found = table("Mon,1,-,Ann", "Mon,2,Disposizione,Ann", "Mon,1,Free,Bob", *crowd, *regular)
    assert lessons_of(found.school)[:4] == [
        "Mon 3 POT Ann",
        "Mon 3 POT Bob",
        "Mon 3 POT Cas",
        "Tue 1 lesson 5a Ann",
    ]
    assert found.school.resource["Ann"].standby == (1,)
    assert any(text.startswith("What do these stand for: POT") for text in found.assumed)


def test_a_list_may_have_a_sheet_for_each_day():
    rows = "Period,Class,Teacher\n1,5a,Ann"
    school = imported(".xlsx", plan=workbook(Mon=rows, Wednesday=rows)).school
    assert lessons_of(school) == ["Mon 1 lesson 5a Ann", "Wed 1 lesson 5a Ann"]


def test_a_few_bad_rows_are_left_out_and_listed_by_class_and_teacher():
    good = [f"Mon,{n % 8 + 1},C{n // 8},T{n}" for n in range(40)]
    found = table(*good, "Funday,1,5a,Ann", "Mon,x,5b,Bob", "Mon,1,5c,#N/A")
    assert len(found.school.lessons) == 40
    assert [text.partition(":")[0] for text in found.unsupported] == [
        f"A row for a lesson of {whose} is left out" for whose in ("5a with Ann", "5b with Bob", "5c")
    ]
    assert found.unsupported[0].endswith("(plan.csv, line 42).")
    for bad in (["Funday,1,5a,Ann"] * 4, ["0,1,5a,Ann"], ["01/02/2027,1,5a,Ann"]):
        with pytest.raises(FileError, match="line 42"):
            table(*good, *bad)


def test_headers_as_a_program_writes_them():
    found = read_text("diaSemana,horaInici,horaFi,professorId,grupId\nDilluns,8:00,9:00,Ann,1rA")
    assert lessons_of(found.school) == ["Mon 1 lesson 1rA Ann"]


def test_a_list_without_a_header_is_no_grid_and_one_days_number_gives_the_others():
    text = "Ann;0;1;5a\nAnn;1;2;5b\nBob;4;1;5a\nAlunno;3;4;5a"
    with pytest.raises(FileError, match=r"The header here is: Ann, 0, 1, 5a\..*#1=teacher"):
        read_text(text)
    columns = {"#1": "teacher", "#2": "day", "#3": "period", "#4": "class"}
    school = read_text(text, columns=columns, days={"0": "Monday"}).school
    assert [lesson[:5] for lesson in lessons_of(school)] == ["Fri 1", "Mon 1", "Thu 4", "Tue 2"]


def test_rows_in_a_break_are_counted_and_do_not_refuse_the_school():
    found = table("Mon,1,5a,Ann", "Mon,Recreo,Patio,Ann", "Mon,Recreo,Patio,Bob", "Mon,2,5a,Bob")
    assert lessons_of(found.school) == ["Mon 1 lesson 5a Ann", "Mon 2 lesson 5a Bob"]
    assert found.unsupported == ("Duties and the like in a break (Recreo): 2 rows.",)


def test_a_curly_apostrophe_makes_no_other_teacher():
    school = table("Mon,1,5a,O'Oak", "Mon,2,5a,O\u2019Oak", "Mon,3,5a,O'Oak").school
    assert [r.id for r in school.resources if r.kind == "teacher"] == ["O'Oak"]


def test_teachers_that_differ_by_a_full_stop_are_asked_about():
    found = table("Mon,1,5a,Visser A", "Mon,2,5a,Visser A.")
    assert "Are these different teachers, as read: 'Visser A' and 'Visser A.'?" in found.assumed


def test_fets_csv_export_has_a_row_for_each_hour_of_an_activity():
    rows = ["1,Segunda-feira,8 h,5a+5b,sport,A+B,,,", "1,Segunda-feira,9 h,5a+5b,sport,A+B,,,"]
    rows += ["2,Terça-feira,8 h,5a,maths,A,,,", "3,Terça-feira,9 h,5a,maths,A,,,"]
    school = table(*rows, header=FET).school
    assert sorted((x.slot, x.duration, *school.booked(x)) for x in school.lessons) == [
        (0, 2, "5a", "5b", "A", "B"),
        (2, 1, "5a", "A"),
        (3, 1, "5a", "A"),
    ]


def test_fets_list_of_students_says_which_set_is_part_of_which():
    found = imported(
        ".csv",
        x_timetable=FET
        + "1,Mon,1,5,choir,A,,,\n2,Mon,2,5a1,lab,A,,,\n3,Mon,2,5a2,art,B,,,\n4,Mon,1,5a2,gym,B,,,",
        x_students="Year,Number of Students per Year,Group,Number of Students per Group,Subgroup\n"
        "5,0,,,\n5,0,5a,0,5a1\n5,0,5a,0,5a2\n5,0,5b,0,",
        x_activities="Students Sets,Subject,Teachers,Activity Tags,Total Duration\n5,choir,A,,1",
    )
    assert lessons_of(found.school)[0] == "Mon 1 choir 5a 5b A"
    assert found.school.members == {"5a": ["5a1", "5a2"]}
    assert found.tolerated[0].startswith(
        "A class has more than one lesson at once in 1 place, such as 5a on Monday period 1"
    )


@pytest.mark.parametrize("saved", [as_xls, as_ods])
def test_a_day_that_is_merged_downwards_in_older_workbooks(saved):
    rows = [HEADER.split(","), ["Monday", 1, "5a", "Ann"], ["", 2, "5a", "Bob"]]
    school = read_files(saved({"Plan": rows}, merged=[(1, 0, 2, 0)])).school
    assert lessons_of(school) == ["Mon 1 lesson 5a Ann", "Mon 2 lesson 5a Bob"]


def edited(data, member, old, new):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            assert name != member or old in source.read(name)
            target.writestr(
                name, source.read(name).replace(old, new) if name == member else source.read(name)
            )
    return stream.getvalue()


def test_a_failed_formula_in_a_workbook_is_not_an_empty_cell():
    rows = [HEADER.split(","), ["Monday", 1, "5a", "#REF!"]]
    failed = b'xmlns:c="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0" '
    failed += b'office:string-value="" c:value-type="error"><text:p>#'
    ods = edited(as_ods({"Plan": rows})["plan.ods"], "content.xml", b"><text:p>#", b" " + failed)
    for data in (workbook(Plan=rows), ods):
        with pytest.raises(FileError, match="row 2: Teacher is #REF!, the error of a formula"):
            read_files({"plan": data})


def test_a_stray_value_far_from_the_table_is_refused_before_memory_is_set_aside():
    data = workbook(lambda book: book["Plan"].cell(1_000_000, 16_000, "x"), Plan=f"{HEADER}\nMon,1,5a,Ann")
    with pytest.raises(FileError, match="its values reach to row 1,000,000 and column 16,000"):
        read_files({"plan.xlsx": data})


@pytest.mark.parametrize(
    "text",
    [
        "\n".join([HEADER, *(f"Mon,1,C{n},T{n}" for n in range(12))]),
        "\n".join(["Teacher,Mon 1,Mon 2", *(f"T{n},{n}a,{n}b" for n in range(6))]),
    ],
    ids=["list", "grid"],
)
def test_a_school_past_the_limit_is_refused_before_rules_are_inferred(text, monkeypatch):
    monkeypatch.setattr(limits, "LESSONS", 11)
    monkeypatch.delattr(assembling, "suitable")
    with pytest.raises(TooLargeError, match="12 lessons is over the limit of 11"):
        read_text(text)


def test_rows_that_are_one_lesson_count_once_against_the_limit(monkeypatch):
    for module in (limits, finding):
        monkeypatch.setattr(module, "LESSONS", 11)
    school = table(*(f"Mon,1,5a,Ann,S{n}" for n in range(12)), header=f"{HEADER},Student").school
    assert len(school.lessons) == 1
