"""Lessons and their changes in the words of a notice board. They never say why anyone is away."""

import datetime as dt
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import groupby

from rooster_client.messages import LessonView, SchoolReply
from rooster_school.formats.draft.lines import natural
from rooster_school.formats.text_input import clean
from rooster_school.language import tr
from rooster_school.language.dates import day_name, weekday_name

DASH = "\u2013"
MANY_CLASSES = 7  # from which on they are named by the first and the last


class Wording:
    def __init__(self, school: SchoolReply) -> None:
        self.school, self.days = school, school.days
        self.resource = {resource.id: resource for resource in school.resources}

    def names(self, ids: Iterable[str]) -> str:
        return ", ".join(clean(self.resource[id_].label if id_ in self.resource else id_) for id_ in ids)

    def of_kind(self, ids: Iterable[str], kind: str) -> list[str]:
        return [id_ for id_ in ids if id_ in self.resource and self.resource[id_].kind == kind]

    @cached_property
    def classes(self) -> list[str]:
        return self.by_name("class")

    def by_name(self, kind: str) -> list[str]:
        return sorted(self.of_kind(self.resource, kind), key=lambda id_: natural(self.names([id_])))

    def class_names(self, ids: Sequence[str]) -> str:
        """Many that follow each other, such as all the juniors at lunch, are "05a-09d"."""
        if len(ids) < MANY_CLASSES:
            return self.names(ids)
        if len(ids) == len(self.classes):
            return tr("All classes")
        runs = (list(run) for among, run in groupby(self.classes, set(ids).__contains__) if among)
        return ", ".join(
            f"{self.names(run[:1])}{DASH}{self.names(run[-1:])}" if run[2:] else self.names(run)
            for run in runs
        )

    def periods(self, day: int, period: int, duration: int) -> str:
        periods = self.days[day - 1].periods[period - 1 : period - 1 + duration]
        labels = [clean(each.label) for each in periods]
        return DASH.join(dict.fromkeys((*labels[:1], *labels[-1:])))

    def runs(self, day: int, periods: Iterable[int]) -> str:
        """Periods that need not follow each other, as in "1-3, 6"."""
        grouped = groupby(enumerate(sorted(set(periods))), lambda item: item[1] - item[0])
        runs = ([period for _, period in run] for _, run in grouped)
        return ", ".join(filter(None, (self.periods(day, run[0], len(run)) for run in runs)))

    def times(self, day: int, period: int, duration: int) -> str:
        """From bell to bell, as far as they are known."""
        periods = self.days[day - 1].periods[period - 1 : period - 1 + duration]
        if not periods or not periods[0].start:
            return ""
        return DASH.join(filter(None, (periods[0].start, periods[-1].end)))

    def classes_of(self, lesson: LessonView) -> list[str]:
        """Those it lists, or else those of its students."""
        pupils = (self.resource[id_] for id_ in lesson.students if id_ in self.resource)
        return list(lesson.classes or dict.fromkeys(class_ for pupil in pupils for class_ in pupil.member_of))

    def missing_classes(self, lesson: LessonView) -> list[str]:
        """Those of which nobody comes to a lesson that goes on."""
        if not lesson.absent:
            return []
        coming = (self.resource.get(id_) for id_ in lesson.students if id_ not in lesson.absent)
        present = {class_ for pupil in coming if pupil for class_ in pupil.member_of}
        present.update(class_ for class_ in lesson.classes if class_ not in lesson.absent)
        return [class_ for class_ in self.classes_of(lesson) if class_ not in present]

    def change(self, lesson: LessonView, *, reader: str | None = None) -> str:
        """How it differs from the base, whichever pupils come. A substitute as `reader` is told for whom."""
        if lesson.cancelled:
            return tr("cancelled")
        said, away = [], self.names(self.of_kind(lesson.absent, "teacher"))
        if lesson.substitute and lesson.substitute == reader:
            said.append(tr("cover for {who}", who=away) if away else tr("cover"))
        elif lesson.substitute:
            substitute = self.names([lesson.substitute])
            if away:
                said.append(tr("covered by {substitute} for {who}", substitute=substitute, who=away))
            else:
                said.append(tr("covered by {who}", who=substitute))
        elif lesson.needs_cover:
            said.append(tr("no cover yet"))
        elif away:
            said.append(tr("without {who}", who=away))
        if lesson.was and "moved" in lesson.marks:
            said.append(self._move(lesson, lesson.was.day, lesson.was.period, lesson.was.date))
        if lesson.was and "room_changed" in lesson.marks:
            said.append(tr("other room (was {rooms})", rooms=self.names(lesson.was.rooms) or tr("none")))
        return "; ".join(said)

    def day_name(self, day: int, date: dt.date | None) -> str:
        return weekday_name(date) if date else day_name(self.days[day - 1].name)

    def _move(self, lesson: LessonView, day: int, period: int, date: dt.date | None) -> str:
        was = self.periods(day, period, lesson.duration)
        if day == lesson.day:
            return tr("moved from period {period}", period=was)
        return tr("moved from {day}, period {period}", day=self.day_name(day, date), period=was)
