"""The record's tables, and the steps that bring an older record up to date.

A new record takes the same steps as an old one. A step that has been released never changes.
"""

import sqlite3
from collections.abc import Callable

APPLICATION_ID = 0x524F4F53  # "ROOS"


def _to_version_1(db: sqlite3.Connection) -> None:
    for table in (
        "schools (digest TEXT PRIMARY KEY, document BLOB NOT NULL, warnings BLOB NOT NULL)",
        "bases (id TEXT PRIMARY KEY, school TEXT NOT NULL REFERENCES schools, changed BLOB NOT NULL)",
        "facts (kind TEXT, name TEXT, value BLOB NOT NULL, PRIMARY KEY (kind, name))",
        "history (revision INTEGER PRIMARY KEY, event BLOB NOT NULL, proposal TEXT UNIQUE, inverse BLOB,"
        " undone INTEGER NOT NULL DEFAULT 0)",
    ):
        db.execute(f"CREATE TABLE {table}")
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")


def _to_version_2(db: sqlite3.Connection) -> None:
    """Version 2 has new kinds of fact and new fields in the JSON, each with a default.

    No row changes. The number makes a daemon of version 1 refuse the record, which it would misread.
    """


def _to_version_3(db: sqlite3.Connection) -> None:
    """The outbox."""
    for table in (
        "untold (revision INTEGER PRIMARY KEY, value BLOB NOT NULL)",
        "letters (id TEXT PRIMARY KEY, who TEXT NOT NULL, stage TEXT NOT NULL, last TEXT NOT NULL,"
        " value BLOB)",
    ):
        db.execute(f"CREATE TABLE {table}")


STEPS: tuple[Callable[[sqlite3.Connection], None], ...] = (_to_version_1, _to_version_2, _to_version_3)
VERSION = len(STEPS)


def migrate(db: sqlite3.Connection, version: int) -> None:
    """Take every step after `version`, within the caller's transaction."""
    for number, step in enumerate(STEPS[version:], version + 1):
        step(db)
        db.execute(f"PRAGMA user_version = {number}")
