"""A published change apart from its base, and what it is in the terms of another."""

import datetime as dt
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from msgspec import structs

from rooster_daemon.ops import views
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.dates import shifted
from rooster_daemon.record.matching import identity, same_days, same_lesson, same_slot
from rooster_daemon.record.state import SHORTENED
from rooster_daemon.record.week import Week
from rooster_school.model import Lesson

CORRECTION = 0.75  # the share of lessons that keep their weekday in a corrected file, unlike in a new term's


@dataclass(frozen=True, eq=False)
class Change:
    week: Week
    lesson: Lesson  # as published
    home: dt.date  # where the base has it
    date: dt.date  # where it is published
    has_begun: bool
    # It is as its base has it, but a corrected base has it on the other side of the correction's first date.
    overtaken: bool = False

    @property
    def planned(self) -> Lesson:
        return self.week.base.school.lesson[self.lesson.id]

    @property
    def causes(self) -> tuple[str, ...]:
        return self.week.causes.get(self.lesson.id, ())

    @property
    def is_dropped(self) -> bool:
        """By choice, and not just because its day is shortened."""
        return self.lesson.dropped and SHORTENED not in self.causes

    @property
    def is_a_choice(self) -> bool:
        """As opposed to following from an absence or a shortened day, which is worked out anew."""
        lesson, planned = self.lesson, self.planned
        if self.overtaken or self.is_dropped or lesson.substitute or lesson.pinned:
            return True
        return lesson.id in self.week.chosen or (lesson.slot, lesson.assigned) != (
            planned.slot,
            planned.assigned,
        )

    @property
    def is_shown(self) -> bool:
        """Not a lesson that is only held, or joined by another, and otherwise as planned."""
        return self.overtaken or structs.replace(self.lesson, pinned=False) != self.planned

    @property
    def text(self) -> str:
        return views.say_change(self.week, self.lesson)


def changes_around(record: DatedRecord, dates: Collection[dt.date]) -> list[Change]:
    """Those within a week of these dates. A lesson that moved to another date is that date's."""
    found = []
    for week, days in record.weeks(_sheets_near(record, dates)):
        for day in days:
            sheet, date = week.sheets[day], week.dates[day]
            ids = dict.fromkeys((*(lesson.id for lesson in sheet.lessons), *sheet.chosen))
            here = (lesson for lesson in map(week.lesson, ids) if week.base.day_of(lesson) == day)
            found += [_change(record, week, lesson, date) for lesson in here]
    return found


def overtaken(old: DatedRecord, new: DatedRecord, first: dt.date) -> Iterator[Change]:
    """The lessons that a correction from mid-week would hold twice in that week, or not at all."""
    after = next((week for n in range(7) if (week := new.week(shifted(first, n)))), None)
    before = after and old.week(min(after.dates.values()))
    if not after or not before or min(before.dates.values()) >= first or before.base is after.base:
        return
    was, becomes = before.base.school, after.base.school
    pairs = [
        (lesson, becomes.lesson[lesson.id])
        for lesson in was.lessons
        if lesson.id in becomes.lesson
        and identity(was, lesson) == identity(becomes, becomes.lesson[lesson.id])
    ]
    homes = {
        a.id: (before.date_of(before.base.day_of(a)), after.date_of(after.base.day_of(b))) for a, b in pairs
    }
    if sum(one == other for one, other in homes.values()) < CORRECTION * len(was.lessons):
        return
    for id, (home, new_home) in homes.items():
        if home in before.dates.values() and home and new_home and (home < first) != (new_home < first):
            change = _change(old, before, before.lesson(id), home)
            yield Change(before, change.lesson, new_home, change.date, change.date < first, overtaken=True)


def overtaken_before(record: DatedRecord, dates: Collection[dt.date]) -> Iterator[Change]:
    """Those of earlier corrections. Only the date that does without the lesson has it on its sheet."""
    for week, days in record.weeks(_sheets_near(record, dates)):
        for home, gone in [(week.dates[day], x) for day in days for x in week.sheets[day].lessons]:
            date = week.date_of(week.base.day_of(gone))
            there = record.week(date) if date and date not in week.dates.values() else None
            planned = there.base.school.lesson.get(gone.id) if there else None
            if date and there and planned and there.base.day_of(planned) == there.day(date):
                change = _change(record, there, there.lesson(gone.id), date)
                yield replace(change, home=home, overtaken=True)


def twin_of(change: Change, week: Week) -> Lesson | None:
    """The same lesson in that week's base."""
    old, new = change.week.base, week.base
    if change.overtaken:
        return new.school.lesson.get(change.lesson.id)
    home = [day for day in (*week.dates, *week.others) if week.date_of(day) == change.home]
    usual = same_days(old.school.grid, new.school.grid, old.day_of(change.planned) or 1)
    return same_lesson(old, change.lesson.id, new, home[:1] or usual)


def arriving(change: Change, twin: Lesson, week: Week) -> Lesson | None:
    """The twin as the change has it on its date. None if that is not to be."""
    old, new, lesson, planned = change.week.base, week.base, change.lesson, change.planned
    day, home = week.day(change.date), week.date_of(new.day_of(twin))
    if home not in (change.home, change.date):
        return None
    slot = twin.slot
    if home != change.date or lesson.slot != planned.slot:
        slot = same_slot(old, new, lesson.slots[0], day)
    if slot is None or slot not in new.school.grid.starts(day, twin.duration):
        return None
    named = {*lesson.assigned, *planned.assigned} if lesson.assigned != planned.assigned else set()
    for part in lesson.parts or (lesson,):
        named |= {part.substitute, part.room, *(part.without if lesson.pinned else ())}
    if any(who in old.school.kind and who not in new.school.kind for who in named - set(planned.assigned)):
        return None
    assigned = twin.assigned if lesson.assigned == planned.assigned else lesson.assigned

    def moved(part: Lesson) -> Lesson:
        return structs.replace(
            part,
            id=twin.id + part.id.removeprefix(lesson.id),
            course=twin.course,
            slot=slot + part.slots[0] - lesson.slots[0],
            assigned=assigned,
            without=tuple(who for who in part.without if who in new.school.kind),
            parts=tuple(map(moved, part.parts)),
        )

    return structs.replace(moved(lesson), dropped=change.is_dropped)


def leaving(change: Change, twin: Lesson, week: Week) -> Lesson:
    """The twin on a date that is no part of this week, which only says that it is not held at home."""
    grid = week.base.school.grid
    day = next((day for day in week.others if week.date_of(day) == change.date), None)
    if day is None or not grid.starts(day, twin.duration):
        return not_held(twin)
    slot = same_slot(change.week.base, week.base, change.lesson.slots[0], day)
    return structs.replace(twin, slot=slot if slot in grid.starts(day, twin.duration) else grid.slot(day, 1))


def not_held(lesson: Lesson) -> Lesson:
    plain = Lesson(lesson.id, lesson.course, lesson.duration, lesson.slot, lesson.assigned)
    return structs.replace(plain, cancelled=True, dropped=True)


def _sheets_near(record: DatedRecord, dates: Collection[dt.date]) -> set[dt.date]:
    return record.state.sheets.keys() & {shifted(date, n) for date in dates for n in range(-6, 7)}


def _change(record: DatedRecord, week: Week, lesson: Lesson, on: dt.date) -> Change:
    base = week.base
    home, date = (week.date_of(base.day_of(x)) or on for x in (base.school.lesson[lesson.id], lesson))
    return Change(
        week, lesson, home, date, date in week.dates.values() and lesson.slots[0] < record.begun(week)
    )


def within(week: Week, lesson: Lesson, hours: range) -> Lesson:
    """The lesson on a day that has only these periods. A double that has one of them goes ahead."""
    period_of = week.base.school.grid.period_of
    return lesson if any(period_of[slot] in hours for slot in lesson.slots) else not_held(lesson)
