"""A state read by date: which base and day a date has, what is published for it, and what has begun."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from msgspec import structs

from rooster_client.messages import Absence
from rooster_client.school_calendar import Bells, Holiday, SpecialDay
from rooster_daemon.config import find_zone
from rooster_daemon.record.base import Base
from rooster_daemon.record.cycle import Cycle
from rooster_daemon.record.dates import shifted, span
from rooster_daemon.record.eras import Era, Eras, Stretch, era_on, stretches
from rooster_daemon.record.matching import periods_in, periods_of
from rooster_daemon.record.state import BELLS, Delta, State
from rooster_daemon.record.store import Store
from rooster_daemon.record.week import Week
from rooster_daemon.refusal import RefusalError
from rooster_school.errors import InputError
from rooster_school.grid import Day, Period
from rooster_school.language import tr

DATES_KEPT = 64  # whose week is remembered


@dataclass(frozen=True)
class DatedRecord:
    state: State
    store: Store  # for its bases
    configured_zone: str | None
    proposed: Base | None = None  # the store finds a base that is not committed only while it is held

    def after(self, delta: Delta) -> "DatedRecord":
        return replace(self, state=self.state.after(delta))

    # Bases.

    @cached_property
    def eras(self) -> Eras:
        """Those of schema 1 do not say which are versions of one timetable, but their bases do."""
        named: list[Era] = []
        for era in self.state.eras:
            if not era.load:
                is_a_version = named and self.store.is_version_of(era.base, named[-1].base)
                era = structs.replace(era, load=named[-1].load if is_a_version else f"b{era.base[:6]}")
            named.append(era)
        return tuple(named)

    @cached_property
    def stretches(self) -> list[Stretch]:
        return stretches(self.eras)

    def stretch_for(self, date: dt.date) -> Stretch:
        """The one that has the date, or else the next, or else the last."""
        if not self.eras:
            raise RefusalError("no_school", tr("No school is loaded: send `load`, or start with --school."))
        return next((stretch for stretch in self.stretches if date <= stretch.last), self.stretches[-1])

    def base_on(self, date: dt.date) -> Base | None:
        found = self.state.sheets.get(date) or era_on(self.state.eras, date)
        return None if found is None else self.store.base(found.base)

    def base_for(self, date: dt.date | None) -> Base:
        """The base whose names and periods are meant on that date. With no date, `current`."""
        if date is None:
            return self.current
        return self.base_on(date) or self.store.base(self.stretch_for(date).era.base)

    def load_on(self, date: dt.date | None) -> str:
        """The timetable in force then; by default on the first date that has not begun."""
        return self.stretch_for(date or self.first_open()).era.load

    def latest(self, load: str) -> Base:
        """That timetable with all the changes to its week."""
        return self.store.base(next(era.base for era in reversed(self.eras) if era.load == load))

    @property
    def current(self) -> Base:
        return self.latest(self.load_on(None))

    @property
    def newest(self) -> Base:
        """The one that goes on after all others have ended."""
        return self.store.base(self.stretch_for(dt.date.max).era.base)

    def origin(self, id: str, date: dt.date | None) -> Base:
        """The base in whose grid the absence or rule with this id, which starts on that date, was given."""
        base, source = self.base_for(date), self.state.origins.get(id)
        if source is None or source == base.source:
            return base
        if source not in self._origins:
            self._origins[source] = self.store.as_loaded(source)
        return self._origins[source]

    def absent_periods(self, absence: Absence, base: Base, day: int | None = None) -> tuple[int, ...] | None:
        """As positions in that base: none at all if it lacks them. None is all day."""
        if absence.periods is None:
            return None
        return periods_in(self.origin(absence.id, absence.first), base, absence.periods, day)

    # Dates.

    def holiday(self, date: dt.date) -> Holiday | None:
        return next((h for h in self.state.calendar.holidays if h.first <= date <= h.last), None)

    @cached_property
    def special(self) -> dict[dt.date, SpecialDay]:
        return {day.date: day for day in self.state.calendar.days}

    def name_of(self, date: dt.date) -> str:
        """Of its holiday or special day."""
        named = self.special.get(date) if self.locate(date) else self.holiday(date)
        return named.name if named else ""

    def cycle(self, base: Base) -> Cycle:
        if base.source not in self._cycles:
            self._cycles[base.source] = Cycle(self.state.calendar, base.school.grid)
        return self._cycles[base.source]

    def locate(self, date: dt.date) -> tuple[Base, int] | None:
        """A date's base and its day of the cycle, or None if there is no school."""
        base, sheet = self.base_on(date), self.state.sheets.get(date)
        if base is not None and sheet is not None and not sheet.closed:
            return base, sheet.day
        if base is None or self.holiday(date):
            return None
        day = self._followed(date, base) or self.cycle(base).day(date)
        return None if day is None else (base, day)

    def week(self, date: dt.date) -> Week | None:
        if date not in self._week_of:
            if len(self._week_of) > DATES_KEPT:
                self._week_of.clear()
            self._week_of[date] = None
            if base := self.base_on(date):
                for week in self._weeks_around(date, base):
                    self._week_of.update(dict.fromkeys(week.dates.values(), week))
        return self._week_of[date]

    def weeks(self, dates: Iterable[dt.date]) -> list[tuple[Week, tuple[int, ...]]]:
        """The school dates among these, as weeks and days of the cycle."""
        ordered = sorted(dates)
        left, weeks = set(ordered), []
        for date in ordered:
            if date in left and (week := self.week(date)):
                weeks.append((week, tuple(day for day, other in week.dates.items() if other in left)))
                left.difference_update(week.dates.values())
        return weeks

    def hours(self, date: dt.date) -> range:
        """The positions of the periods that are held on a date: fewer than its day has if it is shortened."""
        here, special = self.locate(date), self.special.get(date)
        if here is None:
            return range(0)
        base, day = here
        whole = range(1, len(periods_of(base.school.grid, day)) + 1)
        if special is None or not (special.first_period or special.last_period):
            return whole
        origin = self.origin(date.isoformat(), date)
        last = special.last_period or len(periods_of(origin.school.grid, None))
        held = periods_in(origin, base, tuple(range(special.first_period or 1, last + 1)), day)
        if not held:
            return range(0)
        return range(
            held[0] if special.first_period else 1, held[-1] + 1 if special.last_period else whole.stop
        )

    # The clock.

    @cached_property
    def zone(self) -> dt.tzinfo | None:
        name = self.state.calendar.time_zone or self.configured_zone
        if name is None and self.eras:
            in_force = self.store.base(self.stretch_for(dt.date.today()).era.base)
            name = in_force.school.time_zone or self.store.base(self.eras[-1].base).school.time_zone
        try:
            return find_zone(name) if name else None
        except InputError:
            return None

    def now(self) -> dt.datetime:
        return dt.datetime.now(self.zone)

    def days(self, base: Base, date: dt.date | None = None) -> tuple[Day, ...]:
        """The days of the cycle with the calendar's bells, and the day of that date with the date's own."""
        days = list(base.school.grid.days)
        for number in base.school.grid.day_slots if self.state.calendar.bells else ():
            days[number - 1] = self._rung(days[number - 1], self.state.calendar.bells, base, BELLS, None)
        if date in self.special and (here := self.locate(date)) and here[0] is base:
            special, index = self.special[date], here[1] - 1
            days[index] = self._rung(days[index], special.bells, base, special.date.isoformat(), date)
        return tuple(days)

    def periods(self, date: dt.date) -> tuple[Period, ...]:
        """With the bells of that date."""
        here = self.locate(date)
        return () if here is None else self.days(here[0], date)[here[1] - 1].periods

    def begun(self, week: Week, in_minutes: int = 0) -> int:
        """The slots of this week below this have begun by then. Without a time zone none is known to have."""
        if self.zone is None:
            return 0
        now, slots, begun = self.now() + dt.timedelta(minutes=in_minutes), week.base.school.grid.day_slots, 0
        for day, date in week.dates.items():
            if date < now.date():
                begun = max(begun, slots[day].stop)
            elif date == now.date():
                time, periods = now.strftime("%H:%M"), self.periods(date)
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

    def _followed(self, date: dt.date, base: Base) -> int | None:
        day = self.special[date].day if date in self.special else None
        return day if day in base.school.grid.day_slots else None

    def _weeks_around(self, date: dt.date, base: Base) -> list[Week]:
        """Those of that base in the date's calendar week."""
        cycle, days = self.cycle(base), base.school.grid.days
        start, rotates = cycle.week_start(date), cycle.kind == "rotation"

        def goes_on(run: dict[int, dt.date], day: int) -> bool:
            return max(run) < day and (rotates or days[max(run) - 1].week == days[day - 1].week)

        runs: list[dict[int, dt.date]] = []
        alone: list[dict[int, dt.date]] = []
        for other in span(start, shifted(start, 6)):
            there = self.locate(other)
            if there is None or there[0] is not base:
                continue
            if self._followed(other, base) not in (None, cycle.day(other)):
                alone.append({there[1]: other})
            elif runs and goes_on(runs[-1], there[1]):
                runs[-1][there[1]] = other
            else:
                runs.append({there[1]: other})
        weeks, sheets = [], self.state.sheets
        for dates in (*runs, *alone):
            if rotates:
                others = {cycle.day(d) or 0: d for d in span(start, shifted(start, 6)) if self.locate(d)}
            else:
                same_week = (n for n, day in enumerate(days, 1) if day.week == days[min(dates) - 1].week)
                others = {n: shifted(start, cycle.place_in_week(days[n - 1].weekday)) for n in same_week}
            weeks.append(
                Week(base, dates, {day: sheets[d] for day, d in dates.items() if d in sheets}, others)
            )
        return weeks

    def _rung(self, day: Day, bells: Bells, base: Base, id: str, date: dt.date | None) -> Day:
        """Bells that were given for another grid stay with their periods, unless they fit this one."""
        by_position = dict(enumerate(bells, 1))
        if id in self.state.origins and len(bells) != len(periods_of(base.school.grid, None)):
            origin = self.origin(id, date or dt.date.max)
            by_position = {
                new: bell for n, bell in by_position.items() for new in periods_in(origin, base, (n,))
            }
        periods = (
            Period(period.label, *by_position[n]) if n in by_position else period
            for n, period in enumerate(day.periods, 1)
        )
        return structs.replace(day, periods=tuple(periods))

    @cached_property
    def _week_of(self) -> dict[dt.date, Week | None]:
        return {}

    @cached_property
    def _cycles(self) -> dict[str, Cycle]:
        return {}

    @cached_property
    def _origins(self) -> dict[str, Base]:
        return {}
