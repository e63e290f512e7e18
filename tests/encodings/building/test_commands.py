"""`rooster build`, `section` and `cnf` as real processes, and a daemon that has to build."""

import json

import pytest

from rooster_school.checker import check
from rooster_school.formats.reading import read_path
from rooster_school.formats.writing import write_path
from rooster_school.invented.generator import generate
from tests.support import fet
from tests.support.command import SMALL, Command
from tests.support.ctrl_c import OWN_TERMINAL, press_ctrl_c
from tests.support.curricula import away, curriculum, offer, year

OFFERS = offer("1A", "maths", 3, "Ann"), offer("V4", "maths", 2, "Ann Bob"), offer("V4", "art", 2, "Cas")
SCHOOL = curriculum(*OFFERS, years=(year("V4", {"maths": 4, "maths art": 4}, largest=4),))


@pytest.fixture
def rooster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_path(SCHOOL, "curriculum.json")
    return Command(f"ipc://{tmp_path}/none")


def test_a_curriculum_becomes_a_school_that_can_be_shown(rooster):
    out, err = rooster.run("build curriculum.json -o school.json --first")
    assert "9 lessons placed" in out and "a valid timetable" in err
    assert "maths" in rooster("show 1A --school school.json")


def test_a_daemon_builds_the_timetable_that_a_school_lacks(rooster):
    assert rooster("show 1A --school curriculum.json").count("maths") == 3


def test_xhstt_comes_back_with_the_new_solution_last(rooster, tmp_path):
    write_path(SMALL, "in.xml")
    reply = rooster.json("build in.xml -o out.xml --time-limit 60")
    assert (reply["status"], reply["lessons"], reply["wish_cost"]) == ("optimal", 11, 0)
    assert (tmp_path / "out.xml").read_text("utf-8").count("<Solution ") == 2
    assert check(read_path("out.xml").school).required_cost == 0


def test_ctrl_c_keeps_the_best_so_far(rooster):
    write_path(generate(), "large.json")
    process = rooster.start("build large.json -o school.json --time-limit 3000", **OWN_TERMINAL)
    assert "a valid timetable" in process.stderr.readline()
    press_ctrl_c(process)
    out, _ = process.communicate()
    report = check(read_path("school.json").school)
    assert process.returncode == 0 == report.required_cost and f"Wish cost {report.wish_cost}." in out


def test_an_impossible_curriculum_is_explained_and_the_old_file_stays(rooster, tmp_path):
    write_path(curriculum(OFFERS[0], rules=[away("Ann", *range(10))]), "tight.json")
    (tmp_path / "school.json").write_text("old")
    out = rooster("build tight.json -o school.json", 1)
    assert "Impossible." in out and "has 3 periods of lessons, but only 2 periods" in out
    assert (tmp_path / "school.json").read_text() == "old"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("build missing.json -o out.json", "missing.json: no such file"),
        ("build curriculum.json -o curriculum.json", "is the file to read"),
        ("build curriculum.json -o nowhere/out.json", "there is no folder"),
        ("build curriculum.json -o out.pdf", "must end in"),
        ("build curriculum.json -o out.fet", "read from a FET file"),
        ("build curriculum.json -o out.json --time-limit 0", "not a number of seconds"),
        ("cnf curriculum.json -o same --map same", "a file each"),
    ],
)
def test_bad_input_is_refused_in_one_line(rooster, line, cause):
    assert cause in rooster.error(line)


def test_section_shows_the_groups(rooster):
    assert "V4: 8 students in 3 lesson groups" in rooster("section curriculum.json --students")
    groups = rooster.json("section curriculum.json")["groups"]
    assert [(g["subject"], g["teacher"], len(g["students"])) for g in groups] == [
        ("art", "Cas", 4),
        ("maths", "Ann", 4),
        ("maths", "Bob", 4),
    ]


def test_cnf_writes_the_formula_and_its_map(rooster, tmp_path):
    sizes = rooster.json("cnf curriculum.json -o week.cnf")
    header, *clauses = (tmp_path / "week.cnf").read_text().splitlines()
    assert header == f"p cnf {sizes['variables']} {len(clauses)}"
    variables = json.loads((tmp_path / "week.cnf.map.json").read_text())
    assert variables["version"] == 1 and [["1A-maths"]] in [start["courses"] for start in variables["starts"]]


@fet.needs_fet
@pytest.mark.parametrize("name", ["brazil", "namibia", "romania", "spain"])
def test_fet_accepts_what_is_built_from_its_curricula(rooster, schools, tmp_path, name):
    rooster(f"build {schools / 'fet' / name}.fet -o out.fet --first --seed 1 --time-limit 250")
    assert fet.fet_accepts((tmp_path / "out.fet").read_bytes(), tmp_path, seconds=40)


@pytest.mark.parametrize(
    "name", ["NL-KP-03", "NL-KP-09", "IT-I4-96", "FI-WP-06", "GR-PA-08", "BR-SN-00", "Hdtt4", "Hdtt5"]
)
def test_the_archives_schools_are_built_from_nothing(rooster, schools, name):
    rooster(f"build {schools / 'xhstt' / name}.xml -o out.xml --first --time-limit 250")
    school = read_path("out.xml").school
    assert check(school).required_cost == 0
    assert sum(lesson.duration for lesson in school.lessons) == sum(c.duration for c in school.courses)
