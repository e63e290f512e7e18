"""The counts of an adjustment. docs/policy.md defines each."""

from collections.abc import Iterator
from typing import get_args

from rooster_school.adjustment.active_rules import REQUIRED
from rooster_school.adjustment.answer import IdleChange, WishChange
from rooster_school.adjustment.bits import span
from rooster_school.adjustment.cover import HANDOVER, back_to_back
from rooster_school.adjustment.judge.case import Case
from rooster_school.adjustment.policy import Term
from rooster_school.adjustment.requests import Drop
from rooster_school.adjustment.rooms import objections
from rooster_school.language import tr, trn
from rooster_school.language.dates import day_name
from rooster_school.model import Lesson
from rooster_school.words import count_periods, lesson_name

_TERMS: tuple[Term, ...] = get_args(Term)


def count(case: Case) -> dict[Term, int]:
    """Every term, but of `wishes` only what makeshift rooms add."""
    counts = dict.fromkeys(_TERMS, 0)
    for before, lesson in case.pairs:
        if not lesson.cancelled:
            counts["moved"] += lesson.slot != before.slot
            if lesson.assigned != before.assigned:
                rooms = zip(before.assigned, lesson.assigned, strict=True)
                counts["room_changed"] += sum(old is not None and new != old for old, new in rooms)
            if lesson.substitute is not None and lesson.substitute != before.substitute:
                counts["covered"] += 1
                counts["cover_rank"] += case.staff.rank(lesson.substitute, lesson)
    if counts["room_changed"]:
        counts["wishes"] = REQUIRED * len(list(makeshifts(case)))
    if counts["covered"]:
        covered = (lesson for _, lesson in case.at_stake if lesson.substitute and not lesson.cancelled)
        for pair in back_to_back(case.school, covered):
            is_new = any(lesson.substitute != case.before(lesson.id).substitute for lesson in pair)
            counts["cover_rank"] += HANDOVER if is_new and pair[0].substitute != pair[1].substitute else 0
    counts["dropped"] = sum(_is_lost(case, before) for before, lesson in case.at_stake if lesson.cancelled)
    for day in case.touched_days:
        _count_day(case, day, counts)
    return counts


def _count_day(case: Case, day: int, counts: dict[Term, int]) -> None:
    kinds, slots = case.school.kind, case.baseline.day_bits[day]
    now, after = case.now.busy, case.after.busy
    # Students are many, and those with the same day have the same count.
    alike: dict[tuple[int, int], int] = {}
    unlike = case.away.keys() | case.baseline.sometimes_closed | case.now.touched
    for who in case.after.touched:
        old, new = now[who] & slots, after[who] & slots
        if old == new:
            continue
        kind = kinds[who]
        if kind == "student" or kind == "group":
            if who in unlike:
                counts["student_idle"] += case.idle_added(who, day, new)
                continue
            if (added := alike.get((old, new))) is None:
                added = alike[old, new] = case.idle_added(who, day, new)
            counts["student_idle"] += added
        elif kind == "class" or (kind == "teacher" and who not in case.away):
            counts["class_idle" if kind == "class" else "teacher_idle"] += case.idle_added(who, day, new)
            counts["late_finish"] += case.finish_added(who, day, new) if new > old else 0


def _is_lost(case: Case, before: Lesson) -> bool:
    """Whether a lesson that ends up cancelled had a chance of being held."""
    attendance = case.attendance
    if before.dropped:
        return False
    if attendance.seeks_cover(before):
        return True
    return not before.cancelled and attendance.could_move(before)


def idle_changes(case: Case) -> Iterator[IdleChange]:
    classes, now = case.baseline.classes, case.now
    struck = [x for x, _ in case.pairs if x.slot is not None and case.attendance.missing(x, x.slot)]
    left = {who: now.busy[who] for who in sorted(classes & case.after.touched)}
    for lesson in struck:
        for who in classes.intersection(case.school.present(lesson)):
            left[who] &= ~span(lesson)
    for who in now.doubled.intersection(left):
        gone = {lesson.id for lesson in struck}
        for lesson in now.timetable.of_resource(who):
            left[who] |= 0 if lesson.id in gone else span(lesson)
    for who, busy in left.items():
        for day in case.touched_days:
            unrepaired = case.idle_with(who, day, busy)
            yield IdleChange(who, day, case.idle_before(who, day), unrepaired, case.idle_after(who, day))


def makeshifts(case: Case) -> Iterator[WishChange]:
    """The rule that each makeshift room breaks."""
    school = case.school
    for before, lesson in case.pairs:
        for position, (old, new) in enumerate(zip(before.assigned, lesson.assigned, strict=False)):
            if old and new and new != old and not lesson.cancelled:
                for rule in objections(school, lesson, position, new)[:1]:
                    text = tr(
                        "{lesson} makes do with {room}, as {closed} is closed.",
                        lesson=lesson_name(school, lesson),
                        room=school.resource[new].label,
                        closed=school.resource[old].label,
                    )
                    yield WishChange(rule.id, text, rule.required)


def left_alone(case: Case) -> Iterator[str]:
    school = case.school
    for _, lesson in case.at_stake:
        unwanted = lesson.dropped or Drop(lesson.id) in case.problem.requests
        if lesson.cancelled and not unwanted and case.attendance.seeks_cover(lesson):
            yield _say_uncovered(case, lesson)
    for who in sorted(case.baseline.classes & case.after.touched):
        for day in case.touched_days:
            if added := case.idle_added(who, day, case.after.busy[who]):
                name = day_name(school.grid.days[day - 1].name)
                yield tr(
                    "{who} is alone for {periods} on {day}.",
                    who=school.resource[who].label,
                    periods=count_periods(added),
                    day=name,
                )


def _say_uncovered(case: Case, lesson: Lesson) -> str:
    """If there are teachers who are free and may not be asked, it says so."""
    staff = case.staff
    names = {"lesson": lesson_name(case.school, lesson), "time": case.school.grid.label(lesson.slots[0])}
    present = (who for who in staff.teachers if staff.can_come(who, lesson) and staff.usual(who, lesson))
    free = (who for who in present if not case.after.busy[who] & span(lesson))
    barred = [who for who in free if not staff.keeps_hours(who, lesson)]
    if early := sum(not staff.is_after_hours(who, lesson) for who in barred):
        return trn(
            "Nobody who may be asked can cover {lesson} on {time}: {n} teacher would have to come in early.",
            "Nobody who may be asked can cover {lesson} on {time}: {n} teachers would have to come in early.",
            early,
            **names,
        )
    if barred:
        return trn(
            "Nobody who may be asked can cover {lesson} on {time}: {n} teacher would have to stay late.",
            "Nobody who may be asked can cover {lesson} on {time}: {n} teachers would have to stay late.",
            len(barred),
            **names,
        )
    return tr("Nobody can cover {lesson} on {time}.", **names)
