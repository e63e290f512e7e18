"""What the rules on sites cost, kept up while rooms are given and taken."""

from collections import defaultdict
from collections.abc import Iterable

from rooster_school.checker.sites import excess
from rooster_school.model import Lesson, School
from rooster_school.rules import Point, SiteChanges, Travel

_REQUIRED = 10**9  # outweighs all wishes


class Itineraries:
    def __init__(self, school: School, points: Iterable[Point]) -> None:
        self._school = school
        self._rules: dict[str, list[Travel | SiteChanges]] = defaultdict(list)
        for point in points:
            if isinstance(point.rule, Travel | SiteChanges):
                self._rules[point.subject].append(point.rule)
        self._visits: dict[str, list[tuple[int, str]]] = defaultdict(list)  # slots, each with a site
        self._known: dict[tuple[str, str], int] = {}  # by lesson and site, until something changes

    def _people(self, lesson: Lesson) -> list[str]:
        return [who for who in self._school.course[lesson.course].resources if who in self._rules]

    def added_cost(self, lesson: Lesson, room: str) -> int:
        """Of giving the lesson this room."""
        site = self._school.resource[room].site
        if not (site and self._rules):
            return 0
        if (lesson.id, site) not in self._known:
            visit = [(slot, site) for slot in lesson.slots]
            self._known[lesson.id, site] = sum(
                self._cost(who, self._visits[who] + visit) - self._cost(who, self._visits[who])
                for who in self._people(lesson)
            )
        return self._known[lesson.id, site]

    def enter(self, lesson: Lesson, room: str) -> None:
        if site := self._school.resource[room].site:
            self._known.clear()
            for who in self._people(lesson):
                self._visits[who] += [(slot, site) for slot in lesson.slots]

    def leave(self, lesson: Lesson, room: str) -> None:
        if site := self._school.resource[room].site:
            self._known.clear()
            for who in self._people(lesson):
                for slot in lesson.slots:
                    self._visits[who].remove((slot, site))

    def _cost(self, who: str, visits: Iterable[tuple[int, str]]) -> int:
        sites: dict[int, set[str]] = {}
        for slot, site in visits:
            sites.setdefault(slot, set()).add(site)
        return sum(
            rule.cost(excess(rule, self._school.grid, sites)) * (_REQUIRED if rule.required else 1)
            for rule in self._rules[who]
        )
