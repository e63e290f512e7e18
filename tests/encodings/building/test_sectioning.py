"""The method's worked cases, and what holds for any year."""

from collections import defaultdict
from math import ceil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rooster_encodings.building import lesson_groups
from rooster_encodings.building.sectioning import greedy
from rooster_encodings.building.sectioning.groups import student_groups, subject_groups
from rooster_school.curriculum import Choice, Year
from rooster_school.errors import InputError
from tests.support.curricula import curriculum, offer, patience, year

COLUMNS = ("gr", "la", "wb na sk", "sp", "kcv", "bi", "fa2 du2 ak", "ck1", "ck3")
REAL_YEAR = {
    "a": (6, (0, 0, 0, 6, 0, 0, 6, 6, 6)),
    "b": (2, (0, 0, 2, 2, 0, 2, 0, 2, 0)),
    "c": (4, (0, 0, 0, 0, 1, 3, 4, 4, 4)),
    "d": (3, (3, 3, 0, 0, 3, 2, 3, 0, 3)),
    "e": (5, (3, 4, 5, 0, 4, 5, 0, 2, 3)),
}


def real_choices():
    """A row's first student takes all of its subjects, and the others a part."""
    choices = defaultdict(lambda: frozenset(["ne", "en"]))
    for row, (size, cells) in REAL_YEAR.items():
        for names, number in zip(COLUMNS, cells, strict=True):
            order = [0, *range(size - 1, 0, -1)] if names == "ck3" else range(size)
            for n in order[:number]:
                choices[f"{row}{n}"] |= set(names.split())
    return choices


def sectioned(the_year, deadline=None, teachers="{0}-1 {0}-2 {0}-3", seed=0):
    """The students of each lesson group of each subject, and the year's sectioning."""
    subjects = sorted({subject for choice in the_year.choices for subject in choice.subjects})
    offers = (offer(the_year.name, subject, 2, teachers.format(subject)) for subject in subjects)
    (sectioning,) = lesson_groups(curriculum(*offers, years=(the_year,)), deadline or patience(), seed=seed)
    groups = defaultdict(list)
    for group in sectioning.lesson_groups:
        groups[group.offer.subject].append(set(group.students))
    return groups, sectioning


def takers(the_year, subject):
    return {choice.student for choice in the_year.choices if subject in choice.subjects}


def test_four_student_groups_make_two_lesson_groups_and_the_two_largest_are_apart():
    v4 = year("V4", {"maths a": 18, "maths b": 12, "maths c": 19, "maths d": 11, "e": 1})
    groups, _ = sectioned(v4)
    assert len(groups["maths"]) == 2 and max(map(len, groups["maths"])) <= 31
    for subject in "abcd":
        assert any(takers(v4, subject) <= group for group in groups["maths"])
    assert not any(group & takers(v4, "a") and group & takers(v4, "c") for group in groups["maths"])


@pytest.mark.parametrize("others", [{}, {"e": 1}], ids=["common", "chosen"])
def test_three_student_groups_of_twenty_fit_two_lesson_groups_once_one_is_split(others):
    v4 = year("V4", {"maths a": 20, "maths b": 20, "maths c": 20} | others)
    groups, _ = sectioned(v4)
    assert len(groups["maths"]) == 2 and max(map(len, groups["maths"])) <= 31
    assert sum(any(takers(v4, subject) <= group for group in groups["maths"]) for subject in "abc") == 2


def test_the_real_year_has_its_subject_groups_and_student_groups():
    subjects = subject_groups(real_choices(), 14, 1)
    assert {" ".join(group.subjects) for group in subjects} == {
        "en ne",
        *(" ".join(sorted(names.split())) for names in COLUMNS),
    }
    assert sorted(map(len, student_groups(real_choices()))) == [2, 3, 4, 5, 6]


def test_in_the_real_year_only_the_last_column_and_the_common_subjects_are_divided():
    choices = tuple(Choice(student, tuple(subjects)) for student, subjects in real_choices().items())
    groups, sectioning = sectioned(Year(name="V5", choices=choices, largest_group=14))
    assert {subject for subject, own in groups.items() if len(own) > 1} == {"ck3", "ne", "en"}
    assert max(map(len, groups["ck3"])) <= 9 and max(map(len, groups["ne"])) <= 11
    assert groups["ne"] == groups["en"] and not sectioning.forced


def test_forced_sectioning_of_a_common_subject_has_six_and_five_after_two_steps():
    everyone, groups = subject_groups(real_choices(), 14, 1)[0], student_groups(real_choices())
    assert list(map(len, greedy.forced(everyone, groups[:2]))) == [6, 5]
    assert list(map(len, greedy.forced(everyone, groups))) == [11, 9]


def test_the_common_subjects_copy_the_most_chosen_subject():
    groups, _ = sectioned(year("V4", {f"Dutch maths {x}": 10 for x in "abcd"} | {"Dutch e": 1}))
    assert all(any(own <= common for common in groups["Dutch"]) for own in groups["maths"])


@pytest.mark.parametrize("seed", range(6))
def test_groups_that_can_run_in_parallel_are_preferred(seed):
    """Maths has one teacher. A group whose students share a subject leaves the others free to have theirs."""
    packages = {f"maths {one} {other}": 10 for one in ("art", "music") for other in ("French", "German")}
    v4 = year("V4", packages | {"art": 1})
    groups, _ = sectioned(v4, teachers="{0}", seed=seed)
    assert any(group <= takers(v4, subject) for group in groups["maths"] for subject in ("art", "French"))


def test_without_time_for_the_solver_the_sectioning_is_forced():
    groups, sectioning = sectioned(year("V4", {"maths a": 20, "maths b": 20, "c": 1}), patience(0))
    assert sectioning.forced and sorted(map(len, groups["maths"])) == [20, 20]


def test_a_subjects_groups_are_shared_among_its_teachers():
    _, sectioning = sectioned(year("V4", {"maths": 30}, largest=10), teachers="Ann Bob")
    assert [group.teacher for group in sectioning.lesson_groups] == ["Ann", "Bob", "Ann"]


def test_a_school_without_choices_has_nothing_to_section():
    with pytest.raises(InputError, match="nothing to section"):
        lesson_groups(curriculum(offer("1A", "maths", 1, "Ann")), patience())


@settings(max_examples=40)
@given(
    st.dictionaries(
        st.sets(st.sampled_from("abcd"), min_size=1).map(sorted).map(" ".join),
        st.integers(1, 9),
        min_size=1,
        max_size=5,
    ),
    st.integers(3, 12),
    st.sampled_from([0, 60]),
)
def test_everyone_is_in_one_group_of_each_subject_and_groups_are_even(packages, largest, seconds):
    v4 = year("V4", packages, largest)
    for subject, groups in sectioned(v4, patience(seconds))[0].items():
        students = takers(v4, subject)
        assert sorted(student for group in groups for student in group) == sorted(students)
        assert len(groups) == ceil(len(students) / largest) and all(groups)
        assert max(map(len, groups)) <= min(largest, ceil(len(students) / len(groups)) + 1)
