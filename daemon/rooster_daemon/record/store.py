"""The record in SQLite. One transaction a revision, on disk before it is acknowledged."""

import contextlib
import datetime as dt
import os
import shutil
import sqlite3
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from weakref import WeakValueDictionary

from msgspec import DecodeError, Struct, json, structs

from rooster_client.messages import Absence, Calendar, Entry, Event, StandingRule
from rooster_client.settings import Settings
from rooster_daemon.record import database, schema
from rooster_daemon.record.base import Base
from rooster_daemon.record.database import FILE, REMEDY, DamageError
from rooster_daemon.record.eras import Era
from rooster_daemon.record.outbox import Outbox, Untold
from rooster_daemon.record.state import Delta, Sheet, State
from rooster_daemon.refusal import RefusalError
from rooster_school.errors import FileError
from rooster_school.language import spoken
from rooster_school.model import Lesson

BACKUP_FOLDER = "backup-in-progress"


class _Translated(Struct):
    """What the history keeps beside an event's own fields."""

    translations: dict[str, str] = {}


class Store:
    """The one owner of a state folder. `state` is always what is on disk."""

    def __init__(self, folder: Path) -> None:
        """Raises InputError."""
        self._bases: WeakValueDictionary[str, Base] = WeakValueDictionary()
        self._recent: deque[Base] = deque(maxlen=4)  # keeps those in `_bases` alive
        self._folder, path = folder, folder / FILE
        with contextlib.ExitStack() as opened:
            opened.callback(os.close, database.lock(folder))
            shutil.rmtree(folder / BACKUP_FOLDER, ignore_errors=True)  # left by a crash
            try:
                self._db = opened.enter_context(contextlib.closing(database.connect(folder)))
                self.outbox = Outbox(self._db, self._transaction)
                version = database.prepare(self._db, path)
                with self._db:  # a record that fails its check is not migrated either
                    self._db.execute("BEGIN")
                    schema.migrate(self._db, version)
                    self.state = self._read_state()
                    self._check()
            except (DamageError, sqlite3.Error, OSError, DecodeError, ValueError, TypeError) as error:
                cause = f"it is damaged ({error}). {REMEDY}" if database.is_damage(error) else error
                raise FileError(str(path), "", f"the record cannot be opened: {cause}") from None
            self.close = opened.pop_all().close

    def base(self, id: str) -> Base:
        base = self._bases.get(id) or self._read_base(id)
        if base not in self._recent:
            self._recent.append(base)
        return base

    def as_loaded(self, source: str) -> Base:
        """A school's base before any change to its week."""
        base = self._bases.get(source)
        if base is None:
            (document,) = self._db.execute(
                "SELECT document FROM schools WHERE digest = ?", (source,)
            ).fetchone()
            base = self._bases[source] = Base.loaded(source, document, ())
        return base

    def is_version_of(self, id: str, other: str) -> bool:
        """That base came of a change to the week of the other's school, and not of a load."""
        query = "SELECT a.changed FROM bases a JOIN bases b USING (school) WHERE a.id = ? AND b.id = ?"
        row = self._db.execute(query, (id, other)).fetchone()
        return row is not None and row[0] != b"[]"

    def lend(self, base: Base) -> None:
        """Let `base` find one that is only proposed, for as long as the caller holds it."""
        self._bases[base.id] = base

    def fill(self, base: Base) -> None:
        """The first school of an empty record. It is no revision, and cannot be undone."""
        delta = Delta(eras=(Era(dt.date.min, base.id, load="b0"),))
        self.lend(base)
        with self._transaction():
            self._write(delta)
        self.state = self.state.after(delta)

    def commit(
        self,
        delta: Delta,
        event: Event,
        proposal: str | None = None,
        undoes: int | None = None,
        translations: dict[str, str] | None = None,
        erased: dict[int, Delta] | None = None,
        *,
        by_mail: bool = False,
    ) -> None:
        """`translations` are of the event's text, by language. With `by_mail`, teachers are to be told.

        An erasure gives `erased`: the inverses of earlier revisions, as they become. It has none itself.
        """
        stored = structs.asdict(event) | {"translations": translations or {}}
        inverse = json.encode(self.state.inverse(delta)) if undoes is None and erased is None else None
        rewritten = [(json.encode(other), revision) for revision, other in (erased or {}).items()]
        with self._transaction():
            self._write(delta)
            self._db.execute(
                "INSERT INTO history (revision, event, proposal, inverse) VALUES (?, ?, ?, ?)",
                (event.revision, json.encode(stored), proposal, inverse),
            )
            self._db.execute("UPDATE history SET undone = 1, inverse = NULL WHERE revision = ?", (undoes,))
            self._db.executemany("UPDATE history SET inverse = ? WHERE revision = ?", rewritten)
            if by_mail:
                undone = undoes is not None
                self.outbox.owe(Untold(event.revision, self.state.inverse(delta), event.dates, undone))
            else:
                self.outbox.forget_untold()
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

    def inverses(self) -> dict[int, Delta]:
        """What takes back each revision that can still be undone."""
        rows = self._db.execute("SELECT revision, inverse FROM history WHERE inverse IS NOT NULL")
        return {revision: json.decode(inverse, type=Delta) for revision, inverse in rows}

    def scrub(self) -> None:
        """Overwrite whatever has been erased or undone, in the file and in its log."""
        try:
            cause = None if database.scrub(self._db) else "another program is reading the record"
        except sqlite3.Error as error:
            cause = str(error)
        if cause is not None:
            raise RefusalError(
                "storage", f"The reasons are erased, but traces remain on disk ({cause}). Erase again."
            )

    def backup(self) -> bytes:
        """A copy that has passed the checks of a start-up."""
        folder = self._folder / BACKUP_FOLDER
        try:
            folder.mkdir(0o700, exist_ok=True)
            database.copy(self._db, folder / FILE)
            with contextlib.closing(Store(folder)) as copy:
                if copy.state != self.state:
                    raise DamageError("the record on disk is not what the daemon serves")
            return (folder / FILE).read_bytes()
        except (DamageError, FileError, sqlite3.Error, OSError) as error:
            cause = str(error).removeprefix(f"{folder / FILE}: ").removesuffix(f". {REMEDY}")
            raise RefusalError("storage", f"No backup was made: {cause}. Keep your older backups.") from None
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def _check(self) -> None:
        """Read every row now, rather than fail on the morning that it is needed."""
        for event, inverse in self._db.execute("SELECT event, inverse FROM history"):
            _event(event, False)
            json.decode(inverse or b"{}", type=Delta)
        named = {era.base for era in self.state.eras} | {sheet.base for sheet in self.state.sheets.values()}
        query = "SELECT id, warnings, changed FROM bases JOIN schools ON school = digest"
        for id, warnings, changed in self._db.execute(query):
            json.decode(warnings, type=tuple[str, ...])
            json.decode(changed, type=tuple[Lesson, ...])
            named.discard(id)
        if named:
            raise DamageError("a base timetable is missing from it")
        self.outbox.check()
        database.check_tables(self._db, self._folder)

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
            origins={k: json.decode(v, type=str) for k, v in table("origin").items()},
            entries={k: json.decode(v, type=Entry) for k, v in table("entry").items()},
            settings=json.decode(settings.get("settings", b"{}"), type=Settings),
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
        settings = {"eras": delta.eras, "calendar": delta.calendar, "settings": delta.settings}
        facts: list[tuple[str, str, object]] = [
            *(("setting", name, value) for name, value in settings.items() if value is not None),
            *(("sheet", date.isoformat(), sheet) for date, sheet in delta.sheets.items()),
            *(("absence", name, absence) for name, absence in delta.absences.items()),
            *(("standing", name, rule) for name, rule in delta.standing.items()),
            *(("origin", name, source) for name, source in delta.origins.items()),
            *(("entry", name, entry) for name, entry in delta.entries.items()),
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
            database.mark_in_use(self._folder)
        except sqlite3.Error as error:
            raise RefusalError(
                "storage", f"The record could not be written ({error}); nothing changed."
            ) from None
        finally:
            if self._db.in_transaction:
                self._db.execute("ROLLBACK")


def _event(event: bytes, undone: int) -> Event:
    """Its text is in the language that is spoken now, if it was kept in that."""
    found, stored = json.decode(event, type=Event), json.decode(event, type=_Translated)
    return structs.replace(found, text=stored.translations.get(spoken(), found.text), undone=bool(undone))
