"""A build as a model for the local search, and the search's positions as solutions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from rooster_encodings import params
from rooster_encodings.building.model.attempts import housed
from rooster_encodings.building.model.blocks import LessonBlock, Span, Times
from rooster_encodings.building.model.formula import Solution
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.rooms.demand import Opening, Seat
from rooster_encodings.deadline import Deadline
from rooster_encodings.local_search.expressions import total
from rooster_encodings.local_search.kernel.records import REQUIRE
from rooster_encodings.local_search.model import COURSES, Booking, Charge, SearchModel, Track, Unit
from rooster_encodings.local_search.packing import PackedModel
from rooster_encodings.local_search.rules import overlap
from rooster_encodings.local_search.search import Limits, Position
from rooster_school.adjustment.bits import bits
from rooster_school.checker import deviation
from rooster_school.checker.sites import sites_of
from rooster_school.model import Lesson
from rooster_school.rules import (
    AllowedResources,
    AllowedTimes,
    BusyWindows,
    Filled,
    Point,
    Reads,
    RoomSize,
    Split,
    SplitCount,
    Unavailable,
)
from rooster_school.timetable import Timetable


class _Place(NamedTuple):
    """What a unit of the search stands for."""

    block: LessonBlock
    twin: int
    span: Span  # its start is -1 while it has none
    period_of: Span | None = None  # where the search chooses the course's cut: the lesson that it was part of

    @property
    def is_period(self) -> bool:
        return self.period_of is not None


def can_be_searched(instance: BuildInstance) -> bool:
    """There are lessons, and each has a start that it can take."""
    cuts = [(block, block.shape.cut()) for block in instance.blocks]
    return bool(cuts) and all(cut and all(block.starts[length] for length in cut) for block, cut in cuts)


class BuildModel:
    """It starts from `solution`, or from nothing. Without `wishes` it is smaller, and knows of no cost."""

    def __init__(
        self, instance: BuildInstance, solution: Solution | None = None, wishes: bool = True
    ) -> None:
        self.instance, school = instance, instance.school
        blocks = sorted(instance.blocks, key=self._freedom)
        self._places = [x for block in blocks for x in self._cut(block, solution and solution.times[block])]
        self._rooms = solution.rooms if solution else {}
        units = [self._unit(n, place) for n, place in enumerate(self._places)]
        self._model = model = SearchModel(school, units, self._sites(units))
        self._add_rules(wishes)
        self._add_bookings(wishes)
        self.packed = PackedModel(model)
        starts = cache(lambda block, length: bits(block.starts[length] if length else block.reach))
        self.limits = Limits(
            [starts(x.block, 0 if x.is_period else x.span.length) for x in self._places],
            {room: bits(school.unavailable[room]) for room in self.packed.rooms},
        )
        rooms = [self._room(model.lessons[booking.lesson], booking) for booking in self.packed.bookings]
        self.origin = Position([place.span.start for place in self._places], rooms)

    def _freedom(self, block: LessonBlock) -> float:
        """Units are first placed in the order of this."""
        people = sum(self.instance.school.kind[who] != "student" for who in block.resources)
        return len(block.reach) / (people + max(block.shape.lengths))

    def _cut(self, block: LessonBlock, spans: Sequence[Span] | None) -> Iterator[_Place]:
        spans = sorted(spans) if spans else [Span(-1, length) for length in reversed(block.shape.cut())]
        if block.shape.counts is None:
            periods = ((span, slot if span.start >= 0 else -1) for span in spans for slot in span.slots)
            return (_Place(block, 0, Span(slot, 1), span) for span, slot in periods)
        each = len(spans) // len(block.twins)
        return (_Place(block, n // each, span) for n, span in enumerate(spans))

    def _unit(self, number: int, place: _Place) -> Unit:
        lessons = [
            Lesson(f"{number} {course.id}", course.id, place.span.length, 0, (None,) * len(course.roles))
            for course in place.block.twins[place.twin]
        ]
        return Unit(lessons, longest=max(place.block.shape.lengths) if place.is_period else 0)

    def _seat(self, number: int, course: str, role: int, start: int) -> Seat:
        """A solution has the rooms of twins under the course that stands for them all."""
        place = self._places[number]
        position = [own.id for own in place.block.twins[place.twin]].index(course)
        return Seat(place.block.twins[0][position].id, role, start)

    def _given_room(self, number: int, course: str, role: int) -> str | None:
        if not self._rooms:
            return None
        place = self._places[number]
        return self._rooms.get(self._seat(number, course, role, (place.period_of or place.span).start))

    def _room(self, lesson: Lesson, booking: Booking) -> str | None:
        if booking.role is None:
            return booking.own
        return self._given_room(self._model.unit_of[booking.lesson], lesson.course, booking.role)

    def _choices(self, number: int, opening: Opening) -> tuple[str, ...]:
        """Under rules on sites, a lesson that has a room stays at its site."""
        demand, resource = self.instance.demand, self.instance.school.resource
        rooms = demand.rooms[opening]
        if demand.site_rules and (given := self._given_room(number, *opening)):
            return tuple(room for room in rooms if resource[room].site == resource[given].site)
        return rooms

    def _sites(self, units: Sequence[Unit]) -> Mapping[str, set[str]]:
        """Those at which a lesson is, whichever of its choices it gets."""
        school, demand = self.instance.school, self.instance.demand
        found = {}
        for number, unit in enumerate(units if demand.site_rules else ()):
            for lesson in unit.lessons:
                found[lesson.id] = sites = sites_of(school, lesson)
                for role in demand.roles_of.get(lesson.course, ()):
                    own = {
                        school.resource[room].site for room in self._choices(number, (lesson.course, role))
                    }
                    sites.update(own - {""} if len(own) == 1 else ())
        return found

    def _add_rules(self, wishes: bool) -> None:
        instance, model = self.instance, self._model
        cut_freely = {place.block.twins[0][0].id for place in self._places if place.is_period}
        for point in instance.points:
            rule = point.rule
            if not self._counts(point, cut_freely):
                continue
            if rule.required:
                model.require(point)
            elif wishes:
                model.wish(point)
                if isinstance(rule, BusyWindows):
                    model.guide(point, round(rule.weight * params.GUIDING))
        for who in instance.clashing:
            model.keep_apart(who)
        apart = Charge(REQUIRE, 1, total(map(overlap, instance.school.grid.day_slots.values())))
        for block in instance.blocks:
            own = model.of_course[block.twins[0][0].id]
            if instance.clashing.isdisjoint(block.resources):
                model.charge(Track(own), COURSES, apart)
                model.pupil_cliques.add(own)
            if block.twins[0][0].id in cut_freely:
                model.fellowships.append(own)

    def _counts(self, point: Point, cut_freely: set[str]) -> bool:
        """Whether the search can change the point's deviation."""
        rule = point.rule
        if isinstance(rule, Split | SplitCount) or (isinstance(rule, AllowedTimes) and rule.required):
            return point.subject in cut_freely
        is_kept = point in self.instance.links or (isinstance(rule, Unavailable) and rule.required)
        return Reads.TIMES in rule.traits.reads and not is_kept

    def _add_bookings(self, wishes: bool) -> None:
        instance, model, demand = self.instance, self._model, self.instance.demand
        rules = defaultdict(list)
        for point in instance.points if wishes else ():
            if isinstance(point.rule, Filled | AllowedResources | RoomSize) and not point.rule.required:
                for opening in demand.openings(point):
                    rules[opening].append(point.rule)
        confined: dict[str, list[int]] = defaultdict(list)
        for n, lesson in enumerate(model.lessons):
            for role in range(len(lesson.assigned)):
                opening = lesson.course, role
                if opening in demand.needed or (opening in demand.rooms and wishes):
                    rooms = self._choices(model.unit_of[n], opening)
                    if instance.clashing.issuperset(rooms):
                        model.bookings.append(self._booking(n, role, rooms, rules.get(opening, ())))
                    if len(rooms) == 1 and opening in demand.needed:
                        confined[rooms[0]].append(n)
        for room in sorted({room for rooms in set(demand.rooms.values()) for room in rooms}):
            preassigned = model.of_resource.get(room, ()) if room in instance.clashing else ()
            model.bookings += [Booking(n, None, ((room, 0),), room) for n in preassigned]
            model.staff_cliques.add((*confined[room], *preassigned))

    def _booking(
        self,
        number: int,
        role: int,
        rooms: Sequence[str],
        wishes: Sequence[Filled | AllowedResources | RoomSize],
    ) -> Booking:
        school, lesson = self.instance.school, self._model.lessons[number]
        pupils = school.course[lesson.course].size or 0

        def is_against(rule: Filled | AllowedResources | RoomSize, room: str | None) -> bool:
            if room is None or isinstance(rule, Filled):
                return room is None and isinstance(rule, Filled)
            if isinstance(rule, AllowedResources):
                return room not in rule.resources
            return 0 < (school.resource[room].size or 0) < pupils

        def cost(room: str | None) -> int:
            return sum([rule.cost(lesson.duration) for rule in wishes if is_against(rule, room)])

        choices = [(room, cost(room) if wishes else 0) for room in rooms]
        choices.sort(key=lambda choice: choice[1])
        is_needed = (lesson.course, role) in self.instance.demand.needed
        return Booking(number, role, tuple(choices), cost_without=None if is_needed else cost(None))

    def valid_solution(self, position: Position, deadline: Deadline) -> Solution | None:
        """With the search's rooms if they will do, or else the solver's. None if the times break a rule."""
        solution = self.solution(position)
        broken = _broken(self.instance, solution)
        if not broken:
            return solution
        is_about_rooms = all(p.rule.traits.reads != Reads.TIMES or self._is_room(p) for p in broken)
        return housed(self.instance, solution.times, deadline) if is_about_rooms else None

    def _is_room(self, point: Point) -> bool:
        return not point.courses and self.instance.school.kind[point.subject] == "room"

    def solution(self, position: Position) -> Solution:
        """Its rooms may not do: the search does not tie one lesson's room to another's, or to a site."""
        model, rooms = self._model, {}
        for booking, room in zip(self.packed.bookings, position.rooms, strict=True):
            if room is not None and booking.role is not None:
                unit, course = model.unit_of[booking.lesson], model.lessons[booking.lesson].course
                rooms[self._seat(unit, course, booking.role, position.starts[unit])] = room
        return Solution(self._times(position.starts), rooms)

    def _times(self, starts: Sequence[int]) -> Times:
        day_of = self.instance.school.grid.day_of
        times: dict[LessonBlock, list[Span]] = {block: [] for block in self.instance.blocks}
        for start, place in sorted(zip(starts, self._places, strict=True), key=lambda pair: pair[0]):
            spans = times[place.block]
            last = spans[-1] if spans and place.is_period else None
            follows = last and last.slots.stop == start and day_of[last.start] == day_of[start]
            if last and follows and last.length < max(place.block.shape.lengths):
                spans[-1] = Span(last.start, last.length + 1)
            else:
                spans.append(Span(start, place.span.length))
        return times


def _broken(instance: BuildInstance, solution: Solution) -> list[Point]:
    timetable = Timetable(instance.school, instance.lessons(*solution))
    return [point for point in instance.points if point.rule.required and deviation(point, timetable)]
