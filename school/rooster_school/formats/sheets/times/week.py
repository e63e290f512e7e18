"""The grid that the tables span, and the slots of each row in it."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress

from rooster_school.formats.cycle import WEEKDAYS
from rooster_school.formats.day_names import letters
from rooster_school.formats.draft.lines import MOST_PERIODS, Notes
from rooster_school.formats.sheets.tables.records import Record, Tables
from rooster_school.formats.sheets.times.bells import (
    Bell,
    DayBells,
    When,
    by_numbers,
    by_the_clock,
    numbers_of,
    unbroken,
)
from rooster_school.formats.sheets.times.dates import is_date
from rooster_school.formats.sheets.times.days import Days, Place, items
from rooster_school.formats.sheets.times.periods import (
    NOON,
    Clock,
    PeriodName,
    as_clock,
    by_their_word,
    minutes,
    read_periods,
)
from rooster_school.formats.text_input import number_in, whole
from rooster_school.formats.xml_input import ContentError
from rooster_school.grid import Period
from rooster_school.words import counted

_USUAL_PERIODS = 9  # where only a curriculum is given
_LONGEST_LESSON = 20  # periods; a greater length is in minutes
_DURATION = re.compile(r"(?i)(\d) ?[h:] ?(\d\d)?|(\d{2,3})(?:[.,]0*)? ?(?:min\w*\.?|')?")
_TIME_COLUMNS = ("day", "week", "period", "start", "end", "length")


def _time_of(record: Record) -> tuple[str | None, ...]:
    return tuple(map(record.cells.get, _TIME_COLUMNS))


class Times:
    """Raises FileError.

    The table `periods` holds a row for each period that a grid shows, whether or not it has a lesson.
    """

    def __init__(
        self, tables: Tables, languages: Sequence[str], day_names: Mapping[str, int], notes: Notes
    ) -> None:
        bells = tables["bells"]
        placed = [r for r in (*tables["timetable"], *tables["periods"]) if r["day"] or r["period"]]
        rows = Counter(map(_time_of, placed))
        distinct = {_time_of(record): record for record in reversed(placed)}
        placed = [distinct[key] for key in rows]
        others = [record for table in ("availability", "unavailable", "standby") for record in tables[table]]
        self._days = Days([*placed, *bells], others, languages, day_names, notes)
        self._names = _period_names(placed, others, bells)
        self._clock = Clock(self._written_starts([*placed, *bells]))
        whens: Counter[When] = Counter()
        for record in placed:
            with suppress(ContentError):  # `lesson` raises it again
                whens[self._when(record)] += rows[_time_of(record)]
        self._bells = (
            self._listed(bells) if any(bell["day"] for bell in bells) else self._spanned(whens, bells)
        )
        if not bells:
            self._end_days_as_shown(tables["periods"])
        places = ((*day, number) for day, own in self._bells.items() for number in own)
        self._slots = {place: slot for slot, place in enumerate(places)}
        self._lessons: dict[tuple[str | None, ...], list[tuple[int, int]]] = {}
        self.grid = self._days.grid({day: _periods(own) for day, own in self._bells.items()})
        notes.assumed += self._say(bool(bells))

    def lesson(self, record: Record) -> list[tuple[int, int]]:
        """The first slot and the length of a row of the timetable, on each of its days."""
        key = _time_of(record)
        if key not in self._lessons:
            with record.blamed():
                when = self._when(record)
                self._lessons[key] = [self._placed(when, day) for day in when.days]
        return self._lessons[key]

    def slots(self, record: Record) -> set[int]:
        """The slots of a row with lists of days and periods. An empty cell means all."""
        with record.blamed():
            if not (record["day"] or record["period"]):
                raise ContentError("the day and the period are both empty")
            weeks = self._days.weeks_of(record["week"])
            days = self._days.of(record, dates=False) or [day for day in self._bells if day[0] in weeks]
            whens = [self._when(Record("", "", {"period": text}), days) for text in items(record["period"])]
            found = set()
            for day in self._bells.keys() & days:
                numbers = [n for when in whens for n in numbers_of(when, self._bells[day])]
                found |= {self._slots[*day, n] for n in self._bells[day] if n in numbers or not whens}
        return found

    def _placed(self, when: When, day: Place) -> tuple[int, int]:
        numbers = numbers_of(when, self._bells.get(day, {}))
        if any((*day, number) not in self._slots for number in numbers):
            raise ContentError(f"the bells give {WEEKDAYS[day[1] - 1]} no period {numbers[-1]}")
        return self._slots[*day, numbers[0]], len(numbers)

    def _when(self, record: Record, days: Sequence[Place] | None = None) -> When:
        """Raises ContentError."""
        for column in ("day", "period") if days is None else ("period",):
            if not record[column]:
                raise ContentError(f"the {column} is empty")
        places = tuple(self._days.of(record) if days is None else days)
        if not places and days is None:
            raise ContentError(f"the day is {record['day'][:40]!r}, but must be a weekday")
        name = self._name(record["period"])
        start, end = self._clock.span(*self._written_times(record))
        length, duration = _length(record["length"])
        if name.first is not None and name.last is not None and name.last > name.first:
            if length not in (None, name.last - name.first + 1):
                raise ContentError(f"the periods are {record['period']}, but the length is {length}")
            length = name.last - name.first + 1
        if duration and start is not None and end is None:
            end = start + duration
        elif duration and start is None:
            length = length or max(1, round(duration / 55))
        return When(days=places, first=name.first, length=length, start=start, end=end, label=name.label)

    def _name(self, text: str) -> PeriodName:
        if text in self._names:
            return self._names[text]
        if whole(text) is not None:
            number_in(text, "the period", 0, MOST_PERIODS)
        hint = "; or list the periods by that name in a table of bells"
        if is_date(text):
            hint = ": format the column as text, so that 3-4 does not turn into a date"
        raise ContentError(
            f"the period is {text[:40]!r}, but must be a number such as 3, or 3-4, or a time{hint}"
        )

    def _written_times(self, record: Record) -> tuple[int | None, int | None]:
        name = self._name(record["period"])
        start, end = name.start, name.end
        if record["start"] and start is None:
            span = read_periods([record["start"]]).get(record["start"], PeriodName())
            start, end = (span.start, span.end) if span.end else (minutes(record["start"], "the start"), None)
        return start, minutes(record["end"], "the end") if record["end"] and end is None else end

    def _written_starts(self, records: Sequence[Record]) -> list[int]:
        starts: list[int] = []
        for record in records:
            with suppress(ContentError):
                starts += filter(None, self._written_times(record)[:1])
        return starts

    def _bell(self, record: Record) -> tuple[int, Bell]:
        with record.blamed():
            name = self._name(record.needed("period"))
            if name.first is None or name.first != name.last:
                raise ContentError(f"the period is {record['period'][:40]!r}, but must be one number")
            return name.first, Bell(
                *self._clock.span(*self._written_times(record)), record["name"] or name.label
            )

    def _listed(self, bells: Sequence[Record]) -> dict[Place, DayBells]:
        """The periods of a table of bells that names each day."""
        days: dict[Place, DayBells] = {}
        for record in bells:
            record.needed("day")
            with record.blamed():
                for day in self._days.of(record):
                    days.setdefault(day, {}).update([self._bell(record)])
        return {day: unbroken(days[day]) for day in self._days.in_order(days)}

    def _spanned(self, whens: Counter[When], bells: Sequence[Record]) -> dict[Place, DayBells]:
        days = self._days.school_days(day for when in whens for day in when.days)
        listed = dict(map(self._bell, bells))
        numbered = sum(rows for when, rows in whens.items() if when.first is not None)
        if 2 * numbered < whens.total() and not listed:
            found = by_the_clock(whens, days)
            for when in (when for when in whens if when.length and when.first is None):
                for day in when.days:  # a double may start in the last period that the times show
                    found[day] = unbroken({numbers_of(when, found[day])[-1]: Bell()} | found[day])
            return found
        found = by_numbers(whens, days)
        return {day: unbroken(found[day] | listed or {_USUAL_PERIODS: Bell()}) for day in days}

    def _end_days_as_shown(self, shown: Sequence[Record]) -> None:
        """A grid that gives Saturday five columns gives it five periods."""
        last: dict[Place, int] = {}
        for record in shown:
            with suppress(ContentError):
                when = self._when(record)
                for day in when.days:
                    last[day] = max(last.get(day, 0), numbers_of(when, self._bells[day])[-1])
        for day, number in last.items():
            self._bells[day] = {n: bell for n, bell in self._bells[day].items() if n <= number}

    def _say(self, has_bells: bool) -> list[str]:
        sentences = []
        if time := min(self._clock.moved, default=None):
            sentences.append(
                f"Times such as {time // 60}:{time % 60:02} are in the afternoon: {as_clock(time + NOON)}."
            )
        if not has_bells:
            days = counted(len(self._bells) // (1 if self.grid.rotation else self._days.weeks), "day")
            lengths = {len(own) for own in self._bells.values()}
            periods = ("up to " if len(lengths) > 1 else "") + counted(max(lengths), "period")
            sentences.append(
                f"A {'rotation' if self.grid.rotation else 'week'} has {days} of {periods}. "
                "A table of bells can say otherwise, and give their times."
            )
        return sentences


def _period_names(
    placed: Sequence[Record], others: Sequence[Record], bells: Sequence[Record]
) -> dict[str, PeriodName]:
    numbered = read_periods(bell["period"] for bell in bells)
    labels = {
        letters(bell["name"]): number
        for bell in bells
        if letters(bell["name"]) and (number := numbered.get(bell["period"], PeriodName()).first) is not None
    }
    texts = [record["period"] for record in placed if record["period"]]
    further = [text for record in others for text in items(record["period"])]
    own = read_periods(texts, labels) or by_their_word(texts)
    return numbered | read_periods([*further, *texts], labels) | own


def _length(cell: str) -> tuple[int | None, int | None]:
    """In periods, or else in minutes. Raises ContentError."""
    if not cell:
        return None, None
    found = _DURATION.fullmatch(cell.removeprefix("0") if ":" in cell else cell)
    duration = found and (int(found[3]) if found[3] else int(found[1]) * 60 + int(found[2] or 0))
    if duration and _LONGEST_LESSON < duration <= 8 * 60:
        return None, duration
    return number_in(cell, "the length", 1, _LONGEST_LESSON), None


def _periods(bells: DayBells) -> list[Period]:
    return [
        Period(bell.label or str(n), as_clock(bell.start), as_clock(bell.end)) for n, bell in bells.items()
    ]
