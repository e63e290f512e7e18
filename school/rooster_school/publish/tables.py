"""Tables as CSV and .xlsx, in which no name can become a formula."""

import csv
import datetime as dt
import io
import re
from collections.abc import Sequence

from msgspec import Struct, structs

from rooster_school.formats.text_input import clean
from rooster_school.language.dates import short_date

Cell = str | int | dt.date
_FORMULA = tuple("=+-@'")  # with the apostrophe that guards them, so that reading can take it off again


class Table(Struct, frozen=True):
    name: str
    header: tuple[str, ...]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] = ()  # a last row; CSV leaves it out
    # On a page only:
    preface: tuple[tuple[str, str], ...] = ()  # headings and texts above it
    stressed: frozenset[int] = frozenset()  # rows, from 0

    def without_empty_columns(self, keep: int) -> "Table":
        """The first `keep` columns stay."""
        used = [n for n in range(len(self.header)) if n < keep or any(row[n] != "" for row in self.rows)]
        return structs.replace(
            self,
            header=tuple(self.header[n] for n in used),
            rows=[[row[n] for n in used] for row in self.rows],
            total=[self.total[n] for n in used if self.total],
        )

    def with_first_column(self, heading: str, cell: Cell) -> "Table":
        return Table(self.name, (heading, *self.header), [(cell, *row) for row in self.rows])


def shown(cell: Cell) -> str:
    return short_date(cell) if isinstance(cell, dt.date) else str(cell)


def stacked(tables: Sequence[Table], heading: str) -> Table:
    """One under the other, with the columns of all. Each row opens with its table's name."""
    header = tuple(dict.fromkeys(column for table in tables for column in table.header))
    rows = []
    for table in tables:
        for row in table.rows:
            cells = dict(zip(table.header, row, strict=True))
            rows.append([table.name, *(str(cells.get(column, "")).replace("\n", " | ") for column in header)])
    return Table("", (heading, *header), rows)


def as_csv(table: Table) -> bytes:
    """With a byte-order mark, without which Excel does not take it for UTF-8."""
    stream = io.StringIO()
    # Quotes everywhere: a program that splits at semicolons must not find a formula inside a cell.
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    for row in (table.header, *table.rows):
        cells = (cell if isinstance(cell, int) else clean(str(cell).replace("\n", " | ")) for cell in row)
        writer.writerow(f"'{cell}" if str(cell).startswith(_FORMULA) else cell for cell in cells)
    return stream.getvalue().encode("utf-8-sig")


def as_xlsx(tables: Sequence[Table]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.worksheets[0])
    bold, shade, wrapped = (
        Font(bold=True),
        PatternFill("solid", fgColor="E3E9F2"),
        Alignment(wrap_text=True, vertical="top"),
    )
    for table in tables:
        sheet = book.create_sheet(_title(table.name, book.sheetnames))
        widths = [8] * len(table.header)
        rows = (table.header, *table.rows, table.total)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                if value == "":
                    continue
                lines = [clean(line) for line in str(value).split("\n")]
                cell = sheet.cell(number, column + 1, "\n".join(lines) if isinstance(value, str) else value)
                if isinstance(value, str):
                    cell.data_type = "s"
                    if lines[0].startswith(_FORMULA):
                        cell.quotePrefix = True  # it stays text when someone edits the cell
                if number == 1:
                    cell.font, cell.fill = bold, shade
                elif number == len(rows):
                    cell.font = bold
                elif len(lines) > 1:
                    cell.alignment = wrapped
                widths[column] = max(widths[column], *map(len, lines))
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(column)].width = min(width + 3, 50)
            sheet.column_dimensions[get_column_letter(column)].number_format = "@"  # 3-4 is not a date
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _title(name: str, taken: Sequence[str]) -> str:
    """A sheet's name is short, unique in any letter case, and lacks some signs."""
    stem = re.sub(r"[\\/*?:\[\]']", " ", clean(name))[:26].strip() or "Sheet"
    lowered, title, number = {other.lower() for other in taken}, stem, 1
    while title.lower() in lowered:
        number += 1
        title = f"{stem} {number}"
    return title
