"""An answer without the solver: nothing moves, and lessons get the free substitutes and the free rooms.

It is there to fall back on from the start, and its cost rules out most offers before they are encoded.
"""

from rooster_encodings.adjusting.maxsat.cover_bound import CoverBound
from rooster_encodings.adjusting.model.domains import Domains
from rooster_encodings.adjusting.model.room_assignment import Rooms, in_rooms, spare_rooms
from rooster_school.adjustment.answer import Outcome
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.model import Lesson


def cover_alone(domains: Domains, bound: CoverBound) -> Outcome | None:
    """None if the requests need more than that."""
    effects = domains.effects
    changed = {x.id: _in_place(domains, bound, x) for x in effects.unrepaired()}
    verdict = once(effects.school, Judge).judge(effects.problem, _housed(domains, changed))
    return None if verdict.faults else verdict.outcome


def _in_place(domains: Domains, bound: CoverBound, unrepaired: Lesson) -> Lesson:
    effects, id_ = domains.effects, unrepaired.id
    lesson, effect = effects.lesson(id_), effects.affected[id_]
    if id_ in bound.substitutes:
        return effects.held(lesson, lesson.slots[0], bound.substitutes[id_])
    if id_ in bound.least:
        return effects.cancelled(lesson)
    if effect.precious and not lesson.cancelled and lesson.slot in domains.lessons[id_].allowed:
        return effects.held(lesson, lesson.slots[0])
    return unrepaired


def _housed(domains: Domains, changed: dict[str, Lesson]) -> list[Lesson]:
    """Those that cannot stay in their rooms get spare ones in turn, or are cancelled."""
    housed = {id_: lesson for id_, lesson in changed.items() if lesson.cancelled}
    rooms: Rooms = []
    for id_ in [id_ for id_ in domains.displaced if id_ in changed and id_ not in housed]:
        with_it = housed | {id_: changed[id_]}
        found = spare_rooms(domains, with_it, lambda room, slot: slot in domains.closed[room])
        if found is None:
            housed[id_] = domains.effects.cancelled(domains.effects.lesson(id_))
        else:
            housed, rooms = with_it, found
    return list(in_rooms(domains, changed | housed, rooms).values())
