"""What every adjustment of one school starts from."""

from collections import defaultdict
from collections.abc import Callable, Collection, Container
from itertools import combinations
from typing import NamedTuple

from rooster_encodings.adjusting.model.pace import BuildingPace
from rooster_encodings.rooms.clock import Clock
from rooster_encodings.rooms.suitable import suitable_rooms
from rooster_school.adjustment.active_rules import ActiveRules, Mode
from rooster_school.adjustment.bits import bits
from rooster_school.checker import deviation
from rooster_school.model import Lesson, School
from rooster_school.rules import (
    AllowedTimes,
    Exclusive,
    Linked,
    NoClash,
    Point,
    SiteChanges,
    Travel,
    Unavailable,
    Window,
)
from rooster_school.timetable import Timetable


class DayIndex(NamedTuple):
    """The base's lessons on some days."""

    slots: frozenset[int]
    lessons: dict[str, Lesson]
    of_resource: dict[str, list[str]]


class SchoolIndex:
    def __init__(self, school: School, active_rules: Callable[[Mode], ActiveRules]) -> None:
        self.school, self.active_rules = school, active_rules
        self.base = Timetable(school, school.lessons)
        self.busy = {resource: self.base.busy(resource) for resource in school.kind}
        self.busy_bits = {resource: bits(slots) for resource, slots in self.busy.items()}
        self.closed_bits = {resource: bits(slots) for resource, slots in school.unavailable.items()}
        self.suitable, self.clock = suitable_rooms(school), Clock(school)
        self.has_site_rules = any(isinstance(r, Travel | SiteChanges) and r.weight for r in school.rules)
        self.pace = BuildingPace(school)
        self.clash_rule: dict[str, Point] = {}
        self.unavailable: dict[str, list[Point]] = defaultdict(list)
        self.allowed_times: dict[str, list[Point]] = defaultdict(list)
        self.ties: dict[str, list[tuple[str, Point]]] = defaultdict(list)  # to lessons that move along
        for point in school.points:
            if not point.rule.required:
                continue
            if isinstance(point.rule, NoClash):
                self.clash_rule.setdefault(point.subject, point)
            elif isinstance(point.rule, Unavailable):
                self.unavailable[point.subject].append(point)
            elif isinstance(point.rule, AllowedTimes):
                self.allowed_times[point.subject].append(point)
            elif isinstance(point.rule, Linked):
                self._tie(point, point.rule.starts_only)
        self.clashing = frozenset(
            r.id for r in school.resources if not r.divided and (r.kind != "other" or r.id in self.clash_rule)
        )
        self.overlaps: dict[frozenset[str], set[int]] = defaultdict(set)  # pairs that clash in the base
        self.doubled: dict[str, set[str]] = defaultdict(set)  # by resource: its lessons in such pairs
        for resource in self.clashing:
            self._find_overlaps(resource)
        self.closed_slots = {
            r.id: self.clock.closed(school.unavailable[r.id]) for r in school.resources if r.kind == "room"
        }
        self._days: dict[tuple[int, ...], DayIndex] = {}
        self._ruled_rooms: dict[Mode, frozenset[str]] = {}
        self._deviations: dict[Point, int] = {}
        self._overlapping: dict[tuple[str, tuple[int, ...]], list[Window]] = {}
        self._units: dict[str, tuple[str, ...]] = {}
        self._room_order: dict[frozenset[str], tuple[str, ...]] = {}

    def _tie(self, point: Point, starts_only: bool) -> None:
        meeting = defaultdict(list)
        for course in point.courses:
            for lesson in self.base.of_course(course):
                for slot in lesson.slots[: 1 if starts_only else None]:
                    meeting[slot].append(lesson.id)
        for together in dict.fromkeys(map(tuple, meeting.values())):
            for a, b in combinations(together, 2):
                self.ties[a].append((b, point))
                self.ties[b].append((a, point))

    def _find_overlaps(self, resource: str) -> None:
        lessons = self.base.of_resource(resource)
        if sum(len(lesson.slots) for lesson in lessons) > len(self.busy[resource]):
            in_slot = defaultdict(list)
            for lesson in lessons:
                for slot in lesson.slots:
                    in_slot[slot].append(lesson.id)
            for slot, ids in in_slot.items():
                for pair in combinations(ids, 2):
                    self.overlaps[frozenset(pair)].add(slot)
                    self.doubled[resource].update(pair)

    def on_days(self, days: tuple[int, ...]) -> DayIndex:
        if days not in self._days:
            school = self.school
            slots = frozenset(slot for day in days for slot in school.grid.day_slots[day])
            lessons = {x.id: x for x in school.lessons if not slots.isdisjoint(x.slots)}
            of_resource: dict[str, list[str]] = {}
            for lesson in lessons.values():
                for resource in school.booked(lesson):
                    of_resource.setdefault(resource, []).append(lesson.id)
            self._days[days] = DayIndex(slots, lessons, of_resource)
        return self._days[days]

    def deviation(self, point: Point) -> int:
        """In the base."""
        if point not in self._deviations:
            self._deviations[point] = deviation(point, self.base)
        return self._deviations[point]

    def ruled_rooms(self, mode: Mode) -> frozenset[str]:
        """The rooms with a binding rule that having one lesson at a time does not keep."""
        if mode not in self._ruled_rooms:
            self._ruled_rooms[mode] = frozenset(
                point.subject
                for point in self.active_rules(mode).binding
                if not point.courses and self.school.kind[point.subject] == "room"
                if not self.clock.keeps(point.rule) or self.deviation(point)
            )
        return self._ruled_rooms[mode]

    def overlapping_periods(self, who: str, days: tuple[int, ...]) -> list[Window]:
        """The sets of periods on these days in which the resource can have only one lesson."""
        if (who, days) not in self._overlapping:
            points, slots = self.active_rules("day").touched((), (who,)), self.on_days(days).slots
            rules = [p.rule for p in points if isinstance(p.rule, Exclusive) and p.rule.required]
            self._overlapping[who, days] = [
                w for rule in rules for w in rule.windows if not slots.isdisjoint(w)
            ]
        return self._overlapping[who, days]

    def unit(self, lesson_id: str) -> tuple[str, ...]:
        """The lessons that move as one with this one, itself included."""
        if lesson_id not in self._units:
            found = self._reached(lesson_id, self.school.lesson)
            self._units.update(dict.fromkeys(found, found))
        return self._units[lesson_id]

    def units_among(self, lessons: Collection[str]) -> list[tuple[str, ...]]:
        """Those that move as one once all others are cancelled: two singles part without their double."""
        found: dict[str, tuple[str, ...]] = {}
        for id_ in lessons:
            if id_ not in found:
                found.update(dict.fromkeys(unit := self._reached(id_, lessons), unit))
        return list(dict.fromkeys(found.values()))

    def is_rigid(self, unit: Collection[str]) -> bool:
        """Whether its lessons move as one, whichever of them are cancelled."""
        return all(len({other for other, _ in self.ties.get(id_, ())}) == len(unit) - 1 for id_ in unit)

    def _reached(self, lesson_id: str, among: Container[str]) -> tuple[str, ...]:
        found = [lesson_id]
        for id_ in found:
            found += {other for other, _ in self.ties.get(id_, ()) if other in among and other not in found}
        return tuple(sorted(found))

    def rooms_in_order(self, lesson: Lesson, rooms: frozenset[str]) -> tuple[str, ...]:
        """Its people's own rooms, then those that its teacher uses, then plain and small before the rest."""
        school = self.school
        if rooms not in self._room_order:
            places = sorted(
                (school.resource[r] for r in rooms), key=lambda r: (bool(r.room_kind), r.size or 0, r.id)
            )
            self._room_order[rooms] = tuple(room.id for room in places)
        liked = [school.resource[r].home for r in school.booked_as(lesson, "class", "teacher")]
        for teacher in school.booked_as(lesson, "teacher")[:1]:
            liked += [room for other in self.base.of_resource(teacher) for room in other.assigned]
        return tuple(
            dict.fromkeys([*(r for r in dict.fromkeys(liked) if r in rooms), *self._room_order[rooms]])
        )
