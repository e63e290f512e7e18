"""The published changes of some dates, as Untis's GPU014."""

import datetime as dt
from collections.abc import Iterator

from msgspec.structs import replace

from rooster_client.client import Client
from rooster_client.messages import LessonView, TimetableReply
from rooster_client.publishing.days import dates, span
from rooster_school.formats import native
from rooster_school.formats.text_input import clean
from rooster_school.formats.untis.substitutions import Addition, Held, Substitution, additions, records, write


def substitutions(client: Client, first: dt.date, last: dt.date, encoding: str) -> bytes:
    rows, seen, now = [], set(), dt.datetime.now()
    for date in dates(first, last):
        timetable, changes = client.timetable(date), []
        for before, after in _before_and_after(timetable):
            planned, actual = _held(before, date), None if after.cancelled else _held(after, date)
            if (after.id, planned.date) not in seen:  # a move between days is a change on both
                seen.add((after.id, planned.date))
                changes.append(Substitution(after.source, planned, actual, clean(after.note or "")))
        added = list(_additions(timetable, date))
        if changes or added:
            school = native.loads(client.export(date).content)
            rows += records(school, changes, now) + additions(school, added, now)
    return write(rows, encoding)


def _before_and_after(timetable: TimetableReply) -> Iterator[tuple[LessonView, LessonView]]:
    """The changes, and the lessons that stay but have a note or are joined by another."""
    yield from ((change.before, change.after) for change in timetable.changes)
    changed = {change.lesson for change in timetable.changes}
    guests = [lesson for lesson in timetable.lessons if lesson.merged_into]
    for lesson in timetable.lessons:
        joining = {class_ for x in guests if x.merged_into == lesson.id for class_ in x.classes}
        if (lesson.note or joining) and not lesson.event and lesson.id not in changed:
            yield replace(lesson, classes=tuple(c for c in lesson.classes if c not in joining)), lesson


def _additions(timetable: TimetableReply, date: dt.date) -> Iterator[Addition]:
    for event in timetable.lessons:
        if event.event:
            yield Addition(_held(event, date), clean(": ".join(filter(None, (event.subject, event.note)))))
    for duty in timetable.duties:
        if timetable.day and (duty.substitute or duty.needs_cover):
            period = min(duty.after + 1, len(timetable.periods))
            substitutes = (duty.substitute,) if duty.substitute else ()
            held = Held(date, timetable.day, range(period, period + 1), substitutes, (), (duty.place,))
            yield Addition(held, "", duty.who)


def _held(lesson: LessonView, date: dt.date) -> Held:
    classes = tuple(class_ for class_ in lesson.classes if class_ not in lesson.absent)
    return Held(lesson.date or date, lesson.day, span(lesson), lesson.teachers, classes, lesson.rooms)
