"""The lessons that a formula places, each with its resources, rooms and possible starts."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from rooster_encodings.adjusting.model.bans import Ban, Bans
from rooster_encodings.adjusting.model.housing import Choice, Housing
from rooster_encodings.adjusting.model.plan import HELD, Plan
from rooster_school.adjustment.regime import mode_of
from rooster_school.model import Lesson


@dataclass(frozen=True)
class Piece:
    lesson: Lesson  # as published
    resources: tuple[str, ...]  # its people, and the rooms that go wherever it goes
    choices: list[Choice]
    starts: frozenset[int]
    bans: list[Ban]
    optional: bool

    @cached_property
    def pooled(self) -> list[Choice]:
        return [choice for choice in self.choices if not choice.tied]


class Scene:
    """With `switches`, an assumption can cancel any lesson. With `only`, other lessons are left out."""

    def __init__(self, plan: Plan, switches: bool = False, only: Collection[str] | None = None) -> None:
        self.plan, self.switches, self.whole = plan, switches, only is None
        self.mode = mode_of(plan.problem)
        school, grid = plan.school, plan.school.grid
        self.slots = frozenset(slot for day in plan.days for slot in grid.day_slots[day])
        lessons = [
            lesson
            for lesson in map(plan.lesson, school.lesson if only is None else sorted(only))
            if not self.slots.isdisjoint(lesson.slots) and self._may_be_held(lesson)
        ]
        housing = Housing(plan)
        self.closed, self.taken = housing.closed, plan.ground.clock.taken
        choices = {lesson.id: housing.choices(lesson) for lesson in lessons}
        resources = {lesson.id: self._resources(lesson, choices[lesson.id]) for lesson in lessons}
        bans = Bans(plan, resources)
        anywhere = {
            duration: frozenset(slot for day in plan.days for slot in grid.starts(day, duration))
            for duration in {lesson.duration for lesson in lessons}
        }
        self.pieces: dict[str, Piece] = {}
        for lesson in lessons:
            own, is_open = lesson.slots[0], plan.is_open(lesson)
            movable = grid.day_of[own] in plan.days
            starts = anywhere[lesson.duration] | {own} if movable else frozenset({own})
            optional = is_open and (switches or plan.fates.get(lesson.id, HELD).held is None)
            self.pieces[lesson.id] = Piece(
                lesson,
                resources[lesson.id],
                choices[lesson.id],
                starts,
                [*bans.of(lesson, starts), *housing.bans(lesson, choices[lesson.id], starts)],
                optional,
            )

    def pieces_of(self, resource: str) -> list[Piece]:
        return self.of_resource.get(resource, [])

    @cached_property
    def of_resource(self) -> dict[str, list[Piece]]:
        pieces: dict[str, list[Piece]] = {}
        for piece in self.pieces.values():
            for resource in piece.resources:
                pieces.setdefault(resource, []).append(piece)
        return pieces

    @cached_property
    def room_holder(self) -> dict[tuple[str, int], str]:
        """The lesson in each pooled room and slot."""
        return {
            (choice.kept, slot): id_
            for id_, piece in self.pieces.items()
            for choice in piece.pooled
            if choice.kept and not piece.lesson.cancelled
            for slot in self.taken(piece.lesson.slots)
        }

    @cached_property
    def displaced(self) -> list[str]:
        """The lessons that cannot simply go on in their published rooms."""
        return [
            id_
            for id_, piece in self.pieces.items()
            if any(
                not (c.kept and (c.tied or self.closed[c.kept].isdisjoint(piece.lesson.slots)))
                for c in piece.choices
            )
        ]

    def _may_be_held(self, lesson: Lesson) -> bool:
        if not self.plan.is_open(lesson):
            return not lesson.cancelled
        return self.switches or self.plan.fates.get(lesson.id, HELD).held is not False

    def _resources(self, lesson: Lesson, choices: list[Choice]) -> tuple[str, ...]:
        school = self.plan.school
        rooms = {choice.own for choice in choices}.difference(school.course[lesson.course].resources)
        gone = rooms if self.plan.is_open(lesson) else rooms.union(lesson.without)
        kept = [r for r in school.booked(lesson) if r not in gone]
        return tuple(dict.fromkeys([*kept, *(choice.rooms[0] for choice in choices if choice.tied)]))
