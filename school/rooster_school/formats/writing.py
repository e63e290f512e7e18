"""A school to a file in any format that can be written."""

import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from rooster_school.errors import FileError, InputError
from rooster_school.formats import native
from rooster_school.model import School
from rooster_school.publish.tables import Table, as_csv, as_xlsx
from rooster_school.words import listed

SUFFIXES = {".json": "json", ".xlsx": "xlsx", ".csv": "csv", ".xml": "xhstt", ".fet": "fet", ".txt": "untis"}


def format_of(path: Path, named: str | None = None) -> str:
    """A path without an extension is a folder of CSV files. Raises InputError."""
    found = named or ("csv" if _is_folder(path) else SUFFIXES.get(path.suffix.lower()))
    if found is None or found not in SUFFIXES.values():
        raise FileError(str(path), "", f"the name must end in one of {', '.join(SUFFIXES)}, or be a folder's")
    return found


def write_path(
    school: School,
    path: Path | str,
    *,
    format: str | None = None,
    original: bytes | None = None,
    encoding: str = "utf-8",
) -> list[str]:
    """Returns what the format leaves out, in sentences. Raises InputError or OSError.

    `original` is the XHSTT archive that the school came from. `encoding` is for Untis.
    """
    path = Path(path)
    match format_of(path, format):
        case "json":
            data, losses = native.dumps(school), []
        case "xhstt":
            from rooster_school.formats.xhstt import writing as xhstt

            data, losses = xhstt.write(school, original), [] if original else list(xhstt.losses(school))
        case "fet":
            from rooster_school.formats.fet import writing as fet

            data, losses = fet.write(school), []
        case "untis":
            from rooster_school.formats.untis import writing as untis

            data, losses = untis.write(school, encoding), untis.losses(school)
            path = path / "GPU001.TXT" if path.is_dir() else path
        case kind:
            from rooster_school.formats.sheets import writing as sheets

            return [*write_tables(sheets.tables(school), path, kind), *sheets.losses(school)]
    write_file(path, data)
    return losses


def write_tables(tables: Sequence[Table], path: Path, format: str) -> list[str]:
    """As a workbook, a folder of CSV files, or one CSV file, which holds only the first table."""
    if format == "xlsx":
        write_file(path, as_xlsx(tables))
    elif _is_folder(path):
        files = {f"{table.name.lower()}.csv": as_csv(table) for table in tables}
        if others := sorted(p.name for p in path.glob("*.[cC][sS][vV]") if p.name not in files):
            raise InputError(
                f"{path} also holds {listed(others)}, which would be read as part of this school"
            )
        path.mkdir(exist_ok=True)
        for name, data in files.items():
            write_file(path / name, data)
    else:
        write_file(path, as_csv(tables[0]))
        if rest := [table.name for table in tables[1:]]:
            return [f"One CSV file holds one table. A folder or a workbook also has {listed(rest, 12)}."]
    return []


def write_file(path: Path, data: bytes) -> None:
    """All of it or nothing: a reader never sees half a file, and a failure leaves the old one."""
    if path.exists() and not path.is_file():  # such as /dev/stdout, which must not be replaced
        path.write_bytes(data)
        return
    target = path.resolve()
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, draft)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        replace_file(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            draft.chmod(0o600)  # Windows deletes no file that is read-only
            draft.unlink()


def replace_file(draft: Path, target: Path) -> None:
    """Windows refuses while the target is open, as in Excel, and says only that access is denied."""
    try:
        draft.replace(target)
    except PermissionError as error:
        cause = "it cannot be replaced: it may be open in another program, or read-only"
        raise PermissionError(error.errno, cause, str(target)) from None


def _is_folder(path: Path) -> bool:
    return path.is_dir() or not (path.suffix or path.exists())
