"""The base timetable as GPU001."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product

from rooster_school import rules
from rooster_school.errors import InputError
from rooster_school.formats.draft.lines import UNNAMED, id_in_file
from rooster_school.formats.draft.unpicking import (
    lessons_by_course,
    links,
    period_numbers,
    say_rules_left_out,
)
from rooster_school.formats.text_input import clean
from rooster_school.model import Lesson, School
from rooster_school.words import counted

Field = str | int | bytes  # bytes are written without quotes


def dif(rows: Iterable[Sequence[Field]], encoding: str) -> bytes:
    """Records as Untis writes them: commas, and text in quotes. Raises InputError."""

    def field(value: Field) -> str:
        if isinstance(value, str):
            return '"{}"'.format(clean(value).replace('"', '""')) if value else ""
        return value.decode() if isinstance(value, bytes) else str(value)

    text = "".join(",".join(map(field, row)) + "\r\n" for row in rows)
    try:
        return text.encode(encoding)
    except LookupError:
        raise InputError(f"there is no encoding called {encoding!r}") from None
    except UnicodeEncodeError as error:
        raise InputError(f"{encoding} has no {text[error.start]!r}, which a name holds: use UTF-8") from None


def short_names(school: School) -> dict[str, str]:
    """The ids. Where people use an abbreviation, that or the name, if no other of its kind has it."""
    uses = Counter((r.kind, name) for r in school.resources for name in {r.short, r.name, id_in_file(r)})
    names = {}
    for r in school.resources:
        own = (name for name in (r.short, r.name) if r.short and name and uses[r.kind, name] == 1)
        names[r.id] = next(own, id_in_file(r)).replace("~", "-")
    return names


def lesson_numbers(school: School) -> dict[str, int]:
    """Each course's number: its own if it came from Untis. Linked courses share one."""
    if _is_from_untis(school):
        own = {course.id: course.series or course.id for course in school.courses}
        if all(number.isdecimal() for number in own.values()):
            return {course: int(number) for course, number in own.items()}
    link, numbers, fresh = links(school), dict[str, int](), count(1)
    for course in school.courses:
        if link.get(course.id, course.id) not in numbers:
            numbers[link.get(course.id, course.id)] = next(fresh)
    return {course.id: numbers[link.get(course.id, course.id)] for course in school.courses}


def write(school: School, encoding: str = "utf-8") -> bytes:
    grid, names, numbers = school.grid, short_names(school), lesson_numbers(school)
    rows = set()
    for lesson, slot in _written(school):
        subject, day = school.course[lesson.course].subject, grid.days[grid.day_of[slot] - 1]
        classes, teachers, rooms = (
            [names[r] for r in school.booked_as(lesson, k)] for k in ("class", "teacher", "room")
        )
        rest = subject * (subject != UNNAMED), "~".join(rooms)
        when = day.weekday, period_numbers(day)[grid.period_of[slot] - 1]
        for class_, teacher in product(classes or [""], teachers or [""]):
            rows.add((numbers[lesson.course], class_, teacher, *rest, *when))
    return dif(((*row, "", "") for row in sorted(rows)), encoding)


def _written(school: School) -> Iterator[tuple[Lesson, int]]:
    """The first week of the cycle. Untis knows the weeks of its own lessons, so there each has its first."""
    grid = school.grid
    for lessons in lessons_by_course(school).values():
        held = [(grid.days[grid.day_of[slot] - 1].week, x, slot) for x in lessons for slot in x.slots]
        first = held[0][0] if _is_from_untis(school) else 1
        yield from ((lesson, slot) for week, lesson, slot in held if week == first)


def _is_from_untis(school: School) -> bool:
    return school.origin is not None and school.origin.format == "untis"


def losses(school: School) -> list[str]:
    """What GPU001 cannot hold, in sentences."""
    found = []
    if school.grid.weeks > 1:
        which = "each lesson's first" if _is_from_untis(school) else f"the first of {school.grid.weeks}"
        found.append(f"GPU001 holds one week: only {which} is written.")
    if students := sum(kind == "student" for kind in school.kind.values()):
        found.append(f"GPU001 has no individual students: {students} are left out.")
    placed = sum(lesson.duration for lesson in school.lessons if lesson.slot is not None)
    if missing := sum(course.duration for course in school.courses) - placed:
        found.append(f"Left out for having no time: {counted(missing, 'period')}.")
    if not _is_from_untis(school):
        found += say_rules_left_out(school, (rules.Placed, rules.Filled, rules.NoClash, rules.Linked))
    return [
        *found,
        "GPU001 holds times, people and rooms only: no bell times, availability, groups or doubles.",
    ]
