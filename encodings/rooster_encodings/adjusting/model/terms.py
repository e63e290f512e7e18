"""The literals that cost something whatever the request is: idle periods, late finishes, rooms and wishes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rooster_encodings.adjusting.model.formula import Formula
from rooster_encodings.sat.cnf import FALSE, TRUE
from rooster_school.adjustment.active_rules import severity
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.policy import Term
from rooster_school.model import Kind

_IDLE: dict[Kind, Term] = {
    "class": "class_idle",
    "teacher": "teacher_idle",
    "student": "student_idle",
    "group": "student_idle",
}


class Charge(NamedTuple):
    """Each false one of `wanted` adds `amount` to the term."""

    term: Term
    wanted: Sequence[int]
    who: str | None = None  # whose day or wish it is
    day: int | None = None
    amount: int = 1

    def lapses(self, kind: Kind) -> bool:
        """Whether it no longer counts once `who`, who is of that kind, is absent."""
        return kind == "teacher" or self.term == "wishes"


def charges(formula: Formula) -> list[Charge]:
    """Those of the terms that have a weight. A lighter policy thus gets a smaller formula."""
    policy = formula.effects.problem.policy
    found = list(_days(formula))
    if policy.weight("room_changed"):
        found.append(Charge("room_changed", list(_rooms(formula))))
    if policy.weight("wishes"):
        found += _wishes(formula)
    return [charge for charge in found if charge.wanted]


def _days(formula: Formula) -> Iterator[Charge]:
    effects, school, table = formula.effects, formula.school, formula.table
    policy = effects.problem.policy
    recorded = Attendance(school, effects.problem, recorded_only=True).away
    for who in table.of_resource:
        kind = school.kind[who]
        term = _IDLE.get(kind)
        idles = term and (policy.weight(term) or (policy.never_alone and kind == "class"))
        finishes = kind in ("class", "teacher") and policy.weight("late_finish")
        if not (idles or finishes):
            continue
        base, closed = effects.index.busy[who], school.unavailable[who]
        now = effects.now.busy(who) if effects.published else base
        for day in effects.days:
            slots = school.grid.day_slots[day]
            if term and idles:
                usual = max(
                    _idle(base, slots, closed), _idle(now, slots, closed.union(recorded.get(who, ())))
                )
                yield Charge(term, [-x for x in formula.idling(who, day).beyond(usual)], who, day)
            if finishes:
                last = max((t for t in slots if t in base or t in now), default=slots.start - 1)
                later = table.so_far(table.busy_in(who, slots[::-1]))[: slots.stop - 1 - last]
                yield Charge("late_finish", [-x for x in later if x != FALSE], who, day)


def _idle(busy: set[int], slots: range, excused: frozenset[int]) -> int:
    inside = [slot for slot in slots if slot in busy]
    return sum(t not in busy and t not in excused for t in range(inside[0], inside[-1])) if inside else 0


def _rooms(formula: Formula) -> Iterator[int]:
    for id_, domain in formula.domains.lessons.items():
        for choice in domain.choices:
            if choice.own is not None and choice.own not in choice.rooms:
                yield -formula.placement.held[id_]
            elif not choice.tied and (keep := formula.needs[id_][choice.position].keep) != FALSE:
                yield keep


def _wishes(formula: Formula) -> Iterator[Charge]:
    cnf, table = formula.cnf, formula.table
    twins: dict[object, int] = {}
    for point in formula.points(formula.effects.index.active_rules(formula.domains.mode).wishes):
        who = None if point.courses else point.subject
        key: object = point
        if who is not None and formula.domains.mode == "base":
            key = (id(point.rule), id(table.busy(who)))
        if key not in twins:
            before, kept = len(cnf.clauses), cnf.new()
            formula.limit(point, kept)
            twins[key] = kept if len(cnf.clauses) > before else TRUE
        if twins[key] != TRUE:
            yield Charge("wishes", (twins[key],), who, amount=severity(point.rule))
