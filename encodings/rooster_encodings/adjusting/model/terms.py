"""The literals that cost something: idle periods, late finishes, rooms and wishes."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from rooster_encodings.adjusting.model.domains import LessonDomain
from rooster_encodings.adjusting.model.formula import Formula
from rooster_encodings.adjusting.model.span_counter import SpanCounter
from rooster_encodings.pausing import pause_point
from rooster_encodings.sat.cnf import FALSE, TRUE, Totalizer
from rooster_school.adjustment.active_rules import REQUIRED, severity
from rooster_school.adjustment.bits import gaps
from rooster_school.adjustment.policy import Term
from rooster_school.model import Kind
from rooster_school.rules import Point

IDLE_TERM: dict[Kind, Term] = {
    "class": "class_idle",
    "teacher": "teacher_idle",
    "student": "student_idle",
    "group": "student_idle",
}


class Softs(NamedTuple):
    """Each false one of `wanted` adds `amount` to the term."""

    term: Term
    wanted: Sequence[int]
    who: str | None = None  # whose day or wish it is
    day: int | None = None
    amount: int = 1
    usual_idle: int | None = None  # set where `wanted` has a literal for each idle period beyond so many


# By what they are about: some people, a point of a wish, or a lesson's rooms.
Costs = dict[Hashable, list[Softs]]


class Hours(NamedTuple):
    """Someone's slots, one bit each, that decide what their day may be like at no cost."""

    base: int
    published: int
    closed: int
    recorded: int = 0  # absent on record


def day_costs(
    formula: Formula, who: str, day: int, hours: Hours, amount: int = 1, span: SpanCounter | None = None
) -> Iterator[Softs]:
    """For one person, or for `amount` with the same day. Without a counter of the span, holes are counted."""
    pause_point()
    policy, kind = formula.effects.problem.policy, formula.school.kind[who]
    slots, term = formula.school.grid.day_slots[day], IDLE_TERM.get(kind)
    today = (1 << slots.stop) - (1 << slots.start)
    if term and (policy.weight(term) or (policy.never_alone and kind == "class")):
        usual = max(
            (gaps(hours.base & today) & ~hours.closed).bit_count(),
            (gaps(hours.published & today) & ~(hours.closed | hours.recorded)).bit_count(),
        )
        own = formula.domains.lessons_of(who)
        free_span = usual + sum(domain.lesson.duration for domain in own)
        beyond = span.beyond(free_span) if span else formula.idle_counter(who, day).beyond(usual)
        yield Softs(term, [-x for x in beyond], who, day, amount, usual)
        if span and (holes := _holes_of_lost_lessons(formula, own, span, free_span)):
            yield Softs(term, [-x for x in holes], who, day, amount)
    if kind in ("class", "teacher") and policy.weight("late_finish"):
        first_late = max(((hours.base | hours.published) & today).bit_length() - slots.start, 0)
        unfinished = (span or formula.idle_counter(who, day)).unfinished
        yield Softs("late_finish", [-x for x in unfinished[first_late:] if x != FALSE], who, day, amount)


def _holes_of_lost_lessons(
    formula: Formula, own: Sequence[LessonDomain], span: SpanCounter, free_span: int
) -> list[int]:
    """Each period that is lost shortens by one the span that costs nothing."""
    held = formula.placement.held
    lost = [-held[x.lesson.id] for x in own if x.optional for _ in range(x.lesson.duration)]
    if not lost:
        return []
    periods = Totalizer(formula.cnf, lost)
    return [
        formula.cnf.all_of((periods.reaches(n + 1), span.reaches(free_span - n))) for n in range(len(lost))
    ]


def room_costs(formula: Formula, lesson_id: str) -> list[Softs]:
    wanted = []
    for choice in formula.domains.lessons[lesson_id].choices:
        if choice.own is not None and choice.own not in choice.rooms:
            wanted.append(-formula.placement.held[lesson_id])
        elif not choice.tied and (keep := formula.needs[lesson_id][choice.position].keep) != FALSE:
            wanted.append(keep)
    costs = [Softs("room_changed", wanted)] if wanted else []
    if suited := [x.suited for x in formula.needs.get(lesson_id, {}).values() if x.suited != FALSE]:
        costs.append(Softs("wishes", suited, amount=REQUIRED))
    return costs


def wish_costs(point: Point, kept: int) -> list[Softs]:
    who = None if point.courses else point.subject
    return [] if kept == TRUE else [Softs("wishes", (kept,), who, amount=severity(point.rule))]
