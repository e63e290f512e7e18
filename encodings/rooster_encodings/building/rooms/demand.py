"""Which roles a build must fill with a room, and with which rooms it can."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from rooster_encodings.rooms.clock import Clock
from rooster_encodings.rooms.suitable import suitable_rooms
from rooster_school.errors import InputError
from rooster_school.model import School
from rooster_school.rules import Filled, Point, SameResource, SiteChanges, Travel
from rooster_school.words import counted, course_name

Opening = tuple[str, int]  # a course, and the position of one of its open roles


class Seat(NamedTuple):
    """One role of one lesson."""

    course: str
    role: int
    start: int


class Demand:
    def __init__(self, school: School, clashing: Collection[str]) -> None:
        self.school, self.clashing, self.clock = school, clashing, Clock(school)
        filled = [p for p in school.points if isinstance(p.rule, Filled) and p.rule.weight]
        wanted = {(o, p.rule.required): p for p in filled for o in self.openings(p)}
        _refuse_other_roles(school, [opening for opening, _ in wanted])
        suitable = suitable_rooms(school)
        by_size = {
            rooms: tuple(sorted(rooms, key=lambda room: (school.resource[room].size or 0, room)))
            for rooms in set(suitable.values())
        }
        self.rooms = {opening: by_size[suitable[opening]] for opening, _ in wanted}  # the smallest first
        self.needed = {opening: point for (opening, required), point in wanted.items() if required}
        self.roles_of: dict[str | None, list[int]] = defaultdict(list)
        for course, role in self.needed:
            self.roles_of[course].append(role)
        self.site_rules = [
            point
            for point in school.points
            if isinstance(point.rule, Travel | SiteChanges) and point.rule.weight
        ]
        self.ties = {
            point: openings
            for point in school.points
            if isinstance(point.rule, SameResource) and point.rule.required and point.rule.weight
            if (openings := [opening for opening in self.openings(point) if opening in self.rooms])
        }

    def openings(self, point: Point) -> list[Opening]:
        """The open roles that a rule about a role applies to."""
        name = getattr(point.rule, "role", None)
        return [
            (course, position)
            for course in point.courses
            for position, role in enumerate(self.school.course[course].roles)
            if name in (None, role.name) and role.fixed is None
        ]

    def tied_to(self, point: Point) -> set[str]:
        """The rooms that are preassigned among the courses of a rule that wants them in one."""
        name = getattr(point.rule, "role", None)
        roles = (role for course in point.courses for role in self.school.course[course].roles)
        return {role.fixed for role in roles if role.name == name and role.fixed is not None}


def _refuse_other_roles(school: School, openings: list[Opening]) -> None:
    others = {c: role for c, n in openings if (role := school.course[c].roles[n]).kind != "room"}
    if others:
        course, role = next(iter(others.items()))
        noun = "teacher" if role.kind == "teacher" else role.name
        raise InputError(
            f"roosterd chooses times and rooms, but does not choose teachers or other resources. "
            f"The {noun} is left open in {counted(len(others), 'course')}, such as "
            f"{course_name(school, school.course[course])} ({course}). Name one for each, then build again."
        )
