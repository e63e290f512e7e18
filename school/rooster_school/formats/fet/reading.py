"""A FET file as a school: each activity is a course of one lesson."""

from collections.abc import Iterator, Mapping, Sequence
from xml.etree.ElementTree import Element, tostring

from rooster_school import rules
from rooster_school.errors import FileError
from rooster_school.formats.fet.activity_rules import activity_rules, by_duration, inside
from rooster_school.formats.fet.document import Constraint, Document, always
from rooster_school.formats.fet.names import tidy
from rooster_school.formats.fet.people_rules import absence, people_rules
from rooster_school.formats.fet.rooms import Rooms
from rooster_school.formats.imported import Imported
from rooster_school.formats.reading import say_contents
from rooster_school.formats.xml_input import ContentError, parse, text_of, within
from rooster_school.model import Course, Lesson, Origin, Resource, School
from rooster_school.rules import AnyRule, Window
from rooster_school.words import counted

_HABIT = "Mornings_Afternoons_Behavior"


def read(files: Mapping[str, bytes], *, encoding: str | None = None) -> Imported:
    ((file, data),) = files.items()
    document = Document(file, parse(file, data, encoding))
    every = document.constraints()
    # A wish of 0% still keeps same-day lessons together.
    active = [c for c in every if c.active and (c.percentage or c.kind == "MinDaysBetweenActivities")]
    rooms = Rooms(document)
    timetable = _Placement(document, active, rooms)
    resources = (*_teachers(document), *document.students.resources, *rooms.real.values())
    found = _rules(document, [c for c in active if c not in timetable.pins], resources, rooms)
    habits = _half_day_habits(document)
    found += _one_half_a_day(document, habits.pop("Exclusive", []))
    document.left_out.update({f"{_HABIT} {habit}": len(teachers) for habit, teachers in habits.items()})
    activities = document.activities.values()
    courses = tuple(
        Course(
            activity.id,
            activity.subject,
            activity.duration,
            activity.teachers + document.students.attending(activity.students),
            rooms.roles(activity),
            slot=timetable.locked.get(activity.id),
            series=str(activity.series) if activity.series else None,
            size=activity.size or None,
        )
        for activity in activities
    )
    lessons = (
        Lesson(a.id, a.id, a.duration, timetable.slot.get(a.id), rooms.assigned(a)) for a in activities
    )
    named = {resource.id for resource in resources}
    school = School(
        name=document.name or "School",
        grid=document.week.grid,
        resources=resources,
        courses=courses,
        rules=tuple(rule for rule in found if rules.points(rule)),
        lessons=tuple(lessons) if timetable.solved else (),
        groups={id_: document.students.whole(id_) for id_ in document.students.leaves if id_ not in named},
        origin=Origin("fet", {"source": _source(document, timetable.pins)}),
    )
    read = [f"FET {document.root.get('version', 'file')}: {say_contents(school)}."]
    if not timetable.solved:
        read.append("It has no timetable.")
    notes = {
        "Activities that are switched off, and left out": len(document.inactive),
        "Constraints that are switched off or weigh 0%, and left out": len(every) - len(active),
        "Unlocked times and rooms taken as rules, as most activities have no time": timetable.kept,
        "Activities held to one virtual room, or to real rooms, out of a wider choice": len(rooms.narrowed),
    }
    return Imported(
        school=school,
        read=tuple(read),
        assumed=(
            *document.week.assumed,
            *_say_classes(school),
            *(f"{note}: {number}." for note, number in notes.items() if number),
        ),
        unsupported=tuple(f"{kind}: {number}" for kind, number in sorted(document.left_out.items())),
    )


class _Placement:
    """The timetable in a solved file: its unlocked constraints that each name one time or room."""

    def __init__(self, document: Document, constraints: Sequence[Constraint], rooms: Rooms) -> None:
        self.locked: dict[str, int] = {}
        self.slot: dict[str, int] = {}
        unlocked = set()
        for constraint in constraints:
            with within(document.file, constraint.place):
                if constraint.required and self._note(constraint, rooms):
                    unlocked.add(constraint)
        locked = len(self.locked)
        self.solved = bool(self.slot) and 2 * (len(self.slot) - locked) >= len(document.activities) - locked
        self.pins = unlocked if self.solved else set()
        self.kept = len(unlocked) - len(self.pins)
        if not self.solved:
            self.locked = self.slot

    def _note(self, constraint: Constraint, rooms: Rooms) -> bool:
        """Whether it is an unlocked time or room."""
        locked = constraint.flag("Permanently_Locked")
        if constraint.kind == "ActivityPreferredRoom":
            rooms.place(constraint)
            return not locked
        if constraint.kind != "ActivityPreferredStartingTime" or len(slots := constraint.time()) > 1:
            return False
        for activity in constraint.activities():
            day = next(day for day in constraint.document.week.days if slots[0] in day)
            if slots[0] + activity.duration - 1 not in day:
                raise ContentError(f"activity {activity.id} starts too late to end within its day")
            self.slot.setdefault(activity.id, slots[0])
            if locked:
                self.locked.setdefault(activity.id, slots[0])
        return not locked


def _teachers(document: Document) -> Iterator[Resource]:
    elements = {
        document.teachers[x.findtext("Name")]: x for x in document.root.findall("Teachers_List/Teacher")
    }
    for id_, element in elements.items():
        subjects = tuple(tidy(subject.text or "") for subject in element.findall("Qualified_Subjects/*"))
        yield Resource(id_, "teacher", text_of(element, "Long_Name"), subjects=subjects)


def _rules(
    document: Document, constraints: Sequence[Constraint], resources: Sequence[Resource], rooms: Rooms
) -> list[AnyRule]:
    breaks: set[int] = set()
    absences, others = [], []
    for constraint in constraints:
        with within(document.file, constraint.place):
            if constraint.kind == "BreakTimes":
                breaks.update(constraint.times())
            elif rule := absence(constraint):
                absences.append(rule)
            elif not constraint.kind.startswith("BasicCompulsory"):
                others.append(constraint)
    pauses = breaks.union(document.week.middays)
    closed = {resource.id: set(pauses) for resource in resources}
    for rule in absences:
        for person in rule.resources if rule.required else ():
            closed[person].update(rule.slots)
    found = [*_basics(document, resources, tuple(sorted(pauses))), *absences]
    between = tuple(sorted(breaks))
    for constraint in others:
        with within(document.file, constraint.place):
            own = rooms.take(constraint)
            own = people_rules(constraint, closed) if own is None else own
            own = activity_rules(constraint, between) if own is None else own
        if own is None:
            document.left_out[constraint.element.tag] += 1
        found += own or ()
    return [*found, *rooms.rules()]


def _basics(document: Document, resources: Sequence[Resource], breaks: Window) -> Iterator[AnyRule]:
    """What holds in every FET timetable."""
    activities = list(document.activities.values())
    yield rules.Placed(**always("placed", "Has a time"), courses=tuple(document.activities))
    undivided = tuple(resource.id for resource in resources if not resource.divided)
    yield rules.NoClash(**always("no-clash", "No clashes"), resources=undivided)
    for length, courses in by_duration(activities).items():
        heading = always(f"whole-{length}", "Activities stay whole")
        yield rules.Split(**heading, courses=courses, shortest=length, longest=length, least=0, most=1)
    if breaks:
        people = tuple(resource.id for resource in resources if resource.kind != "room")
        yield rules.Unavailable(**always("breaks", "Break times"), resources=people, slots=breaks)
        open_ = set(range(document.week.grid.size)).difference(breaks)
        for length, courses in by_duration([a for a in activities if not a.teachers + a.students]).items():
            heading = always(f"breaks-{length}", "Break times")
            yield rules.AllowedTimes(**heading, courses=courses, slots=inside(open_, length))


def _half_day_habits(document: Document) -> dict[str, list[str]]:
    """The teachers who may not have both halves of every day, by how FET limits that."""
    habits: dict[str, list[str]] = {}
    for teacher in document.root.findall("Teachers_List/Teacher") if document.week.halved else ():
        if (habit := text_of(teacher, _HABIT)) not in ("", "Unrestricted"):
            habits.setdefault(habit, []).append(document.teachers[teacher.findtext("Name")])
    return habits


def _one_half_a_day(document: Document, teachers: Sequence[str]) -> Iterator[AnyRule]:
    days = document.week.days
    for n in range(len(document.week.middays)):
        heading, halves = always(f"one-half-{n + 1}", "Morning or afternoon"), days[2 * n : 2 * n + 2]
        yield rules.BusyWindows(**heading, resources=tuple(teachers), windows=halves, least=0, most=1)


def _say_classes(school: School) -> list[str]:
    classes = [resource for resource in school.resources if resource.kind == "class"]
    if not school.groups and not school.members:
        return []
    divided = sum(class_.divided for class_ in classes)
    return [
        f"The years and groups make {counted(len(classes), 'class', 'classes')}, such as {classes[0].id}; "
        f"{divided} of them divided."
    ]


def _source(document: Document, pins: set[Constraint]) -> str:
    """The file without its timetable or its indentation, to write a new timetable into."""
    gone: set[Element] = {constraint.element for constraint in pins}
    for listing in document.root:
        listing[:] = [element for element in listing if element not in gone]
    for element in document.root.iter():
        element.tail = None
        if len(element):
            element.text = None
    try:
        return tostring(document.root, encoding="unicode")
    except RecursionError:
        raise FileError(document.file, "", "the XML is nested too deeply") from None
