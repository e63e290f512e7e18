"""Reading the school, and the lessons of a date or of the base week."""

import datetime as dt
from typing import Literal

from msgspec import Struct

from rooster_client.messages.envelope import Message, Reply
from rooster_school.adjustment.policy import Policy
from rooster_school.grid import Day, Period
from rooster_school.model import Mark, Resource


class GetSchool(Message, frozen=True, kw_only=True, tag="school"):
    date: dt.date | None = None  # the base that applies then; by default the newest
    current: bool = False  # without a date: the one now in force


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
