"""From a curriculum's choices to lesson groups, each with its teacher and students."""

from collections.abc import Iterator, Mapping

from msgspec import Struct

from rooster_encodings.building.sectioning import greedy
from rooster_encodings.building.sectioning.groups import (
    Choices,
    Division,
    SubjectGroup,
    student_groups,
    subject_groups,
)
from rooster_encodings.building.sectioning.solving import Teaching, divide
from rooster_encodings.deadline import Deadline
from rooster_school.curriculum import Curriculum, Offer, Year


class LessonGroup(Struct, frozen=True):
    offer: Offer
    number: int | None  # among the lesson groups of its subject and year; None if it is the only one
    teacher: str
    students: tuple[str, ...]


class Sectioning(Struct, frozen=True):
    year: str
    lesson_groups: tuple[LessonGroup, ...]
    student_groups: int  # before any was split
    forced: bool  # the solver ran out of time


def section(curriculum: Curriculum, deadline: Deadline, *, seed: int = 0) -> list[Sectioning]:
    """The lesson groups of every senior year. Another seed may give other groups."""
    return [_section_year(curriculum, year, deadline, seed) for year in curriculum.years]


def _section_year(curriculum: Curriculum, year: Year, deadline: Deadline, seed: int) -> Sectioning:
    offers = {offer.subject: offer for offer in curriculum.offers if offer.audience == year.name}
    choices = _choices(year, offers)
    subjects = subject_groups(choices, year.largest_group, curriculum.margin)
    chosen = [group for group in subjects if len(group.students) < len(choices)]
    students = student_groups(choices)
    teachers = _share_out(subjects, offers)
    teaching = {
        group: Teaching(
            sum(offers[subject].lessons for subject in group.subjects),
            [{teachers[subject][n] for subject in group.subjects} for n in range(group.count)],
        )
        for group in chosen
    }
    solved = divide(teaching, students, deadline, seed)
    together, divisions = solved or (students, [greedy.forced(group, students) for group in chosen])
    for everyone in subjects[: len(subjects) - len(chosen)]:
        divisions = [greedy.common(everyone, together, divisions), *divisions]
    lesson_groups = tuple(
        lesson_group
        for group, division in zip(subjects, divisions, strict=True)
        for subject in group.subjects
        for lesson_group in _lesson_groups(offers[subject], teachers[subject], division)
    )
    return Sectioning(year.name, lesson_groups, len(students), forced=solved is None)


def _choices(year: Year, offers: Mapping[str, Offer]) -> Choices:
    """A subject that is offered, and that no student names, is not a choice: all take it."""
    compulsory = frozenset(offers).difference(*(choice.subjects for choice in year.choices))
    return {choice.student: compulsory.union(choice.subjects) for choice in year.choices}


def _share_out(subjects: list[SubjectGroup], offers: Mapping[str, Offer]) -> dict[str, list[str]]:
    """The teacher of each lesson group of each subject: those of its offer, in turn."""
    return {
        subject: [offers[subject].teachers[n % len(offers[subject].teachers)] for n in range(group.count)]
        for group in subjects
        for subject in group.subjects
    }


def _lesson_groups(offer: Offer, teachers: list[str], division: Division) -> Iterator[LessonGroup]:
    for number, (teacher, students) in enumerate(zip(teachers, division, strict=True), 1):
        yield LessonGroup(offer, number if len(division) > 1 else None, teacher, tuple(sorted(students)))
