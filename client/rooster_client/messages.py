"""Version 1 of the protocol: each request, and its reply. docs/protocol.md describes them."""

import datetime as dt
from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from rooster_client.school_calendar import Calendar as Calendar
from rooster_client.school_calendar import Holiday as Holiday
from rooster_client.settings import Settings
from rooster_school.adjustment.answer import Candidate, Cause, Remedy, Status, WishChange
from rooster_school.adjustment.policy import Policy, Term
from rooster_school.adjustment.requests import AnyRequest, Arrangement, Block, Edit, Fix, Position
from rooster_school.formats.preview import Preview
from rooster_school.grid import Day, Period
from rooster_school.model import Mark, Resource

VERSION = 1
Seconds = Annotated[float, Meta(gt=0, le=86_400)]
RequestId = str | int | float


class Message(
    Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True, tag_field="op"
):
    v: int
    id: RequestId | None = None
    language: str | None = None  # of the reply's sentences; by default English


class Reply(Struct, frozen=True, kw_only=True):
    ok: bool = True
    id: RequestId | None = None


class Error(Struct, frozen=True):
    code: str
    message: str


class ErrorReply(Reply, frozen=True, kw_only=True):
    ok: bool = False
    error: Error


class GetStatus(Message, frozen=True, kw_only=True, tag="status"):
    pass


class Latency(Struct, frozen=True):
    """Milliseconds from request to reply, over the last requests other than `status` and `progress`."""

    count: int = 0
    p50: float = 0
    p95: float = 0
    p99: float = 0


class StatusReply(Reply, frozen=True, kw_only=True):
    ready: bool
    revision: int
    school: str | None  # its name; None until one is loaded
    activity: str  # "serving", "loading", "building" or "empty"
    today: dt.date  # in the school's time zone
    warm: bool = False  # no worker is busy preparing formulas
    warnings: tuple[str, ...] = ()
    queue: int = 0  # requests that wait for a worker or for the school
    solving: int = 0
    workers: int = 0
    worker_restarts: int = 0
    latency: Latency = Latency()
    events: str | None = None  # the event socket's endpoint
    language: str | None = None  # of the settings


class GetSchool(Message, frozen=True, kw_only=True, tag="school"):
    date: dt.date | None = None  # the base that applies then; by default the one now in force


class SchoolReply(Reply, frozen=True, kw_only=True):
    name: str
    today: dt.date
    days: tuple[Day, ...]
    resources: tuple[Resource, ...]
    groups: dict[str, tuple[str, ...]]
    policy: Policy
    time_zone: str | None = None  # in force: from the calendar, the configuration or the school's file
    language: str | None = None
    outside: tuple[str, ...] = ()  # the outside teachers among `resources`
    subjects: tuple[str, ...] = ()
    rotation: bool = False  # its days follow each other over the school days, whatever the weekday


class LessonView(Struct, frozen=True, kw_only=True):
    id: str
    source: str
    subject: str
    day: int
    period: int
    duration: int
    teachers: tuple[str, ...]  # who really teaches it; for a cancelled lesson, who would have
    rooms: tuple[str, ...]
    classes: tuple[str, ...]
    students: tuple[str, ...]  # and groups
    cancelled: bool
    date: dt.date | None = None
    series: str | None = None
    substitute: str | None = None
    absent: tuple[str, ...] = ()  # who is missing from a lesson that goes on
    # How it differs from the base, or in a proposal for the base week from the present one:
    marks: tuple[Literal["moved", "cancelled", "covered", "room_changed"], ...] = ()
    was: "Place | None" = None
    event: bool = False  # then `id` starts with that of its entry, which is its `source`
    note: str | None = None
    needs_cover: bool = False  # its teachers are away, and it has no substitute though it could do with one
    gave_way_to: str | None = None  # the entry of the event for which it is cancelled
    merged_into: str | None = None  # it is cancelled, and its pupils are listed with that lesson
    mark: Mark | None = None


class Place(Struct, frozen=True):
    day: int
    period: int
    rooms: tuple[str, ...]
    date: dt.date | None = None


class LessonChange(Struct, frozen=True, kw_only=True):
    kind: Literal["moved", "cancelled", "dropped", "restored", "covered", "room_changed", "attendance"]
    lesson: str
    text: str
    before: LessonView
    after: LessonView


class GetTimetable(Message, frozen=True, kw_only=True, tag="timetable"):
    date: dt.date | None = None
    proposal: str | None = None
    who: str | None = None
    base: dt.date | None = None  # without dates: picks the base in force then


class NoteView(Struct, frozen=True, kw_only=True):
    id: str  # of its entry
    text: str
    who: str | None = None  # None: for the whole school


class DutyView(Struct, frozen=True, kw_only=True):
    """A break duty on a date."""

    id: str  # `cover` and `candidates` take it as a lesson's
    place: str
    after: int  # the period before it; 0 is before the first
    who: str  # whose duty it is
    substitute: str | None = None
    needs_cover: bool = False


class TimetableReply(Reply, frozen=True, kw_only=True):
    lessons: tuple[LessonView, ...]
    revision: int
    day: int | None = None  # of the cycle; None for the base week, and for a date without school
    changes: tuple[LessonChange, ...] = ()  # on a date: against the base
    notes: tuple[NoteView, ...] = ()  # those for a lesson are in its `note`
    duties: tuple[DutyView, ...] = ()
    periods: tuple[Period, ...] = ()  # of the date, with its own bells
    day_name: str = ""  # of the date's holiday or special day
    unrepaired: bool = False  # the date's lessons were only struck out


class Adjust(Message, frozen=True, kw_only=True, tag="adjust"):
    requests: tuple[AnyRequest, ...]
    first: dt.date | None = field(default=None, name="from")
    last: dt.date | None = field(default=None, name="to")
    policy: Policy | None = None
    time_limit: Seconds | None = None
    across_days: bool = False
    afresh: bool = False  # start from the base and the absences on record, not from what is published
    alternatives: Annotated[int, Meta(ge=1, le=20)] = 1
    remedies: bool = False
    base: dt.date | None = None  # without dates: picks the base in force then


class Idle(Struct, frozen=True, kw_only=True):
    """A touched class's idle periods on one day: as published, if nothing moved, and as proposed."""

    who: str
    day: int
    date: dt.date | None
    before: int
    unrepaired: int
    after: int


class Affected(Struct, frozen=True, kw_only=True):
    """What a new base or calendar does to a published change, or without a date to an absence or a rule."""

    fate: Literal["kept", "changed", "released"]
    text: str
    date: dt.date | None = None
    lesson: str | None = None


class Alternative(Struct, frozen=True, kw_only=True):
    proposal: str
    cost: int
    counts: dict[Term, int]
    changes: tuple[LessonChange, ...]
    broken: tuple[WishChange, ...] = ()
    mended: tuple[WishChange, ...] = ()
    idle: tuple[Idle, ...] = ()
    alone: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    applies_from: dt.date | None = None
    applies_to: dt.date | None = None
    misfits: tuple[str, ...] = ()
    affected: tuple[Affected, ...] = ()


class Nearest(Struct, frozen=True, kw_only=True):
    """The attempt that came nearest to an answer. It is no proposal, and cannot be published."""

    changes: tuple[LessonChange, ...]
    breaks: tuple[str, ...]  # the required rules and the requests that it does not keep


class AdjustReply(Reply, frozen=True, kw_only=True):
    status: Status
    proposal: str | None = None
    cost: int | None = None
    bound: int | None = None
    counts: dict[Term, int] = {}
    changes: tuple[LessonChange, ...] = ()
    broken: tuple[WishChange, ...] = ()
    mended: tuple[WishChange, ...] = ()
    idle: tuple[Idle, ...] = ()
    alone: tuple[str, ...] = ()
    alternatives: tuple[Alternative, ...] = ()  # beyond the best, in order of cost
    conflict: tuple[Cause, ...] = ()
    minimal: bool | None = None
    explanation: str | None = None
    give_up: tuple[int, ...] | None = None
    nearest: Nearest | None = None  # with `unknown`
    warnings: tuple[str, ...] = ()  # such as that periods have begun, and so stay as they are
    remedies: tuple[Remedy, ...] = ()
    entries: "tuple[Entry, ...]" = ()  # that a commit would add
    unrepaired: tuple[dt.date, ...] = ()  # on which lessons are only struck out, for lack of time
    stats: dict[str, int | float] = {}  # for people to read: the keys may change, except `formulas_built`
    # For the base week:
    applies_from: dt.date | None = None
    applies_to: dt.date | None = None
    misfits: tuple[str, ...] = ()
    affected: tuple[Affected, ...] = ()


class EditByHand(Message, frozen=True, kw_only=True, tag="edit"):
    """Replies as `adjust`. A broken wish gives `broken` and no proposal, until it is sent with `accept`."""

    edits: tuple[Edit, ...]
    date: dt.date | None = None
    accept: bool = False
    base: dt.date | None = None  # without dates: picks the base in force then


class Suggest(Message, frozen=True, kw_only=True, tag="suggest"):
    lesson: str
    date: dt.date | None = None
    policy: Policy | None = None
    time_limit: Seconds | None = None
    base: dt.date | None = None  # without dates: picks the base in force then


class PeriodSuggestion(Struct, frozen=True, kw_only=True):
    day: int
    period: int
    status: Status
    cost: int | None = None
    bound: int | None = None
    changes: tuple[LessonChange, ...] = ()
    conflict: tuple[Cause, ...] = ()


class SuggestReply(Reply, frozen=True, kw_only=True):
    periods: tuple[PeriodSuggestion, ...]
    stats: dict[str, int | float] = {}  # as in an AdjustReply


class GetProgress(Message, frozen=True, kw_only=True, tag="progress"):
    target: RequestId  # the id of a request that is being solved


class Cancel(Message, frozen=True, kw_only=True, tag="cancel"):
    """The target then replies with its best so far."""

    target: RequestId


class ProgressReply(Reply, frozen=True, kw_only=True):
    running: bool
    cost: int | None = None
    bound: int | None = None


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


class GetStanding(Message, frozen=True, kw_only=True, tag="standing"):
    pass


class StandingRule(Struct, frozen=True, kw_only=True):
    id: str
    text: str
    request: Block | Fix
    dates: tuple[dt.date, ...] = ()  # none: the base week
    first: dt.date | None = field(default=None, name="from")  # if made for a base that was yet to start
    last: dt.date | None = field(default=None, name="to")  # if made for a temporary base


class StandingReply(Reply, frozen=True, kw_only=True):
    rules: tuple[StandingRule, ...]


class Lift(Message, frozen=True, kw_only=True, tag="lift"):
    rule: str
    by: str | None = None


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
    duties: dict[str, int] = {}  # break duties covered


class UseSettings(Message, frozen=True, kw_only=True, tag="settings"):
    """Read the settings, or with `settings` replace them."""

    settings: Settings | None = None
    by: str | None = None


class SettingsReply(Reply, frozen=True, kw_only=True):
    settings: Settings
    revision: int


class UseMail(Message, frozen=True, kw_only=True, tag="mail"):
    """The state of the mail to teachers."""

    retry: bool = False  # try now what is waiting, and what has failed
    test: str | None = None  # the teacher to whom a test message goes


class Undelivered(Struct, frozen=True):
    who: str
    text: str


class MailReply(Reply, frozen=True, kw_only=True):
    configured: bool
    sender: str = ""
    waiting: int = 0
    sent: int = 0
    problem: str | None = None  # why mail is waiting
    failed: tuple[Undelivered, ...] = ()  # shown to read-write clients only


class UseCalendar(Message, frozen=True, kw_only=True, tag="calendar"):
    """Read the calendar, or with `calendar` replace it."""

    calendar: Calendar | None = None
    by: str | None = None
    propose: bool = False  # change nothing until the reply's `proposal` is committed


class CalendarReply(Reply, frozen=True, kw_only=True):
    calendar: Calendar
    revision: int
    misfits: tuple[str, ...] = ()
    proposal: str | None = None
    affected: tuple[Affected, ...] = ()
    warnings: tuple[str, ...] = ()


class GetDates(Message, frozen=True, kw_only=True, tag="dates"):
    first: dt.date = field(name="from")
    last: dt.date | None = field(default=None, name="to")


class DateView(Struct, frozen=True, kw_only=True):
    date: dt.date
    day: int | None  # of the cycle; None without school
    base: str  # its id among the `bases`
    name: str = ""  # of its holiday or special day
    periods: tuple[Period, ...] = ()  # with its own bells
    first_period: int | None = None  # of those that are held
    last_period: int | None = None
    unrepaired: bool = False


class DatesReply(Reply, frozen=True, kw_only=True):
    dates: tuple[DateView, ...]


class GetBases(Message, frozen=True, kw_only=True, tag="bases"):
    first: dt.date | None = field(default=None, name="from")  # by default today


class BaseView(Struct, frozen=True, kw_only=True):
    """A loaded timetable, on dates that it is in force without a break. None is no bound."""

    id: str
    name: str
    first: dt.date | None = field(name="from")
    last: dt.date | None = field(name="to")
    temporary: bool = False
    current: bool = False  # in force on the first date that has not begun


class BasesReply(Reply, frozen=True, kw_only=True):
    bases: tuple[BaseView, ...]


class WithdrawBase(Message, frozen=True, kw_only=True, tag="withdraw_base"):
    """It is a proposal until committed."""

    base: str  # its id


class WithdrawBaseReply(Reply, frozen=True, kw_only=True):
    proposal: str
    applies_from: dt.date | None = None
    applies_to: dt.date | None = None
    misfits: tuple[str, ...] = ()
    affected: tuple[Affected, ...] = ()
    warnings: tuple[str, ...] = ()


class Load(Message, frozen=True, kw_only=True, tag="load"):
    """A new base, as file contents. It is a proposal until committed."""

    files: dict[str, bytes]
    first: dt.date | None = field(default=None, name="from")
    solution: str | None = None
    encoding: str | None = None
    time_limit: Seconds | None = None  # for building, where the files hold no timetable
    last: dt.date | None = field(default=None, name="to")  # of a temporary timetable
    columns: dict[str, str] | None = None  # this and the next three are as in ReadOptions
    codes: dict[str, str] | None = None
    days: dict[str, str] | None = None
    cells: tuple[str, ...] | None = None


class GetPreview(Message, frozen=True, kw_only=True, tag="preview"):
    """How `load` would read these files. It is answered also where they would be refused."""

    files: dict[str, bytes]
    solution: str | None = None
    encoding: str | None = None
    columns: dict[str, str] | None = None  # this and the next three are as in ReadOptions
    codes: dict[str, str] | None = None
    days: dict[str, str] | None = None
    cells: tuple[str, ...] | None = None


class PreviewReply(Reply, frozen=True, kw_only=True):
    preview: Preview


class LoadReply(Reply, frozen=True, kw_only=True):
    proposal: str
    school: str
    read: tuple[str, ...]
    assumed: tuple[str, ...]
    tolerated: tuple[str, ...]
    unsupported: tuple[str, ...]
    misfits: tuple[str, ...]  # committed changes that no longer fit
    applies_from: dt.date | None = None
    applies_to: dt.date | None = None
    affected: tuple[Affected, ...] = ()
    warnings: tuple[str, ...] = ()


class Export(Message, frozen=True, kw_only=True, tag="export"):
    """The base, in our JSON format."""

    date: dt.date | None = None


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
