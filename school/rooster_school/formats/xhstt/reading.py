"""An XHSTT archive as a school: an event is a course, and each part of it in the solution a lesson."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element

from msgspec.structs import replace

from rooster_school.errors import FileError
from rooster_school.formats.imported import Imported
from rooster_school.formats.reading import say_contents
from rooster_school.formats.xhstt.constraints import read_rules
from rooster_school.formats.xhstt.instance import Instance
from rooster_school.formats.xhstt.references import by_id, optional_reference, reference
from rooster_school.formats.xml_input import ContentError, optional_number, parse, text_of, within
from rooster_school.model import Course, Lesson, Origin, School
from rooster_school.rules import AnyRule, SameResource
from rooster_school.words import counted, listed


def read(files: Mapping[str, bytes], *, solution: str | None = None, encoding: str | None = None) -> Imported:
    ((file, data),) = files.items()
    root = parse(file, data, encoding)
    instances = instances_of(file, root)
    id_, group, chosen = _choose(file, root, instances, solution)
    instance = Instance(file, instances[id_])
    rules, unsupported = read_rules(instance)
    courses = _with_needed_roles(instance.courses, rules)
    school = School(
        name=text_of(instance.element, "MetaData/Name") or id_,
        grid=instance.grid,
        resources=tuple(instance.resources.values()),
        courses=tuple(courses.values()),
        rules=tuple(rules),
        lessons=() if chosen is None else _lessons(instance, courses, group, chosen),
        groups=_groups(instance),
        origin=Origin("xhstt", {"instance": id_}),
    )
    assumed = instance.assumed
    if len(instances) > 1:
        assumed.append(f"Of the instances {listed(instances)}, {id_} was read. Name another as the solution.")
    day_of = school.grid.day_of
    inside = (x.slots for x in school.lessons if x.slots and x.slots.stop <= len(day_of))
    if crossing := sum(day_of[slots[0]] != day_of[slots[-1]] for slots in inside):
        assumed.append(f"{counted(crossing, 'lesson runs', 'lessons run')} on into the next day, as written.")
    return Imported(
        school=school,
        read=(
            f"XHSTT instance {id_}: {say_contents(school)}.",
            "It has no solution." if chosen is None else f"The timetable is the solution {group}.",
        ),
        assumed=tuple(assumed),
        unsupported=tuple(f"{kind}: {number}" for kind, number in unsupported.items()),
    )


def instances_of(file: str, root: Element) -> dict[str, Element]:
    with within(file, "Instances"):
        instances = by_id(root, "." if root.tag == "Instance" else "Instances/Instance")
    if not instances:
        raise FileError(file, "", "the archive has no instance, so there is no school in it")
    return instances


def _choose(
    file: str, root: Element, instances: dict[str, Element], name: str | None
) -> tuple[str, str, Element | None]:
    """The instance, solution group and solution. A name is a group's, an instance's, or GROUP/INSTANCE."""
    solutions = [
        (found.get("Reference", "").strip(), group.get("Id", "").strip(), found)
        for group in root.iterfind("SolutionGroups/SolutionGroup")
        for found in group.iterfind("Solution")
    ]
    own = [solution for solution in solutions if solution[0] in instances]
    if solutions and not own:
        raise FileError(file, f"solution {solutions[-1][1]!r}", f"there is no Instance {solutions[-1][0]!r}")
    for id_, group, found in reversed(own):
        if name in (None, group, id_, f"{group}/{id_}"):
            return id_, group, found
    if name is None or name in instances:
        return name or next(iter(instances)), "", None
    known = listed(dict.fromkeys(group for _, group, _ in own), 20) or "none"
    raise FileError(file, "", f"there is no solution {name!r}; the file has {known}")


def _with_needed_roles(courses: dict[str, Course], rules: Sequence[AnyRule]) -> dict[str, Course]:
    """Drop the roles of preassigned resources, except where a cost depends on them."""
    ties = (rule for rule in rules if isinstance(rule, SameResource))
    needed = {(course, rule.role) for rule in ties for group in rule.groups for course in group.courses}
    return {
        id_: replace(
            course,
            roles=tuple(
                role
                for role in course.roles
                if role.fixed is None or role.workload is not None or (id_, role.name) in needed
            ),
        )
        for id_, course in courses.items()
    }


def _groups(instance: Instance) -> dict[str, tuple[str, ...]]:
    groups = {name: tuple(members) for name, members in instance.resource_groups.items() if members}
    if students := tuple(r.id for r in instance.resources.values() if r.kind == "student"):
        groups.setdefault("students", students)
        groups.setdefault("seniors", students)
    return groups


def _lessons(
    instance: Instance, courses: dict[str, Course], group: str, solution: Element
) -> tuple[Lesson, ...]:
    parts = defaultdict(list)
    for element in solution.iterfind("Events/Event"):
        with within(instance.file, f"solution {group!r}, event {element.get('Reference', '')!r}"):
            course = courses[reference(element, courses)]
            parts[course.id].append(_part(instance, course, element))
    lessons = []
    for course in courses.values():
        own = parts[course.id]
        if (rest := course.duration - sum(part.duration for part in own)) > 0:
            own.append(Lesson(course.id, course.id, rest, course.slot, tuple(r.fixed for r in course.roles)))
        lessons += own if len(own) == 1 else [replace(x, id=f"{x.id}#{n}") for n, x in enumerate(own, 1)]
    return tuple(lessons)


def _part(instance: Instance, course: Course, element: Element) -> Lesson:
    assigned = {role.name: role.fixed for role in course.roles}
    for filled in element.findall("Resources/Resource"):
        role, who = text_of(filled, "Role"), reference(filled, instance.resources)
        if role in assigned:
            assigned[role] = who
        elif who not in course.resources:
            raise ContentError(f"{who!r} is given the role {role!r}, which is not open in this event")
    time = optional_reference(element, "Time", instance.slot)
    duration = optional_number(element, "Duration", 1) or course.duration
    slot = course.slot if time is None else instance.slot[time]
    return Lesson(course.id, course.id, duration, slot, tuple(assigned.values()))
