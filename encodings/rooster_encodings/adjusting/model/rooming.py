"""Concrete rooms for the lessons of a model."""

from msgspec import structs

from rooster_encodings.adjusting.model.formula import Formula
from rooster_encodings.rooms.assign import greedy
from rooster_encodings.solver import Model
from rooster_encodings.watch import Watch
from rooster_school.model import Lesson

Rooms = list[tuple[str, int, str]]  # lesson, position, room


def house(
    formula: Formula, changed: dict[str, Lesson], model: Model, watch: Watch
) -> dict[str, Lesson] | None:
    """The changed lessons with their rooms, and whichever others have to change rooms for them."""
    rooms = _spare_rooms(formula, changed | _evicted(formula, changed, model), model)
    if rooms is None and (rooms := _all_rooms(formula, changed, model, watch)) is None:
        return None
    for id_ in formula.displaced:
        if not changed[id_].cancelled:
            rooms += [(id_, c.position, c.rooms[0]) for c in formula.scene.pieces[id_].choices if c.tied]
    housed = dict(changed)
    for id_, position, room in rooms:
        lesson = housed.get(id_) or formula.plan.lesson(id_)
        if lesson.assigned[position] != room:
            assigned = (*lesson.assigned[:position], room, *lesson.assigned[position + 1 :])
            housed[id_] = structs.replace(lesson, assigned=assigned)
    return housed


def _evicted(formula: Formula, changed: dict[str, Lesson], model: Model) -> dict[str, Lesson]:
    """The lessons in whose room the model puts one that has moved and keeps that room."""
    holders = (
        formula.room_holder.get((need.own, slot))
        for id_, lesson in changed.items()
        for need in formula.needs.get(id_, {}).values()
        if need.own and not lesson.cancelled and model[need.keep]
        for slot in lesson.slots
    )
    return {id_: formula.plan.lesson(id_) for id_ in holders if id_ is not None and id_ not in changed}


def _spare_rooms(formula: Formula, changed: dict[str, Lesson], model: Model) -> Rooms | None:
    """Rooms for the changed lessons, if no other has to give up its own. Those that stay choose first."""
    holder, closed, plan = formula.room_holder, formula.pools.closed_in(model), formula.plan

    def is_held(room: str, slot: int) -> bool:
        return (room, slot) in holder and holder[room, slot] not in changed

    keys, bookings = [], []
    held = [lesson for lesson in changed.values() if not lesson.cancelled]
    for lesson in sorted(held, key=lambda x: x.slot != plan.lesson(x.id).slot):
        for room in formula.scene.pieces[lesson.id].resources:
            if room in formula.scene.closed and any(is_held(room, slot) for slot in lesson.slots):
                return None
        for position, need in formula.needs.get(lesson.id, {}).items():
            keys.append((lesson.id, position))
            bookings.append(need.booking(lesson.slots[0], model))
    chosen = greedy(bookings, lambda room, slot: is_held(room, slot) or closed(room, slot))
    return [(*keys[n], room) for n, room in chosen.items()] if len(chosen) == len(bookings) else None


def _all_rooms(formula: Formula, changed: dict[str, Lesson], model: Model, watch: Watch) -> Rooms | None:
    """Rooms for every lesson of the days on which anything changes."""
    plan, day_of = formula.plan, formula.school.grid.day_of
    days = {day_of[slot] for lesson in changed.values() for slot in lesson.slots}
    rows = [
        (not model[need.keep], lesson.slot != plan.lesson(id_).slot, id_, position, need, lesson.slots[0])
        for id_, needs in formula.needs.items()
        if not (lesson := changed.get(id_) or plan.lesson(id_)).cancelled
        and (day_of[lesson.slots[0]] in days or day_of[lesson.slots[-1]] in days)
        for position, need in needs.items()
    ]
    rows.sort(key=lambda row: row[:2])
    rooms = formula.pools.choose([row[4:] for row in rows], model, watch)
    return None if rooms is None else [(*row[2:4], room) for row, room in zip(rows, rooms, strict=True)]
