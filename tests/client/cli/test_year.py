"""Several timetables and the calendar, through the command line."""

import datetime as dt
import re

import pytest
from msgspec import structs

from rooster_school.formats import native
from tests.support.command import SMALL
from tests.support.sketch import sketch
from tests.support.terms import regridded

MONDAY, TUESDAY, NEXT_TERM = dt.date(2040, 1, 2), dt.date(2040, 1, 3), dt.date(2040, 2, 6)


@pytest.fixture
def next_term(rooster, tmp_path):
    """It has a period 0, and Eva in the place of Ann."""
    school = sketch("maths1 1.1 1A Eva R1\ndutch1 1.2 1A Bob R1\nmaths2 1.3 1B Eva R2", days=(4, 4))
    (tmp_path / "next.json").write_bytes(native.dumps(regridded(school, range(5))))
    rooster(f"load {tmp_path / 'next.json'} --from {NEXT_TERM} --commit")


def touched(reply):
    """The lessons of the absent teacher that change."""
    return [change["lesson"] for change in reply["changes"] if change["before"]["subject"] == "maths"]


def test_names_and_periods_are_those_of_the_date(rooster, next_term):
    assert touched(rooster.json(f"absent ann --periods 3 --on {MONDAY}")) == ["maths2"]
    assert touched(rooster.json(f"absent eva --periods 3 --on {NEXT_TERM}")) == ["maths2"]
    assert "ann" in rooster.error(f"absent ann --on {NEXT_TERM}").lower()
    assert "Eva" in rooster(f"show 1A {NEXT_TERM} --list")


def test_exports_have_the_timetable_of_their_date(rooster, next_term, tmp_path):
    rooster(f"absent eva@3 --on {NEXT_TERM} --commit")
    rooster(f"export changes staff --on {NEXT_TERM} -o {tmp_path / 'staff.csv'}")
    (row,) = [line for line in (tmp_path / "staff.csv").read_text("utf-8").splitlines() if "maths" in line]
    assert '"Eva","4"' in row and "moved from period 3" in row
    rooster(f"export week eva --on {NEXT_TERM} -o {tmp_path / 'eva.html'}")
    assert "maths" in (tmp_path / "eva.html").read_text("utf-8")


def test_bases_are_listed_changed_and_withdrawn(rooster, client, next_term, tmp_path):
    (tmp_path / "exams.json").write_bytes(native.dumps(structs.replace(SMALL, name="Exams")))
    rooster(f"load {tmp_path / 'exams.json'} --from {MONDAY} --to {TUESDAY} --commit")
    assert re.search(r"Mon 2 Jan 2040 +Tue 3 Jan 2040 +Exams \(temporary\)", rooster("bases"))
    assert rooster.json(f"move 1B@mon3 mon4 --base {NEXT_TERM}")["applies_from"] == str(NEXT_TERM)
    rooster("bases --withdraw exams --commit")
    assert [base.name for base in client.bases().bases] == [SMALL.name, "Next term"]


def test_a_special_day_is_proposed_published_and_made_usual_again(rooster, client):
    shown = rooster(f"calendar --on {TUESDAY} --follows mon --periods 1-3 --name Sports --propose")
    assert "follows Monday, ends after period 3" in shown and client.dates(TUESDAY).dates[0].day == 2
    assert "Tue 3 Jan 2040 is shortened, which changes 1 lesson." in shown and "!" not in shown
    rooster(re.search(r"rooster (commit \w+)", shown)[1])
    day = client.timetable(TUESDAY)
    assert (day.day, day.day_name, [x.id for x in day.lessons if x.cancelled]) == (1, "Sports", ["music1"])
    assert "one run" in rooster.error(f"calendar --on {TUESDAY} --periods 1,3")
    rooster(f"calendar --on {TUESDAY} --usual")
    assert (client.timetable(TUESDAY).day, client.timetable(TUESDAY).changes) == (2, ())
