"""Where a problem's lessons are, and which of them exclude each other."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import NamedTuple

from rooster_encodings import params
from rooster_encodings.adjusting.model.domains import Domains, LessonDomain
from rooster_encodings.pausing import pause_point
from rooster_school.adjustment.bits import bits, gaps, span
from rooster_school.model import Lesson
from rooster_school.rules import DaysApart, IdleLimit, Point, Spread


class Pool(NamedTuple):
    lessons: int  # those that are confined to some rooms
    rooms: tuple[int, ...]  # by slot: how many of these are open


@dataclass(frozen=True, eq=False, slots=True)
class Unit:
    """Lessons that move as one. An offset counts slots from the first one's start."""

    pieces: Sequence[LessonDomain]
    lessons: int
    home: int
    starts: int  # a bit for each slot
    running: tuple[int, ...]  # by offset: its own lessons
    rivals: tuple[int, ...]  # by offset: the lessons that cannot run then
    apart: int  # the lessons that cannot be on its day
    classes: dict[str, int]  # a bit for each offset at which the class is busy
    pools: Sequence[Pool]


class Layout:
    def __init__(self, domains: Domains) -> None:
        self.domains, effects = domains, domains.effects
        self.grid = grid = effects.school.grid
        self.bit = {id_: 1 << n for n, id_ in enumerate(domains.lessons)}
        self.of_resource = {who: self.set_of(pieces) for who, pieces in domains.of_resource.items()}
        self.days = {day: bits(grid.day_slots[day]) for day in effects.days}
        # In the base week some must have every hole filled. Their days are followed as a class's are.
        self.full = set(filter(self._is_full, self.of_resource)) if domains.mode == "base" else set()
        self.never_idle = self.full | self._forbidden_to_idle()
        self.classes = {who for who in self.of_resource if effects.school.kind[who] == "class"}
        self.classes |= self.never_idle
        self.running = [0] * grid.size
        self.on_day: dict[int, int] = defaultdict(int)
        for id_, domain in domains.lessons.items():
            self.on_day[grid.day_of[domain.lesson.slots[0]]] |= self.bit[id_]
            for slot in domain.lesson.slots:
                self.running[slot] |= self.bit[id_]
        self._pools, self._apart = self._scarce_pools(), self._kept_apart()
        self._idling: dict[str, dict[int, tuple[int, int, int]]] = {}
        self._tolerated: dict[str, int] = defaultdict(int)
        for pair in effects.index.overlaps:
            for id_ in pair:
                self._tolerated[id_] |= sum(self.bit.get(other, 0) for other in pair)
        units = self.units_among(domains.lessons)
        unit_of = {domain.lesson.id: unit for unit in units for domain in unit.pieces}
        self.unit_at = [unit_of[id_] for id_ in domains.lessons]  # by the number of a bit
        self.uprooted = sum(unit.lessons for unit in units if not unit.starts >> unit.home & 1)
        self.reaching = [0] * max((len(unit.running) for unit in units), default=0)  # by offset
        for unit in units:
            for offset, lessons in enumerate(unit.running):
                self.reaching[offset] |= lessons

    def set_of(self, pieces: Iterable[LessonDomain]) -> int:
        return sum({self.bit[domain.lesson.id] for domain in pieces})

    def lessons_in(self, slots: Iterable[int]) -> list[Lesson]:
        running = reduce(or_, map(self.running.__getitem__, slots), 0)
        return [domain.lesson for id_, domain in self.domains.lessons.items() if self.bit[id_] & running]

    def units_among(self, lessons: Collection[str], away: Collection[str] = ()) -> list[Unit]:
        """Whoever is away holds nothing up."""
        domains = self.domains
        return [
            self._unit([domains.lessons[x] for x in ids], away)
            for ids in domains.effects.index.units_among(lessons)
        ]

    def _unit(self, pieces: Sequence[LessonDomain], away: Collection[str]) -> Unit:
        pause_point()
        effects, own = self.domains.effects, self.set_of(pieces)
        home = min(domain.lesson.slots[0] for domain in pieces)
        length = max(domain.lesson.slots.stop for domain in pieces) - home
        running, rivals, starts, apart = [0] * length, [0] * length, -1, 0
        classes: dict[str, int] = defaultdict(int)
        for domain in pieces:
            lesson, bit = domain.lesson, self.bit[domain.lesson.id]
            allowed = domain.starts.difference(*(ban.starts for ban in domain.bans if ban.who not in away))
            starts &= bits(allowed) >> lesson.slots[0] - home
            apart |= self._apart.get(lesson.id, 0)
            others = 0
            for pool in self._pools:
                others |= pool.lessons if pool.lessons & bit and max(pool.rooms) == 1 else 0
            for who in domain.resources:
                if who not in away:
                    others |= self.of_resource[who] if who in effects.index.clashing else 0
                    if who in self.classes:
                        classes[who] |= span(lesson) >> home
            for slot in lesson.slots:
                running[slot - home] |= bit
                rivals[slot - home] |= others & ~(own | self._tolerated.get(lesson.id, 0))
        pools = [pool for pool in self._pools if pool.lessons & own]
        for pool in pools:
            for offset, lessons in enumerate(running):
                needed = (lessons & pool.lessons).bit_count()
                starts &= bits(slot for slot, rooms in enumerate(pool.rooms) if rooms >= needed) >> offset
        pools = [pool for pool in pools if max(pool.rooms) > 1]
        return Unit(pieces, own, home, starts, (*running,), (*rivals,), apart & ~own, dict(classes), pools)

    def idling(self, who: str) -> dict[int, tuple[int, int, int]]:
        """For each day: its slots, those that can be idle for the class, and how many cost nothing."""
        if who not in self._idling:
            effects = self.domains.effects
            counted = effects.index.busy_bits[who] if who in self.full else ~effects.index.closed_bits[who]
            before = bits(effects.index.busy[who]), bits(effects.now.busy(who))
            self._idling[who] = {
                day: (own, counted, max((gaps(busy & own) & counted).bit_count() for busy in before))
                for day, own in self.days.items()
            }
        return self._idling[who]

    def _is_full(self, who: str) -> bool:
        """Whether their lessons can run in no more periods than they take, so that each stays busy."""
        index = self.domains.effects.index
        if who not in index.clashing or who in index.doubled or index.school.kind[who] == "student":
            return False
        return all(not domain.reach & ~index.busy_bits[who] for domain in self.domains.lessons_of(who))

    def _forbidden_to_idle(self) -> set[str]:
        """Those for whom any idle period would break a required rule."""
        index, found = self.domains.effects.index, set()
        for point in index.active_rules(self.domains.mode).binding:
            who, rule = point.subject, point.rule
            if isinstance(rule, IdleLimit) and rule.most == 0 and who in self.of_resource:
                usable, windows = (
                    ~index.closed_bits[who] | index.busy_bits[who],
                    list(map(bits, rule.windows)),
                )
                days = (day & usable for day in self.days.values())
                is_watched = all(any(not day & ~window for window in windows) for day in days)
                is_ordered = all(list(window) == sorted(window) for window in rule.windows)
                if (
                    is_watched
                    and is_ordered
                    and index.school.kind[who] != "room"
                    and not index.deviation(point)
                ):
                    found.add(who)
        return found

    def _scarce_pools(self) -> list[Pool]:
        needs: dict[frozenset[str], int] = defaultdict(int)
        for id_, domain in self.domains.lessons.items():
            for choice in domain.pooled:
                if len(choice.rooms) <= params.SCARCE:
                    needs[frozenset(choice.rooms)] |= self.bit[id_]
        pools = []
        for rooms in needs:
            confined = 0
            for others, lessons in needs.items():
                confined |= lessons if others <= rooms else 0
            closed = [self.domains.closed[room] for room in rooms]
            pools.append(
                Pool(confined, tuple(sum(t not in c for c in closed) for t in range(self.grid.size)))
            )
        return pools

    def _kept_apart(self) -> dict[str, int]:
        effects = self.domains.effects
        apart: dict[str, int] = defaultdict(int)
        for point in effects.index.active_rules(self.domains.mode).binding:
            if self._is_once_a_day(point) and not effects.tolerance(point):
                lessons = (x.id for course in point.courses for x in effects.index.base.of_course(course))
                ids = set(filter(self.bit.__contains__, lessons))
                for id_ in ids:
                    apart[id_] |= sum(map(self.bit.__getitem__, ids))
        return apart

    def _is_once_a_day(self, point: Point) -> bool:
        if isinstance(point.rule, Spread):
            once = {bits(quota.slots) for quota in point.rule.quotas if quota.most <= 1}
            return once.issuperset(self.days.values())
        return isinstance(point.rule, DaysApart) and point.rule.days > 0
