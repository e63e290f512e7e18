"""When each resource is busy, as one integer: bit n is slot n. A change then costs a few operations."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from msgspec import structs

from rooster_school.model import Lesson, School
from rooster_school.timetable import Timetable


def bits(slots: Iterable[int]) -> int:
    return sum(1 << slot for slot in set(slots))


def span(lesson: Lesson) -> int:
    return 0 if lesson.slot is None else ((1 << lesson.duration) - 1) << lesson.slot


@lru_cache(maxsize=1 << 16)
def gaps(busy: int) -> int:
    """The free slots between the first and the last busy one."""
    return ((1 << busy.bit_length()) - (busy & -busy)) & ~busy if busy else 0


def uncovered(lesson: Lesson) -> Lesson:
    return lesson if lesson.substitute is None else structs.replace(lesson, substitute=None)


class Agenda:
    """Cover is left out, as it is no part of a teacher's own day."""

    def __init__(self, timetable: Timetable, busy: dict[str, int], doubled: set[str]) -> None:
        self.timetable, self.busy = timetable, busy
        self.doubled = doubled  # who has two lessons at once somewhere
        self.touched: set[str] = set()  # whose lessons the last change concerned

    @classmethod
    def of(cls, school: School) -> "Agenda":
        agenda = cls(Timetable(school, school.lessons), dict.fromkeys(school.kind, 0), set())
        for resource in school.kind:
            agenda._recount(resource)
        return agenda

    def changed(self, lessons: Iterable[Lesson]) -> "Agenda":
        school, before = self.timetable.school, self.timetable.lesson
        plain = [uncovered(lesson) for lesson in lessons]
        after = Agenda(self.timetable.changed(plain), self.busy.copy(), self.doubled.copy())
        busy = after.busy
        leaving: dict[str, int] = defaultdict(int)
        for lesson in plain:
            slots = span(before[lesson.id])
            for resource in school.present(before[lesson.id]):
                leaving[resource] |= slots
        for resource, slots in leaving.items():
            busy[resource] &= ~slots
        after.touched.update(leaving)
        for lesson in plain:
            slots, present = span(lesson), school.present(lesson)
            after.touched.update(present)
            for resource in present:
                if busy[resource] & slots:
                    after.doubled.add(resource)
                busy[resource] |= slots
        for resource in after.doubled & after.touched:
            after._recount(resource)
        return after

    def _recount(self, resource: str) -> None:
        self.doubled.discard(resource)
        busy = 0
        for lesson in self.timetable.of_resource(resource):
            if busy & span(lesson):
                self.doubled.add(resource)
            busy |= span(lesson)
        self.busy[resource] = busy
