"""Count before solving: too many lessons for the periods left, or too few for the periods to fill."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from rooster_encodings.adjusting.model.bans import Reason
from rooster_encodings.adjusting.model.effects import HELD
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.sat.matching import hall_violator
from rooster_school.language import tr, trn
from rooster_school.model import Lesson
from rooster_school.words import count_periods

Starts = Callable[[str], Collection[int]]


@dataclass(frozen=True)
class Shortfall:
    reasons: frozenset[Reason]
    lessons: frozenset[str]  # whose bans it rests on
    text: str


class Reach:
    """The slots in which each lesson can run. `starts` is before the requests' bans."""

    def __init__(self, query: Query, starts: Starts | None) -> None:
        self._starts, self._banned = starts or query.formula.placement.at.__getitem__, query.banned
        self._known: dict[str, set[int]] = {}

    def __call__(self, lesson: Lesson) -> set[int]:
        if lesson.id not in self._known:
            banned = self._banned.get(lesson.id, ())
            starts = (t for t in self._starts(lesson.id) if t not in banned)
            self._known[lesson.id] = {t + n for t in starts for n in range(lesson.duration)}
        return self._known[lesson.id]

    def may_stay(self, lesson: Lesson) -> bool:
        return lesson.slot not in self._banned.get(lesson.id, ()) and lesson.slot in self._starts(lesson.id)


def is_certain(query: Query, lesson_id: str) -> bool:
    """Whether the lesson is held in every answer."""
    return bool(query.effects.affected.get(lesson_id, HELD).held) or lesson_id in query.demanded


def is_single(query: Query, who: str) -> bool:
    """Whether no two of the resource's lessons can overlap."""
    index = query.effects.index
    return who in index.clashing and who not in index.doubled and who not in query.effects.attendance.away


def squeezed(query: Query, pupils: bool = True) -> list[str]:
    """The resources that can fall short: as long as all its lessons may stay, one has periods enough."""
    school, pieces = query.effects.school, query.formula.domains.lessons
    found = {who: None for id_ in query.pushed for who in pieces[id_].resources}
    policy = query.effects.problem.policy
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
    """A proof that one of these resources cannot have its lessons, from only the reasons that bind."""
    formula, reach = query.formula, Reach(query, starts)

    def is_roomy(lessons: list[Lesson]) -> bool:
        """Each lesson that has to leave its time has periods enough that no other lesson has."""
        pushed = [x for x in lessons if not reach.may_stay(x)]
        taken = {slot for lesson in lessons for slot in lesson.slots} if pushed else ()
        periods = sum(lesson.duration for lesson in pushed)
        return all(len(reach(lesson).difference(taken)) >= periods for lesson in pushed)

    for who in resources:
        lessons = [p.lesson for p in formula.domains.lessons_of(who)]
        if is_single(query, who):
            found = None if is_roomy(lessons) else _too_many(query, who, lessons, reach)
            if found and all(map(binds, found.reasons)):
                return found
        if query.effects.problem.policy.core_periods and query.effects.school.kind[who] == "class":
            found = _too_few(query, who, lessons, reach)
            if found and all(map(binds, found.reasons)):
                return found
    return None


def _too_many(query: Query, who: str, lessons: list[Lesson], reach: Reach) -> Shortfall | None:
    certain = [x for x in lessons if is_certain(query, x.id)]
    periods = [(lesson, slots) for lesson in certain for slots in [reach(lesson)] * lesson.duration]
    found = hall_violator([slots for _, slots in periods])
    if found is None or len(found[0]) < 2:
        return None
    # Name every lesson that is confined to those periods, not only the first that do not fit.
    confined = [lesson for lesson, slots in periods if slots <= found[1]]
    label, left = query.effects.school.resource[who].label, count_periods(len(found[1]))
    if all(lesson.duration == 1 for lesson in confined):
        load = trn("{n} lesson", "{n} lessons", len(confined))
    else:
        load = trn("{n} lesson period", "{n} lesson periods", len(confined))
    text = tr("{lessons} of {who} would have to fit in {periods}.", lessons=load, who=label, periods=left)
    if len(confined) == len(periods):
        text = tr(
            "{who} has {lessons}, and this leaves {periods} for them.", who=label, lessons=load, periods=left
        )
    return Shortfall(frozenset([query.formula.clash_reason(who)]), frozenset(x.id for x in confined), text)


def _too_few(query: Query, who: str, lessons: list[Lesson], reach: Reach) -> Shortfall | None:
    if not query.formula.domains.has_all_of(who):
        return None
    possible = [(x, reach(x)) for x in lessons if query.effects.affected.get(x.id, HELD).held is not False]
    fillers = [
        {(lesson.id, n) for lesson, slots in possible if slot in slots for n in range(lesson.duration)}
        for slot in query.formula.core_slots(who)
    ]
    if (found := hall_violator(fillers)) is None:
        return None
    periods = trn("{n} core period", "{n} core periods", sum(some <= found[1] for some in fillers))
    label, filled = query.effects.school.resource[who].label, len(found[1])
    if filled:
        text = tr(
            "The lessons of {who} can fill only {count} of {periods}.",
            who=label,
            count=filled,
            periods=periods,
        )
    else:
        text = tr("The lessons of {who} can fill none of {periods}.", who=label, periods=periods)
    return Shortfall(frozenset([query.formula.core_reason(who)]), frozenset(x.id for x in lessons), text)
