"""Dates as people and spreadsheets write them."""

import datetime as dt
import re
from collections.abc import Iterable

from rooster_school.formats.sheets.vocabulary import words_of
from rooster_school.formats.sheets.vocabulary.cells import MONTH
from rooster_school.formats.xml_input import ContentError

_DAY_ZERO = dt.date(1899, 12, 30)
_SERIAL = re.compile("[4-6][0-9]{4}")  # a date in a cell that is formatted as a number
_NAME = r"(?:[^\W\d][^\d]*)?"  # of the weekday, before the date
_YEAR_FIRST = re.compile(rf"{_NAME}(\d{{4}})[-/.]?(\d\d?)[-/.]?(\d\d?)(?:[ T)].*)?")
_YEAR_LAST = re.compile(rf"{_NAME}(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d)(?:[ )].*)?")


class UnclearError(ContentError):
    """To guess would put lessons on the wrong day, so the whole file is refused."""


def is_date(text: str) -> bool:
    return bool(_YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text) or _in_words(text))


def _in_words(text: str) -> tuple[int, int, int] | None:
    """The day, month and year in "Wed 3 February 2027"."""
    words = words_of(re.sub(r"\d", " ", text))
    months = [month for word in words if (month := MONTH.get(word[:4]) or MONTH.get(word[:3]))]
    numbers = re.findall(r"[0-9]{1,4}", text)
    if not months or len(numbers) != 2 or re.search(r"\d[/.:-]\d", text):
        return None
    return int(numbers[0]), months[-1], int(numbers[1])


class Dates:
    """The dates of one table, which tell for each other which number is the month."""

    def __init__(self, texts: Iterable[str]) -> None:
        self._slashed = [found for text in texts if (found := _YEAR_LAST.fullmatch(text)) and found[2] == "/"]

    def of(self, text: str) -> dt.date | None:
        """Raises ContentError."""
        if _SERIAL.fullmatch(text):
            return _DAY_ZERO + dt.timedelta(int(text))
        if found := _YEAR_FIRST.fullmatch(text):
            year, month, day = map(int, found.groups())
        elif found := _YEAR_LAST.fullmatch(text):
            day, month, year = int(found[1]), int(found[3]), int(found[4])
            if found[2] == "/" and day != month and self._month_first(text):
                day, month = month, day
        elif written := _in_words(text):
            day, month, year = written
        else:
            return None
        try:
            return dt.date(year + 2000 * (year < 100), month, day)
        except ValueError:
            raise ContentError(f"there is no date {text[:40]!r}") from None

    def _month_first(self, text: str) -> bool:
        """For 01/02/2027, which only the other dates can tell: a 13th, or the number that varies."""
        first, second = ({int(found[n]) for found in self._slashed} or {0} for n in (1, 3))
        if (max(first) > 12) != (max(second) > 12):
            return max(second) > 12
        if (len(first) == 1) != (len(second) == 1):
            return len(first) == 1
        raise UnclearError(f"in {text!r} either number could be the month: write YYYY-MM-DD, or the weekday")
