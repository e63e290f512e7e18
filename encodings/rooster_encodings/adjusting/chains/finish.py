"""Rooms and the checker's verdict for a draft that has no flaw left."""

from typing import NamedTuple

from rooster_encodings.adjusting.chains.draft import Draft
from rooster_encodings.adjusting.chains.layout import Layout
from rooster_encodings.adjusting.chains.rooms import Rooming
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.room_assignment import in_rooms
from rooster_encodings.deadline import Deadline
from rooster_school.adjustment.active_rules import scope
from rooster_school.adjustment.answer import Outcome
from rooster_school.adjustment.judge import Judge


class Finished(NamedTuple):
    outcome: Outcome | None = None
    least: int = 0  # no choice of rooms makes these times cheaper
    suspects: int = 0  # with no outcome: lessons of which one must move, if that is known


def finish(
    layout: Layout, draft: Draft, effects: RequestEffects, judge: Judge, deadline: Deadline
) -> Finished:
    domains = layout.domains
    changed = {
        id_: effects.held(lesson, lesson.slots[0]) if effect.held else effects.cancelled(lesson)
        for id_, effect in effects.affected.items()
        for lesson in [effects.lesson(id_)]
    }
    for unit, start in draft.steps:
        for domain in unit.pieces:
            changed[domain.lesson.id] = effects.held(
                domain.lesson, domain.lesson.slots[0] + start - unit.home
            )
    rooming = Rooming(layout, changed)
    if isinstance(rooms := rooming.rooms(deadline), set):
        return Finished(suspects=sum(map(layout.bit.__getitem__, rooms)))
    verdict = judge.judge(effects.problem, list(in_rooms(domains, changed, rooms).values()))
    for point in verdict.breaches[:1]:
        lessons = {x.id for course in point.courses for x in effects.index.base.of_course(course)}
        lessons.update(p.lesson.id for who in scope(effects.school, point) for p in domains.lessons_of(who))
        return Finished(suspects=sum(layout.bit.get(id_, 0) for id_ in lessons))
    if verdict.faults:
        return Finished()
    outcome, weight = verdict.outcome, effects.problem.policy.weight("room_changed")
    changes = outcome.counts["room_changed"]
    doubtful = changes - rooming.fewest_changes() if weight and changes else 0
    return Finished(outcome, outcome.cost - doubtful * weight)
