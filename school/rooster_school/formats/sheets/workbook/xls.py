"""An .xls workbook, as Excel wrote them until 2007, through xlrd."""

import io
from collections.abc import Iterator

import xlrd

from rooster_school.errors import FileError
from rooster_school.formats.sheets.workbook.sheet import Area, Sheet, sheet_of
from rooster_school.formats.text_input import clean

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")  # an .xlsx with a password has the wrapping of an .xls


def sheets(file: str, data: bytes) -> Iterator[Sheet]:
    locked = FileError(file, "", "the workbook has a password: save it without one")
    if _ENCRYPTED in data:
        raise locked
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        raise locked if "encrypted" in str(error) else error from None
    for sheet in book.sheets():
        if sheet.visibility:
            yield Sheet(file, clean(sheet.name), hidden=True)
            continue
        values = ([_value(cell, book.datemode) for cell in row] for row in sheet.get_rows())
        merged = [Area(top + 1, left + 1, bottom, right) for top, bottom, left, right in sheet.merged_cells]
        yield sheet_of(file, sheet.name, values, merged, {})


def _value(cell: xlrd.sheet.Cell, datemode: int) -> object:
    match cell.ctype:
        case xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, datemode)
        case xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        case xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
    return cell.value
