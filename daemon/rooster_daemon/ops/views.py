"""Lessons and changes as clients see them."""

import datetime as dt
from collections.abc import Iterable
from functools import cache
from itertools import compress
from typing import Literal
from weakref import WeakKeyDictionary

from msgspec import structs

from rooster_client.messages import LessonChange, LessonView, Place
from rooster_daemon.record.base import Base
from rooster_daemon.record.week import Week
from rooster_school.language import spoken, tr
from rooster_school.language.dates import weekday_name
from rooster_school.model import Lesson, School
from rooster_school.words import course_name, listed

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


def changes(week: Week, lessons: Iterable[Lesson]) -> list[LessonChange]:
    """What becomes of published lessons."""
    return _in_order(week, ((week.lesson(lesson.id), lesson) for lesson in lessons))


def changes_from_base(week: Week, lessons: Iterable[Lesson]) -> list[LessonChange]:
    return _in_order(week, ((week.base.school.lesson[lesson.id], lesson) for lesson in lessons))


def say_change(week: Week, lesson: Lesson) -> str:
    """How it differs from the base."""
    return _change(week, _known(week.base), week.base.school.lesson[lesson.id], lesson).text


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
    planned, plain = school.lesson[lesson.id], known.view(lesson.id)
    if lesson == planned:
        return structs.replace(plain, date=week.date_of(plain.day)) if week.dates else plain
    moved = lesson.slot != planned.slot
    now = _plain(school, lesson) if lesson.assigned != planned.assigned else plain
    day, period = school.grid.day_of[lesson.slot or 0], school.grid.period_of[lesson.slot or 0]
    teachers, rehoused = now.teachers, now.rooms != plain.rooms
    if not lesson.cancelled and (lesson.without or lesson.substitute):
        teachers = tuple(t for t in teachers if t not in lesson.without)
        teachers += (lesson.substitute,) if lesson.substitute else ()
    covered = lesson.substitute is not None and not lesson.cancelled
    displaced = planned.slot is not None and (moved or rehoused)
    return structs.replace(
        now,
        day=day,
        period=period,
        teachers=teachers,
        cancelled=lesson.cancelled,
        date=week.date_of(day),
        substitute=lesson.substitute,
        absent=() if lesson.cancelled else lesson.without,
        marks=tuple(compress(MARKS, (moved, lesson.cancelled, covered, rehoused))),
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
    return [_change(week, known, before, after) for before, after in ordered if before != after]


def _change(week: Week, known: _Planned, before: Lesson, after: Lesson) -> LessonChange:
    school, old, new = week.base.school, _view(week, known, before), _view(week, known, after)
    facts = _facts(school, before, after, old, new) or [("attendance", tr("stays as it is"))]
    when = "" if before.slot is None else f"{school.grid.label(before.slot)}: "
    what = facts[0][1] if len(facts) == 1 else listed((fact for _, fact in facts), most=9)
    text = f"{when}{known.name(after.course, spoken())} {what}."
    return LessonChange(kind=facts[0][0], lesson=after.id, text=text, before=old, after=new)


def _facts(
    school: School, before: Lesson, after: Lesson, old: LessonView, new: LessonView
) -> list[tuple[Kind, str]]:
    """All that differs, the most telling first."""

    def names(ids: Iterable[str]) -> str:
        return listed(school.resource[id].label for id in ids)

    if after.cancelled:
        return [("dropped", tr("is dropped")) if after.dropped else ("cancelled", tr("is cancelled"))]
    facts: list[tuple[Kind, str]] = []
    if before.cancelled and not after.substitute:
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
    replaced = school.booked_as(after, "teacher") if after.substitute else ()
    if gone := [who for who in new.absent if who not in old.absent and who not in replaced]:
        facts.append(("attendance", tr("goes on without {who}", who=names(gone))))
    if back := [who for who in old.absent if who not in new.absent]:
        facts.append(("attendance", tr("has {who} back", who=names(back))))
    return facts
