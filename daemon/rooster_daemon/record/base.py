"""One version of the base timetable: a school as it was loaded, and the lessons that have changed since."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from msgspec import structs

from rooster_school.formats import native
from rooster_school.model import Lesson, School


@dataclass(frozen=True, eq=False)
class Base:
    id: str
    school: School
    source: str  # the digest of `document`
    document: bytes  # the school as it was loaded, in our JSON
    changed: tuple[Lesson, ...] = ()
    warnings: tuple[str, ...] = ()  # what it violated when it was loaded

    @classmethod
    def loaded(cls, id: str, document: bytes, warnings: tuple[str, ...]) -> "Base":
        return cls(id, native.loads(document), hashlib.sha256(document).hexdigest(), document, (), warnings)

    def revised(self, id: str, lessons: Iterable[Lesson]) -> "Base":
        changed = {lesson.id: lesson for lesson in (*self.changed, *lessons)}
        school = structs.replace(
            self.school, lessons=tuple(changed.get(x.id, x) for x in self.school.lessons)
        )
        return Base(id, school, self.source, self.document, tuple(changed.values()), self.warnings)

    @cached_property
    def lessons_on(self) -> dict[int | None, list[Lesson]]:
        lessons = defaultdict(list)
        for lesson in self.school.lessons:
            lessons[self.day_of(lesson)].append(lesson)
        return lessons

    def day_of(self, lesson: Lesson) -> int | None:
        return None if lesson.slot is None else self.school.grid.day_of[lesson.slot]
