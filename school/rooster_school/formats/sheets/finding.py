"""What each sheet of a school's files is: one of the tables, a grid, or nothing that is known."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from msgspec import Struct, field

from rooster_school.errors import FileError, InputError
from rooster_school.formats.day_names import is_full_name, weekday
from rooster_school.formats.draft.lines import Notes
from rooster_school.formats.limits import LESSONS, check_lessons
from rooster_school.formats.options import ReadOptions
from rooster_school.formats.preview import Code, Column, SheetLayout
from rooster_school.formats.sheets.grids.blocks import Block, blocks_of, has_grid_header
from rooster_school.formats.sheets.grids.headers import Headers
from rooster_school.formats.sheets.grids.titles import day_in
from rooster_school.formats.sheets.names.classes import class_at
from rooster_school.formats.sheets.tables import fet_export, lists
from rooster_school.formats.sheets.tables.columns import (
    HEADER_WITHIN,
    Header,
    checked_mapping,
    column_key,
    find_header,
    read_header,
    unmatched,
)
from rooster_school.formats.sheets.tables.lesson_rows import completed
from rooster_school.formats.sheets.tables.records import Tables
from rooster_school.formats.sheets.times.days import checked_names
from rooster_school.formats.sheets.times.periods import read_periods
from rooster_school.formats.sheets.vocabulary.headers import COLUMNS
from rooster_school.formats.sheets.workbook import read_sheets
from rooster_school.formats.sheets.workbook.sheet import Sheet
from rooster_school.formats.text_input import Row
from rooster_school.words import counted, listed

_HOW_TO_MAP = (
    "Headers are read in English, Dutch, German, French, Spanish, Catalan, Italian and Portuguese. For "
    "others, or where there is no header, say what each column holds (`--column HEADER=teacher` or "
    "`--column '#1=teacher'`)"
)


class Found(Struct):
    """What the sheets hold. It is filled sheet by sheet, so that a preview has something after a refusal."""

    tables: Tables = field(default_factory=lambda: defaultdict(list))
    grids: list[Block] = []
    layouts: list[SheetLayout] = []
    codes: tuple[Code, ...] = ()
    from_fet: bool = False
    languages: Counter[str] = field(default_factory=Counter)

    @property
    def likely_languages(self) -> list[str]:
        return [language for language, _ in self.languages.most_common()]


def has_header(rows: Sequence[Row]) -> bool:
    header = find_header(rows, {})
    return bool(header and len(header.present) >= 4) or has_grid_header(rows)


def find_tables(files: Mapping[str, bytes], options: ReadOptions, found: Found, notes: Notes) -> None:
    """Several sheets of one kind are put together. Raises InputError."""
    mapping, day_names = checked_mapping(options.columns), checked_names(options.days)
    sheets = [sheet for sheet in read_sheets(files, options.encoding, notes.assumed) if sheet.rows]
    fet_students = next(filter(fet_export.is_students, sheets), None)
    unknown: list[tuple[Sheet, Header]] = []
    refusals: list[FileError] = []
    for sheet in sheets:
        try:
            if sheet is not fet_students and (header := _read(sheet, mapping, day_names, found, notes)):
                unknown.append((sheet, header))
        except FileError as error:
            refusals.append(error)
    if stray := unmatched(options.columns, [row for sheet in sheets for row in sheet.rows[:HEADER_WITHIN]]):
        shown = f". The header is: {_shown(unknown[0][1].row)}" if unknown else ""
        raise InputError(f"no column is headed {listed(map(repr, stray))}{shown}")
    if refusals:
        raise refusals[0]
    _check_unknown(unknown, found, ", ".join(files), notes)
    if found.from_fet:
        fet_export.add_students(found.tables, fet_students, notes)


def _read(
    sheet: Sheet, mapping: Mapping[str, str], day_names: Mapping[str, int], found: Found, notes: Notes
) -> Header | None:
    """Returns the likeliest header of a sheet that was not understood."""
    named = lists.announced(sheet)
    # A column's number is meant for the timetable.
    by_header = {key: meaning for key, meaning in mapping.items() if not key.startswith("#")}
    header = _header(sheet, mapping if named in (None, "timetable") else by_header)
    found.layouts.append(_layout(sheet, "", header.row, header.meanings))
    kind = None if fet_export.is_of_no_use(sheet) else lists.kind_of(sheet, header)
    if kind is None or kind in lists.ROLLS:
        if from_title := _from_title(sheet, header, day_names):
            _add_list(sheet, header, "timetable", from_title, found, notes)
            return None
        may_be_grid = named in (None, "timetable", "school", *lists.ROLLS)
        if may_be_grid and (blocks := blocks_of(sheet, mapping, day_names)):
            found.grids += blocks
            found.layouts[-1] = _grid_layout(blocks[0])
            found.languages.update(_languages_of(blocks[0], header))
            return None
    if kind is None:
        return header
    _add_list(sheet, header, kind, {}, found, notes)
    return None


def _add_list(
    sheet: Sheet, header: Header, kind: str, from_title: dict[str, str], found: Found, notes: Notes
) -> None:
    columns = lists.columns_of(sheet, header, kind)
    found.layouts[-1] = _layout(sheet, kind, header.row, {n: meaning for meaning, n in columns.items()})
    if kind == "timetable":
        _count_lessons(sheet, columns)
        found.languages.update(header.languages)
    records = [r.but(from_title) if from_title else r for r in lists.records_of(sheet, header, columns)]
    if kind == "timetable":
        records = completed(records, columns, sheet.name, notes)
    if kind == "timetable" and fet_export.is_timetable(header.row):
        records, found.from_fet = fet_export.one_by_one(records), True
    found.tables[kind] += records
    lists.say_unread(sheet, header, set(columns.values()), notes)
    notes.read.append(f"{sheet.name}: {kind}, {counted(len(records), 'row')}.")


def _header(sheet: Sheet, mapping: Mapping[str, str]) -> Header:
    """Where no words are known, the first of the fullest rows.

    A table mapped by number may have no header.
    """
    header = find_header(sheet.rows, mapping)
    assert header is not None
    if len(header.present) < 2 or any(key.startswith("#") for key in mapping):
        top = sheet.rows[:HEADER_WITHIN]
        widest = max(sum(map(bool, row.cells)) for row in top)
        full = next(row for row in top if 2 * sum(map(bool, row.cells)) > widest)
        by_chance = header.row.number > full.number + 2  # a name far down that is also a header's word
        header = header if header.present and not (mapping or by_chance) else read_header(full, mapping)
    periods = [
        header.row.field(n) for n, meaning in header.meanings.items() if meaning in ("period", "start")
    ]
    if read_periods(periods):
        return Header(Row(header.row.number - 1, ("",) * len(header.row.cells)), header.meanings, ())
    return header


def _from_title(sheet: Sheet, header: Header, day_names: Mapping[str, int]) -> dict[str, str]:
    """The day or the class of a list of lessons that has a sheet for each."""
    match lists.missing("timetable", header.present):
        case ["day"] if day := day_in([sheet.title], Headers({}, day_names)):
            return {"day": day}
        case ["class"] if class_at(sheet.title, loosely=False) == sheet.title:
            return {"class": sheet.title}
    return {}


def _count_lessons(sheet: Sheet, columns: Mapping[str, int]) -> None:
    """Rows that differ only in their teacher, their class or their student may be one lesson."""
    shared = [n for column, n in columns.items() if column in ("day", "week", "period", "subject", "room")]
    counts = (
        len({tuple(map(row.field, (*shared, columns[who]))) for row in sheet.rows}) - 1
        for who in ("class", "teacher")
        if who in columns
    )
    if len(sheet.rows) > LESSONS:
        check_lessons(sheet.name, min(counts))


def _languages_of(block: Block, header: Header) -> list[str]:
    days = {record["day"] for record in block.shown}
    by_days = [language for language in COLUMNS if any(is_full_name(day, language) for day in days)]
    known = [language for language in COLUMNS if days and all(weekday(day, language) for day in days)]
    return [*by_days, *known, *header.languages]


def _check_unknown(unknown: Sequence[tuple[Sheet, Header]], found: Found, files: str, notes: Notes) -> None:
    """A sheet that seems meant as a table is refused.

    Others are named in the report, if there is a timetable.
    """
    has_timetable = found.tables["timetable"] or found.tables["curriculum"] or found.grids
    for sheet, header in unknown:
        meant = None if fet_export.is_of_no_use(sheet) else lists.meant_as(sheet, header)
        doubtful = len(header.present & lists.PEOPLE) < 2 and not lists.announced(sheet)
        if meant and not (has_timetable and (doubtful or found.grids)):
            cause = f"the {meant} table needs a column for {listed(lists.missing(meant, header.present))}"
            if doubtful:
                cause += "; or name the table Unavailable or Standby"
            raise FileError(
                sheet.file, sheet.place(header.row), f"{cause}. It has: {_shown(header.row)}. {_HOW_TO_MAP}"
            )
    if has_timetable:
        for sheet, _ in unknown:
            notes.cannot_honour(f"{sheet.name} has no known header, and was not read", len(sheet.rows), "row")
        return
    cause = (
        "there is no timetable: expected a header with day, period, class and teacher and a row under "
        "it for each lesson, or a grid with days and periods as its headings"
    )
    if not unknown:
        raise FileError(files, "", f"{cause} (`rooster init` writes an example)")
    sheet, header = max(unknown, key=lambda pair: len(pair[0].rows))
    cause += f". The header here is: {_shown(header.row)}. {_HOW_TO_MAP}"
    raise FileError(sheet.file, sheet.place(header.row), cause)


def _shown(row: Row) -> str:
    return " ".join(", ".join(filter(None, row.cells)).split())[:200]


def _layout(sheet: Sheet, kind: str, header: Row, meanings: Mapping[int, str], width: int = 0) -> SheetLayout:
    body = [row for row in sheet.rows[: HEADER_WITHIN + 60] if row.number > header.number]
    columns = (
        Column(
            column_key(header, n),
            header.field(n),
            meanings.get(n, ""),
            tuple(text[:60] for text in dict.fromkeys(row.field(n) for row in body) if text)[:3],
        )
        for n in range(1, min(width or len(header.cells), 40) + 1)
    )
    return SheetLayout(
        sheet.name, kind, tuple(column for column in columns if column.header or column.examples)
    )


def _grid_layout(block: Block) -> SheetLayout:
    margin = block.margin
    meanings = dict.fromkeys(margin.periods, "period")
    meanings |= {
        margin.day: "day",
        margin.week: "week",
        margin.subject: "subject",
        margin.owner: block.kind or "name",
    }
    layout = _layout(block.sheet, "grid", block.header.rows[-1], meanings, min(block.header.columns) - 1)
    return layout if min(block.header.columns) > 1 else SheetLayout(layout.name, "grid", ())
