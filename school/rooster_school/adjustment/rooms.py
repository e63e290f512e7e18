"""Whether a lesson may be given a room."""

from collections import defaultdict

from rooster_school.adjustment.memo import once
from rooster_school.errors import RefusedError
from rooster_school.language import tr, trn
from rooster_school.model import Lesson, School
from rooster_school.rules import AllowedResources, RoomSize
from rooster_school.words import lesson_name, listed


def room_position(school: School, lesson: Lesson, room: str) -> int:
    """Which of the lesson's roles the room would fill: one that it suits, if there is a choice."""
    course = school.course[lesson.course]
    open_ = [n for n, role in enumerate(course.roles) if role.kind == "room" and role.fixed is None]
    if not open_:
        why = tr("its room is preassigned") if school.booked_as(lesson, "room") else tr("it takes no room")
        raise RefusedError(
            tr("The room of {lesson} cannot be changed: {why}.", lesson=lesson_name(school, lesson), why=why)
        )
    return min(open_, key=lambda n: (lesson.assigned[n] != room, bool(objection(school, lesson, n, room))))


def objections(school: School, lesson: Lesson, position: int, room: str) -> list[AllowedResources | RoomSize]:
    """The required rules by which the room does not suit that role. The one that the base gives it does."""
    if room == school.lesson[lesson.id].assigned[position]:
        return []
    course, seats = school.course[lesson.course], school.resource[room].size

    def objects(rule: AllowedResources | RoomSize) -> bool:
        if isinstance(rule, RoomSize):
            return seats is not None and seats < (course.size or 0)
        return rule.role == course.roles[position].name and room not in rule.resources

    return list(filter(objects, once(school, _room_rules).get(course.id, ())))


def objection(school: School, lesson: Lesson, position: int, room: str) -> RefusedError | None:
    """The first of those, in words."""
    rule, place = next(iter(objections(school, lesson, position, room)), None), school.resource[room]
    if rule is None:
        return None
    if isinstance(rule, RoomSize):
        return RefusedError(
            tr(
                "{room} is too small: it seats {seats}, and {lesson} has {pupils} pupils.",
                room=place.label,
                seats=place.size,
                lesson=lesson_name(school, lesson),
                pupils=school.course[lesson.course].size,
            )
        )
    return RefusedError(
        trn(
            "{room} does not suit {lesson}: {rooms} does.",
            "{room} does not suit {lesson}: {rooms} do.",
            max(len(rule.resources), 1),
            room=place.label,
            lesson=lesson_name(school, lesson),
            rooms=listed(school.resource[r].label for r in rule.resources) or tr("no other room"),
        )
    )


def _room_rules(school: School) -> dict[str, list[AllowedResources | RoomSize]]:
    by_course = defaultdict(list)
    for rule in school.rules:
        if isinstance(rule, AllowedResources | RoomSize) and rule.required:
            for course in rule.courses:
                by_course[course].append(rule)
    return by_course
