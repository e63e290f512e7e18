"""Which rooms a lesson may change, and to which."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rooster_encodings.adjusting.model.bans import Ban
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_school.adjustment.active_rules import mode_of
from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.makeshift import classrooms, makeshift_rooms
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.requests import Block, Fix, Room
from rooster_school.adjustment.rooms import room_position
from rooster_school.model import Lesson
from rooster_school.rules import SameResource


class Choice(NamedTuple):
    """One room of a lesson. A `tied` room goes wherever the lesson goes, like a preassigned one."""

    position: int
    own: str | None
    rooms: tuple[str, ...]
    tied: bool = False
    makeshift: frozenset[str] = frozenset()  # those of `rooms` that do not suit it, which come last

    @property
    def kept(self) -> str | None:
        """Its own room, if that will still do."""
        return self.own if self.own in self.rooms else None


class RoomChoices:
    """Rooms are pools, except where a rule or a tolerated fault depends on which room a lesson has."""

    def __init__(self, effects: RequestEffects) -> None:
        self._effects, school = effects, effects.school
        index, mode = effects.index, mode_of(effects.problem)
        self._ruled = index.ruled_rooms(mode)
        binding = index.active_rules(mode).binding if mode == "base" else ()
        self._same_room = {c for p in binding if isinstance(p.rule, SameResource) for c in p.courses}
        self._wanted: dict[tuple[str, int], set[str]] = defaultdict(set)
        self._fixed: dict[str, set[int]] = defaultdict(set)
        self._blocked: dict[str, set[int]] = defaultdict(set)  # by standing rules
        closures: dict[str, set[int]] = defaultdict(set)
        for room in filter(index.closed_slots.__contains__, effects.attendance.away):
            closures[room].update(effects.attendance.away[room])
        standing = [rule.request for rule in effects.problem.standing]
        for request in (*effects.problem.requests, *standing):
            if isinstance(request, Room):
                position = room_position(school, effects.lesson(request.lesson), request.room)
                self._wanted[request.lesson, position].add(request.room)
            elif isinstance(request, Block | Fix) and request.who in index.closed_slots:
                slots = period_slots(
                    school, request.day, request.periods if isinstance(request, Block) else None
                )
                closures[request.who].update(slots)
                if isinstance(request, Fix):
                    self._fixed[request.who].update(slots)
                elif request not in effects.problem.requests:
                    self._blocked[request.who].update(slots)
        self.closed = index.closed_slots | {
            room: index.clock.closed(slots | school.unavailable[room]) for room, slots in closures.items()
        }
        self.closures = list(closures)  # the rooms that are out of use for longer than in the base
        self.requested = {lesson_id for lesson_id, _ in self._wanted}  # the lessons that are asked a room for

    def choices(self, lesson: Lesson) -> list[Choice]:
        effects, found = self._effects, []
        base = effects.school.lesson[lesson.id]
        for position, own in enumerate(lesson.assigned):
            suitable = effects.index.suitable.get((lesson.course, position))
            if suitable is None or (lesson.pinned and own in lesson.without):
                continue
            wanted = sorted(self._wanted.get((lesson.id, position), ()))
            bound = own is not None and self._is_bound(lesson, own)
            if wanted and wanted != [own]:
                impossible = len(wanted) > 1 or bound
                tied = not impossible and wanted[0] in self._ruled
                found.append(Choice(position, own, () if impossible else (wanted[0],), tied))
            elif own is not None and self._is_tied(lesson, own, bound):
                found.append(Choice(position, own, (own,), tied=True))
            elif own is not None and bound:
                found.append(Choice(position, own, (own,)))
            elif own is not None:
                rooms = suitable.union(r for r in (own, base.assigned[position]) if r) - self._ruled
                found.append(
                    Choice(position, own, (own,)) if wanted else self._among(lesson, position, rooms)
                )
        return found

    def _among(self, lesson: Lesson, position: int, suitable: frozenset[str]) -> Choice:
        """If its own room is closed there may be makeshift ones too, of which the ordinary come first."""
        effects, school = self._effects, self._effects.school
        rooms = effects.index.rooms_in_order(lesson, suitable)
        makeshift = makeshift_rooms(school, effects.problem.policy, effects.attendance, lesson, position)
        if makeshift := makeshift - suitable - self._ruled:
            ordinary = makeshift & once(school, classrooms).ordinary
            rooms += self._steadiest_first(lesson, position, ordinary)
            rooms += self._steadiest_first(lesson, position, makeshift - ordinary)
        return Choice(position, lesson.assigned[position], rooms, makeshift=makeshift)

    def _steadiest_first(self, lesson: Lesson, position: int, rooms: frozenset[str]) -> tuple[str, ...]:
        """First those free for all that its class has in the closed room that day, then the most used.

        One that is seldom used comes last, however free: it may be a hall or a field.
        """
        school, busy = self._effects.school, self._effects.index.busy_bits
        day = bits(school.grid.day_slots[school.grid.day_of[lesson.slots[0]]])
        wanted = span(lesson)
        for who in school.booked_as(lesson, "class"):
            wanted |= busy[who] & busy[lesson.assigned[position] or who] & day
        use = {room: busy[room].bit_count() for room in rooms}
        seldom = max(use.values(), default=0) // 2
        return tuple(
            sorted(rooms, key=lambda r: (use[r] < seldom, (busy[r] & wanted).bit_count(), -use[r], r))
        )

    def bans(self, lesson: Lesson, choices: list[Choice], starts: frozenset[int]) -> Iterator[Ban]:
        """A lesson that is tied to a new room keeps to the blocks and fixes of that room."""
        for room in (choice.rooms[0] for choice in choices if choice.tied and choice.own not in choice.rooms):
            closed = self.closed[room] - self._effects.school.unavailable[room]
            yield Ban(None, [t for t in starts if not closed.isdisjoint(range(t, t + lesson.duration))])

    def _is_bound(self, lesson: Lesson, own: str) -> bool:
        """The lesson must keep this room."""
        fixed = not lesson.cancelled and lesson.slot in self._fixed.get(own, ())
        return fixed or lesson.course in self._same_room or not self._effects.is_open(lesson)

    def _is_tied(self, lesson: Lesson, own: str, bound: bool) -> bool:
        """Only a tied room can be checked against its rules, go on being shared, or be used while closed."""
        effects = self._effects
        if own in self._ruled or (bound and (own in self.closures or lesson.course in self._same_room)):
            return True
        if effects.attendance.is_away(own, lesson.slots[0], lesson.duration):
            return False
        tolerated = effects.school.unavailable[own].union(self._blocked.get(own, ()))
        return lesson.id in effects.index.doubled.get(own, ()) or not tolerated.isdisjoint(lesson.slots)
