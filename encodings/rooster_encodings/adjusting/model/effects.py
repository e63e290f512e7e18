"""What a problem's absences do to its lessons, before anything is solved."""

from functools import cached_property
from typing import NamedTuple

from msgspec import structs

from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Block, Change, Cover, Drop, Fix, to_be_held
from rooster_school.adjustment.sending_home import droppable
from rooster_school.checker import deviation
from rooster_school.model import Lesson
from rooster_school.rules import Point
from rooster_school.timetable import Timetable


class LessonEffect(NamedTuple):
    held: bool | None = True  # None: the solver decides
    struck: bool = False  # absence cancels it where it stands
    coverable: bool = False
    counts: bool = False  # as dropped, unless it is held
    precious: bool = False  # lost only if it fits nowhere

    @property
    def leaves_hole(self) -> bool:
        return self.struck or self.held is False


HELD = LessonEffect()


class RequestEffects:
    def __init__(self, index: SchoolIndex, problem: Problem) -> None:
        self.index, self.problem, self.school = index, problem, index.school
        self.days = problem.days or tuple(self.school.grid.day_slots)
        self.attendance = Attendance(self.school, problem)
        self.published = {lesson.id: lesson for lesson in problem.published}
        slots = index.on_days(self.days).slots
        self.published_here = [x for x in problem.published if not slots.isdisjoint(x.slots)]
        self._asked = {(type(r), r.lesson) for r in problem.requests if isinstance(r, Cover | Drop)}
        self._to_be_held = to_be_held(problem.requests)

    @cached_property
    def now(self) -> Timetable:
        """As published, but without cover: that is no part of a teacher's own day."""
        own = [structs.replace(lesson, substitute=None) for lesson in self.problem.published]
        return self.index.base.changed(own) if own else self.index.base

    @cached_property
    def arrivals_too_soon(self) -> dict[tuple[str, int], int]:
        """By class and day: the slot at which it comes whatever happens, as it cannot be told in time."""
        problem, grid, found = self.problem, self.school.grid, {}
        if problem.too_soon > problem.begun:
            for who in (r.id for r in self.school.resources if r.kind == "class"):
                for day in self.days:
                    first = min(self.now.busy(who).intersection(grid.day_slots[day]), default=-1)
                    if problem.begun <= first < problem.too_soon:
                        found[who, day] = first
        return found

    def tolerance(self, point: Point) -> int:
        """The deviation that the base or the published timetable already has."""
        base = self.index.deviation(point)
        return max(base, deviation(point, self.now)) if self.published else base

    def lesson(self, lesson_id: str) -> Lesson:
        return self.published.get(lesson_id) or self.school.lesson[lesson_id]

    def is_open(self, lesson: Lesson) -> bool:
        slot = None if lesson.pinned else lesson.slot
        return slot is not None and slot >= self.problem.begun and self.school.grid.day_of[slot] in self.days

    def lessons_of(self, *who: str) -> list[Lesson]:
        """The open lessons that are planned for any of these, cancelled ones too."""
        planned, named = self.index.on_days(self.days), set(who)
        ids = (id_ for r in who for id_ in planned.of_resource.get(r, ()))
        found = {id_: planned.lessons[id_] for id_ in ids if id_ not in self.published}
        for lesson in self.published_here:
            if not named.isdisjoint(self.school.booked(lesson)):
                found[lesson.id] = lesson
        return [lesson for lesson in found.values() if self.is_open(lesson)]

    def targets(self, request: Block | Fix | Change) -> list[Lesson]:
        """The open lessons that a request is about."""
        school, base = self.school, self.index.base
        if request.who is not None:
            return self.lessons_of(*sorted(school.with_members(request.who)))
        ids = [request.lesson] if request.lesson in school.lesson else []
        ids += [
            x.id for course in school.series.get(request.course or "", ()) for x in base.of_course(course)
        ]
        return [lesson for lesson in map(self.lesson, ids) if self.is_open(lesson)]

    @cached_property
    def _fixed(self) -> set[str]:
        day_of, fixes = self.school.grid.day_of, [r for r in self.problem.requests if isinstance(r, Fix)]
        return {x.id for fix in fixes for x in self.targets(fix) if fix.day in (None, day_of[x.slots[0]])}

    @cached_property
    def _droppable(self) -> frozenset[str]:
        return droppable(self.school, self.problem, self.attendance)

    @cached_property
    def affected(self) -> dict[str, LessonEffect]:
        """The lessons of which anything more can be said than that they are held."""
        if self.problem.days is None:
            return {}
        ids = [x.id for x in self.lessons_of(*self.attendance.away)]
        ids += [lesson.id for lesson in self.published_here]
        ids += sorted(lesson_id for _, lesson_id in self._asked)
        ids += sorted(self._droppable)
        if self.problem.policy.drop:
            ids += self.index.on_days(self.days).lessons
        lessons = map(self.lesson, dict.fromkeys(ids))
        return {lesson.id: self._effect_on(lesson) for lesson in lessons if self.is_open(lesson)}

    def _effect_on(self, lesson: Lesson) -> LessonEffect:
        attendance, policy, start = self.attendance, self.problem.policy, lesson.slots[0]
        struck = attendance.missing(lesson, start) is not None
        needs_cover = struck and attendance.needs_cover(lesson)
        seeks_cover = needs_cover and attendance.seeks_cover(lesson)
        coverable = seeks_cover or (needs_cover and (Cover, lesson.id) in self._asked)
        can_move = attendance.could_move(lesson)
        counts = not lesson.dropped and (seeks_cover or (can_move and not lesson.cancelled))
        if (Drop, lesson.id) in self._asked or (lesson.dropped and lesson.id not in self._to_be_held):
            return LessonEffect(False, struck, counts=counts)
        if struck:
            held = None if coverable or can_move else False
            return LessonEffect(
                held, True, coverable, counts, precious=coverable and bool(policy.never_alone)
            )
        rooms = self.school.booked_as(lesson, "room")
        if (
            lesson.cancelled
            or any(not attendance.is_away(who, start, lesson.duration) for who in lesson.without)
            or any(attendance.is_away(room, start, lesson.duration) for room in rooms)
        ):
            return LessonEffect(None, counts=counts, precious=True)
        may_drop = policy.drop or lesson.id in self._droppable
        return LessonEffect(None, counts=counts) if may_drop and lesson.id not in self._fixed else HELD

    def cancelled(self, lesson: Lesson) -> Lesson:
        effect = self.affected.get(lesson.id, HELD)
        dropped = lesson.dropped or (Drop, lesson.id) in self._asked or not (effect.struck or effect.precious)
        return structs.replace(lesson, cancelled=True, dropped=dropped, substitute=None, without=())

    def held(self, lesson: Lesson, start: int, substitute: str | None = None) -> Lesson:
        without = self.attendance.out(lesson, start) if lesson.id in self.affected else ()
        return structs.replace(
            lesson, slot=start, cancelled=False, dropped=False, substitute=substitute, without=without
        )

    def unrepaired(self) -> list[Lesson]:
        """The changes if lessons are only struck out. The checker says whether that is an answer."""
        changes = []
        for lesson_id, effect in self.affected.items():
            lesson = self.lesson(lesson_id)
            sub = lesson.substitute
            covered = (
                effect.coverable
                and sub
                and not self.attendance.is_away(sub, lesson.slots[0], lesson.duration)
            )
            if covered or not (effect.held is False or effect.struck or effect.precious):
                changes.append(self.held(lesson, lesson.slots[0], sub if covered else None))
            else:
                changes.append(self.cancelled(lesson))
        return changes
