"""Where each lesson may go under one request, and which others would have to leave for it."""

from collections.abc import Iterator
from typing import NamedTuple

from rooster_encodings.adjusting.chains.layout import Layout, Unit
from rooster_encodings.adjusting.model.bans import requested
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.bits import bits, slots_in
from rooster_school.adjustment.requests import Block, Fix, Move

REMEMBERED = 50_000  # entries of any cache that grows with the time spent

# The lessons that leave their time, the unit's own among them; its start, or one of the below; and the unit.
Way = tuple[int, int, Unit]
ELSEWHERE, LATER, EARLIER = -1, -2, -3  # the last two: so that a class's day begins later, or ends earlier


class Hours(NamedTuple):
    """A class's slots in a draft."""

    busy: int
    arrived: int  # those of lessons that have moved there
    begun: int  # its day has begun by each of these
    unfinished: int  # and lasts at least until each of these


class Gap(NamedTuple):
    """A day on which a class has more idle periods than usual."""

    who: str
    day: int
    first: int
    last: int
    holes: list[int]  # the idle slots
    added: int
    trims: list[Way]
    fillers: list[Way]


class Moves:
    def __init__(self, layout: Layout, effects: RequestEffects) -> None:
        self.layout, self._effects, self.away = layout, effects, effects.attendance.away
        self._unit_at, self.reaching = layout.unit_at, layout.reaching
        self.weighs_idle = effects.problem.policy.weight("class_idle") > 0
        self.held = (1 << len(layout.bit)) - 1
        self.cancelled = [
            id_ for id_, effect in effects.affected.items() if not effect.held and id_ in layout.bit
        ]
        self._uprooted = layout.uprooted
        if effects.affected:
            self._strike()
        self._limits: list[tuple[int, Block | Fix | Move]] = []  # the lessons that each request is about
        self._starts: dict[Unit, int] = {}
        self._ways: dict[Unit, list[Way]] = {}
        self._fillers: dict[tuple[str, int], list[Way]] = {}
        self._gaps: dict[tuple[str, Hours], list[Gap]] = {}
        self._busy: dict[tuple[str, int], int] = {}
        self._whole: dict[int, int] = {}
        for request in effects.problem.requests:
            if isinstance(request, Block | Fix | Move):
                self._limit(request)
        self.pushed = self._uprooted & self.held
        struck = (who for id_ in self.cancelled for who in layout.domains.lessons[id_].resources)
        self.bereft = [who for who in filter(layout.classes.__contains__, struck) if who not in self.away]

    def _strike(self) -> None:
        """Linked lessons go on without those that are cancelled, and a lesson without whoever is away."""
        layout, away = self.layout, self.away
        self.held -= sum(map(layout.bit.__getitem__, self.cancelled))
        touched = ~self.held & (1 << len(layout.bit)) - 1
        for who in away:
            touched |= layout.of_resource.get(who, 0)
        altered = [unit for unit in self.units(touched) if unit.lessons & self.held]
        if altered:
            self._unit_at = self._unit_at.copy()
        for whole in altered:
            self.reaching = [lessons & ~whole.lessons for lessons in self.reaching]
            left = [domain.lesson.id for domain in whole.pieces if layout.bit[domain.lesson.id] & self.held]
            for unit in layout.units_among(left, away):
                for domain in unit.pieces:
                    self._unit_at[layout.bit[domain.lesson.id].bit_length() - 1] = unit
                for offset, own in enumerate(unit.running):
                    self.reaching[offset] |= own
                self._uprooted &= ~unit.lessons if unit.starts >> unit.home & 1 else -1

    def _limit(self, request: Block | Fix | Move) -> None:
        effects, bit = self._effects, self.layout.bit
        lessons = [effects.lesson(request.lesson)] if isinstance(request, Move) else effects.targets(request)
        lessons = [lesson for lesson in lessons if bit.get(lesson.id, 0) & self.held]
        self._limits.append((sum(bit[lesson.id] for lesson in lessons), request))
        if isinstance(request, Block):
            blocked = period_slots(effects.school, request.day, request.periods)
            lessons = [x for x in lessons if any(bit[x.id] & self.layout.running[slot] for slot in blocked)]
        for lesson in () if isinstance(request, Fix) else lessons:
            if self._banned(request, lesson.id, 1 << lesson.slots[0]):
                self._uprooted |= self.whole(bit[lesson.id])

    def _banned(self, request: Block | Fix | Move, lesson_id: str, starts: int) -> int:
        if isinstance(request, Move):
            return starts & ~(1 << self.layout.grid.slot(request.day, request.period))
        domain = self.layout.domains.lessons[lesson_id]
        return bits(requested(self._effects, request, domain.lesson, slots_in(starts), domain.resources))

    def starts(self, unit: Unit) -> int:
        """Where it may go."""
        starts = self._starts.get(unit)
        if starts is None:
            starts = unit.starts & ~(1 << unit.home)
            for lessons, request in self._limits:
                for domain in unit.pieces if lessons & unit.lessons else ():
                    if lessons & self.layout.bit[domain.lesson.id]:
                        offset = domain.lesson.slots[0] - unit.home
                        starts ^= self._banned(request, domain.lesson.id, starts << offset) >> offset
            self._starts[unit] = starts
        return starts

    def units(self, lessons: int) -> list[Unit]:
        found = []
        while lessons:
            found.append(unit := self._unit_at[lessons.bit_length() - 1])
            lessons ^= lessons & unit.lessons
        return found

    def whole(self, lessons: int) -> int:
        """These lessons and those that are linked to them."""
        whole = self._whole.get(lessons)
        if whole is None:
            whole, rest = 0, lessons
            while rest:
                whole |= self._unit_at[rest.bit_length() - 1].lessons
                rest ^= rest & whole
            self._whole[lessons] = whole
        return whole

    def _way(self, unit: Unit, start: int) -> Way:
        layout = self.layout
        others = unit.apart and unit.apart & layout.on_day[layout.grid.day_of[start]]
        for slot, rivals in enumerate(unit.rivals, start):
            others |= rivals & layout.running[slot]
        return unit.lessons | self.whole(others & self.held), start, unit

    def ways(self, unit: Unit) -> list[Way]:
        ways = self._ways.get(unit)
        if ways is None:
            ways = self._ways[unit] = [self._way(unit, start) for start in slots_in(self.starts(unit))]
        return ways

    def busy(self, who: str, staying: int) -> int:
        """The slots in which those of the class's lessons keep it busy."""
        lessons = staying & self.layout.of_resource[who]
        busy = self._busy.get((who, lessons))
        if busy is None:
            busy = 0
            for unit in self.units(lessons):
                busy |= unit.classes[who] << unit.home
            self._busy[who, lessons] = busy
        return busy

    def gaps(self, who: str, hours: Hours) -> list[Gap]:
        found = self._gaps.get((who, hours))
        if found is None:
            if len(self._gaps) + len(self._busy) >= REMEMBERED:
                self._gaps, self._busy = {}, {}
            found = self._gaps[who, hours] = list(self._find_gaps(who, hours))
        return found

    def _find_gaps(self, who: str, hours: Hours) -> Iterator[Gap]:
        busy, arrived, begun, unfinished = hours
        for day, (own, counted, usual) in self.layout.idling(who).items():
            if who in self.layout.full:  # the day can neither begin later nor end earlier
                begun, unfinished = begun | own & counted, unfinished | own & counted
            opening, after = (busy | begun) & own, 1 << ((busy | unfinished) & own).bit_length()
            opening &= -opening
            span = (after - opening) & counted if 0 < opening < after else 0
            idle = span & ~busy
            if (added := idle.bit_count() - usual) > 0:
                first, last = opening.bit_length() - 1, after.bit_length() - 2
                trims = [
                    (lessons := self.whole(self._running(who, slot)), how, self.units(lessons)[0])
                    for slot, how, held in ((first, LATER, begun), (last, EARLIER, unfinished))
                    if not (held | arrived) >> slot & 1
                ]
                holes = slots_in(idle)
                fillers = [way for slot in holes for way in self._filling(who, slot)]
                yield Gap(who, day, first, last, holes, added, trims, fillers)

    def _running(self, who: str, slot: int) -> int:
        return self.layout.of_resource[who] & self.layout.running[slot] & self.held

    def _filling(self, who: str, slot: int) -> list[Way]:
        ways = self._fillers.get((who, slot))
        if ways is None:
            ways = self._fillers[who, slot] = [
                self._way(unit, slot - offset)
                for unit in self.units(self.layout.of_resource[who] & self.held)
                for offset in range(min(len(unit.running), slot + 1))
                if unit.classes[who] >> offset & self.starts(unit) >> slot - offset & 1
            ]
        return ways
