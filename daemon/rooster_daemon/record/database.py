"""The record's file: locked, made, checked and copied. What its rows mean is the store's business."""

import contextlib
import hashlib
import sqlite3
from pathlib import Path

from rooster_daemon.platforms import hold_lock
from rooster_daemon.record import schema
from rooster_school.errors import FileError, InputError

FILE = "record.sqlite"
# An emptied database looks just like a new one, so this file remembers that it was not.
IN_USE = f"{FILE}.in-use"
REMEDY = (
    f"Move the {FILE}* files out of this folder. Then put your latest backup here as {FILE}, "
    "or start again from the school's file"
)


class DamageError(Exception):
    """The record is not as it was written."""


def lock(folder: Path) -> int:
    """The lock ends with the process, so a crash leaves nothing to clear away. Raises InputError."""
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        descriptor = hold_lock(folder)
    except OSError as error:
        raise FileError(str(folder), "", f"cannot be the state folder: {error.strerror}") from None
    if descriptor is None:
        raise InputError(f"{folder}: another roosterd is already using this state")
    return descriptor


def connect(folder: Path) -> sqlite3.Connection:
    path = folder / FILE
    if not path.exists():
        if (folder / IN_USE).exists() or (folder / f"{FILE}-wal").exists():
            raise DamageError("the file is gone")
        _create(path)
    if not path.stat().st_size:  # SQLite would take it for a new one, and delete its log
        raise DamageError("the file is empty")
    return sqlite3.connect(path, isolation_level=None, timeout=1)


def prepare(db: sqlite3.Connection, path: Path) -> int:
    """Check that this is a sound database of ours, and set it up for use. Gives its schema's version."""
    application, version, tables = db.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if not tables:
        raise DamageError("it has no tables")
    if application != schema.APPLICATION_ID:
        raise FileError(str(path), "", "this database is not a roosterd record")
    if version > schema.VERSION:
        cause = f"its schema has version {version}, and this roosterd knows only {schema.VERSION}: upgrade"
        raise FileError(str(path), "", cause)
    (finding,) = db.execute("PRAGMA integrity_check(1)").fetchone()
    if finding != "ok":
        raise DamageError(finding.splitlines()[-1])
    db.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;"
        "PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY;"  # no stray copy of a reason for an absence
    )
    return int(version)


def check_tables(db: sqlite3.Connection, folder: Path) -> None:
    """What SQLite's own check cannot see: rows that are missing, and a school whose bytes have changed."""
    facts, schools, revisions, last = db.execute(
        "SELECT (SELECT count(*) FROM facts), (SELECT count(*) FROM schools),"
        " count(*), coalesce(max(revision), 0) FROM history"
    ).fetchone()
    if not facts and (schools or revisions or (folder / IN_USE).exists()):
        raise DamageError("it has been emptied")
    committed = db.execute("SELECT 1 FROM facts WHERE kind != 'setting'").fetchone()
    if revisions != last or (committed and not revisions):
        raise DamageError("revisions are missing from its history")
    for digest, document in db.execute("SELECT digest, CAST(document AS BLOB) FROM schools"):
        if hashlib.sha256(document).hexdigest() != digest:
            raise DamageError("a school in it is not as it was loaded")
    if facts:
        mark_in_use(folder)


def mark_in_use(folder: Path) -> None:
    if not (folder / IN_USE).exists():
        with contextlib.suppress(OSError):  # a full disk; the next write tries again
            (folder / IN_USE).write_text(f"roosterd refuses an empty {FILE} while this file is here.\n")


def is_damage(error: Exception) -> bool:
    """As opposed to a file that is locked, unreadable or on a full disk."""
    if isinstance(error, sqlite3.Error):
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        return code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
    return not isinstance(error, OSError)


def copy(db: sqlite3.Connection, path: Path) -> None:
    path.touch(0o600)
    with contextlib.closing(sqlite3.connect(path)) as target:
        db.backup(target)


def scrub(db: sqlite3.Connection) -> bool:
    """Leave no trace of deleted text in the file or its log. False while another program reads it."""
    db.execute("VACUUM")
    busy, _, _ = db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    return not busy


def _create(path: Path) -> None:
    """Under another name first, so that a file without tables is always damage."""
    draft = path.with_name(f"{FILE}.new")
    for leftover in path.parent.glob(f"{draft.name}*"):
        leftover.unlink()
    draft.touch(0o600)  # it will hold the reasons for absences
    with contextlib.closing(sqlite3.connect(draft, isolation_level=None)) as db, db:
        db.execute("BEGIN")
        schema.migrate(db, 0)
    draft.replace(path)
