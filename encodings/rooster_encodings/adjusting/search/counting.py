"""Count before solving: too many lessons for the periods left, or too few for the periods to fill."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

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


def shortfall(
    query: Query,
    resources: Iterable[str],
    starts: Starts | None = None,
    binds: Callable[[Reason], bool] = bool,
) -> Shortfall | None:
    """A proof that one of these resources cannot have its lessons. `starts` is before the requests' bans."""
    formula, ground = query.formula, query.plan.ground
    possible = starts or formula.placement.at.__getitem__

    def reach(lesson: Lesson) -> set[int]:
        banned = query.banned.get(lesson.id, ())
        return {t + n for t in possible(lesson.id) if t not in banned for n in range(lesson.duration)}

    for who in resources:
        lessons = [p.lesson for p in formula.pieces_of(who)]
        if who in ground.clashing and who not in ground.doubled and who not in query.plan.attendance.away:
            found = _too_many(query, who, lessons, reach)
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
    squeezed = [lesson for lesson, slots in periods if slots <= found[1]]
    label, left = query.plan.school.resource[who].label, counted(len(found[1]), "period")
    has = "has" if len(squeezed) == len(periods) else "has, among others,"
    what = "lesson" if all(lesson.duration == 1 for lesson in squeezed) else "lesson period"
    text = f"{label} {has} {counted(len(squeezed), what)}, and this leaves {left} for them."
    return Shortfall(query.formula.clash_reason(who), frozenset(x.id for x in squeezed), text)


def _too_few(
    query: Query, who: str, lessons: list[Lesson], reach: Callable[[Lesson], set[int]]
) -> Shortfall | None:
    if not query.formula.has_all_of(who):
        return None
    possible = [(x, reach(x)) for x in lessons if query.plan.fates.get(x.id, HELD).held is not False]
    fillers = [
        {(lesson.id, n) for lesson, slots in possible if slot in slots for n in range(lesson.duration)}
        for slot in query.formula.core_slots(who)
    ]
    if (found := crowded(fillers)) is None:
        return None
    periods = counted(sum(some <= found[1] for some in fillers), "core period")
    label, filled = query.plan.school.resource[who].label, len(found[1])
    text = f"The lessons of {label} can fill {f'only {filled}' if filled else 'none'} of {periods}."
    return Shortfall(query.formula.core_reason(who), frozenset(x.id for x in lessons), text)
