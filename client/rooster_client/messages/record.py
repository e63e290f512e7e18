"""Publishing, undoing, the history, erasure and backups."""

import datetime as dt
from typing import Annotated

from msgspec import Meta, Struct

from rooster_client.messages.bases import Affected
from rooster_client.messages.envelope import Message, Reply


class Commit(Message, frozen=True, kw_only=True, tag="commit"):
    proposal: str
    by: str | None = None


class Undo(Message, frozen=True, kw_only=True, tag="undo"):
    by: str | None = None
    revision: int | None = None  # refuse unless the record is still at this revision


class RevisionReply(Reply, frozen=True, kw_only=True):
    revision: int
    applies_from: dt.date | None = None  # of a new base that follows another
    misfits: tuple[str, ...] = ()  # committed changes that did not fit a new base, and are gone
    applies_to: dt.date | None = None
    affected: tuple[Affected, ...] = ()


class GetHistory(Message, frozen=True, kw_only=True, tag="history"):
    since: int = 0
    date: dt.date | None = None
    limit: Annotated[int, Meta(ge=1, le=10_000)] = 1000


class Event(Struct, frozen=True, kw_only=True):
    """One revision: a row of the history, and what the event socket announces."""

    revision: int
    at: str  # ISO 8601, with its offset
    by: str | None
    kind: str
    text: str
    dates: tuple[dt.date, ...] = ()
    undone: bool = False
    misfits: tuple[str, ...] = ()


class HistoryReply(Reply, frozen=True, kw_only=True):
    events: tuple[Event, ...]  # oldest first
    revision: int


class Erase(Message, frozen=True, kw_only=True, tag="erase"):
    """The reasons of absences that ended before that date leave the record for good."""

    before: dt.date
    by: str | None = None


class EraseReply(Reply, frozen=True, kw_only=True):
    erased: int  # how many absences lost their reason
    revision: int


class Backup(Message, frozen=True, kw_only=True, tag="backup"):
    """A consistent copy of the database."""


class ContentReply(Reply, frozen=True, kw_only=True):
    content: bytes
    revision: int
