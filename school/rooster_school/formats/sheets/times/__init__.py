"""Weeks, days and periods as people write them, and the grid that they span."""

import datetime as dt
import re
from collections.abc import Sequence

from rooster_school.formats.cycle import WEEKDAYS, day_of
from rooster_school.formats.draft.lines import MOST_PERIODS, MOST_WEEKS, Notes, school_days
from rooster_school.formats.sheets.tables import Record, Tables
from rooster_school.formats.sheets.vocabulary import MONTH, WEEK, WEEKDAY, plain
from rooster_school.formats.text_input import clock, number_in, whole
from rooster_school.formats.xml_input import ContentError
from rooster_school.grid import Grid, Period
from rooster_school.words import counted

_USUAL_PERIODS = 9  # where only a curriculum is given
_DAY_ZERO = dt.date(1899, 12, 30)
_WORD = r"(?:p|period|uur|lesuur|u|les|stunde|std\.?)?"
_NUMBER = rf"{_WORD} ?(\d{{1,4}})(?:[.,]0*|e|ste|de|st|nd|rd|th)? ?{_WORD}"
_PERIODS = re.compile(rf"{_NUMBER}(?: ?(?:[-\u2013]|to|t/m|bis) ?{_NUMBER})?")
_TIME = re.compile(r"(\d{1,2}[:.h]\d\d[^-\u2013]*?|\d{1,2} ?[ap]\.?m\.?)(?: ?[-\u2013] ?(.+))?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.]?(\d\d?)[-/.]?(\d\d?)(?:[ T].*)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?: .*)?")


class Times:
    """Raises FileError."""

    def __init__(self, tables: Tables, notes: Notes) -> None:
        self._notes, bells = notes, tables["bells"]
        placed = [record for record in tables["timetable"] if record["day"] or record["period"]]
        self._slashed = [
            found for r in placed if (found := _YEAR_LAST.fullmatch(r["day"])) and found[2] == "/"
        ]
        self._by_clock = any(_is_time(record["period"]) for record in placed)
        self._monday = self._first_monday(placed)
        self._weeks = self._count_weeks([*placed, *bells])
        self._labels = {plain(bell["name"]): bell for bell in bells if bell["name"]}
        self._starts = self._clock_periods(placed, bells)
        periods = self._listed(bells) if any(bell["day"] for bell in bells) else self._spanned(placed, bells)
        self._slots = {
            (*day, number): slot
            for slot, (day, number) in enumerate((day, n) for day, own in periods.items() for n in own)
        }
        self.grid = Grid(tuple(day_of(*day, self._weeks, list(own.values())) for day, own in periods.items()))

    def lesson(self, record: Record) -> tuple[list[int], int]:
        """Where a row of the timetable starts, in each of its weeks, and its length."""
        with record.blamed():
            if not (record["day"] or record["period"]):
                return [], record.number("length", 1, MOST_PERIODS) or 1
            periods, starts = self._periods_of(record), []
            for week, weekday in self._days(record, record.needed("day")):
                if any((week, weekday, number) not in self._slots for number in periods):
                    raise ContentError(f"the bells give {WEEKDAYS[weekday - 1]} no period {periods[-1]}")
                starts.append(self._slots[week, weekday, periods[0]])
        return starts, len(periods)

    def slots(self, record: Record) -> set[int]:
        """The slots of a row with lists of days and periods. An empty cell means all."""
        with record.blamed():
            if not (record["day"] or record["period"]):
                raise ContentError("the day and the period are both empty")
            if not self._monday and any(map(self._date, _items(record["day"]))):
                raise ContentError("this table holds for every week: for one date, use `rooster absent`")
            days = {day for text in _items(record["day"]) for day in self._days(record, text)}
            periods = {n for text in _items(record["period"]) for n in self._periods(text)}
            weeks = self._weeks_of(record) or range(1, self._weeks + 1)
        return {
            slot
            for (week, weekday, number), slot in self._slots.items()
            if ((week, weekday) in days or (not days and week in weeks))
            and (number in periods or not periods)
        }

    def _days(self, record: Record, text: str) -> list[tuple[int, int]]:
        weeks: Sequence[int] = self._weeks_of(record) or range(1, self._weeks + 1)
        if date := self._date(text):
            if self._monday and not record["week"]:
                weeks = [(date - self._monday).days // 7 + 1]
            weekdays = [date.isoweekday()]
        elif whole(text) is not None:
            weekdays = [number_in(text, "the day", 1, 7)]
        else:
            ends = [WEEKDAY.get(plain(end), 0) for end in re.split("[-\u2013]", text, maxsplit=1)]
            if 0 in ends or ends[0] > ends[-1]:
                raise ContentError(f"the day is {text[:40]!r}, but must be a weekday, a date or 1 to 7")
            weekdays = list(range(ends[0], ends[-1] + 1))
        return [(week, weekday) for week in weeks for weekday in weekdays]

    def _date(self, text: str) -> dt.date | None:
        if re.fullmatch("[4-6][0-9]{4}", text):  # a date in a cell that is formatted as a number
            return _DAY_ZERO + dt.timedelta(int(text))
        if found := _YEAR_FIRST.fullmatch(text):
            year, month, day = map(int, found.groups())
        elif found := _YEAR_LAST.fullmatch(text):
            day, month, year = int(found[1]), int(found[3]), int(found[4])
            if found[2] == "/" and day != month and self._month_first(text):
                day, month = month, day
        else:
            months = [
                MONTH[word[:3]] for word in map(plain, re.findall(r"[^\W\d]+", text)) if word[:3] in MONTH
            ]
            numbers = re.findall(r"[0-9]{1,4}", text)
            if not months or len(numbers) != 2:
                return None
            day, month, year = int(numbers[0]), months[-1], int(numbers[1])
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
        raise ContentError(f"in {text!r} either number could be the month: write YYYY-MM-DD, or the weekday")

    def _first_monday(self, placed: Sequence[Record]) -> dt.date | None:
        dates: list[dt.date] = []
        for record in {record["day"]: record for record in reversed(placed)}.values():
            with record.blamed():
                dates += filter(None, [self._date(record["day"])])
        if not dates:
            return None
        monday = min(dates) - dt.timedelta(min(dates).weekday())
        self._notes.assumed.append(f"Dates stand for their weekdays, in a cycle that starts on {monday}.")
        return monday

    def _weeks_of(self, record: Record) -> list[int]:
        weeks = []
        for text in _items(record["week"]):
            word = re.sub("^(week|woche)|(week|woche)$", "", plain(text))
            if word in WEEK or re.fullmatch("[a-z]", word):
                weeks.append(WEEK.get(word) or ord(word) - ord("a") + 1)
            else:
                weeks.append(
                    number_in(
                        word if word.isdecimal() and whole(text) is None else text, "the week", 1, MOST_WEEKS
                    )
                )
        return weeks

    def _count_weeks(self, records: Sequence[Record]) -> int:
        named: dict[int, Record] = {}
        for record in records:
            with record.blamed():
                weeks = self._weeks_of(record)
                if not weeks and self._monday and (date := self._date(record["day"])):
                    weeks = [(date - self._monday).days // 7 + 1]
            named.update((week, record) for week in weeks if week not in named)
        last = max(named, default=1)
        if last > max(len(named), 2) or last > MOST_WEEKS:
            with named[last].blamed():
                raise ContentError(
                    f"this is week {last} of the cycle, but only {counted(len(named), 'week')} occur"
                )
        return max(last, 2) if any(plain(record["week"]) in WEEK for record in named.values()) else last

    def _clock_periods(self, placed: Sequence[Record], bells: Sequence[Record]) -> dict[str, int]:
        """The period that starts at each time of day: by the bells, or else by counting the times in use."""
        starts = {}
        for record in bells or placed:
            with record.blamed():
                if bells and record["start"]:
                    starts[clock(record["start"], "the start")] = self._number(record)
                elif not bells and (time := self._time_in(record["period"])):
                    starts[time[0]] = 0
        return starts if bells else {start: n for n, start in enumerate(sorted(starts), 1)}

    def _number(self, bell: Record) -> int:
        found = _PERIODS.fullmatch(bell.needed("period").casefold())
        return number_in(
            found[1] if found and not found[2] else bell["period"], "the period", 0, MOST_PERIODS
        )

    def _time_in(self, text: str) -> tuple[str, str | None] | None:
        """The start and perhaps the end in "8:30" or "8:30-9:20". 10.00 is a time only among other times."""
        found = _TIME.fullmatch(text.casefold())
        if not found or not (self._by_clock or _is_time(text)):
            return None
        return clock(found[1], "the period"), clock(found[2], "the end") if found[2] else None

    def _periods(self, text: str) -> range:
        if time := self._time_in(text):
            if time[0] not in self._starts:
                raise ContentError(f"no period starts at {time[0]}")
            inside = [n for start, n in self._starts.items() if time[0] <= start < (time[1] or "")]
            return range(self._starts[time[0]], max([self._starts[time[0]], *inside]) + 1)
        if found := _PERIODS.fullmatch(text.casefold()):
            first = number_in(found[1], "the period", 0, MOST_PERIODS)
            return range(first, number_in(found[2] or found[1], "the last period", first, MOST_PERIODS) + 1)
        if plain(text) in self._labels:
            first = self._number(self._labels[plain(text)])
            return range(first, first + 1)
        hint = ": format the column as text, so that 3-4 does not turn into a date" * bool(self._date(text))
        raise ContentError(f"the period is {text[:40]!r}, but must be a number such as 3, or 3-4{hint}")

    def _periods_of(self, record: Record) -> range:
        periods, length = self._periods(record.needed("period")), record.number("length", 1, 20)
        if length and len(periods) not in (1, length):
            raise ContentError(f"the periods are {record['period']}, but the length is {length}")
        return range(periods[0], periods[0] + length) if length else periods

    def _listed(self, bells: Sequence[Record]) -> dict[tuple[int, int], dict[int, Period]]:
        """The grid of a table of bells that names each day."""
        days: dict[tuple[int, int], dict[int, Period]] = {}
        for bell in bells:
            with bell.blamed():
                for day in (d for text in _items(bell.needed("day")) for d in self._days(bell, text)):
                    days.setdefault(day, {})[self._number(bell)] = _period(bell, self._number(bell))
        return {day: _unbroken(days[day]) for day in sorted(days)}

    def _spanned(
        self, placed: Sequence[Record], bells: Sequence[Record]
    ) -> dict[tuple[int, int], dict[int, Period]]:
        periods: dict[int, Period] = {}
        weekdays: set[int] = set()
        for record in placed:
            with record.blamed():
                weekdays.update(weekday for _, weekday in self._days(record, record.needed("day")))
                own = self._periods_of(record)
                times = self._time_in(record["period"]) or (record["start"], None)
                for number in own:
                    known = periods.get(number, Period(str(number)))
                    start = times[0] if number == own[0] else None
                    end = times[1] or record["end"] if number == own[-1] else None
                    periods[number] = Period(
                        known.label,
                        known.start or (clock(start, "the start") if start else None),
                        known.end or (clock(end, "the end") if end else None),
                    )
        for bell in bells:
            with bell.blamed():
                periods[self._number(bell)] = _period(bell, self._number(bell))
        day, days = _unbroken(periods or {_USUAL_PERIODS: Period(str(_USUAL_PERIODS))}), school_days(weekdays)
        if not bells:
            self._notes.assumed.append(
                f"A week has {counted(len(days), 'day')} of {counted(len(day), 'period')}. "
                "A table of bells can say otherwise, and give their times."
            )
        return {(week, weekday): day for week in range(1, self._weeks + 1) for weekday in days}


def _items(cell: str) -> list[str]:
    one = whole(cell) is not None or re.search(r"\d{4}", cell)  # 3,0 is a number, and a date may hold a comma
    return [cell] if one else [item for item in map(str.strip, re.split("[;,+]", cell)) if item]


def _is_time(text: str) -> bool:
    """3.00 and 0.00 are periods, but 08.00 is a time."""
    return bool(_TIME.fullmatch(text.casefold()) and (whole(text) is None or re.match(r"0\d", text)))


def _period(bell: Record, number: int) -> Period:
    start, end = (clock(bell[cell], f"the {cell}") if bell[cell] else None for cell in ("start", "end"))
    if start and end and end <= start:
        raise ContentError(f"the period ends at {end}, which is not after its start at {start}")
    return Period(bell["name"] or str(number), start, end)


def _unbroken(periods: dict[int, Period]) -> dict[int, Period]:
    return {n: periods.get(n, Period(str(n))) for n in range(min(1, *periods), max(periods) + 1)}
