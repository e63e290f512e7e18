"""The dates that can be one problem, with what is published for them."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from msgspec import structs

from rooster_daemon.record.aspects import Aspect
from rooster_daemon.record.base import Base
from rooster_daemon.record.state import Sheet
from rooster_school.model import Lesson


@dataclass(frozen=True)
class Week:
    """School dates of one week that share a base, their days of the cycle rising. With none, the base week.

    A date that follows another day's timetable is a week by itself, and a rotation's day 1 begins one.
    """

    base: Base
    dates: dict[int, dt.date] = field(default_factory=dict)  # by day of the cycle
    sheets: dict[int, Sheet] = field(default_factory=dict)
    others: dict[int, dt.date] = field(default_factory=dict)  # where its other days would fall

    @cached_property
    def published(self) -> dict[str, Lesson]:
        return {lesson.id: lesson for sheet in self.sheets.values() for lesson in sheet.lessons}

    @cached_property
    def chosen(self) -> dict[str, tuple[Aspect, ...]]:
        return {id: aspects for sheet in self.sheets.values() for id, aspects in sheet.chosen.items()}

    @cached_property
    def causes(self) -> dict[str, tuple[str, ...]]:
        return {id: causes for sheet in self.sheets.values() for id, causes in sheet.causes.items()}

    def lesson(self, id: str) -> Lesson:
        return self.published.get(id) or self.base.school.lesson[id]

    def day(self, date: dt.date) -> int:
        return next(day for day, other in self.dates.items() if other == date)

    def date_of(self, day: int | None) -> dt.date | None:
        """Also of a day that has another base or no school by now: a lesson may have come from there."""
        return None if day is None else self.dates.get(day) or self.others.get(day)

    def lessons_on(self, day: int, changed: Mapping[str, Lesson]) -> list[Lesson]:
        """Those of the base, with these in their place."""
        lessons = {lesson.id: lesson for lesson in self.base.lessons_on.get(day, ())} | dict(changed)
        return [lesson for lesson in lessons.values() if self.base.day_of(lesson) == day]

    def days_of(self, lesson: Lesson) -> set[int | None]:
        """Its day, and that which it has in the base."""
        return {self.base.day_of(lesson), self.base.day_of(self.base.school.lesson[lesson.id])}

    def sheet(
        self,
        day: int,
        lessons: Iterable[Lesson],
        chosen: dict[str, tuple[Aspect, ...]],
        causes: dict[str, tuple[str, ...]],
    ) -> Sheet | None:
        """That day's share of these lessons, choices and causes. None if it is as in the base."""
        planned = self.base.school.lesson
        every = {id: planned[id] for id in chosen} | {lesson.id: lesson for lesson in lessons}
        own = {id: lesson for id, lesson in every.items() if day in self.days_of(lesson)}
        changed = tuple(lesson for id, lesson in own.items() if lesson != planned[id])
        sheet = structs.replace(
            self.sheets.get(day) or Sheet(base=self.base.id, day=day, lessons=()),
            lessons=changed,
            covered=dict(cover_in(lesson for lesson in changed if self.base.day_of(lesson) == day)),
            chosen={id: aspects for id, aspects in chosen.items() if aspects and id in own},
            causes={lesson.id: causes[lesson.id] for lesson in changed if lesson.id in causes},
        )
        return sheet if sheet.lessons or sheet.chosen else None


def cover_in(lessons: Iterable[Lesson]) -> Counter[str]:
    """The periods that each substitute gives."""
    periods: Counter[str] = Counter()
    for part in (part for lesson in lessons for part in lesson.parts or (lesson,)):
        if part.substitute and not part.cancelled:
            periods[part.substitute] += part.duration
    return periods
