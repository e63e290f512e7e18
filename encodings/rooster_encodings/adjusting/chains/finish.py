"""Rooms and the checker's verdict for a draft that has no flaw left."""

from typing import NamedTuple

from rooster_encodings.adjusting.chains.draft import Draft
from rooster_encodings.adjusting.chains.layout import Layout
from rooster_encodings.adjusting.chains.rooms import Rooming
from rooster_encodings.adjusting.model.plan import Plan
from rooster_encodings.adjusting.model.rooming import in_rooms
from rooster_encodings.watch import Watch
from rooster_school.adjustment.answer import Outcome
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.regime import watched


class Finished(NamedTuple):
    outcome: Outcome | None = None
    least: int = 0  # no choice of rooms makes these times cheaper
    suspects: int = 0  # with no outcome: lessons of which one must move, if that is known


def finish(layout: Layout, draft: Draft, plan: Plan, judge: Judge, watch: Watch) -> Finished:
    scene = layout.scene
    changed = {
        id_: plan.held(lesson, lesson.slots[0]) if fate.held else plan.cancelled(lesson)
        for id_, fate in plan.fates.items()
        for lesson in [plan.lesson(id_)]
    }
    for unit, start in draft.steps:
        for piece in unit.pieces:
            changed[piece.lesson.id] = plan.held(piece.lesson, piece.lesson.slots[0] + start - unit.home)
    rooming = Rooming(layout, changed)
    if isinstance(rooms := rooming.rooms(watch), set):
        return Finished(suspects=sum(map(layout.bit.__getitem__, rooms)))
    verdict = judge.judge(plan.problem, list(in_rooms(scene, changed, rooms).values()))
    for point in verdict.breaches[:1]:
        lessons = {x.id for course in point.courses for x in plan.ground.base.of_course(course)}
        lessons.update(p.lesson.id for who in watched(plan.school, point) for p in scene.pieces_of(who))
        return Finished(suspects=sum(layout.bit.get(id_, 0) for id_ in lessons))
    if verdict.faults:
        return Finished()
    outcome, weight = verdict.outcome, plan.problem.policy.weight("room_changed")
    changes = outcome.counts["room_changed"]
    doubtful = changes - rooming.fewest_changes() if weight and changes else 0
    return Finished(outcome, outcome.cost - doubtful * weight)
