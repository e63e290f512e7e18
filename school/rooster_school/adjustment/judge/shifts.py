"""Which points of the school's rules a change makes worse or better. The deviations are the checker's."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from rooster_school import rules
from rooster_school.adjustment.active_rules import ActiveRules, scope
from rooster_school.adjustment.bits import bits, slots_in
from rooster_school.adjustment.judge.case import Case
from rooster_school.checker import deviation
from rooster_school.checker.violations import OnHours, say_hours
from rooster_school.model import School
from rooster_school.rules import Point
from rooster_school.timetable import Timetable

_REMEMBERED = 1 << 12  # deviations for each rule


class _Hours(Timetable):
    """A timetable of which nothing is known but one resource's busy slots."""

    def __init__(self, school: School, busy: int) -> None:
        self.school, self._busy = school, busy

    def busy(self, resource: str) -> set[int]:
        return set(slots_in(self._busy))


class _Gauge(dict[int, int]):
    """A rule that looks only at when someone is busy has the same deviation for all with those hours."""

    def __init__(self, school: School, point: Point, slots: int) -> None:
        self._school, self._point, self.slots = school, point, slots
        self.finding = lru_cache(maxsize=64)(self._finding)

    def _finding(self, busy: int) -> str | None:
        rule = self._point.rule
        return say_hours(self._school.grid, rule, set(slots_in(busy))) if isinstance(rule, OnHours) else None

    def __missing__(self, busy: int) -> int:
        if len(self) >= _REMEMBERED:
            self.clear()
        self[busy] = found = deviation(self._point, _Hours(self._school, busy))
        return found


class Shift(NamedTuple):
    point: Point
    worse: bool  # than both the base and what is published; otherwise better than what is published
    finding: str | None = None  # where it is worse, and many share the words for it


def _looks_at(rule: rules.AnyRule) -> list[int] | None:
    if isinstance(rule, rules.Unavailable):
        return list(rule.slots)
    if isinstance(rule, OnHours):
        return [slot for window in rule.windows for slot in window]
    return None


class Scales:
    """The points of the active rules, indexed by what they depend on."""

    def __init__(self, school: School, active: ActiveRules) -> None:
        self._by_hours: dict[str, list[tuple[int, _Gauge, Point]]] = {}
        self._by_course: dict[str, list[Point]] = {}
        self._by_resource: dict[str, list[Point]] = {}
        self._known = lru_cache(maxsize=1 << 15)(deviation)
        gauges: dict[int, _Gauge | None] = {}
        for point in (*active.binding, *active.wishes, *active.noted):
            if id(point.rule) not in gauges:
                slots = _looks_at(point.rule)
                gauges[id(point.rule)] = None if slots is None else _Gauge(school, point, bits(slots))
            if (gauge := gauges[id(point.rule)]) is not None:
                self._by_hours.setdefault(point.subject, []).append((gauge.slots, gauge, point))
                continue
            for course in point.courses:
                self._by_course.setdefault(course, []).append(point)
            for resource in scope(school, point):
                self._by_resource.setdefault(resource, []).append(point)

    def shifts(self, case: Case) -> Iterator[Shift]:
        points = [point for _, x in case.pairs for point in self._by_course.get(x.course, ())]
        for who in sorted(self._by_resource.keys() & case.after.touched):
            points += self._by_resource[who]
        for point in dict.fromkeys(points):
            was, becomes = self._known(point, case.now.timetable), deviation(point, case.after.timetable)
            if becomes < was or (becomes > was and becomes > self._known(point, case.base.timetable)):
                yield Shift(point, becomes > was)
        for who in sorted(self._by_hours.keys() & case.after.touched):
            for point, gauge, worse in self.by_hours(case, who, new := case.after.busy[who]):
                yield Shift(point, worse, gauge.finding(new & gauge.slots) if worse else None)

    def by_hours(self, case: Case, who: str, new: int) -> Iterator[tuple[Point, _Gauge, bool]]:
        """The points that these busy slots make worse (True) or better, of those that look at no more."""
        old = case.now.busy[who]
        differs = old ^ new
        for slots, gauge, point in self._by_hours.get(who, ()):
            if slots & differs:
                was, becomes = gauge[old & slots], gauge[new & slots]
                if becomes < was or (becomes > was and becomes > gauge[case.base.busy[who] & slots]):
                    yield point, gauge, becomes > was

    def rules_on_hours(self, who: str) -> tuple[int, ...]:
        """Equal for people whose hours are held to the same rules."""
        return tuple([id(gauge) for _, gauge, _ in self._by_hours.get(who, ())])
