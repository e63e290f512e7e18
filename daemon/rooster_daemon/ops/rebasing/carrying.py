"""Carrying the dates to come over to a new base or calendar: keep what fits, and list what does not."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from msgspec import Struct, structs

from rooster_client.messages import Absence, Affected, Entry, StandingRule
from rooster_daemon.ops import parts, standing
from rooster_daemon.ops.day import recorded
from rooster_daemon.ops.rebasing import changes, report
from rooster_daemon.ops.rebasing.changes import Change
from rooster_daemon.ops.steps import Steps, ask
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.dates import shifted, span
from rooster_daemon.record.matching import same_slot
from rooster_daemon.record.state import ASKED, SHORTENED, Delta, Sheet
from rooster_daemon.record.week import Week, cover_in
from rooster_daemon.workers import tasks
from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.problem import Standing
from rooster_school.adjustment.requests import Block
from rooster_school.model import Lesson

Sheets = dict[dt.date, Sheet | None]


class Carried(Struct, frozen=True):
    delta: Delta
    misfits: tuple[str, ...] = ()
    affected: tuple[Affected, ...] = ()


@dataclass(eq=False)
class _Refit:
    """The altered dates of one week, and what the published changes want of them."""

    part: parts.Part
    twins: dict[Change, Lesson] = field(default_factory=dict)  # as the new base has them
    wanted: dict[Change, Lesson] = field(default_factory=dict)
    settled: dict[Change, Lesson] = field(default_factory=dict)  # begun, or gone to a date of another week
    lessons: dict[str, Lesson] | None = None  # as they become
    lapsed: tuple[str, ...] = ()  # entries


def carry_over(
    old: DatedRecord, delta: Delta, first: dt.date, policy: Policy, corrects: dt.date | None = None
) -> Steps[Carried]:
    """Complete a delta of eras, rules or the calendar with the sheets that it needs from `first` on.

    `corrects` is the first date of a loaded base, which may be a correction of the one before it.
    """
    sheeted = {date for date in old.state.sheets if date >= first}
    unpinned = old.after(structs.replace(delta, sheets=dict.fromkeys(sheeted)))
    blocks = [rule for rule in delta.standing.values() if rule and isinstance(rule.request, Block)]
    altered = _altered(old, unpinned, first, blocks)
    overtaken = list(changes.overtaken(old, unpinned, corrects)) if corrects else []
    altered |= {date for change in overtaken for date in (change.home, change.date) if date >= first}
    around = (*changes.changes_around(old, altered), *changes.overtaken_before(old, altered), *overtaken)
    latest = {(change.date, change.lesson.id): change for change in around}
    published = _tied(list(latest.values()), altered, first)

    sheets: Sheets = {date: _once_closed(old, unpinned, date) for date in altered & sheeted}
    new = old.after(structs.replace(delta, sheets=dict(sheets)))
    refits = [_Refit(_part(new, week, days, policy, blocks)) for week, days in new.weeks(altered)]
    on = {date: refit for refit in refits for date in refit.part.dates}
    lost = {change for change in published if not _place(change, on, altered)}
    for refit in refits:
        _keep_what_was_held(old, refit)
    lost = yield from _fit(refits, lost)
    for change in (change for change in published if change in lost and change.home != change.date):
        _list_as_not_held(change, on, new, sheets)
    for refit in refits:
        sheets |= _sheets(old, new, refit, lost)

    delta = structs.replace(delta, sheets={d: s for d, s in sheets.items() if s != old.state.sheets.get(d)})
    ended = (*_ended_choices(old, altered, refits, sheets), *_ended_duties(old, new, altered))
    delta = structs.replace(delta, entries=dict.fromkeys(ended))
    then, shown = old.after(delta), [change for change in published if change.is_shown]
    fates = [
        report.fate(
            change, then, on[change.date].twins.get(change) if change.date in on else None, change in lost
        )
        for change in shown
    ]
    fresh = [row for refit in refits for row in report.newly_cancelled(then, refit.part, _were_off(refit))]
    misfits = report.misfits(old, then, altered, [c for c in shown if c in lost], fresh)
    return Carried(delta, misfits, tuple(sorted([*fates, *fresh], key=lambda row: row.date or dt.date.min)))


def _altered(old: DatedRecord, new: DatedRecord, first: dt.date, blocks: list[StandingRule]) -> set[dt.date]:
    """The dates that have or need a sheet, and whose timetable is not what it was."""
    absences: list[Absence | Entry] = [*old.state.absences_between(first, dt.date.max)]
    absences += recorded.entries_between(old.state, first, dt.date.max)
    dates = {date for date in (*old.state.sheets, *old.special, *new.special) if date >= first}
    dates |= {date for date in _ends_of_moves(old, first) if date >= first}
    dates = dates.union(*(span(max(absence.first, first), absence.last) for absence in absences))
    altered = {d for d in dates if (old.locate(d), old.hours(d)) != (new.locate(d), new.hours(d))}
    for week, days in new.weeks(dates & old.state.sheets.keys()) if blocks else ():
        altered.update(week.dates[day] for day in days if standing.on_days(new, week, (day,), blocks))
    return altered


def _ends_of_moves(record: DatedRecord, first: dt.date) -> Iterator[dt.date]:
    """The dates between which lessons moved. One of them may have no sheet, as when it is closed."""

    def has_move(sheet: Sheet) -> bool:
        base = record.store.base(sheet.base)
        ends = (end for lesson in sheet.lessons for end in (lesson, base.school.lesson[lesson.id]))
        return any(base.day_of(end) != sheet.day for end in ends)

    since = shifted(first, -6)
    dates = [date for date, sheet in record.state.sheets.items() if date >= since and has_move(sheet)]
    for week, _ in record.weeks(dates):
        for lesson in week.published.values():
            yield from filter(None, map(week.date_of, week.days_of(lesson)))


def _tied(around: list[Change], altered: set[dt.date], first: dt.date) -> list[Change]:
    """The changes that concern the altered dates. The other date of a move becomes one of those."""
    while True:
        touched = [change for change in around if change.home in altered or change.date in altered]
        dates = {date for change in touched for date in (change.home, change.date) if date >= first}
        if dates <= altered:
            return touched
        altered |= dates


def _once_closed(old: DatedRecord, new: DatedRecord, date: dt.date) -> Sheet | None:
    """What had begun when the school closed is kept, so that cover which was given still counts."""
    sheet, week = old.state.sheets[date], old.week(date)
    if new.locate(date) is not None:
        return None
    if week is None:
        return sheet
    begun = old.begun(week)
    held = tuple(x for x in sheet.lessons if week.base.day_of(x) == sheet.day and x.slots[0] < begun)
    if not held:
        return None
    return Sheet(base=sheet.base, day=sheet.day, lessons=held, covered=dict(cover_in(held)), closed=True)


def _part(
    record: DatedRecord, week: Week, days: tuple[int, ...], policy: Policy, blocks: list[StandingRule]
) -> parts.Part:
    """Only new blocks count: an older rule never binds against where a lesson stands."""
    part = parts.on_days(record, week, days, policy)
    elsewhere = tuple(lesson for lesson in part.problem.published if week.days_of(lesson).isdisjoint(days))
    rules: tuple[Standing, ...] = tuple(standing.on_days(record, week, days, blocks))
    return structs.replace(part, problem=structs.replace(part.problem, published=elsewhere, standing=rules))


def _place(change: Change, on: dict[dt.date, _Refit], altered: set[dt.date]) -> bool:
    """Say what the change wants of its dates. False if it cannot be had."""
    there, home = on.get(change.date), on.get(change.home)
    if there is not None:
        twin = changes.twin_of(change, there.part.week)
        if twin is None or twin in there.twins.values():
            return not change.is_a_choice
        there.twins[change] = twin
        if not change.is_a_choice and not change.has_begun:
            return True
        lesson = changes.arriving(change, twin, there.part.week)
        if lesson is None:
            return False
        if change.has_begun:
            there.settled[change] = structs.replace(lesson, dropped=change.lesson.dropped)
        else:
            there.wanted[change] = lesson
    elif change.date in altered and not change.has_begun:  # it has no school any more
        return False
    if home is not None and home is not there:
        week = home.part.week
        twin = changes.twin_of(change, week)
        if twin is not None and week.base.day_of(twin) in week.dates:
            home.twins[change], home.settled[change] = twin, changes.leaving(change, twin, week)
    return True


def _keep_what_was_held(old: DatedRecord, refit: _Refit) -> None:
    """A day that was closed and opens again has its first lessons as they were."""
    week, problem = refit.part.week, refit.part.problem
    for date in refit.part.dates:
        sheet = old.state.sheets.get(date)
        if sheet and sheet.closed and (sheet.base, sheet.day) == (week.base.id, week.day(date)):
            problem = structs.replace(problem, published=(*problem.published, *sheet.lessons))
    refit.part = structs.replace(refit.part, problem=problem)


def _fit(refits: Sequence[_Refit], lost: set[Change]) -> Steps[set[Change]]:
    """A lesson that cannot arrive in one week stays at home in another, where it may displace more."""
    while todo := [refit for refit in refits if refit.lessons is None]:
        base = todo[0].part.week.base
        todo = [refit for refit in todo if refit.part.week.base is base]
        task = tasks.Refit(base.school, tuple(_fitting(refit, lost) for refit in todo))
        failed = set()
        for refit, result in zip(todo, (yield from ask(task, None, list[tasks.Refitted])), strict=True):
            refit.lessons = {lesson.id: lesson for lesson in result.lessons}
            refit.lapsed = result.lapsed
            failed |= {change for change, lesson in refit.wanted.items() if lesson.id in result.lost}
        lost = lost | failed
        for refit in refits:
            if not failed.isdisjoint(refit.settled):
                refit.lessons = None
    return lost


def _fitting(refit: _Refit, lost: set[Change]) -> tasks.Fitting:
    problem = refit.part.problem
    settled = (lesson for change, lesson in refit.settled.items() if change not in lost)
    wanted = tuple(lesson for change, lesson in refit.wanted.items() if change not in lost)
    return tasks.Fitting(
        structs.replace(problem, published=(*problem.published, *settled)), wanted, refit.part.arrangements
    )


def _list_as_not_held(change: Change, on: dict[dt.date, _Refit], new: DatedRecord, sheets: Sheets) -> None:
    """A lesson that cannot stay where it went goes home. If it is too late for that, it must not vanish."""
    home, there = on.get(change.home), on.get(change.date)
    if home is not None:
        week = home.part.week
        twin = changes.twin_of(change, week)
        if twin is None or twin.slots[0] >= home.part.problem.begun or home.lessons is None:
            return
        home.lessons[twin.id] = changes.not_held(twin)
    elif there is not None and there.lessons is not None and change in there.twins:
        twin, week = there.twins[change], there.part.week
        if week.base.day_of(twin) not in (there.part.problem.days or ()):
            there.lessons[twin.id] = changes.not_held(changes.leaving(change, twin, week))
    elif (past := new.week(change.home)) and (twin := changes.twin_of(change, past)):
        day = past.day(change.home)
        sheet = sheets.get(change.home) or past.sheets.get(day)
        lessons = (*(sheet.lessons if sheet else ()), changes.not_held(twin))
        sheets[change.home] = past.sheet(day, lessons, past.chosen | {twin.id: ()}, past.causes)


def _sheets(old: DatedRecord, new: DatedRecord, refit: _Refit, lost: set[Change]) -> Sheets:
    week, lessons, sheets = refit.part.week, dict(refit.lessons or {}), Sheets()
    chosen, causes = {}, {}
    for change, twin in refit.twins.items():
        if change not in lost:
            chosen[twin.id] = change.week.chosen.get(change.lesson.id, ())
        kept = tuple(c for c in parts.causes_of(old, change.week, change.lesson) if c != SHORTENED)
        causes[twin.id] = (ASKED,) if change.overtaken else change.causes if change.has_begun else kept
    were_off = _were_off(refit)
    for date in refit.part.dates:
        day, hours = week.day(date), new.hours(date)
        for lesson in week.lessons_on(day, lessons):
            is_settled = lesson.dropped or lesson.slots[0] < refit.part.problem.begun
            if not is_settled and (shorter := changes.within(week, lesson, hours)) != lesson:
                lessons[lesson.id], chosen[lesson.id] = shorter, ()
                causes[lesson.id] = (*causes.get(lesson.id, ()), SHORTENED)
        sheet = week.sheet(day, lessons.values(), chosen, causes)
        if sheet is not None:
            was = old.state.sheets.get(date)
            struck = any(x.cancelled and not x.dropped and x.id not in were_off for x in sheet.lessons)
            sheet = structs.replace(sheet, unrepaired=struck or (was is not None and was.unrepaired))
        sheets[date] = sheet
    return sheets


def _ended_choices(
    old: DatedRecord, altered: set[dt.date], refits: Sequence[_Refit], sheets: Sheets
) -> Iterator[str]:
    """The entries of choices that are released. Left on record, they would return with the next request."""
    in_force = set()
    for refit in refits:
        for arranged in refit.part.arrangements.standing:
            sheet = sheets.get(refit.part.week.dates[arranged.day])
            is_cut = sheet and arranged.choice and SHORTENED in sheet.causes.get(arranged.choice.lesson, ())
            if not is_cut and arranged.id not in refit.lapsed:
                in_force.add(arranged.id)
    for week, days in old.weeks(altered):
        for arranged in recorded.arrangements(old, week, days).standing:
            choice = arranged.choice
            is_open = choice is not None and week.lesson(choice.lesson).slots[0] >= old.begun(week)
            if is_open and arranged.id not in in_force:
                yield arranged.id


def _ended_duties(old: DatedRecord, new: DatedRecord, altered: set[dt.date]) -> Iterator[str]:
    """The cover for break duties to come that their dates no longer have. It would count in the tally."""
    left = {
        (week.dates[duty.day], duty.id)
        for week, _ in new.weeks(altered)
        for duty in recorded.break_duties(new, week)
    }
    for week, days in old.weeks(altered):
        arrangements, slots = recorded.arrangements(old, week, days), week.base.school.grid.day_slots
        gone = {
            duty.id
            for duty in arrangements.break_duties
            if (week.dates[duty.day], duty.id) not in left
            if slots[duty.day].start + duty.after >= old.begun(week)
        }
        yield from (x.id for x in arrangements.standing if getattr(x.request, "lesson", None) in gone)


def _were_off(refit: _Refit) -> set[str]:
    """The lessons of which it is no news that they are cancelled."""
    week, new = refit.part.week, refit.part.week.base
    return {
        twin.id
        for change, twin in refit.twins.items()
        if change.lesson.cancelled and change.date in week.dates.values()
        if change in refit.wanted
        or twin.slot == same_slot(change.week.base, new, change.planned.slots[0], week.day(change.date))
    }
