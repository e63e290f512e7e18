"""The absences and entries on record, and who covers for them."""

import datetime as dt

from msgspec import Struct, field

from rooster_client.messages.envelope import Message, Reply, Seconds
from rooster_school.adjustment.answer import Candidate
from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.requests import Arrangement, Position


class GetAbsences(Message, frozen=True, kw_only=True, tag="absences"):
    first: dt.date | None = field(default=None, name="from")
    last: dt.date | None = field(default=None, name="to")


class Absence(Struct, frozen=True, kw_only=True):
    id: str
    who: str
    first: dt.date = field(name="from")
    last: dt.date = field(name="to")
    periods: tuple[int, ...] | None = None
    reason: str | None = None  # shown to read-write clients only


class Entry(Struct, frozen=True, kw_only=True):
    """An event, note, booking, replacement or choice by hand that is on record."""

    id: str
    text: str
    request: Arrangement
    first: dt.date = field(name="from")
    last: dt.date = field(name="to")
    objections: tuple[str, ...] = ()  # that were overruled
    for_absence: bool = False  # it ends when the lesson's own teacher is back
    correction: bool = False  # made after its lesson had begun


class AbsencesReply(Reply, frozen=True, kw_only=True):
    absences: tuple[Absence, ...]
    entries: tuple[Entry, ...] = ()


class Amend(Message, frozen=True, kw_only=True, tag="amend"):
    """Extend, shorten or withdraw an absence or an entry, by its id. Replies as `adjust`."""

    absence: str
    first: dt.date | None = field(default=None, name="from")
    last: dt.date | None = field(default=None, name="to")
    periods: tuple[Position, ...] | None = None
    withdraw: bool = False
    policy: Policy | None = None
    time_limit: Seconds | None = None


class GetCandidates(Message, frozen=True, kw_only=True, tag="candidates"):
    lesson: str
    date: dt.date
    proposal: str | None = None
    policy: Policy | None = None
    all: bool = False  # also those against whom something speaks
    periods: tuple[Position, ...] | None = None  # a part of a double
    rooms: bool = False  # rooms, in place of teachers


class CandidatesReply(Reply, frozen=True, kw_only=True):
    candidates: tuple[Candidate, ...]


class GetTally(Message, frozen=True, kw_only=True, tag="tally"):
    first: dt.date | None = field(default=None, name="from")
    last: dt.date | None = field(default=None, name="to")


class TallyReply(Reply, frozen=True, kw_only=True):
    tally: dict[str, int]
    duties: dict[str, int] = field(default_factory=dict)  # break duties covered
