"""Asking for a change, and the blocks and fixes that stand afterwards."""

import datetime as dt
from typing import Annotated

from msgspec import Meta, Struct, field

from rooster_client.messages.absences import Entry
from rooster_client.messages.bases import Affected
from rooster_client.messages.envelope import Message, Reply, Seconds
from rooster_client.messages.timetable import LessonChange
from rooster_school.adjustment.answer import Cause, Remedy, Status, WishChange
from rooster_school.adjustment.policy import Policy, Term
from rooster_school.adjustment.requests import AnyRequest, Block, Edit, Fix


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
    counts: dict[Term, int] = field(default_factory=dict)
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
    entries: tuple[Entry, ...] = ()  # that a commit would add
    unrepaired: tuple[dt.date, ...] = ()  # on which lessons are only struck out, for lack of time
    # For people to read: the keys may change, except `formulas_built`.
    stats: dict[str, int | float] = field(default_factory=dict)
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
    stats: dict[str, int | float] = field(default_factory=dict)  # as in an AdjustReply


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
