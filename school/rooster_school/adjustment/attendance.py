"""Who is away when, and what that means for a lesson."""

from typing import Literal

from rooster_school.adjustment.problem import Away, Problem
from rooster_school.adjustment.requests import Absent
from rooster_school.model import PUPILS, Lesson, School

Missing = Literal["teachers", "pupils"]


class Attendance:
    """The absences of a problem: those on record and, unless `recorded_only`, those that it reports."""

    def __init__(self, school: School, problem: Problem, recorded_only: bool = False) -> None:
        self._school = school
        self.away: dict[str, set[int]] = {}
        days = problem.days or ()
        reported = [r for r in problem.requests if isinstance(r, Absent) and not recorded_only]
        for absence in (*problem.away, *(Away(r.who, day, r.periods) for r in reported for day in days)):
            if absence.day in days:
                slots = period_slots(school, absence.day, absence.periods)
                for who in (absence.who, *school.members.get(absence.who, ())):
                    self.away.setdefault(who, set()).update(slots)

    def is_away(self, who: str, start: int, duration: int) -> bool:
        return who in self.away and not self.away[who].isdisjoint(range(start, start + duration))

    def out(self, lesson: Lesson, start: int) -> tuple[str, ...]:
        """The people who would miss some of the lesson if it started there."""
        school, away = self._school, self.away
        return tuple(
            who
            for who in school.booked(lesson)
            if who in away and school.kind[who] != "room" and self.is_away(who, start, lesson.duration)
        )

    def missing(self, lesson: Lesson, start: int) -> Missing | None:
        """Whose absence would cancel the lesson there: all who attend it, or else all its teachers."""
        out, school = set(self.out(lesson, start)), self._school
        if not out:
            return None
        if not all(school.kind[who] == "teacher" for who in out):
            pupils = school.booked_as(lesson, *PUPILS)
            if pupils and out.issuperset([r for r in pupils if not school.resource[r].divided] or pupils):
                return "pupils"
        teachers = school.booked_as(lesson, "teacher")
        return "teachers" if teachers and out.issuperset(teachers) else None

    def needs_cover(self, lesson: Lesson) -> bool:
        """Pupils come to it and no teacher does. A meeting needs no cover."""
        if lesson.slot is None or self.missing(lesson, lesson.slot) != "teachers":
            return False
        return any(self._school.kind[who] in PUPILS for who in self._school.booked(lesson))

    def could_move(self, lesson: Lesson) -> bool:
        """There is a time in the lesson's day at which absence would not cancel it."""
        grid = self._school.grid
        starts = () if lesson.slot is None else grid.starts(grid.day_of[lesson.slot], lesson.duration)
        return any(self.missing(lesson, start) is None for start in starts)


def period_slots(school: School, day: int | None, periods: tuple[int, ...] | None) -> list[int]:
    """Those periods of that day. None means all of them."""
    grid = school.grid
    slots = range(grid.size) if day is None else grid.day_slots[day]
    return [slot for slot in slots if periods is None or grid.period_of[slot] in periods]
