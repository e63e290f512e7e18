"""Carrying the dates to come over to a new base or calendar: keep what fits, and list what does not."""

import datetime as dt

from msgspec import Struct, structs

from rooster_daemon.ops import parts, views
from rooster_daemon.ops.steps import Steps, ask
from rooster_daemon.record.base import Base
from rooster_daemon.record.dated import DatedRecord, Week, span
from rooster_daemon.record.state import Delta, Sheet
from rooster_daemon.workers import tasks
from rooster_school.adjustment.policy import Policy
from rooster_school.model import Lesson
from rooster_school.words import counted


class Carried(Struct, frozen=True):
    delta: Delta
    misfits: tuple[str, ...]


def carry_over(old: DatedRecord, delta: Delta, first: dt.date, policy: Policy) -> Steps[Carried]:
    """Complete a delta of eras or of the calendar with the sheets that it needs from `first` on."""
    sheeted = {date for date in old.state.sheets if date >= first}
    absences = old.state.absences_between(first, dt.date.max)
    dates = sheeted.union(*(span(max(absence.first, first), absence.last) for absence in absences))
    unpinned = old.after(structs.replace(delta, sheets=dict.fromkeys(sheeted)))
    altered = {date for date in dates if old.locate(date) != unpinned.locate(date)}
    altered |= _tied(old, altered, first)
    sheets: dict[dt.date, Sheet | None] = dict.fromkeys(altered & sheeted)
    new = old.after(structs.replace(delta, sheets=dict(sheets)))
    misfits = [
        f"{date}: no school any more, which ends {counted(len(old.state.sheets[date].lessons), 'change')}."
        for date in sorted(altered & sheeted)
        if new.locate(date) is None
    ]
    for week, days in new.weeks(altered):
        part = parts.on_days(new, week, days, policy)
        refitted, lost = yield from _refit(old, part)
        for date, sheet in week.sheets_after(refitted, wanted=False).items():
            was = old.state.sheets.get(date)
            sheets[date] = structs.replace(sheet, wanted=was.wanted) if sheet and was else sheet
        misfits += lost
    return Carried(structs.replace(delta, sheets=sheets), tuple(sorted(misfits, key=lambda text: text[:10])))


def _tied(record: DatedRecord, dates: set[dt.date], first: dt.date) -> set[dt.date]:
    """In a week where lessons moved between days, every date that is still open."""
    return {
        date
        for week, _ in record.weeks(dates)
        if len(week.published) < sum(len(sheet.lessons) for sheet in week.sheets.values())
        for date in week.dates.values()
        if date >= first
    }


def _refit(old: DatedRecord, part: parts.Part) -> Steps[tuple[tuple[Lesson, ...], list[str]]]:
    week, wanted, said, struck_before = part.week, {}, {}, set()
    misfits = []
    for source, days in old.weeks(part.dates):
        lessons = {x.id: x for day in days if day in source.sheets for x in source.sheets[day].lessons}
        for change in views.changes_from_base(source, lessons.values()):
            lesson = lessons[change.lesson]
            twin = _twin(source.base, lesson, week.base)
            if twin is not None and lesson.cancelled:
                struck_before.add(twin.id)
            if not _was_chosen(source.base.school.lesson[lesson.id], lesson):
                continue
            text = f"{change.after.date or change.before.date}: no longer fits: {change.text}"
            translated = twin and _translated(source, lesson, twin, part)
            if translated:
                wanted[translated.id], said[translated.id] = translated, text
            else:
                misfits.append(text)
    problem = structs.replace(part.problem, across_days=len(part.dates) > 1, standing=())
    refitted = yield from ask(tasks.Refit(problem, tuple(wanted.values())), week.base, tasks.Refitted)
    misfits += [said[id] for id in refitted.lost]
    newly_struck = [x for x in refitted.lessons if x.cancelled and x.id not in struck_before]
    misfits += [
        f"{change.after.date}: not yet repaired: {change.text}"
        for change in views.changes_from_base(week, newly_struck)
    ]
    return refitted.lessons, misfits


def _was_chosen(planned: Lesson, lesson: Lesson) -> bool:
    """As opposed to following from an absence, which is worked out anew."""
    place, chosen = (lesson.slot, lesson.assigned), lesson.dropped or lesson.substitute is not None
    return chosen or place != (planned.slot, planned.assigned)


def _twin(old: Base, lesson: Lesson, new: Base) -> Lesson | None:
    """The same lesson in another base. Another export may number its lessons differently."""
    if old.source == new.source:
        return new.school.lesson[lesson.id]

    def identity(base: Base, x: Lesson) -> object:
        course = base.school.course[x.course]
        people = {r for r in course.resources if base.school.kind[r] != "room"}
        return course.subject, x.duration, len(x.assigned), people

    def time(base: Base, x: Lesson) -> tuple[int | None, int]:
        return base.day_of(x), base.school.grid.period_of[x.slot or 0]

    planned = old.school.lesson[lesson.id]
    sought = identity(old, planned)
    twins = [x for x in new.lessons_on.get(old.day_of(planned), ()) if identity(new, x) == sought]
    twins.sort(key=lambda x: (time(new, x) != time(old, planned), x.id != lesson.id))
    return twins[0] if twins else None


def _translated(source: Week, lesson: Lesson, twin: Lesson, part: parts.Part) -> Lesson | None:
    """What was chosen for a lesson, applied to its twin. None if the twin is elsewhere, or cannot have it."""
    week, grid = part.week, part.week.base.school.grid
    planned = source.base.school.lesson[lesson.id]
    home, there = (source.dates.get(source.base.day_of(x) or 0) for x in (planned, lesson))
    if there is None or there not in part.dates or home not in part.dates:
        return None
    if week.dates.get(week.base.day_of(twin) or 0) not in (home, there):
        return None
    slot = twin.slot
    if lesson.slot != planned.slot and lesson.slot is not None:
        day = week.day(there)
        slot = grid.day_slots[day].start + source.base.school.grid.period_of[lesson.slot] - 1
        if slot not in grid.starts(day, twin.duration):
            return None
    assigned = twin.assigned if lesson.assigned == planned.assigned else lesson.assigned
    if any(who not in week.base.school.kind for who in (*assigned, lesson.substitute) if who):
        return None
    return Lesson(
        twin.id,
        twin.course,
        twin.duration,
        slot,
        assigned,
        lesson.cancelled,
        lesson.dropped,
        lesson.substitute,
    )
