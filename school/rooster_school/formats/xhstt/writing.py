"""A school as an XHSTT archive, with its timetable as the last solution."""

import re
from collections.abc import Mapping
from datetime import date
from xml.etree.ElementTree import Element

from rooster_school.errors import InputError
from rooster_school.formats.reading import legible
from rooster_school.formats.xhstt.describing import describe, losses, time_ids
from rooster_school.formats.xhstt.instance import Instance
from rooster_school.formats.xhstt.reading import instances_of
from rooster_school.formats.xml_input import decode, parse
from rooster_school.formats.xml_output import add, fragment, serialise
from rooster_school.model import Course, School

__all__ = ["losses", "write"]

_ORIGINAL = "the original XHSTT file"
_ARCHIVE = "HighSchoolTimetableArchive"


def write(school: School, original: bytes | None = None) -> bytes:
    """With `original`, the archive that the school was read from, the solution is all that is added.

    Without it the instance is written too, and `losses` says what XHSTT cannot hold.
    """
    if original is not None:
        return _appended(school, legible(_ORIGINAL, original, []))
    root = Element(_ARCHIVE)
    id_ = _instance_id(school) or school.name.strip() or "School"
    add(root, "Instances").append(describe(school, id_))
    if school.lessons:
        solutions = _solution_group(school, "roosterd", id_, time_ids(school.grid), school.course)
        add(root, "SolutionGroups").append(solutions)
    return serialise(root)


def _instance_id(school: School) -> str | None:
    return school.origin.extras.get("instance") if school.origin else None


def _appended(school: School, original: bytes) -> bytes:
    root = parse(_ORIGINAL, original)
    instances = instances_of(_ORIGINAL, root)
    id_ = _instance_id(school) or next(iter(instances))
    instance = Instance(_ORIGINAL, instances[id_]) if id_ in instances else None
    if instance is None or (instance.courses.keys(), instance.grid.size) != (
        school.course.keys(),
        school.grid.size,
    ):
        raise InputError(f"the school's courses and periods are not those of {_ORIGINAL}")
    used = {group.get("Id") for group in root.iterfind("SolutionGroups/SolutionGroup")}
    name = next(n for n in ("roosterd", *(f"roosterd-{k + 2}" for k in range(len(used)))) if n not in used)
    group = fragment(_solution_group(school, name, id_, list(instance.slot), instance.courses), 2)
    text = re.sub(r"^\s*<\?xml\s[^>]*\?>", "", decode(_ORIGINAL, original))
    if root.tag != _ARCHIVE:
        text = f"<{_ARCHIVE}><Instances>{text}</Instances></{_ARCHIVE}>"
    return serialise(_spliced(text, group) if school.lessons else text)


def _spliced(text: str, group: str) -> str:
    """Edit the text and not the tree, so that comments and layout stay as they were."""
    ends = rf"<!--.*?-->|<!\[CDATA\[.*?]]>|(</SolutionGroups\s*>|<SolutionGroups\s*/>|</{_ARCHIVE}\s*>)"
    end = next(match for match in re.finditer(ends, text, re.DOTALL) if match[1])
    opening = "" if end[1].startswith("</SolutionGroups") else "<SolutionGroups>\n\t"
    rest = text[end.end() :] if "SolutionGroups" in end[1] else "\n" + text[end.start() :]
    return f"{text[: end.start()]}{opening}\t{group}\n\t</SolutionGroups>{rest}"


def _solution_group(
    school: School, name: str, instance: str, times: list[str], events: Mapping[str, Course]
) -> Element:
    group = Element("SolutionGroup", Id=name)
    add(group, "MetaData", Contributor="roosterd", Date=date.today(), Description="Made by roosterd")
    parts = add(add(group, "Solution", {"Reference": instance}), "Events")
    for lesson in school.lessons:
        part = add(parts, "Event", {"Reference": lesson.course}, Duration=lesson.duration)
        if lesson.slot is not None:
            add(part, "Time", {"Reference": times[lesson.slot]})
        open_roles = {role.name for role in events[lesson.course].roles if role.fixed is None}
        filled = zip(school.course[lesson.course].roles, lesson.assigned, strict=True)
        if chosen := [
            (role.name, who) for role, who in filled if who is not None and role.name in open_roles
        ]:
            listing = add(part, "Resources")
            for role_name, who in chosen:
                add(listing, "Resource", {"Reference": who}, Role=role_name)
    return group
