"""When each resource is busy. An agenda is made from the last in time proportional to what changes."""

from collections.abc import Callable, Iterable

from msgspec import structs

from rooster_school.adjustment.bits import span
from rooster_school.model import Lesson, School
from rooster_school.timetable import Timetable


class Agenda:
    """Cover is left out, as it is no part of a teacher's own day."""

    def __init__(self, timetable: Callable[[], Timetable], busy: dict[str, int], doubled: set[str]) -> None:
        self._make_timetable = timetable
        self._timetable: Timetable | None = None
        self.busy = busy
        self.doubled = doubled  # who has two lessons at once somewhere
        self.touched: set[str] = set()  # whose lessons the last change concerned

    @property
    def timetable(self) -> Timetable:
        """Most verdicts on a proposal never need it."""
        if self._timetable is None:
            self._timetable = self._make_timetable()
        return self._timetable

    @classmethod
    def of(cls, school: School) -> "Agenda":
        agenda = cls(lambda: Timetable(school, school.lessons), dict.fromkeys(school.kind, 0), set())
        for resource in school.kind:
            agenda._recount(resource)
        return agenda

    def changed(self, lessons: Iterable[Lesson]) -> "Agenda":
        before = self.timetable
        present = before.school.present
        plain = [x if x.substitute is None else structs.replace(x, substitute=None) for x in lessons]
        busy, doubled = self.busy.copy(), self.doubled.copy()
        after = Agenda(lambda: before.changed(plain), busy, doubled)
        for lesson in plain:
            old = before.lesson[lesson.id]
            others, leaving = ~span(old), present(old)
            after.touched.update(leaving)
            for resource in leaving:
                busy[resource] &= others
        for lesson in plain:
            slots, coming = span(lesson), present(lesson)
            after.touched.update(coming)
            for resource in coming:
                if busy[resource] & slots:
                    doubled.add(resource)
                busy[resource] |= slots
        for resource in doubled & after.touched:
            after._recount(resource)
        return after

    def _recount(self, resource: str) -> None:
        self.doubled.discard(resource)
        busy = 0
        for slots in map(span, self.timetable.of_resource(resource)):
            if busy & slots:
                self.doubled.add(resource)
            busy |= slots
        self.busy[resource] = busy
