"""Which day of a base's cycle a date has, by the calendar. Dates are counted as ordinals, Monday being 1."""

import datetime as dt
from collections.abc import Iterable
from functools import cached_property

from rooster_client.school_calendar import Calendar, CycleKind, Restart
from rooster_daemon.record.dates import shifted
from rooster_school.grid import Grid

# Until a calendar or a file gives a start, this Monday is in week 1 of the cycle.
DEFAULT_START = dt.date(2024, 1, 1)
WORKING_WEEK = frozenset(range(1, 6))


class Cycle:
    def __init__(self, calendar: Calendar, grid: Grid) -> None:
        self._calendar, self._grid = calendar, grid
        self.kind = _kind(calendar, grid)
        self.weekdays = frozenset(day.weekday for day in grid.days)
        self._first_weekday = 1
        if self.kind == "rotation":
            self.weekdays = frozenset(calendar.weekdays) or (self.weekdays if grid.rotation else WORKING_WEEK)
        elif grid.days and grid.days[0].weekday > max(5, min(self.weekdays)):  # Sunday to Thursday
            self._first_weekday = grid.days[0].weekday
        self._day_at = {(day.week, day.weekday): number for number, day in enumerate(grid.days, 1)}
        self._weeks = grid.weeks

    @property
    def lacks_start(self) -> bool:
        """It repeats less often than weekly, and nothing says where it begins."""
        is_given = self._calendar.cycle_start or self._calendar.restarts or self._grid.start
        needs_one = self.kind == "rotation" or (self._weeks > 1 and self.kind != "week_numbers")
        return needs_one and not is_given

    def day(self, date: dt.date) -> int | None:
        """As if the date itself were neither a holiday nor a special day."""
        if date.isoweekday() not in self.weekdays:
            return None
        if self.kind != "rotation":
            return self._day_at.get((self._week_of_cycle(date), date.isoweekday()))
        start = self._start_for(date)
        passed = self._school_days_before(date.toordinal()) - self._school_days_before(start.date.toordinal())
        return (start.at - 1 + passed) % len(self._grid.days) + 1

    def week_start(self, date: dt.date) -> dt.date:
        return shifted(date, -self.place_in_week(date.isoweekday()))

    def place_in_week(self, weekday: int) -> int:
        """From 0."""
        return (weekday - self._first_weekday) % 7

    def _week_of_cycle(self, date: dt.date) -> int:
        if self._weeks == 1:
            return 1
        if self._grid.start:
            in_the_file = self._week(date.toordinal()) - self._week(self._grid.start.toordinal())
            if 0 <= in_the_file < self._weeks:
                return in_the_file + 1
        start = self._start_for(date)
        return (start.at - 1 + self._week_count(date) - self._week_count(start.date)) % self._weeks + 1

    def _start_for(self, date: dt.date) -> Restart:
        """The latest that is not after the date. Earlier dates are counted back from the first start."""
        starts = [start for start in (self._grid.start, self._calendar.cycle_start) if start]
        whole = [start if self.kind == "rotation" else self.week_start(start) for start in starts]
        passed = [r for r in (*self._calendar.restarts, *(Restart(date=d) for d in whole)) if r.date <= date]
        return max(passed, key=lambda r: r.date, default=Restart(date=next(iter(starts), DEFAULT_START)))

    def _week(self, ordinal: int) -> int:
        return (ordinal - self._first_weekday) // 7

    def _week_count(self, date: dt.date) -> int:
        if self.kind == "week_numbers":
            return shifted(self.week_start(date), 3).isocalendar().week
        week = self._week(date.toordinal())
        if self.kind == "weeks":
            return week
        return week - sum(len(range(weeks.start, min(weeks.stop, week))) for weeks in self._closed_weeks)

    def _school_days_before(self, ordinal: int) -> int:
        closed = (range(days.start, min(days.stop, ordinal)) for days in self._closed if days.start < ordinal)
        lost = sum(self._weekdays_before(days.stop) - self._weekdays_before(days.start) for days in closed)
        return self._weekdays_before(ordinal) - lost

    def _weekdays_before(self, ordinal: int) -> int:
        weeks, days = divmod(ordinal - 1, 7)
        return weeks * len(self.weekdays) + sum(weekday <= days for weekday in self.weekdays)

    @cached_property
    def _closed(self) -> list[range]:
        """The holidays, each with the weekends next to it."""

        def has_school(ordinal: int) -> bool:
            return (ordinal - 1) % 7 + 1 in self.weekdays

        widened = []
        for holiday in self._calendar.holidays:
            first, last = holiday.first.toordinal(), holiday.last.toordinal()
            while not has_school(first - 1):
                first -= 1
            while not has_school(last + 1):
                last += 1
            widened.append(range(first, last + 1))
        return _merged(widened)

    @cached_property
    def _closed_weeks(self) -> list[range]:
        return [range(self._week(days.start + 6), self._week(days.stop)) for days in self._closed]


def _kind(calendar: Calendar, grid: Grid) -> CycleKind:
    """A file with dates for its weekdays never rotates."""
    if calendar.cycle is None or (calendar.cycle == "rotation" and grid.start):
        return "rotation" if grid.rotation else "weeks"
    return calendar.cycle


def _merged(ranges: Iterable[range]) -> list[range]:
    merged: list[range] = []
    for each in sorted(ranges, key=lambda days: days.start):
        if merged and each.start <= merged[-1].stop:
            merged[-1] = range(merged[-1].start, max(merged[-1].stop, each.stop))
        else:
            merged.append(each)
    return merged
