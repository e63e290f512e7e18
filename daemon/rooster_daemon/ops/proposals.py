"""Answers that wait to be committed. They live in memory, for a limited time."""

import datetime as dt
import os
import time
from collections import OrderedDict
from collections.abc import Callable
from contextvars import ContextVar

from msgspec import Struct, structs

from rooster_client.messages import Absence, Calendar, Entry
from rooster_daemon import limits
from rooster_daemon.record.base import Base
from rooster_daemon.refusal import RefusalError
from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.requests import AnyRequest, Request, Swap
from rooster_school.model import Lesson

# The name of the key whose request is running. The front sets it.
asking_key: ContextVar[str | None] = ContextVar("asking_key", default=None)


class Intent(Struct, frozen=True, kw_only=True):
    """What was asked, apart from the lessons that it changes."""

    kind: str  # the op
    revision: int  # that it was worked out against
    requests: tuple[AnyRequest | Swap, ...] = ()
    policy: Policy | None = None  # if a solver worked on the base week
    first: dt.date | None = None
    last: dt.date | None = None
    dates: tuple[dt.date, ...] = ()  # that it depends on; none for a new base
    amended: tuple[Absence, Absence | None] | None = None  # as it was, and as it becomes
    origins: dict[str, str | None] = {}  # of the amended absence
    load: str = ""  # the timetable whose week changes, or that is withdrawn
    afresh: bool = False
    amended_entry: tuple[Entry, Entry | None] | None = None


class WeekChanges(Struct, frozen=True):
    dates: tuple[dt.date, ...]  # of one week; none for the base week
    lessons: tuple[Lesson, ...]
    requests: tuple[Request | Swap, ...] = ()  # in the terms of that week's base
    unrepaired: bool | None = None  # None: no repair was tried


class EntryChanges(Struct, frozen=True):
    added: tuple[Entry, ...] = ()  # without their ids, which come with the revision
    lapsed: tuple[str, ...] = ()
    corrected: tuple[str, ...] = ()  # the lessons that may change though they have begun
    overruled: tuple[str, ...] = ()  # objections, for the history

    def named(self, revision: int) -> list[Entry]:
        return [structs.replace(entry, id=new_name("e", revision, n)) for n, entry in enumerate(self.added)]


class Proposal(Struct, frozen=True):
    intent: Intent
    changes: tuple[WeekChanges, ...] = ()
    loaded: Base | None = None
    calendar: Calendar | None = None
    entries: EntryChanges = EntryChanges()


def new_name(letter: str, revision: int, count: int = 0) -> str:
    """Short enough to type, and never reused: a12, a12.2 and a12.3 came with the revision after 11."""
    return f"{letter}{revision + 1}" + (f".{count + 1}" if count else "")


def new_id() -> str:
    return os.urandom(6).hex()


class Proposals:
    """The limits on their number hold for each key alone, so no key can push out another's."""

    def __init__(self, lifetime: Callable[[], float]) -> None:
        self._lifetime = lifetime
        self._by_key: dict[str | None, OrderedDict[str, tuple[float, Proposal]]] = {}

    def add(self, proposal: Proposal) -> str:
        kept = self._by_key.setdefault(asking_key.get(), OrderedDict())
        if proposal.loaded is not None:
            loads = [id for id, (_, other) in kept.items() if other.loaded is not None]
            if len(loads) == limits.PROPOSED_SCHOOLS:
                del kept[loads[0]]
        id = new_id()
        kept[id] = (time.monotonic(), proposal)
        self.expire()
        return id

    def find(self, id: str) -> Proposal:
        self.expire()
        for kept in self._by_key.values():
            if id in kept:
                return kept[id][1]
        raise RefusalError(
            "unknown_proposal",
            f"There is no proposal {id[:40]!r}: it may have expired, or predate a restart. Ask again.",
        )

    def discard(self, id: str) -> None:
        for kept in self._by_key.values():
            kept.pop(id, None)

    def expire(self) -> None:
        oldest = time.monotonic() - self._lifetime()
        for kept in self._by_key.values():
            while kept and (len(kept) > limits.PROPOSALS or next(iter(kept.values()))[0] < oldest):
                kept.popitem(last=False)
