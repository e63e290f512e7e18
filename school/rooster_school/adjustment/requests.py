"""What a user can ask for. These types are also the wire format, so `day` and `period` count from 1."""

from collections.abc import Iterable
from typing import Annotated

from msgspec import Meta, Struct

Position = Annotated[int, Meta(ge=1, le=10_000)]
Name = Annotated[str, Meta(min_length=1, max_length=200)]
Text = Annotated[str, Meta(min_length=1, max_length=500)]

ALL_CLASSES = "all classes"  # stands for them among those who attend an event
BREAK_DUTY = "duty:"  # the id of one is "duty:DAY.AFTER:TEACHER", and `cover` takes it as a lesson's


class _Request(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True, tag_field="kind"):
    pass


class Absent(_Request, frozen=True, tag="absent"):
    """Away on every date of the adjustment: all day, or in those periods."""

    who: str
    periods: tuple[Position, ...] | None = None
    reason: str | None = None  # for the record alone: never logged, announced or published


class Block(_Request, frozen=True, tag="block"):
    """Keep a resource, lesson or course out of these periods. No `periods`: all day. No `day`: every day."""

    who: str | None = None
    lesson: str | None = None
    course: str | None = None  # a course's id, or a series
    day: Position | None = None
    periods: tuple[Position, ...] | None = None


class Fix(_Request, frozen=True, tag="fix"):
    """Keep a lesson or a course's lessons at their time, or a resource's day as it is, free periods too."""

    who: str | None = None
    lesson: str | None = None
    course: str | None = None
    day: Position | None = None  # no day: every day


class Change(_Request, frozen=True, tag="change"):
    """That day of a resource or course must look different, or that lesson must leave its time."""

    who: str | None = None
    lesson: str | None = None
    course: str | None = None
    day: Position | None = None


class Move(_Request, frozen=True, tag="move"):
    """The lesson starts here. Others may make way."""

    lesson: str
    day: Position
    period: Position


class Room(_Request, frozen=True, tag="room"):
    """The lesson is in this room. Others may make way."""

    lesson: str
    room: str
    force: bool = False  # on a date: any free room will do


class Cover(_Request, frozen=True, tag="cover"):
    """On a date: this teacher takes a lesson whose own teachers are absent."""

    lesson: str
    who: str
    periods: tuple[Position, ...] | None = None  # a part of a double
    force: bool = False  # whoever is absent or not, and whatever else the teacher has then


class Drop(_Request, frozen=True, tag="drop"):
    """On a date: the lesson is not held."""

    lesson: str
    periods: tuple[Position, ...] | None = None  # a part of a double


class Hold(_Request, frozen=True, tag="hold"):
    """On a date: the lesson is held, one way or another."""

    lesson: str


class Event(_Request, frozen=True, tag="event"):
    """A trip, an exam, a meeting or an extra lesson, on every date. The lessons in its way give way."""

    title: Name
    who: tuple[str, ...]  # classes, students, teachers, named groups, or ALL_CLASSES
    periods: tuple[Position, ...] | None = None
    rooms: tuple[str, ...] = ()
    note: Text | None = None


class Merge(_Request, frozen=True, tag="merge"):
    """On a date: the lesson's pupils join another that runs at the same time."""

    lesson: str
    into: str


class Supply(_Request, frozen=True, tag="supply"):
    """An outside teacher is booked on every date. An unknown name becomes their id."""

    who: Name
    periods: tuple[Position, ...] | None = None
    subjects: tuple[Name, ...] = ()


class Replace(_Request, frozen=True, tag="replace"):
    """On every date, `by` takes all the lessons of `who` that they can."""

    who: str
    by: str


class Note(_Request, frozen=True, tag="note"):
    """For a lesson, or on every date for someone, or else for the whole school."""

    text: Text
    lesson: str | None = None
    who: str | None = None


# What the solver is asked. `rooster_school.day` puts the other kinds, `force` and `periods` in its terms.
Request = Absent | Block | Fix | Change | Move | Room | Cover | Drop | Hold
# What the record keeps as an entry, which can be listed and withdrawn.
Arrangement = Event | Merge | Supply | Replace | Note | Room | Cover | Drop
AnyRequest = Request | Arrangement
DATED = (Absent, Cover, Drop, Hold, Event, Merge, Supply, Replace, Note)  # never for the base week


class Swap(_Request, frozen=True, tag="swap"):
    """By hand: two lessons trade their times."""

    lesson: str
    other: str


# By hand, nothing makes way.
Edit = Move | Swap | Room


def to_be_held(requests: Iterable[Request]) -> set[str]:
    """The lessons that are asked to take place, which ends an earlier drop."""
    return {request.lesson for request in requests if isinstance(request, Hold | Move | Room | Cover)}
