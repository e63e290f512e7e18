"""Dates and the names of days, in the language that is being spoken."""

import datetime as dt
from functools import cache
from typing import TYPE_CHECKING

from rooster_school.language import spoken, trc

if TYPE_CHECKING:
    from babel import Locale

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def long_date(date: dt.date) -> str:
    """As in "Wednesday 15 January 2031"."""
    return _format(date, trc("date pattern", "EEEE d MMMM y"))


def short_date(date: dt.date) -> str:
    """As in "Wed 15 Jan"."""
    return _format(date, trc("date pattern", "EEE d MMM"))


def month_name(date: dt.date) -> str:
    """As in "January 2031"."""
    return _format(date, trc("date pattern", "LLLL y"))


def weekday_name(date: dt.date) -> str:
    return day_name(_WEEKDAYS[date.weekday()])


def day_name(name: str) -> str:
    """A day of the cycle. An English name, such as importers give, is translated. Others stay."""
    word, space, rest = name.partition(" ")
    if spoken() == "en" or word not in _WEEKDAYS:
        return name
    return f"{_locale(spoken()).days['format']['wide'][_WEEKDAYS.index(word)]}{space}{rest}"


def _format(date: dt.date, pattern: str) -> str:
    from babel.dates import format_date

    return format_date(date, pattern, _locale(spoken()))


@cache
def _locale(language: str) -> "Locale":
    from babel import Locale, UnknownLocaleError

    try:
        return Locale.parse(language)
    except (UnknownLocaleError, ValueError):
        return Locale("en")
