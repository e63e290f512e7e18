"""What makes another answer really different."""

from collections.abc import Sequence

from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.sat.cnf import FALSE
from rooster_school.model import Lesson


def unlike(query: Query, changes: Sequence[Lesson]) -> int:
    """A literal under which at least one of these choices is not made.

    That rules out the same answer with needless moves added, and the same answer with two lessons that look
    alike swapped. If these changes involve no choice, there is no alternative.
    """
    effects, placement, cnf = query.effects, query.formula.placement, query.formula.cnf
    offers = query.substitutes.offers if query.substitutes else {}
    twins = {
        x.id: group
        for group in query.alike([p.lesson for p in query.formula.domains.lessons.values()])
        for x in group
    }
    otherwise = []
    for lesson in changes:
        before = effects.lesson(lesson.id)
        if lesson.cancelled:
            otherwise.append(placement.held.get(lesson.id, FALSE))
        elif lesson.slot != before.slot:
            same = [x for x in twins[lesson.id] if x.duration == lesson.duration]
            otherwise.append(-cnf.any_of(placement.at[x.id].get(lesson.slots[0], FALSE) for x in same))
        elif lesson.substitute is not None and lesson.substitute != before.substitute:
            otherwise.append(-offers[lesson.id][lesson.substitute])
    literal = cnf.new()
    cnf.add(-query.active, -literal, *otherwise)
    return literal
