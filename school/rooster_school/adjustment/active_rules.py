"""Which rules bind an adjustment, and which count as wishes.

Clashes, required unavailability, required allowed times, required links and suitable rooms always bind. They
are not listed here: the base's exceptions to them are tolerated lesson by lesson. Every other point is
tolerated up to the deviation that it already has. Wishes about rooms are only `noted`: an answer says when it
breaks one, and `room_changed` is what it pays.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal

from rooster_school import rules
from rooster_school.adjustment.problem import Problem
from rooster_school.inferred import band_rules
from rooster_school.model import PUPILS, School
from rooster_school.rules import AnyRule, OnDates, Point, Reads, Scope

Mode = Literal["base", "day", "across"]
REQUIRED = 4  # the severity of a required rule, where it is only a wish


def mode_of(problem: Problem) -> Mode:
    if problem.days is None:
        return "base"
    return "across" if problem.across_days and len(problem.days) > 1 else "day"


def severity(rule: AnyRule) -> int:
    """What breaking a rule adds to `wishes`. Files weigh on very different scales, so weights are banded."""
    return REQUIRED if rule.required else min(3, len(str(rule.weight)))


class ActiveRules:
    """The points of a school's rules that count in one mode, as each kind's traits decide."""

    def __init__(self, school: School, mode: Mode) -> None:
        self.binding: list[Point] = []
        self.wishes: list[Point] = []
        self._by_course: dict[str, list[Point]] = defaultdict(list)
        self._by_resource: dict[str, list[Point]] = defaultdict(list)
        noted = []
        for rule in (*school.rules, *band_rules(school)):
            role = _role(school, rule, mode)
            if role is None:
                continue
            binds = role == "binding"
            for point in rules.points(rule if mode == "base" else rule.without_minimum()):
                about_room = not point.courses and school.kind[point.subject] == "room"
                if not binds and (about_room or rule.traits.reads == Reads.ROOMS):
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
    """The resources whose lessons can change the point's deviation, as those of `point.courses` can."""
    match point.rule.traits.scope:
        case Scope.COURSES:
            return ()
        case Scope.PUPILS:
            attending = (who for course in point.courses for who in school.course[course].resources)
            return tuple(dict.fromkeys(who for who in attending if school.kind[who] in PUPILS))
        case Scope.RESOURCE:
            return (point.subject,)


def _role(school: School, rule: AnyRule, mode: Mode) -> Literal["binding", "wish"] | None:
    """None if the rule is kept in some other way, or cannot be affected."""
    on_dates = rule.traits.on_dates
    if not rule.weight or on_dates is OnDates.KEPT or (on_dates is OnDates.PER_LESSON and rule.required):
        return None
    if mode == "base":
        return "binding" if rule.required else "wish"
    whole_days = rule.counts_whole_days(school.grid)
    if on_dates is OnDates.IGNORED or (mode == "day" and whole_days):
        return None
    may_bind = on_dates is OnDates.BINDS or (on_dates is OnDates.BINDS_BETWEEN_DAYS and whole_days)
    return "binding" if rule.required and may_bind else "wish"
