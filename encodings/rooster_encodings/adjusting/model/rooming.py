"""Concrete rooms for lessons whose times are chosen."""

from collections.abc import Callable, Iterable, Mapping

from msgspec import structs

from rooster_encodings.adjusting.model.formula import Formula
from rooster_encodings.adjusting.model.housing import Choice
from rooster_encodings.adjusting.model.scene import Scene
from rooster_encodings.rooms.assign import Booking, Closed, greedy
from rooster_encodings.solver import Model
from rooster_encodings.watch import Watch
from rooster_school.model import Lesson

Changed = Mapping[str, Lesson]
Rooms = list[tuple[str, int, str]]  # lesson, position, room
Keeps = Callable[[str, Choice], bool]  # whether the lesson insists on its own room


def house(formula: Formula, changed: Changed, model: Model, watch: Watch) -> dict[str, Lesson] | None:
    """A model's changed lessons with their rooms, and whichever others have to change rooms for them."""
    scene, needs = formula.scene, formula.needs

    def keeps(lesson_id: str, choice: Choice) -> bool:
        return model[needs[lesson_id][choice.position].keep]

    unsettled = {**changed, **_evicted(scene, changed, keeps)}
    rooms = spare_rooms(scene, unsettled, formula.pools.closed_in(model), keeps)
    if rooms is None:
        rows = sorted(contenders(scene, changed), key=lambda row: not keeps(row[0].id, row[1]))
        placed = [(needs[lesson.id][choice.position], lesson.slots[0]) for lesson, choice in rows]
        if (chosen := formula.pools.choose(placed, model, watch)) is None:
            return None
        rooms = [(x.id, choice.position, room) for (x, choice), room in zip(rows, chosen, strict=True)]
    for id_ in scene.displaced:
        if not changed[id_].cancelled:
            rooms += [(id_, c.position, c.rooms[0]) for c in scene.pieces[id_].choices if c.tied]
    return in_rooms(scene, changed, rooms)


def in_rooms(scene: Scene, changed: Changed, rooms: Iterable[tuple[str, int, str]]) -> dict[str, Lesson]:
    housed = dict(changed)
    for id_, position, room in rooms:
        lesson = housed.get(id_) or scene.plan.lesson(id_)
        if lesson.assigned[position] != room:
            assigned = (*lesson.assigned[:position], room, *lesson.assigned[position + 1 :])
            housed[id_] = structs.replace(lesson, assigned=assigned)
    return housed


def _evicted(scene: Scene, changed: Changed, keeps: Keeps) -> dict[str, Lesson]:
    """The lessons in whose room one that has moved insists on being."""
    holders = (
        scene.room_holder.get((choice.kept, slot))
        for id_, lesson in changed.items()
        if not lesson.cancelled
        for choice in scene.pieces[id_].pooled
        if choice.kept and keeps(id_, choice)
        for slot in scene.taken(lesson.slots)
    )
    return {id_: scene.plan.lesson(id_) for id_ in holders if id_ is not None and id_ not in changed}


def spare_rooms(scene: Scene, changed: Changed, closed: Closed, keeps: Keeps | None = None) -> Rooms | None:
    """Rooms for the changed lessons, if no other has to give up its own. Those that stay choose first."""
    holder, plan = scene.room_holder, scene.plan

    def is_held(room: str, slot: int) -> bool:
        return (room, slot) in holder and holder[room, slot] not in changed

    keys, bookings = [], []
    held = [lesson for lesson in changed.values() if not lesson.cancelled]
    for lesson in sorted(held, key=lambda x: x.slot != plan.lesson(x.id).slot):
        piece, slots = scene.pieces[lesson.id], scene.taken(lesson.slots)
        for room in filter(scene.closed.__contains__, piece.resources):
            if any(is_held(room, slot) for slot in slots):
                return None
        for choice in piece.pooled:
            rooms = (choice.kept,) if choice.kept and keeps and keeps(lesson.id, choice) else choice.rooms
            keys.append((lesson.id, choice.position))
            bookings.append(Booking(slots, rooms, choice.kept))
    chosen = greedy(bookings, lambda room, slot: is_held(room, slot) or closed(room, slot))
    return [(*keys[n], room) for n, room in chosen.items()] if len(chosen) == len(bookings) else None


def contenders(scene: Scene, changed: Changed) -> list[tuple[Lesson, Choice]]:
    """Every pooled room of the days on which anything changes, those of the lessons that stay first."""
    day_of = scene.plan.school.grid.day_of
    days = {day_of[slot] for lesson in changed.values() for slot in lesson.slots}
    rows = [
        (lesson, choice)
        for id_, piece in scene.pieces.items()
        if not (lesson := changed.get(id_, piece.lesson)).cancelled
        and (day_of[lesson.slots[0]] in days or day_of[lesson.slots[-1]] in days)
        for choice in piece.pooled
    ]
    return sorted(rows, key=lambda row: row[0].slot != scene.pieces[row[0].id].lesson.slot)
