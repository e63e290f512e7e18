"""The mail that is owed, kept in the record so that a restart neither loses nor repeats any."""

import datetime as dt
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import Literal

from msgspec import Struct, json, structs

from rooster_daemon.record.state import Delta

Stage = Literal["waiting", "sent", "failed"]


class Untold(Struct, frozen=True):
    """A revision whose letters are still to be written."""

    revision: int
    inverse: Delta  # gives the record as it was before
    dates: tuple[dt.date, ...]
    is_undo: bool


class Letter(Struct, frozen=True, kw_only=True):
    """It has no address: that is looked up when it is sent, so a corrected one counts."""

    id: str
    who: str
    name: str
    school: str
    subject: str
    body: str
    written: dt.datetime
    last: dt.date  # after which it is of no use
    refusal: str = ""  # the server's words, if it has refused it for good


class Outbox:
    def __init__(
        self, db: sqlite3.Connection, transaction: Callable[[], AbstractContextManager[None]]
    ) -> None:
        self._db, self._transaction = db, transaction

    def owe(self, untold: Untold) -> None:
        """Within the revision's own transaction. No reason for an absence gets in here."""
        absences = {id: a and structs.replace(a, reason=None) for id, a in untold.inverse.absences.items()}
        untold = structs.replace(untold, inverse=structs.replace(untold.inverse, absences=absences))
        self._db.execute("INSERT INTO untold VALUES (?, ?)", (untold.revision, json.encode(untold)))

    def forget_untold(self) -> None:
        """Within the transaction of a revision that is not mailed: their inverses no longer lead back."""
        self._db.execute("DELETE FROM untold")

    def check(self) -> None:
        """Raises DecodeError."""
        self.untold()
        self.letters("waiting")
        self.letters("failed")

    def untold(self) -> list[Untold]:
        rows = self._db.execute("SELECT value FROM untold ORDER BY revision")
        return [json.decode(value, type=Untold) for (value,) in rows]

    def add(self, letters: Iterable[Letter], tells: int | None = None) -> None:
        """`tells` is the revision that they are about, which is then owed no more."""
        rows = [(x.id, x.who, x.last.isoformat(), json.encode(x)) for x in letters]
        with self._transaction():
            self._db.executemany("INSERT INTO letters VALUES (?, ?, 'waiting', ?, ?)", rows)
            self._db.execute("DELETE FROM untold WHERE revision = ?", (tells,))

    def letters(self, stage: Literal["waiting", "failed"]) -> list[Letter]:
        """Oldest first."""
        rows = self._db.execute("SELECT value FROM letters WHERE stage = ? ORDER BY rowid", (stage,))
        return [json.decode(value, type=Letter) for (value,) in rows]

    def count(self, stage: Stage) -> int:
        return int(self._db.execute("SELECT count(*) FROM letters WHERE stage = ?", (stage,)).fetchone()[0])

    def mark(self, letter: Letter, stage: Stage) -> None:
        """One that is sent loses its text. Its teacher's failed ones go: sent later, they would mislead."""
        value = None if stage == "sent" else json.encode(letter)
        with self._transaction():
            self._db.execute(
                "UPDATE letters SET stage = ?, value = ? WHERE id = ?", (stage, value, letter.id)
            )
            if stage == "sent":
                self._db.execute("DELETE FROM letters WHERE who = ? AND stage = 'failed'", (letter.who,))

    def discard(self, letter: Letter) -> None:
        with self._transaction():
            self._db.execute("DELETE FROM letters WHERE id = ?", (letter.id,))

    def prune(self, before: dt.date) -> None:
        with self._transaction():
            self._db.execute("DELETE FROM letters WHERE last < ?", (before.isoformat(),))
