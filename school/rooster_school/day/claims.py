"""Which arrangement has the say over each period of a lesson, and of a teacher. The latest wins."""

from collections.abc import Collection, Sequence

from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.occupancy import Occupancy
from rooster_school.adjustment.requests import Cover, Event, Merge, Replace, Room
from rooster_school.day.arranged import Arranged, Arrangements, Choice, attending, chosen_slots
from rooster_school.day.parts import period_of, whole_id
from rooster_school.model import Lesson


class Claims:
    """The lessons in `given_up` cannot be as they were arranged, and are left to the solver."""

    def __init__(self, occupancy: Occupancy, arrangements: Arrangements, given_up: Collection[str]) -> None:
        self._occupancy, self._school, self._given_up = occupancy, occupancy.school, given_up
        self.on_lesson: dict[tuple[str, int], Arranged] = {}
        self.on_teacher: dict[tuple[str, int], Arranged] = {}
        self.on_room: dict[str, Arranged] = {}  # by lesson
        self.superseded: set[str] = set()
        new = [arranged for arranged in arrangements.standing if arranged.is_new]
        self.corrected = self._corrected([*new, *arrangements.withdrawn])
        self._called_away = {
            (choice.who, slot)
            for arranged in arrangements.standing
            if isinstance(choice := arranged.choice, Cover)
            for slot in chosen_slots(self._school, choice, occupancy.lesson(choice.lesson))
        }
        # Within one request, a choice by hand goes before an event.
        latest_first = sorted(arrangements.standing, key=lambda a: a.is_new and a.choice is not None)[::-1]
        for arranged in latest_first:
            if isinstance(event := arranged.request, Event):
                for who in attending(self._school, arrangements.groups, event):
                    for slot in period_slots(self._school, arranged.day, event.periods):
                        self.on_teacher.setdefault((who, slot), arranged)
            elif (choice := arranged.choice) and choice.lesson not in given_up:
                self._choose(arranged, choice)
        for arranged in latest_first:
            if isinstance(arranged.request, Replace):
                self._replace(arranged, arranged.request)

    def is_live(self, lesson_id: str, slot: int) -> bool:
        """That period of the lesson has not begun, or is being corrected."""
        return slot >= self._occupancy.problem.begun or (lesson_id, slot) in self.corrected

    def is_taken(self, who: str, slot: int) -> bool:
        """For another lesson: by hand, as a replacement, or as cover that was given and stays on record."""
        claim = self.on_teacher.get((who, slot))
        if claim is not None and not isinstance(claim.request, Event):
            return True
        given = (part for part in self._occupancy.covering(who) if slot in part.slots)
        return any(not self.is_live(whole_id(self._school, part.id), slot) for part in given)

    def lessons(self) -> list[str]:
        """Those of which something is claimed. One that is joined by another comes first."""
        hosts = [a.request.into for a in self.on_lesson.values() if isinstance(a.request, Merge)]
        claimed = [id for id, _ in (*self.on_lesson, *sorted(self.corrected))]
        return list(dict.fromkeys([*hosts, *self.on_room, *claimed]))

    def in_force(self) -> set[str]:
        return {arranged.id for arranged in (*self.on_lesson.values(), *self.on_room.values())}

    def _corrected(self, changed: Sequence[Arranged]) -> set[tuple[str, int]]:
        """The periods that have begun and get or lose a substitute, and that teacher's others at the time."""
        occupancy = self._occupancy
        found = set[tuple[str, int]]()
        for arranged in changed:
            if isinstance(cover := arranged.choice, Cover):
                lesson = occupancy.lesson(cover.lesson)
                begun = [s for s in chosen_slots(self._school, cover, lesson) if s < occupancy.problem.begun]
                for other in (lesson, *occupancy.lessons_of(cover.who)):
                    if not other.dropped or other is lesson:
                        found.update((other.id, slot) for slot in begun if slot in other.slots)
        return found

    def _choose(self, arranged: Arranged, choice: Choice) -> None:
        occupancy, lesson = self._occupancy, self._occupancy.lesson(choice.lesson)
        slots = [slot for slot in chosen_slots(self._school, choice, lesson) if self.is_live(lesson.id, slot)]
        if isinstance(choice, Room):
            if slots and self.on_room.setdefault(lesson.id, arranged) is not arranged:
                self.superseded.add(arranged.id)
            return
        free = [slot for slot in slots if (lesson.id, slot) not in self.on_lesson]
        if len(free) < len(slots):
            self.superseded.add(arranged.id)
        if isinstance(choice, Merge):
            host = occupancy.lesson(choice.into)
            if len(free) < lesson.duration or host.id in self._given_up or span(host) != span(lesson):
                return
        for slot in free:
            if isinstance(choice, Cover):
                if not self._can_cover(arranged, choice, period_of(lesson, slot)):
                    continue
                self.on_teacher[choice.who, slot] = arranged
            self.on_lesson[lesson.id, slot] = arranged

    def _can_cover(self, arranged: Arranged, cover: Cover, period: Lesson) -> bool:
        occupancy, slot = self._occupancy, period.slots[0]
        if occupancy.absent.get(cover.who, 0) >> slot & 1 or (cover.who, slot) in self.on_teacher:
            return False
        if occupancy.attendance.missing(period, slot) == "pupils":
            return False
        if not cover.force and not occupancy.staff.is_available(cover.who, period):
            return False
        return not arranged.for_absence or any(
            occupancy.attendance.is_away(who, slot, 1) or (who, slot) in self._called_away
            for who in self._school.booked_as(period, "teacher")
        )

    def _replace(self, arranged: Arranged, replace: Replace) -> None:
        occupancy, school = self._occupancy, self._school
        day = school.grid.day_slots[arranged.day]
        for own in occupancy.base.of_resource(replace.who):
            lesson = occupancy.lesson(own.id)
            if lesson.slot not in day or lesson.id in self._given_up:
                continue
            slots = [slot for slot in lesson.slots if self.is_live(lesson.id, slot)]
            unclaimed = [slot for slot in slots if (lesson.id, slot) not in self.on_lesson]
            if unclaimed and self._can_replace(arranged, replace, lesson, unclaimed):
                for slot in unclaimed:
                    self.on_lesson[lesson.id, slot] = self.on_teacher[replace.by, slot] = arranged

    def _can_replace(self, arranged: Arranged, replace: Replace, lesson: Lesson, slots: list[int]) -> bool:
        occupancy, school, by = self._occupancy, self._school, replace.by
        attendance, staff, start = occupancy.attendance, occupancy.staff, lesson.slots[0]
        if not occupancy.is_in(replace.who, period_of(lesson, start)) or lesson.dropped:
            return False
        if arranged.for_absence and not attendance.is_away(replace.who, start, lesson.duration):
            return False
        if by not in staff.teachers or by in school.booked(lesson) or staff.is_blocked(by, lesson):
            return False
        if occupancy.absent.get(by, 0) & bits(slots) or any((by, slot) in self.on_teacher for slot in slots):
            return False
        to_be_held = (x for x in map(occupancy.lesson, self.lessons()) if x.cancelled and not x.dropped)
        if any(by in school.booked(x) and span(x) & span(lesson) for x in to_be_held):
            return False
        # An outside teacher who is not booked for certain periods of the day comes for the replacement.
        booked = occupancy.problem.bookings[by].slots if by not in school.kind else None
        comes_anyway = booked is not None and set(booked).isdisjoint(school.grid.day_slots[arranged.day])
        return (comes_anyway or staff.is_available(by, lesson)) and not occupancy.in_the_way(by, lesson)
