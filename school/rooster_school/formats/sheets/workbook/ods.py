"""An .ods workbook. Calamine reads the values. It knows no merged cells or failed formulas in this format."""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from rooster_school.errors import FileError
from rooster_school.formats.sheets.workbook.sheet import Area, Sheet, check_extent, sheet_of
from rooster_school.formats.text_input import clean

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def sheets(file: str, data: bytes, archive: ZipFile) -> Iterator[Sheet]:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise FileError(file, "", "the workbook has a password: save it without one")
    tables = fromstring(archive.read("content.xml")).iter(f"{_TABLE}table")
    found = {table.get(f"{_TABLE}name"): _merged_and_failed(file, table) for table in tables}
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for tab in book.sheets_metadata:
            if tab.visible == SheetVisibleEnum.Visible:
                values = book.get_sheet_by_name(tab.name).to_python(skip_empty_area=False)
                yield sheet_of(file, tab.name, values, *found[tab.name])
            else:
                yield Sheet(file, clean(tab.name), hidden=True)


def _merged_and_failed(file: str, table: Element) -> tuple[list[Area], dict[tuple[int, int], str]]:
    merged, failed = [], {}
    top, height, width = 1, 0, 0
    for row in table.iter(f"{_TABLE}table-row"):
        left, below = 1, top + _count(row, "rows-repeated")
        for cell in row:
            beside = left + _count(cell, "columns-repeated")
            if cell.get(_VALUE_TYPE):
                height, width = below - 1, max(width, beside - 1)
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if down * across > 1:
                    merged.append(Area(top, left, top + down - 1, left + across - 1))
                if cell.get(_CALC_TYPE) == "error":
                    failed[top, left] = clean("".join(cell.itertext()))
            left = beside
        top = below
    check_extent(file, table.get(f"{_TABLE}name", ""), height, width)
    return merged, failed


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
