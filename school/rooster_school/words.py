"""Lessons, people and numbers as the school would say them."""

from collections.abc import Iterable

from rooster_school.model import Course, Lesson, School


def listed(names: Iterable[str], most: int = 4) -> str:
    """Names as in a sentence: "A, B and C", or "A, B, C and 5 more"."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def course_name(school: School, course: Course) -> str:
    """The subject and whose it is: "maths of 2B", or "maths with Visser" where no class attends."""
    for kind, word in (("class", "of"), ("teacher", "with")):
        names = [school.resource[r].label for r in course.resources if school.kind[r] == kind]
        if names:
            said = all(name in course.subject for name in names) and kind == "class"
            return course.subject if said else f"{course.subject} {word} {listed(names)}"
    return course.subject


def lesson_name(school: School, lesson: Lesson) -> str:
    return course_name(school, school.course[lesson.course])
