"""Where a request's cores are likely to be: with the lessons that it touches, then with their people."""

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import chain
from operator import or_

from rooster_encodings import params
from rooster_encodings.adjusting.maxsat.objective import Objective
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.sat.cnf import TRUE
from rooster_encodings.sat.oll import Guide
from rooster_school.adjustment.bits import bits, gaps


def guide(query: Query, objective: Objective) -> Guide:
    formula, stay = query.formula, query.formula.placement.stay
    suspects = list(_holes(query, objective))
    parts = [*objective.of_lesson.values(), *([stay[id_]] for id_ in query.pushed)]
    move, floor = objective.move, min(objective.unit, objective.move)
    is_small = formula.cnf.variables <= params.SMALL_FORMULA
    near = () if is_small else _near(query, objective, [*_lost(query), *query.pushed])
    if formula.domains.mode == "day" and move > floor:
        strata = dict.fromkeys(max(floor, move // n) for n in params.STRATA)
        return Guide(suspects, parts, near, move, floor, [*strata])
    return Guide(suspects, parts, near, move, floor)


def _lost(query: Query) -> list[str]:
    """The lessons that leave a hole."""
    effects, stay = query.effects, query.formula.placement.stay
    return sorted(
        id_
        for id_, effect in effects.affected.items()
        if effect.leaves_hole and (id_ in stay or not effects.lesson(id_).cancelled)
    )


def _people(query: Query, lessons: Iterable[str]) -> dict[str, None]:
    return {who: None for id_ in lessons for who in query.effects.school.booked(query.effects.lesson(id_))}


def _holes(query: Query, objective: Objective) -> Iterator[list[int]]:
    """For each idle period that arises if nothing moves: its literal, and the day's first and last lesson."""
    formula, weight = query.formula, query.effects.problem.policy.weight
    idle = [x for x in chain(*objective.own_costs.values()) if x.usual_idle is not None and x.wanted]
    for softs in sorted(idle, key=lambda x: -weight(x.term) * x.amount):
        who, today = softs.who or "", bits(formula.school.grid.day_slots[softs.day or 1])
        own = [domain for domain in formula.domains.lessons_of(who) if domain.span & today]
        excused = query.effects.index.closed_bits[who] | query.effects.attendance.away_bits.get(who, 0)
        holes = (gaps(reduce(or_, (domain.span for domain in own), 0)) & ~excused).bit_count()
        if holes > (softs.usual_idle or 0):
            ends = min(own, key=lambda x: x.span & -x.span), max(own, key=lambda x: x.span)
            stays = [x for x in (formula.placement.stay[end.lesson.id] for end in ends) if x != TRUE]
            for wanted in reversed(softs.wanted[: holes - (softs.usual_idle or 0)]):
                yield [*stays, wanted]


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
