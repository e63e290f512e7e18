"""Refuse a new arrangement that cannot be, and say what is overruled by one that can."""

from collections.abc import Iterable
from typing import assert_never

from msgspec import structs

from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.marks import marked
from rooster_school.adjustment.occupancy import Objection, Occupancy, Severity, parts_of, rooms_of
from rooster_school.adjustment.requests import Cover, Drop, Event, Merge, Note, Replace, Room, Supply
from rooster_school.adjustment.sentences import label
from rooster_school.adjustment.validate import check_periods, check_resource, standing_lesson
from rooster_school.day.arranged import Arranged, Arrangements, Choice, attending, chosen_slots
from rooster_school.day.break_duty import is_break_duty
from rooster_school.day.rota import Rota
from rooster_school.errors import InputError, RefusedError
from rooster_school.language import tr
from rooster_school.model import Lesson
from rooster_school.names import unknown
from rooster_school.words import lesson_name


def check(occupancy: Occupancy, rota: Rota, arrangements: Arrangements, new: Arranged) -> list[str]:
    """The objections that it overrules. Raises InputError."""
    school = occupancy.school
    match request := new.request:
        case Event():
            return _check_event(occupancy, arrangements, new, request)
        case Supply(who):
            if school.kind.get(who, "teacher") != "teacher" or who != who.strip():
                raise InputError(tr("{name} cannot be the name of an outside teacher.", name=repr(who)))
        case Replace(who, by):
            check_resource(school, who, "teacher")
            _check_teacher(occupancy, by)
            if who == by:
                raise InputError(tr("{who} cannot replace themselves.", who=label(school, who)))
        case Note(_, lesson, who):
            if lesson is not None and who is not None:
                raise InputError("A note takes `lesson` or `who`, not both.")
            if lesson is not None:
                standing_lesson(school, occupancy.problem, lesson)
            if who is not None and who not in occupancy.problem.bookings:
                check_resource(school, who, None)
        case Cover(lesson, who) if is_break_duty(lesson):
            _check_teacher(occupancy, who)
            if lesson not in rota.duties:
                raise unknown("break duty", lesson, rota.duties)
            if not request.force and not rota.misses(rota.duties[lesson].who, rota.duties[lesson]):
                raise InputError(tr("That break duty needs no cover: its own teacher is there."))
            return _overruled(rota.against(who, rota.duties[lesson]), request.force)
        case Cover():
            return _check_cover(occupancy, request)
        case Room(_, room, force):
            check_resource(school, room, "room")
            return _overruled(occupancy.against_room(room, _chosen_part(occupancy, request)), force)
        case Merge():
            return _check_merge(occupancy, request)
        case Drop():
            _chosen_part(occupancy, request)
        case _:
            assert_never(request)
    return []


def check_times(occupancy: Occupancy, periods: tuple[int, ...] | None) -> None:
    """Against the longest of the problem's days."""
    if periods == ():
        raise InputError("`periods` is empty: leave it out to mean the whole day.")
    slots = occupancy.school.grid.day_slots
    longest = max(occupancy.problem.days or slots, key=lambda day: len(slots[day]))
    check_periods(occupancy.school, longest, periods or ())


def _check_event(occupancy: Occupancy, arrangements: Arrangements, new: Arranged, event: Event) -> list[str]:
    school, warnings = occupancy.school, []
    slots = bits(period_slots(school, new.day, event.periods))
    everyone = attending(school, arrangements.groups, event)
    if not everyone:
        raise InputError(tr("An event needs somebody who attends it, or a room."))
    for room in event.rooms:
        check_resource(school, room, "room")
    for who in everyone:
        if who not in occupancy.problem.bookings:
            check_resource(school, who, None)
        if occupancy.absent.get(who, 0) & slots:
            if school.kind.get(who) == "room":
                raise RefusedError(tr("{room} is closed.", room=label(school, who)))
            warnings.append(
                tr("{who} is absent, and misses {what}.", who=label(school, who), what=event.title)
            )
    for other in arrangements.standing:
        rival = other.request
        if other is new or not isinstance(rival, Event):
            continue
        if slots & bits(period_slots(school, other.day, rival.periods)):
            theirs = set(attending(school, arrangements.groups, rival))
            for who in filter(theirs.__contains__, everyone):
                if school.kind.get(who) == "room":
                    raise RefusedError(
                        tr("{room} is taken by {what}.", room=label(school, who), what=rival.title)
                    )
                raise RefusedError(tr("{who} has {what} then.", who=label(school, who), what=rival.title))
    return warnings


def _check_cover(occupancy: Occupancy, cover: Cover) -> list[str]:
    _check_teacher(occupancy, cover.who)
    part = _chosen_part(occupancy, cover)
    if not cover.force and not occupancy.is_coverable(part):
        text = tr(
            "{lesson} needs no cover: that is for pupils whose teachers are all absent.",
            lesson=lesson_name(occupancy.school, part),
        )
        raise InputError(text)
    overruled = _overruled(occupancy.against_teacher(cover.who, part), cover.force)
    if part.slots[0] < occupancy.problem.begun:
        overruled.append(tr("That lesson has begun: this is recorded as a correction."))
    return overruled


def _check_merge(occupancy: Occupancy, merge: Merge) -> list[str]:
    school, lesson = occupancy.school, _chosen_part(occupancy, merge)
    host = standing_lesson(school, occupancy.problem, merge.into)
    names = {"lesson": lesson_name(school, lesson), "other": lesson_name(school, host)}
    if host.id == lesson.id:
        raise InputError(tr("A lesson cannot join itself."))
    if span(host) != span(lesson):
        raise RefusedError(tr("{lesson} and {other} do not run in the same periods.", **names))
    if occupancy.attendance.missing(host, host.slots[0]) == "pupils":
        raise RefusedError(tr("The pupils of {lesson} are away then.", lesson=names["other"]))
    if host.merged_into or any(x.merged_into == lesson.id for x in occupancy.changed.values()):
        raise RefusedError(tr("{lesson} or {other} is joined with another lesson already.", **names))
    pupils = sum(school.course[x.course].size or 0 for x in (lesson, host))
    rooms = [school.resource[room] for room in rooms_of(school, host)]
    return [
        tr("{room} seats {seats}, and there are {n} pupils.", room=room.label, seats=room.size, n=pupils)
        for room in rooms
        if len(rooms) == 1 and room.size is not None and room.size < pupils
    ]


def _chosen_part(occupancy: Occupancy, choice: Choice) -> Lesson:
    """The periods of its lesson that the choice names, as a lesson."""
    school, begun = occupancy.school, occupancy.problem.begun
    lesson = standing_lesson(school, occupancy.problem, choice.lesson)
    slots, name = chosen_slots(school, choice, lesson), lesson_name(school, lesson)
    if isinstance(choice, Cover | Drop) and choice.periods is not None:
        if not slots or len(slots) < len(set(choice.periods)):
            first, last = (school.grid.label(slot) for slot in (lesson.slots[0], lesson.slots[-1]))
            text = tr(
                "Those periods are no part of {lesson}, which runs from {first} to {last}.",
                lesson=name,
                first=first,
                last=last,
            )
            raise InputError(text)
        if len(slots) <= slots[-1] - slots[0]:
            raise InputError(tr("Those periods do not follow each other: ask for each on its own."))
    if lesson.course in marked(school, occupancy.problem.policy, "standby"):
        raise RefusedError(tr("{lesson} is standby, and needs no arranging.", lesson=name))
    if slots[0] < begun and not (isinstance(choice, Cover) and choice.force):
        text = tr(
            "{lesson} is on {time}, and periods that have begun never change. Only cover can be recorded "
            "afterwards, by force.",
            lesson=name,
            time=school.grid.label(slots[0]),
        )
        raise RefusedError(text)
    part = structs.replace(parts_of(lesson)[0], slot=slots[0], duration=len(slots))
    if not isinstance(choice, Drop) and occupancy.attendance.missing(part, slots[0]) == "pupils":
        raise RefusedError(tr("The pupils of {lesson} are away then.", lesson=name))
    return part


def _check_teacher(occupancy: Occupancy, who: str) -> None:
    if who not in occupancy.staff.teachers:
        raise unknown("teacher", who, occupancy.staff.teachers)


def _overruled(against: Iterable[Objection], force: bool) -> list[str]:
    objections = list(against)
    for objection in objections:
        if objection.severity == Severity.IMPOSSIBLE:
            raise RefusedError(objection.text)
    for objection in objections:
        if objection.severity == Severity.NEEDS_FORCE and not force:
            raise RefusedError(tr("{objection} That can be overruled by force.", objection=objection.text))
    return [objection.text for objection in objections]
