"""One sheet, whatever file it came from."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import PurePath

from msgspec import Struct

from rooster_school.errors import FileError
from rooster_school.formats.limits import ROWS, check_limit
from rooster_school.formats.text_input import Row, clean, clean_lines

_MOST_MERGED = 1_000_000  # cells
_MOST_CELLS = 16_000_000  # in the rectangle around a sheet's values, all of which the library sets aside


class Area(Struct, frozen=True):
    """Merged cells. Rows and columns count from 1."""

    top: int
    left: int
    bottom: int
    right: int


class Sheet(Struct, frozen=True):
    file: str
    tab: str | None  # None in a CSV file
    rows: Sequence[Row] = ()  # those that are not empty; a cell keeps its line breaks
    merged: Sequence[Area] = ()
    hidden: bool = False

    @property
    def name(self) -> str:
        return self.file if self.tab is None else f"{self.file}, sheet {self.tab}"

    @property
    def title(self) -> str:
        return self.tab or PurePath(self.file).stem

    def place(self, row: Row) -> str:
        return f"line {row.number}" if self.tab is None else f"sheet {self.tab}, row {row.number}"


def check_extent(file: str, tab: str, rows: int, columns: int) -> None:
    if rows * columns > _MOST_CELLS:
        cause = f"its values reach to row {rows:,} and column {columns:,}: clear what lies outside the table"
        raise FileError(file, f"sheet {clean(tab)}", cause)


def sheet_of(
    file: str,
    tab: str,
    values: Iterable[Sequence[object]],
    merged: Sequence[Area],
    errors: Mapping[tuple[int, int], str],
) -> Sheet:
    """From all its rows of values, and the texts of failed formulas by row and column.

    A cell that is merged downwards counts in each of its rows.
    """
    tab = clean(tab)
    if sum((area.bottom - area.top + 1) * (area.right - area.left + 1) for area in merged) > _MOST_MERGED:
        raise FileError(file, f"sheet {tab}", f"more than {_MOST_MERGED} cells are merged")
    cells = {n: list(map(_text, row)) for n, row in enumerate(values, 1) if row.count("") < len(row)}
    check_limit(file, len(cells), ROWS, "rows")

    def put(row: int, column: int, text: str) -> None:
        own = cells.setdefault(row, [])
        own += [""] * (column - len(own))
        own[column - 1] = text

    for (row, column), text in errors.items():
        put(row, column, text)
    for area in merged:
        for text in cells.get(area.top, [])[area.left - 1 : area.left]:
            for row in cells.keys() & range(area.top + 1, area.bottom + 1):
                put(row, area.left, text)
    return Sheet(file, tab, [Row(n, tuple(cells[n])) for n in sorted(cells) if any(cells[n])], merged)


@lru_cache(maxsize=1 << 14, typed=True)
def _text(value: object) -> str:
    match value:
        case float():
            return str(int(value)) if value.is_integer() else f"{value:.10g}"
        case dt.datetime() if value.year > 1904:
            return value.date().isoformat()
        case dt.datetime() | dt.time():
            seconds = value.hour * 3600 + value.minute * 60 + value.second
        case dt.timedelta():
            seconds = int(value.total_seconds())
        case _:
            return clean_lines(str(value).replace("_x000D_", ""))
    return "{:02}:{:02}".format(*divmod(round(seconds / 60), 60))
