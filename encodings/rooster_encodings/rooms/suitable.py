"""Which rooms can fill a role."""

from collections import defaultdict

from rooster_school.model import School
from rooster_school.rules import AllowedResources, RoomSize


def suitable_rooms(school: School) -> dict[tuple[str, int], frozenset[str]]:
    """By course and position, for each open room role: the rooms that the required rules allow."""
    every = frozenset(r.id for r in school.resources if r.kind == "room")
    allowed: dict[tuple[str, str], list[frozenset[str]]] = defaultdict(list)
    sized: set[str] = set()
    for rule in school.rules:
        if isinstance(rule, AllowedResources) and rule.required:
            rooms = frozenset(rule.resources)
            for course_id in rule.courses:
                allowed[course_id, rule.role].append(rooms)
        elif isinstance(rule, RoomSize) and rule.required:
            sized.update(rule.courses)
    suitable = {}
    shared: dict[frozenset[str], frozenset[str]] = {}
    for course in school.courses:
        for position, role in enumerate(course.roles):
            if role.kind == "room" and role.fixed is None:
                rooms = every.intersection(*allowed.get((course.id, role.name), ()))
                if course.size is not None and course.id in sized:
                    seats = {room: school.resource[room].size for room in rooms}
                    rooms = frozenset(room for room, n in seats.items() if n is None or n >= course.size)
                suitable[course.id, position] = shared.setdefault(rooms, rooms)
    return suitable
