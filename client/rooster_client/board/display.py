"""What the hall screen shows. It is built from the published lessons alone, and names no student."""

import datetime as dt

from msgspec import Struct

from rooster_client import messages as m
from rooster_client.client import Client
from rooster_client.publishing.wording import Wording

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
    without: str  # the teachers and classes that are missing from a lesson that goes on


class Sheet(Struct, frozen=True):
    date: dt.date
    lines: tuple[Line, ...]


class Display(Struct, frozen=True):
    school: str | None
    today: dt.date
    revision: int
    sheets: tuple[Sheet, ...]

    def is_of(self, status: m.StatusReply) -> bool:
        return (self.school, self.today, self.revision) == (status.school, status.today, status.revision)


def read_display(client: Client, status: m.StatusReply) -> Display:
    sheets: list[Sheet] = []
    for ahead in range(LOOK_AHEAD_DAYS if status.school is not None else 0):
        date = status.today + dt.timedelta(ahead)
        timetable = client.timetable(date)
        if timetable.day is not None:
            words = Wording(client.school(date))
            lessons = sorted((change.after for change in timetable.changes), key=lambda x: (x.day, x.period))
            lines = (_line(words, lesson, timetable.day) for lesson in lessons)
            sheets.append(Sheet(date, tuple(line for line in lines if line.marks or line.without)))
        if len(sheets) == SCHOOL_DAYS:
            break
    return Display(status.school, status.today, status.revision, tuple(sheets))


def _line(words: Wording, lesson: m.LessonView, shown_day: int) -> Line:
    def when(day: int, period: int) -> str:
        periods = words.periods(day, period, lesson.duration)
        return periods if day == shown_day else f"{words.days[day - 1].name} {periods}"

    named = ("class",) if lesson.substitute else ("class", "teacher")
    return Line(
        classes=tuple(words.names([class_]) for class_ in words.classes_of(lesson)),
        for_pupils=bool(lesson.classes or lesson.students),
        when=when(lesson.day, lesson.period),
        subject=lesson.subject,
        teachers=words.names(lesson.teachers),
        rooms=words.names(lesson.rooms),
        marks=("cancelled",) if lesson.cancelled else lesson.marks,
        was=when(lesson.was.day, lesson.was.period) if lesson.was else None,
        without=words.names(who for who in lesson.absent if words.resource[who].kind in named),
    )
