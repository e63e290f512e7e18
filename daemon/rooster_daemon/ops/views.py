"""Lessons and changes as clients see them."""

import datetime as dt
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import compress
from typing import Literal
from weakref import WeakKeyDictionary

from msgspec import structs

from rooster_client.messages import LessonChange, LessonView, Place
from rooster_daemon.record.base import Base
from rooster_daemon.record.week import Week
from rooster_school.adjustment.occupancy import parts_of
from rooster_school.adjustment.sentences import label
from rooster_school.day.parts import as_published, periods_before, whole_id
from rooster_school.language import spoken, tr
from rooster_school.language.dates import weekday_name
from rooster_school.model import Lesson, School
from rooster_school.words import course_name, lesson_name, listed

MARKS = ("moved", "cancelled", "covered", "room_changed")
Kind = Literal["moved", "cancelled", "dropped", "restored", "covered", "room_changed", "attendance"]


class _Planned:
    """What is the same in every reply about a base, worked out once."""

    def __init__(self, school: School) -> None:
        self.view = cache(lambda id: _plain(school, school.lesson[id]))
        self.name = cache(lambda course, language: course_name(school, school.course[course]))


_planned: WeakKeyDictionary[Base, _Planned] = WeakKeyDictionary()


def prepare(base: Base) -> None:
    """So that the first replies are as quick as the rest."""
    known = _known(base)
    for lesson in base.school.lessons:
        known.view(lesson.id)
        known.name(lesson.course, spoken())


def view(week: Week, lesson: Lesson) -> LessonView:
    """A placed lesson, marked with how it differs from the week's base."""
    return _view(week, _known(week.base), lesson)


def of_parts(week: Week, lesson: Lesson) -> list[LessonView]:
    """A double that is split is as many lessons."""
    return [view(week, part) for part in parts_of(lesson)]


def changes(week: Week, lessons: Iterable[Lesson]) -> list[LessonChange]:
    """What becomes of published lessons."""
    return _in_order(week, ((week.lesson(lesson.id), lesson) for lesson in lessons))


def changes_from_base(week: Week, lessons: Iterable[Lesson]) -> list[LessonChange]:
    return _in_order(week, ((week.base.school.lesson[lesson.id], lesson) for lesson in lessons))


def say_change(week: Week, lesson: Lesson) -> str:
    """How it differs from the base."""
    planned = week.base.school.lesson[lesson.id]
    pairs = list(_by_part(planned, lesson)) or [(planned, lesson, planned.slot)]
    return " ".join(_change(week, _known(week.base), *pair).text for pair in pairs)


def say_date(date: dt.date) -> str:
    return f"{weekday_name(date)} {date.isoformat()}"


def say_dates(first: dt.date, last: dt.date) -> str:
    if first == last:
        return say_date(first)
    return tr("{first} to {last}", first=say_date(first), last=say_date(last))


def _known(base: Base) -> _Planned:
    return _planned.get(base) or _planned.setdefault(base, _Planned(base.school))


def _view(week: Week, known: _Planned, lesson: Lesson) -> LessonView:
    school = week.base.school
    id = whole_id(school, lesson.id)
    planned, plain = school.lesson[id], known.view(id)
    if lesson == planned:
        return structs.replace(plain, date=week.date_of(plain.day)) if week.dates else plain
    moved = lesson.slot is not None and lesson.slot - periods_before(school, lesson.id) != planned.slot
    now = _plain(school, lesson) if lesson.assigned != planned.assigned else plain
    if lesson.room is not None:
        now = structs.replace(now, rooms=(lesson.room,))
    is_off = lesson.cancelled or lesson.merged_into is not None
    day, period = school.grid.day_of[lesson.slot or 0], school.grid.period_of[lesson.slot or 0]
    teachers, rehoused = now.teachers, now.rooms != plain.rooms
    if not is_off and (lesson.without or lesson.substitute):
        teachers = tuple(t for t in teachers if t not in lesson.without)
        teachers += (lesson.substitute,) if lesson.substitute else ()
    covered = lesson.substitute is not None and not lesson.cancelled
    displaced = planned.slot is not None and (moved or rehoused)
    return structs.replace(
        now,
        id=lesson.id,
        day=day,
        period=period,
        duration=lesson.duration,
        teachers=teachers,
        cancelled=is_off,
        merged_into=lesson.merged_into,
        date=week.date_of(day),
        substitute=lesson.substitute,
        absent=() if is_off else tuple(who for who in lesson.without if school.kind.get(who) != "room"),
        marks=tuple(compress(MARKS, (moved, is_off, covered, rehoused))),
        was=Place(plain.day, plain.period, plain.rooms, week.date_of(plain.day)) if displaced else None,
    )


def _plain(school: School, lesson: Lesson) -> LessonView:
    course, slot = school.course[lesson.course], lesson.slot or 0
    return LessonView(
        id=lesson.id,
        source=course.id,
        subject=course.subject,
        day=school.grid.day_of[slot],
        period=school.grid.period_of[slot],
        duration=lesson.duration,
        teachers=school.booked_as(lesson, "teacher"),
        rooms=school.booked_as(lesson, "room"),
        classes=school.booked_as(lesson, "class"),
        students=school.booked_as(lesson, "student", "group"),
        cancelled=False,
        series=course.series,
    )


def _in_order(week: Week, pairs: Iterable[tuple[Lesson, Lesson]]) -> list[LessonChange]:
    ordered = sorted(pairs, key=lambda pair: (pair[0].slot or 0, pair[0].id))
    known = _known(week.base)
    found = (_change(week, known, *pair) for before, after in ordered for pair in _by_part(before, after))
    return [change for change in found if change.kind != "attendance" or change.before != change.after]


def _by_part(before: Lesson, after: Lesson) -> Iterator[tuple[Lesson, Lesson, int | None]]:
    """Each part that has changed, with the same periods as they were, and the first slot that differs.

    Being pinned is no change.
    """
    for part in parts_of(after):
        was, since = before, before.slot
        if before.slot is not None and (before.parts or after.parts):
            slots = [slot - after.slots[0] + before.slot for slot in part.slots]
            periods = [
                structs.replace(as_published(before, slot), id=part.id, duration=part.duration)
                for slot in slots
            ]
            alike = structs.replace(part, pinned=False)
            was = next((x for x in periods if structs.replace(x, slot=part.slot) != alike), periods[0])
            was, since = structs.replace(was, slot=slots[0]), was.slot
        if structs.replace(was, pinned=part.pinned) != part:
            yield was, part, since


def _change(week: Week, known: _Planned, before: Lesson, after: Lesson, since: int | None) -> LessonChange:
    school, old, new = week.base.school, _view(week, known, before), _view(week, known, after)
    facts = _facts(school, before, after, old, new) or [("attendance", tr("stays as it is"))]
    when = "" if since is None else f"{school.grid.label(since)}: "
    what = facts[0][1] if len(facts) == 1 else listed((fact for _, fact in facts), most=9)
    text = f"{when}{known.name(after.course, spoken())} {what}."
    return LessonChange(kind=facts[0][0], lesson=after.id, text=text, before=old, after=new)


def _facts(
    school: School, before: Lesson, after: Lesson, old: LessonView, new: LessonView
) -> list[tuple[Kind, str]]:
    """All that differs, the most telling first."""

    def names(ids: Iterable[str]) -> str:
        return listed(dict.fromkeys(label(school, id) for id in ids))

    if after.cancelled:
        return [("dropped", tr("is dropped")) if after.dropped else ("cancelled", tr("is cancelled"))]
    if after.merged_into in school.lesson:
        host = lesson_name(school, school.lesson[after.merged_into or ""])
        return [("cancelled", tr("joins {lesson}", lesson=host))]
    facts: list[tuple[Kind, str]] = []
    if old.cancelled and not after.substitute:
        facts.append(("restored", tr("is held after all")))
    if after.slot != before.slot and after.slot is not None:
        period = school.grid.days[new.day - 1].periods[new.period - 1].label
        same_day = before.slot is not None and new.day == old.day
        when = tr("period {period}", period=period) if same_day else school.grid.label(after.slot)
        facts.append(("moved", tr("moves to {when}", when=when)))
    if after.substitute and after.substitute != before.substitute:
        facts.append(("covered", tr("is covered by {who}", who=names([after.substitute]))))
    elif before.substitute and not after.substitute:
        facts.append(("restored", tr("is no longer covered by {who}", who=names([before.substitute]))))
    if new.rooms != old.rooms:
        rooms, was = names(new.rooms), names(old.rooms) or tr("no room")
        facts.append(("room_changed", tr("is in {rooms} instead of {was}", rooms=rooms, was=was)))
    if new.absent == old.absent:
        return facts
    replaced = school.booked_as(after, "teacher") if after.substitute not in (None, before.substitute) else ()
    if gone := [who for who in new.absent if who not in old.absent and who not in replaced]:
        facts.append(("attendance", tr("goes on without {who}", who=names(gone))))
    if back := [who for who in old.absent if who not in new.absent]:
        facts.append(("attendance", tr("has {who} back", who=names(back))))
    return facts
