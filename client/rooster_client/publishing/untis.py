"""The published changes of some dates, as Untis's GPU014."""

import datetime as dt

from rooster_client.client import Client
from rooster_client.messages import LessonView
from rooster_client.publishing.days import dates
from rooster_school.formats import native
from rooster_school.formats.untis.substitutions import Held, Substitution, records, write


def substitutions(client: Client, first: dt.date, last: dt.date, encoding: str) -> bytes:
    rows, seen, now = [], set(), dt.datetime.now()
    for date in dates(first, last):
        changes = []
        for change in client.timetable(date).changes:
            planned, actual = _held(change.before, date), _held(change.after, date)
            if (change.lesson, planned.date) not in seen:  # a move between days is a change on both
                seen.add((change.lesson, planned.date))
                changes.append(
                    Substitution(change.after.source, planned, None if change.after.cancelled else actual)
                )
        if changes:
            rows += records(native.loads(client.export(date).content), changes, now)
    return write(rows, encoding)


def _held(lesson: LessonView, date: dt.date) -> Held:
    periods = range(lesson.period, lesson.period + lesson.duration)
    classes = tuple(class_ for class_ in lesson.classes if class_ not in lesson.absent)
    return Held(lesson.date or date, lesson.day, periods, lesson.teachers, classes, lesson.rooms)
