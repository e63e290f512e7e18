"""A tiny school for the daemon's tests. Every day is the same, and a lesson's id ends in its day and class.

      1        2        3        4
1A  maths Ann  dutch Bob  art Cas
1B  dutch Bob  art Cas    maths Ann
1C  music Dee                      music Dee
"""

import datetime as dt

from msgspec import structs

from rooster_school.formats import native
from rooster_school.grid import Day, Grid, Period
from tests.support.sketch import sketch

DAY = """
maths{d}1 {d}.1 1A Ann R1
dutch{d}1 {d}.2 1A Bob R1
art{d}1 {d}.3 1A Cas R1
dutch{d}2 {d}.1 1B Bob R2
art{d}2 {d}.2 1B Cas R2
maths{d}2 {d}.3 1B Ann R2
music{d}3 {d}.1 1C Dee R3
choir{d}3 {d}.4 1C Dee R3
"""

MONDAY = dt.date.today() + dt.timedelta(21 - dt.date.today().weekday())  # safely in the future
TUESDAY, WEDNESDAY, THURSDAY, FRIDAY, SATURDAY, SUNDAY, NEXT_MONDAY = (
    MONDAY + dt.timedelta(n) for n in range(1, 8)
)
PAST_MONDAY = MONDAY - dt.timedelta(49)


def lyceum(days=5, rules=(), edit=lambda text: text):
    text = "".join(DAY.format(d=day) for day in range(1, days + 1))
    return sketch(edit(text), days=(6,) * days, rules=rules, extra=("R4",))


def on_weekdays(school, places, bells=()):
    """The school with its days at these (week, weekday) places, and with these bell times."""
    periods = tuple(Period(str(n + 1), *(bells[n] if bells else ())) for n in range(6))
    days = (Day(f"Day {n}", periods, *place) for n, place in enumerate(places, 1))
    return structs.replace(school, grid=Grid(tuple(days)))


def files(school):
    return {"school.json": native.dumps(school)}


def absent(who, **fields):
    return {"kind": "absent", "who": who, **fields}


def move(lesson, day, period):
    return {"kind": "move", "lesson": lesson, "day": day, "period": period}


def lessons(wire, date=None, **fields):
    return {lesson["id"]: lesson for lesson in wire.ok("timetable", date=date, **fields)["lessons"]}


def cancelled(wire, date, **fields):
    return {id for id, lesson in lessons(wire, date, **fields).items() if lesson["cancelled"]}


def altered(wire, date):
    return {change["lesson"] for change in wire.ok("timetable", date=date)["changes"]}
