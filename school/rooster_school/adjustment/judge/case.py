"""All that the judge looks at: the base, what is published, and what is proposed."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.cover import Staff
from rooster_school.adjustment.judge.agenda import Agenda, bits, gaps
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.regime import Mode, Regime
from rooster_school.model import Lesson, School
from rooster_school.rules import AllowedTimes, Linked, Point


class Baseline:
    """What stays the same from one case to the next."""

    def __init__(self, school: School) -> None:
        self.school = school
        self.agenda = Agenda.of(school)
        self.day_bits = {day: bits(slots) for day, slots in school.grid.day_slots.items()}
        self.closed = {resource: bits(slots) for resource, slots in school.unavailable.items()}
        self.links: dict[str, list[Point]] = defaultdict(list)
        self.allowed_times: dict[str, list[Point]] = defaultdict(list)
        for point in school.points:
            if point.rule.required and isinstance(point.rule, Linked | AllowedTimes):
                index = self.links if isinstance(point.rule, Linked) else self.allowed_times
                for course in point.courses:
                    index[course].append(point)
        self._regimes: dict[Mode, Regime] = {}

    def regime(self, mode: Mode) -> Regime:
        if mode not in self._regimes:
            self._regimes[mode] = Regime(self.school, mode)
        return self._regimes[mode]


class Case:
    def __init__(self, baseline: Baseline, now: Agenda, problem: Problem, changes: Sequence[Lesson]) -> None:
        self.baseline, self.school, self.problem = baseline, baseline.school, problem
        self.base, self.now = baseline.agenda, now
        self.days = problem.days or tuple(baseline.day_bits)
        self.attendance = Attendance(self.school, problem)
        self.away = {who: bits(slots) for who, slots in self.attendance.away.items()}
        self._published = {lesson.id: lesson for lesson in problem.published}
        self.changes = {lesson.id: lesson for lesson in changes if lesson != self.before(lesson.id)}
        self.after = now.changed(self.changes.values())

    def before(self, lesson_id: str) -> Lesson:
        return self._published.get(lesson_id) or self.school.lesson[lesson_id]

    def lesson(self, lesson_id: str) -> Lesson:
        return self.changes.get(lesson_id) or self.before(lesson_id)

    def is_open(self, lesson: Lesson) -> bool:
        """The lesson is on one of the problem's days and has not begun."""
        slot = lesson.slot
        return slot is not None and slot >= self.problem.begun and self.school.grid.day_of[slot] in self.days

    @cached_property
    def at_stake(self) -> list[Lesson]:
        """The open lessons that are changed, or that have or had to do with an absence, as proposed."""
        ids = dict.fromkeys([*self.changes, *self._published])
        for who in self.away:
            ids.update((lesson.id, None) for lesson in self.base.timetable.of_resource(who))
        return [self.lesson(id_) for id_ in ids if self.is_open(self.before(id_))]

    @cached_property
    def staff(self) -> Staff:
        return Staff(self.base.timetable, self.problem, self.attendance)

    @cached_property
    def recorded(self) -> dict[str, int]:
        """The absences that the published timetable already allows for."""
        away = Attendance(self.school, self.problem, recorded_only=True).away if self.problem.away else {}
        return {who: bits(slots) for who, slots in away.items()}

    def idle(self, who: str, day: int, busy: int, excused: int) -> int:
        return (gaps(busy & self.baseline.day_bits[day]) & ~(self.baseline.closed[who] | excused)).bit_count()

    def idle_after(self, who: str, day: int) -> int:
        return self.idle(who, day, self.after.busy[who], self.away.get(who, 0))

    def idle_before(self, who: str, day: int) -> int:
        return self.idle(who, day, self.now.busy[who], self.recorded.get(who, 0))

    def idle_added(self, who: str, day: int) -> int:
        after = self.idle_after(who, day)
        return after and max(
            0, after - max(self.idle(who, day, self.base.busy[who], 0), self.idle_before(who, day))
        )
