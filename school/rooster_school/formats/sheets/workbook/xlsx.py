"""An .xlsx workbook.

Calamine reads the values. It gives a failed formula as empty, so those are looked up.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from rooster_school.errors import FileError
from rooster_school.formats.sheets.workbook.sheet import Area, Sheet, check_extent, sheet_of
from rooster_school.formats.text_input import clean

_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>[^<]*</f>(?:<v\s*/>|<v></v>)?</c>')
_FAILED = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)')
_FILLED = re.compile(rb' r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>(?!</)')


def sheets(file: str, data: bytes, archive: ZipFile) -> Iterator[Sheet]:
    paths = _paths(archive)
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for tab in (tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet):
            if tab.visible != SheetVisibleEnum.Visible:
                yield Sheet(file, clean(tab.name), hidden=True)
                continue
            errors = _errors(file, tab.name, archive.read(paths[tab.name]))
            sheet = book.get_sheet_by_name(tab.name)
            merged = [
                Area(top + 1, left + 1, bottom + 1, right + 1)
                for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
            ]
            yield sheet_of(file, tab.name, sheet.to_python(skip_empty_area=False), merged, errors)


def _paths(archive: ZipFile) -> dict[str, str]:
    """Where in the archive each sheet is."""
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    return {
        sheet.get("name", ""): posixpath.normpath(targets[value]).lstrip("/")
        for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _errors(file: str, tab: str, source: bytes) -> dict[tuple[int, int], str]:
    """The failed formulas. Raises FileError for a sheet that cannot be read at all."""
    if b"<f>" in source and (found := _UNCALCULATED.search(source)):
        cause = "its formula was never calculated: open the workbook in a spreadsheet program and save it"
        raise FileError(file, f"sheet {clean(tab)}, cell {found[1].decode()}", cause)
    if filled := _FILLED.findall(source):
        columns = map(_column, {letters for letters, _ in filled})
        check_extent(file, tab, max(map(int, {row for _, row in filled})), max(columns))
    failed = _FAILED.findall(source) if b't="e"' in source else []
    return {(int(row), _column(letters)): text.decode() for letters, row, text in failed}


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
