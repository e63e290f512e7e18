"""Count before solving. Too many lessons for their periods is a pigeonhole formula: hours for a solver."""

from collections import Counter
from collections.abc import Iterator, Sequence

from rooster_encodings.building.explaining.causes import Blame, room_points, say_strands
from rooster_encodings.building.placing.plan import Plan
from rooster_encodings.building.placing.strands import Strand, starts_of
from rooster_encodings.sat.matching import hall_violator
from rooster_school.rules import NoClash, Point, Unavailable
from rooster_school.words import counted, listed


def overload(plan: Plan) -> Blame | None:
    """A reason why there is no timetable, if counting finds one."""
    for strand in plan.strands:
        if not strand.shape.lengths:
            return Blame(
                f"{say_strands(plan, [strand])} cannot be cut into lessons that fit a day.", [strand], []
            )
        attending = Counter(r for course in strand.twins[0] for r in course.resources if r in plan.clashing)
        for resource in (resource for resource, courses in attending.items() if courses > 1):
            who = plan.school.resource[resource].label
            summary = f"{who} is needed twice in {say_strands(plan, [strand])}, which run at the same time."
            return Blame(summary, [strand], [_clash(plan, resource)])
    for clique, resource in plan.cliques.items():
        periods = [strand for strand in clique for _ in range(strand.shape.periods)]
        if found := hall_violator([strand.reach for strand in periods]):
            return _overworked(plan, resource, list(dict.fromkeys(periods[n] for n in sorted(found[0]))))
    return next(_short_of_rooms(plan), None)


def _overworked(plan: Plan, resource: str, strands: list[Strand]) -> Blame:
    school, periods = plan.school, sum(strand.shape.periods for strand in strands)
    closing = [point for point in plan.closing if not set(plan.scope(point)).isdisjoint(strands)]
    for point in sorted(closing, key=lambda point: point.subject == resource):
        others = [other for other in closing if other is not point]
        if _reach(plan, strands, others) < periods:
            closing = others
    what = "lessons" if len(strands) == len(plan.of_resource[resource]) else say_strands(plan, strands)
    summary = (
        f"{school.resource[resource].label} has {counted(periods, 'period')} of {what}, "
        f"but only {counted(_reach(plan, strands, closing), 'period')} to have them in."
    )
    return Blame(summary, strands, [_clash(plan, resource), *closing])


def _clash(plan: Plan, resource: str) -> Point:
    return next(
        p for p in plan.points if isinstance(p.rule, NoClash) and p.rule.required and p.subject == resource
    )


def _reach(plan: Plan, strands: Sequence[Strand], closing: Sequence[Point]) -> int:
    """In how many slots the strands could run if only these points took any away."""
    slots: set[int] = set()
    for strand in strands:
        rules = [point.rule for point in closing if strand in plan.scope(point)]
        shut = {slot for rule in rules if isinstance(rule, Unavailable) for slot in rule.slots}
        starts = starts_of(plan.school.grid, strand.twins[0], strand.shape, shut, rules)
        slots |= Strand(strand.twins, strand.shape, starts).reach
    return len(slots)


def _short_of_rooms(plan: Plan) -> Iterator[Blame]:
    for strand in plan.pools.get(frozenset(), ()):
        size = max(course.size or 0 for course in strand.twins[0])
        pupils = f", with its {counted(size, 'pupil')}" if size else ""
        yield Blame(
            f"No room suits {say_strands(plan, [strand])}{pupils}.", [strand], room_points(plan, strand)
        )
    for pool, strands in plan.pools.items():
        yield from _short_of(plan, sorted(pool), strands)


def _short_of(plan: Plan, rooms: list[str], strands: list[Strand]) -> Iterator[Blame]:
    """Periods are counted, and so are longer lessons: a day of nine periods holds four doubles."""
    school = plan.school
    lessons: Counter[int] = Counter()
    for strand in strands:
        lessons.update(dict(zip(strand.shape.lengths, strand.shape.counts or (), strict=False)))
    reach = frozenset[int]().union(*(strand.reach for strand in strands))
    open_ = Counter(reach - school.unavailable[room] for room in rooms)
    for length in sorted({1, *lessons}):
        if length == 1:
            wanted, noun = sum(strand.shape.periods for strand in strands), "periods"
        else:
            wanted = sum(n * (other // length) for other, n in lessons.items())
            noun = "doubles" if length == 2 else f"lessons of {length} periods"
        room_for = sum(n * _fitting(plan, slots, length) for slots, n in open_.items())
        if wanted > room_for:
            names = listed(school.resource[room].label for room in rooms)
            shut = [p for p in plan.points if isinstance(p.rule, Unavailable) and p.rule.required]
            yield Blame(
                f"{wanted} {noun} need {names}, where only {room_for} fit: {say_strands(plan, strands)}.",
                list(dict.fromkeys(strands)),
                [*room_points(plan, strands[0]), *(p for p in shut if p.subject in rooms)],
            )


def _fitting(plan: Plan, slots: frozenset[int], length: int) -> int:
    """How many lessons of that length fit in the slots, one after another."""
    fitted = 0
    for day in plan.school.grid.day_slots.values():
        run = 0
        for slot in day:
            run = run + 1 if slot in slots else 0
            fitted += run > 0 and run % length == 0
    return fitted
