import re

import pytest
from hypothesis import given, settings
from msgspec.structs import replace

from rooster_school import rules
from rooster_school.checker import check
from rooster_school.errors import FileError, InputError
from rooster_school.formats.reading import read_files, read_path
from rooster_school.formats.xhstt.writing import losses, write
from rooster_school.formats.xml_input import parse
from rooster_school.model import Course, Lesson, Role
from tests.support.random_schools import random_schools
from tests.support.sketch import WEEKDAYS, sketch
from tests.support.xhstt import ARCHIVE

COSTS = {
    "NL-KP-03": (0, 199),
    "NL-KP-09": (0, 1620),
    "IT-I4-96": (0, 27),
    "FI-WP-06": (0, 0),
    "GR-PA-08": (0, 3),
    "BR-SN-00": (0, 35),
    "KS-PR-11": (0, 0),
    "AU-TE-99": (0, 20),
    "DK-VG-09": (2, 2323),
    "UK-SP-06": (2, 1410),
    "Hdtt4": (0, 0),
    "Hdtt5": (0, 0),
    "Hdtt6": (0, 0),
}


def read(text=ARCHIVE, **options):
    return read_files({"school.xml": text.encode() if isinstance(text, str) else text}, **options)


def costs(school):
    report = check(school)
    return report.required_cost, report.wish_cost


def test_events_are_courses_and_parts_are_lessons():
    school = read().school
    assert school.courses == (
        Course("maths", "maths", 3, ("Ann", "1A"), (Role("room", "room"),), series="ma-1A"),
        Course("song", "chant", 1, ("Ann", "s1"), slot=2),
    )
    assert school.lessons == (
        Lesson("maths#1", "maths", 1, 0, ("R1",)),
        Lesson("maths#2", "maths", 2, 3, (None,)),
        Lesson("song", "song", 1, 2),
    )
    assert costs(school) == (0, 7)
    assert school.groups["seniors"] == school.groups["choir"] == ("s1",)


def test_what_is_preassigned_is_exempt_from_preferences():
    def prefer(what, event, fields):
        heading = "<Required>true</Required><Weight>1</Weight><CostFunction>Linear</CostFunction>"
        applies = f'<AppliesTo><Events><Event Reference="{event}"/></Events></AppliesTo>'
        text = f'<Prefer{what}Constraint Id="p">{heading}{applies}{fields}</Prefer{what}Constraint>'
        return costs(read(ARCHIVE.replace("</Constraints>", f"{text}</Constraints>")).school)[0]

    late = '<Times><Time Reference="ma2"/></Times>'
    assert (prefer("Times", "song", late), prefer("Times", "maths", late)) == (0, 3)
    assert [prefer("Resources", "maths", f"<Role>{role}</Role>") for role in ("teacher", "room")] == [0, 1]


def test_named_days_keep_their_weekday():
    grid = read(ARCHIVE.replace("lundi", "dimanche").replace("mardi", "lundi")).school.grid
    assert [day.weekday for day in grid.days] == [7, 1]


def test_kinds_and_days_are_inferred_and_reported():
    imported = read()
    assert imported.school.kind == {"Ann": "teacher", "1A": "class", "s1": "student", "R1": "room"}
    assert "A resource of type 'Enseignant' is a teacher." in imported.assumed
    assert "The days lundi to mardi are Monday to Tuesday." in imported.assumed


def test_a_named_solution_loads_with_what_it_breaks():
    imported = read(solution="first")
    assert costs(imported.school) == (1, 0)
    assert "Renée must have one lesson at a time" in imported.tolerated[0]
    with pytest.raises(FileError, match="no solution 'best'; the file has first and last"):
        read(solution="best")


def test_of_several_instances_the_last_solution_chooses():
    instance = re.search(r"(?s)<Instance Id.*</Instance>", ARCHIVE)[0]
    text = ARCHIVE.replace(
        instance, instance.replace('"small"', '"other"').replace("École", "Other") + instance
    )
    assert read(text).school.name == "École"
    other = read(text, solution="other").school
    assert (other.name, other.lessons) == ("Other", ())


def test_days_are_told_from_ids_without_day_groups():
    text = re.sub(
        r'<Day Reference="(\w+)"/>', r'<TimeGroups><TimeGroup Reference="\1"/></TimeGroups>', ARCHIVE
    )
    imported = read(re.sub(r"(</?)Day\b", r"\1TimeGroup", text))
    assert imported.school.grid == read().school.grid
    assert "no Day groups" in imported.assumed[0]


def test_weeks_are_kept():
    school = sketch("maths 2.1 1A Ann", days=(2, 2, 2))
    days = [
        replace(day, name=WEEKDAYS[d - 1], week=w, weekday=d)
        for day, (w, d) in zip(school.grid.days, [(1, 1), (2, 1), (2, 2)], strict=True)
    ]
    grid = read(write(replace(school, grid=replace(school.grid, days=tuple(days))))).school.grid
    assert [(d.name, d.week, d.weekday) for d in grid.days] == [
        ("Monday A", 1, 1),
        ("Monday B", 2, 1),
        ("Tuesday B", 2, 2),
    ]


def test_a_part_may_run_into_the_next_day():
    imported = read(ARCHIVE.replace('<Time Reference="ma1"/></Event>', '<Time Reference="lu3"/></Event>'))
    assert "1 lesson runs on into the next day, as written." in imported.assumed


def test_an_unknown_constraint_is_reported_by_name_and_count():
    text = ARCHIVE.replace("AvoidClashesConstraint", "OrderEventsConstraint")
    assert read(text).unsupported == ("OrderEventsConstraint: 1",)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '<Resource Reference="1A"/>',
            '<Resource Reference="9Z"/>',
            "event 'maths': there is no Resource '9Z'",
        ),
        (
            "<Duration>3<",
            "<Duration>three<",
            "event 'maths': Duration is 'three', but must be a whole number",
        ),
        ("<Duration>3<", "<Duration>2<", "course 'maths': its lessons last 3 periods, but its duration is 2"),
        ("<Weight>7</Weight>", "", "constraint 'idle': Weight is missing"),
        ("<Required>false", "<Required>perhaps", "constraint 'idle': Required is 'perhaps'"),
        ('Reference="ma1"', 'Reference="zo1"', "solution 'last', event 'maths': there is no Time 'zo1'"),
        ('Reference="ma1"', 'Reference="ma2"', "lesson 'maths#2': it runs past the last period"),
        (
            '"R1"><Role>room',
            '"R1"><Role>hall',
            "solution 'last', event 'maths': 'R1' is given the role 'hall'",
        ),
        ('Id="1A"', 'Id="Ann"', "Resources: the Resource Id 'Ann' is used twice"),
    ],
)
def test_a_fault_is_named_with_its_place(old, new, message):
    with pytest.raises(FileError, match=f"^school.xml: {message}"):
        read(ARCHIVE.replace(old, new))


@pytest.mark.parametrize("solutions", [None, "", "<SolutionGroups/>"])
def test_the_original_is_kept_and_the_new_solution_is_last(solutions):
    head = ARCHIVE[: ARCHIVE.index("<SolutionGroups>")]
    original = ARCHIVE if solutions is None else f"{head}{solutions}</HighSchoolTimetableArchive>"
    school = read().school
    school = replace(school, lessons=(replace(school.lessons[0], slot=1), *school.lessons[1:]))
    written = write(school, write(school, original.encode()))
    assert written.decode().startswith(head)
    assert read(written).school == read(written, solution="roosterd-2").school == school


def test_another_schools_file_is_no_original():
    with pytest.raises(InputError, match="not those of the original"):
        write(sketch("maths 1.1 1A Ann"), ARCHIVE.encode())


@settings(max_examples=30)
@given(random_schools())
def test_export_then_import_keeps_all_that_xhstt_can_express(school):
    back = read(write(school)).school
    assert (back.grid, back.lessons) == (school.grid, school.lessons)
    assert back.resources == tuple(replace(resource, size=None, site="") for resource in school.resources)
    assert back.courses == tuple(replace(course, size=None) for course in school.courses)
    kept = {rule.id.partition("/")[0] for rule in back.rules}
    for rule in school.rules:
        tag = rule.__struct_config__.tag
        if isinstance(rule, rules.DaysApart | rules.RoomSize) and rule.required:
            reworded = tuple(other for other in back.rules if other.id.partition("/")[0] == rule.id)
            assert any(costs(replace(back, rules=reworded))) == any(costs(replace(school, rules=(rule,))))
        elif rule.id in kept:
            expected = rule
            if isinstance(rule, rules.GroupRule):
                groups = tuple(replace(group, courses=tuple(sorted(group.courses))) for group in rule.groups)
                expected = replace(rule, groups=groups)
            assert expected in back.rules
        else:
            assert f"XHSTT cannot hold rules of the kind {tag}: 1 left out." in losses(school)


@pytest.mark.parametrize("name", COSTS)
def test_real_schools_cost_what_their_reports_say(schools, name):
    path = schools / "xhstt" / f"{name}.xml"
    assert costs(read_path(path).school) == COSTS[name]
    for group in parse(name, path.read_bytes()).iterfind("SolutionGroups/SolutionGroup"):
        if (report := group.findall("Solution")[-1].find("Report")) is not None:
            published = int(report.findtext("InfeasibilityValue")), int(report.findtext("ObjectiveValue"))
            if (name, published) == ("AU-TE-99", (0, 33)):  # older than a revision of the instance
                published = (0, 39)
            assert costs(read_path(path, solution=group.get("Id")).school) == published


@pytest.mark.parametrize("name", ["AU-TE-99", "BR-SN-00", "DK-VG-09"])
def test_real_schools_survive_being_written_anew(schools, name):
    school = read_path(schools / "xhstt" / f"{name}.xml").school
    back = read(write(school)).school
    assert (back.grid, back.lessons, back.rules) == (school.grid, school.lessons, school.rules)
    assert costs(back) == COSTS[name]
