"""Small schools for tests, written as one line a lesson."""

from rooster_school.grid import Day, Grid, Period
from rooster_school.model import Course, Lesson, Resource, Role, School
from rooster_school.rules import Filled, NoClash, Placed

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")


def grid(*lengths):
    return Grid(
        tuple(
            Day(WEEKDAYS[n], tuple(Period(str(p + 1)) for p in range(length)), 1, n + 1)
            for n, length in enumerate(lengths)
        )
    )


def kind_of(name):
    """1A is a class, R1 a room, s1 a student, and anyone else a teacher."""
    if name[0].isdigit():
        return "class"
    if name[1:].isdigit():
        return {"R": "room", "s": "student"}.get(name[0], "teacher")
    return "teacher"


def sketch(text, days=(6,), rules=(), extra=()):
    """Lines such as "maths 1.3 1A Ann R1": id, day.period (1.3x2 for a double), then who and where.

    A room is open to change, or preassigned if written !R1. The subject is the id without its last digits.
    `extra` adds resources, by name or as a Resource that replaces the plain one.
    """
    week, courses, lessons, names = grid(*days), [], [], []
    for line in filter(None, map(str.strip, text.splitlines())):
        id_, when, *who = line.split()
        start, _, length = when.partition("x")
        duration = int(length or 1)
        rooms = tuple(name for name in who if kind_of(name) == "room")
        fixed = tuple(name.lstrip("!") for name in who if name not in rooms)
        roles = tuple(Role(f"room{n or ''}", "room") for n in range(len(rooms)))
        courses.append(Course(id_, id_.rstrip("0123456789"), duration, fixed, roles))
        lessons.append(Lesson(id_, id_, duration, week.slot(*map(int, start.split("."))), rooms))
        names += [*fixed, *rooms]
    given = [Resource(r, kind_of(r)) if isinstance(r, str) else r for r in (*names, *extra)]
    resources = {resource.id: resource for resource in given}
    ids = tuple(course.id for course in courses)
    basics = (
        Placed(id="placed", courses=ids),
        Filled(id="has-room", courses=ids, role="room"),
        NoClash(id="no-clash", resources=tuple(r.id for r in resources.values() if not r.divided)),
    )
    return School(
        name="Sketch",
        grid=week,
        resources=tuple(resources.values()),
        courses=tuple(courses),
        rules=(*basics, *rules),
        lessons=tuple(lessons),
    )
