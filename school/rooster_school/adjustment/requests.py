"""What a user can ask for. These types are also the wire format, so `day` and `period` count from 1."""

from typing import Annotated

from msgspec import Meta, Struct

Position = Annotated[int, Meta(ge=1, le=10_000)]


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


class Cover(_Request, frozen=True, tag="cover"):
    """On a date: this teacher takes a lesson whose own teachers are absent."""

    lesson: str
    who: str


class Drop(_Request, frozen=True, tag="drop"):
    """On a date: the lesson is not held."""

    lesson: str


class Hold(_Request, frozen=True, tag="hold"):
    """On a date: the lesson is held, one way or another."""

    lesson: str


Request = Absent | Block | Fix | Change | Move | Room | Cover | Drop | Hold


class Swap(_Request, frozen=True, tag="swap"):
    """By hand: two lessons trade their times."""

    lesson: str
    other: str


# By hand, nothing makes way.
Edit = Move | Swap | Room
