"""A school from Untis's XML export (its XmlInterface).

An id is a prefix for its kind and the short name, as in CL_5a. Each line of a coupling is a <lesson>, whose
id is the lesson number and two digits for the line.
"""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import PurePath
from xml.etree.ElementTree import Element

from msgspec import structs

from rooster_school.errors import FileError
from rooster_school.formats.draft.assembling import assemble
from rooster_school.formats.draft.bad_rows import BadRows, say_whose
from rooster_school.formats.draft.lines import MOST_PERIODS, Line, Notes, Roll, natural
from rooster_school.formats.imported import Imported
from rooster_school.formats.limits import check_lessons
from rooster_school.formats.text_input import clean, clock, number_in, whole
from rooster_school.formats.untis.master_data import labels
from rooster_school.formats.untis.occurrences import Occurrences
from rooster_school.formats.untis.timetable import Bells, Entry, Week, in_blocks, lines_of
from rooster_school.formats.xml_input import parse, text_of, within
from rooster_school.model import Kind, Resource
from rooster_school.words import counted, listed

_LISTS: tuple[tuple[Kind, str, str], ...] = (
    ("teacher", "teachers/teacher", "TR"),
    ("class", "classes/class", "CL"),
    ("room", "rooms/room", "RM"),
)


def read_xml(file: str, data: bytes, encoding: str | None, notes: Notes) -> Imported:
    """Raises InputError."""
    root = parse(file, data, encoding)
    lessons = root.findall("lessons/lesson")
    check_lessons(file, len(lessons))
    with within(file, "<lessons>"):
        numbers = _numbers(lessons)
    occurrences = Occurrences((text_of(lesson, "occurence") for lesson in lessons), _first_date(root))
    entries = _entries(file, numbers, occurrences, notes)
    if not entries:
        raise FileError(
            file, "", "this is Untis's XML, but no lesson in it has a time: export it with the timetable"
        )
    with within(file, "<timeperiods>"):
        week = Week(entries, notes, _bells(root, notes))
    roll = Roll(_resources(root, entries), notes)
    pupils = {
        (number, _name(lesson, "lesson_teacher", "TR")): " ".join(
            _names(lesson, "lesson_studentgroups", "SG")
        )
        for lesson, number in numbers.items()
    }
    lines = lines_of(entries, week, roll, pupils, notes)
    _report(root, numbers, entries, occurrences, notes)
    return assemble(
        name=text_of(root, "general/schoolname") or PurePath(file).stem,
        origin="untis",
        grid=structs.replace(week.grid, start=occurrences.start),
        resources=roll.resources,
        lines=_with_blocks(lines, numbers, week, notes),
        rules=[],
        notes=notes,
    )


def _names(parent: Element, tag: str, prefix: str) -> list[str]:
    """The short names that a child refers to. Spaces part them, but a name may hold spaces too."""
    ids = (clean(child.get("id", "")) for child in parent.findall(tag))
    return [name for text in ids for name in re.split(rf"(?:^| +){prefix}_", text) if name]


def _name(parent: Element, tag: str, prefix: str) -> str:
    return next(iter(_names(parent, tag, prefix)), "")


def _numbers(lessons: Sequence[Element]) -> dict[Element, int]:
    """Raises ContentError."""
    ids = {x: number_in(x.get("id", "").removeprefix("LS_"), "a lesson's id", 0, 10**11) for x in lessons}
    # Another program that writes this format may number its lessons plainly.
    has_lines = {id_ - id_ % 100 for id_ in ids.values()} <= set(ids.values()) - {0}
    return {lesson: id_ // 100 if has_lines else id_ for lesson, id_ in ids.items()}


def _first_date(root: Element) -> dt.date | None:
    with suppress(ValueError):
        return dt.date.fromisoformat(text_of(root, "general/schoolyearbegindate"))
    return None


def _entries(file: str, numbers: dict[Element, int], occurrences: Occurrences, notes: Notes) -> list[Entry]:
    entries = []
    bad_rows = BadRows(file, sum(len(lesson.findall("times/time")) for lesson in numbers), notes)
    for lesson, number in numbers.items():
        subject, classes = _name(lesson, "lesson_subject", "SU"), _names(lesson, "lesson_classes", "CL")
        teacher, weeks = (
            _name(lesson, "lesson_teacher", "TR"),
            occurrences.weeks_of(text_of(lesson, "occurence")),
        )
        for time in lesson.findall("times/time"):
            with bad_rows.skipping(f"lesson {lesson.get('id')}", say_whose(subject, classes, teacher)):
                day = number_in(text_of(time, "assigned_day"), "assigned_day", 1, 7)
                period = number_in(text_of(time, "assigned_period"), "assigned_period", 0, MOST_PERIODS)
                rooms = tuple(_names(time, "assigned_room", "RM"))
                entries += [
                    Entry(number, class_, teacher, subject, rooms, day, period, week)
                    for class_ in classes or [""]
                    for week in weeks
                ]
    return entries


def _bells(root: Element, notes: Notes) -> Bells:
    """Those of the time grid that most lessons use. Raises ContentError."""
    grids: dict[str, Bells] = defaultdict(dict)
    for row in root.findall("timeperiods/timeperiod"):
        day = number_in(text_of(row, "day"), "day", 1, 7)
        period = number_in(text_of(row, "period"), "period", 0, MOST_PERIODS)
        start, end = text_of(row, "starttime"), text_of(row, "endtime")
        if whole(start) != whole(end) or ":" in start:  # a period that is not in use has 0000 for both
            times = clock(start.zfill(4), "starttime"), clock(end.zfill(4), "endtime")
            grids[text_of(row, "timegrid")][day, period] = times
    used = Counter(text_of(lesson, "timegrid") for lesson in root.findall("lessons/lesson"))
    main = max(grids, key=used.__getitem__, default="")
    others = [
        name for name, bells in grids.items() if used[name] and not bells.items() <= grids[main].items()
    ]
    what = f"Other bell times than those of {main} ({listed(others)}), as periods go by their numbers"
    notes.cannot_honour(what, len(others), "time grid")
    return grids[main]


def _resources(root: Element, entries: Sequence[Entry]) -> Iterator[Resource]:
    """Those in the lists, then those that only lessons name. Personal data beyond names is never read."""
    used = {
        "teacher": {entry.teacher for entry in entries},
        "class": {entry.class_ for entry in entries},
        "room": {room for entry in entries for room in entry.rooms},
    }
    for kind, path, prefix in _LISTS:
        rows = {id_: row for row in root.findall(path) if (id_ := _name(row, ".", prefix))}
        names = labels({id_: _long_name(row) for id_, row in rows.items()})
        for id_, row in rows.items():
            seats = whole(text_of(row, "capacity")) or None
            yield Resource(id_, kind, names.get(id_, ""), seats, home=_name(row, f"{kind}_room", "RM"))
        yield from (Resource(id_, kind) for id_ in sorted(used[kind] - rows.keys() - {""}, key=natural))


def _long_name(row: Element) -> str:
    return clean(text_of(row, "longname") or f"{text_of(row, 'forename')} {text_of(row, 'surname')}")


def _with_blocks(lines: Sequence[Line], numbers: dict[Element, int], week: Week, notes: Notes) -> list[Line]:
    """A <block> of 2 is written for a double that is allowed, as for one that is demanded."""
    sizes = {
        n: [whole(size.strip()) or 0 for size in text_of(x, "block").split(",")] for x, n in numbers.items()
    }
    if any(2 in own for own in sizes.values()):
        notes.assumed.append("The export does not say which doubles are demanded, so they are wishes.")
    return [
        in_blocks(line, week.grid, [size for size in sizes[int(line.series or line.id)] if size > 2])
        for line in lines
    ]


def _report(
    root: Element,
    numbers: dict[Element, int],
    entries: Sequence[Entry],
    occurrences: Occurrences,
    notes: Notes,
) -> None:
    placed = {entry.number for entry in entries}
    events = {(entry.number, entry.weekday, entry.period) for entry in entries}
    notes.read.append(
        f"Untis XML: {counted(len(events), 'event')} of {counted(len(placed), 'lesson number')}."
    )
    missing = sorted(set(numbers.values()) - placed)
    what = f"Lessons that are not in the timetable, and are left out ({listed(map(str, missing))})"
    notes.cannot_honour(what, len(missing), "lesson number")
    partial = {n for lesson, n in numbers.items() if occurrences.is_partial(text_of(lesson, "occurence"))}
    what = "Dates of lessons for part of the year, which are held all year"
    notes.cannot_honour(what, len(partial & placed), "lesson number")
    what = "Individual students, as clashes are judged on classes"
    notes.cannot_honour(what, len(root.findall("students/student")), "student")
    notes.cannot_honour(
        "Holidays: set them in the calendar", len(root.findall("holidays/holiday")), "holiday"
    )
