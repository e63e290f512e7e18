"""What a search is about: units of lessons, what their times cost, and the rooms that they need."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from rooster_encodings.local_search import rules as translations
from rooster_encodings.local_search.expressions import ZERO, Expression, beyond, some, square
from rooster_encodings.local_search.kernel.records import GUIDE, REQUIRE, WISH
from rooster_encodings.pausing import pause_point
from rooster_school import rules
from rooster_school.adjustment.active_rules import scope
from rooster_school.model import PUPILS, Lesson, School
from rooster_school.rules import OneBand, Point, Reads, Scope

# The tiers of tracks, in the order in which a move is weighed: what rejects most moves soonest comes first.
COURSES, STAFF_AND_CLASSES, STUDENTS = range(3)
_NOT_MEANING = {"id", "name", "required", "weight", "curve", "inferred", "courses", "groups", "resources"}


@dataclass
class Unit:
    """Lessons that move as one, each at its `slot` from the unit's start.

    They leave empty the roles that bookings fill: who attends a lesson does not change during a search.
    """

    lessons: Sequence[Lesson]
    home: int = -1
    move_cost: int = 0  # of any start but `home`
    # Where a course can be cut in several ways, each of its periods is a unit. Those that follow one
    # another are one lesson, of up to this length.
    longest: int = 0
    is_elsewhere: bool = False  # it stays on another day, and only rules that look at `all_days` see it

    @property
    def length(self) -> int:
        return max([lesson.slots.stop for lesson in self.lessons])


class Booking(NamedTuple):
    """A lesson's need of one room."""

    lesson: int
    role: int | None  # None: a preassigned room
    choices: tuple[tuple[str, int], ...]  # each room with its cost, the cheapest first
    own: str | None = None  # it costs nothing
    cost_without: int | None = None  # None if it must have a room
    shares_own: bool = False  # at home it has its own room whoever else is there


class Charge(NamedTuple):
    op: int  # REQUIRE, WISH, or GUIDE for what steers the search and is no cost
    weight: int
    amount: Expression


class Track(NamedTuple):
    """Lessons by their number, and the part that each plays where that matters."""

    lessons: tuple[int, ...]
    parts: tuple[int, ...] | None = None


class _Index(NamedTuple):
    of_course: dict[str, tuple[int, ...]]
    of_resource: dict[str, tuple[int, ...]]


@dataclass
class Account:
    tier: int
    charges: dict[tuple[int, Expression], int] = field(default_factory=lambda: defaultdict(int))  # weights

    @property
    def sees_lessons(self) -> bool:
        """Whether it matters where one lesson ends and the next begins."""
        return any(amount.counts_starts for _, amount in self.charges)


class SearchModel:
    """`sites` are by lesson id, for the rules on travel. The search never takes a lesson to another site."""

    def __init__(
        self, school: School, units: Sequence[Unit], sites: Mapping[str, Iterable[str]] | None = None
    ) -> None:
        self.school, self.units = school, units
        self.lessons = [lesson for unit in units for lesson in unit.lessons]
        self.unit_of = [n for n, unit in enumerate(units) for _ in unit.lessons]
        self.accounts: dict[Track, Account] = {}
        self.bookings: list[Booking] = []
        self.pupil_cliques: set[tuple[int, ...]] = set()  # lessons that make way for one another
        self.staff_cliques: set[tuple[int, ...]] = set()
        self.fellowships: list[Sequence[int]] = []  # lessons that like to move together
        here = [n for n, unit in enumerate(self.unit_of) if not units[unit].is_elsewhere]
        self._here = self._indexed(here)
        self._everywhere = (
            self._here if len(here) == len(self.lessons) else self._indexed(range(len(self.lessons)))
        )
        self.of_course, self.of_resource = self._here
        self._sites = sites or {}
        self._lengths = [
            range(1, unit.longest + 1) if unit.longest else (lesson.duration,)
            for unit in units
            for lesson in unit.lessons
        ]
        self._meanings: dict[int, tuple[rules.Rule, Hashable]] = {}
        self._deviations: dict[Hashable, Expression | None] = {}
        self._numbers: dict[Hashable, int] = {}
        self._further: dict[Hashable, Expression] = {}
        self._track_lengths: dict[tuple[int, ...], tuple[int, ...]] = {}
        self._amount = cache(_amount)

    def _indexed(self, numbers: Iterable[int]) -> _Index:
        of_course, of_resource = defaultdict(list), defaultdict(list)
        for n in numbers:
            of_course[self.lessons[n].course].append(n)
            for who in self.school.present(self.lessons[n]):
                of_resource[who].append(n)
        return _Index(
            {course: tuple(own) for course, own in of_course.items()},
            {who: tuple(own) for who, own in of_resource.items()},
        )

    def charge(self, track: Track, tier: int, *charges: Charge) -> None:
        pause_point()
        counting = [charge for charge in charges if charge.weight and charge.amount is not ZERO]
        if track.lessons and counting:
            account = self.accounts.get(track) or self.accounts.setdefault(track, Account(tier))
            for op, weight, amount in counting:
                account.charges[op, amount] += weight

    def charge_person(self, who: str, *charges: Charge) -> None:
        self.charge(Track(self.of_resource.get(who, ())), self.tier_of(who), *charges)

    def tier_of(self, who: str) -> int:
        return STUDENTS if self.school.kind[who] in ("student", "group") else STAFF_AND_CLASSES

    def keep_apart(self, who: str) -> None:
        """A move makes way among this resource's lessons. It takes a rule to make a clash cost anything."""
        cliques = self.pupil_cliques if self.school.kind[who] in PUPILS else self.staff_cliques
        cliques.add(self.of_resource.get(who, ()))

    def require(self, point: Point, tolerated: int = 0, all_days: bool = True) -> None:
        self._add(point, REQUIRE, 1, "linear", tolerated, all_days)

    def wish(self, point: Point) -> None:
        """It costs what the rule says."""
        self._add(point, WISH, point.rule.weight, point.rule.curve, 0)

    def guide(self, point: Point, weight: int) -> None:
        """Draw the search towards mending the wish, where single moves gain nothing."""
        self._add(point, GUIDE, weight, "linear", 0)

    def charge_if_worse(self, point: Point, tolerated: int, cost: int, all_days: bool) -> None:
        self._add(point, WISH, cost, "step", tolerated, all_days)

    def _add(
        self, point: Point, op: int, weight: int, curve: rules.Curve, tolerated: int, all_days: bool = True
    ) -> None:
        rule = point.rule
        track, parts = self._track(point, self._everywhere if all_days else self._here)
        if not track.lessons or (deviation := self._deviation(rule, track, parts)) is None:
            return
        further = self._further_moves(rule) if op != WISH else ZERO
        amount = further if op == GUIDE else self._amount(deviation, further, curve, tolerated)
        tier = COURSES if point.courses else self.tier_of(point.subject)
        self.charge(track if amount.has_parts else Track(track.lessons), tier, Charge(op, weight, amount))
        if isinstance(rule, rules.Adjacent | rules.Linked):
            self.fellowships.append(track.lessons)

    def _track(self, point: Point, index: _Index) -> tuple[Track, int]:
        """Also the number of parts. `rules.py` says what they are."""
        traits = point.rule.traits
        if traits.scope is Scope.RESOURCE:
            lessons = index.of_resource.get(point.subject, ())
            if Reads.ROOMS not in traits.reads:
                return Track(lessons), 1
            by_site = defaultdict(list)
            for n in lessons:
                for site in self._sites.get(self.lessons[n].id, ()):
                    by_site[site].append(n)
            parts: Sequence[Sequence[int]] = list(by_site.values())
        elif isinstance(point.rule, OneBand):
            bands = point.rule.bands_of(point.courses)
            parts = [[n for course in band for n in index.of_course.get(course, ())] for band in bands]
        else:
            parts = [index.of_course.get(course, ()) for course in point.courses]
        if traits.scope is Scope.PUPILS:
            pupils = [who for who in scope(self.school, point) if not self.school.resource[who].divided]
            theirs = {n for who in pupils for n in index.of_resource.get(who, ())}
            parts = [[n for own in parts for n in own], sorted(theirs)]
        lessons = tuple([n for own in parts for n in own])
        return Track(lessons, tuple([part for part, own in enumerate(parts) for _ in own])), len(parts)

    def _meaning(self, rule: rules.Rule) -> Hashable:
        """The same number for rules that differ only in their names, weights and subjects."""
        if id(rule) not in self._meanings:
            fields = [getattr(rule, name) for name in rule.__struct_fields__ if name not in _NOT_MEANING]
            self._meanings[id(rule)] = (
                rule,
                self._numbers.setdefault((type(rule), *fields), len(self._numbers)),
            )
        return self._meanings[id(rule)][1]

    def _deviation(self, rule: rules.Rule, track: Track, parts: int) -> Expression | None:
        if (lengths := self._track_lengths.get(track.lessons)) is None:
            lengths = tuple(sorted({length for n in track.lessons for length in self._lengths[n]}))
            self._track_lengths[track.lessons] = lengths
        meaning = self._meaning(rule)
        if (meaning, parts, lengths) not in self._deviations:
            found = translations.translate(rule, translations.View(self.school.grid, parts, lengths))
            self._deviations[meaning, parts, lengths] = found
        return self._deviations[meaning, parts, lengths]

    def _further_moves(self, rule: rules.Rule) -> Expression:
        meaning = self._meaning(rule)
        if meaning not in self._further:
            self._further[meaning] = translations.further_moves(rule)
        return self._further[meaning]


def _amount(deviation: Expression, further: Expression, curve: rules.Curve, tolerated: int) -> Expression:
    excess = beyond(deviation, tolerated) if tolerated else deviation
    if curve == "linear":
        return excess + some(excess) * further
    return some(excess) if curve == "step" else square(excess)
