"""A set of lessons, indexed for questions about one course or one resource."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rooster_school.model import Lesson, School


class Timetable:
    """Lessons by course and by resource. Cancelled lessons are in neither index."""

    def __init__(self, school: School, lessons: Iterable[Lesson]) -> None:
        self.school = school
        self.lesson = {lesson.id: lesson for lesson in lessons}
        self._of_course: dict[str, list[Lesson]] = defaultdict(list)
        self._of_resource: dict[str, list[Lesson]] = defaultdict(list)
        for lesson in self.lesson.values():
            if not lesson.cancelled:
                self._of_course[lesson.course].append(lesson)
                for resource in school.present(lesson):
                    self._of_resource[resource].append(lesson)

    def of_course(self, course: str) -> Sequence[Lesson]:
        return self._of_course.get(course, ())

    def of_resource(self, resource: str) -> Sequence[Lesson]:
        return self._of_resource.get(resource, ())

    def busy(self, resource: str) -> set[int]:
        return {slot for lesson in self.of_resource(resource) for slot in lesson.slots}

    def changed(self, lessons: Iterable[Lesson]) -> "Timetable":
        """This timetable with some lessons replaced, in time proportional to their number."""
        return _Changed(self, {lesson.id: lesson for lesson in lessons})


class _Changed(Timetable):
    def __init__(self, before: Timetable, changes: dict[str, Lesson]) -> None:
        super().__init__(before.school, changes.values())
        self.lesson = before.lesson | changes
        self._before, self._changes = before, changes

    def of_course(self, course: str) -> Sequence[Lesson]:
        return [*self._kept(self._before.of_course(course)), *super().of_course(course)]

    def of_resource(self, resource: str) -> Sequence[Lesson]:
        return [*self._kept(self._before.of_resource(resource)), *super().of_resource(resource)]

    def _kept(self, lessons: Sequence[Lesson]) -> list[Lesson]:
        return [lesson for lesson in lessons if lesson.id not in self._changes]
