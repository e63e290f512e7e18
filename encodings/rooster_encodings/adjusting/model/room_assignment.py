"""Concrete rooms for lessons whose times are chosen."""

from collections.abc import Callable, Iterable, Mapping

from msgspec import structs

from rooster_encodings.adjusting.model.domains import Domains
from rooster_encodings.adjusting.model.formula import Formula
from rooster_encodings.adjusting.model.room_choices import Choice
from rooster_encodings.deadline import Deadline
from rooster_encodings.rooms.assign import Booking, Closed, greedy
from rooster_encodings.sat.solver import Model
from rooster_school.model import Lesson

Changed = Mapping[str, Lesson]
Rooms = list[tuple[str, int, str]]  # lesson, position, room
Keeps = Callable[[str, Choice], bool]  # whether the lesson insists on its own room
RoomsFor = Callable[[str, Choice], tuple[str, ...]]  # those that a model leaves it


def house(formula: Formula, changed: Changed, model: Model, deadline: Deadline) -> dict[str, Lesson] | None:
    """A model's changed lessons with their rooms, and whichever others have to change rooms for them."""
    domains, needs = formula.domains, formula.needs

    def keeps(lesson_id: str, choice: Choice) -> bool:
        return model[needs[lesson_id][choice.position].keep]

    def rooms_for(lesson_id: str, choice: Choice) -> tuple[str, ...]:
        need = needs[lesson_id][choice.position]
        is_confined = need.at_site or need.makeshift or keeps(lesson_id, choice)
        return need.rooms_in(model) if is_confined else choice.rooms

    if domains.effects.index.has_site_rules:
        leaving = (id_ for id_, own in needs.items() if not all(model[x.at_own_site] for x in own.values()))
        changed = {**{id_: domains.effects.lesson(id_) for id_ in leaving}, **changed}
    unsettled = {**changed, **_evicted(domains, changed, keeps)}
    rooms = spare_rooms(domains, unsettled, formula.pools.closed_in(model), rooms_for)
    if rooms is None:
        rows = sorted(contenders(domains, changed), key=lambda row: not keeps(row[0].id, row[1]))
        placed = [(needs[lesson.id][choice.position], lesson.slots[0]) for lesson, choice in rows]
        if (chosen := formula.pools.choose(placed, model, deadline)) is None:
            return None
        rooms = [(x.id, choice.position, room) for (x, choice), room in zip(rows, chosen, strict=True)]
    for id_ in domains.displaced:
        if not changed[id_].cancelled:
            rooms += [(id_, c.position, c.rooms[0]) for c in domains.lessons[id_].choices if c.tied]
    return in_rooms(domains, changed, rooms)


def in_rooms(domains: Domains, changed: Changed, rooms: Iterable[tuple[str, int, str]]) -> dict[str, Lesson]:
    housed = dict(changed)
    for id_, position, room in rooms:
        lesson = housed.get(id_) or domains.effects.lesson(id_)
        if lesson.assigned[position] != room:
            assigned = (*lesson.assigned[:position], room, *lesson.assigned[position + 1 :])
            housed[id_] = structs.replace(lesson, assigned=assigned)
    return housed


def _evicted(domains: Domains, changed: Changed, keeps: Keeps) -> dict[str, Lesson]:
    """The lessons in whose room one that has moved insists on being."""
    holders = (
        domains.room_holder.get((choice.kept, slot))
        for id_, lesson in changed.items()
        if not lesson.cancelled
        for choice in domains.lessons[id_].pooled
        if choice.kept and keeps(id_, choice)
        for slot in domains.taken(lesson.slots)
    )
    return {id_: domains.effects.lesson(id_) for id_ in holders if id_ is not None and id_ not in changed}


def spare_rooms(
    domains: Domains, changed: Changed, closed: Closed, rooms_for: RoomsFor | None = None
) -> Rooms | None:
    """Rooms for the changed lessons, if no other has to give up its own. Those that stay choose first."""
    holder, effects = domains.room_holder, domains.effects

    def is_held(room: str, slot: int) -> bool:
        return (room, slot) in holder and holder[room, slot] not in changed

    keys, bookings = [], []
    held = [lesson for lesson in changed.values() if not lesson.cancelled]
    for lesson in sorted(held, key=lambda x: x.slot != effects.lesson(x.id).slot):
        domain, slots = domains.lessons[lesson.id], domains.taken(lesson.slots)
        for room in filter(domains.closed.__contains__, domain.resources):
            if any(is_held(room, slot) for slot in slots):
                return None
        for choice in domain.pooled:
            rooms = rooms_for(lesson.id, choice) if rooms_for else choice.rooms
            keys.append((lesson.id, choice.position))
            bookings.append(Booking(slots, rooms, choice.kept if choice.kept in rooms else None))
    chosen = greedy(bookings, lambda room, slot: is_held(room, slot) or closed(room, slot))
    return [(*keys[n], room) for n, room in chosen.items()] if len(chosen) == len(bookings) else None


def contenders(domains: Domains, changed: Changed) -> list[tuple[Lesson, Choice]]:
    """Every pooled room of the days on which anything changes, those of the lessons that stay first."""
    day_of = domains.effects.school.grid.day_of
    days = {day_of[slot] for lesson in changed.values() for slot in lesson.slots}
    rows = [
        (lesson, choice)
        for id_, domain in domains.lessons.items()
        if not (lesson := changed.get(id_, domain.lesson)).cancelled
        and (day_of[lesson.slots[0]] in days or day_of[lesson.slots[-1]] in days)
        for choice in domain.pooled
    ]
    return sorted(rows, key=lambda row: row[0].slot != domains.lessons[row[0].id].lesson.slot)
