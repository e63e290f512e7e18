"""Times of the cycle as people type them: mon, mon3, mon1-2,8, w2mon3 in a second week, d6.3 for day 6."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

from msgspec import Struct

from rooster_client.cli.naming.dates import WEEKDAYS
from rooster_client.cli.naming.names import fold
from rooster_school.errors import InputError
from rooster_school.grid import Day

_PERIODS = r"\d{1,4}(?:-\d{0,4})?(?:,\d{1,4}(?:-\d{0,4})?)*"
_TIME = re.compile(rf"(?:(?:w(\d{{1,2}})[ .:-]?)?([^\W\d]+)[ .:]?|(\d{{1,4}})[.:])?({_PERIODS})?")
_NUMBERED_DAY = re.compile(r"^d(?:ay ?)?(\d{1,4})(?:[.:]|$)")


class Time(Struct, frozen=True):
    day: int | None  # None: every day
    periods: tuple[int, ...] | None  # None: all day


class Times:
    """Reads and writes the times of one cycle.

    `in_play` gives the days that a request is about, and on dates `falls_on` gives each one's weekday.
    """

    def __init__(
        self,
        days: Sequence[Day],
        in_play: Callable[[], Collection[int]] | None = None,
        falls_on: Callable[[], Mapping[int, int]] = dict,
        *,
        rotation: bool = False,
    ) -> None:
        self.days, self._falls_on, self._rotation = days, falls_on, rotation
        self._in_play = in_play or (lambda: range(1, len(days) + 1))

    def parse(self, text: str) -> Time:
        found = _TIME.fullmatch(_NUMBERED_DAY.sub(r"\1.", self._numbered(fold(text))))
        if not found or not found[0]:
            raise InputError(f'"{text}" is not a time: write mon, mon3, mon1-2 or, for every day, 1-2')
        week, name, number, periods = found.groups()
        day = self._named(name, week) if name else int(number) if number else None
        if day is not None and not 1 <= day <= len(self.days):
            raise InputError(f"there is no day {day}: the days are 1 to {len(self.days)}")
        return Time(day, self.periods(periods, day) if periods else None)

    def start(self, text: str) -> tuple[int, int]:
        """One period of one day. The day may be left out where only one is in play."""
        time = self.parse(text)
        day = time.day
        if day is None and len(days := self._in_play()) == 1:
            day = min(days)
            time = Time(day, self.periods(text, day))
        if day is None or time.periods is None or len(time.periods) != 1:
            raise InputError(f'"{text}" must be one period of one day, such as mon3')
        return day, time.periods[0]

    def periods(self, text: str, day: int | None = None) -> tuple[int, ...]:
        """Positions, from the numbers that the school uses: "1-2,8", or "5-" for the rest of the day."""
        text = self._numbered(text.replace(" ", ""))
        if not re.fullmatch(_PERIODS, text):
            raise InputError(f'"{text}" is not a list of periods: write 3, 1-2, 1,2,8 or, for 5 onwards, 5-')
        numbers = self.numbers(day)
        chosen: set[int] = set()
        for part in text.split(","):
            low, dash, high = part.partition("-")
            first, last = int(low), int(high) if high else numbers[-1] if dash else int(low)
            for number in (first, last):
                if number not in numbers:
                    where = f"{self.days[day - 1].name} has" if day else "the days have"
                    raise InputError(f"there is no period {number}: {where} {numbers[0]} to {numbers[-1]}")
            if last < first:
                raise InputError(f"the periods {part} run backwards")
            chosen.update(range(numbers.index(first) + 1, numbers.index(last) + 2))
        return tuple(sorted(chosen))

    def numbers(self, day: int | None = None) -> list[int]:
        """What the school calls the periods of a day: its labels if they are rising numbers, else 1, 2, 3."""
        periods = self.days[day - 1].periods if day else max((d.periods for d in self.days), key=len)
        own = [int(period.label) for period in periods if period.label.isdecimal()]
        if len(own) == len(periods) and own == sorted(set(own)):
            return own
        return list(range(1, len(periods) + 1))

    def number(self, day: int | None, period: int) -> int:
        numbers = self.numbers(day)
        return numbers[period - 1] if period <= len(numbers) else period

    def say(self, day: int, period: int | None = None) -> str:
        """As it would be typed."""
        if self._rotation:
            return f"d{day}.{self.number(day, period)}" if period else f"d{day}"
        about = self.days[day - 1]
        week = f"w{about.week}" if any(other.week > 1 for other in self.days) else ""
        return f"{week}{WEEKDAYS[about.weekday - 1][:3]}{self.number(day, period) if period else ''}"

    def say_periods(self, periods: Sequence[int]) -> str:
        return f"period{'s' if len(periods) > 1 else ''} {self.runs(periods)}"

    def runs(self, periods: Sequence[int]) -> str:
        """As they would be typed: 1-2,8."""
        starts = [self.number(None, p) for p in sorted(periods) if p - 1 not in periods]
        ends = [self.number(None, p) for p in sorted(periods) if p + 1 not in periods]
        return ",".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(starts, ends, strict=True))

    def _numbered(self, text: str) -> str:
        """With positions in place of labels such as 1M and 1T, which is how answers name those periods."""

        def position(found: re.Match[str]) -> str:
            periods = (each for day in self.days for each in enumerate(day.periods, 1))
            places = {n for n, period in periods if fold(period.label) == fold(found[0])}
            return str(min(places)) if len(places) == 1 else found[0]

        return re.sub(r"\d+[^\W\d]+", position, text)

    def _named(self, name: str, week: str | None) -> int:
        on_dates = [
            day for day, weekday in self._falls_on().items() if WEEKDAYS[weekday - 1].startswith(name)
        ]
        if on_dates and len(name) > 1 and week is None and (self._rotation or len(on_dates) == 1):
            return on_dates[-1]
        days = [(n, day) for n, day in enumerate(self.days, 1) if week is None or day.week == int(week)]
        own = [n for n, day in days if len(name) > 1 and fold(day.name).startswith(name)]
        usual = [n for n, day in days if len(name) > 1 and WEEKDAYS[day.weekday - 1].startswith(name)]
        found = own or ([] if self._rotation else usual)
        if len(found) > 1:
            found = [day for day in found if day in self._in_play()] or found
        if len(found) > 1:
            raise InputError(f'"{name}" fits several days: write {" or ".join(map(self.say, found))}')
        if not found:
            known = ", ".join(self.say(n) for n in range(1, len(self.days) + 1))
            typed = f"w{week}{name}" if week else name
            raise InputError(f'"{typed}" is not a school day: those are {known}')
        return found[0]
