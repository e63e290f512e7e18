"""The sheets of an .xlsx, .xls or .ods workbook or of a CSV file, as rows of text."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping

from rooster_school.errors import FileError
from rooster_school.formats.sheets.workbook.sheet import Sheet
from rooster_school.formats.text_input import Row, clean, read_rows

LARGEST_UNPACKED = 64 << 20
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_GUARDED = re.compile(r"^'(?=['=+@-])")  # what keeps a spreadsheet from taking a name for a formula


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read_sheets(files: Mapping[str, bytes], encoding: str | None, assumed: list[str]) -> Iterator[Sheet]:
    """Those that are not hidden. Raises FileError."""
    for file, data in sorted(files.items()):
        for sheet in _workbook(file, data) if is_workbook(data) else [_text(file, data, encoding, assumed)]:
            if sheet.hidden:
                assumed.append(f"The sheet {sheet.tab} of {file} is hidden, and was not read.")
            else:
                yield sheet


def _text(file: str, data: bytes, encoding: str | None, assumed: list[str]) -> Sheet:
    rows = read_rows(file, data, encoding, assumed, line_breaks=True)
    if b"'" in data:
        rows = [Row(row.number, tuple(_GUARDED.sub("", cell) for cell in row.cells)) for row in rows]
    return Sheet(file, None, rows)


def _workbook(file: str, data: bytes) -> list[Sheet]:
    from rooster_school.formats.sheets.workbook import ods, xls, xlsx

    try:
        if data.startswith(_COMPOUND):
            return list(xls.sheets(file, data))
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _inspect(file, archive)
            if "[Content_Types].xml" in archive.namelist():
                return list(xlsx.sheets(file, data, archive))
            if "content.xml" in archive.namelist():
                return list(ods.sheets(file, data, archive))
    except FileError:
        raise
    except Exception as error:  # the libraries pass on whatever their parsers raise
        raise FileError(file, "", f"the workbook is damaged ({clean(str(error))[:80]})") from None
    raise FileError(file, "", "this archive is not a workbook: save it as .xlsx, or unpack it")


def _inspect(file: str, archive: zipfile.ZipFile) -> None:
    """`zipfile` unpacks no more than a member declares, so the declared sizes can be trusted."""
    if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
        cause = f"the workbook unpacks to more than {LARGEST_UNPACKED >> 20} MB, which is over the limit"
        raise FileError(file, "", cause)
    for member in archive.namelist():
        if b"<!ENTITY" in archive.read(member).replace(b"\0", b""):
            raise FileError(file, member, "XML entities are not accepted")
