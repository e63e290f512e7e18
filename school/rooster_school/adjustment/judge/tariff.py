"""What one person's hours cost under a problem: a part of the verdict that needs no whole timetable."""

from collections.abc import Hashable

from rooster_school.adjustment.active_rules import severity
from rooster_school.adjustment.judge.case import Case
from rooster_school.adjustment.judge.shifts import Scales
from rooster_school.adjustment.policy import Term
from rooster_school.model import Kind

HOURLY: tuple[Term, ...] = ("student_idle", "teacher_idle", "late_finish", "wishes")
_IDLE: dict[Kind, Term] = {"teacher": "teacher_idle", "student": "student_idle", "group": "student_idle"}


class Tariff:
    """For those who are not absent. It leaves out `class_idle`, and the wishes that are about lessons."""

    def __init__(self, case: Case, scales: Scales) -> None:
        self._case, self._scales, self._weight = case, scales, case.problem.policy.weight
        self._active = case.baseline.active_rules(case.mode)
        self._days = [(day, case.baseline.day_bits[day]) for day in case.days]
        self._inside = sum(slots for _, slots in self._days)

    def cost(self, who: str, busy: int) -> int:
        """Of these busy slots on the problem's days."""
        case, kind = self._case, self._case.school.kind[who]
        now, cost = case.now.busy[who], self.late(who, busy)
        busy |= now & ~self._inside
        if weight := kind in _IDLE and self._weight(_IDLE[kind]):
            for day, slots in self._days:
                cost += weight * case.idle_added(who, day, busy) if (now ^ busy) & slots else 0
        if weight := self._weight("wishes"):
            for point, _, worse in self._scales.by_hours(case, who, busy):
                if worse and point not in self._active.binds and point not in self._active.noted:
                    cost += weight * severity(point.rule)
        return cost

    def late(self, who: str, busy: int) -> int:
        """The part of that which further busy slots cannot lessen."""
        case = self._case
        if case.school.kind[who] not in ("class", "teacher"):
            return 0
        periods = sum([case.finish_added(who, day, busy) for day, slots in self._days if busy & slots])
        return periods * self._weight("late_finish")

    def likeness(self, who: str) -> Hashable:
        """Equal for those to whom the same hours cost the same."""
        case, rules = self._case, self._scales.rules_on_hours(who)
        seen = -1 if rules else self._inside
        hours = case.base.busy[who] & seen, case.now.busy[who] & seen, case.baseline.closed[who]
        return case.school.kind[who], rules, hours
