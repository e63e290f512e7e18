"""What the hall screen shows. It is built from the published lessons alone, and names no student."""

import datetime as dt

from msgspec import Struct

from rooster_client import messages as m
from rooster_client.client import Client
from rooster_client.publishing.days import Publication, PublishedDay
from rooster_client.publishing.notices import away_by_time
from rooster_client.publishing.special import announcements
from rooster_client.publishing.wording import Wording
from rooster_school.language import tr
from rooster_school.language.dates import day_name

LOOK_AHEAD_DAYS = 21
SCHOOL_DAYS = 2


class Line(Struct, frozen=True, kw_only=True):
    classes: tuple[str, ...]
    for_pupils: bool
    when: str
    subject: str
    teachers: str
    rooms: str
    marks: tuple[str, ...]
    was: str | None  # where a moved lesson came from
    without: str  # the teachers who are missing from a lesson that goes on
    note: str | None = None


class Sheet(Struct, frozen=True):
    date: dt.date
    lines: tuple[Line, ...]
    notes: tuple[str, ...] = ()  # for the whole school or a class


class Display(Struct, frozen=True):
    school: str | None
    today: dt.date
    revision: int
    sheets: tuple[Sheet, ...]
    language: str | None = None  # the school's

    def is_of(self, status: m.StatusReply) -> bool:
        return (self.school, self.today, self.revision) == (status.school, status.today, status.revision)


def read_display(client: Client, status: m.StatusReply) -> Display:
    sheets: list[Sheet] = []
    publication = Publication(client)
    for ahead in range(LOOK_AHEAD_DAYS if status.school is not None else 0):
        date = status.today + dt.timedelta(ahead)
        day = publication.day(date)
        if day.timetable.day is not None:
            sheets.append(_sheet(day, date, day.timetable.day))
        if len(sheets) == SCHOOL_DAYS:
            break
    return Display(status.school, status.today, status.revision, tuple(sheets), status.language)


def _sheet(day: PublishedDay, date: dt.date, number: int) -> Sheet:
    words, timetable = day.words, day.timetable
    hosts = {lesson.merged_into for lesson in timetable.lessons}
    lessons = {change.lesson: change.after for change in timetable.changes}
    lessons |= {x.id: x for x in timetable.lessons if x.event or x.note or x.id in hosts}
    shown = [x for x in lessons.values() if not _is_told_elsewhere(day, x)]
    lines = (_line(words, x, number, x.id in hosts) for x in sorted(shown, key=lambda x: (x.day, x.period)))
    away = away_by_time(day, "class")
    notes = (
        *announcements(day),
        *(f"{words.class_names(classes)}: {tr('away')} ({when})" for when, classes in away.items()),
        *(f"{words.names([x.who])}: {x.text}" for x in timetable.notes if x.who and x.who in words.classes),
    )
    return Sheet(date, tuple(x for x in lines if x.marks or x.without or x.note), notes)


def _is_told_elsewhere(day: PublishedDay, lesson: m.LessonView) -> bool:
    """By the event that it gives way to, the lesson that it joins, or a note above the lines."""
    if lesson.gave_way_to or lesson.merged_into or lesson.mark == "standby" or day.is_cut_off(lesson):
        return True
    classes = day.words.classes_of(lesson)
    return lesson.cancelled and bool(classes) and all(day.is_away(class_, lesson) for class_ in classes)


def _line(words: Wording, lesson: m.LessonView, shown_day: int, is_joined: bool) -> Line:
    def when(day: int, period: int) -> str:
        periods = words.periods(day, period, lesson.duration)
        return periods if day == shown_day else f"{day_name(words.days[day - 1].name)} {periods}"

    marks: list[str] = ["cancelled"] if lesson.cancelled else list(lesson.marks)
    if lesson.event:
        marks.append("event")
    if is_joined:
        marks.append("joined")
    teachers = {id_ for id_, resource in words.resource.items() if resource.kind == "teacher"}
    return Line(
        classes=tuple(words.names([x]) for x in words.classes_of(lesson) if x not in lesson.absent),
        for_pupils=bool(lesson.classes or lesson.students),
        when=when(lesson.day, lesson.period),
        subject=lesson.subject,
        teachers=words.names(lesson.teachers),
        rooms=words.names(lesson.rooms),
        marks=tuple(marks),
        was=when(lesson.was.day, lesson.was.period) if lesson.was else None,
        without="" if lesson.substitute else words.names(x for x in lesson.absent if x in teachers),
        note=lesson.note,
    )
