"""The three timetables of a repair: the base, what is published, and the draft to start from."""

from collections.abc import Sequence
from functools import cached_property

from msgspec import structs

from rooster_school.adjustment.active_rules import mode_of
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.problem import Problem
from rooster_school.model import Lesson, School


class Situation:
    """The search keeps what the `draft` cancels or has covered. It only chooses times and rooms."""

    def __init__(self, school: School, problem: Problem, draft: Sequence[Lesson] = ()) -> None:
        self.school, self.problem, self.mode = school, problem, mode_of(problem)
        self.baseline = once(school, Judge).baseline
        self.base = self.baseline.agenda
        self.now = self.baseline.published(problem.published) if problem.published else self.base
        self.published = school.lesson | {lesson.id: lesson for lesson in problem.published}
        self.draft = self.published | {lesson.id: lesson for lesson in draft}
        self.attendance = Attendance(school, problem)
        self.days = problem.days or tuple(school.grid.day_slots)
        self.open_slots = bits(
            t for day in self.days for t in school.grid.day_slots[day] if t >= problem.begun
        )

    @cached_property
    def held(self) -> list[Lesson]:
        """Cover is left out, as it is no part of a teacher's own day."""
        return [
            lesson if lesson.substitute is None else structs.replace(lesson, substitute=None)
            for lesson in self.draft.values()
            if lesson.slot is not None and not lesson.cancelled
        ]

    @cached_property
    def covering(self) -> dict[str, int]:
        """The slots in which each substitute covers."""
        slots: dict[str, int] = {}
        for lesson in self.draft.values():
            if lesson.substitute is not None and not lesson.cancelled:
                slots[lesson.substitute] = slots.get(lesson.substitute, 0) | span(lesson)
        return slots

    def is_open(self, lesson: Lesson) -> bool:
        """Its time or its room may change."""
        return not lesson.pinned and bool(self.open_slots >> self.published[lesson.id].slots.start & 1)
