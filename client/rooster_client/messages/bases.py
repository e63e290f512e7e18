"""The timetables of a year: loading, listing, withdrawing and exporting them."""

import datetime as dt
from typing import Literal

from msgspec import Struct, field

from rooster_client.messages.envelope import Message, Reply, Seconds
from rooster_school.formats.preview import Preview


class Affected(Struct, frozen=True, kw_only=True):
    """What a new base or calendar does to a published change, or without a date to an absence or a rule."""

    fate: Literal["kept", "changed", "released"]
    text: str
    date: dt.date | None = None
    lesson: str | None = None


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

    date: dt.date | None = None  # the base that applies then; by default the newest
