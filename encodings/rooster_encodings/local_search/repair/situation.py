"""The three timetables of a repair: the base, what is published, and the draft to start from."""

from collections.abc import Sequence
from functools import cached_property

from msgspec import structs

from rooster_school.adjustment.active_rules import mode_of, scope
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.problem import Problem
from rooster_school.checker import deviation
from rooster_school.model import Lesson, School
from rooster_school.rules import Point, Rule
from rooster_school.timetable import Timetable


class Situation:
    """The search keeps what the `draft` cancels or has covered. It only chooses times and rooms."""

    def __init__(self, school: School, problem: Problem, draft: Sequence[Lesson] = ()) -> None:
        self.school, self.problem, self.mode = school, problem, mode_of(problem)
        self.baseline = once(school, Judge).baseline
        self.base = self.baseline.agenda
        self.now = self.baseline.published(problem.published) if problem.published else self.base
        self.published = school.lesson | {lesson.id: lesson for lesson in problem.published}
        self.draft = self.published | {lesson.id: lesson for lesson in draft}
        self._adding_up: dict[int, bool] = {}  # by the rule's identity: hashing one is slow
        self.attendance = Attendance(school, problem)
        self.days = problem.days or tuple(school.grid.day_slots)
        self.slots = sum(self.baseline.day_bits[day] for day in self.days)
        self.open_slots = bits(
            t for day in self.days for t in school.grid.day_slots[day] if t >= problem.begun
        )

    @cached_property
    def held(self) -> list[Lesson]:
        """Those of the problem's days."""
        return [_uncovered(x) for x in self.draft.values() if not x.cancelled and span(x) & self.slots]

    @cached_property
    def tolerances(self) -> dict[Point, int]:
        """The points that these days bear on, each with its deviation in the base or as published."""
        active, points = self.baseline.active_rules(self.mode), None
        if self.problem.days:
            people = {who: None for lesson in self.held for who in self.school.booked(lesson)}
            points = active.touched({lesson.course: None for lesson in self.held}, people)
        in_doubt = set(active.touched({x.course for x in self.problem.published}, self.now.touched))
        in_base = once(self.school, _BaseDeviations)
        return {
            point: max(in_base[point], deviation(point, self.now.timetable) if point in in_doubt else 0)
            for point in ((*active.binding, *active.wishes) if points is None else points)
        }

    def spans_days(self, point: Point) -> bool:
        """Whether what happens on other days bears on what these days may do."""
        return self.tolerances[point] > 0 or not self._adds_up(point.rule)

    @cached_property
    def held_elsewhere(self) -> list[Lesson]:
        """Those of other days that a rule looks at together with these days'."""
        if self.slots.bit_count() == self.school.grid.size:
            return []
        now, points = self.now.timetable, list(filter(self.spans_days, self.tolerances))
        courses = {course: None for point in points for course in point.courses}
        people = {who: None for point in points for who in scope(self.school, point)}
        ids = {
            x.id: None for own in (*map(now.of_course, courses), *map(now.of_resource, people)) for x in own
        }
        lessons = map(self.draft.__getitem__, ids)
        return [_uncovered(x) for x in lessons if x.slots and not x.cancelled and not span(x) & self.slots]

    @cached_property
    def covering(self) -> dict[str, int]:
        """The slots in which each substitute covers."""
        slots: dict[str, int] = {}
        for lesson in self.draft.values():
            if lesson.substitute is not None and not lesson.cancelled:
                slots[lesson.substitute] = slots.get(lesson.substitute, 0) | span(lesson)
        return slots

    def _adds_up(self, rule: Rule) -> bool:
        if id(rule) not in self._adding_up:
            self._adding_up[id(rule)] = rule.adds_up_by_day(self.school.grid)
        return self._adding_up[id(rule)]

    def is_open(self, lesson: Lesson) -> bool:
        """Its time or its room may change."""
        return not lesson.pinned and bool(self.open_slots >> self.published[lesson.id].slots.start & 1)


def _uncovered(lesson: Lesson) -> Lesson:
    """Cover is no part of a teacher's own day."""
    return lesson if lesson.substitute is None else structs.replace(lesson, substitute=None)


class _BaseDeviations(dict[Point, int]):
    def __init__(self, school: School) -> None:
        self._timetable = Timetable(school, school.lessons)

    def __missing__(self, point: Point) -> int:
        self[point] = deviation(point, self._timetable)
        return self[point]
