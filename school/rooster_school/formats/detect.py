"""Which format some files are in, from their content."""

import re
from collections.abc import Mapping
from typing import Literal

from rooster_school.errors import FileError
from rooster_school.formats.xml_input import marked_encoding

Format = Literal["json", "xhstt", "fet", "asc", "untis", "sheets"]

_ROOTS: dict[str, Format] = {
    "HighSchoolTimetableArchive": "xhstt",
    "Instance": "xhstt",
    "fet": "fet",
    "timetable": "asc",
}
_KNOWN = "XHSTT, FET, aSc XML, Untis XML or GPU files, a spreadsheet or roosterd's JSON"
_HEAD = 1 << 16


def detect(files: Mapping[str, bytes]) -> tuple[Format, dict[str, bytes]]:
    """The format, and those of the files that are in it. Raises FileError."""
    if not any(data.strip() for data in files.values()):
        raise FileError(", ".join(files), "", "the file is empty" if files else "there are no files to read")
    documents = {name: found for name, data in files.items() if (found := _document(name, data, len(files)))}
    if any(re.search(r"(?i)GPU001", name) for name in files.keys() - documents):  # they say more than its XML
        files = {name: data for name, data in files.items() if documents.get(name) != "untis"}
        documents = {name: found for name, found in documents.items() if name in files}
    if len(documents) > 1:
        raise FileError(", ".join(documents), "", "each of these is a whole school: name one of them")
    for name, found in documents.items():
        return found, {name: files[name]}
    return _tables(files), dict(files)


def _head(data: bytes) -> str:
    return data[:_HEAD].decode(marked_encoding(data) or "utf-8", "replace").lstrip("\ufeff \t\r\n")


def is_xml(data: bytes) -> bool:
    return _head(data).startswith("<")


def _document(name: str, data: bytes, files: int) -> Format | None:
    """The format of a file that holds a whole school as XML or JSON."""
    head = _head(data)
    if re.search(r'"format"\s*:\s*"roosterd-school"', head) or (files == 1 and head.startswith("{")):
        return "json"
    if not head.startswith("<"):
        return None
    root = re.search(r"<(?:!DOCTYPE\s+)?([A-Za-z_][\w.:-]*)", re.sub(r"(?s)<!--.*?(-->|$)", "", head))
    found = _ROOTS.get(root[1]) if root else None
    if root and root[1] == "document" and re.search(r"untis\.at|<timeperiods|<lesson_", head):
        found = "untis"
    if found is None and files == 1:
        what = f"XML with the root <{root[1]}>" if root else "XML without a root element"
        raise FileError(name, "", f"{what} is not a school; expected {_KNOWN}")
    return found


def _tables(files: Mapping[str, bytes]) -> Format:
    """Tell Untis exports from spreadsheets."""
    from rooster_school.formats.untis.files import is_untis

    return "untis" if is_untis(files) else "sheets"
