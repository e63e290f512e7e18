"""Where a request's cores are likely to be: with the lessons that it touches, then with their people."""

from collections.abc import Iterable, Iterator

from rooster_encodings.adjusting.maxsat.objective import Objective
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.sat.oll import Care, Guide

_SMALL = 6000  # variables: up to here, assuming everything costs no more than choosing what is near
_STRATA = (1, 2, 3, 4, 6, 12)  # each weighs a move divided by this
_LOCAL = 0.01  # the share of a day's lessons that can be lost while cores stay near them
_PATIENCE = 30  # with many light terms, a literal less in a core is worth many calls


def guide(query: Query, objective: Objective) -> Guide:
    formula, stay = query.formula, query.formula.placement.stay
    affected = query.effects.affected.items()
    lost = {
        id_
        for id_, x in affected
        if x.leaves_hole and (id_ in stay or not query.effects.lesson(id_).cancelled)
    }
    parts = [
        *objective.of_lesson.values(),
        *([stay[id_]] for id_ in query.pushed),
        *(() if query.substitutes else _holes(query, objective, lost)),
    ]
    move, floor = objective.move, min(objective.unit, objective.move)
    is_spread = query.substitutes or len(lost) > _LOCAL * len(stay)
    if is_spread and formula.domains.mode == "day" and move > floor:
        strata = dict.fromkeys(max(floor, move // n) for n in _STRATA)
        return Guide(parts, (), move, floor, [*strata], Care(len(lost), _PATIENCE))
    is_small = formula.cnf.variables <= _SMALL
    near = () if is_small else _near(query, objective, [*sorted(lost), *query.pushed])
    return Guide(parts, near, move, floor)


def _people(query: Query, lessons: Iterable[str]) -> dict[str, None]:
    return {who: None for id_ in lessons for who in query.effects.school.booked(query.effects.lesson(id_))}


def _holes(query: Query, objective: Objective, lost: set[str]) -> Iterator[list[int]]:
    """For each day with a hole in it: its idle periods, and the lessons that could close them."""
    formula, school = query.formula, query.effects.school
    day_of, softs_of = school.grid.day_of, objective.softs_of
    people = [who for who in _people(query, sorted(lost)) if who in softs_of]
    for who in sorted(people, key=lambda who: school.kind[who] != "class"):
        for softs in softs_of[who]:
            if softs.term.endswith("_idle"):
                lessons = (domain.lesson for domain in formula.domains.lessons_of(who))
                left = [x for x in lessons if x.id not in lost and day_of[x.slots[0]] == softs.day]
                slots = [slot for lesson in left for slot in lesson.slots]
                if slots and max(slots) - min(slots) >= len(slots):
                    yield [*(formula.placement.stay[lesson.id] for lesson in left), *softs.wanted]


def _near(query: Query, objective: Objective, lessons: list[str]) -> list[int]:
    """The soft literals of these lessons' people, and of those who teach their classes."""
    formula, kind, softs_of = query.formula, query.effects.school.kind, objective.softs_of
    touched = _people(query, lessons)
    classes = [who for who in touched if who in softs_of and kind[who] == "class"]
    others = {
        who: None for c in classes for domain in formula.domains.lessons_of(c) for who in domain.resources
    }
    literals = [x for part in objective.of_lesson.values() for x in part]
    for who in touched | {who: None for who in others if kind[who] != "student"}:
        literals += formula.stays_of(who)
        for softs in softs_of.get(who, ()):
            literals += softs.wanted
    return list(dict.fromkeys(literals))
