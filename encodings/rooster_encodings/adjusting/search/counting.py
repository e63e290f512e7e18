"""Count before solving: too many lessons for the periods left, or too few for the periods to fill."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cache

from rooster_encodings.adjusting.model.bans import Reason
from rooster_encodings.adjusting.model.plan import HELD
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.matching import crowded
from rooster_school.model import Lesson
from rooster_school.words import counted

Starts = Callable[[str], Collection[int]]


@dataclass(frozen=True)
class Shortfall:
    reason: Reason
    lessons: frozenset[str]  # whose bans it rests on
    text: str


def squeezed(query: Query, pupils: bool = True) -> list[str]:
    """The resources that can fall short: as long as all its lessons may stay, one has periods enough."""
    school, pieces = query.plan.school, query.formula.scene.pieces
    found = {who: None for id_ in query.pushed for who in pieces[id_].resources}
    policy = query.plan.problem.policy
    if policy.core_periods or policy.max_idle is not None:
        found |= {r.id: None for r in school.resources if r.kind == "class"}
    ordered = sorted(found, key=lambda who: school.kind[who] != "class")
    return [who for who in ordered if pupils or school.kind[who] != "student"]


def shortfall(
    query: Query,
    resources: Iterable[str],
    starts: Starts | None = None,
    binds: Callable[[Reason], bool] = bool,
) -> Shortfall | None:
    """A proof that one of these resources cannot have its lessons. `starts` is before the requests' bans."""
    formula, ground = query.formula, query.plan.ground
    possible = starts or formula.placement.at.__getitem__

    @cache
    def reach(lesson: Lesson) -> set[int]:
        banned = query.banned.get(lesson.id, ())
        return {t + n for t in possible(lesson.id) if t not in banned for n in range(lesson.duration)}

    def is_roomy(lessons: list[Lesson]) -> bool:
        """Each lesson that has to leave its time has periods enough that no other lesson has."""
        pushed = [x for x in lessons if x.slot in query.banned.get(x.id, ()) or x.slot not in possible(x.id)]
        taken = {slot for lesson in lessons for slot in lesson.slots} if pushed else ()
        periods = sum(lesson.duration for lesson in pushed)
        return all(len(reach(lesson).difference(taken)) >= periods for lesson in pushed)

    for who in resources:
        lessons = [p.lesson for p in formula.scene.pieces_of(who)]
        if who in ground.clashing and who not in ground.doubled and who not in query.plan.attendance.away:
            found = None if is_roomy(lessons) else _too_many(query, who, lessons, reach)
            if found and binds(found.reason):
                return found
        if query.plan.problem.policy.core_periods and query.plan.school.kind[who] == "class":
            found = _too_few(query, who, lessons, reach)
            if found and binds(found.reason):
                return found
    return None


def _too_many(
    query: Query, who: str, lessons: list[Lesson], reach: Callable[[Lesson], set[int]]
) -> Shortfall | None:
    certain = [x for x in lessons if query.plan.fates.get(x.id, HELD).held or x.id in query.demanded]
    periods = [(lesson, slots) for lesson in certain for slots in [reach(lesson)] * lesson.duration]
    found = crowded([slots for _, slots in periods])
    if found is None or len(found[0]) < 2:
        return None
    # Name every lesson that is confined to those periods, not only the first that do not fit.
    confined = [lesson for lesson, slots in periods if slots <= found[1]]
    label, left = query.plan.school.resource[who].label, counted(len(found[1]), "period")
    what = "lesson" if all(lesson.duration == 1 for lesson in confined) else "lesson period"
    text = f"{counted(len(confined), what)} of {label} would have to fit in {left}."
    if len(confined) == len(periods):
        text = f"{label} has {counted(len(confined), what)}, and this leaves {left} for them."
    return Shortfall(query.formula.clash_reason(who), frozenset(x.id for x in confined), text)


def _too_few(
    query: Query, who: str, lessons: list[Lesson], reach: Callable[[Lesson], set[int]]
) -> Shortfall | None:
    if not query.formula.has_all_of(who):
        return None
    possible = [(x, reach(x)) for x in lessons if query.plan.fates.get(x.id, HELD).held is not False]
    fillers = [
        {(lesson.id, n) for lesson, slots in possible if slot in slots for n in range(lesson.duration)}
        for slot in query.formula.core_slots(who, query.plan)
    ]
    if (found := crowded(fillers)) is None:
        return None
    periods = counted(sum(some <= found[1] for some in fillers), "core period")
    label, filled = query.plan.school.resource[who].label, len(found[1])
    text = f"The lessons of {label} can fill {f'only {filled}' if filled else 'none'} of {periods}."
    return Shortfall(query.formula.core_reason(who), frozenset(x.id for x in lessons), text)
