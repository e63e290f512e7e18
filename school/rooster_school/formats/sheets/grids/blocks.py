"""The grids on a sheet, and the day, period and owner of each of their cells."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

from msgspec import Struct

from rooster_school.errors import FileError
from rooster_school.formats.day_names import letters
from rooster_school.formats.sheets.grids.headers import GridHeader, Headers, Position, with_counted_periods
from rooster_school.formats.sheets.grids.margins import Margin, margin_of, positions
from rooster_school.formats.sheets.grids.panes import pane_starts, panes
from rooster_school.formats.sheets.grids.titles import day_in, owner_in, week_in
from rooster_school.formats.sheets.names.classes import holds_class
from rooster_school.formats.sheets.names.codes import is_blank, is_break
from rooster_school.formats.sheets.tables.columns import HEADER_WITHIN, meaning_of
from rooster_school.formats.sheets.tables.records import FAILED, Record
from rooster_school.formats.sheets.times.periods import read_periods
from rooster_school.formats.sheets.workbook.sheet import Sheet
from rooster_school.formats.text_input import Row, whole

_RENAMED = re.compile(r"Unnamed: \d+|(?P<name>[^\W\d]{3,})\.\d\d?")
_LOOKAHEAD = 12  # rows that show what a header's columns hold


class Block(Struct, frozen=True, kw_only=True):
    """One grid. Its records have `day`, `week`, `period`, `owner` and the `text` of the cell."""

    sheet: Sheet
    header: GridHeader
    margin: Margin
    kind: str  # of its owners, where the sheet says
    cells: list[Record]
    shown: list[Record]  # each day and period, also those without a lesson
    owners: list[str]  # also those without a lesson
    unread: list[str]  # the columns that hold something else


def blocks_of(sheet: Sheet, mapping: Mapping[str, str], day_names: Mapping[str, int]) -> list[Block]:
    """None if the sheet holds no grid. Raises FileError for one that cannot be read."""
    headers, (rows, merged) = Headers(mapping, day_names), _spread(sheet)
    found = _headers(rows, headers)
    starts = pane_starts(found[0][1], rows[found[0][0] + 1 :][:_LOOKAHEAD], headers) if found else []
    blocks = []
    for left, pane in zip([1, *starts], panes(rows, starts) if starts else [rows], strict=True):
        in_pane = {(row, column - left + 1): cell for (row, column), cell in merged.items()}
        for header, above, body in _parted(pane, _headers(pane, headers) if starts else found):
            margin = margin_of(header, body, mapping, headers)
            if not (next(iter(header.columns.values())).period or margin.periods):
                header = with_counted_periods(header, body)
                if not (header.columns and margin.owner):
                    return []
            titles = [*_corner(header), *(_text_of(row) for row in reversed(above))]
            alone = len(found) == 1 and not starts
            outer, kind = _from_titles(sheet, header, margin, titles, body, headers, alone=alone)
            if outer is None and not alone and _is_a_blank_form(header, body):
                continue
            if outer is None:
                cause = "this is a grid, but nothing says whose: put the class or teacher above it"
                raise FileError(sheet.file, sheet.place(header.rows[0]), f"{cause}, or name the sheet so")
            if header.unordered:
                cause = "the periods of a day must go up from column to column, each once"
                raise FileError(sheet.file, sheet.place(header.rows[-1]), cause)
            blocks.append(_block(sheet, header, margin, body, outer, kind or margin.kind, in_pane, headers))
    return blocks


def _parted(
    rows: Sequence[Row], found: Sequence[tuple[int, GridHeader]]
) -> Iterator[tuple[GridHeader, Sequence[Row], Sequence[Row]]]:
    """Each header with the titles above it and the rows beneath it."""
    for n, (index, header) in enumerate(found):
        end = found[n + 1][0] if n + 1 < len(found) else len(rows)
        above = rows[:index] if n == 0 else _titles_before(rows, index, found[n - 1][1])
        following = _titles_before(rows, end, header) if end < len(rows) else []
        yield header, above, rows[index + len(header.rows) : end - len(following)]


def _is_a_blank_form(header: GridHeader, body: Sequence[Row]) -> bool:
    """Its rows are empty, or say one thing all week, such as Lunch, and name no class."""
    rows = [{row.field(n) for n in header.columns} - {""} for row in body]
    return all(len(texts) <= 1 and not any(map(holds_class, texts)) for texts in rows)


def has_grid_header(rows: Sequence[Row]) -> bool:
    """A quick look, which takes no row of numbered records for a header."""
    headers = Headers({}, {})
    top = (n for n, row in enumerate(rows[:10]) if not row.field(1)[:1].isdigit())
    return any((header := headers.at(rows[n:])) and len(header.columns) > 2 for n in top)


def _spread(sheet: Sheet) -> tuple[list[Row], dict[tuple[int, int], str]]:
    """The rows with each merged cell in all its places, and for each such place an id of that cell."""
    rows = {row.number: _as_typed(row.cells) for row in sheet.rows}
    merged = {}
    for area in sheet.merged:
        for text in filter(None, rows.get(area.top, [])[area.left - 1 : area.left]):
            for number in range(area.top, area.bottom + 1):
                cells = rows.setdefault(number, [])
                cells += [""] * (area.right - len(cells))
                for column in range(area.left, area.right + 1):
                    cells[column - 1] = text
                    merged[number, column] = f"{sheet.name} {area.top} {area.left}"
    return [Row(number, tuple(rows[number])) for number in sorted(rows) if any(rows[number])], merged


def _as_typed(cells: Sequence[str]) -> list[str]:
    """pandas saves an empty header as "Unnamed: 3", and a second "Monday" as "Monday.1"."""
    typed = list(cells)
    for n, cell in enumerate(cells):
        if cell[-1:].isdigit() and (found := _RENAMED.fullmatch(cell)):
            typed[n] = (found["name"] or "") if found["name"] in (None, typed[n - 1]) else cell
    return typed


def _headers(rows: Sequence[Row], headers: Headers) -> list[tuple[int, GridHeader]]:
    """The first header, and those that repeat it further down. Each has its first row's index."""
    found: list[tuple[int, GridHeader]] = []
    index = 0
    while index < len(rows) and (found or index < HEADER_WITHIN):
        candidate = not found or _repeats(rows[index], found[0][1])
        header = headers.at(rows[index : index + _LOOKAHEAD]) if candidate else None
        if header and not found and _is_a_row_of_a_list(header, rows[:HEADER_WITHIN]):
            return []
        if header and header.columns:
            found.append((index, header))
        index += len(header.rows) if header else 1
    return found


def _is_a_row_of_a_list(header: GridHeader, rows: Sequence[Row]) -> bool:
    """A lesson's start and end look like two periods, but then most rows have such there."""
    if len(header.columns) > 3 or any(at.day or at.owner for at in header.columns.values()):
        return False

    def is_time(text: str) -> bool:
        return whole(text) is not None or any(name.start for name in read_periods([text]).values())

    return 2 * sum(all(is_time(row.field(n)) for n in header.columns) for row in rows) > len(rows) > 2


def _repeats(row: Row, first: GridHeader) -> bool:
    """Whether a row opens as the header does. Classes may be called 1, 2 and 3, so it must go on alike."""
    top, columns = first.rows[0], sorted(first.columns)
    margin = top.cells[: columns[0] - 1]
    if any(map(meaning_of, margin)) and row.cells[: len(margin)] == margin:
        return True
    same = [letters(row.field(n)) == letters(top.field(n)) for n in columns if row.field(n) and top.field(n)]
    return all(same) and 2 * len(same) > sum(bool(top.field(n)) for n in columns) and len(same) > 1


def _text_of(row: Row) -> str:
    """A label in one cell and a name in the next are one title."""
    texts = list(dict.fromkeys(filter(None, row.cells)))
    return "".join(f"{text.rstrip(':')}: " if meaning_of(text) else f"{text}  " for text in texts).strip(": ")


def _corner(header: GridHeader) -> list[str]:
    cells = (cell for row in header.rows for cell in row.cells[: min(header.columns) - 1])
    return [cell for cell in dict.fromkeys(cells) if cell and not meaning_of(cell) and not _is_axes(cell)]


def _is_axes(text: str) -> bool:
    """Such as "Day/Period"."""
    return all(meaning_of(word) for word in text.replace("\\", "/").replace("\n", "/").split("/"))


def _titles_before(rows: Sequence[Row], index: int, previous: GridHeader) -> Sequence[Row]:
    """The rows above a header that are no part of the grid before it."""
    start, first = index, min(previous.columns)
    while index - start < 4 and rows[start - 1] is not previous.rows[-1]:
        row = rows[start - 1]
        texts = list(dict.fromkeys(filter(None, row.cells)))
        labelled = meaning_of(texts[0]) in ("teacher", "class", "room", "name", "day")
        apart = row.number > rows[start - 2].number + 1
        # Where periods run down the side, a row without one can be a title of several cells.
        most = 3 if apart and start == index and not previous.columns[first].period else 1
        if not (labelled or (len(texts) <= most and not read_periods(texts))):
            break
        if not (labelled or apart or start == index or any(row.cells[: first - 1])):
            break
        start -= 1
        if apart:
            break
    return rows[start:index]


def _from_titles(
    sheet: Sheet,
    header: GridHeader,
    margin: Margin,
    titles: list[str],
    body: Sequence[Row],
    headers: Headers,
    *,
    alone: bool,
) -> tuple[Position | None, str]:
    """What neither the columns nor the rows say, and the kind of owner. None if nothing names the owner."""
    column = next(iter(header.columns.values()))
    day, owner, kind = "", "", ""
    if not (column.day or margin.day):
        day = day_in([sheet.title, *titles] if alone else [*titles, sheet.title], headers)
    if not (column.owner or margin.owner):
        texts = [text for row in body for n in header.columns if not is_blank(text := row.field(n))]
        of_classes = 3 * sum(map(_is_class, texts)) > len(texts)
        named = [title for title in titles if title != day]
        owner, kind = owner_in(named, sheet.title if alone else "", of_classes=of_classes)
        if not owner:
            return None, ""
    return Position(day=day, owner=owner, week=week_in([*titles, sheet.title])), kind


def _block(
    sheet: Sheet,
    header: GridHeader,
    margin: Margin,
    body: Sequence[Row],
    outer: Position,
    kind: str,
    merged: Mapping[tuple[int, int], str],
    headers: Headers,
) -> Block:
    cells: dict[tuple[Position, int], Record] = {}
    shown: dict[Position, Record] = {}
    texts: dict[Position, list[str]] = defaultdict(list)  # of each day and period
    owners: dict[str, None] = {}
    classes: dict[Position, set[str]] = defaultdict(set)  # where no row or column names the owner
    for row, across, entry in positions(body, header, margin, outer, headers, sheet):
        for n, down in header.columns.items():
            at = down.over(across)
            time, text = Position(at.day, at.period, week=at.week), row.field(n)
            owners[at.owner] = None
            if time not in shown:
                shown[time] = Record(sheet.file, sheet.place(row), _when(at))
            if is_blank(text):
                continue
            texts[time].append(text)
            if outer.owner and _is_class(text):
                classes[at].add(text)
            if earlier := cells.get((at, entry)):  # a lesson may take several rows or columns
                known = f"\n{text}\n" in f"\n{earlier['text']}\n"
                text = earlier["text"] if known else f"{earlier['text']}\n{text}"
            own = {"owner": at.owner, "text": text, "activity": merged.get((row.number, n), "")}
            own |= {"subject": row.field(margin.subject)} if margin.subject else {}
            fault = f"a cell is {text}, the error of a formula" if FAILED.search(text) else ""
            cells[at, entry] = Record(sheet.file, sheet.place(row), _when(at) | own, fault)
    if 3 * sum(len(own) > 1 for own in classes.values()) > len(texts):
        cause = (
            "the rows of this grid seem to be of several teachers: give each row a name in the first column"
        )
        raise FileError(sheet.file, sheet.place(header.rows[-1]), cause)
    if dayless := next((record for record in cells.values() if not record["day"]), None):
        raise dayless.refusal(
            "this is a grid of periods, but nothing says of which day: name the sheet after it"
        )
    is_period = _period_test(shown, texts)
    days = {(time.week, time.day) for time in texts}
    return Block(
        sheet=sheet,
        header=header,
        margin=margin,
        kind=kind,
        cells=[
            record
            for (at, _), record in cells.items()
            if is_period(Position(at.day, at.period, week=at.week))
        ],
        shown=[record for time, record in shown.items() if (time.week, time.day) in days and is_period(time)],
        owners=list(filter(None, owners)),
        unread=list(_unread(header, margin, body)),
    )


def _is_class(text: str) -> bool:
    """A bare number may as well be a room."""
    return holds_class(text) and not text.isdecimal()


def _when(at: Position) -> dict[str, str]:
    return {"day": at.day, "week": at.week, "period": at.period}


def _period_test(
    shown: Mapping[Position, Record], texts: Mapping[Position, list[str]]
) -> Callable[[Position], bool]:
    """A break is no period, unless it has a number. Nor is a row that has neither a period nor a lesson."""
    names = read_periods(time.period for time in shown)
    numbered = any(name.first is not None for name in names.values())
    held: dict[str, list[str]] = defaultdict(list)
    for time, own in texts.items():
        held[time.period] += own

    def is_period(period: str) -> bool:
        own, name = held[period], names.get(period)
        if name and name.first is not None:
            return True
        spelt = is_break("".join(own)) and all(len(text) == 1 for text in own)  # L, U, N, C, H
        if is_break(period) or spelt or (own and all(map(is_break, own))):
            return False
        return bool(own) or (name is not None and not numbered)

    periods = set(filter(is_period, {time.period for time in shown}))
    return lambda time: time.period in periods


def _unread(header: GridHeader, margin: Margin, body: Sequence[Row]) -> Iterator[str]:
    for n in range(1, max((len(row.cells) for row in body), default=0) + 1):
        label = " ".join(" ".join(dict.fromkeys(row.field(n) for row in header.rows)).split())
        if n not in header.columns and n not in margin.used:
            texts = {row.field(n) for row in body}
            if any(
                not is_blank(text) and not is_break(text) and (len(text) > 1 or not is_break(label))
                for text in texts
            ):
                yield label or f"number {n}"
