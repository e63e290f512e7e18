"""Faults against what always binds. The base's own exceptions are tolerated where they are."""

from collections import Counter
from collections.abc import Iterator

from rooster_school.adjustment.bits import span
from rooster_school.adjustment.judge.case import Case
from rooster_school.adjustment.makeshift import makeshift_rooms
from rooster_school.adjustment.requests import Cover, Drop, to_be_held
from rooster_school.adjustment.rooms import objection
from rooster_school.adjustment.sentences import label
from rooster_school.adjustment.travel import hurried_in, say_no_time, travel_rules
from rooster_school.checker import deviation, say_rule, say_violation
from rooster_school.language import tr, trn
from rooster_school.model import Lesson, Resource
from rooster_school.rules import AllowedTimes, Exclusive
from rooster_school.words import lesson_name, listed


def physical_faults(case: Case) -> Iterator[str]:
    for before, lesson in case.pairs:
        if (lesson.course, lesson.duration) != (before.course, before.duration) or not case.is_open(before):
            yield tr("{lesson} has begun, or is no part of this adjustment.", lesson=_name(case, lesson))
            return
        if not lesson.cancelled or lesson.slot != before.slot:
            yield from _time(case, before, lesson)
        if lesson.assigned != before.assigned:
            yield from _rooms(case, before, lesson)
    for before, lesson in case.at_stake:
        if not lesson.cancelled:
            yield from _absences(case, before, lesson)
        elif not _may_cancel(case, before, lesson):
            yield tr("{lesson} is cancelled without cause.", lesson=_name(case, lesson))
    yield from _clashes(case)
    if any(lesson.substitute for lesson in (*case.problem.published, *case.changes.values())):
        yield from _cover(case)
        yield from _cover_overlaps(case)
        yield from _cover_travel(case)


def _name(case: Case, lesson: Lesson) -> str:
    return lesson_name(case.school, lesson)


def _first(case: Case, slots: int) -> str:
    return case.school.grid.label((slots & -slots).bit_length() - 1)


def _time(case: Case, before: Lesson, lesson: Lesson) -> Iterator[str]:
    school, grid, slot = case.school, case.school.grid, lesson.slot
    if slot is None or not case.is_open(lesson):
        yield tr(
            "{lesson} cannot move to a period that has begun, or outside these dates.",
            lesson=_name(case, lesson),
        )
        return
    base = school.lesson[lesson.id]
    if slot != before.slot:
        day, left = grid.day_of[slot], grid.day_of[before.slots[0]]
        if lesson.cancelled or (day != left and case.mode == "day"):
            yield tr("{lesson} cannot move there.", lesson=_name(case, lesson))
        if slot not in grid.starts(day, lesson.duration):
            yield tr(
                "{lesson} lasts {duration} periods, past the end of that day.",
                lesson=_name(case, lesson),
                duration=lesson.duration,
            )
        if school.course[lesson.course].slot is not None and slot != base.slot:
            yield tr("{lesson} has a preassigned time.", lesson=_name(case, lesson))
    if lesson.cancelled:
        return
    for who in filter(case.baseline.sometimes_closed.__contains__, school.present(lesson)):
        settled = (x.slot for x in (base, before) if who in school.present(x))
        if (closed := case.baseline.closed[who] & span(lesson)) and slot not in settled:
            yield tr(
                "{who} is unavailable on {when}.", who=school.resource[who].label, when=_first(case, closed)
            )
    if slot not in (base.slot, before.slot):
        for point in case.baseline.allowed_times.get(lesson.course, ()):
            rule = point.rule
            if (
                isinstance(rule, AllowedTimes)
                and slot not in rule.slots
                and rule.duration in (None, lesson.duration)
            ):
                yield say_rule(school, point)
    for other in case.baseline.partners(lesson.id):
        now = case.lesson(other.id)
        if not now.cancelled and (now.slot or 0) - (other.slot or 0) != slot - (base.slot or 0):
            yield tr(
                "{lesson} must stay together with {other}.",
                lesson=_name(case, lesson),
                other=_name(case, other),
            )


def _rooms(case: Case, before: Lesson, lesson: Lesson) -> Iterator[str]:
    roles = case.school.course[lesson.course].roles
    for position, (role, old, new) in enumerate(zip(roles, before.assigned, lesson.assigned, strict=True)):
        if new != old:
            if new is None or role.kind != "room" or role.fixed or case.school.kind.get(new) != "room":
                yield tr("{lesson} must keep its {role}.", lesson=_name(case, lesson), role=role.name)
            elif new in case.school.course[lesson.course].resources or lesson.assigned.count(new) > 1:
                yield tr("{lesson} already has that room.", lesson=_name(case, lesson))
            elif (why := objection(case.school, lesson, position, new)) and new not in makeshift_rooms(
                case.school, case.problem.policy, case.attendance, before, position
            ):
                yield str(why)


def _absences(case: Case, before: Lesson, lesson: Lesson) -> Iterator[str]:
    school, attendance = case.school, case.attendance
    if lesson.slot is None:
        return
    missing, was = attendance.missing(lesson, lesson.slot), before.slots[0]
    if missing and not (lesson.substitute and attendance.needs_cover(lesson) and lesson.slot == was):
        name, when = _name(case, lesson), school.grid.label(lesson.slot)
        if missing == "pupils":
            yield tr("The pupils of {lesson} are absent on {when}.", lesson=name, when=when)
        else:
            yield tr("The teachers of {lesson} are absent on {when}.", lesson=name, when=when)
    if lesson.substitute and not missing:
        yield tr("{lesson} needs no cover.", lesson=_name(case, lesson))
    if set(lesson.without) != set(attendance.out(lesson, lesson.slot)):
        yield tr("{lesson} does not say truly who is absent from it.", lesson=_name(case, lesson))
    for who in lesson.without:
        if school.kind[who] == "class" and not attendance.is_away(who, was, lesson.duration):
            yield tr("{who} would miss {lesson}.", who=school.resource[who].label, lesson=_name(case, lesson))
    for who in filter(case.away.__contains__, school.present(lesson)):
        released = attendance.released(who) if who == lesson.substitute else 0
        if missed := case.away[who] & ~released & span(lesson):
            yield tr("{who} is absent on {when}.", who=label(school, who), when=_first(case, missed))
    if attendance.missing(before, was) and school.grid.day_of[lesson.slot] != school.grid.day_of[was]:
        yield tr("{lesson} is struck out, and cannot move to another day.", lesson=_name(case, lesson))
    if not missing and attendance.is_forgone(before):
        yield tr("The pupils of {lesson} miss it, and do not catch up on it.", lesson=_name(case, lesson))
    if before.dropped and lesson.id not in to_be_held(case.problem.requests):
        yield tr("{lesson} was dropped.", lesson=_name(case, lesson))


def _may_cancel(case: Case, before: Lesson, lesson: Lesson) -> bool:
    if lesson.dropped:
        is_allowed = case.problem.policy.drop or lesson.id in case.droppable
        return before.dropped or is_allowed or Drop(lesson.id) in case.problem.requests
    return bool(case.attendance.missing(before, before.slots[0])) or _at_risk(case, before)


def _at_risk(case: Case, before: Lesson) -> bool:
    """Its room is out of use, or someone is coming back to it: it may be that it fits nowhere."""
    if before.cancelled or set(before.without) - set(case.attendance.out(before, before.slots[0])):
        return True
    return any(case.away.get(room, 0) & span(before) for room in case.school.booked_as(before, "room"))


def _clashes(case: Case) -> Iterator[str]:
    """One sentence for each lesson in the way. A teacher or a class says more than thirty students."""
    school = case.school
    clashing: dict[tuple[Lesson, Lesson], list[str]] = {}
    for who in sorted((case.after.doubled & case.after.touched) - case.baseline.may_overlap):
        lessons = sorted(case.after.timetable.of_resource(who), key=lambda x: x.id in case.changes)
        for a, b in ((a, b) for n, b in enumerate(lessons) if b.id in case.changes for a in lessons[:n]):
            if both := span(a) & span(b):
                bases = [school.lesson[x.id] for x in (a, b)]
                if not all(who in school.booked(x) and both & ~span(x) == 0 for x in bases):
                    clashing.setdefault((a, b), []).append(who)
    said = []
    for (a, b), sharing in clashing.items():
        plain = [who for who in sharing if school.kind[who] not in ("student", "group")]
        names = [_called(school.resource[who]) for who in plain or sharing]
        text = trn(
            "{who} already has {lesson} on {when}.",
            "{who} already have {lesson} on {when}.",
            len(names),
            who=listed(names),
            lesson=_name(case, a),
            when=_first(case, span(a) & span(b)),
        )
        said.append((not plain, text))
    yield from dict.fromkeys(text for _, text in sorted(said))


def _called(resource: Resource) -> str:
    return (
        tr("Room {room}", room=resource.label)
        if resource.kind == "room" and resource.label.isdigit()
        else resource.label
    )


def _cover(case: Case) -> Iterator[str]:
    school = case.school
    covers: dict[str, int] = {}
    load: Counter[tuple[str, int]] = Counter()
    asked = set()
    for id_ in dict.fromkeys([*(x.id for x in case.problem.published), *case.changes]):
        lesson = case.lesson(id_)
        if (who := lesson.substitute) is None or lesson.cancelled:
            continue
        name, day = label(school, who), school.grid.day_of[lesson.slots[0]]
        if (covers.get(who, 0) | case.after.busy.get(who, 0)) & span(lesson):
            yield tr("{who} is not free to cover {lesson}.", who=name, lesson=_name(case, lesson))
        covers[who] = covers.get(who, 0) | span(lesson)
        load[who, day] += lesson.duration
        if who not in school.kind and case.is_open(lesson) and not case.staff.can_come(who, lesson):
            yield tr("{who} is not booked for {lesson}.", who=name, lesson=_name(case, lesson))
        if who != case.before(id_).substitute and Cover(id_, who) not in case.problem.requests:
            asked.add((who, day))
            wanted = case.attendance.seeks_cover(case.before(id_))
            if not wanted or who not in case.staff.teachers or not case.staff.may_ask(who, lesson):
                yield tr("{who} may not be asked to cover {lesson}.", who=name, lesson=_name(case, lesson))
    for who, day in sorted(asked):
        if (cap := case.staff.cap(who, day)) is not None and load[who, day] > cap:
            yield tr("{who} would cover more than the cap.", who=label(school, who))


def _cover_overlaps(case: Case) -> Iterator[str]:
    """A substitute's periods must not overlap on the clock either."""
    asked = sorted({x.substitute for x in case.changes.values() if x.substitute})
    points = case.baseline.active_rules("day").touched((), asked)
    if points := [point for point in points if isinstance(point.rule, Exclusive) and point.rule.required]:
        before = case.base.timetable.changed(case.problem.published)
        after = before.changed(case.changes.values())
        for point in points:
            if deviation(point, after) > max(deviation(point, t) for t in (before, case.base.timetable)):
                yield say_violation(point, after)


def _cover_travel(case: Case) -> Iterator[str]:
    """With their cover, substitutes make no more journeys without time than they do already."""
    school, published = case.school, case.problem.published
    substitutes = {x.substitute for x in (*published, *case.changes.values()) if x.substitute}
    if rules := [(who, rule) for who in sorted(substitutes) for rule in travel_rules(school, who)]:
        before = case.base.timetable.changed(published)
        timetables = case.base.timetable, before, before.changed(case.changes.values())
        for who, rule in rules:
            usual, now, after = (hurried_in(school, rule, t.of_resource(who)) for t in timetables)
            if len(after) > max(len(usual), len(now)):
                yield say_no_time(school, label(school, who), next(x for x in after if x not in now))
