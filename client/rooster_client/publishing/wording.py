"""Lessons and their changes in the words of a notice board."""

from collections.abc import Iterable

from rooster_client.messages import LessonView, SchoolReply
from rooster_school.formats.text_input import clean


class Wording:
    def __init__(self, school: SchoolReply) -> None:
        self.days = school.days
        self.resource = {resource.id: resource for resource in school.resources}

    def names(self, ids: Iterable[str]) -> str:
        return ", ".join(clean(self.resource[id_].label if id_ in self.resource else id_) for id_ in ids)

    def periods(self, day: int, period: int, duration: int) -> str:
        labels = [
            clean(each.label) for each in self.days[day - 1].periods[period - 1 : period - 1 + duration]
        ]
        return "\u2013".join(dict.fromkeys((*labels[:1], *labels[-1:])))

    def classes_of(self, lesson: LessonView) -> list[str]:
        """Those it lists, or else those of its students."""
        pupils = (self.resource[id_] for id_ in lesson.students if id_ in self.resource)
        return list(lesson.classes or dict.fromkeys(class_ for pupil in pupils for class_ in pupil.member_of))

    def change(self, lesson: LessonView) -> str:
        """How it differs from the base. It never says why anyone is away."""
        if lesson.cancelled:
            return "cancelled"
        said, was = [], lesson.was
        if was and "moved" in lesson.marks:
            if was.day != lesson.day:
                said.append(f"moved from {self.days[was.day - 1].name} to {self.days[lesson.day - 1].name}")
            period = self.periods(was.day, was.period, lesson.duration)
            said.append(f"{'was' if said else 'moved from'} period {period}")
        if lesson.substitute:
            said.append(f"covered by {self.names([lesson.substitute])}")
        if was and "room_changed" in lesson.marks:
            said.append(f"other room (was {self.names(was.rooms) or 'none'})")
        away = [
            id_
            for id_ in lesson.absent
            if id_ in self.resource and self.resource[id_].kind in ("teacher", "class")
        ]
        if away:
            said.append(f"without {self.names(away)}")
        return "; ".join(said)
