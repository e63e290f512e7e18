"""The days and weeks that the tables name, as places in the cycle."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache

from rooster_school.errors import InputError
from rooster_school.formats.cycle import WEEKDAYS, day_of, grid_of
from rooster_school.formats.day_names import day_number, letters, weekday, weekdays
from rooster_school.formats.draft.lines import MOST_WEEKS, Notes, school_days
from rooster_school.formats.sheets.tables.records import Record
from rooster_school.formats.sheets.times.dates import Dates, UnclearError, is_date
from rooster_school.formats.sheets.vocabulary import plain, words_of
from rooster_school.formats.sheets.vocabulary.cells import EVERY_WEEK, WEEK, WEEK_WORDS
from rooster_school.formats.text_input import number_in, whole
from rooster_school.formats.xml_input import ContentError
from rooster_school.grid import Day, Grid, Period
from rooster_school.words import counted

Place = tuple[int, int]  # a week and a weekday
_LONGEST_ROTATION = 30  # days
_DAY_NUMBERS = tuple("01234567")
_WEEK_WORD = rf"(?:(?:{'|'.join(sorted(WEEK_WORDS))})\.? ?)?"
_NAME = r"(?P<name>[^\W\d]\D+?)"
_WITH_WEEK = (
    re.compile(r"(?P<name>[A-Z][a-z]{2,})(?P<week>[AB])"),
    re.compile(r"(?P<week>[AB])(?P<name>[A-Z][a-z]{2,})"),
    re.compile(rf"(?i){_NAME}[\s_(-]+{_WEEK_WORD}(?P<week>[a-d1-4])\)?"),
    re.compile(
        rf"(?i){_WEEK_WORD}(?P<week>[a-d](?=[\s_-])|[14-9](?!a)|[23](?![aªºf]| ?feira))[\s_-]*{_NAME}"
    ),
)


@lru_cache(maxsize=4096)
def name_and_week(text: str) -> tuple[str, str]:
    """From "Monday B", and the name alone from "Monday 13/1" or "Monday (short day)"."""
    if day_number(text) or (
        letters(text).startswith("thu") and not text.isascii()
    ):  # Vietnamese counts its days
        return text, ""
    for found in filter(None, (pattern.fullmatch(text) for pattern in _WITH_WEEK)):
        return found["name"], found["week"]
    return re.sub(r"(?<=\D\D)[\s,]+(\(.*\)|\d\d?[/.-]\d\d?\.?)$", "", text), ""


def checked_names(given: Mapping[str, str]) -> dict[str, int]:
    """The user's own names for days. The weekday of one number gives all the others. Raises InputError."""
    names = {}
    for name, day in given.items():
        number = whole(day) or weekday(day, "en")
        if number not in range(1, 8) or number is None:
            raise InputError(f"the day {name[:40]!r} cannot be {day[:40]!r}: give a weekday, such as Monday")
        names[letters(name)] = number
    if first := min((name for name in names if name in _DAY_NUMBERS), default=None):
        return {name: (names[first] + int(name) - int(first) - 1) % 7 + 1 for name in _DAY_NUMBERS} | names
    return names


def items(cell: str) -> list[str]:
    one = whole(cell) is not None or re.search(r"\d{4}", cell)  # 3,0 is a number, and a date may hold a comma
    return [cell] if one else [item for item in map(str.strip, re.split("[;,+]", cell)) if item]


def _day_items(cell: str) -> list[str]:
    return [cell] if is_date(cell) or re.search(r", ?\d\d?[/.-]", cell) else items(cell)


def _ends(text: str) -> list[str]:
    """Both names of "Mon-Wed", or the one name."""
    name = re.sub(r"(?i)[- ]feira", "", name_and_week(text)[0])
    return [end.strip() for end in re.split("[-\u2013]", name, maxsplit=1)]


class Days:
    """Raises FileError for what no row can be read without."""

    def __init__(
        self,
        placed: Sequence[Record],
        others: Sequence[Record],
        languages: Sequence[str],
        given: Mapping[str, int],
        notes: Notes,
    ) -> None:
        """`placed` has a row of the timetable or the bells for each day and week in it."""
        self._given, self._notes = given, notes
        texts = {text: record for record in reversed(placed) for text in _day_items(record["day"])}
        texts = {text: record for text, record in reversed(texts.items()) if letters(text) not in given}
        self._dates = Dates(texts)
        dates = self._check_dates(texts)
        self._named = _weekdays(texts, others, languages)
        self._check_initials(texts)
        self._numbers, self._cycle = self._numbered(texts, languages)
        used = {day for text in texts for day in self._weekdays_if_any(text)}
        self._first_weekday = _first_weekday(used)
        self._start = min(dates) - dt.timedelta(self._position(min(dates).isoweekday())) if dates else None
        self.weeks = self._count_weeks(placed)
        if self._start:
            notes.assumed.append(f"Dates stand for their weekdays, in a cycle that starts on {self._start}.")

    def of(self, record: Record, *, dates: bool = True) -> list[Place]:
        """Those of a row, which may list several. Raises ContentError."""
        if not (dates or self._start) and any(map(self._dates.of, _day_items(record["day"]))):
            raise ContentError("this table holds for every week, and takes no date: enter that as an absence")
        return [place for text in _day_items(record["day"]) for place in self._places(text, record["week"])]

    def weeks_of(self, cell: str) -> Sequence[int]:
        """Raises ContentError."""
        return _weeks(cell) or range(1, self.weeks + 1)

    def school_days(self, used: Iterable[Place]) -> list[Place]:
        if self._cycle:
            return list(self._numbers.values())
        days = school_days(day for _, day in used)
        return self.in_order((week, day) for week in range(1, self.weeks + 1) for day in days)

    def in_order(self, places: Iterable[Place]) -> list[Place]:
        """Monday is day 1 of a single week. In a longer cycle the weeks part at the weekend."""
        if self.weeks == 1:
            return sorted(places)
        return sorted(places, key=lambda place: (place[0], self._position(place[1])))

    def grid(self, periods: Mapping[Place, Sequence[Period]]) -> Grid:
        if self._cycle and self._cycle.rotation:
            name = {place: f"Day {number}" for number, place in self._numbers.items()}
            named = (Day(name.get(place, ""), tuple(own), *place) for place, own in periods.items())
            return Grid(tuple(named), rotation=True)
        days = tuple(day_of(*place, self.weeks, own) for place, own in periods.items())
        return Grid(days, start=self._start if self.weeks > 1 else None)

    def _position(self, day: int) -> int:
        return (day - self._first_weekday) % 7

    def _places(self, text: str, week_cell: str) -> list[Place]:
        number = _number(text)
        if self._cycle and number in self._numbers:
            return [self._numbers[number]]
        weeks = self._weeks_named(text, week_cell) or range(1, self.weeks + 1)
        return [(week, day) for week in weeks for day in self._weekdays(text)]

    def _weeks_named(self, text: str, week_cell: str) -> Sequence[int]:
        if letters(text) not in self._given and (date := self._dates.of(text)):
            by_date = [(date - self._start).days // 7 + 1] if self._start else []
            return _weeks(week_cell) if week_cell else by_date
        return _weeks(week_cell or ("" if letters(text) in self._given else name_and_week(text)[1]))

    def _weekdays(self, text: str) -> list[int]:
        if letters(text) in self._given:
            return [self._given[letters(text)]]
        if date := self._dates.of(text):
            return [date.isoweekday()]
        if (number := _number(text)) is not None:
            if number not in self._numbers:
                raise ContentError(f"the day is {text!r}, but must be a whole number from 1 to 7")
            return [self._numbers[number][1]]
        ends = [self._given.get(letters(end)) or self._named.get(end, 0) for end in _ends(text)]
        if 0 in ends or (ends[0] > ends[-1] and ends[0] < 6):
            raise ContentError(
                f"the day is {text[:40]!r}, but must be a weekday, a date or 1 to 7. If it is a weekday, say "
                f"which (`--day-name {text[:40]}=Monday`)"
            )
        return [(ends[0] + n - 1) % 7 + 1 for n in range((ends[-1] - ends[0]) % 7 + 1)]

    def _weekdays_if_any(self, text: str) -> list[int]:
        with suppress(ContentError):
            return self._weekdays(text)
        return []

    def _check_dates(self, texts: Mapping[str, Record]) -> list[dt.date]:
        dates: list[dt.date] = []
        for text, record in texts.items():
            try:
                dates += filter(None, [self._dates.of(text)])
            except UnclearError as error:
                raise record.refusal(str(error)) from None
            except ContentError:  # the fault of that row alone
                continue
        return dates

    def _check_initials(self, texts: Mapping[str, Record]) -> None:
        """In M, T, W, T, F one letter stands for two days."""
        used = {self._named[text] for text in texts if text in self._named}
        for text in (text for text in texts if len(text) == 1 and text in self._named):
            twin = {"t": 4, "m": 3}.get(text.casefold()) if self._named[text] == 2 else None
            if twin and twin not in used:
                cause = f"the day {text!r} could be Tuesday or {WEEKDAYS[twin - 1]}: write the days in full"
                raise texts[text].refusal(cause)

    def _numbered(
        self, texts: Mapping[str, Record], languages: Sequence[str]
    ) -> tuple[dict[int, Place], Grid | None]:
        """The place of each day's number, and their cycle where they do not fit one week."""
        numbers = {number: text for text in texts if (number := _number(text)) is not None}
        if 0 in numbers:
            cause = "the day is '0', but must be a whole number from 1 to 7"
            cause += ". Or say which weekday it is (`--day-name 0=Monday`)"
            raise texts[numbers[0]].refusal(cause)
        length = next(
            n for n in range(_LONGEST_ROTATION + 1) if n + 1 not in numbers or n == _LONGEST_ROTATION
        )
        worded = any(whole(text) is None for text in numbers.values())
        names = [f"Day {n}" if worded else str(n) for n in range(1, length + 1)]
        grid, assumed = grid_of(names, [()] * length)
        if grid.weeks > 1 and not self._given:
            self._notes.assumed += assumed
            return {n: (day.week, day.weekday) for n, day in enumerate(grid.days, 1)}, grid
        shift = int(tuple(languages) == ("pt",) and 1 not in numbers and {2, 6} <= numbers.keys())
        if numbers:
            self._notes.assumed.append(f"Day {1 + shift} is Monday.")
        return {day + shift: (1, day) for day in range(1, 8)}, None

    def _count_weeks(self, records: Sequence[Record]) -> int:
        if self._cycle:
            return self._cycle.weeks
        named: dict[int, Record] = {}
        for record in records:
            with suppress(ContentError):  # the fault of that row alone
                for text in _day_items(record["day"]) or [""]:
                    named = dict.fromkeys(self._weeks_named(text, record["week"]), record) | named
        last = max(named, default=1)
        skipped = 2 if self._start else 0  # a holiday between dated weeks
        if last > max(len(named) + skipped, 2) or last > MOST_WEEKS:
            weeks = counted(len(named), "week")
            raise named[last].refusal(f"this is week {last} of the cycle, but only {weeks} occur")
        return max(last, 2) if any(_week_word(record["week"]) in WEEK for record in records) else last


def _number(text: str) -> int | None:
    number = whole(text)
    return day_number(text) if number is None else number if number < 1000 else None


def _weekdays(texts: Iterable[str], others: Sequence[Record], languages: Sequence[str]) -> dict[str, int]:
    """The timetable's names are of one language, and so are the further names of the other tables."""

    def names(cells: Iterable[str]) -> list[str]:
        return [end for text in cells if not is_date(text) and _number(text) is None for end in _ends(text)]

    own = names(texts)
    found = weekdays(own, languages)
    further = [*own, *names(text for record in others for text in _day_items(record["day"]))]
    for language in (*languages, "en", "nl", "de"):
        found = {name: day for name in further if len(name) > 1 and (day := weekday(name, language))} | found
    return weekdays([name for name in further[len(own) :] if name not in found], languages) | found


def _first_weekday(used: set[int]) -> int:
    """Saturday or Sunday where the weekend is around Friday, and else Monday."""
    return 1 if 7 not in used or (5 in used and 6 in used) else 6 if 6 in used else 7


def _week_word(text: str) -> str:
    return "".join(word for word in words_of(text) if word not in WEEK_WORDS)


def _weeks(cell: str) -> list[int]:
    """Empty for every week."""
    weeks = []
    for text in items(cell.replace("/", ";")):
        word = re.sub("^(week|woche)|(week|woche)$", "", plain(_week_word(text)))
        if word in EVERY_WEEK or not word:
            return []
        if word in WEEK or re.fullmatch("[a-z]", word):
            weeks.append(WEEK.get(word) or ord(word) - ord("a") + 1)
        else:
            number = word if word.isdecimal() and whole(text) is None else text
            weeks.append(number_in(number, "the week", 1, MOST_WEEKS))
    return weeks
