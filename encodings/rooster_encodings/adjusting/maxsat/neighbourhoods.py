"""Small parts of a timetable to search while the rest stays as it is."""

from collections.abc import Sequence
from random import Random

from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.sat.cnf import FALSE, TRUE
from rooster_school.model import Lesson


def pins(query: Query, changes: Sequence[Lesson], free: frozenset[str] = frozenset()) -> list[int]:
    """Assumptions that hold every lesson but the free ones where these changes leave it."""
    placement, changed = query.formula.placement, {lesson.id: lesson for lesson in changes}
    literals = []
    for id_, domain in query.formula.domains.lessons.items():
        if id_ not in free:
            lesson = changed.get(id_, domain.lesson)
            at = placement.at[id_].get(lesson.slots[0], FALSE)
            literals.append(-placement.held[id_] if lesson.cancelled else at)
    return [literal for literal in dict.fromkeys(literals) if literal != TRUE]


class Walk:
    """The lessons to set free in each step: as many as can be solved in a step's time."""

    def __init__(self, query: Query) -> None:
        self._query, self._rng, self._size, self._steps = query, Random(0), 30, 0

    def next(self, changes: Sequence[Lesson]) -> frozenset[str]:
        self._steps += 1
        if self._steps % 4 == 1:  # undo needless changes
            some = self._rng.sample(changes, min(len(changes), 2 * self._size))
            return frozenset(id_ for lesson in some for id_ in self._query.effects.index.unit(lesson.id))
        return _around(self._query, changes, self._size, self._rng)

    def learn(self, solved: bool) -> None:
        self._size = max(10, self._size + 3 if solved else self._size * 3 // 4)


def _around(query: Query, changes: Sequence[Lesson], size: int, rng: Random) -> frozenset[str]:
    """About `size` lessons of a few related classes and teachers on a few days, near a change."""
    formula, school = query.formula, query.effects.school
    pieces, day_of = formula.domains.lessons, school.grid.day_of
    now = {id_: domain.lesson for id_, domain in pieces.items()} | {lesson.id: lesson for lesson in changes}
    seed = rng.choice(changes or list(now.values()))
    days = {day_of[seed.slots[0]], day_of[query.effects.lesson(seed.id).slots[0]]}
    days.update(rng.sample(query.effects.days, min(len(query.effects.days), rng.randint(0, 2))))
    free, frontier, seen = {seed.id}, [seed], set()
    while frontier and len(free) < size:
        lesson = frontier.pop(rng.randrange(len(frontier)))
        pupils = school.booked_as(lesson, "student", "group")
        for who in (*school.booked_as(lesson, "class", "teacher"), *rng.sample(pupils, min(2, len(pupils)))):
            if who not in seen:
                seen.add(who)
                for domain in formula.domains.lessons_of(who):
                    id_ = domain.lesson.id
                    if id_ not in free and not days.isdisjoint(
                        day_of[x.slots[0]] for x in (now[id_], domain.lesson)
                    ):
                        free.update(query.effects.index.unit(id_))
                        frontier.append(now[id_])
    return frozenset(free)
