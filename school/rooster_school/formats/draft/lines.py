"""What a file without rules says: who meets when and where."""

import re
from collections import defaultdict
from collections.abc import Iterable

from msgspec import Struct, structs

from rooster_school.grid import Grid
from rooster_school.model import Kind, Mark, Resource
from rooster_school.words import counted, listed

MOST_PERIODS = 100  # in a day
MOST_WEEKS = 26
UNNAMED = "lesson"  # the subject of a lesson that has none


class Part(Struct, frozen=True, order=True):
    """A part of a class. Parts of one division share no pupil. Parts of different divisions may."""

    of: str
    division: str
    name: str


class Meeting(Struct, frozen=True, order=True):
    slot: int
    length: int = 1
    rooms: tuple[str, ...] = ()


class Line(Struct, frozen=True, kw_only=True):
    """A course as a file gives it."""

    id: str
    subject: str
    who: tuple[str, ...]  # everyone but the rooms
    parts: tuple[Part, ...] = ()  # a class without one attends as a whole
    meetings: tuple[Meeting, ...] = ()
    unplaced: tuple[int, ...] = ()  # the lengths of the lessons that have no time
    permitted: tuple[str, ...] = ()  # the rooms that the file allows, beyond those in use; none: not said
    link: str | None = None  # lines with the same link run together
    series: str | None = None
    size: int | None = None
    mark: Mark | None = None


class Notes(Struct):
    """The import report, while it is being written."""

    read: list[str] = []
    assumed: list[str] = []
    unsupported: list[str] = []

    def cannot_honour(self, what: str, number: int, noun: str, plural: str = "") -> None:
        if number:
            self.unsupported.append(f"{what}: {counted(number, noun, plural)}.")


class Roll:
    """Ids that are unique across kinds. Where two kinds share one, the later kind's gets a prefix."""

    def __init__(self, resources: Iterable[Resource], notes: Notes) -> None:
        order = ("teacher", "class", "student", "group", "room", "other")
        given = sorted(resources, key=lambda resource: order.index(resource.kind))
        self._ids: dict[tuple[Kind, str], str] = {}
        reserved, taken, renamed = {resource.id for resource in given}, set(), []
        for resource in given:
            id_ = resource.id
            if id_ in taken:
                while id_ in reserved:
                    id_ = f"{resource.kind}:{id_}"
                renamed.append(id_)
            reserved.add(id_)
            taken.add(id_)
            self._ids[resource.kind, resource.id] = id_
        self.resources = tuple(map(self._renamed, given))
        if renamed:
            notes.assumed.append(
                "Where a teacher, class or room has the id of another kind, its kind is put in front: "
                f"{listed(renamed)}."
            )

    def find(self, kind: Kind, id_: str) -> str | None:
        return self._ids.get((kind, id_))

    def ids(self, kind: Kind, given: Iterable[str]) -> tuple[str, ...]:
        return tuple(self._ids[kind, id_] for id_ in given)

    def _renamed(self, resource: Resource) -> Resource:
        id_ = self._ids[resource.kind, resource.id]
        return structs.replace(
            resource,
            id=id_,
            name=resource.id if not resource.name and id_ != resource.id else resource.name,
            home=self.find("room", resource.home or ""),
            member_of=self.ids("class", resource.member_of),
        )


def id_in_file(resource: Resource) -> str:
    """The id without the prefix that a `Roll` may have given it."""
    return resource.id.removeprefix(f"{resource.kind}:")


def natural(text: str) -> tuple[list[tuple[int, str]], str]:
    """A sort key that puts 9A before 10A."""
    pieces = re.split(r"([0-9]+)", text.casefold())
    return [(len(piece) if n % 2 else 0, piece) for n, piece in enumerate(pieces)], text


def school_days(used: Iterable[int]) -> list[int]:
    """Monday up to the last weekday in use. Where Sunday is one, the weekend lies in between."""
    weekdays = sorted(set(used))
    return weekdays if 7 in weekdays else list(range(1, max(weekdays, default=5) + 1))


def joined(meetings: Iterable[Meeting], grid: Grid, lengths: Iterable[int]) -> tuple[Meeting, ...]:
    """Single periods that follow each other in one room, as blocks of at most `lengths`, each used once."""
    left = sorted(lengths)
    runs: list[list[Meeting]] = []
    for meeting in sorted(meetings):
        last = runs[-1][-1] if runs else None
        follows = last and (last.slot + 1, last.rooms) == (meeting.slot, meeting.rooms)
        if follows and grid.period_of[meeting.slot] > 1:
            runs[-1].append(meeting)
        else:
            runs.append([meeting])
    blocks = []
    for run in sorted(runs, key=len, reverse=True):
        while run:
            length = min(left.pop(), len(run)) if left and len(run) > 1 else 1
            blocks.append(Meeting(run[0].slot, length, run[0].rooms))
            run = run[length:]
    return tuple(sorted(blocks))


class Teaching(Struct, frozen=True, order=True):
    """What makes lessons one course: the same people and subject."""

    who: tuple[str, ...]
    subject: str
    parts: tuple[Part, ...] = ()
    course: str = ""  # the file's own id for it


def couplings(held: Iterable[tuple[Teaching, Meeting]]) -> list[dict[Teaching, list[Meeting]]]:
    """The lessons of one link, as sets of courses that all have the same times. Usually there is one."""
    at: dict[int, list[tuple[Teaching, Meeting]]] = defaultdict(list)
    for teaching, meeting in sorted(held):
        at[meeting.slot].append((teaching, meeting))
    shapes: dict[frozenset[Teaching], dict[Teaching, list[Meeting]]] = {}
    for slot in sorted(at):
        shape = shapes.setdefault(frozenset(teaching for teaching, _ in at[slot]), {})
        for teaching, meeting in at[slot]:
            shape.setdefault(teaching, []).append(meeting)
    return list(shapes.values())
