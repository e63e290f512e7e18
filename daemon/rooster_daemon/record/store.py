"""The record in SQLite. One transaction a revision, on disk before it is acknowledged."""

import contextlib
import datetime as dt
import fcntl
import os
import sqlite3
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from weakref import WeakValueDictionary

from msgspec import DecodeError, json, structs

from rooster_client.messages import Absence, Calendar, Event, StandingRule
from rooster_daemon.record import schema
from rooster_daemon.record.base import Base
from rooster_daemon.record.state import Delta, Era, Sheet, State
from rooster_daemon.refusal import RefusalError
from rooster_school.errors import FileError, InputError
from rooster_school.model import Lesson

FILE = "record.sqlite"


class Store:
    """The one owner of a state folder. `state` is always what is on disk."""

    def __init__(self, folder: Path) -> None:
        """Raises InputError."""
        self._bases: WeakValueDictionary[str, Base] = WeakValueDictionary()
        self._recent: deque[Base] = deque(maxlen=4)  # keeps those in `_bases` alive
        self._lock = _lock(folder)
        path = folder / FILE
        try:
            if not path.exists():
                path.touch(0o600)  # it holds the reasons for absences
            self._db = sqlite3.connect(path, isolation_level=None, timeout=1)
            self._prepare(path)
            self.state = self._read_state()
        except (sqlite3.Error, OSError, DecodeError) as error:
            os.close(self._lock)
            raise FileError(str(path), "", f"the record cannot be opened: {error}") from None

    def close(self) -> None:
        self._db.close()
        os.close(self._lock)

    def base(self, id: str) -> Base:
        base = self._bases.get(id) or self._read_base(id)
        if base not in self._recent:
            self._recent.append(base)
        return base

    def lend(self, base: Base) -> None:
        """Let `base` find one that is only proposed, for as long as the caller holds it."""
        self._bases[base.id] = base

    def fill(self, base: Base) -> None:
        """The first school of an empty record. It is no revision, and cannot be undone."""
        delta = Delta(eras=(Era(dt.date.min, base.id),))
        self.lend(base)
        with self._transaction():
            self._write(delta)
        self.state = self.state.after(delta)

    def commit(
        self, delta: Delta, event: Event, proposal: str | None = None, undoes: int | None = None
    ) -> None:
        inverse = json.encode(self.state.inverse(delta)) if undoes is None else None
        with self._transaction():
            self._write(delta)
            self._db.execute(
                "INSERT INTO history (revision, event, proposal, inverse) VALUES (?, ?, ?, ?)",
                (event.revision, json.encode(event), proposal, inverse),
            )
            self._db.execute("UPDATE history SET undone = 1, inverse = NULL WHERE revision = ?", (undoes,))
        self.state = self.state.after(delta, event.revision)

    def events(self, since: int) -> Iterator[Event]:
        with contextlib.closing(self._db.cursor()) as cursor:
            query = "SELECT event, undone FROM history WHERE revision > ? ORDER BY revision"
            for row in cursor.execute(query, (max(0, min(since, self.state.revision)),)):
                yield _event(*row)

    def committed(self, proposal: str) -> Event | None:
        row = self._db.execute("SELECT event, undone FROM history WHERE proposal = ?", (proposal,)).fetchone()
        return None if row is None else _event(*row)

    def last_in_force(self) -> tuple[Event, Delta] | None:
        """The newest revision that is neither undone nor an undo, and what takes it back."""
        query = "SELECT event, inverse FROM history WHERE inverse IS NOT NULL ORDER BY revision DESC LIMIT 1"
        row = self._db.execute(query).fetchone()
        return None if row is None else (_event(row[0], False), json.decode(row[1], type=Delta))

    def backup(self) -> bytes:
        return self._db.serialize()

    def _prepare(self, path: Path) -> None:
        application, version, tables = self._db.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if tables and application != schema.APPLICATION_ID:
            raise FileError(str(path), "", "this database is not a roosterd record")
        if version > schema.VERSION:
            cause = (
                f"its schema has version {version}, and this roosterd knows only {schema.VERSION}: upgrade"
            )
            raise FileError(str(path), "", cause)
        self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;")
        schema.migrate(self._db, version)

    def _read_state(self) -> State:
        def table(kind: str) -> dict[str, bytes]:
            return dict(
                self._db.execute("SELECT name, value FROM facts WHERE kind = ? ORDER BY rowid", (kind,))
            )

        settings = table("setting")
        return State(
            revision=self._db.execute("SELECT coalesce(max(revision), 0) FROM history").fetchone()[0],
            eras=json.decode(settings.get("eras", b"[]"), type=tuple[Era, ...]),
            calendar=json.decode(settings.get("calendar", b"{}"), type=Calendar),
            sheets={dt.date.fromisoformat(k): json.decode(v, type=Sheet) for k, v in table("sheet").items()},
            absences={k: json.decode(v, type=Absence) for k, v in table("absence").items()},
            standing={k: json.decode(v, type=StandingRule) for k, v in table("standing").items()},
        )

    def _read_base(self, id: str) -> Base:
        query = "SELECT document, warnings, changed FROM bases JOIN schools ON school = digest WHERE id = ?"
        document, warnings, changed = self._db.execute(query, (id,)).fetchone()
        loaded = Base.loaded(id, document, json.decode(warnings, type=tuple[str, ...]))
        base = self._bases[id] = loaded.revised(id, json.decode(changed, type=tuple[Lesson, ...]))
        return base

    def _write(self, delta: Delta) -> None:
        for era in delta.eras or ():
            if not self._db.execute("SELECT 1 FROM bases WHERE id = ?", (era.base,)).fetchone():
                base = self.base(era.base)
                school = (base.source, base.document, json.encode(base.warnings))
                self._db.execute("INSERT OR IGNORE INTO schools VALUES (?, ?, ?)", school)
                row = (base.id, base.source, json.encode(base.changed))
                self._db.execute("INSERT INTO bases VALUES (?, ?, ?)", row)
        settings = {"eras": delta.eras, "calendar": delta.calendar}
        facts: list[tuple[str, str, object]] = [
            *(("setting", name, value) for name, value in settings.items() if value is not None),
            *(("sheet", date.isoformat(), sheet) for date, sheet in delta.sheets.items()),
            *(("absence", name, absence) for name, absence in delta.absences.items()),
            *(("standing", name, rule) for name, rule in delta.standing.items()),
        ]
        for kind, name, value in facts:
            if value is None:
                self._db.execute("DELETE FROM facts WHERE kind = ? AND name = ?", (kind, name))
            else:
                self._db.execute(
                    "INSERT INTO facts VALUES (?, ?, ?) "
                    "ON CONFLICT (kind, name) DO UPDATE SET value = excluded.value",
                    (kind, name, json.encode(value)),
                )

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[None]:
        try:
            self._db.execute("BEGIN IMMEDIATE")
            yield
            self._db.execute("COMMIT")
        except sqlite3.Error as error:
            raise RefusalError(
                "storage", f"The record could not be written ({error}); nothing changed."
            ) from None
        finally:
            if self._db.in_transaction:
                self._db.execute("ROLLBACK")


def _event(event: bytes, undone: int) -> Event:
    return structs.replace(json.decode(event, type=Event), undone=bool(undone))


def _lock(folder: Path) -> int:
    """Lock the folder itself: the lock ends with the process, and there is no file to delete by mistake."""
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    except OSError as error:
        raise FileError(str(folder), "", f"cannot be the state folder: {error.strerror}") from None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(descriptor)
        raise InputError(f"{folder}: another roosterd is already using this state") from None
    return descriptor
