"""The calendar, and what it makes of each date."""

import datetime as dt

from msgspec import Struct, field

from rooster_client.messages.bases import Affected
from rooster_client.messages.envelope import Message, Reply
from rooster_client.school_calendar import Calendar
from rooster_school.grid import Period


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
