"""Rooms and the checker's verdict for a draft that has no flaw left."""

from typing import NamedTuple

from rooster_encodings.adjusting.chains.draft import Draft
from rooster_encodings.adjusting.chains.moves import Moves
from rooster_encodings.adjusting.model.plan import Plan
from rooster_encodings.adjusting.model.rooming import Changed, Rooms, contenders, in_rooms, spare_rooms
from rooster_encodings.adjusting.model.scene import Scene
from rooster_encodings.rooms.assign import Booking, Closed, Shortage, assign
from rooster_encodings.watch import Watch
from rooster_school.adjustment.answer import Outcome
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.regime import watched


class Finished(NamedTuple):
    outcome: Outcome | None = None
    least: int = 0  # no choice of rooms makes these times cheaper
    suspects: int = 0  # with no outcome: lessons of which one must move, if that is known


def finish(moves: Moves, draft: Draft, plan: Plan, judge: Judge, watch: Watch) -> Finished:
    layout, scene = moves.layout, moves.layout.scene
    changed = {
        id_: plan.held(lesson, lesson.slots[0]) if fate.held else plan.cancelled(lesson)
        for id_, fate in plan.fates.items()
        for lesson in [plan.lesson(id_)]
    }
    for unit, start in draft.steps:
        for piece in unit.pieces:
            changed[piece.lesson.id] = plan.held(piece.lesson, piece.lesson.slots[0] + start - unit.home)
    closed, contested = _closed(scene, changed), 1
    rooms = spare_rooms(scene, changed, closed)
    if rooms is not None:
        contested = len({own for id_, n, room in rooms if (own := changed[id_].assigned[n]) != room})
    elif isinstance(found := _all_rooms(scene, changed, closed, watch), set):
        return Finished(suspects=sum(map(layout.bit.__getitem__, found)))
    else:
        rooms = found
    verdict = judge.judge(plan.problem, list(in_rooms(scene, changed, rooms).values()))
    for point in verdict.breaches[:1]:
        lessons = {x.id for course in point.courses for x in plan.ground.base.of_course(course)}
        lessons.update(p.lesson.id for who in watched(plan.school, point) for p in scene.pieces_of(who))
        return Finished(suspects=sum(layout.bit.get(id_, 0) for id_ in lessons))
    if verdict.faults:
        return Finished()
    doubtful = max(0, verdict.outcome.counts["room_changed"] - contested)
    return Finished(
        verdict.outcome, verdict.outcome.cost - doubtful * plan.problem.policy.weight("room_changed")
    )


def _closed(scene: Scene, changed: Changed) -> Closed:
    """A room is out of use, or has a lesson that is tied to it."""

    def closed(room: str, slot: int) -> bool:
        lessons = (changed.get(piece.lesson.id, piece.lesson) for piece in scene.pieces_of(room))
        held = (lesson for lesson in lessons if not lesson.cancelled)
        return slot in scene.closed[room] or any(slot in scene.taken(lesson.slots) for lesson in held)

    return closed


def _all_rooms(scene: Scene, changed: Changed, closed: Closed, watch: Watch) -> Rooms | set[str]:
    """Rooms for everyone, or else lessons that cannot all stay where they are."""
    rows, taken = contenders(scene, changed), scene.taken
    found = assign([Booking(taken(x.slots), choice.rooms, choice.kept) for x, choice in rows], closed, watch)
    if isinstance(found, list):
        return [(x.id, choice.position, room) for (x, choice), room in zip(rows, found, strict=True)]
    if isinstance(found, Shortage):
        rows = [
            (lesson, choice)
            for lesson, choice in rows
            if found.slot in taken(lesson.slots)
            and all(r in found.rooms or closed(r, found.slot) for r in choice.rooms)
        ]
    else:
        rows = [rows[n] for n in found.bookings]
    slots = {slot for lesson, _ in rows for slot in taken(lesson.slots)}
    tied = (p.lesson for _, choice in rows for room in choice.rooms for p in scene.pieces_of(room))
    in_the_way = {x.id for x in tied if not slots.isdisjoint(taken(changed.get(x.id, x).slots))}
    return {x.id for x, _ in rows} | in_the_way
