"""The lessons that a formula places, each with its resources, rooms and possible starts."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from rooster_encodings.adjusting.model.bans import Ban, Bans
from rooster_encodings.adjusting.model.effects import HELD, RequestEffects
from rooster_encodings.adjusting.model.room_choices import Choice, RoomChoices
from rooster_encodings.pausing import pause_point
from rooster_school.adjustment.active_rules import mode_of
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.problem import Problem
from rooster_school.model import Lesson


@dataclass(frozen=True, eq=False)
class LessonDomain:
    lesson: Lesson  # as published
    resources: tuple[str, ...]  # its people, and the rooms that go wherever it goes
    choices: list[Choice]
    starts: frozenset[int]  # before the bans
    bans: list[Ban]
    optional: bool  # the solver decides whether it is held

    @cached_property
    def pooled(self) -> list[Choice]:
        return [choice for choice in self.choices if not choice.tied]

    @cached_property
    def allowed(self) -> frozenset[int]:
        return self.starts.difference(*(ban.starts for ban in self.bans))

    @cached_property
    def span(self) -> int:
        """Its published slots, one bit each."""
        return span(self.lesson)

    @cached_property
    def reach(self) -> int:
        """The slots in which it can run."""
        return bits(start + n for start in self.allowed for n in range(self.lesson.duration))


# Domains that earlier problems have made: by the lesson as published, whether it is open, `optional`, and
# the slot up to which periods have begun.
Known = dict[tuple[Lesson, bool, bool, int], LessonDomain]


def limits_of(problem: Problem) -> Hashable:
    """Equal for problems on the same days that can share their known domains."""
    policy = problem.policy
    return policy.keep_hours, policy.frozen, problem.standing


class Domains:
    """With `only`, other lessons are left out. `known` is used for whatever the absences do not touch."""

    def __init__(
        self, effects: RequestEffects, only: Collection[str] | None = None, known: Known | None = None
    ) -> None:
        self.effects, self.whole, self.mode = effects, only is None, mode_of(effects.problem)
        self.planned = effects.index.on_days(effects.days)
        self.slots, self.taken = self.planned.slots, effects.index.clock.taken
        self._rooms, self._bans = RoomChoices(effects), Bans(effects)
        self.closed, self.closures = self._rooms.closed, self._rooms.closures
        self._anywhere: dict[int, frozenset[int]] = {}
        self._of_resource: dict[str, list[LessonDomain]] = {}
        self.unusual = self._unusual()
        self.lessons = dict(self._domains(only, {} if known is None else known))

    def _unusual(self) -> dict[str, None]:
        """The lessons that are published anew, or that an absence or a request about rooms bears on."""
        effects, of_resource = self.effects, self.planned.of_resource
        named = (*effects.attendance.away, *self.closures)
        ids = [lesson.id for lesson in effects.published_here] + sorted(self._rooms.requested)
        return dict.fromkeys([*ids, *(id_ for who in named for id_ in of_resource.get(who, ()))])

    def _domains(self, only: Collection[str] | None, known: Known) -> Iterator[tuple[str, LessonDomain]]:
        effects, affected = self.effects, self.effects.affected
        lessons = {id_: x for id_, x in self.planned.lessons.items() if id_ not in effects.published}
        lessons.update((lesson.id, lesson) for lesson in effects.published_here)
        begun = effects.problem.begun if effects.problem.begun > min(self.slots, default=0) else 0
        for id_, lesson in lessons.items():
            is_open = effects.is_open(lesson)
            held = affected.get(id_, HELD).held if is_open else not lesson.cancelled
            if held is not False and (only is None or id_ in only):
                is_new = id_ in self.unusual and not self._is_as_known(lesson)
                yield id_, self._recalled({} if is_new else known, lesson, is_open, held is None, begun)

    def _recalled(
        self, known: Known, lesson: Lesson, is_open: bool, optional: bool, begun: int
    ) -> LessonDomain:
        domain = known.get((lesson, is_open, optional, begun))
        if domain is None:
            if begun:
                domain = self._recalled(known, lesson, is_open, optional, 0)
                domain = replace(domain, bans=[self._bans.by_the_clock(lesson, domain.starts), *domain.bans])
            else:
                domain = self._domain(lesson, is_open, optional)
            known[lesson, is_open, optional, begun] = domain
        return domain

    def _is_as_known(self, lesson: Lesson) -> bool:
        """Whether its domain follows from the published lesson alone."""
        booked = self.effects.school.booked(lesson)
        return (
            not lesson.cancelled
            and lesson.id not in self._rooms.requested
            and self.effects.attendance.away.keys().isdisjoint(booked)
            and not any(room in booked for room in self.closures)
        )

    def _domain(self, lesson: Lesson, is_open: bool, optional: bool) -> LessonDomain:
        pause_point()
        school, choices, starts = self.effects.school, self._rooms.choices(lesson), self._starts(lesson)
        gone = {choice.own for choice in choices}.difference(school.course[lesson.course].resources)
        if not is_open:
            gone.update(lesson.without)
        kept = [r for r in school.booked(lesson) if r not in gone]
        resources = tuple(dict.fromkeys([*kept, *(choice.rooms[0] for choice in choices if choice.tied)]))
        bans = [*self._bans.of(lesson, resources, starts), *self._rooms.bans(lesson, choices, starts)]
        return LessonDomain(lesson, resources, choices, starts, bans, optional)

    def _starts(self, lesson: Lesson) -> frozenset[int]:
        grid, days, own = self.effects.school.grid, self.effects.days, lesson.slots[0]
        if grid.day_of[own] not in days:  # it runs over from the day before
            return frozenset({own})
        if lesson.duration not in self._anywhere:
            starts = (slot for day in days for slot in grid.starts(day, lesson.duration))
            self._anywhere[lesson.duration] = frozenset(starts)
        anywhere = self._anywhere[lesson.duration]
        return anywhere if own in anywhere else anywhere | {own}

    def has(self, lesson_id: str) -> bool:
        """Whether nothing about the lesson has been left out."""
        effects, lesson = self.effects, self.effects.lesson(lesson_id)
        if lesson_id in self.lessons or effects.affected.get(lesson_id, HELD).held is False:
            return True
        return (lesson.cancelled and not effects.is_open(lesson)) or self.slots.isdisjoint(lesson.slots)

    def has_all_of(self, resource: str) -> bool:
        return self.whole or all(self.has(x.id) for x in self.effects.index.base.of_resource(resource))

    def lessons_of(self, resource: str) -> list[LessonDomain]:
        found = self._of_resource.get(resource)
        if found is None:
            ids = self.planned.of_resource.get(resource, [])
            is_room = resource in self.closed
            others = self.unusual if is_room else self.arrivals
            ids = ids + [id_ for id_ in others if id_ not in ids] if others else ids
            domains = filter(None, map(self.lessons.get, ids))
            found = self._of_resource[resource] = [x for x in domains if resource in x.resources]
        return found

    @cached_property
    def arrivals(self) -> list[str]:
        """The lessons that the base has on other days."""
        return [x.id for x in self.effects.published_here if x.id not in self.planned.lessons]

    @cached_property
    def of_resource(self) -> dict[str, list[LessonDomain]]:
        found: dict[str, list[LessonDomain]] = {}
        for domain in self.lessons.values():
            for resource in domain.resources:
                found.setdefault(resource, []).append(domain)
        return found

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
            domain.lesson.id
            for domain in filter(None, map(self.lessons.get, self.unusual))
            if not all(self._can_stay_in(choice, domain.lesson) for choice in domain.choices)
        ]

    def _can_stay_in(self, choice: Choice, lesson: Lesson) -> bool:
        return choice.kept is not None and (choice.tied or self.closed[choice.kept].isdisjoint(lesson.slots))
