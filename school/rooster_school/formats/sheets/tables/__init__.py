"""From files to tables: where each header is, what its columns mean, and which table it is."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import PurePath

from msgspec import Struct

from rooster_school.errors import FileError
from rooster_school.formats.draft.lines import Notes
from rooster_school.formats.sheets.vocabulary import ANSWERS, COLUMNS, TABLES, plain
from rooster_school.formats.sheets.workbook import is_workbook, read_workbook
from rooster_school.formats.text_input import Row, number_in, read_rows, unfractioned
from rooster_school.formats.xml_input import ContentError, within
from rooster_school.words import counted, listed

_WHO = "who|teacher|class|room|student"
# Each table's columns: those it needs, and the others. In a|b, b stands in where the header has no a.
_LAYOUTS = {
    "timetable": (
        "day period|lesson|time|start class|group|student teacher",
        "subject|course|lesson room week length group student link course allowed_rooms size start end",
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
    "rooms": ("room|id|short|name", "name short size room_kind department"),
}
_HEADER_WITHIN = 40  # rows
_FAILED = re.compile(r"#(N/A|N/B|NV|[A-Z]{3,}[!?]|DIV/0!)")  # what a formula leaves, in any language
_GUARDED = re.compile(r"^'(?=['=+@-])")


class Record(Struct, frozen=True):
    """A row, by the meaning of its columns."""

    file: str
    place: str
    cells: dict[str, str]

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def blamed(self) -> AbstractContextManager[None]:
        """Turns a ContentError into a FileError that names this row."""
        return within(self.file, self.place)

    def needed(self, column: str) -> str:
        if not self[column]:
            raise FileError(self.file, self.place, f"the {column} is empty")
        return self[column]

    def number(self, column: str, least: int, most: int) -> int | None:
        with self.blamed():
            what = f"the {column.replace('_', ' ')}"
            return number_in(self[column], what, least, most) if self[column] else None

    def answer(self, column: str, *choices: str) -> str:
        """Which of "yes", "no" and "rather_not" the cell says."""
        with self.blamed():
            found = ANSWERS.get(plain(re.sub(r"[.,]0+$", "", self[column])))
            if found not in choices:
                words = ", ".join(choice.replace("_", " ") for choice in choices)
                raise ContentError(f"{column} is {self[column][:40]!r}, but must be one of: {words}")
        return found


Tables = dict[str, list[Record]]


class _Sheet(Struct, frozen=True):
    file: str
    tab: str | None  # None in a CSV file
    rows: Sequence[Row]

    @property
    def name(self) -> str:
        return self.file if self.tab is None else f"{self.file}, sheet {self.tab}"

    def place(self, row: Row) -> str:
        return f"line {row.number}" if self.tab is None else f"sheet {self.tab}, row {row.number}"


def read_tables(files: Mapping[str, bytes], encoding: str | None, notes: Notes) -> Tables:
    """Each table's rows; those of several sheets of one kind are put together. Raises FileError."""
    tables: Tables = defaultdict(list)
    for sheet in _sheets(files, encoding, notes):
        header = find_header(sheet.rows, least=1 if _named(sheet) else 2)
        kind = header and _kind(sheet, header)
        if header and kind:
            records = list(_records(sheet, header, _columns(sheet, header, kind, notes)))
            tables[kind] += records
            notes.read.append(f"{sheet.name}: {kind}, {counted(len(records), 'row')}.")
        elif sheet.rows:
            notes.cannot_honour(f"{sheet.name} has no known header, and was not read", len(sheet.rows), "row")
    if not (tables["timetable"] or tables["curriculum"]):
        cause = (
            "there is no timetable: expected a header with day, period, class, teacher, subject and room, "
            "and a row under it for each lesson (`rooster init` writes an example)"
        )
        raise FileError(", ".join(files), "", cause)
    return tables


def find_header(rows: Sequence[Row], least: int) -> Row | None:
    """The first of the top rows that names the most columns."""

    def known(row: Row) -> int:
        return len({COLUMNS.get(plain(cell)) for cell in row.cells} - {None})

    best = max(rows[:_HEADER_WITHIN], key=known, default=None)
    return best if best and known(best) >= least else None


def _sheets(files: Mapping[str, bytes], encoding: str | None, notes: Notes) -> Iterator[_Sheet]:
    for file, data in sorted(files.items()):
        if is_workbook(data):
            yield from (_Sheet(file, *tab) for tab in read_workbook(file, data, notes.assumed).items())
        else:
            rows = read_rows(file, data, encoding, notes.assumed)
            yield _Sheet(
                file, None, [Row(r.number, tuple(_GUARDED.sub("", c) for c in r.cells)) for r in rows]
            )


def _named(sheet: _Sheet) -> str | None:
    """The table that a sheet's or file's name announces, as in "Rooms" or "lyceum - rooms 2027.csv"."""
    title = sheet.tab or PurePath(sheet.file).stem
    words = [plain(title), *map(plain, reversed(re.split(r"[\s_.-]+", title)))]
    return next((TABLES[word] for word in words if word in TABLES), None)


def _missing(kind: str, present: set[str]) -> list[str]:
    needs = (need.split("|") for need in _LAYOUTS[kind][0].split())
    return [choices[0] for choices in needs if present.isdisjoint(choices)]


def _kind(sheet: _Sheet, header: Row) -> str | None:
    present = {COLUMNS[word] for cell in header.cells if (word := plain(cell)) in COLUMNS}
    fitting = [kind for kind in _LAYOUTS if not _missing(kind, present)]
    named = _named(sheet)
    if "available" in present and "availability" in fitting:
        return "availability"
    if "timetable" in fitting and named not in ("unavailable", "standby", "availability"):
        return "timetable"
    if named in fitting:
        return named
    if "curriculum" in fitting and "day" not in present and ("lessons" in present or named == "curriculum"):
        return "curriculum"
    if {"start", "end"} <= present and "bells" in fitting and present.isdisjoint(_WHO.split("|")):
        return "bells"
    people = present.intersection(("who", "class", "teacher", "subject", "room"))
    if named or (present & {"day", "period"} and people):
        expected = named or ("timetable" if len(people) > 1 else "availability")
        cause = f"the {expected} table needs a column for {listed(_missing(expected, present))}"
        if expected == "availability":
            cause += " (yes or no); or name the table Unavailable or Standby"
        raise FileError(sheet.file, sheet.place(header), f"{cause}. It has: {', '.join(header.cells)[:200]}")
    lists = [kind for kind in fitting if _LAYOUTS[kind][0].split("|")[0].split()[0] in present]
    return next((kind for kind in lists if kind not in ("bells", "unavailable", "curriculum")), None)


def _columns(sheet: _Sheet, header: Row, kind: str, notes: Notes) -> dict[str, int]:
    """The position of each column that the table uses."""
    free: dict[str, list[int]] = defaultdict(list)
    for position, cell in enumerate(header.cells, 1):
        free[COLUMNS.get(plain(cell), "")].append(position)
    columns: dict[str, int] = {}
    for wanted in " ".join(_LAYOUTS[kind]).split():
        choices = wanted.split("|")
        if wanted == _WHO or (choices[0] == "class" and "student" in choices):
            choices = choices[:1] if wanted == _WHO else choices[:2]  # the others have columns of their own
        if found := next((choice for choice in choices if choice in free), None):
            first, *others = free.pop(found)
            if any(plain(header.field(other)) == plain(header.field(first)) for other in others):
                cause = f"two columns are headed {header.field(first)!r}: keep one"
                raise FileError(sheet.file, sheet.place(header), cause)
            columns[choices[0]] = first
    body = [row for row in sheet.rows if row.number > header.number]
    width = len(header.cells) if sheet.tab is None else max((len(row.cells) for row in body), default=0)
    unread = [
        header.field(n) or f"number {n}"
        for n in range(1, width + 1)
        if n not in columns.values() and any(row.field(n) for row in body)
    ]
    notes.cannot_honour(f"{sheet.name}: not read are {listed(unread, 10)}", len(unread), "column")
    return columns


def _records(sheet: _Sheet, header: Row, columns: dict[str, int]) -> Iterator[Record]:
    heading = {column: header.field(n) for column, n in columns.items()}
    body = [row for row in sheet.rows if row.number > header.number]
    values = {column: [row.field(n) for row in body] for column, n in columns.items()}
    values |= {column: list(unfractioned(values[column])) for column in values.keys() - {"period"}}
    for index, row in enumerate(body):
        if sheet.tab is None and any(row.cells[len(header.cells) :]):
            cause = f"there are more cells than the header's {len(header.cells)}: put a list in quotes"
            raise FileError(sheet.file, sheet.place(row), cause)
        cells = {column: values[column][index] for column in columns}
        for column in (column for column, cell in cells.items() if _FAILED.fullmatch(cell)):
            cause = f"{heading[column]} is {cells[column]}, the error of a formula"
            raise FileError(sheet.file, sheet.place(row), cause)
        if cells != heading and any(cells.values()):  # a printed list repeats its header
            yield Record(sheet.file, sheet.place(row), cells)
