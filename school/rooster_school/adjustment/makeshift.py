"""Where a lesson can be held when its room is closed, though the rules on rooms do not list the place."""

from collections import Counter, defaultdict
from typing import NamedTuple

from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.rooms import objections
from rooster_school.inferred import inferred_rules, is_from_a_list
from rooster_school.model import PUPILS, Lesson, School
from rooster_school.rules import AllowedResources
from rooster_school.words import subject_family


class Classrooms(NamedTuple):
    """The rooms in which pupils can be taught. A special one has a kind, or is kept for one subject."""

    ordinary: frozenset[str]
    special: frozenset[str]


def makeshift_rooms(
    school: School, policy: Policy, attendance: Attendance, lesson: Lesson, position: int
) -> frozenset[str]:
    """The rooms that do not suit a role of the published lesson, but will do because its own is closed.

    A rule that was only inferred gives way to any classroom. One that the file states gives way to an
    ordinary room if the policy says so. It does by default for a list of lessons, which names usual rooms
    where other formats say that a rule is required. No room will do that is too small.
    """
    own = lesson.assigned[position]
    if own is None or not attendance.is_away(own, lesson.slots[0], lesson.duration):
        return frozenset()
    rooms, guessed = once(school, classrooms), once(school, inferred_rules)
    is_allowed = is_from_a_list(school) if policy.makeshift_rooms is None else policy.makeshift_rooms

    def will_do(room: str) -> bool:
        against = objections(school, lesson, position, room)
        return bool(against) and all(
            isinstance(rule, AllowedResources)
            and (rule.id in guessed or (is_allowed and room in rooms.ordinary))
            for rule in against
        )

    return frozenset(filter(will_do, rooms.ordinary | rooms.special))


def classrooms(school: School) -> Classrooms:
    every = frozenset(r.id for r in school.resources if r.kind == "room")
    listed: dict[tuple[str, str], frozenset[str]] = {}
    for rule in school.rules:
        if isinstance(rule, AllowedResources) and rule.required:
            for course_id in rule.courses:
                listed[course_id, rule.role] = listed.get((course_id, rule.role), every).intersection(
                    rule.resources
                )
    usable: set[str] = set()
    subjects: dict[str, Counter[str]] = defaultdict(Counter)  # of the courses that are confined to a room
    for course in school.courses:
        if not PUPILS.isdisjoint(school.kind[who] for who in course.resources):
            for role in (role for role in course.roles if role.kind == "room" and role.fixed is None):
                usable |= listed.get((course.id, role.name), every)
                for room in listed.get((course.id, role.name), ()):
                    subjects[room][subject_family(course.subject)] += 1
    homes = {r.home for r in school.resources if r.kind == "class"}
    periods: dict[str, Counter[str]] = defaultdict(Counter)  # by subject, in those rooms
    for lesson in school.lessons:
        for room in subjects.keys() & set(filter(None, lesson.assigned)):
            periods[room][subject_family(school.course[lesson.course].subject)] += lesson.duration
    shares = (*subjects.items(), *periods.items())
    kept = {room for room, own in shares if 2 * max(own.values()) > own.total()} - homes
    special = frozenset(room for room in usable if room in kept or school.resource[room].room_kind)
    return Classrooms(frozenset(usable - special), special)
