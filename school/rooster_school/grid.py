"""The days and periods of a school's cycle.

A *slot* is a period's position in the whole cycle, from 0. Days and periods count from 1, as in messages.
"""

import datetime as dt
from functools import cached_property

from msgspec import Struct

from rooster_school.language import tr
from rooster_school.language.dates import day_name


class Period(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    label: str
    start: str | None = None  # bell times, as HH:MM
    end: str | None = None


class Day(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    name: str
    periods: tuple[Period, ...]
    week: int  # of the cycle, from 1
    weekday: int  # Monday is 1


class Grid(Struct, frozen=True, dict=True, omit_defaults=True, forbid_unknown_fields=True):
    days: tuple[Day, ...]
    # The days follow each other over the school days, whatever the weekday. Their `week` and `weekday`
    # then only lay them out, and tell which weekdays have school.
    rotation: bool = False
    start: dt.date | None = None  # where the file has dates: one in week 1, or that of a rotation's day 1

    @cached_property
    def day_slots(self) -> dict[int, range]:
        """Each day's slots."""
        slots, first = {}, 0
        for number, day in enumerate(self.days, 1):
            slots[number] = range(first, first + len(day.periods))
            first += len(day.periods)
        return slots

    @cached_property
    def day_of(self) -> tuple[int, ...]:
        """Each slot's day."""
        return tuple(day for day, slots in self.day_slots.items() for _ in slots)

    @cached_property
    def period_of(self) -> tuple[int, ...]:
        """Each slot's period."""
        return tuple(n for day in self.days for n in range(1, len(day.periods) + 1))

    @property
    def size(self) -> int:
        return len(self.day_of)

    @property
    def weeks(self) -> int:
        return max((day.week for day in self.days), default=1)

    def slot(self, day: int, period: int) -> int:
        return self.day_slots[day][period - 1]

    def starts(self, day: int, duration: int) -> range:
        """The slots at which a lesson of this length fits inside the day."""
        slots = self.day_slots[day]
        return range(slots.start, slots.stop - duration + 1)

    def label(self, slot: int) -> str:
        """A slot in words: "Monday period 3"."""
        day = self.days[self.day_of[slot] - 1]
        period = day.periods[self.period_of[slot] - 1]
        return tr("{day} period {period}", day=day_name(day.name), period=period.label)
