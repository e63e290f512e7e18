"""FET's rooms, and which of them each activity may have.

An activity has a room only if a constraint gives it one. Preferred rooms all apply at once. A home room
serves the activities that have just that one teacher or set of students and no required preference. A virtual
room stands for one real room from each of its sets, and becomes a role for each set.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rooster_school import rules
from rooster_school.formats.fet.activity_rules import ids
from rooster_school.formats.fet.document import Activity, Constraint, Document, always
from rooster_school.formats.fet.names import tidy
from rooster_school.formats.xml_input import flag_of, optional_number, text_of, within
from rooster_school.model import Resource, Role
from rooster_school.rules import AnyRule, Group

ROLE = "room"
_PREFERRED = re.compile(r"(Activity|Subject|ActivityTag|SubjectActivityTag)PreferredRooms?")
_HOME = re.compile(r"(Teacher|StudentsSet)HomeRooms?")


def virtual_room(role: str) -> str:
    """The virtual room that a role is a part of, if any."""
    return role.partition(" of ")[2]


class _Demand(NamedTuple):
    constraint: Constraint
    rooms: tuple[str, ...]
    home: bool


class Rooms:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.real: dict[str, Resource] = {}
        self._virtual: dict[str, list[tuple[str, ...]]] = {}
        self._demands: dict[str, list[_Demand]] = defaultdict(list)
        self._placed: dict[str, Constraint] = {}
        self._real_rooms: dict[Constraint, list[str]] = {}
        self.narrowed: set[str] = set()  # activities that lost a choice between virtual and other rooms
        names = document.rooms
        for element in document.root.findall("Rooms_List/Room"):
            id_ = names[element.findtext("Name")]
            with within(document.file, f"room {id_!r}"):
                if flag_of(element, "Virtual", False):
                    sets = element.findall("Set_of_Real_Rooms")
                    self._virtual[id_] = [tuple(names[x.text] for x in s.findall("Real_Room")) for s in sets]
                else:
                    size = optional_number(element, "Capacity")
                    site = tidy(text_of(element, "Building"))
                    self.real[id_] = Resource(id_, "room", text_of(element, "Long_Name"), size, site=site)

    def place(self, constraint: Constraint) -> None:
        """Note where a constraint that names one room has put its activity."""
        names = self.document.rooms
        if constraint.one("Room", names) in self._virtual:
            self._real_rooms[constraint] = [names[name] for name in constraint.all("Real_Room")]
        for activity in constraint.activities():
            if activity.id not in self._placed or constraint.all("Real_Room"):
                self._placed[activity.id] = constraint

    def take(self, constraint: Constraint) -> list[AnyRule] | None:
        """The rules of a constraint on rooms, or None. Those on which room come later, from `rules`."""
        document, kind = self.document, constraint.kind
        if kind == "RoomNotAvailableTimes" and (room := constraint.one("Room", document.rooms)) in self.real:
            return [rules.Unavailable(**constraint.heading(), resources=(room,), slots=constraint.times())]
        if (
            kind == "ActivitiesOccupyMaxDifferentRooms"
            and constraint.number("Max_Number_of_Different_Rooms") == 1
        ):
            groups = (Group(constraint.id, ids(constraint.activities())),)
            return [rules.SameResource(**constraint.heading(), groups=groups, role=ROLE)]
        if home := _HOME.fullmatch(kind):
            every = document.activities.values()
            if home[1] == "Teacher":
                teacher = constraint.one("Teacher", document.teachers)
                activities = [activity for activity in every if activity.teachers == (teacher,)]
            else:
                students = constraint.one("Students", document.students.names)
                activities = [activity for activity in every if activity.students == (students,)]
        elif _PREFERRED.fullmatch(kind):
            activities = constraint.matching()
        else:
            return None
        demand = _Demand(
            constraint, tuple(document.rooms[name] for name in constraint.all("Room")), bool(home)
        )
        for activity in activities:
            self._demands[activity.id].append(demand)
        return []

    def _binding(self, activity: str) -> list[_Demand]:
        demands = self._demands.get(activity, [])
        preferred = [demand for demand in demands if not demand.home]
        if any(demand.constraint.required for demand in preferred):
            return preferred
        wished = tuple(room for demand in preferred for room in demand.rooms)
        homes = [d._replace(rooms=tuple(dict.fromkeys(d.rooms + wished))) for d in demands if d.home]
        if placed := self._placed.get(activity):
            # To FET the placement is a preferred room too, so it may lie outside the home rooms.
            room = placed.one("Room", self.document.rooms)
            homes = [
                d._replace(rooms=(*d.rooms, room)) if d.constraint.required and room not in d.rooms else d
                for d in homes
            ]
        return preferred + homes

    def _virtual_for(self, activity: str) -> str | None:
        """Its virtual room: the one that it has, or else the first if it may have no real one."""
        demands = self._binding(activity)
        if (
            not any(room in self._virtual for d in demands for room in d.rooms)
            and activity not in self._placed
        ):
            return None
        demands = [demand for demand in demands if demand.constraint.required] or demands[:1]
        options = [room for d in demands[:1] for room in d.rooms if all(room in e.rooms for e in demands)]
        if len(options) > 1 and any(room in self._virtual for room in options):
            self.narrowed.add(activity)
        if activity in self._placed:
            options = [self._placed[activity].one("Room", self.document.rooms)]
        return options[0] if options and all(room in self._virtual for room in options) else None

    def roles(self, activity: Activity) -> tuple[Role, ...]:
        if (virtual := self._virtual_for(activity.id)) is not None:
            return tuple(
                Role(f"{ROLE} {n + 1} of {virtual}", "room") for n in range(len(self._virtual[virtual]))
            )
        return (Role(ROLE, "room"),) if activity.id in self._demands or activity.id in self._placed else ()

    def assigned(self, activity: Activity) -> tuple[str | None, ...]:
        """The rooms that the file gives it, or that are its only choice."""
        names, placed = self.document.rooms, self._placed.get(activity.id)
        if (virtual := self._virtual_for(activity.id)) is not None:
            sets = self._virtual[virtual]
            chosen = self._real_rooms[placed] if placed else []
            return _share_out(chosen or [rooms[0] for rooms in sets if len(rooms) == 1], sets)
        if placed is not None:
            return (placed.one("Room", names),)
        required = [set(d.rooms) for d in self._binding(activity.id) if d.constraint.required]
        options = set(self.real).intersection(*required) if required else set()
        return (options.pop(),) if len(options) == 1 else (None,) * len(self.roles(activity))

    def rules(self) -> Iterator[AnyRule]:
        """Which rooms the activities may have, once every constraint has been taken."""
        asking: dict[tuple[Constraint, tuple[str, ...]], list[str]] = defaultdict(list)
        parts: dict[tuple[str, tuple[str, ...]], list[str]] = defaultdict(list)
        needing: dict[bool, list[str]] = {True: [], False: []}
        seated = []
        for activity in self.document.activities.values():
            if (virtual := self._virtual_for(activity.id)) is not None:
                for role, rooms in zip(self.roles(activity), self._virtual[virtual], strict=True):
                    parts[role.name, rooms].append(activity.id)
                continue
            if demands := self._binding(activity.id):
                needing[any(demand.constraint.required for demand in demands)].append(activity.id)
            for demand in demands:
                asking[demand.constraint, tuple(r for r in demand.rooms if r in self.real)].append(
                    activity.id
                )
            if activity.size and self.roles(activity):
                seated.append(activity.id)
        yield rules.Filled(**always("has-room", "Has a room"), courses=tuple(needing[True]), role=ROLE)
        wishing = tuple(needing[False])
        yield rules.Filled(id="wants-room", name="Wants a room", required=False, courses=wishing, role=ROLE)
        yield rules.RoomSize(**always("room-size", "Room capacity"), courses=tuple(seated))
        variants: dict[Constraint, int] = {}
        for (constraint, rooms), courses in asking.items():
            variants[constraint] = variants.get(constraint, -1) + 1
            heading = constraint.heading(variants[constraint])
            yield rules.AllowedResources(**heading, courses=tuple(courses), role=ROLE, resources=rooms)
        for (name, rooms), courses in parts.items():
            yield rules.Filled(**always(f"has {name}", "Has a room"), courses=tuple(courses), role=name)
            heading = always(name, "Virtual room")
            yield rules.AllowedResources(**heading, courses=tuple(courses), role=name, resources=rooms)


def _share_out(rooms: Sequence[str], sets: Sequence[tuple[str, ...]]) -> tuple[str | None, ...]:
    """A different one of the rooms for as many sets as can have one, in the given order where that fits."""
    held: list[str | None] = [None] * len(sets)

    def seat(room: str, tried: set[int]) -> bool:
        for n in sorted(range(len(sets)), key=lambda n: held[n] is not None):
            if room in sets[n] and n not in tried:
                tried.add(n)
                if (other := held[n]) is None or seat(other, tried):
                    held[n] = room
                    return True
        return False

    for room in dict.fromkeys(rooms):
        seat(room, set())
    return tuple(held)
