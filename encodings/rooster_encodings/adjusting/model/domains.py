"""The lessons that a formula places, each with its resources, rooms and possible starts."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from rooster_encodings.adjusting.model.bans import Ban, Bans
from rooster_encodings.adjusting.model.effects import HELD, RequestEffects
from rooster_encodings.adjusting.model.room_choices import Choice, RoomChoices
from rooster_school.adjustment.active_rules import mode_of
from rooster_school.model import Lesson


@dataclass(frozen=True)
class LessonDomain:
    lesson: Lesson  # as published
    resources: tuple[str, ...]  # its people, and the rooms that go wherever it goes
    choices: list[Choice]
    starts: frozenset[int]
    bans: list[Ban]
    optional: bool

    @cached_property
    def pooled(self) -> list[Choice]:
        return [choice for choice in self.choices if not choice.tied]


class Domains:
    """With `switches`, an assumption can cancel any lesson. With `only`, other lessons are left out."""

    def __init__(
        self, effects: RequestEffects, switches: bool = False, only: Collection[str] | None = None
    ) -> None:
        self.effects, self.switches, self.whole = effects, switches, only is None
        self.mode = mode_of(effects.problem)
        school, grid = effects.school, effects.school.grid
        self.slots = frozenset(slot for day in effects.days for slot in grid.day_slots[day])
        lessons = [
            lesson
            for lesson in map(effects.lesson, school.lesson if only is None else sorted(only))
            if not self.slots.isdisjoint(lesson.slots) and self._may_be_held(lesson)
        ]
        housing = RoomChoices(effects)
        self.closed, self.taken = housing.closed, effects.index.clock.taken
        choices = {lesson.id: housing.choices(lesson) for lesson in lessons}
        resources = {lesson.id: self._resources(lesson, choices[lesson.id]) for lesson in lessons}
        bans = Bans(effects, resources)
        anywhere = {
            duration: frozenset(slot for day in effects.days for slot in grid.starts(day, duration))
            for duration in {lesson.duration for lesson in lessons}
        }
        self.lessons: dict[str, LessonDomain] = {}
        for lesson in lessons:
            own, is_open = lesson.slots[0], effects.is_open(lesson)
            movable = grid.day_of[own] in effects.days
            starts = anywhere[lesson.duration] | {own} if movable else frozenset({own})
            optional = is_open and (switches or effects.affected.get(lesson.id, HELD).held is None)
            self.lessons[lesson.id] = LessonDomain(
                lesson,
                resources[lesson.id],
                choices[lesson.id],
                starts,
                [*bans.of(lesson, starts), *housing.bans(lesson, choices[lesson.id], starts)],
                optional,
            )

    def lessons_of(self, resource: str) -> list[LessonDomain]:
        return self.of_resource.get(resource, [])

    @cached_property
    def of_resource(self) -> dict[str, list[LessonDomain]]:
        pieces: dict[str, list[LessonDomain]] = {}
        for domain in self.lessons.values():
            for resource in domain.resources:
                pieces.setdefault(resource, []).append(domain)
        return pieces

    @cached_property
    def room_holder(self) -> dict[tuple[str, int], str]:
        """The lesson in each pooled room and slot."""
        return {
            (choice.kept, slot): id_
            for id_, domain in self.lessons.items()
            for choice in domain.pooled
            if choice.kept and not domain.lesson.cancelled
            for slot in self.taken(domain.lesson.slots)
        }

    @cached_property
    def displaced(self) -> list[str]:
        """The lessons that cannot simply go on in their published rooms."""
        return [
            id_
            for id_, domain in self.lessons.items()
            if any(
                not (c.kept and (c.tied or self.closed[c.kept].isdisjoint(domain.lesson.slots)))
                for c in domain.choices
            )
        ]

    def _may_be_held(self, lesson: Lesson) -> bool:
        if not self.effects.is_open(lesson):
            return not lesson.cancelled
        return self.switches or self.effects.affected.get(lesson.id, HELD).held is not False

    def _resources(self, lesson: Lesson, choices: list[Choice]) -> tuple[str, ...]:
        school = self.effects.school
        rooms = {choice.own for choice in choices}.difference(school.course[lesson.course].resources)
        gone = rooms if self.effects.is_open(lesson) else rooms.union(lesson.without)
        kept = [r for r in school.booked(lesson) if r not in gone]
        return tuple(dict.fromkeys([*kept, *(choice.rooms[0] for choice in choices if choice.tied)]))
