"""A school that came from FET, as a solved FET file: its source, plus a time and a room for each activity."""

from xml.etree.ElementTree import Element, SubElement

from rooster_school.errors import InputError
from rooster_school.formats.fet.document import Document
from rooster_school.formats.fet.rooms import virtual_room
from rooster_school.formats.xml_input import parse
from rooster_school.formats.xml_output import add, serialise
from rooster_school.model import Lesson, School


def write(school: School) -> bytes:
    """Raises InputError for a school from elsewhere."""
    if school.origin is None or school.origin.format != "fet" or "source" not in school.origin.extras:
        raise InputError("only a school that was read from a FET file can be written as one")
    name = "the school's FET source"
    document = Document(name, parse(name, school.origin.extras["source"].encode()))
    week, rooms = document.week, document.rooms
    if week.grid.size != school.grid.size:
        raise InputError("the school's days and periods are no longer those of its FET file")
    times = {slot: time for time, slot in week.slot.items()}
    given = [c for c in document.constraints() if c.active and c.required]
    timed = {
        (a.id, c.time()) for c in given if c.kind == "ActivityPreferredStartingTime" for a in c.activities()
    }
    housed = {
        (activity.id, constraint.one("Room", rooms), *map(rooms.__getitem__, constraint.all("Real_Room")))
        for constraint in given
        if constraint.kind == "ActivityPreferredRoom"
        for activity in constraint.activities()
    }
    time_list, space_list = (
        _listing(document.root, f"{kind}_Constraints_List") for kind in ("Time", "Space")
    )
    for lesson in school.lessons:
        if lesson.slot is None:
            continue
        activity, used = document.activities.get(lesson.course), _rooms_of(school, lesson)
        known = lesson.slot in times and all(room in rooms.written for room in used)
        if activity is None or activity.duration != lesson.duration or not known:
            raise InputError(f"lesson {lesson.id!r} no longer fits an activity of the school's FET file")
        if (activity.id, (lesson.slot,)) not in timed:
            day, hour = times[lesson.slot]
            # Version 7 writes Day and Hour, but reads these too.
            when = [
                ("Preferred_Day", week.day_names.written[day]),
                ("Preferred_Hour", week.hour_names.written[hour]),
            ]
            _pin(time_list, "ConstraintActivityPreferredStartingTime", activity.id, when)
        if used and (activity.id, *used) not in housed:
            room, *real = (rooms.written[id_] for id_ in used)
            parts = [("Number_of_Real_Rooms", str(len(real))), *(("Real_Room", x) for x in real)]
            _pin(
                space_list,
                "ConstraintActivityPreferredRoom",
                activity.id,
                [("Room", room), *(parts if real else ())],
            )
    return serialise(document.root)


def _rooms_of(school: School, lesson: Lesson) -> list[str]:
    """Its room; or its virtual room, then the real ones if it has them all."""
    real = [room for room in lesson.assigned if room is not None]
    roles = school.course[lesson.course].roles
    if roles and (virtual := virtual_room(roles[0].name)):
        return [virtual, *real] if len(real) == len(roles) else [virtual]
    return real


def _listing(root: Element, tag: str) -> Element:
    found = root.find(tag)
    return SubElement(root, tag) if found is None else found


def _pin(listing: Element, tag: str, activity: str, fields: list[tuple[str, str]]) -> None:
    constraint = add(listing, tag, Weight_Percentage=100, Activity_Id=activity)
    for name, text in fields:
        SubElement(constraint, name).text = text
    for name, text in (("Permanently_Locked", "false"), ("Active", "true"), ("Comments", "")):
        SubElement(constraint, name).text = text
