"""Invented schools have the method's dimensions, and no timetable in them."""

from collections import Counter

import pytest

from rooster_school.checker import check
from rooster_school.formats import native
from rooster_school.formats.reading import read_path
from rooster_school.invented import DEMO
from rooster_school.invented.generator import generate


@pytest.mark.parametrize(
    ("size", "classes", "student_groups", "teachers"),
    [(1, 13, 50, 46), (2, 26, 64, 80), (3, 39, 110, 125), (10, 130, 200, 400)],
)
def test_the_dimensions(size, classes, student_groups, teachers):
    school = generate(size, seed=1)
    juniors, years = school.groups["juniors"], school.curriculum.years
    assert (len(juniors), len(years), Counter(school.kind.values())["teacher"]) == (classes, 6, teachers)
    packages = [{frozenset(choice.subjects) for choice in year.choices} for year in years]
    assert sum(not any(one < other for other in own) for own in packages for one in own) == student_groups
    pupils = sum(school.resource[name].size for name in (*juniors, *school.groups["seniors"]))
    assert 470 * size <= pupils <= 530 * size
    loads = [sum(o.lessons for o in school.curriculum.offers if o.audience == junior) for junior in juniors]
    assert min(loads) >= 28 and round(sum(loads) / len(loads)) == 30
    assert [len(day.periods) for day in school.grid.days] == [9] * 5
    assert not school.lessons and not school.courses


def test_the_smallest_has_part_timers_doubles_and_one_gym():
    school = generate()
    rooms = Counter(resource.room_kind for resource in school.resources if resource.kind == "room")
    assert rooms == {"": 27, "gym": 1, "crafts": 1}
    offers, seniors = school.curriculum.offers, school.groups["seniors"]
    assert len({teacher for o in offers if o.audience in seniors for teacher in o.teachers}) == 33
    assert any(offer.double for offer in offers)
    assert sum(map(bool, school.unavailable.values())) >= 10


def test_a_seed_gives_one_school():
    assert native.dumps(generate(1, 7)) == native.dumps(generate(1, 7)) != native.dumps(generate(1, 8))


def test_the_demo_is_the_smallest_school_with_a_valid_timetable():
    demo = read_path(DEMO).school
    assert demo.curriculum == generate().curriculum
    report = check(demo)
    assert report.lessons > 500 and report.required_cost == 0
