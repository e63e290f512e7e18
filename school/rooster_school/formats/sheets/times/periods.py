"""Periods as people name them: by a number, by the clock, or by both."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from msgspec import Struct

from rooster_school.formats.day_names import letters
from rooster_school.formats.draft.lines import MOST_PERIODS
from rooster_school.formats.sheets.vocabulary.cells import BREAKS, ORDINALS, PERIOD_WORDS
from rooster_school.formats.text_input import clock, whole
from rooster_school.formats.xml_input import ContentError

NOON = 12 * 60
_UNIT = r"(?: ?(?:[ap]\.? ?m\b\.?|uhr\b|uur\b|h(?:r?s)?\b))"
_TIME = rf"(?:\d{{1,2}}[:.hu]\d\d(?::\d\d(?:\.\d+)?)?(?!\d){_UNIT}?|\d{{1,2}} ?(?:[ap]\.?m\b\.?|h\b|uhr\b))"
_TO = r" ?(?:[-\u2013\u2014]|to|t/m|tot|bis|[aà]s?) ?"
_SPAN = re.compile(
    rf"(?<![\d:])(?P<start>{_TIME}|\d{{1,2}}(?={_TO}{_TIME}(?!{_TO}))|\d{{3,4}}(?={_TO}\d{{3,4}}\b))"
    rf"(?:(?:{_TO}| ?/ ?| )(?P<end>{_TIME})|{_TO}(?P<bare>\d{{1,4}})\b)?"
)
_NUMBER = re.compile(r"(\d{1,4})(?:[.,]0*|\.?[ªº°^]|[eèaornt]|er|ère|ème|eme|ste|de|st|nd|rd|th|ra|da|ta)?")
_IN_SHIFT = re.compile(r"([mtsvn]) ?(\d)|(\d)[ªº]? ?([mtvn])", re.IGNORECASE)
_SHIFT_ORDER = "mtsvn"  # morning; tarde, soir or vespertino; night


class PeriodName(Struct, frozen=True):
    """Times are minutes since midnight, and are as written: `Clock` moves some to the afternoon."""

    first: int | None = None
    last: int | None = None
    start: int | None = None
    end: int | None = None
    label: str = ""  # where the school's name for it is no plain number


def minutes(text: str, what: str) -> int:
    """Raises ContentError."""
    time = clock(re.sub(r"(?i)(?<=\d\d) ?h(r?s)?$", "", text) if len(text) > 4 else text, what)
    return int(time[:2]) * 60 + int(time[3:])


def as_clock(time: int | None) -> str | None:
    return None if time is None else "{:02}:{:02}".format(*divmod(time, 60))


class Clock:
    """People leave out "pm". No school teaches at 1:05 at night, and a 6:00 after 4:00 and 5:00 is late."""

    def __init__(self, starts: Iterable[int]) -> None:
        hours = {start // 60 for start in starts}
        self._dawn = 6  # the hours from 1 up to this one are in the afternoon
        if {4, 5} <= hours:
            self._dawn = 8 if 6 in hours and hours.isdisjoint(range(8, 12)) else 7
        elif {5, 6, 7} <= hours:
            self._dawn = 5
        self.moved: set[int] = set()

    def span(self, start: int | None, end: int | None) -> tuple[int | None, int | None]:
        """Raises ContentError."""
        start, end = self._daytime(start), self._daytime(end)
        if start is not None and end is not None:
            if end - start > NOON:  # 6:00-7:00 pm
                start += NOON
            elif end < start < end + NOON <= start + 4 * 60:
                end += NOON
            if end <= start:
                raise ContentError(
                    f"the period ends at {as_clock(end)}, which is not after its start at {as_clock(start)}"
                )
        return start, end

    def _daytime(self, time: int | None) -> int | None:
        if time is None or not 1 <= time // 60 < self._dawn:
            return time
        self.moved.add(time)
        return time + NOON


def read_periods(texts: Iterable[str], labels: Mapping[str, int] = {}) -> dict[str, PeriodName]:
    """Those of one column or row that can be read. `labels` has the numbers of the bells' names."""
    asked = [text for text in dict.fromkeys(texts) if text]
    if whole_hours := _as_hours(asked):
        return whole_hours
    named = {text: labels[letters(text)] for text in asked if letters(text) in labels}
    counted = {text: int(hour[1]) for text in asked if (hour := re.fullmatch(r"(\d\d?) ?[hH]", text))}
    if 1 not in counted.values() or 2 not in counted.values() or 12 in counted.values():
        counted = {}  # 8h is a time, but not in the row 1h, 2h, 3h
    by_clock = any(_is_time(text) for text in asked)
    found = {text: name for text in asked if (name := _period_name(text, by_clock))}
    romans = [text for text in found if re.fullmatch("(?i)[ivx]+", text)]
    if len(found) > 3 and len(romans) == 1:  # among 1, 2 and 3, an x is a mark and not period 10
        del found[romans[0]]
    found |= {text: PeriodName(n, n) for text, n in counted.items()}
    found |= _in_shifts(asked)
    return {text: PeriodName(n, n) for text, n in named.items()} | found


def by_their_word(texts: Iterable[str]) -> dict[str, PeriodName]:
    """Periods that are all numbered with one word, in whatever language: "Lekcja 1", "1. óra"."""
    parts = {text: re.fullmatch(r"(\D*)(\d\d?)(\D*)", text) for text in texts}
    words = {letters(found[1] + found[3]) if found else "" for found in parts.values()}
    if len(words) != 1 or "" in words or words & BREAKS:
        return {}
    return {text: PeriodName(int(found[2]), int(found[2])) for text, found in parts.items() if found}


def _is_time(text: str) -> bool:
    """3.00 and 0.00 are periods, but 08.00 is a time."""
    return bool(_SPAN.search(text.casefold()) and (whole(text) is None or re.match(r"0\d", text)))


@lru_cache(maxsize=4096)
def _period_name(text: str, by_clock: bool) -> PeriodName | None:
    text = " ".join(re.sub(r"[()\[\]]", " ", text).split())
    if len(text) > 60 or re.fullmatch(r"\d+[AOERNT]", text):  # 1A is a class, though 1a may be a period
        return None
    text, start, end = text.casefold(), None, None
    if (by_clock or _is_time(text)) and (span := _SPAN.search(text)):
        try:
            start = minutes(span["start"], "")
            end = minutes(until, "") if (until := span["end"] or span["bare"]) else None
        except ContentError:
            return None
        text = f"{text[: span.start()]} {text[span.end() :]}".strip(" ;:,-/|")
        if not text:
            return PeriodName(None, None, start, end)
    numbers = _numbers(text)
    return PeriodName(numbers[0], numbers[-1], start, end) if numbers else None


def _numbers(text: str) -> list[int] | None:
    """The period in "3rd" or "Period III", the ends of "3-4", or those of "3, 4 and 5"."""
    if (number := whole(text)) is not None:
        return [number] if 0 <= number <= MOST_PERIODS else None
    text = re.sub(r"^([^\W\d]+)[-_.:#]? ?(?=\d)", r"\1 ", text)
    ends = re.split(r" ?(?:[-\u2013]|t/m|\bto\b|\bbis\b) ?", text)
    pieces = ends if len(ends) == 2 else re.split(r" ?(?:[,;+&/]|\band\b|\be\b|\by\b) ?", text)
    numbers = [_number(piece) for piece in pieces]
    found = [number for number in numbers if number is not None and number <= MOST_PERIODS]
    if len(found) < len(numbers) or found != sorted(found):
        return None
    return found if pieces is ends or found == list(range(found[0], found[-1] + 1)) else None


def _number(text: str) -> int | None:
    text = re.sub(r"(\d\.?)([^\W\d]+)", lambda m: f"{m[1]} {m[2]}" if m[2] in PERIOD_WORDS else m[0], text)
    words = [re.sub(r"^[^\W\d]+", _unless_period_word, word) for word in text.split()]
    words = [word for word in words if word.strip(".")]
    if len(words) != 1:
        return None
    found = _NUMBER.fullmatch(words[0])
    return int(found[1]) if found else ORDINALS.get(letters(words[0]))


def _unless_period_word(word: re.Match[str]) -> str:
    return "" if letters(word[0]) in PERIOD_WORDS else word[0]


def _as_hours(texts: list[str]) -> dict[str, PeriodName]:
    """8-9, 9-10 and 10-11 are hours: as periods they would overlap."""
    pairs = {text: re.fullmatch(r"(\d\d?) ?[-\u2013] ?(\d\d?)", text) for text in texts}
    hours = {text: (int(found[1]), int(found[2])) for text, found in pairs.items() if found}
    starts, ends = ({pair[n] for pair in hours.values()} for n in (0, 1))
    if not (starts & ends & set(range(8, 20))) or any(_number(text.casefold()) for text in texts):
        return {}
    return {text: PeriodName(None, None, a * 60, b * 60) for text, (a, b) in hours.items() if max(a, b) < 24}


def _in_shifts(texts: list[str]) -> dict[str, PeriodName]:
    """M1 to M5 and then T1 to T5, numbered through the day."""
    matches = {text: match for text in texts if (match := _IN_SHIFT.fullmatch(text))}
    places = {text: ((m[1] or m[4]).lower(), int(m[2] or m[3])) for text, m in matches.items()}
    shifts = sorted({shift for shift, _ in places.values()}, key=_SHIFT_ORDER.index)
    if "m" not in shifts and len(shifts) < 2:
        return {}
    found, before = {}, 0
    for shift in shifts:
        own = {text: n for text, (letter, n) in places.items() if letter == shift}
        for text, n in own.items():
            found[text] = PeriodName(before + n, before + n, label=text.upper())
        before += max(own.values())
    return found
