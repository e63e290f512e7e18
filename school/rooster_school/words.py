"""Lessons, people and numbers as the school would say them."""

import re
from collections.abc import Iterable

from rooster_school.language import tr, trn
from rooster_school.model import Course, Lesson, School


def listed(names: Iterable[str], most: int = 4) -> str:
    """Names as in a sentence: "A, B and C", or "A, B, C and 5 more"."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], trn("{n} more", "{n} more", len(items) - most + 1)]
    if len(items) < 2:
        return "".join(items)
    return tr("{first} and {last}", first=", ".join(items[:-1]), last=items[-1])


def either(names: Iterable[str]) -> str:
    """Names as a choice: "A, B or C"."""
    items = list(names)
    if len(items) < 2:
        return "".join(items)
    return tr("{first} or {last}", first=", ".join(items[:-1]), last=items[-1])


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def count_periods(number: int) -> str:
    return trn("{n} period", "{n} periods", number)


def course_name(school: School, course: Course) -> str:
    """The subject and whose it is: "maths of 2B", or "maths with Visser" where no class attends."""
    subject = course.subject
    if classes := [school.resource[r].label for r in course.resources if school.kind[r] == "class"]:
        if all(name in subject for name in classes):
            return subject
        return tr("{subject} of {classes}", subject=subject, classes=listed(classes))
    if teachers := [school.resource[r].label for r in course.resources if school.kind[r] == "teacher"]:
        return tr("{subject} with {teachers}", subject=subject, teachers=listed(teachers))
    return subject


def lesson_name(school: School, lesson: Lesson) -> str:
    return course_name(school, school.course[lesson.course])


def subject_family(subject: str) -> str:
    """BI-GK1, BI 2 and BI are all biology."""
    return re.split(r"(?<=.)[\s\d_-]", subject.casefold())[0]
