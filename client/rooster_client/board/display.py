"""What the hall screen shows. It is built from the published lessons alone, and names no student."""

import datetime as dt
import time

from msgspec import Struct

from rooster_client import messages as m
from rooster_client.client import Client
from rooster_client.errors import DaemonError, NoAnswerError

LOOK_AHEAD_DAYS = 21
FRESH_SECONDS = 1.0


class Line(Struct, frozen=True, kw_only=True):
    classes: tuple[str, ...]
    period: int
    when: str
    subject: str
    teachers: tuple[str, ...]
    rooms: tuple[str, ...]
    marks: tuple[str, ...]
    was: str | None  # where a moved lesson came from


class Sheet(Struct, frozen=True):
    date: dt.date
    lines: tuple[Line, ...]


class Display(Struct, frozen=True):
    school: str | None
    today: dt.date
    sheets: tuple[Sheet, ...]  # the first two school days from today


class DisplaySource:
    """However many phones are looking, the daemon is asked for its status once a second."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._state: tuple[int, dt.date, str | None] | None = None
        self._latest: Display | None = None
        self._fresh_until = 0.0

    def read(self) -> Display | None:
        """None while the daemon is down. Not for several threads at once."""
        if time.monotonic() >= self._fresh_until:
            try:
                status = self._client.status()
                state = (status.revision, status.today, status.school)
                if state != self._state:
                    self._latest, self._state = _display(self._client, status), state
            except (NoAnswerError, DaemonError):
                self._latest = self._state = None
            self._fresh_until = time.monotonic() + FRESH_SECONDS
        return self._latest


def _display(client: Client, status: m.StatusReply) -> Display:
    sheets: list[Sheet] = []
    for ahead in range(LOOK_AHEAD_DAYS if status.school is not None else 0):
        date = status.today + dt.timedelta(ahead)
        timetable = client.timetable(date)
        if timetable.day is not None:
            sheets.append(Sheet(date, _lines(client.school(date), timetable)))
        if len(sheets) == 2:
            break
    return Display(status.school, status.today, tuple(sheets))


def _lines(school: m.SchoolReply, timetable: m.TimetableReply) -> tuple[Line, ...]:
    resources = {resource.id: resource for resource in school.resources}

    def labels(ids: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(resources[id_].label for id_ in dict.fromkeys(ids))

    def when(day: int, period: int, duration: int) -> str:
        periods = school.days[day - 1].periods[period - 1 : period - 1 + duration]
        words = "\N{EN DASH}".join(dict.fromkeys((periods[0].label, periods[-1].label)))
        return words if day == timetable.day else f"{school.days[day - 1].name} {words}"

    def line(lesson: m.LessonView) -> Line:
        was = lesson.was if "moved" in lesson.marks and not lesson.cancelled else None
        return Line(
            classes=labels(
                lesson.classes or tuple(c for s in lesson.students for c in resources[s].member_of)
            ),
            period=lesson.period,
            when=when(lesson.day, lesson.period, lesson.duration),
            subject=lesson.subject,
            teachers=labels(lesson.teachers),
            rooms=labels(lesson.rooms),
            marks=("cancelled",) if lesson.cancelled else lesson.marks,
            was=when(was.day, was.period, lesson.duration) if was else None,
        )

    changed = {change.lesson: change.after for change in timetable.changes if change.after.marks}
    return tuple(line(lesson) for lesson in sorted(changed.values(), key=lambda x: (x.day, x.period)))
