"""A school's calendar, as the protocol carries it. docs/calendar.md describes it."""

import datetime as dt
from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from rooster_school.adjustment.requests import Position

Bells = tuple[tuple[str, str], ...]  # each period's start and end, as HH:MM
Weekday = Annotated[int, Meta(ge=1, le=7)]
# How dates get their day of the cycle: by weeks that run on through holidays, by weeks that have school,
# by the calendar's week numbers, or one day after another over the school days.
CycleKind = Literal["weeks", "school_weeks", "week_numbers", "rotation"]


class Holiday(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    first: dt.date = field(name="from")
    last: dt.date = field(name="to")
    name: str = ""


class SpecialDay(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A date that is not as its weekday says. A holiday wins over it."""

    date: dt.date
    name: Annotated[str, Meta(max_length=200)] = ""
    day: Position | None = None  # the day of the cycle whose timetable it follows
    first_period: Position | None = None  # lessons before it, or after the last, are not held
    last_period: Position | None = None
    bells: Bells = ()


class Restart(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """From this date the cycle is counted anew."""

    date: dt.date
    at: Position = 1  # the date's week of the cycle, or in a rotation its day


class Calendar(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    time_zone: str | None = None
    cycle_start: dt.date | None = None  # a date in week 1 of the cycle, or that of a rotation's day 1
    holidays: tuple[Holiday, ...] = ()
    bells: Bells = ()  # in place of the file's
    days: tuple[SpecialDay, ...] = ()
    cycle: CycleKind | None = None  # None: as the school's file says
    restarts: tuple[Restart, ...] = ()
    weekdays: tuple[Weekday, ...] = ()  # that a rotation runs over
