import datetime as dt

import pytest

from rooster_school.checker import check
from rooster_school.errors import FileError
from rooster_school.formats.untis.writing import write
from tests.support.exports import GPU001, imported, taught

EVERY_WEEK, ODD_WEEKS, EVEN_WEEKS = "11111FF" * 8, "11111FF00000FF" * 4, "00000FF11111FF" * 4


def lesson(id_, teacher, subject, classes, *times, room="RM_R 1", **more):
    placed = "".join(
        f"<time><assigned_day>{day}</assigned_day><assigned_period>{period}</assigned_period>"
        f'<assigned_room id="{room}"/></time>'
        for day, period in times
    )
    rest = "".join(f"<{tag}>{text}</{tag}>" for tag, text in more.items())
    return (
        f'<lesson id="LS_{id_}"><lesson_subject id="SU_{subject}"/><lesson_teacher id="TR_{teacher}"/>'
        f'<lesson_classes id="{classes}"/>{rest}<times>{placed}</times></lesson>'
    )


def export(*lessons):
    bells = "".join(
        f"<timeperiod><day>{day}</day><period>{n}</period><starttime>{n + 7:02}00</starttime>"
        f"<endtime>{n + 7:02}45</endtime></timeperiod>"
        for day in (1, 2)
        for n in (1, 2, 3)
    )
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<document version="3.1" xmlns="https://untis.at/untis/XmlInterface">
<general><schoolname>Bergschule</schoolname><schoolyearbegindate>20300902</schoolyearbegindate></general>
<timeperiods>{bells}</timeperiods>
<rooms><room id="RM_R 1"><capacity>30</capacity></room></rooms>
<teachers><teacher id="TR_Mül"><forename>Eva</forename><surname>Müller</surname>
<email>eva@school.example</email></teacher></teachers>
<classes><class id="CL_5 a"><class_room id="RM_R 1"/></class></classes>
<lessons>{"".join(lessons)}</lessons></document>"""


def read(*lessons):
    return imported(".xml", untis=export(*lessons))


MATHS = lesson(100, "Mül", "M", "CL_5 a", (1, 1), (1, 2), block=2)


def test_lessons_people_and_bells_are_read_under_their_short_names():
    school = read(MATHS).school
    assert set(taught(school)) == {(1, 1, period, "M", "5 a", "Mül", "R 1") for period in (1, 2)}
    assert (school.name, school.resource["Mül"].name) == ("Bergschule", "Eva Müller")
    assert (school.resource["5 a"].home, school.resource["R 1"].size) == ("R 1", 30)
    assert [(p.start, p.end) for p in school.grid.days[1].periods][::2] == [
        ("08:00", "08:45"),
        ("10:00", "10:45"),
    ]
    assert "school.example" not in repr(school)
    assert write(school).startswith('1,"5 a","Mül","M","R 1",1,1'.encode())


def test_a_double_is_a_wish_and_a_longer_block_binds():
    block = lesson(200, "Böh", "K", "CL_5 a", (2, 1), (2, 2), (2, 3), block=3)
    assert [x.duration for x in read(MATHS, block).school.lessons] == [1, 1, 3]


def test_the_lines_of_a_coupling_run_together():
    both = "CL_5 a CL_5b"
    found = read(lesson(300, "Mül", "F", both, (1, 1)), lesson(301, "Lan", "L", both, (1, 1), room="RM_R2"))
    assert {course.id for course in found.school.courses} == {"3.1", "3.2"}
    assert found.tolerated == check(found.school).violations == ()
    assert "linked" in {rule.id for rule in found.school.rules}


def test_lessons_that_take_turns_make_a_fortnight_that_knows_its_dates():
    found = read(
        lesson(100, "Mül", "M", "CL_5 a", (1, 1), occurence=EVEN_WEEKS),
        lesson(200, "Mül", "D", "CL_5 a", (1, 1), occurence=ODD_WEEKS),
        lesson(300, "Mül", "E", "CL_5 a", (1, 2), occurence=EVERY_WEEK),
    )
    assert {(week, subject) for week, _, _, subject, *_ in taught(found.school)} == {
        *((1, "D"), (2, "M"), (1, "E"), (2, "E"))
    }
    assert found.school.grid.start == dt.date(2030, 9, 2) and found.tolerated == found.unsupported == ()


def test_what_is_not_held_all_year_or_has_no_time_is_reported():
    found = read(
        lesson(100, "Mül", "M", "CL_5 a", (1, 1), occurence=EVERY_WEEK),
        lesson(200, "Mül", "D", "CL_5 a", (1, 2), occurence=EVERY_WEEK[:28] + "0" * 28),
        lesson(300, "Mül", "E", "CL_5 a"),
    )
    assert [sentence[:26] for sentence in found.unsupported] == [
        "Lessons that are not in th",
        "Dates of lessons for part ",
    ]


@pytest.mark.parametrize(
    ("lessons", "message"),
    [
        (lesson(100, "Mül", "M", "CL_5a"), "this is Untis's XML, but no lesson in it has a time"),
        (lesson(100, "Mül", "M", "CL_5a", (9, 1)), "lesson LS_100: assigned_day is '9'"),
        (lesson("x", "Mül", "M", "CL_5a", (1, 1)), "<lessons>: a lesson's id is 'x'"),
    ],
)
def test_a_fault_is_named_with_its_place(lessons, message):
    with pytest.raises(FileError, match=f"^untis.xml: {message}"):
        read(lessons)


def test_gpu_files_beside_it_are_read_in_its_place():
    found = imported("", **{"untis.xml": export(MATHS), "GPU001.TXT": GPU001})
    assert found.read[0].startswith("Untis GPU001") and "untis.xml is not part" in found.assumed[-1]
