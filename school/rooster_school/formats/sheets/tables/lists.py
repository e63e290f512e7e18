"""Which table a sheet is, and its rows."""

import re
from collections import defaultdict
from collections.abc import Iterator

from rooster_school.errors import FileError
from rooster_school.formats.draft.lines import Notes
from rooster_school.formats.sheets.tables.columns import IGNORE, Header
from rooster_school.formats.sheets.tables.records import FAILED, Record
from rooster_school.formats.sheets.vocabulary import plain
from rooster_school.formats.sheets.vocabulary.headers import TABLES
from rooster_school.formats.sheets.workbook.sheet import Sheet
from rooster_school.formats.text_input import unfractioned
from rooster_school.words import listed

_WHO = "who|teacher|class|room|student"
# Each table's columns: those it needs, and the others. In a|b, b stands in where the header has no a.
_LAYOUTS = {
    "timetable": (
        "day period|lesson|time|start class|group|year|section|student teacher|surname|name",
        "subject|course|lesson room week length group student link course allowed_rooms size start|time end "
        "year section first_name shift activity mark",
    ),
    "curriculum": ("class|year subject lessons|period teacher", "year double room_kind|room largest_group"),
    "availability": (f"{_WHO} available", "day period week teacher class room student"),
    "bells": ("period|lesson", "start end day week name"),
    "choices": ("student year|class subject", ""),
    "school": ("setting value", ""),
    "unavailable": (_WHO, "day period week teacher class room student"),
    "standby": ("teacher|who day", "period week"),
    "students": ("student|id|short|name", "name short class|year department"),
    "groups": ("group|id|short|name class", "name short size department"),
    "classes": ("class|id|short|name", "name short size|student home_room|room department"),
    "teachers": ("teacher|id|short|name", "name short subject home_room|room department"),
    "rooms": ("room|id|short|name", "name short size room_kind site department"),
}
ROLLS = ("students", "groups", "classes", "teachers", "rooms")
PEOPLE = frozenset(("who", "class", "teacher", "subject", "room"))


def announced(sheet: Sheet) -> str | None:
    """The table that a sheet's or file's name announces, as in "Rooms" or "lyceum - rooms 2027.csv"."""
    words = [plain(sheet.title), *map(plain, reversed(re.split(r"[\s_.-]+", sheet.title)))]
    return next((TABLES[word] for word in words if word in TABLES), None)


def missing(kind: str, present: set[str]) -> list[str]:
    needs = (need.split("|") for need in _LAYOUTS[kind][0].split())
    return [choices[0] for choices in needs if present.isdisjoint(choices)]


def kind_of(sheet: Sheet, header: Header) -> str | None:
    """None if the header fits no table, or not the one that it seems meant for."""
    present, named = header.present, announced(sheet)
    fitting = [kind for kind in _LAYOUTS if not missing(kind, present)]
    if "available" in present and "availability" in fitting:
        return "availability"
    if "timetable" in fitting and named not in ("unavailable", "standby", "availability"):
        return "timetable"
    if named in fitting:
        return named
    if "curriculum" in fitting and "day" not in present and "lessons" in present:
        return "curriculum"
    if {"start", "end"} <= present and "bells" in fitting and present.isdisjoint(_WHO.split("|")):
        return "bells"
    if meant_as(sheet, header) or len(present) < 2:
        return None
    lists = [kind for kind in fitting if _LAYOUTS[kind][0].split("|")[0].split()[0] in present]
    return next((kind for kind in lists if kind not in ("bells", "unavailable", "curriculum")), None)


def meant_as(sheet: Sheet, header: Header) -> str | None:
    """The table that a sheet's name or the known part of its header points to."""
    timed = header.present & {"day", "period"} and header.present & PEOPLE
    return (announced(sheet) if header.present else None) or ("timetable" if timed else None)


def columns_of(sheet: Sheet, header: Header, kind: str) -> dict[str, int]:
    """The position of each column that the table uses. Raises FileError."""
    free: dict[str, list[int]] = defaultdict(list)
    for position, meaning in header.meanings.items():
        free[meaning].append(position)
    columns: dict[str, int] = {}
    for wanted in " ".join(_LAYOUTS[kind]).split():
        choices = wanted.split("|")
        if wanted == _WHO or (choices[0] == "class" and "student" in choices):
            choices = choices[:1] if wanted == _WHO else choices[:-1]  # the others have columns of their own
        if found := next((choice for choice in choices if choice in free), None):
            first, *others = free.pop(found)
            text = header.row.field(first)
            if any(plain(header.row.field(other)) == plain(text) for other in others):
                cause = f"two columns are headed {text!r}: keep one"
                raise FileError(sheet.file, sheet.place(header.row), cause)
            columns[choices[0]] = first
    return columns


def say_unread(sheet: Sheet, header: Header, used: set[int], notes: Notes) -> None:
    body = [row for row in sheet.rows if row.number > header.row.number]
    width = len(header.row.cells) if sheet.tab is None else max((len(row.cells) for row in body), default=0)
    unread = [
        " ".join(header.row.field(n).split()) or f"number {n}"
        for n in range(1, width + 1)
        if n not in used and header.meanings.get(n) != IGNORE and any(row.field(n) for row in body)
    ]
    notes.cannot_honour(f"{sheet.name}: not read are {listed(unread, 10)}", len(unread), "column")


def records_of(sheet: Sheet, header: Header, columns: dict[str, int]) -> Iterator[Record]:
    """A line break in a workbook's cell parts names. In a CSV file it is a space."""
    body = [row for row in sheet.rows if row.number > header.row.number]
    heading = tuple(map(header.row.field, columns.values()))
    line_break = " " if sheet.tab is None else "; "
    values, failed = [], set()
    for column, position in columns.items():
        cells = [row.field(position) for row in body]
        texts = list(set(cells))
        cleaned = [text.replace("\n", line_break) for text in texts]
        spelt = dict(zip(texts, cleaned if column == "period" else unfractioned(cleaned), strict=True))
        failed |= {text for text in texts if FAILED.fullmatch(text)}
        values.append([spelt[cell] for cell in cells])
    width = len(header.row.cells)
    for row, own in zip(body, zip(*values, strict=True), strict=True):
        fault = ""
        if sheet.tab is None and any(row.cells[width:]):
            fault = f"there are more cells than the header's {width}: put a list in quotes"
        elif not failed.isdisjoint(own):
            title, cell = next(pair for pair in zip(heading, own, strict=True) if pair[1] in failed)
            fault = f"{title} is {cell}, the error of a formula"
        if fault or (own != heading and any(own)):  # a printed list repeats its header
            yield Record(sheet.file, sheet.place(row), dict(zip(columns, own, strict=True)), fault)
