"""Which GPU file is which. Content decides where it can, as files get renamed."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from msgspec import Struct

from rooster_school.errors import FileError
from rooster_school.formats.draft.lines import Notes
from rooster_school.formats.sheets.finding import has_header
from rooster_school.formats.sheets.workbook import is_workbook
from rooster_school.formats.text_input import Row, read_rows, whole
from rooster_school.formats.xml_input import marked_encoding
from rooster_school.words import counted, listed

CONTENTS = {
    1: "the timetable",
    2: "the list of lessons",
    3: "the list of classes",
    4: "the list of teachers",
    5: "the list of rooms",
    6: "the list of subjects",
    8: "the teachers' qualifications",
    9: "the break duties",
    13: "the absences",
    14: "the substitutions",
    16: "the time requests",
}
_READ = (1, 2, 3, 4, 5, 6, 8, 16)


class Export(Struct, frozen=True):
    file: str = ""
    rows: Sequence[Row] = ()


def is_untis(files: Mapping[str, bytes]) -> bool:
    """Untis writes no header. Its files are known by their rows, or else by their names."""
    named = any(map(number_by_name, files))
    shaped = False
    for file, data in files.items():
        if is_workbook(data):
            if not named:
                return False
            continue
        try:
            text = data[: 1 << 14].decode(marked_encoding(data) or "utf-8", "replace")
            rows = read_rows(file, "\n".join(text.splitlines()[:50]).encode(), None, [])
        except FileError:
            continue
        own = number_by_content(rows) is not None
        if (own or named or len(files) > 1) and not number_by_name(file) and has_header(rows):
            return False
        shaped |= own
    return named or shaped


def number_by_name(file: str) -> int | None:
    found = re.search(r"(?i)GPU(\d{3})", file)
    return int(found[1]) if found else None


def number_by_content(rows: Sequence[Row]) -> int | None:
    sample = Counter(map(_shape, rows[:50]))
    return next((shape for shape, count in sample.items() if shape and 2 * count >= sample.total()), None)


def _shape(row: Row) -> int | None:
    numeric = [whole(row.field(n)) is not None for n in range(1, 8)]
    if row.field(1).upper() in ("L", "K", "R", "F") and all(numeric[2:5]) and not any(row.cells[5:]):
        return 16
    if not numeric[0]:
        return None
    if len(row.cells) >= 18 and re.fullmatch(r"(19|20)\d{6}", row.field(2)):
        return 14
    if len(row.cells) >= 20 and numeric[1] and any(row.cells[16:]):
        return 2
    return 1 if numeric[5] and numeric[6] and row.field(2).upper() not in ("L", "K", "R") else None


def sort_out(files: Mapping[str, bytes], encoding: str | None, notes: Notes) -> dict[int, Export]:
    """The exports that can be read, by number: empty where there is none. Raises FileError."""
    exports: dict[int, Export] = {}
    seen: dict[str, int] = {}
    for file, data in sorted(files.items()):
        number = number_by_name(file)
        if number is None and (is_workbook(data) or file.upper().startswith("GPP")):
            notes.unsupported.append(f"{file} is not a GPU file, and was not read.")
            continue
        rows = read_rows(file, data, encoding, notes.assumed)
        if number in (None, 1, 2):
            number = number_by_content(rows) or number
        if number is not None:
            seen[file] = number
        if number not in _READ:
            what = CONTENTS.get(number or 0, "no file that is used")
            notes.unsupported.append(f"{file} is {what}, and was not read: {counted(len(rows), 'row')}.")
        elif number in exports:
            cause = f"both are {CONTENTS[number]} (GPU{number:03}): keep one of them"
            raise FileError(f"{exports[number].file}, {file}", "", cause)
        else:
            exports[number] = Export(file, _without_title(file, rows, number, notes))
    if 1 not in exports:
        raise FileError(", ".join(seen or files), "", _no_timetable(seen))
    return {number: exports.get(number, Export()) for number in _READ}


def _without_title(file: str, rows: list[Row], number: int, notes: Notes) -> list[Row]:
    """Untis writes no heading, but people add one."""

    def is_record(row: Row) -> bool:
        if number in (1, 2):
            return sum(whole(row.field(n)) is not None for n in (1, 2, 6, 7)) >= 2 or row.field(1).isdecimal()
        return number != 16 or whole(row.field(5)) is not None

    first = next((n for n, row in enumerate(rows) if is_record(row)), 0)
    if first:
        notes.assumed.append(f"{file}: what stands above line {rows[first].number} is a heading.")
    return rows[first:]


def _no_timetable(seen: dict[str, int]) -> str:
    found = [f"GPU{n:03} ({CONTENTS.get(n, 'other data')})" for n in sorted(set(seen.values()))]
    what = f"this is Untis's {listed(found, 20)}, with" if found else "there is"
    return f"{what} no timetable: export that too, as GPU001.TXT"
