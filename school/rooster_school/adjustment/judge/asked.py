"""Faults against what was asked: the requests, the standing rules and the policy's hard limits."""

from collections.abc import Iterator
from typing import assert_never

from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.hours import AfterHours, say_after_hours
from rooster_school.adjustment.judge.case import Case
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.requests import (
    Absent,
    Block,
    Change,
    Cover,
    Drop,
    Fix,
    Hold,
    Move,
    Request,
    Room,
)
from rooster_school.adjustment.sentences import say_request
from rooster_school.language import tr, trn
from rooster_school.language.dates import day_name
from rooster_school.model import Lesson
from rooster_school.words import lesson_name


def asked_faults(case: Case) -> Iterator[str]:
    for request in case.problem.requests:
        if not _granted(case, request):
            yield tr("Not granted: {request}", request=say_request(case.school, request))
    placed = _newly_placed(case) if case.problem.standing else []
    for rule in case.problem.standing:
        if any(_offends(case, rule.request, lesson) for lesson in placed):
            yield tr("A standing rule forbids it: {request}", request=say_request(case.school, rule.request))
    yield from _policy(case)


def _newly_placed(case: Case) -> list[Lesson]:
    return [
        lesson
        for before, lesson in case.pairs
        if not lesson.cancelled and (lesson.slot, lesson.assigned) != (before.slot, before.assigned)
    ]


def _concerns(case: Case, request: Block | Fix | Change, lesson: Lesson) -> bool:
    school = case.school
    if request.who is not None:
        return not school.with_members(request.who).isdisjoint(school.present(lesson))
    return lesson.id == request.lesson or lesson.course in school.series.get(request.course or "", ())


def _lessons(case: Case, request: Block | Fix | Change) -> list[str]:
    """The lessons that the request can concern, before or after."""
    school, timetable = case.school, case.now.timetable
    if request.who is not None:
        found = [x.id for who in school.with_members(request.who) for x in timetable.of_resource(who)]
    else:
        found = [x.id for c in school.series.get(request.course or "", ()) for x in timetable.of_course(c)]
    found += [x.id for x in case.problem.published if x.substitute and x.substitute == request.who]
    ids = dict.fromkeys([*found, *([request.lesson] if request.lesson else []), *case.changes])
    return [id_ for id_ in ids if case.is_open(case.before(id_))]


def _offends(case: Case, request: Block | Fix, lesson: Lesson, strictly: bool = False) -> bool:
    """Unless `strictly`, a lesson that stays at its time offends only by taking or leaving the room named."""
    before = case.before(lesson.id)
    room = request.who if request.who is not None and case.school.kind[request.who] == "room" else None
    rehoused = (room in lesson.assigned) != (room in before.assigned) and room is not None
    moved = lesson.slot != before.slot
    if isinstance(request, Block):
        slots = bits(period_slots(case.school, request.day, request.periods))
        return (
            bool(span(lesson) & slots)
            and _concerns(case, request, lesson)
            and (strictly or moved or rehoused)
        )
    if lesson.cancelled or not (moved or rehoused):
        return False
    day = bits(period_slots(case.school, request.day, None))
    if room is not None:
        return any(room in case.school.booked(x) and span(x) & day for x in (before, lesson))
    arrives = bool(span(lesson) & day) and request.who is not None
    return _concerns(case, request, lesson) and (bool(span(before) & day) or arrives)


def _granted(case: Case, request: Request) -> bool:
    match request:
        case Absent():
            return True
        case Change():
            return _differs(case, request)
        case Block():
            slots = bits(period_slots(case.school, request.day, request.periods))
            lessons = [x for x in map(case.lesson, _lessons(case, request)) if span(x) & slots]
            return not any(_offends(case, request, x, strictly=True) for x in lessons if not x.cancelled)
        case Fix():
            if any(_is_dropped(case, request, *pair) for pair in case.pairs):
                return False
            return not any(_offends(case, request, x, strictly=True) for x in _newly_placed(case))
        case Drop():
            return case.lesson(request.lesson).cancelled
        case Hold():
            return not case.lesson(request.lesson).cancelled
        case Move():
            lesson = case.lesson(request.lesson)
            return not lesson.cancelled and lesson.slot == case.school.grid.slot(request.day, request.period)
        case Room():
            lesson = case.lesson(request.lesson)
            return not lesson.cancelled and request.room in lesson.assigned
        case Cover():
            lesson = case.lesson(request.lesson)
            return not lesson.cancelled and lesson.substitute == request.who
        case _:
            assert_never(request)


def _is_dropped(case: Case, request: Fix, before: Lesson, lesson: Lesson) -> bool:
    """By the solver's own choice, against the fix."""
    if not lesson.dropped or before.cancelled or Drop(lesson.id) in case.problem.requests:
        return False
    on_its_day = request.day in (None, case.school.grid.day_of[before.slots[0]])
    return on_its_day and _concerns(case, request, before)


def _differs(case: Case, request: Change) -> bool:
    """Two lessons that look alike trading places is no change."""
    school, day = case.school, bits(period_slots(case.school, request.day, None))
    pairs = [(case.before(id_), case.lesson(id_)) for id_ in _lessons(case, request)]
    if request.lesson is not None or (request.who is not None and school.kind[request.who] == "room"):
        return any(
            _concerns(case, request, old) and span(old) & day and new.slot != old.slot for old, new in pairs
        )
    named = school.with_members(request.who) if request.who is not None else None
    looks: list[set[tuple[object, ...]]] = [set(), set()]
    for pair in pairs:
        for look, lesson in zip(looks, pair, strict=True):
            course = school.course[lesson.course]
            concerned = (
                _concerns(case, request, lesson) if named is None else named & set(school.booked(lesson))
            )
            if concerned and not lesson.cancelled:
                look.update((course.subject, course.resources, t) for t in lesson.slots if day >> t & 1)
    return looks[0] != looks[1]


def _policy(case: Case) -> Iterator[str]:
    school, policy = case.school, case.problem.policy
    frozen = school.with_members(*policy.frozen) if policy.frozen else set()
    after_hours = once(school, AfterHours)
    for before, lesson in case.pairs if frozen or policy.keep_hours else ():
        if lesson.slot != before.slot and lesson.slot is not None:
            if not frozen.isdisjoint(school.booked(before)):
                yield tr("{lesson} must not move.", lesson=lesson_name(school, lesson))
            if policy.keep_hours:
                so_far = case.baseline.day_bits[school.grid.day_of[lesson.slot]] & ((2 << lesson.slot) - 1)
                for who in school.present(lesson):
                    if not case.base.busy[who] & so_far and school.kind[who] not in ("room", "other"):
                        yield tr(
                            "{who} would be asked in earlier than usual.", who=school.resource[who].label
                        )
                    elif school.kind[who] not in ("room", "other") and after_hours[who] & span(lesson):
                        yield say_after_hours(school.resource[who].label)
    if policy.max_idle is not None or policy.core_periods:
        for who in sorted(case.baseline.classes):
            for day in case.days:
                yield from _class_day(case, who, day, who in frozen)


def _class_day(case: Case, who: str, day: int, frozen: bool) -> Iterator[str]:
    school, policy = case.school, case.problem.policy
    label, name = school.resource[who].label, day_name(school.grid.days[day - 1].name)
    most = policy.max_idle.get(who) if isinstance(policy.max_idle, dict) else policy.max_idle
    if most is not None and case.idle_after(who, day) > most:
        yield trn(
            "{who} would have {n} idle period on {day}.",
            "{who} would have {n} idle periods on {day}.",
            case.idle_after(who, day),
            who=label,
            day=name,
        )
    if policy.core_periods and not frozen and case.base.busy[who] & case.baseline.day_bits[day]:
        core = bits(t for t in period_slots(school, day, policy.core_periods) if t >= case.problem.begun)
        if core & ~(case.after.busy[who] | case.baseline.closed[who] | case.away.get(who, 0)):
            yield tr("{who} would have a core period free on {day}.", who=label, day=name)
