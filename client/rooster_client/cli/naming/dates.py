"""Dates as people type them, and as they are shown."""

import datetime as dt
import re

from rooster_school.errors import InputError

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
NEAR = {"yesterday": -1, "today": 0, "tomorrow": 1}


def parse_date(text: str, today: dt.date, start: dt.date | None = None) -> dt.date:
    """A weekday is its first occurrence from `start` on: by default from today, which itself counts."""
    date = find_date(text, today, start)
    if date is None:
        raise InputError(
            f'"{text}" is not a date: write today, tomorrow, mon, next-mon, 14-jan or 2027-01-14'
        )
    return date


def find_date(text: str, today: dt.date, start: dt.date | None = None) -> dt.date | None:
    """The date, or None for words that do not look like one."""
    words = re.split(r"[\s_/.-]+", text.strip().casefold())
    try:
        match words:
            case [word] if word in NEAR:
                return today + dt.timedelta(NEAR[word])
            case [word] if weekday := _position(word, WEEKDAYS):
                start = start or today
                return start + dt.timedelta((weekday - start.isoweekday()) % 7)
            case ["next" | "last" as which, word] if weekday := _position(word, WEEKDAYS):
                return monday_of(today) + dt.timedelta(weekday - 1 + (7 if which == "next" else -7))
            case [year, month, day] if "".join(words).isdecimal() and all(words):
                if len(year) != 4:
                    raise InputError(f'"{text}" can be read in two ways: write the year first, as 2027-01-14')
                return dt.date(int(year), int(month), int(day))
            case [one, other, *year_given] if len(year_given) < 2:
                for day, month in ((one, other), (other, one)):
                    if day.isdecimal() and (number := _position(month, MONTHS)):
                        return _day_of_month(int(day), number, year_given, today)
    except (ValueError, OverflowError):
        raise InputError(f'there is no such date as "{text}"') from None
    return None


def _position(word: str, names: tuple[str, ...]) -> int | None:
    return next((n for n, name in enumerate(names, 1) if len(word) >= 3 and name.startswith(word)), None)


def _day_of_month(day: int, month: int, year: list[str], today: dt.date) -> dt.date:
    """Without a year: the one from three months back to nine ahead."""
    if year:
        return dt.date(int(year[0]) + (2000 if len(year[0]) == 2 else 0), month, day)
    earliest = today - dt.timedelta(92)
    return dt.date(earliest.year + ((month, day) < (earliest.month, earliest.day)), month, day)


def monday_of(date: dt.date) -> dt.date:
    return date - dt.timedelta(date.weekday())


def dates_from(first: dt.date, count: int) -> list[dt.date]:
    return [first + dt.timedelta(n) for n in range(min(count, (dt.date.max - first).days + 1))]


def say_date(date: dt.date) -> str:
    return f"{date:%a} {date.day} {date:%b} {date.year}"


def say_dates(first: dt.date, last: dt.date) -> str:
    return say_date(first) if first == last else f"{say_date(first)} to {say_date(last)}"
