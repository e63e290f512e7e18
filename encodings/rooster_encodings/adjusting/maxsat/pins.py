"""Holding a timetable's times, so that the solver chooses only its rooms and substitutes."""

from collections.abc import Sequence

from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.sat.cnf import FALSE, TRUE
from rooster_school.model import Lesson


def pins(query: Query, changes: Sequence[Lesson]) -> list[int]:
    """Assumptions that hold every lesson where these changes leave it."""
    placement, changed = query.formula.placement, {lesson.id: lesson for lesson in changes}
    literals = []
    for id_, domain in query.formula.domains.lessons.items():
        lesson = changed.get(id_, domain.lesson)
        at = placement.at[id_].get(lesson.slots[0], FALSE)
        literals.append(-placement.held[id_] if lesson.cancelled else at)
    return [literal for literal in dict.fromkeys(literals) if literal != TRUE]
