"""A state read by date: which base and day a date has, what is published for it, and what has begun."""

import datetime as dt
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from msgspec import structs

from rooster_daemon.config import find_zone
from rooster_daemon.record.base import Base
from rooster_daemon.record.state import Delta, Sheet, State
from rooster_daemon.record.store import Store
from rooster_daemon.refusal import RefusalError
from rooster_school.errors import InputError
from rooster_school.grid import Day, Period
from rooster_school.model import Lesson

# Until a calendar gives `cycle_start`, this Monday is in week 1 of the cycle.
ANCHOR = dt.date(2024, 1, 1)
DATES_KEPT = 64  # whose week a record remembers


@dataclass(frozen=True)
class Week:
    """The school dates of one calendar week that share a base. With no dates, the base week itself."""

    base: Base
    dates: dict[int, dt.date] = field(default_factory=dict)  # by day of the cycle
    sheets: dict[int, Sheet] = field(default_factory=dict)

    @cached_property
    def published(self) -> dict[str, Lesson]:
        return {lesson.id: lesson for sheet in self.sheets.values() for lesson in sheet.lessons}

    def lesson(self, id: str) -> Lesson:
        return self.published.get(id) or self.base.school.lesson[id]

    def day(self, date: dt.date) -> int:
        return next(day for day, other in self.dates.items() if other == date)

    def sheets_after(self, changes: Iterable[Lesson], wanted: bool) -> dict[dt.date, Sheet | None]:
        """The sheets that these changes alter, as they become."""
        base, tables = self.base, dict[int, dict[str, Lesson]]()
        for lesson in changes:
            planned = base.school.lesson[lesson.id]
            homes = {base.day_of(planned), base.day_of(lesson)}
            for day in self.dates:
                if day in homes or day == base.day_of(self.lesson(lesson.id)):
                    if day not in tables:
                        tables[day] = (
                            {x.id: x for x in self.sheets[day].lessons} if day in self.sheets else {}
                        )
                    if day in homes and lesson != planned:
                        tables[day][lesson.id] = lesson
                    else:
                        tables[day].pop(lesson.id, None)
        return {self.dates[day]: self._sheet(day, table, wanted) for day, table in tables.items()}

    def _sheet(self, day: int, lessons: dict[str, Lesson], wanted: bool) -> Sheet | None:
        if not lessons:
            return None
        covered: dict[str, int] = {}
        for lesson in lessons.values():
            if lesson.substitute and not lesson.cancelled and self.base.day_of(lesson) == day:
                covered[lesson.substitute] = covered.get(lesson.substitute, 0) + lesson.duration
        wanted = wanted or (day in self.sheets and self.sheets[day].wanted)
        return Sheet(
            base=self.base.id, day=day, lessons=tuple(lessons.values()), covered=covered, wanted=wanted
        )


@dataclass(frozen=True)
class DatedRecord:
    state: State
    store: Store  # for its bases
    configured_zone: str | None

    def after(self, delta: Delta) -> "DatedRecord":
        return replace(self, state=self.state.after(delta))

    @cached_property
    def newest(self) -> Base:
        if not self.state.eras:
            raise RefusalError("no_school", "No school is loaded: send `load`, or start with --school.")
        return self.store.base(self.state.eras[-1].base)

    @cached_property
    def zone(self) -> dt.tzinfo | None:
        name = self.state.calendar.time_zone or self.configured_zone
        name = name or (self.newest.school.time_zone if self.state.eras else None)
        try:
            return find_zone(name) if name else None
        except InputError:
            return None

    def now(self) -> dt.datetime:
        return dt.datetime.now(self.zone)

    def base_on(self, date: dt.date) -> Base | None:
        if sheet := self.state.sheets.get(date):
            return self.store.base(sheet.base)
        return next(
            (self.store.base(era.base) for era in reversed(self.state.eras) if era.first <= date), None
        )

    def locate(self, date: dt.date) -> tuple[Base, int] | None:
        """A date's base and its day of the cycle, or None if there is no school."""
        base, calendar = self.base_on(date), self.state.calendar
        if base is None:
            return None
        if sheet := self.state.sheets.get(date):
            return base, sheet.day
        if any(holiday.first <= date <= holiday.last for holiday in calendar.holidays):
            return None
        weeks = (_monday(date) - _monday(calendar.cycle_start or ANCHOR)) // 7
        day = base.day_at.get((weeks % base.school.grid.weeks + 1, date.isoweekday()))
        return None if day is None else (base, day)

    @cached_property
    def _week_of(self) -> dict[dt.date, Week | None]:
        return {}

    def week(self, date: dt.date) -> Week | None:
        if date not in self._week_of:
            if len(self._week_of) == DATES_KEPT:
                self._week_of.clear()
            self._week_of[date] = self._week(date)
        return self._week_of[date]

    def _week(self, date: dt.date) -> Week | None:
        here = self.locate(date)
        if here is None:
            return None
        base, days, dates = here[0], here[0].school.grid.days, {}
        for other in span(shifted(date, -date.weekday()), shifted(date, 6 - date.weekday())):
            there = self.locate(other)
            if there and there[0] is base and days[there[1] - 1].week == days[here[1] - 1].week:
                dates[there[1]] = other
        sheets = self.state.sheets
        return Week(base, dates, {day: sheets[other] for day, other in dates.items() if other in sheets})

    def weeks(self, dates: Iterable[dt.date]) -> list[tuple[Week, tuple[int, ...]]]:
        """The school dates among these, as weeks and days of the cycle."""
        ordered = sorted(dates)
        left, weeks = set(ordered), []
        for date in ordered:
            if date in left and (week := self.week(date)):
                weeks.append((week, tuple(day for day, other in week.dates.items() if other in left)))
                left.difference_update(week.dates.values())
        return weeks

    def days(self, base: Base) -> tuple[Day, ...]:
        """The days of the cycle, with the calendar's bell times in place of the file's."""
        bells = self.state.calendar.bells
        if not bells:
            return base.school.grid.days

        def rung(periods: tuple[Period, ...]) -> tuple[Period, ...]:
            return (
                *(Period(p.label, *bell) for p, bell in zip(periods, bells, strict=False)),
                *periods[len(bells) :],
            )

        return tuple(structs.replace(day, periods=rung(day.periods)) for day in base.school.grid.days)

    def begun(self, week: Week) -> int:
        """The slots of this week below this have begun. Without a time zone nothing is known to have."""
        if self.zone is None:
            return 0
        now, slots, begun = self.now(), week.base.school.grid.day_slots, 0
        for day, date in week.dates.items():
            if date < now.date():
                begun = max(begun, slots[day].stop)
            elif date == now.date():
                time, periods = now.strftime("%H:%M"), self.days(week.base)[day - 1].periods
                rung = [
                    n for n, period in enumerate(periods, 1) if period.start and period.start.zfill(5) <= time
                ]
                begun = max(begun, slots[day].start + max(rung, default=0))
        return begun

    def has_begun(self, date: dt.date) -> bool:
        week = self.week(date)
        return week is not None and self.begun(week) > week.base.school.grid.day_slots[week.day(date)].start

    def first_open(self) -> dt.date:
        """The first date that a new base may alter."""
        today = self.now().date()
        return shifted(today, 1) if self.has_begun(today) else today


def span(first: dt.date, last: dt.date) -> Iterator[dt.date]:
    return map(dt.date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


def shifted(date: dt.date, days: int) -> dt.date:
    return dt.date.fromordinal(max(1, min(date.toordinal() + days, dt.date.max.toordinal())))


def _monday(date: dt.date) -> int:
    return date.toordinal() - date.weekday()
