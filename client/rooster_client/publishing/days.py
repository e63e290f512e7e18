"""What is published for a date, with the names, periods and bells that hold on that date."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from msgspec.structs import replace

from rooster_client import messages as m
from rooster_client.client import Client
from rooster_client.publishing.wording import Wording
from rooster_client.school_calendar import SpecialDay
from rooster_school.errors import InputError
from rooster_school.grid import Period

MOST_DAYS = 400
DAYS_KEPT = 128


@dataclass(frozen=True, eq=False)
class PublishedDay:
    """A date, or with no `date` a day of the base week. It holds no reason for an absence."""

    date: dt.date | None
    words: Wording  # of the base in force
    timetable: m.TimetableReply
    away: tuple[tuple[str, tuple[int, ...] | None], ...] = ()  # who, and in which periods; None is all day
    special: SpecialDay | None = None  # with the periods of the base in force

    @property
    def school(self) -> m.SchoolReply:
        return self.words.school

    @property
    def is_school_day(self) -> bool:
        return self.timetable.day is not None

    @property
    def periods(self) -> tuple[Period, ...]:
        return self.words.days[self.timetable.day - 1].periods if self.timetable.day else ()

    @cached_property
    def lessons(self) -> dict[str, m.LessonView]:
        """With those that have gone to another date, and without standby periods that were called off."""
        gone = (change.after for change in self.timetable.changes if change.after.day != self.timetable.day)
        return {
            lesson.id: lesson
            for lesson in (*self.timetable.lessons, *gone)
            if not (lesson.cancelled and lesson.mark == "standby")
        }

    @cached_property
    def events(self) -> list[m.LessonView]:
        return [lesson for lesson in self.lessons.values() if lesson.event]

    @cached_property
    def merged(self) -> list[m.LessonView]:
        """Those whose pupils join another lesson."""
        return [lesson for lesson in self.lessons.values() if lesson.merged_into]

    def lessons_of(self, who: str) -> list[m.LessonView]:
        """Held or not. A pupil also has the lessons of their class, unless it is divided."""
        resource = self.words.resource
        whole = [class_ for class_ in resource[who].member_of if not resource[class_].divided]
        shared = (x for class_ in whole for x in self._lessons_of.get(class_, ()) if class_ in x.classes)
        return list({x.id: x for x in (*self._lessons_of.get(who, ()), *shared)}.values())

    def is_away(self, who: str, lesson: m.LessonView) -> bool:
        """For the whole length of the lesson."""
        spans = [periods for other, periods in self.away if other == who]
        return None in spans or set(span(lesson)) <= {n for periods in spans for n in periods or ()}

    def is_cut_off(self, lesson: m.LessonView) -> bool:
        """Whether it is cancelled because the day is shortened."""
        if self.special is None or not lesson.cancelled:
            return False
        first, last = self.special.first_period or 1, self.special.last_period or len(self.periods)
        return not any(first <= period <= last for period in span(lesson))

    def event_instead(self, lesson: m.LessonView) -> m.LessonView | None:
        """The event that the lesson's own pupils have in its place."""
        pupils = {*self.words.classes_of(lesson), *lesson.students}
        for event in self.events:
            attending = (*event.classes, *event.students)
            if event.source == lesson.gave_way_to and not pupils.isdisjoint(attending):
                return event
        return None

    @cached_property
    def _lessons_of(self) -> dict[str, list[m.LessonView]]:
        found = defaultdict(list)
        for lesson in self.lessons.values():
            people = (*lesson.teachers, *lesson.students, *lesson.absent, *self.words.classes_of(lesson))
            for who in {*people, *lesson.rooms}:
                found[who].append(lesson)
        return dict(found)


class Publication:
    """Reads dates from a daemon, and remembers them. Make a new one when the revision changes."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._days: dict[dt.date, PublishedDay] = {}
        self._words: Wording | None = None

    def day(self, date: dt.date) -> PublishedDay:
        if date not in self._days:
            if len(self._days) == DAYS_KEPT:
                self._days.clear()
            school = self._client.school(date)
            if self._words is None or self._words.school != school:  # most dates share a base
                self._words = Wording(school)
            timetable, absences = self._client.timetable(date), self._client.absences(date, date)
            special = self._special.get(date)
            special = special and as_held(special, self._client.dates(date).dates[0])
            self._days[date] = published_day(date, self._words, timetable, absences, special)
        return self._days[date]

    @cached_property
    def _special(self) -> dict[dt.date, SpecialDay]:
        return {day.date: day for day in self._client.calendar().calendar.days}

    def days(self, first: dt.date, last: dt.date) -> Iterator[PublishedDay]:
        return map(self.day, dates(first, last))

    def week(self, date: dt.date) -> list[PublishedDay]:
        """The school days of that date's calendar week."""
        monday = date - dt.timedelta(date.weekday())
        sunday = monday + min(dt.timedelta(6), dt.date.max - monday)
        return [day for day in self.days(monday, sunday) if day.is_school_day]


def published_day(
    date: dt.date,
    words: Wording,
    timetable: m.TimetableReply,
    absences: m.AbsencesReply,
    special: SpecialDay | None,
) -> PublishedDay:
    away = tuple((a.who, a.periods) for a in absences.absences if a.who in words.resource)
    return PublishedDay(date, words, timetable, away, special)


def as_held(special: SpecialDay, view: m.DateView) -> SpecialDay:
    """The calendar counts periods in the base that it was given for, which may be another."""
    return replace(special, first_period=view.first_period, last_period=view.last_period)


def base_days(school: m.SchoolReply, week: m.TimetableReply) -> list[PublishedDay]:
    words = Wording(school)

    def day(number: int) -> PublishedDay:
        lessons = tuple(lesson for lesson in week.lessons if lesson.day == number)
        return PublishedDay(
            None, words, m.TimetableReply(lessons=lessons, revision=week.revision, day=number)
        )

    return [day(number) for number in range(1, len(school.days) + 1)]


def dates(first: dt.date, last: dt.date) -> Iterator[dt.date]:
    if not 0 <= (last - first).days < MOST_DAYS:
        raise InputError(f"{first} to {last} must be a range of 1 to {MOST_DAYS} days")
    return (first + dt.timedelta(n) for n in range((last - first).days + 1))


def span(lesson: m.LessonView) -> range:
    return range(lesson.period, lesson.period + lesson.duration)
