"""Which rules bind an adjustment, and which count as wishes.

Clashes, required unavailability, required allowed times, required links and suitable rooms always bind. They
are not listed here: the base's exceptions to them are tolerated lesson by lesson. Every other point is
tolerated up to the deviation that it already has. Wishes about rooms are only `noted`: an answer says when it
breaks one, and `room_changed` is what it pays.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal

from msgspec import structs

from rooster_school import rules
from rooster_school.adjustment.problem import Problem
from rooster_school.model import School
from rooster_school.rules import AnyRule, Point

Mode = Literal["base", "day", "across"]

_PHYSICAL = (rules.Unavailable, rules.AllowedTimes, rules.Linked)
_ROOMS = (rules.AllowedResources, rules.RoomSize, rules.SameResource, rules.Workload)
_UNCHANGING = (rules.Placed, rules.Filled, rules.Split, rules.SplitCount, rules.NoClash)
# On dates the idle terms and `keep_hours` stand in for these.
_WEEKLY = (rules.IdleLimit, rules.BusyWindows, rules.EarlyStart)


def mode_of(problem: Problem) -> Mode:
    if problem.days is None:
        return "base"
    return "across" if problem.across_days and len(problem.days) > 1 else "day"


def severity(rule: AnyRule) -> int:
    """What breaking a rule adds to `wishes`. Files weigh on very different scales, so weights are banded."""
    return 4 if rule.required else min(3, len(str(rule.weight)))


class ActiveRules:
    def __init__(self, school: School, mode: Mode) -> None:
        self.binding: list[Point] = []
        self.wishes: list[Point] = []
        self._by_course: dict[str, list[Point]] = defaultdict(list)
        self._by_resource: dict[str, list[Point]] = defaultdict(list)
        noted = []
        for rule in school.rules:
            if _is_apart(school, rule, mode):
                continue
            binds = _binds(school, rule, mode)
            for point in rules.points(rule if mode == "base" else _without_minimum(rule)):
                about_room = not point.courses and school.kind[point.subject] == "room"
                if not binds and (about_room or isinstance(rule, _ROOMS)):
                    noted.append(point)
                    continue
                (self.binding if binds else self.wishes).append(point)
                for course in point.courses:
                    self._by_course[course].append(point)
                for resource in scope(school, point):
                    self._by_resource[resource].append(point)
        self.noted = dict.fromkeys(noted)
        self.binds = frozenset(self.binding)

    def touched(self, courses: Iterable[str], resources: Iterable[str]) -> list[Point]:
        """The points whose deviation can depend on these."""
        found = [point for course in courses for point in self._by_course.get(course, ())]
        if self._by_resource:
            found += [point for resource in resources for point in self._by_resource.get(resource, ())]
        return list(dict.fromkeys(found))


def scope(school: School, point: Point) -> tuple[str, ...]:
    """The resources all of whose lessons bear on the point."""
    if isinstance(point.rule, rules.EndsDay):
        return school.course[point.subject].resources
    return () if point.courses else (point.subject,)


def _is_apart(school: School, rule: AnyRule, mode: Mode) -> bool:
    """Whether the rule is kept in some other way, or cannot be affected."""
    if isinstance(rule, _UNCHANGING) or (isinstance(rule, _PHYSICAL) and rule.required) or not rule.weight:
        return True
    if isinstance(rule, rules.AllowedResources | rules.RoomSize):
        return rule.required
    if mode == "base":
        return False
    return isinstance(rule, (*_WEEKLY, rules.Workload)) or (
        mode == "day" and _counts_whole_days(school, rule)
    )


def _binds(school: School, rule: AnyRule, mode: Mode) -> bool:
    if mode == "base" or isinstance(rule, rules.Exclusive):
        return rule.required
    return (
        rule.required
        and isinstance(rule, rules.Spread | rules.DaysApart)
        and _counts_whole_days(school, rule)
    )


def _counts_whole_days(school: School, rule: AnyRule) -> bool:
    """Whether moving a lesson within its day leaves the deviation as it is."""
    if isinstance(rule, rules.Spread) or (isinstance(rule, rules.Occupied) and rule.stacked):
        windows = tuple(quota.slots for quota in rule.quotas)
    elif isinstance(rule, rules.BusyLimit):
        windows = rule.windows
    else:
        return isinstance(rule, rules.DaysApart)
    grid = school.grid
    return all(
        len(set(window)) == sum(len(grid.day_slots[day]) for day in {grid.day_of[slot] for slot in window})
        for window in windows
    )


def _without_minimum(rule: AnyRule) -> AnyRule:
    """Absences take lessons away, so on dates only a rule's maximum is worth striving for."""
    if isinstance(rule, rules.Spread | rules.Occupied):
        return structs.replace(rule, quotas=tuple(structs.replace(q, least=0) for q in rule.quotas))
    return structs.replace(rule, least=0) if isinstance(rule, rules.BusyLimit) else rule
