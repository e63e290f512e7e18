"""Choices by hand: which a request makes, and which of the earlier ones an answer ends, and why."""

from collections.abc import Iterable, Iterator

from rooster_daemon.ops.parts import Part
from rooster_daemon.record.aspects import Aspect
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.week import Week
from rooster_school.adjustment.answer import Cause
from rooster_school.adjustment.attendance import Attendance, period_slots
from rooster_school.adjustment.bits import span
from rooster_school.adjustment.occupancy import Occupancy
from rooster_school.adjustment.requests import Absent, Cover, Drop, Hold, Move, Request, Room, Swap
from rooster_school.adjustment.sentences import label, say_request
from rooster_school.day.facts import with_facts
from rooster_school.language import tr
from rooster_school.model import Lesson
from rooster_school.words import lesson_name

Chosen = dict[str, tuple[Aspect, ...]]
_ASPECTS: dict[type, Aspect] = {
    Move: "time",
    Swap: "time",
    Room: "room",
    Cover: "cover",
    Hold: "held",
    Drop: "dropped",
}


def made(requests: Iterable[Request | Swap]) -> Chosen:
    chosen: Chosen = {}
    for request in requests:
        if aspect := _ASPECTS.get(type(request)):
            for id in filter(None, (getattr(request, "lesson", None), getattr(request, "other", None))):
                chosen[id] = (*chosen.get(id, ()), aspect)
    return chosen


def after(week: Week, changes: Iterable[Lesson], new: Chosen) -> Chosen:
    """The choices that stand once these changes are published."""
    chosen = dict(week.chosen)
    for lesson in changes:
        before = week.lesson(lesson.id)
        chosen[lesson.id] = tuple(a for a in chosen.get(lesson.id, ()) if _stands(a, before, lesson))
    return chosen | {id: tuple(dict.fromkeys((*chosen.get(id, ()), *aspects))) for id, aspects in new.items()}


def ended(part: Part, changes: Iterable[Lesson]) -> Iterator[str]:
    """A sentence for each earlier choice, and each published cover, that these changes end unasked."""
    week, school = part.week, part.week.base.school
    asked = made(part.problem.requests)
    for lesson in changes:
        before, own = week.lesson(lesson.id), set(asked.get(lesson.id, ()))
        lost = [a for a in part.earlier.chosen.get(lesson.id, ()) if not _stands(a, before, lesson)]
        lost = [a for a in lost if a not in own and a != "dropped" and "dropped" not in own]
        is_uncovered = before.substitute and lesson.cancelled and not own and not part.problem.policy.drop
        if lost or (is_uncovered and not part.reset):
            said = {"lesson": lesson_name(school, before), "when": school.grid.label(before.slots[0])}
            if "cover" in lost:
                what = tr(
                    "{who} was chosen by hand to cover {lesson} on {when}, and no longer does.",
                    who=label(school, before.substitute or ""),
                    **said,
                )
            elif lost:
                what = tr("What was chosen by hand for {lesson} on {when} can no longer stand.", **said)
            else:
                what = tr("{lesson} on {when} had a substitute, and can no longer be held.", **said)
            occupancy = Occupancy(school, with_facts(school, part.problem, part.arrangements))
            yield f"{what} {_why(occupancy, before)}"


def absences_in_the_way(record: DatedRecord, part: Part, request: Request) -> Iterator[Cause]:
    """The absences on record that a request runs into. The solver takes them for granted."""
    week, school = part.week, part.week.base.school
    if not isinstance(request, Cover | Room | Move | Hold) or not part.dates:
        return
    lesson = week.lesson(request.lesson)
    start = school.grid.slot(request.day, request.period) if isinstance(request, Move) else lesson.slots[0]
    attendance, day = Attendance(school, part.problem), school.grid.day_of[start]
    missing = attendance.missing(lesson, start)
    if isinstance(request, Cover):
        needed = {request.who}
    else:
        out = attendance.out(lesson, start)
        needed = set(
            out
            if missing
            else (who for who in out if isinstance(request, Move) and school.kind[who] == "class")
        )
        needed |= (
            {request.room}
            if isinstance(request, Room)
            else set(school.booked_as(lesson, "room")).intersection(school.course[lesson.course].resources)
        )
    for absence in (
        record.state.absences_between(week.dates[day], week.dates[day]) if day in week.dates else ()
    ):
        periods = record.absent_periods(absence, week.base, day)
        meets = not set(period_slots(school, day, periods)).isdisjoint(range(start, start + lesson.duration))
        if meets and not needed.isdisjoint((absence.who, *school.members.get(absence.who, ()))):
            yield Cause(say_request(school, Absent(absence.who, periods)), rule=absence.id)


def _stands(aspect: Aspect, before: Lesson, lesson: Lesson) -> bool:
    if aspect == "dropped" or lesson.cancelled:
        return aspect == "dropped" and lesson.cancelled
    kept = {"time": lesson.slot == before.slot, "room": lesson.assigned == before.assigned}
    return lesson.substitute == before.substitute if aspect == "cover" else kept.get(aspect, True)


def _why(occupancy: Occupancy, lesson: Lesson) -> str:
    school, attendance, start = occupancy.school, occupancy.attendance, lesson.slots[0]
    for who in school.present(lesson):
        for title in occupancy.events_of(who, span(lesson)):
            if school.kind.get(who) == "room":
                return tr("{room} is taken by {what}.", room=label(school, who), what=title)
            return tr("{who} has {what} then.", who=label(school, who), what=title)
    missing = attendance.missing(lesson, start)
    needed = [*filter(None, [lesson.substitute]), *school.booked_as(lesson, "room")]
    if missing == "pupils":
        return tr("Its pupils are absent.")
    if lesson.substitute and not occupancy.lacks_teachers(lesson):
        return tr("Its own teacher is back.")
    if missing and not lesson.substitute:
        needed = [*school.booked_as(lesson, "teacher"), *needed]
    away = next((who for who in needed if attendance.is_away(who, start, lesson.duration)), None)
    return say_request(school, Absent(away)) if away else tr("It does not go with what is asked now.")
