"""The literals that cost something whatever the request is: idle periods, late finishes, rooms and wishes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rooster_encodings.adjusting.model.formula import Formula
from rooster_encodings.cnf import FALSE, TRUE
from rooster_encodings.rules import Count, penalties
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.policy import Term
from rooster_school.adjustment.regime import severity
from rooster_school.model import Kind

_IDLE: dict[Kind, Term] = {
    "class": "class_idle",
    "teacher": "teacher_idle",
    "student": "student_idle",
    "group": "student_idle",
}


class Charge(NamedTuple):
    """Each false one of `wanted` adds `amount` to the term. It lapses if `who` is absent."""

    term: Term
    wanted: Sequence[int]
    who: str | None = None
    amount: int = 1


def charges(formula: Formula) -> list[Charge]:
    """Those of the terms that have a weight. A lighter policy thus gets a smaller formula."""
    policy = formula.plan.problem.policy
    found = list(_days(formula))
    if policy.weight("room_changed"):
        found.append(Charge("room_changed", list(_rooms(formula))))
    if policy.weight("wishes"):
        found += _wishes(formula)
    return [charge for charge in found if charge.wanted]


def _days(formula: Formula) -> Iterator[Charge]:
    plan, school, table, cnf = formula.plan, formula.school, formula.table, formula.cnf
    policy = plan.problem.policy
    recorded = Attendance(school, plan.problem, recorded_only=True).away
    twins: dict[object, list[int]] = {}
    for who in table.of_resource:
        kind = school.kind[who]
        term = _IDLE.get(kind)
        idles = term and (policy.weight(term) or (policy.never_alone and kind == "class"))
        finishes = kind in ("class", "teacher") and policy.weight("late_finish")
        if not (idles or finishes):
            continue
        base, closed = plan.ground.busy[who], school.unavailable[who]
        now = (
            {t for x in plan.now.of_resource(who) if x.substitute != who for t in x.slots}
            if plan.published
            else base
        )
        exempt = who if kind == "teacher" else None
        for day in plan.days:
            slots = school.grid.day_slots[day]
            if term and idles:
                usual = max(
                    _idle(base, slots, closed), _idle(now, slots, closed.union(recorded.get(who, ())))
                )
                key = (id(table.busy(who)), closed, day, usual, who in plan.attendance.away and who)
                if key not in twins:
                    twins[key] = [-x for x in penalties(cnf, [Count(formula.idle(who, day), 0, usual)])]
                yield Charge(term, twins[key], exempt)
            if finishes:
                last = max((t for t in slots if t in base or t in now), default=slots.start - 1)
                later = table.so_far(table.busy_in(who, slots[::-1]))[: slots.stop - 1 - last]
                yield Charge("late_finish", [-x for x in later if x != FALSE], exempt)


def _idle(busy: set[int], slots: range, excused: frozenset[int]) -> int:
    inside = [slot for slot in slots if slot in busy]
    return sum(t not in busy and t not in excused for t in range(inside[0], inside[-1])) if inside else 0


def _rooms(formula: Formula) -> Iterator[int]:
    for id_, piece in formula.scene.pieces.items():
        for choice in piece.choices:
            if choice.own is not None and choice.own not in choice.rooms:
                yield -formula.placement.held[id_]
            elif not choice.tied and (keep := formula.needs[id_][choice.position].keep) != FALSE:
                yield keep


def _wishes(formula: Formula) -> Iterator[Charge]:
    cnf, table = formula.cnf, formula.table
    twins: dict[object, int] = {}
    for point in formula.points(formula.plan.ground.regime(formula.scene.mode).wishes):
        who = None if point.courses else point.subject
        key: object = point
        if who is not None and formula.scene.mode == "base":
            key = (id(point.rule), id(table.busy(who)))
        if key not in twins:
            before, kept = len(cnf.clauses), cnf.new()
            formula.limit(point, kept)
            twins[key] = kept if len(cnf.clauses) > before else TRUE
        if twins[key] != TRUE:
            yield Charge("wishes", (twins[key],), who, severity(point.rule))
