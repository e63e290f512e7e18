"""A problem as a model for the local search, and the search's positions as changes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from msgspec import structs

from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.room_choices import RoomChoices
from rooster_encodings.local_search.model import Booking, SearchModel, Unit
from rooster_encodings.local_search.packing import PackedModel
from rooster_encodings.local_search.repair import costs
from rooster_encodings.local_search.repair.limits import Asked, UsualStarts
from rooster_encodings.local_search.repair.situation import Situation
from rooster_encodings.local_search.search import Limits, Position
from rooster_encodings.rooms.clock import Clock
from rooster_school.adjustment.active_rules import REQUIRED
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Change
from rooster_school.checker.sites import sites_of
from rooster_school.model import Lesson
from rooster_school.rules import Reads


class _Need(NamedTuple):
    """One of a lesson's rooms."""

    role: int | None
    own: str | None  # it costs nothing
    choices: frozenset[str]
    makeshift: frozenset[str] = frozenset()


class RepairModel:
    """It serves other blocks, fixes and moves too. Its costs leave out what the draft cancels or covers."""

    def __init__(self, effects: RequestEffects, draft: Sequence[Lesson] = ()) -> None:
        school, problem, self._rooms = effects.school, effects.problem, RoomChoices(effects)
        self._situation = situation = Situation(school, problem, draft)
        groups = [*self._linked(), *([lesson] for lesson in situation.held_elsewhere)]
        self._drafted = [lesson for group in groups for lesson in group]  # as the model numbers them
        active = situation.baseline.active_rules(situation.mode)
        points = (*active.binding, *active.wishes)
        self._keeps_sites = any(not p.courses and Reads.ROOMS in p.rule.traits.reads for p in points)
        sites = {x.id: sites_of(school, x) for x in self._drafted} if self._keeps_sites else {}
        self._model = model = SearchModel(school, [self._unit(group) for group in groups], sites)
        costs.add_clashes(model, situation)
        costs.add_rules(model, situation)
        costs.add_hours(model, situation)
        costs.add_class_limits(model, situation)
        for request in problem.requests:
            if isinstance(request, Change):
                costs.add_change(model, situation, request)
        self._closed = self._add_bookings()
        self.packed = PackedModel(model)
        self._starts = self._usual_starts()
        self.origin = self.position(())

    def _linked(self) -> Iterator[list[Lesson]]:
        held = {lesson.id: lesson for lesson in self._situation.held}
        while held:
            group = [held.pop(next(reversed(held)))]
            for lesson in group:
                partners = self._situation.baseline.partners(lesson.id)
                group += [held.pop(other.id) for other in partners if other.id in held]
            yield sorted(group, key=lambda lesson: lesson.slots.start)

    def _unit(self, group: Sequence[Lesson]) -> Unit:
        situation, start = self._situation, group[0].slots.start
        lessons = [
            structs.replace(lesson, slot=lesson.slots.start - start, assigned=self._settled_roles(lesson))
            for lesson in group
        ]
        home = situation.published[group[0].id].slots.start
        return Unit(
            lessons,
            home,
            len(group) * situation.problem.policy.weight("moved"),
            is_elsewhere=not span(group[0]) & situation.slots,
        )

    def _settled_roles(self, lesson: Lesson) -> tuple[str | None, ...]:
        roles = self._situation.school.course[lesson.course].roles
        pairs = zip(roles, lesson.assigned, strict=True)
        return tuple([None if role.kind == "room" and role.fixed is None else who for role, who in pairs])

    def _add_bookings(self) -> dict[str, int]:
        """Returns the slots in which each room is closed."""
        situation, model, school = self._situation, self._model, self._situation.school
        rooms = [room for room, kind in school.kind.items() if kind == "room"]
        shared = self._shared_slots(rooms)
        away = situation.attendance.away_bits
        policy, confined = situation.problem.policy, defaultdict(list)

        @cache
        def priced(
            choices: frozenset[str], makeshift: frozenset[str], cost: int
        ) -> tuple[tuple[str, int], ...]:
            extra = dict.fromkeys(makeshift, REQUIRED * policy.weight("wishes"))
            return tuple(
                [(room, cost + extra.get(room, 0)) for room in sorted(choices, key=lambda r: (r in extra, r))]
            )

        for n, lesson in enumerate(self._drafted[: len(situation.held)]):
            before = situation.published[lesson.id]
            for role, own, choices, makeshift in self._room_needs(n):
                is_tolerated = own is not None and bool(span(before) & shared[own] & ~away.get(own, 0))
                stays = own is not None and not situation.is_open(lesson)
                cost = 0 if role is None or before.assigned[role] is None else policy.weight("room_changed")
                model.bookings.append(
                    Booking(n, role, priced(choices, makeshift, cost), own, None, is_tolerated or stays)
                )
                if len(choices) == 1:
                    confined[choices].append(n)
        model.staff_cliques.update(map(tuple, confined.values()))
        return {room: shared[room] | away.get(room, 0) for room in rooms}

    def _shared_slots(self, rooms: Sequence[str]) -> dict[str, int]:
        """Those in which only the lessons that are there already may use a room."""
        situation = self._situation
        clock, shared = once(situation.school, Clock), {}
        for room in rooms:
            shared[room] = situation.baseline.closed[room]
            if room in situation.now.doubled or clock.windows:
                users = defaultdict(list)
                for lesson in situation.now.timetable.of_resource(room):
                    for slot in clock.taken(lesson.slots) if span(lesson) & situation.slots else ():
                        users[slot].append(lesson)
                shared[room] |= bits(
                    t for own in users.values() if len(own) > 1 for x in own for t in x.slots
                )
        return shared

    def _room_needs(self, number: int) -> Iterator[_Need]:
        situation, school, lesson = self._situation, self._situation.school, self._drafted[number]
        settled, before = self._model.lessons[number], situation.published[lesson.id]
        for room in school.booked_as(settled, "room"):
            if room not in lesson.without:
                yield _Need(None, room, frozenset([room]))
        for choice in self._rooms.choices(before):
            if choice.own not in lesson.without:
                rooms, given = frozenset(choice.rooms), lesson.assigned[choice.position]
                if self._keeps_sites and given in rooms:
                    site = school.resource[given].site
                    rooms = frozenset(room for room in rooms if school.resource[room].site == site)
                yield _Need(
                    choice.position, choice.own if choice.own in rooms else None, rooms, choice.makeshift
                )

    def _usual_starts(self) -> list[int]:
        usual, model = UsualStarts(self._situation), self._model
        starts = [-1] * len(model.units)
        for lesson, drafted, unit in zip(model.lessons, self._drafted, model.unit_of, strict=True):
            starts[unit] &= usual.of(structs.replace(lesson, slot=drafted.slot)) >> lesson.slots.start
        return starts

    def limits(self, problem: Problem) -> Limits | None:
        """None if some lesson has no start left, or there is no lesson."""
        model, starts = self._model, self._starts.copy()
        asked = Asked(model, self._situation, problem)
        for n, allowed in asked.starts.items():
            starts[model.unit_of[n]] &= allowed >> model.lessons[n].slots.start
        closed = {room: slots | asked.closed.get(room, 0) for room, slots in self._closed.items()}
        return Limits(starts, closed) if starts and all(starts) else None

    def position(self, changes: Sequence[Lesson]) -> Position:
        """The draft with the times and rooms of these changes."""
        changed = {lesson.id: lesson for lesson in changes if not lesson.cancelled}
        lessons = [changed.get(lesson.id, lesson) for lesson in self._drafted]
        starts = [
            changed.get(unit.lessons[0].id, self._situation.draft[unit.lessons[0].id]).slots.start
            for unit in self._model.units
        ]
        rooms = [
            b.own if b.role is None else lessons[b.lesson].assigned[b.role] for b in self.packed.bookings
        ]
        return Position(starts, rooms)

    def changes(self, position: Position) -> list[Lesson]:
        """The lessons that differ from what is published. One that lacks a room is left in its own."""
        situation, model = self._situation, self._model
        lessons = dict(situation.draft)
        for unit, start, drafted in zip(model.units, position.starts, self.origin.starts, strict=True):
            for lesson in unit.lessons if start != drafted else ():
                lessons[lesson.id] = structs.replace(lessons[lesson.id], slot=start + lesson.slots.start)
        for booking, room, drafted_room in zip(
            self.packed.bookings, position.rooms, self.origin.rooms, strict=True
        ):
            if room != drafted_room and room is not None and booking.role is not None:
                lesson = lessons[model.lessons[booking.lesson].id]
                assigned = list(lesson.assigned)
                assigned[booking.role] = room
                lessons[lesson.id] = structs.replace(lesson, assigned=tuple(assigned))
        return [
            x
            for x in lessons.values()
            if x is not situation.published[x.id] and x != situation.published[x.id]
        ]
