"""Reading a school's files for a person to look at, also where they are refused."""

import re
from collections.abc import Mapping
from itertools import islice

from msgspec import structs

from rooster_school.errors import InputError
from rooster_school.formats.options import ReadOptions
from rooster_school.formats.preview import Preview, PreviewLesson
from rooster_school.formats.reading import read_files
from rooster_school.formats.sheets.finding import Found
from rooster_school.formats.sheets.names.codes import CODE_MEANINGS
from rooster_school.formats.sheets.tables.columns import MEANINGS
from rooster_school.model import Kind, Lesson, School

MOST_LESSONS = 5_000
_FLAG = re.compile(r" \(`[^`]*`[^)]*\)")  # a hint for the command line


def preview(files: Mapping[str, bytes], options: ReadOptions) -> Preview:
    found = Found()
    try:
        seen = _of_school(read_files(files, options, found=found).school)
    except InputError as error:
        seen = Preview(problem=_FLAG.sub("", str(error)))
    return structs.replace(
        seen,
        sheets=tuple(found.layouts),
        codes=found.codes,
        meanings=MEANINGS,
        code_meanings=tuple(CODE_MEANINGS),
    )


def _of_school(school: School) -> Preview:
    grid = school.grid

    def all_of(kind: Kind) -> tuple[str, ...]:
        return tuple(resource.label for resource in school.resources if resource.kind == kind)

    def shown(lesson: Lesson, slot: int) -> PreviewLesson:
        kinds: tuple[Kind, ...] = ("class", "teacher", "room")
        names = (tuple(school.resource[r].label for r in school.booked_as(lesson, kind)) for kind in kinds)
        subject = school.course[lesson.course].subject
        return PreviewLesson(grid.day_of[slot], grid.period_of[slot], lesson.duration, subject, *names)

    placed = (shown(lesson, lesson.slot) for lesson in school.lessons if lesson.slot is not None)
    return Preview(
        days=tuple(day.name for day in grid.days),
        periods=tuple(period.label for period in max((day.periods for day in grid.days), key=len)),
        classes=all_of("class"),
        teachers=all_of("teacher"),
        rooms=all_of("room"),
        lessons=tuple(islice(placed, MOST_LESSONS)),
    )
