"""Who is away when, and what that means for a lesson."""

from typing import Literal, NamedTuple

from msgspec import structs

from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.marks import is_worth_covering
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Absent, Hold, Move, Room
from rooster_school.model import PUPILS, Lesson, School

Missing = Literal["teachers", "pupils"]


class _Loss(NamedTuple):
    """What the absences do to one lesson. Each integer has a bit for every start at which it is so."""

    out: tuple[tuple[str, int], ...] = ()  # who would miss some of it
    pupils: int = 0  # all who attend would
    teachers: int = 0  # all its teachers would


_NO_LOSS = _Loss()


class Attendance:
    """The absences of a problem: those on record and, unless `recorded_only`, those that it reports."""

    def __init__(self, school: School, problem: Problem, recorded_only: bool = False) -> None:
        self._school, self._policy = school, problem.policy
        self.away: dict[str, set[int]] = {}
        self.away_bits: dict[str, int] = {}
        self._losses: dict[tuple[str, int], _Loss] = {}
        self._insisted = {r.lesson for r in problem.requests if isinstance(r, Move | Hold | Room)}
        days = problem.days or ()
        absences = [(absence.who, absence.day, absence.periods) for absence in problem.away]
        if not recorded_only:
            absences += [
                (r.who, day, r.periods) for r in problem.requests if isinstance(r, Absent) for day in days
            ]
        self._released: dict[str, int] = {}
        for absence in (absence for absence in problem.away if absence.released):
            slots = period_slots(school, absence.day, absence.periods)
            self._released[absence.who] = self.released(absence.who) | bits(slots)
        for absent, day, periods in absences:
            if day in days and (slots := period_slots(school, day, periods)):
                mask = bits(slots)
                for who in (absent, *school.members.get(absent, ())):
                    self.away.setdefault(who, set()).update(slots)
                    self.away_bits[who] = self.away_bits.get(who, 0) | mask

    def released(self, who: str) -> int:
        """The slots in which a teacher is only let off their own lesson."""
        return self._released.get(who, 0)

    def is_away(self, who: str, start: int, duration: int) -> bool:
        return who in self.away_bits and self.away_bits[who] >> start & ((1 << duration) - 1) != 0

    def can_cover(self, who: str, lesson: Lesson) -> bool:
        """They are not away during it, or only let off their own lesson."""
        return not self.away_bits.get(who, 0) & ~self.released(who) & span(lesson)

    def out(self, lesson: Lesson, start: int) -> tuple[str, ...]:
        """The people who would miss some of the lesson if it started there."""
        out = self._loss(lesson).out
        return tuple([who for who, starts in out if starts >> start & 1]) if out else ()

    def missing(self, lesson: Lesson, start: int) -> Missing | None:
        """Whose absence would cancel the lesson there: all who attend it, or else all its teachers."""
        _, pupils, teachers = self._loss(lesson)
        return "pupils" if pupils >> start & 1 else "teachers" if teachers >> start & 1 else None

    def needs_cover(self, lesson: Lesson) -> bool:
        """Pupils come to it and no teacher does. A meeting needs no cover."""
        if lesson.slot is None or self.missing(lesson, lesson.slot) != "teachers":
            return False
        return not PUPILS.isdisjoint(map(self._school.kind.__getitem__, self._school.booked(lesson)))

    def seeks_cover(self, lesson: Lesson) -> bool:
        """It needs cover, and the policy looks for some. A substitute who falls ill is always replaced."""
        policy = self._policy
        if not (lesson.substitute or policy.cover or policy.never_alone) or not self.needs_cover(lesson):
            return False
        course = self._school.course[lesson.course]
        return bool(lesson.substitute) or is_worth_covering(self._school, policy, course)

    def is_forgone(self, lesson: Lesson) -> bool:
        """Its pupils miss it, and neither the policy nor a request has them catch up on it."""
        if lesson.slot is None or self._policy.catch_up or lesson.id in self._insisted:
            return False
        return self.missing(lesson, lesson.slot) == "pupils"

    def is_partly_forgone(self, lesson: Lesson) -> bool:
        """It is forgone, though its pupils could attend some of its periods."""
        if lesson.duration == 1 or not self.is_forgone(lesson):
            return False
        period = structs.replace(lesson, duration=1)
        return any(self.missing(period, slot) != "pupils" for slot in lesson.slots)

    def could_move(self, lesson: Lesson) -> bool:
        """There is a time in the lesson's day at which absence would not cancel it, and it may go there."""
        if lesson.slot is None or self.is_forgone(lesson):
            return False
        grid, loss = self._school.grid, self._loss(lesson)
        starts = grid.starts(grid.day_of[lesson.slot], lesson.duration)
        return ~(loss.pupils | loss.teachers) >> starts.start & ((1 << len(starts)) - 1) != 0

    def _loss(self, lesson: Lesson) -> _Loss:
        """Adjustments never change who is booked for a lesson, rooms apart, so this is key enough."""
        key = lesson.id, lesson.duration
        loss = self._losses.get(key)
        if loss is None:
            loss = self._losses[key] = self._find_loss(lesson)
        return loss

    def _find_loss(self, lesson: Lesson) -> _Loss:
        school, kind, booked = self._school, self._school.kind, self._school.booked(lesson)
        out = {}
        for who in filter(self.away_bits.__contains__, booked):
            if kind[who] != "room":
                out[who] = self.away_bits[who]
                for _ in range(lesson.duration - 1):
                    out[who] |= out[who] >> 1
        if not out:
            return _NO_LOSS

        def all_out(people: list[str]) -> int:
            starts = -1 if people else 0
            for who in people:
                starts &= out.get(who, 0)
            return starts

        pupils = []
        if any(kind[who] in PUPILS for who in out):
            pupils = [who for who in booked if kind[who] in PUPILS]
            pupils = [who for who in pupils if not school.resource[who].divided] or pupils
        teachers = [who for who in booked if kind[who] == "teacher"]
        return _Loss(tuple(out.items()), all_out(pupils), all_out(teachers))


def period_slots(school: School, day: int | None, periods: tuple[int, ...] | None) -> list[int]:
    """Those periods of that day. None means all of them."""
    grid = school.grid
    slots = range(grid.size) if day is None else grid.day_slots[day]
    return list(slots) if periods is None else [slot for slot in slots if grid.period_of[slot] in periods]
