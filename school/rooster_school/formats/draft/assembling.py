"""Lines and resources become a school, with the rules that their file takes for granted."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from msgspec import structs

from rooster_school.curriculum import Curriculum
from rooster_school.formats.draft.divisions import divide
from rooster_school.formats.draft.habits import habit_rules
from rooster_school.formats.draft.hours import hour_rules
from rooster_school.formats.draft.lines import Line, Notes
from rooster_school.formats.draft.overlaps import say_overlaps
from rooster_school.formats.draft.rooms import Suitable, suitable
from rooster_school.formats.draft.usual_times import usual_times
from rooster_school.formats.imported import Imported
from rooster_school.formats.limits import check_size
from rooster_school.grid import Grid
from rooster_school.model import Course, Lesson, Origin, Resource, Role, School
from rooster_school.rules import (
    AllowedResources,
    AllowedTimes,
    AnyRule,
    Filled,
    Group,
    Linked,
    NoClash,
    Placed,
    RoomSize,
    Unavailable,
    Window,
)
from rooster_school.words import counted


def assemble(
    *,
    name: str,
    origin: str,
    grid: Grid,
    resources: Sequence[Resource],
    lines: Sequence[Line],
    rules: Sequence[AnyRule],
    notes: Notes,
    curriculum: Curriculum | None = None,
) -> Imported:
    """`rules` are those that the file states. Raises InputError."""
    check_size("", len(resources), max(len(lines), sum(len(line.meetings) for line in lines)), grid.size)
    if grid.weeks > 1 and not (grid.rotation or grid.start):
        notes.assumed.append(f"The cycle has {grid.weeks} weeks. The school's calendar says which is week A.")
    if any(day.periods and day.periods[0].label == "0" for day in grid.days):
        notes.assumed.append("The day opens with period 0, so in messages period 0 has position 1.")
    given = len(resources)
    resources, lines = divide(resources, lines)
    if added := resources[given:]:
        classes = counted(len({group.member_of for group in added}), "class", "classes")
        notes.assumed.append(
            f"The file does not say which pupils attend which of a class's parallel lessons, so "
            f"{counted(len(added), 'group')} stand for the possible choices in {classes}."
        )
    if lines and not any(isinstance(rule, Unavailable) for rule in rules):
        notes.assumed.append(
            "The file holds no availability. By default a repair calls nobody in before their usual first "
            "lesson, or on their day off."
        )
    allowed = suitable(resources, lines, notes)
    courses = tuple(_course(line, line.id in allowed) for line in lines)
    lessons = tuple(lesson for pair in zip(lines, courses, strict=True) for lesson in _lessons(*pair))
    inferred = (
        *hour_rules(grid, resources, lines, notes),
        *habit_rules(grid, lines, notes),
        *usual_times(grid, resources, lines, notes),
    )
    school = School(
        name=name,
        grid=grid,
        resources=tuple(resources),
        courses=courses,
        rules=(
            *_basics(resources, lines),
            *_room_rules(resources, lines, courses, allowed),
            *rules,
            *(structs.replace(rule, inferred=True) for rule in inferred),
        ),
        lessons=lessons,
        curriculum=curriculum,
        origin=Origin(origin),
    )
    return Imported(
        school=school,
        read=tuple(notes.read),
        assumed=tuple(dict.fromkeys(notes.assumed)),
        tolerated=say_overlaps(school, {line.id: line.link for line in lines if line.link}),
        unsupported=tuple(notes.unsupported),
    )


def away(id_: str, name: str, slots: dict[str, set[int]], weight: int | None = None) -> Iterator[AnyRule]:
    """Rules that keep each resource out of its slots: required, or wished with a `weight`."""
    for who, own in sorted(slots.items()):
        if own:
            yield Unavailable(
                id=f"{id_}-{who}",
                name=name,
                required=weight is None,
                weight=weight or 1,
                resources=(who,),
                slots=tuple(sorted(own)),
            )


def kept_within(
    id_: str, name: str, grid: Grid, lines: Iterable[Line], slots: set[int], weight: int | None = None
) -> Iterator[AnyRule]:
    """Rules that keep every period of the lines' lessons inside `slots`."""
    courses: dict[int, list[str]] = defaultdict(list)
    for line in lines:
        for length in {*(meeting.length for meeting in line.meetings), *line.unplaced}:
            courses[length].append(line.id)
    for length, ids in sorted(courses.items()):
        starts = (start for day in grid.day_slots for start in grid.starts(day, length))
        good: Window = tuple(start for start in starts if slots.issuperset(range(start, start + length)))
        yield AllowedTimes(
            id=f"{id_}-{length}",
            name=name,
            required=weight is None,
            weight=weight or 1,
            courses=tuple(ids),
            slots=good,
            duration=length,
        )


def _role(number: int) -> str:
    return f"room{number + 1 if number else ''}"


def _course(line: Line, has_room: bool) -> Course:
    rooms = max((len(meeting.rooms) for meeting in line.meetings), default=int(has_room))
    duration = sum(meeting.length for meeting in line.meetings) + sum(line.unplaced)
    roles = tuple(Role(_role(n), "room") for n in range(rooms))
    return Course(
        line.id, line.subject, duration, line.who, roles, series=line.series, size=line.size, mark=line.mark
    )


def _lessons(line: Line, course: Course) -> Iterator[Lesson]:
    for n, meeting in enumerate(sorted(line.meetings), 1):
        empty = (None,) * (len(course.roles) - len(meeting.rooms))
        yield Lesson(f"{line.id}#{n}", line.id, meeting.length, meeting.slot, (*meeting.rooms, *empty))


def _basics(resources: Sequence[Resource], lines: Sequence[Line]) -> Iterator[AnyRule]:
    yield Placed(id="placed", name="Every lesson has a time", courses=tuple(line.id for line in lines))
    undivided = tuple(resource.id for resource in resources if not resource.divided)
    yield NoClash(id="no-clash", name="One lesson at a time", resources=undivided)
    links: dict[str, list[str]] = defaultdict(list)
    for line in lines:
        if line.link:
            links[line.link].append(line.id)
    if groups := tuple(Group(link, tuple(ids)) for link, ids in links.items() if len(ids) > 1):
        yield Linked(id="linked", name="Linked lessons run together", groups=groups)


def _room_rules(
    resources: Sequence[Resource],
    lines: Sequence[Line],
    courses: Sequence[Course],
    allowed: dict[str, Suitable],
) -> Iterator[AnyRule]:
    filled: dict[str, list[str]] = defaultdict(list)
    alike: dict[tuple[str, Suitable], list[str]] = defaultdict(list)
    for line, course in zip(lines, courses, strict=True):
        for n, role in enumerate(course.roles):
            alike[role.name, allowed[line.id]].append(line.id)
            if all(len(meeting.rooms) > n for meeting in line.meetings):
                filled[role.name].append(line.id)
    for name, ids in filled.items():
        yield Filled(id=f"has-{name}", name="A lesson has its room", courses=tuple(ids), role=name)
    for n, ((name, found), ids) in enumerate(alike.items(), 1):
        yield AllowedResources(
            id=f"rooms-{n}",
            name="A room suits its lesson",
            courses=tuple(ids),
            role=name,
            resources=found.rooms,
            inferred=found.inferred,
        )
    sized = tuple(course.id for course in courses if course.size and course.roles)
    if sized and any(resource.size for resource in resources if resource.kind == "room"):
        yield RoomSize(id="room-size", name="A room is large enough", courses=sized)
