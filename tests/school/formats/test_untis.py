import csv

import pytest
from msgspec.structs import replace

from rooster_school.checker import check
from rooster_school.errors import FileError
from rooster_school.formats.reading import gather, read_files, read_path
from rooster_school.formats.untis.writing import write
from tests.support.exports import GPU001, imported, taught


def record(width, **fields):
    """A row with the fields that are given as f1, f2 and so on."""
    return ",".join(f'"{fields.get(f"f{n}", "")}"' for n in range(1, width + 1)) + "\r\n"


def lesson(number, teacher, **fields):
    return record(47, f1=number, f2=2, f6=teacher, f17="0.01", **fields)


def read(**files):
    return imported(".TXT", **{"GPU001": GPU001} | files)


def after(school, id_, **change):
    """The rules that are broken once a lesson is changed."""
    lessons = [replace(x, **change) if x.id == id_ else x for x in school.lessons]
    return {(violation.rule, violation.required) for violation in check(school, lessons).violations}


def test_a_coupling_is_a_lesson_for_each_teacher_and_moves_as_one():
    found = read()
    school = found.school
    assert found.read == ("Untis GPU001: 9 rows, which are 6 events of 4 lesson numbers.",)
    assert {(1, 2, 1, "F", "5a", "5b", "Böh", "R2"), (1, 2, 1, "L", "5a", "5b", "Lan", "R3")} < set(
        taught(school)
    )
    assert found.tolerated == check(school).violations == ()
    assert after(school, "3.1#1", slot=4) == {("linked", True)}


def test_a_year_may_have_a_hundred_couplings():
    rows = [f'{n},"Q1","{t}","{t}",,{n % 5 + 1},{n // 5 + 1},,' for n in range(120) for t in ("Ann", "Bob")]
    assert read(GPU001="\n".join(rows)).tolerated == ()


def test_teachers_in_one_room_or_with_one_student_group_are_a_team():
    shared = '1,"5a","Ann","M","R1",1,1,,\n1,"5a","Bob","M","R1",1,1,,\n'
    apart = shared.replace('"Bob","M","R1"', '"Bob","M","R2"')
    grouped = lesson(1, "Ann", f42="M_5a") + lesson(1, "Bob", f42="M_5a")
    schools = (read(GPU001=shared), read(GPU001=apart, GPU002=grouped), read(GPU001=apart))
    assert [len(found.school.lessons) for found in schools] == [1, 1, 2]


def test_period_0_saturday_and_several_rooms():
    found = read(GPU001='1,"5a","Ann","M","R1~R2",6,0,,\n1,"5a","Ann","M",,1,2,,\n')
    assert set(taught(found.school)) == {(1, 6, 1, "M", "5a", "Ann", "R1", "R2"), (1, 1, 3, "M", "5a", "Ann")}
    assert any("period 0 has position 1" in sentence for sentence in found.assumed)


def test_a_name_of_two_kinds_or_in_two_letter_cases_is_kept_apart_and_reported():
    found = read(GPU001='1,"5a","Sport","SP","Sport",1,1,,\n2,"5A","Ann","M",,1,1,,\n')
    assert found.school.kind.keys() == {"Ann", "Sport", "5A", "5a", "room:Sport"}
    assert sum("room:Sport" in text or "5A and 5a" in text for text in found.assumed) == 2


def test_gpu002_gives_doubles_and_locks_and_reports_what_is_left():
    found = read(
        GPU002=lesson(1, "Mül", f28=1, f29=1) + lesson(2, "Böh", f24="Xc", f12="UW") + lesson(9, "Lan")
    )
    assert found.school.lesson["1#1"].duration == 2
    assert after(found.school, "2#2", slot=4) == {("locked-2-1", True)}
    assert found.unsupported == (
        "GPU002 lessons that are not in the timetable, and are left out (9): 1 lesson number.",
        "GPU002 lesson groups (UW), which are held every week as the export lacks their dates: "
        "1 lesson number.",
    )


@pytest.mark.parametrize(
    ("doubles", "lengths"),
    [
        ({"f28": 0, "f29": 1}, [1, 1, 1, 1]),
        ({"f28": 0, "f29": 2, "f24": "D"}, [1, 1, 1, 1]),
        ({"f28": 1, "f29": 2}, [1, 1, 2]),
        ({"f28": 2, "f29": 2}, [2, 2]),
    ],
)
def test_only_the_fewest_doubles_bind(doubles, lengths):
    rows = "".join(f'1,"5a","Ann","M",,{day},{period},,\n' for day in (1, 2) for period in (1, 2))
    school = read(GPU001=rows, GPU002=lesson(1, "Ann", **doubles)).school
    assert sorted(x.duration for x in school.lessons) == lengths


def test_no_idle_periods_is_a_wish_and_class_levels_are_reported():
    found = read(GPU004=record(14, f1="Böh", f10=0, f11=0), GPU008='"Böh","M",11,13\n')
    assert [v.text for v in check(found.school).violations] == [
        "Böh should have no idle periods, but has 1: Tuesday period 2."
    ]
    assert found.unsupported[0].startswith("GPU008 class levels")


def test_a_few_faulty_rows_are_left_out_and_listed_by_class_and_teacher():
    rows = "".join(f'{n},"{n}a","T{n}","M",,1,1,,\n' for n in range(1, 40))
    found = read(GPU001=rows + '40,"5b","Böh","D",,9,1,,\n')
    assert len(found.school.lessons) == 39
    assert found.unsupported[0].startswith("A period of D of 5b with Böh is left out: the day is '9'")
    with pytest.raises(FileError, match="line 40: a row of GPU001 has at least 7 fields"):
        read(GPU001=rows + '40,"5b","B')


@pytest.mark.parametrize(("odd", "even"), [("A", "B"), ("UW", "GW"), ("A-Woche", "B-Woche"), ("WA", "WB")])
def test_lesson_groups_named_like_weeks_make_a_fortnight_without_a_clash(odd, even):
    timetable = '1,"5a","Ann","M",,1,1,,\r\n2,"5b","Ann","M",,1,1,,\r\n'
    timetable += '3,"5a","Bob","D",,1,2,,\r\n3,"5a","Bob","D",,1,3,,\r\n'
    lessons = lesson(1, "Ann", f12=odd) + lesson(2, "Ann", f45=even) + lesson(3, "Bob", f28=1)
    found = read(GPU001=timetable, GPU002=lessons, GPU016='"L","Ann",1,3,-3')
    school = found.school
    assert [(x.course, x.slot, x.duration) for x in school.lessons] == [
        ("1", 0, 1),
        ("2", 3, 1),
        ("3", 1, 2),
        ("3", 4, 2),
    ]
    assert found.tolerated == found.unsupported == () and school.unavailable["Ann"] == {2, 5}
    assert write(school) == timetable.encode()


def test_a_ring_of_alternative_rooms_says_which_suit():
    ring = record(18, f1="R1", f3="R8", f8=30) + record(18, f1="R8", f3="R9") + record(18, f1="R9", f3="R1")
    school = read(GPU005=ring).school
    assert school.resource["R1"].size == 30
    assert after(school, "1#2", assigned=("R9",)) == set()
    assert after(school, "1#2", assigned=("R3",)) == {("rooms-1", True)}


def test_teachers_get_names_subjects_and_limits_but_nothing_private():
    teacher = record(45, f1="Mül", f2="Müller", f29="Eva", f9=1, f39="555-0100", f41="19700101")
    school = read(GPU004=teacher, GPU008='"Mül","D*",,\n').school
    assert (school.resource["Mül"].name, school.resource["Mül"].subjects) == ("Eva Müller", ("D  G4",))
    assert (check(school).required_cost, check(school).wish_cost) == (0, 1)
    assert "555-0100" not in repr(school) and "19700101" not in repr(school)


def test_option_classes_draw_on_their_core_class():
    codes = {"9a": 1, "fr": 2, "la": 2, "art": 3}
    classes = "".join(record(32, f1=name, f13=code) for name, code in codes.items())

    def overlaps(other):
        rows = f'1,"fr","Ann","F",,1,1,,\n2,"{other}","Bob","X",,1,1,,\n3,"la","Cas","L",,1,2,,\n'
        return len(read(GPU001=rows, GPU003=classes).tolerated)

    assert [overlaps(other) for other in ("la", "art", "9a")] == [0, 1, 1]


def test_time_requests_close_or_wish_and_a_broken_one_is_tolerated():
    found = read(
        GPU016='"L","Mül",1,1,-3\n"K","5b",2,2,-2\n"R","R3",1,0,-3\n"F","M",2,3,-3\n"L","Böh",1,1,3\n'
    )
    school = found.school
    assert (school.unavailable["Mül"], school.unavailable["R3"]) == ({0}, {0, 1, 2})
    assert found.tolerated[0].startswith('"Time request -3" is already broken in 1 place')
    assert found.unsupported == ("GPU016 wishes for a period (+1 to +3): 1 request.",)
    assert ("request-2-5b", False) in after(school, "2#2", slot=4)
    assert ("subject-request-3-M-1", True) in after(school, "1#2", slot=5)


def test_files_are_told_by_content_and_others_are_reported():
    found = imported(
        "", **{"plan.txt": GPU001, "b.txt": lesson(1, "Mül", f28=1), "gpu009.txt": '"A","Lan",1'}
    )
    assert found.school.lesson["1#1"].duration == 2
    assert found.unsupported == ("gpu009.txt is the break duties, and was not read: 1 row.",)


@pytest.mark.parametrize("name", ["GPU002.TXT", "GPU001.TXT", "timetable.csv"])
def test_gpu002_is_no_timetable_under_any_name(name):
    with pytest.raises(FileError, match=r"this is Untis's GPU002 \(the list of lessons\), with no timetable"):
        imported("", **{name: lesson(1, "Mül")})


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('5,"5a","Ann","M",,0,1,,', "the day is '0', but must be a whole number from 1 to 7"),
        ('5,"5a","Ann","M",,1,x,,', "the period is 'x'"),
        ('5,"5a","Ann"', "a row of GPU001 has at least 7 fields, and this has 3"),
    ],
)
def test_a_faulty_row_is_refused_with_its_line_even_at_the_top(line, message):
    for number, text in ((10, GPU001 + line), (1, f"{line}\n{GPU001}")):
        with pytest.raises(FileError, match=f"^GPU001.TXT: line {number}: {message}"):
            read(GPU001=text)


def test_the_gymnasium_has_its_published_counts(schools):
    found = read_path(schools / "untis" / "gymnasium")
    assert found.read[0].startswith("Untis GPU001: 2860 rows, which are 768 events")
    assert [sentence.partition(",")[0] for sentence in found.tolerated[:3]] == [
        f"A {kind} has more than one lesson at once in {count} places"
        for kind, count in (("class", 56), ("room", 13), ("teacher", 6))
    ]


def test_real_lessons_and_rooms_are_refused_alone_and_read_beside_a_timetable(schools):
    files = gather(schools / "untis" / "lessons-only")
    with pytest.raises(FileError, match=r"GPU002 \(the list of lessons\).* no timetable"):
        read_files(files)
    lessons = list(csv.reader(files["GPU002.TXT"].decode("cp1252").splitlines()))
    timetable = "".join(
        record(9, f1=row[0], f2=row[4], f3=row[5], f4=row[6], f5=row[7].split("~")[0], f6=day, f7=period)
        for row in lessons
        for day in [int(row[0]) % 5 + 1]
        for period in (int(row[0]) % 7 + 1, int(row[0]) % 7 + 2)
    )
    found = read_files(files | {"GPU001.TXT": timetable.encode()})
    assert f"GPU002, the list of lessons: {len(lessons)} rows." in found.read
    assert {x.duration for x in found.school.lessons} == {1, 2}
    assert any("UW is week A, and GW is week B" in sentence for sentence in found.assumed)
