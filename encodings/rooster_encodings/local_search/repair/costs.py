"""The rules, the cost terms and the policy's limits as charges. docs/policy.md defines the terms."""

from collections import Counter, defaultdict
from functools import cache

from rooster_encodings.local_search.expressions import (
    Expression,
    beyond,
    busy,
    idle,
    last,
    none,
    outside,
    running,
    some,
    total,
)
from rooster_encodings.local_search.kernel.records import REQUIRE, WISH
from rooster_encodings.local_search.model import COURSES, Charge, SearchModel, Track
from rooster_encodings.local_search.repair.limits import lessons_named
from rooster_encodings.local_search.repair.situation import Situation
from rooster_encodings.local_search.rules import overlap
from rooster_school.adjustment.active_rules import severity
from rooster_school.adjustment.attendance import Attendance, period_slots
from rooster_school.adjustment.bits import bits, gaps, slots_in
from rooster_school.adjustment.policy import Term
from rooster_school.adjustment.requests import Change
from rooster_school.model import Kind

_IDLE_TERMS: dict[Kind, Term] = {
    "class": "class_idle",
    "teacher": "teacher_idle",
    "student": "student_idle",
    "group": "student_idle",
}


def add_clashes(model: SearchModel, situation: Situation) -> None:
    """Lessons that overlap in the base may go on doing so, where they are."""
    school = situation.school
    plain = Charge(REQUIRE, 1, total(map(overlap, school.grid.day_slots.values())))
    for who in model.of_resource:
        if who in situation.baseline.may_overlap:
            continue
        model.keep_apart(who)
        if who in situation.base.doubled:
            _add_tolerated_clashes(model, who)
        else:
            model.charge_person(who, plain)


def _add_tolerated_clashes(model: SearchModel, who: str) -> None:
    """Each lesson of an overlap is a part of its own. Those that belong in a slot count as one there."""
    school, lessons = model.school, model.of_resource[who]
    bases = [school.lesson[model.lessons[n].id] for n in lessons]
    load = Counter(slot for base in bases for slot in base.slots)
    parts = tuple(n if any(load[t] > 1 for t in base.slots) else 0 for n, base in enumerate(bases, 1))

    def clashes(slot: int) -> Expression:
        old = total(running([slot], n) for n, base in zip(parts, bases, strict=True) if slot in base.slots)
        return beyond(running([slot]) - old + some(old), 1)

    plain = (overlap([t for t in day if load[t] < 2]) for day in school.grid.day_slots.values())
    amount = total([*plain, *(clashes(slot) for slot in load if load[slot] > 1)])
    model.charge(Track(lessons, parts), model.tier_of(who), Charge(REQUIRE, 1, amount))


def add_rules(model: SearchModel, situation: Situation) -> None:
    """None may get worse than it is in the base, or in what is published."""
    active, away = situation.baseline.active_rules(situation.mode), situation.attendance.away
    weight = situation.problem.policy.weight("wishes")
    for point, tolerated in situation.tolerances.items():
        all_days = bool(situation.held_elsewhere) and situation.spans_days(point)
        if point in active.binds:
            model.require(point, tolerated, all_days)
        elif weight and (point.courses or point.subject not in away):
            model.charge_if_worse(point, tolerated, weight * severity(point.rule), all_days)


def _due(situation: Situation, who: str, day: int) -> int | None:
    """The class's first slot as published, if it is too soon to tell them of a later one."""
    soon = situation.now.busy[who] & situation.baseline.day_bits[day] & (1 << situation.problem.too_soon) - 1
    return slots_in(soon)[0] if soon else None


def _idle_periods(day: range, excused: int, due: int | None) -> Expression:
    """A class that is `due` in a slot waits from then for its first lesson."""
    waits = () if due is None else (t for t in range(due, day.stop) if not excused >> t & 1)
    waiting = (none(busy(range(day.start, t + 1))) * some(busy(day)) for t in waits)
    return total([idle(day, slots_in(excused)), *waiting])


def add_hours(model: SearchModel, situation: Situation) -> None:
    """The terms on people's days: idle periods and a late finish."""
    school, policy, grid = situation.school, situation.problem.policy, situation.school.grid
    away = situation.attendance.away_bits
    recorded = Attendance(school, situation.problem, recorded_only=True).away_bits
    days = [(day, situation.baseline.day_bits[day]) for day in situation.days]

    @cache
    def idle_beyond(day: int, excused: int, usual: int, due: int | None) -> Expression:
        return beyond(_idle_periods(grid.day_slots[day], excused, due), usual)

    @cache
    def finish_beyond(day: int, usual: int) -> Expression:
        return beyond(last(grid.day_slots[day]), max(0, usual - grid.day_slots[day].start))

    for who in model.of_resource:
        kind = school.kind[who]
        if kind not in _IDLE_TERMS or (kind == "teacher" and who in away):
            continue
        base, now, closed = situation.base.busy[who], situation.now.busy[who], situation.baseline.closed[who]
        idle_weight = policy.weight(_IDLE_TERMS[kind])
        late_weight = policy.weight("late_finish") if kind in ("class", "teacher") else 0
        charges = []
        for day, slots in days:
            in_base = (gaps(base & slots) & ~closed).bit_count()
            published = (gaps(now & slots) & ~closed & ~recorded.get(who, 0)).bit_count()
            excused = (closed | away.get(who, 0)) & slots
            due = _due(situation, who, day) if kind == "class" else None
            charges.append(Charge(WISH, idle_weight, idle_beyond(day, excused, max(in_base, published), due)))
            if late_weight:
                charges.append(
                    Charge(WISH, late_weight, finish_beyond(day, ((base | now) & slots).bit_length()))
                )
        model.charge_person(who, *charges)


def add_class_limits(model: SearchModel, situation: Situation) -> None:
    """The policy's `max_idle` and `core_periods`."""
    school, policy = situation.school, situation.problem.policy
    if policy.max_idle is None and not policy.core_periods:
        return
    frozen = school.with_members(*policy.frozen or ())
    for who in sorted(situation.baseline.classes):
        most = policy.max_idle.get(who) if isinstance(policy.max_idle, dict) else policy.max_idle
        excused = situation.baseline.closed[who] | situation.attendance.away_bits.get(who, 0)
        for day in situation.days:
            slots = school.grid.day_slots[day]
            if most is not None:
                periods = _idle_periods(slots, excused, _due(situation, who, day))
                model.charge_person(who, Charge(REQUIRE, 1, beyond(periods, most)))
            if policy.core_periods and who not in frozen and situation.base.busy[who] & bits(slots):
                core = slots_in(
                    bits(period_slots(school, day, policy.core_periods)) & situation.open_slots & ~excused
                )
                model.charge_person(who, Charge(REQUIRE, 1, outside(busy(core), len(core), len(core))))


def add_change(model: SearchModel, situation: Situation, request: Change) -> None:
    """That day looks different. Two lessons that look alike trading places is no change."""
    school, day = situation.school, bits(period_slots(situation.school, request.day, None))
    is_by_lesson = request.lesson is not None or school.kind.get(request.who or "") == "room"
    looks = defaultdict(list)
    for n in lessons_named(model, request):
        course = school.course[model.lessons[n].course]
        looks[n if is_by_lesson else (course.subject, course.resources)].append(n)
    differences = []
    for part, own in enumerate(looks.values()):
        before = (situation.published[model.lessons[n].id] for n in own)
        taken = day & bits(slot for lesson in before for slot in lesson.slots)
        differences.append(outside(busy(slots_in(taken), part), taken.bit_count(), taken.bit_count()))
        differences += [] if is_by_lesson else [busy(slots_in(day & ~taken), part)]
    # Without a lesson of its own it can never be granted. Any lesson then carries that.
    lessons = tuple(n for own in looks.values() for n in own) or tuple(range(len(model.lessons))[:1])
    parts = tuple(part for part, own in enumerate(looks.values()) for _ in own)
    model.charge(Track(lessons, parts or None), COURSES, Charge(REQUIRE, 1, none(total(differences))))
