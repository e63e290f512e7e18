"""Timetables as grids. Each kind of change has a sign of its own, and a colour besides."""

import re
from collections.abc import Iterable, Sequence

from rooster_client.cli.naming.scope import Scope
from rooster_client.cli.output.text import Style, columns, fit, say_cells, say_table, say_wrapped, width
from rooster_client.messages import LessonView
from rooster_school.model import Resource
from rooster_school.words import listed

Lessons = Sequence[LessonView]

# In order of precedence, for a lesson with several marks.
SIGNS: dict[str, tuple[str, Style, str]] = {
    "cancelled": ("\N{MULTIPLICATION SIGN}", "red", "cancelled"),
    "covered": ("*", "green", "covered"),
    "moved": (">", "yellow", "moved"),
    "room_changed": ("#", "cyan", "other room"),
}
FREE = "."
WIDEST_CELL = 24


def sign_of(marks: Iterable[str]) -> tuple[str, Style]:
    marks = set(marks)
    return next(((sign, style) for mark, (sign, style, _) in SIGNS.items() if mark in marks), ("", ""))


def say_legend(lessons: Iterable[LessonView]) -> None:
    marks = {mark for lesson in lessons if not lesson.gave_way_to for mark in lesson.marks}
    if marks:
        say_cells(
            (f"{sign} {word}   ", style) for mark, (sign, style, word) in SIGNS.items() if mark in marks
        )


def row_holders(scope: Scope) -> list[Resource]:
    """Who gets a row in the view of a whole day: the classes, or in a school without any the teachers."""
    everyone = scope.school.resources
    return [r for r in everyone if r.kind == "class"] or [r for r in everyone if r.kind == "teacher"]


def say_day(scope: Scope, day: int, rows: Sequence[tuple[str, Lessons]], periods: int | None = None) -> None:
    """One day of many classes: a row for each, by id, and a column for each period."""
    count = periods or last_period(lesson for _, lessons in rows for lesson in lessons)
    lead = min(max((width(scope.names.short(who)) for who, _ in rows), default=0), 14) + 1
    size = max(min((columns() - lead) // count, WIDEST_CELL // 2), 4)
    numbers = (fit(f" {scope.times.number(day, period)}", size) for period in range(1, count + 1))
    say_cells([(" " * lead, ""), *((number, "bold") for number in numbers)])
    for who, lessons in rows:
        cells = [_cell(_at(lessons, period), size) for period in range(1, count + 1)]
        say_cells([(fit(scope.names.short(who), lead - 1) + " ", "bold"), *cells])


def say_week(scope: Scope, who: Resource, days: Sequence[tuple[str, Lessons]]) -> None:
    """Several days of one class, person or room: a column for each day, and two lines for each period."""
    lead = 3
    size = max(min((columns() - lead) // len(days), WIDEST_CELL), 6)
    say_cells([(" " * lead, ""), *((fit(f" {title}", size), "bold") for title, _ in days)])
    for period in range(1, last_period(lesson for _, lessons in days for lesson in lessons) + 1):
        found = [_at(lessons, period) for _, lessons in days]
        number = f"{scope.times.number(None, period):>2} "
        say_cells([(number, "bold"), *(_cell(lessons, size) for lessons in found)])
        if any(details := [_details(scope, who, lessons, size - 2) for lessons in found]):
            say_cells([(" " * lead, ""), *((fit(f" {text}", size), "dim") for text in details)])


def say_lessons(scope: Scope, who: Resource | None, lessons: Lessons, *, ids: bool = False) -> None:
    """A line for each lesson, with nothing cut short."""
    names, times = scope.names, scope.times
    rows: list[Sequence[str]] = [["", "Time", "Subject", "Class", "Teacher", "Room", "Id" if ids else "Note"]]
    styles: list[Style] = []
    if not ids:
        lessons = [lesson for lesson in lessons if not (lesson.gave_way_to or lesson.merged_into)]
    for lesson in sorted(
        lessons, key=lambda each: (str(each.date), each.day, each.period, not each.cancelled)
    ):
        sign, style = sign_of(lesson.marks)
        last = lesson.period + lesson.duration - 1
        until = f"-{times.number(lesson.day, last)}" if lesson.duration > 1 else ""
        parties = (lesson.classes, lesson.teachers, lesson.rooms)
        rows.append(
            [
                f"{sign:1}{times.say(lesson.day, lesson.period)}{until}",
                "" if ids else _bell(scope, lesson),
                lesson.subject,
                *("" if who and party == (who.id,) else listed(names.labels(party), 2) for party in parties),
                lesson.id if ids else _note(scope, lesson),
            ]
        )
        styles.append(style)
    if styles:
        say_table(rows, header=True, styles=styles)
    else:
        say_wrapped("No lessons.")


def last_period(lessons: Iterable[LessonView]) -> int:
    return max((lesson.period + lesson.duration - 1 for lesson in lessons), default=1)


def _at(lessons: Lessons, period: int) -> list[LessonView]:
    """What is held then, changed lessons first; or else what was cancelled."""
    found = [lesson for lesson in lessons if lesson.period <= period < lesson.period + lesson.duration]
    held = [each for each in found if not each.cancelled]
    return sorted(held or found, key=lambda each: (not each.event, not each.marks))


def _cell(lessons: Lessons, size: int) -> tuple[str, Style]:
    if not lessons:
        return fit(f" {FREE}", size), "dim"
    sign, style = sign_of(lessons[0].marks)
    subject = re.sub(r"(?<=\S) +\(.*\)$", "", lessons[0].subject)  # "maths (2B)": the grid says whose it is
    more = f"+{len(lessons) - 1}" if lessons[1:] else ""
    text = f"{sign:1}{subject}"
    return fit(fit(text, size - 1 - len(more)).rstrip() + more, size), style


def _details(scope: Scope, who: Resource, lessons: Lessons, size: int) -> str:
    """The two parties besides `who`. If they do not fit, the first gives way."""
    if not lessons or lessons[0].cancelled:
        return ""
    lesson = lessons[0]
    first = lesson.classes if who.kind == "teacher" else lesson.teachers
    second = lesson.classes if who.kind == "room" else lesson.rooms
    one, other = (scope.names.short(p[0]) + "+" * (len(p) > 1) if p else "" for p in (first, second))
    return fit(f"{fit(one, max(size - width(other) - 1, size // 2)).rstrip()} {other}".strip(), size).rstrip()


def _bell(scope: Scope, lesson: LessonView) -> str:
    days = scope.school.days
    periods = days[lesson.day - 1].periods if lesson.day <= len(days) else ()
    return periods[lesson.period - 1].start or "" if lesson.period <= len(periods) else ""


def _note(scope: Scope, lesson: LessonView) -> str:
    notes = [lesson.note] if lesson.note else []
    if lesson.cancelled:
        return ", ".join(["cancelled", *notes])
    if lesson.needs_cover:
        notes.append("needs cover")
    if lesson.was and "moved" in lesson.marks:
        notes.append(f"from {scope.times.say(lesson.was.day, lesson.was.period)}")
    if lesson.was and "room_changed" in lesson.marks:
        notes.append(f"was in {listed(scope.names.labels(lesson.was.rooms))}")
    if lesson.absent:
        notes.append(
            f"{'for' if lesson.substitute else 'without'} {listed(scope.names.named(lesson.absent), 2)}"
        )
    return ", ".join(notes)
