"""All that the judge looks at: the base, what is published, and what is proposed."""

from collections.abc import Sequence
from functools import cached_property

from rooster_school.adjustment.active_rules import mode_of
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.bits import gaps, span
from rooster_school.adjustment.cover import Staff
from rooster_school.adjustment.judge.baseline import Baseline
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.sending_home import droppable
from rooster_school.model import Lesson


class Case:
    def __init__(self, baseline: Baseline, problem: Problem, changes: Sequence[Lesson]) -> None:
        self.baseline, self.school, self.problem = baseline, baseline.school, problem
        self.mode, self.base = mode_of(problem), baseline.agenda
        self.now = baseline.published(problem.published) if problem.published else self.base
        self.days = problem.days or tuple(baseline.day_bits)
        self._open = sum(map(baseline.day_bits.__getitem__, self.days)) >> problem.begun << problem.begun
        self.attendance = Attendance(self.school, problem)
        self.away = self.attendance.away_bits
        # The absences that the published timetable already allows for.
        self.recorded = Attendance(self.school, problem, recorded_only=True).away_bits if problem.away else {}
        self._published = {lesson.id: lesson for lesson in problem.published}
        self.changes = {lesson.id: lesson for lesson in changes if lesson != self.before(lesson.id)}
        self.pairs = [(self.before(id_), lesson) for id_, lesson in self.changes.items()]
        self.after = self.now.changed(self.changes.values())
        self.at_stake = self._at_stake()
        concerned = 0
        for before, lesson in self.pairs:
            concerned |= span(before) | span(lesson)
        self.touched_days = [day for day in self.days if concerned & baseline.day_bits[day]]

    def before(self, lesson_id: str) -> Lesson:
        return self._published.get(lesson_id) or self.school.lesson[lesson_id]

    def lesson(self, lesson_id: str) -> Lesson:
        return self.changes.get(lesson_id) or self.before(lesson_id)

    def is_open(self, lesson: Lesson) -> bool:
        """The lesson is on one of the problem's days and has not begun, nor is it pinned."""
        return lesson.slot is not None and not lesson.pinned and self._open >> lesson.slot & 1 == 1

    def _at_stake(self) -> list[tuple[Lesson, Lesson]]:
        """The open lessons that are changed, or have or had to do with an absence: before and after."""
        others = dict(self._published)
        for who in self.away:
            for lesson in self.base.timetable.of_resource(who):
                if lesson.slot is not None and self._open >> lesson.slot & 1:
                    others.setdefault(lesson.id, lesson)
        kept = [(lesson, lesson) for id_, lesson in others.items() if id_ not in self.changes]
        return [pair for pair in (*self.pairs, *kept) if self.is_open(pair[0])]

    @cached_property
    def staff(self) -> Staff:
        return Staff(self.base.timetable, self.problem, self.attendance)

    @cached_property
    def droppable(self) -> frozenset[str]:
        return droppable(self.school, self.problem, self.attendance)

    def idle(self, who: str, day: int, busy: int, excused: int) -> int:
        holes = gaps(busy & self.baseline.day_bits[day])
        return holes and (holes & ~(self.baseline.closed[who] | excused)).bit_count()

    def idle_with(self, who: str, day: int, busy: int) -> int:
        """With these busy slots. A class that cannot be told of a later start waits for its first lesson."""
        away = self.away.get(who, 0)
        idle = self.idle(who, day, busy, away)
        if self.problem.too_soon and who in self.baseline.classes:
            today = self.baseline.day_bits[day]
            due, first = (slots & -slots for slots in (self.now.busy[who] & today, busy & today))
            if 0 < due < first and due.bit_length() <= self.problem.too_soon:
                idle += ((first - due) & ~(self.baseline.closed[who] | away)).bit_count()
        return idle

    def idle_after(self, who: str, day: int) -> int:
        return self.idle_with(who, day, self.after.busy[who])

    def idle_before(self, who: str, day: int) -> int:
        return self.idle(who, day, self.now.busy[who], self.recorded.get(who, 0))

    def idle_added(self, who: str, day: int, busy: int) -> int:
        """With these busy slots: beyond both the base and what is published."""
        after = self.idle_with(who, day, busy)
        added = after and after - self.idle(who, day, self.base.busy[who], 0)
        if added > 0 and self.now is not self.base:
            added = min(added, after - self.idle_before(who, day))
        return added if added > 0 else 0

    def finish_added(self, who: str, day: int, busy: int) -> int:
        """Likewise, the periods by which the day ends later."""
        slots = self.baseline.day_bits[day]
        usual = (self.base.busy[who] | self.now.busy[who]) & slots | (slots & -slots) >> 1
        return max(0, (busy & slots).bit_length() - usual.bit_length())
