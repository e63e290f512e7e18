"""The cells of an .xlsx workbook, as text."""

import datetime as dt
import io
import re
import warnings
import zipfile

from rooster_school.errors import FileError
from rooster_school.formats.text_input import Row, clean

LARGEST_UNPACKED = 64 << 20
_WIDEST = 200  # columns
_LONGEST = 1 << 20  # rows, as in Excel
_MOST_MERGED = 1_000_000  # cells
_MERGED = re.compile(rb'mergeCell\s+ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>[^<]*</f>(?:<v\s*/>|<v></v>)?</c>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(file: str, data: bytes, assumed: list[str]) -> dict[str, list[Row]]:
    """Each visible sheet's rows that are not empty. Raises FileError."""
    if not data.startswith(b"PK"):
        raise FileError(file, "", "this is an old .xls workbook, or has a password: save it as a plain .xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            _inspect(file, archive)
            return _sheets(file, data, archive, assumed)
    except FileError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise FileError(file, "", f"the workbook is damaged ({clean(str(error))[:80]})") from None


def _inspect(file: str, archive: zipfile.ZipFile) -> None:
    """`zipfile` unpacks no more than a member declares, so the declared sizes can be trusted."""
    if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
        raise FileError(file, "", f"the workbook unpacks to more than {LARGEST_UNPACKED >> 20} MB")
    if "[Content_Types].xml" not in archive.namelist():
        raise FileError(file, "", "this archive is not an .xlsx workbook: save it as .xlsx, or unpack it")
    for member in archive.namelist():
        if b"<!ENTITY" in archive.read(member).replace(b"\0", b""):
            raise FileError(file, member, "XML entities are not accepted")


def _sheets(file: str, data: bytes, archive: zipfile.ZipFile, assumed: list[str]) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    sheets, room = {}, 2 * _LONGEST
    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False).worksheets:
        if sheet.sheet_state != "visible":
            assumed.append(f"The sheet {clean(sheet.title)} of {file} is hidden, and was not read.")
            continue
        source = archive.read(sheet._worksheet_path)  # type: ignore[attr-defined]
        place = f"sheet {clean(sheet.title)}"
        if found := _UNCALCULATED.search(source):
            cause = "its formula was never calculated: open the workbook in a spreadsheet program and save it"
            raise FileError(file, f"{place}, cell {found[1].decode()}", cause)
        cells: dict[int, dict[int, str]] = {}
        rows = sheet.iter_rows(min_row=1, max_row=_LONGEST, min_col=1, max_col=_WIDEST, values_only=True)
        for number, row in enumerate(rows, 1):
            room -= 1
            if row.count(None) < len(row):
                cells[number] = {n: _text(value) for n, value in enumerate(row, 1) if value is not None}
        if room < 0:
            raise FileError(file, place, f"the sheets have more than {2 * _LONGEST} rows together")
        if not _unmerge(cells, source):
            raise FileError(file, place, f"more than {_MOST_MERGED} cells are merged")
        sheets[clean(sheet.title)] = [
            Row(number, tuple(row.get(n, "") for n in range(1, max(row) + 1)))
            for number, row in cells.items()
            if any(row.values())
        ]
    return sheets


def _unmerge(cells: dict[int, dict[int, str]], source: bytes) -> bool:
    """A cell that is merged downwards counts in each of its rows. False if there are too many."""
    from openpyxl.utils import range_boundaries

    room = _MOST_MERGED
    for area in _MERGED.findall(source):
        column, top, _, bottom = (bound or 0 for bound in range_boundaries(area.decode()))
        room -= abs(bottom - top)
        if room < 0:
            return False
        if text := cells.get(top, {}).get(column):
            for number in cells.keys() & range(top + 1, bottom + 1):
                cells[number][column] = text
    return True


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
            return clean(re.sub(r"(_x000D_)?\r?\n", "; ", str(value).strip()))
    return "{:02}:{:02}".format(*divmod(round(seconds / 60), 60))
