"""A school from a file or folder in any known format."""

from collections import Counter
from collections.abc import Mapping
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from rooster_school.checker import deviation, say_violation
from rooster_school.errors import FileError
from rooster_school.formats import native
from rooster_school.formats.detect import detect
from rooster_school.formats.imported import Imported
from rooster_school.formats.integrity import verify
from rooster_school.formats.limits import check_school
from rooster_school.formats.options import ReadOptions
from rooster_school.formats.travel import with_travel
from rooster_school.formats.xml_input import collector_paused, decode
from rooster_school.language import trn
from rooster_school.model import School
from rooster_school.rules import Exclusive, NoClash, Point
from rooster_school.timetable import Timetable
from rooster_school.words import counted

if TYPE_CHECKING:
    from rooster_school.formats.sheets.finding import Found

LARGEST = 256 << 20  # bytes, over all of a school's files
_BLOCK = 1 << 20
_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".xml", ".fet", ".json"}


def gather(path: Path | str) -> dict[str, bytes]:
    """A file, or those files of a folder that could be part of a school, by name."""
    path = Path(path)
    try:
        paths = [path]
        if path.is_dir():
            visible = (p for p in sorted(path.iterdir()) if not p.name.startswith((".", "~$")))
            paths = [p for p in visible if p.suffix.lower() in _SUFFIXES and p.is_file()]
            if not paths:
                raise FileError(str(path), "", f"the folder has no {', '.join(sorted(_SUFFIXES))} file")
        files, room = {}, LARGEST
        for each in paths:
            files[each.name] = _beginning(each, room)
            room -= len(files[each.name])
            if room < 0:
                raise FileError(str(path), "", f"a school's files may hold at most {LARGEST >> 20} MB")
    except OSError as error:
        raise FileError(str(error.filename or path), "", (error.strerror or str(error)).lower()) from None
    return files


def _beginning(path: Path, size: int) -> bytes:
    """More than so many bytes, if it has them. One read would set them all aside: slow on Windows."""
    with path.open("rb") as stream:
        return b"".join(islice(iter(lambda: stream.read(_BLOCK), b""), size // _BLOCK + 1))


def read_path(path: Path | str, options: ReadOptions | None = None, **named: Any) -> Imported:
    return read_files(gather(path), options, **named)


def read_files(
    files: Mapping[str, bytes],
    options: ReadOptions | None = None,
    *,
    found: "Found | None" = None,
    **named: Any,
) -> Imported:
    """Read and verify a school. Options may also be given by name. Raises InputError.

    `found` is filled with what a spreadsheet's sheets hold.
    """
    options = replace(options or ReadOptions(), **named)
    format, own = detect(files)
    if options.for_spreadsheets and format == "untis":  # a table with numbers in the same columns
        format = "sheets"
    name, encoding = ", ".join(own), options.encoding
    if options.solution is not None and format != "xhstt":
        raise FileError(name, "", "only an XHSTT file has solutions to choose from")
    if options.for_spreadsheets and format != "sheets":
        raise FileError(name, "", "only a spreadsheet takes the options for columns, codes, days and cells")
    guessed: list[str] = []
    if encoding is None and format not in ("sheets", "untis"):
        own = {name: legible(name, own[name], guessed)}
    with collector_paused():
        if format == "json":
            school = native.loads(own[name], name, encoding)
            check_school(name, school)
            imported = Imported(school=school, read=(f"roosterd JSON: {say_contents(school)}.",))
        else:
            reader = import_module(f"rooster_school.formats.{format}.reading")
            solution = {} if options.solution is None else {"solution": options.solution}
            if format == "sheets":
                imported = reader.read(own, options, found)
            else:
                imported = reader.read(own, encoding=encoding, **solution)
            check_school(name, imported.school)
            verify(imported.school, name)
        imported = with_travel(imported)
        skipped = [f"{other} is not part of {name}, and was not read." for other in files if other not in own]
        return replace(
            imported,
            assumed=(*guessed, *imported.assumed, *skipped),
            tolerated=(*imported.tolerated, *_tolerated(imported.school, clashes=not imported.tolerated)),
        )


def legible(name: str, data: bytes, assumed: list[str]) -> bytes:
    """A document that is not in the encoding it claims, with its code page guessed as for a table."""
    try:
        decode(name, data)
    except FileError:
        if not data.decode(errors="ignore").isascii():  # damaged UTF-8, which a code page would garble
            raise
        from rooster_school.formats import text_input

        return text_input.decode(name, data, None, assumed).encode()
    return data


def say_contents(school: School) -> str:
    """Such as "5 days, 18 classes, 75 teachers, 1156 lessons, 40 rules"."""
    kinds = Counter(school.kind.values())
    plurals = {"class": "classes", "other": "other resources"}
    parts = [
        counted(len(school.grid.days), "day"),
        *(counted(number, kind, plurals.get(kind, "")) for kind, number in sorted(kinds.items())),
        counted(len(school.courses), "course"),
        counted(sum(lesson.slot is not None for lesson in school.lessons), "placed lesson"),
        counted(len(school.rules), "rule"),
    ]
    return ", ".join(parts)


def _tolerated(school: School, *, clashes: bool) -> tuple[str, ...]:
    """A sentence for each required rule that the base breaks, with one example."""
    if all(lesson.slot is None for lesson in school.lessons):
        return ()
    timetable = Timetable(school, school.lessons)
    broken: dict[str, list[Point]] = {}
    for point in school.points:
        if isinstance(point.rule, NoClash) and not clashes:  # the reader has counted them its own way
            continue
        if point.rule.inferred and not isinstance(point.rule, Exclusive):  # made to fit the timetable
            continue
        if point.rule.required and point.rule.weight and deviation(point, timetable):
            broken.setdefault(point.rule.name or point.rule.id, []).append(point)
    return tuple(
        trn(
            '"{name}" is already broken in {n} place: {example}',
            '"{name}" is already broken in {n} places, such as: {example}',
            len(points),
            name=name,
            example=say_violation(points[0], timetable),
        )
        for name, points in broken.items()
    )
