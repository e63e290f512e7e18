"""What a loaded, changed or withdrawn base, or a new calendar, would write."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

from msgspec import Struct, structs

from rooster_client.messages import Affected, Calendar
from rooster_daemon.ops import standing
from rooster_daemon.ops.context import OpContext
from rooster_daemon.ops.proposals import Intent, new_id, new_name
from rooster_daemon.ops.rebasing.carrying import carry_over
from rooster_daemon.ops.steps import Steps
from rooster_daemon.ops.views import say_date, say_dates
from rooster_daemon.record import eras
from rooster_daemon.record.base import Base
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.dates import shifted, span
from rooster_daemon.record.eras import Era, Stretch
from rooster_daemon.record.state import BELLS, Delta
from rooster_daemon.refusal import RefusalError
from rooster_school.language import tr
from rooster_school.model import Lesson


class Settled(Struct, frozen=True):
    delta: Delta
    misfits: tuple[str, ...] = ()
    affected: tuple[Affected, ...] = ()
    base: Base | None = None  # the one that it is about. The store finds a new one only while this is held.
    applies_from: dt.date | None = None
    applies_to: dt.date | None = None
    warnings: tuple[str, ...] = ()

    def consequences(self) -> dict[str, Any]:
        """As the fields of a reply."""
        return {name: getattr(self, name) for name in ("applies_from", "applies_to", "misfits", "affected")}


def loaded(context: OpContext, base: Base, intent: Intent) -> Steps[Settled]:
    record = context.record
    earliest = record.first_open() if record.eras else dt.date.min
    first, last = intent.first or earliest, intent.last
    if first < earliest or (last and not intent.first and last < earliest):
        text = tr("A new base never rewrites the past: it can apply from {date} on.", date=say_date(earliest))
        raise RefusalError("begun", text)
    context.store.lend(base)
    era = Era(first, base.id, last, new_name("b", record.state.revision))
    delta = Delta(eras=eras.with_loaded(record.eras, era))
    own = _stretches_of(record.after(delta), era.load, first)
    if not own:
        text = tr("A temporary timetable has all its dates, so it would never apply: withdraw that first.")
        raise RefusalError("refused", text)
    settled = yield from _with_eras(context, delta, own, own[0].first if last is None else None)
    return structs.replace(settled, base=base, warnings=tuple(_neighbours(record, delta, era, own)))


def revised(context: OpContext, lessons: tuple[Lesson, ...], intent: Intent) -> Steps[Settled]:
    """A change to the week of one timetable, and the rules that come with it."""
    record, load = context.record, intent.load
    base, earliest = record.latest(load), record.first_open()
    own = _stretches_of(record, load, earliest)
    if not own:
        raise over(record, load)
    delta = standing.added(record, intent, base, own)
    if not lessons:
        carried = yield from carry_over(record, delta, earliest, context.policy())
        return Settled(carried.delta, carried.misfits, carried.affected, base, *_ends(own))
    # Also beneath a temporary base, which may yet be withdrawn.
    first = max(earliest, next(stretch.era.first for stretch in own if stretch.era.base == base.id))
    warnings = []
    if (start := _whole_week(record, base, lessons, first)) != first:
        first = start
        warnings.append(tr("It waits for next week, since a lesson would be lost or doubled in this one."))
    base = base.revised(new_id(), lessons)
    context.store.lend(base)
    delta = structs.replace(delta, eras=eras.with_revised(record.eras, load, base.id, first))
    own = _stretches_of(record.after(delta), load, first)
    if not own:
        text = tr("That moves a lesson from or to a day that has passed, and the timetable ends this week.")
        raise RefusalError("begun", text)
    settled = yield from _with_eras(context, delta, own)
    return structs.replace(settled, base=base, warnings=tuple(warnings))


def withdrawn(context: OpContext, load: str) -> Steps[Settled]:
    record = context.record
    own = _stretches_of(record, load, record.first_open())
    if not own:
        raise over(record, load)
    delta = Delta(eras=eras.with_withdrawn(record.eras, load, record.first_open()))
    successor = eras.era_on(delta.eras or (), own[0].first)
    if successor is None or successor.load == load:
        text = tr(
            "No timetable comes before {school}: load another in its place.", school=_name(record, load)
        )
        raise RefusalError("refused", text)
    settled = yield from _with_eras(context, delta, own)
    base = record.store.base(successor.base)
    text = tr("{school} applies in its place.", school=base.school.name)
    return structs.replace(settled, base=base, warnings=(text,))


def with_calendar(context: OpContext, calendar: Calendar) -> Steps[Settled]:
    """Today can be closed or shortened after its first bell, but what has begun is never another day's."""
    record, old = context.record, context.record.state.calendar
    origins: dict[str, str | None] = {
        date.isoformat(): None
        for date, day in record.special.items()
        if day not in calendar.days and date.isoformat() in record.state.origins
    }
    if calendar.bells != old.bells and record.eras:
        origins[BELLS] = record.current.source if calendar.bells else None
    delta, today, warnings = Delta(calendar=calendar, origins=origins), record.now().date(), []
    becomes = record.after(structs.replace(delta, sheets={today: None})).locate(today)
    first = today
    if (
        today in record.state.sheets
        and record.has_begun(today)
        and becomes not in (None, record.locate(today))
    ):
        first = record.first_open()
        warnings.append(tr("Today has begun and has published changes, so it keeps its timetable."))
    carried = yield from carry_over(record, delta, first, context.policy())
    then = record.after(carried.delta)
    if passed := [d for d in record.state.sheets if d < today and then.holiday(d) and not record.holiday(d)]:
        dates = say_dates(min(passed), max(passed))
        warnings.append(tr("What was published for {dates} has passed, and stays on record.", dates=dates))
    return Settled(carried.delta, carried.misfits, carried.affected, warnings=tuple(warnings))


def over(record: DatedRecord, load: str) -> RefusalError:
    return RefusalError("begun", tr("{school} applies on no date to come.", school=_name(record, load)))


def _with_eras(
    context: OpContext, delta: Delta, own: list[Stretch], corrects: dt.date | None = None
) -> Steps[Settled]:
    record = context.record
    first = record.first_open() if record.eras else dt.date.min
    delta = structs.replace(delta, origins=_origins(record, record.after(delta), first) | delta.origins)
    carried = yield from carry_over(record, delta, first, context.policy(), corrects)
    others = tuple(_absences_and_rules(record, record.after(carried.delta), own))
    misfits = (*carried.misfits, *(row.text for row in others))
    return Settled(carried.delta, misfits, (*carried.affected, *others), None, *_ends(own))


def _origins(old: DatedRecord, new: DatedRecord, first: dt.date) -> dict[str, str | None]:
    """What names periods keeps the grid in which it was given, where its first date gets another."""
    state = old.state
    if not old.eras:
        return {}
    new = new.after(Delta(sheets={date: None for date in state.sheets if date >= first}))
    dated = [(absence.id, absence.first) for absence in state.absences_between(first, dt.date.max)]
    dated += [(rule.id, rule.dates[0]) for rule in state.standing.values() if rule.dates]
    dated += [(date.isoformat(), date) for date in old.special]
    sources: dict[str, str | None] = {
        id: old.base_for(date).source
        for id, date in dated
        if date >= first and old.base_for(date).source != new.base_for(date).source
    }
    undated = [rule.id for rule in state.standing.values() if not rule.dates]
    undated += [BELLS] if state.calendar.bells else []
    sources |= dict.fromkeys(undated, old.current.source)
    return {id: source for id, source in sources.items() if id not in state.origins}


def _absences_and_rules(old: DatedRecord, new: DatedRecord, own: list[Stretch]) -> Iterator[Affected]:
    """Those that name something which the dates had, and no longer have."""
    first, last = own[0].first, own[-1].last

    def bases(start: dt.date) -> tuple[Base, Base]:
        date = next((max(start, s.first) for s in own if start <= s.last), first)
        return old.base_for(date), new.base_for(date)

    for absence in old.state.absences_between(first, last):
        was, base = bases(absence.first)
        said = {"id": absence.id, "who": absence.who}
        periods = (old.absent_periods(absence, was) or (), new.absent_periods(absence, base) or ())
        if absence.who in was.school.kind and absence.who not in base.school.kind:
            yield Affected(
                fate="released", text=tr("Absence {id} is of {who}, whom the new base does not have.", **said)
            )
        elif len(periods[1]) < len(periods[0]):
            text = tr("Absence {id} of {who} has a period that the new base does not have.", **said)
            yield Affected(fate="changed" if periods[1] else "released", text=text)
    for rule in old.state.standing.values():
        start, end = standing.dates_of(rule)
        was, base = bases(start)
        if (
            start <= last
            and first <= end
            and standing.in_base(old, rule, was)
            and not standing.in_base(new, rule, base)
        ):
            text = tr(
                "Standing rule {id} names something that the new base does not have: {rule}",
                id=rule.id,
                rule=rule.text,
            )
            yield Affected(fate="released", text=text)


def _neighbours(old: DatedRecord, delta: Delta, era: Era, own: list[Stretch]) -> Iterator[str]:
    """What a load means for the other timetables that were loaded for its dates or after them."""
    new = old.after(delta)
    earliest = old.first_open()
    for load in dict.fromkeys(stretch.era.load for stretch in old.stretches if stretch.last >= era.first):
        before, after = _stretches_of(old, load, earliest), _stretches_of(new, load, earliest)
        if not before:
            continue
        said = {"school": _name(old, load), "id": load, "date": say_date(before[0].first)}
        is_temporary = before[0].era.last is not None
        lies_beneath = not is_temporary and before[0].first < era.first
        if before[0].first > earliest and not after:
            yield tr("It replaces {school} ({id}), which was to apply from {date}.", **said)
        elif after != before and (is_temporary or before[0].first >= era.first > earliest):
            yield tr("It takes dates from {school} ({id}), which was to apply from {date}.", **said)
        elif after == before and not lies_beneath and before[0].first <= shifted(own[-1].last, 1):
            yield tr("{school} ({id}) still applies from {date}.", **said)


def _whole_week(record: DatedRecord, base: Base, lessons: tuple[Lesson, ...], first: dt.date) -> dt.date:
    """That date, or the start of next week if one of these lessons moves across it."""
    start = record.cycle(base).week_start(first)
    passed = (record.week(date) for date in span(start, shifted(first, -1)) if date < first)
    for week in passed:
        if week is not None and week.base is base:
            for lesson in lessons:
                dates = [week.date_of(day) for day in week.days_of(lesson)]
                if len({date is not None and date < first for date in dates}) > 1:
                    return shifted(start, 7)
    return first


def _stretches_of(record: DatedRecord, load: str, first: dt.date) -> list[Stretch]:
    own = (stretch for stretch in record.stretches if stretch.era.load == load and stretch.last >= first)
    return [stretch._replace(first=max(stretch.first, first)) for stretch in own]


def _ends(own: list[Stretch]) -> tuple[dt.date | None, dt.date | None]:
    first, last = own[0].first, own[-1].last
    return None if first == dt.date.min else first, None if last == dt.date.max else last


def _name(record: DatedRecord, load: str) -> str:
    return record.latest(load).school.name
