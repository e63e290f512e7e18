"""GPU001: one row for each class, teacher and period of a lesson number."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from msgspec import Struct, structs

from rooster_school.errors import FileError
from rooster_school.formats.cycle import day_of
from rooster_school.formats.draft.bad_rows import BadRows, say_whose
from rooster_school.formats.draft.lines import (
    MOST_PERIODS,
    UNNAMED,
    Line,
    Meeting,
    Notes,
    Roll,
    Teaching,
    couplings,
    joined,
    natural,
    school_days,
)
from rooster_school.formats.limits import check_lessons
from rooster_school.formats.text_input import number_in, unfractioned
from rooster_school.formats.untis.files import Export
from rooster_school.grid import Grid, Period
from rooster_school.words import counted

Bells = dict[tuple[int, int], tuple[str, str]]  # by weekday and period: its start and end


class Entry(Struct, frozen=True):
    number: int
    class_: str
    teacher: str
    subject: str
    rooms: tuple[str, ...]
    weekday: int
    period: int
    week: int = 1


def listed_in(field: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, field.split("~"))))


def entries_of(export: Export, notes: Notes) -> list[Entry]:
    """Raises FileError."""
    entries, bad_rows = [], BadRows(export.file, len(export.rows), notes)
    classes, rooms = (unfractioned([row.field(n) for row in export.rows]) for n in (2, 5))
    for row, class_, room in zip(export.rows, classes, rooms, strict=True):
        if len(row.cells) < 7:  # the file may have been cut off, and there is no telling what else is lost
            cause = f"a row of GPU001 has at least 7 fields, and this has {len(row.cells)}"
            raise FileError(export.file, f"line {row.number}", cause)
        with bad_rows.skipping(f"line {row.number}", say_whose(row.field(4), [class_], row.field(3))):
            number = number_in(row.field(1), "the lesson number", 0, 10**9)
            day = number_in(row.field(6), "the day", 1, 7)
            period = number_in(row.field(7), "the period", 0, MOST_PERIODS)
            entries.append(Entry(number, class_, row.field(3), row.field(4), listed_in(room), day, period))
    if not entries:
        raise FileError(export.file, "", "the timetable is empty")
    events = {(entry.number, entry.weekday, entry.period) for entry in entries}
    check_lessons(export.file, len(events))
    notes.read.append(
        f"Untis GPU001: {counted(len(entries), 'row')}, which are {counted(len(events), 'event')} "
        f"of {counted(len({entry.number for entry in entries}), 'lesson number')}."
    )
    notes.cannot_honour("GPU001 lesson lengths in minutes", sum(bool(r.field(8)) for r in export.rows), "row")
    extra = sum(any(row.cells[8:]) for row in export.rows)
    notes.cannot_honour("GPU001 fields after the eighth, such as texts and week keys", extra, "row")
    return entries


class Week:
    """The grid that the entries span, and the slot of Untis's day and period."""

    def __init__(self, entries: Sequence[Entry], notes: Notes, bells: Bells | None = None) -> None:
        stated = bells or {}
        numbers = {entry.period for entry in entries} | {period for _, period in stated}
        self.periods = range(min(1, *numbers), max(numbers) + 1)
        self.weekdays = school_days([*(entry.weekday for entry in entries), *(day for day, _ in stated)])
        periods = {
            day: [Period(str(n), *stated.get((day, n), ())) for n in self.periods] for day in self.weekdays
        }
        self.weeks = range(1, max(entry.week for entry in entries) + 1)
        self.grid = Grid(
            tuple(
                day_of(week, day, len(self.weeks), periods[day])
                for week in self.weeks
                for day in self.weekdays
            )
        )
        if not stated:
            notes.assumed.append(
                f"The week has {counted(len(self.weekdays), 'day')} of "
                f"{counted(len(self.periods), 'period')}, as far as the timetable reaches. "
                "The export has no bell times: set them in the calendar."
            )

    def slot(self, week: int, weekday: int, period: int) -> int:
        day = (week - 1) * len(self.weekdays) + self.weekdays.index(weekday) + 1
        return self.grid.slot(day, self.periods.index(period) + 1)


def lines_of(
    entries: Sequence[Entry], week: Week, roll: Roll, pupils: dict[tuple[int, str], str], notes: Notes
) -> list[Line]:
    """A line for each teacher of a coupling. `pupils` has GPU002's student group of a number and teacher."""
    events: dict[int, dict[int, list[Entry]]] = defaultdict(lambda: defaultdict(list))
    for entry in entries:
        events[entry.number][week.slot(entry.week, entry.weekday, entry.period)].append(entry)
    lines: list[Line] = []
    for number, slots in sorted(events.items()):
        held = [pair for slot, own in slots.items() for pair in _event(own, slot, roll, pupils)]
        shapes = couplings(held)
        total, first = sum(map(len, shapes)), len(lines)
        for n, shape in enumerate(shapes, 1):
            link = str(number) if len(shapes) == 1 else f"{number}-{n}"
            for teaching, meetings in shape.items():
                lines.append(
                    Line(
                        id=str(number) if total == 1 else f"{number}.{len(lines) - first + 1}",
                        subject=teaching.subject,
                        who=teaching.who,
                        meetings=tuple(meetings),
                        link=link if len(shape) > 1 else None,
                        series=str(number) if total > 1 else None,
                    )
                )
    if links := {line.link for line in lines if line.link}:
        notes.assumed.append(
            f"Each of {counted(len(links), 'coupling')} moves as one, and an absence strikes out only that "
            "teacher's line. Teachers with the same student group, or the same classes, subject and room, "
            "teach as a team: their lesson goes on while one is there."
        )
    return lines


def in_blocks(line: Line, grid: Grid, lengths: Sequence[int]) -> Line:
    """With its periods joined into lessons of these lengths, in each week."""
    weeks = groupby(line.meetings, lambda meeting: grid.days[grid.day_of[meeting.slot] - 1].week)
    return structs.replace(line, meetings=tuple(x for _, own in weeks for x in joined(own, grid, lengths)))


def _event(
    entries: Sequence[Entry], slot: int, roll: Roll, pupils: dict[tuple[int, str], str]
) -> Iterator[tuple[Teaching, Meeting]]:
    """One lesson number in one period, as a lesson for each teacher or team."""
    own: dict[object, list[Entry]] = defaultdict(list)
    for entry in entries:
        own[entry.teacher or (entry.subject, entry.rooms)].append(entry)
    teams: dict[object, list[Entry]] = defaultdict(list)
    for key, rows in own.items():
        classes = frozenset(row.class_ for row in rows if row.class_)
        rooms = frozenset(room for row in rows for room in row.rooms)
        team: object = (key,)
        if group := pupils.get((rows[0].number, rows[0].teacher)):
            team = group
        elif rooms or not classes:
            team = classes, rooms, frozenset(row.subject for row in rows)
        teams[team] += rows
    for rows in teams.values():
        classes_of, teachers, subjects, where = (
            sorted(set(names) - {""}, key=natural)
            for names in (
                [row.class_ for row in rows],
                [row.teacher for row in rows],
                [row.subject for row in rows],
                [room for row in rows for room in row.rooms],
            )
        )
        who = (*roll.ids("class", classes_of), *roll.ids("teacher", teachers))
        yield Teaching(who, "/".join(subjects) or UNNAMED), Meeting(slot, 1, roll.ids("room", where))
