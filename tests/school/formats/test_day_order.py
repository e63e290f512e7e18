"""Which weekday each of a file's days is."""

import pytest

from rooster_school.checker import check
from rooster_school.formats.cycle import grid_of
from rooster_school.formats.fet.writing import write
from rooster_school.grid import Period
from tests.support.exports import imported
from tests.support.fet import activity, constraint, fet_file, listing


def grid(names):
    days = names.split(", ")
    return grid_of(days, [(Period("1"),)] * len(days))[0]


def numbered(word, count):
    return ", ".join(f"{word}{n + 1}" for n in range(count))


@pytest.mark.parametrize(
    ("names", "places"),
    [
        ("Sunday, Monday, Tuesday", "1.7 1.1 1.2"),
        ("Dimanche, Lundi, Mardi, Mercredi, Jeudi", "1.7 1.1 1.2 1.3 1.4"),
        ("السبت, الأحد, الاثنين", "1.6 1.7 1.1"),
        ("Montag, Dienstag, Donnerstag, Samstag", "1.1 1.2 1.4 1.6"),
        ("Sun, Mon, Tue, Sun, Mon, Tue", "1.7 1.1 1.2 2.7 2.1 2.2"),
        ("Thu, Fri, Mon, Tue, Wed, Thu", "1.4 1.5 2.1 2.2 2.3 2.4"),
        ("Mon A, Mon B, Tue A, Tue B", "1.1 2.1 1.2 2.2"),
        (numbered("Day ", 5), "1.1 1.2 1.3 1.4 1.5"),
        (numbered("", 6), "1.1 1.2 1.3 1.4 1.5 1.6"),
        (numbered("D", 10), "1.1 1.2 1.3 1.4 1.5 2.1 2.2 2.3 2.4 2.5"),
    ],
)
def test_days_keep_their_weekday_and_week(names, places):
    found = grid(names)
    assert " ".join(f"{day.week}.{day.weekday}" for day in found.days) == places and not found.rotation


@pytest.mark.parametrize(
    ("names", "last"),
    [
        (numbered("Day ", 7), "Day 7"),
        (numbered("Jour ", 6), "Jour 6"),
        (numbered("", 8), "Day 8"),
        ("A, B, C, D, E, F", "Day F"),
    ],
)
def test_numbered_days_that_fit_no_week_are_a_rotation_over_monday_to_friday(names, last):
    found = grid(names)
    assert found.rotation and found.days[-1].name == last
    assert {day.weekday for day in found.days} == {1, 2, 3, 4, 5}


def on(day, id_):
    return constraint(
        "ActivityPreferredStartingTime", Activity_Id=id_, Preferred_Day=day, Preferred_Hour="h1"
    )


@pytest.mark.parametrize(
    ("days", "mode", "label"),
    [
        (("Sunday", "Monday"), "Official", "Monday period h1"),
        (("Day 1", "Day 2", "Day 3", "Day 4", "Day 5", "Day 6", "Day 7"), "Official", "Day 7 period h1"),
        (("Dim M", "Dim S", "Lun M", "Lun S"), "Mornings_Afternoons", "Monday period h1 pm"),
        (("Mon am", "Mon pm", "Tue am", "Tue pm", "Wed am"), "Official", "Wednesday period h1 am"),
    ],
)
def test_a_fet_lesson_stays_on_its_day(days, mode, label):
    school = imported(".fet", school=fet_file([activity(1)], [on(days[-1], 1)], days=days, mode=mode)).school
    assert school.grid.label(school.lessons[0].slot) == label
    assert imported(".fet", school=write(school)).school == school


@pytest.mark.parametrize(("apart", "cost"), [(1, 0), (2, 1)])
def test_a_plain_fet_file_with_half_days_counts_days_between_activities_in_halves(apart, cost):
    rules = [listing("MinDaysBetweenActivities", [1, 2], MinDays=apart), on("Mon am", 1), on("Mon pm", 2)]
    data = fet_file([activity(1), activity(2)], rules, days=("Mon am", "Mon pm", "Tue am", "Tue pm"))
    assert check(imported(".fet", school=data).school).required_cost == cost
