"""The best rooms for lessons whose times are settled and that all have a room already.

A lesson moves to a room that it likes better when those that it puts out can go elsewhere for less than it
gains. Every step keeps the required rules, so stopping at any moment is safe.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from rooster_encodings.building.rooms.demand import Demand, Opening
from rooster_encodings.building.rooms.itineraries import Itineraries
from rooster_encodings.deadline import Deadline
from rooster_school.model import Lesson
from rooster_school.rules import AllowedResources, Filled, Point, RoomSize, SameResource, Unavailable

# Each wish outweighs all that follow it. The last, a spare seat, costs 1.
_SCHOOL_RULE, _CLASS_HOME, _TEACHER_HOME, _TEACHER_STAYS = 10**13, 10**10, 10**7, 10**3


@dataclass(eq=False)
class _Stay:
    """One open role of one lesson."""

    lesson: Lesson
    slots: Sequence[int]  # in which it takes the room
    price: dict[str | None, int]  # of each room that it may have, and of None if it can do without
    teachers: tuple[str, ...]
    ties: list[Point]  # wishes that it shares a room with others
    room: str | None = None


def choose_rooms(demand: Demand, lessons: Sequence[Lesson], deadline: Deadline) -> list[Lesson]:
    school, chooser, prices = demand.school, _Chooser(demand), _Prices(demand)
    tied = {opening for openings in demand.ties.values() for opening in openings}
    stays: dict[tuple[str, int], _Stay] = {}
    for lesson in lessons:
        course, taken = school.course[lesson.course], demand.clock.taken(lesson.slots)
        teachers = tuple(r for r in course.resources if school.kind[r] == "teacher")
        for room in (r for r in course.resources if school.kind[r] == "room"):
            chooser.enter(_Stay(lesson, taken, {room: 0}, teachers, []), room)
        for role, given in enumerate(lesson.assigned):
            if (opening := (course.id, role)) in demand.rooms:
                price = {given: 0} if opening in tied else prices.of(opening, lesson.slots)
                stays[lesson.id, role] = _Stay(lesson, taken, price, teachers, prices.ties[opening])
                chooser.enter(stays[lesson.id, role], given)
    while sum(chooser.improve(stay) for stay in stays.values() if deadline.left() > 0):
        pass
    return [
        replace(
            x,
            assigned=tuple(
                stays[x.id, n].room if (x.id, n) in stays else r for n, r in enumerate(x.assigned)
            ),
        )
        for x in lessons
    ]


class _Prices:
    def __init__(self, demand: Demand) -> None:
        self._demand = demand
        self._rules: dict[Opening, list[Filled | AllowedResources | RoomSize]] = defaultdict(list)
        self._avoided: dict[str, list[Unavailable]] = defaultdict(list)
        self.ties: dict[Opening, list[Point]] = defaultdict(list)
        for point in demand.school.points:
            rule = point.rule
            if isinstance(rule, Unavailable):
                self._avoided[point.subject].append(rule)
            elif isinstance(rule, Filled | AllowedResources | RoomSize) and not rule.required:
                for opening in demand.openings(point):
                    self._rules[opening].append(rule)
            elif isinstance(rule, SameResource) and not rule.required:
                for opening in demand.openings(point):
                    self.ties[opening].append(point)

    def of(self, opening: Opening, slots: range) -> dict[str | None, int]:
        """The cheapest first."""
        school, rules = self._demand.school, self._rules[opening]
        course = school.course[opening[0]]
        owners = [school.resource[r] for r in course.resources if school.resource[r].home]
        class_homes = {owner.home for owner in owners if owner.kind != "teacher"}
        teacher_homes = {owner.home for owner in owners if owner.kind == "teacher"}
        prices: dict[str | None, int] = {}
        for room in self._demand.rooms[opening]:
            if school.unavailable[room].isdisjoint(slots):
                seats, pupils = school.resource[room].size or 0, course.size or 0
                broken = sum(
                    rule.cost(len(set(rule.slots).intersection(slots))) for rule in self._avoided[room]
                )
                for rule in rules:
                    unwanted = isinstance(rule, AllowedResources) and room not in rule.resources
                    if unwanted or (isinstance(rule, RoomSize) and 0 < seats < pupils):
                        broken += rule.cost(len(slots))
                prices[room] = (
                    _SCHOOL_RULE * broken
                    + _CLASS_HOME * (room not in class_homes)
                    + _TEACHER_HOME * (room not in teacher_homes)
                    + min(abs(seats - pupils), _TEACHER_STAYS - 1)
                )
        if opening not in self._demand.needed:
            broken = sum(rule.cost(len(slots)) for rule in rules if isinstance(rule, Filled))
            prices[None] = _SCHOOL_RULE * broken + 2 * _CLASS_HOME
        return dict(sorted(prices.items(), key=lambda item: item[1]))


class _Chooser:
    def __init__(self, demand: Demand) -> None:
        self._clashing = demand.clashing
        self._itineraries = Itineraries(demand.school, demand.site_rules)
        self._holder: dict[tuple[str | None, int], _Stay] = {}
        self._visits: Counter[tuple[str, str | None]] = Counter()  # by teacher and room
        self._tied: dict[Point, Counter[str | None]] = defaultdict(Counter)

    def _price(self, stay: _Stay, room: str | None) -> int:
        """What it adds to the cost when a stay that is nowhere enters the room."""
        price = stay.price[room]
        if room is not None:
            price += _SCHOOL_RULE * self._itineraries.added_cost(stay.lesson, room)
            for teacher in stay.teachers:
                price -= _TEACHER_STAYS * self._visits.get((teacher, room), 0)
            for point in stay.ties:
                if (used := self._tied[point]) and room not in used:
                    price += _SCHOOL_RULE * (point.rule.cost(len(used)) - point.rule.cost(len(used) - 1))
        return price

    def enter(self, stay: _Stay, room: str | None) -> int:
        price, stay.room = self._price(stay, room), room
        if room is not None:
            self._itineraries.enter(stay.lesson, room)
        if room in self._clashing:
            self._holder.update(((room, slot), stay) for slot in stay.slots)
        self._visits.update((teacher, room) for teacher in stay.teachers)
        for point in stay.ties if room else ():
            self._tied[point][room] += 1
        return price

    def _leave(self, stay: _Stay) -> int:
        if stay.room is not None:
            self._itineraries.leave(stay.lesson, stay.room)
        for slot in stay.slots:
            self._holder.pop((stay.room, slot), None)
        self._visits.subtract((teacher, stay.room) for teacher in stay.teachers)
        for point in stay.ties:
            self._tied[point] -= Counter([stay.room])
        return self._price(stay, stay.room)

    def _holders(self, stay: _Stay, room: str | None) -> Iterator[_Stay]:
        return (self._holder[room, slot] for slot in stay.slots if (room, slot) in self._holder)

    def improve(self, stay: _Stay) -> bool:
        """Move the stay if that lowers the cost."""
        home, paid = stay.room, self._leave(stay)
        better = [room for room in stay.price if self._price(stay, room) < paid]
        for room in sorted(better, key=lambda room: self._price(stay, room)):
            if self._take(stay, room, paid):
                return True
        self.enter(stay, home)
        return False

    def _take(self, stay: _Stay, room: str | None, saved: int) -> bool:
        """Enter the room if its holders can be put up elsewhere, and all of it costs less than was saved."""
        holders = list(dict.fromkeys(self._holders(stay, room)))
        saved += sum(map(self._leave, holders)) - self.enter(stay, room)
        moved = [stay]
        for holder in holders:
            free = [other for other in holder.price if not any(self._holders(holder, other))]
            if free:
                saved -= self.enter(holder, min(free, key=lambda other: self._price(holder, other)))
                moved.append(holder)
        if saved > 0 and len(moved) > len(holders):
            return True
        for one in moved:
            self._leave(one)
        for holder in holders:
            self.enter(holder, room)
        return False
