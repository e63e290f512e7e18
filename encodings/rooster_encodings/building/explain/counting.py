"""Count before solving. Too many lessons for their periods is a pigeonhole formula: hours for a solver."""

from collections import Counter
from collections.abc import Iterator, Sequence

from rooster_encodings.building.explain.causes import Blame, room_points, say_blocks
from rooster_encodings.building.model.blocks import LessonBlock, starts_of
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.sat.matching import hall_violator
from rooster_school.rules import NoClash, Point, Unavailable
from rooster_school.words import counted, listed


def overload(instance: BuildInstance) -> Blame | None:
    """A reason why there is no timetable, if counting finds one."""
    for block in instance.blocks:
        if not block.shape.lengths:
            return Blame(
                f"{say_blocks(instance, [block])} cannot be cut into lessons that fit a day.", [block], []
            )
        attending = Counter(
            r for course in block.twins[0] for r in course.resources if r in instance.clashing
        )
        for resource in (resource for resource, courses in attending.items() if courses > 1):
            who = instance.school.resource[resource].label
            summary = f"{who} is needed twice in {say_blocks(instance, [block])}, which run at the same time."
            return Blame(summary, [block], [_clash(instance, resource)])
    for clique, resource in instance.cliques.items():
        periods = [block for block in clique for _ in range(block.shape.periods)]
        if found := hall_violator([block.reach for block in periods]):
            return _overworked(instance, resource, list(dict.fromkeys(periods[n] for n in sorted(found[0]))))
    return next(_short_of_rooms(instance), None)


def _overworked(instance: BuildInstance, resource: str, blocks: list[LessonBlock]) -> Blame:
    school, periods = instance.school, sum(block.shape.periods for block in blocks)
    closing = [point for point in instance.closing if not set(instance.scope(point)).isdisjoint(blocks)]
    for point in sorted(closing, key=lambda point: point.subject == resource):
        others = [other for other in closing if other is not point]
        if _reach(instance, blocks, others) < periods:
            closing = others
    what = "lessons" if len(blocks) == len(instance.of_resource[resource]) else say_blocks(instance, blocks)
    summary = (
        f"{school.resource[resource].label} has {counted(periods, 'period')} of {what}, "
        f"but only {counted(_reach(instance, blocks, closing), 'period')} to have them in."
    )
    return Blame(summary, blocks, [_clash(instance, resource), *closing])


def _clash(instance: BuildInstance, resource: str) -> Point:
    return next(
        p
        for p in instance.points
        if isinstance(p.rule, NoClash) and p.rule.required and p.subject == resource
    )


def _reach(instance: BuildInstance, blocks: Sequence[LessonBlock], closing: Sequence[Point]) -> int:
    """In how many slots the blocks could run if only these points took any away."""
    slots: set[int] = set()
    for block in blocks:
        rules = [point.rule for point in closing if block in instance.scope(point)]
        shut = {slot for rule in rules if isinstance(rule, Unavailable) for slot in rule.slots}
        starts = starts_of(instance.school.grid, block.twins[0], block.shape, shut, rules)
        slots |= LessonBlock(block.twins, block.shape, starts).reach
    return len(slots)


def _short_of_rooms(instance: BuildInstance) -> Iterator[Blame]:
    for block in instance.pools.get(frozenset(), ()):
        size = max(course.size or 0 for course in block.twins[0])
        pupils = f", with its {counted(size, 'pupil')}" if size else ""
        yield Blame(
            f"No room suits {say_blocks(instance, [block])}{pupils}.", [block], room_points(instance, block)
        )
    for pool, blocks in instance.pools.items():
        yield from _short_of(instance, sorted(pool), blocks)


def _short_of(instance: BuildInstance, rooms: list[str], blocks: list[LessonBlock]) -> Iterator[Blame]:
    """Periods are counted, and so are longer lessons: a day of nine periods holds four doubles."""
    school = instance.school
    lessons: Counter[int] = Counter()
    for block in blocks:
        lessons.update(dict(zip(block.shape.lengths, block.shape.counts or (), strict=False)))
    reach = frozenset[int]().union(*(block.reach for block in blocks))
    open_ = Counter(reach - school.unavailable[room] for room in rooms)
    for length in sorted({1, *lessons}):
        if length == 1:
            wanted, noun = sum(block.shape.periods for block in blocks), "periods"
        else:
            wanted = sum(n * (other // length) for other, n in lessons.items())
            noun = "doubles" if length == 2 else f"lessons of {length} periods"
        room_for = sum(n * _fitting(instance, slots, length) for slots, n in open_.items())
        if wanted > room_for:
            names = listed(school.resource[room].label for room in rooms)
            shut = [p for p in instance.points if isinstance(p.rule, Unavailable) and p.rule.required]
            yield Blame(
                f"{wanted} {noun} need {names}, where only {room_for} fit: {say_blocks(instance, blocks)}.",
                list(dict.fromkeys(blocks)),
                [*room_points(instance, blocks[0]), *(p for p in shut if p.subject in rooms)],
            )


def _fitting(instance: BuildInstance, slots: frozenset[int], length: int) -> int:
    """How many lessons of that length fit in the slots, one after another."""
    fitted = 0
    for day in instance.school.grid.day_slots.values():
        run = 0
        for slot in day:
            run = run + 1 if slot in slots else 0
            fitted += run > 0 and run % length == 0
    return fitted
