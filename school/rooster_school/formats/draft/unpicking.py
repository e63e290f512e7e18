"""The way back: what a plain list of lessons can say of any school."""

from collections import Counter, defaultdict
from collections.abc import Collection

from rooster_school.grid import Day
from rooster_school.model import Lesson, School
from rooster_school.rules import Linked
from rooster_school.words import counted


def lessons_by_course(school: School) -> dict[str, list[Lesson]]:
    """The placed ones, in time order."""
    found: dict[str, list[Lesson]] = defaultdict(list)
    for lesson in sorted(school.lessons, key=lambda lesson: lesson.slots.start):
        if lesson.slot is not None:
            found[lesson.course].append(lesson)
    return found


def links(school: School) -> dict[str, str]:
    """For each course that must run with others, and does: the first course of that set."""
    lessons = lessons_by_course(school)
    sets: dict[str, set[str]] = {}
    for point in school.points:
        if isinstance(point.rule, Linked) and point.rule.required and len(point.courses) > 1:
            times = {tuple(lesson.slots for lesson in lessons[course]) for course in point.courses}
            if len(times) == 1:
                together = set(point.courses).union(*(sets.get(course, ()) for course in point.courses))
                sets.update(dict.fromkeys(together, together))
    return {course: min(together) for course, together in sets.items()}


def period_numbers(day: Day) -> range:
    """From 0 where the school counts so, else from 1."""
    first = 0 if day.periods and day.periods[0].label == "0" else 1
    return range(first, first + len(day.periods))


def say_rules_left_out(school: School, kept: Collection[type]) -> list[str]:
    kinds = Counter(
        str(r.__struct_config__.tag).replace("_", " ") for r in school.rules if type(r) not in kept
    )
    each = ", ".join(f"{kind} ({number})" for kind, number in sorted(kinds.items()))
    return [f"The format has no place for {counted(kinds.total(), 'rule')}: {each}."] if kinds else []
