"""A small school with a double, two co-teachers, a duty and standby, and whoever arranges its cover."""

import datetime as dt
from collections import Counter

from tests.support.sketch import sketch

MONDAY, PAST_MONDAY = dt.date(2091, 1, 1), dt.date(2021, 1, 4)
TUESDAY = MONDAY + dt.timedelta(1)
SCHOOL = sketch(
    """
    maths1   1.1   1A Ann R1
    maths2   1.2   1A Ann R1
    dutch1   1.3   1A Bob R1
    lab1     1.4x2 1A Cas !R3
    dutch2   1.1   1B Bob R2
    art1     1.2   1B Dee Eve R2
    maths3   1.3   1B Ann R2
    art2     1.4   1B Dee R2
    music1   1.5   1B Eve R2
    history1 1.4   2A Gus R4
    yard1    1.3   Cas
    reserve1 1.2   Fay
    reserve2 1.3   Fay
    maths4   2.1   1A Ann R1
    dutch3   2.1   1B Bob R2
    art3     2.1   2A Dee R4
    """,
    days=(6, 6),
    extra=["R5"],
)


def asking(kind, **fields):
    return {"kind": kind, **fields}


def absent(who, **fields):
    return asking("absent", who=who, **fields)


def forced(lesson, who, **fields):
    return asking("cover", lesson=lesson, who=who, force=True, **fields)


def in_two_places(lessons, divided=()):
    """Who or what the lessons of a date have twice in a period."""
    seen = Counter(
        (who, period)
        for lesson in lessons
        if not lesson["cancelled"]
        for who in {*lesson["teachers"], *lesson["rooms"], *lesson["classes"], *lesson["students"]}
        for period in range(lesson["period"], lesson["period"] + lesson["duration"])
    )
    return {pair for pair, times in seen.items() if times > 1 and pair[0] not in divided}


class Office:
    """Asks about Monday, unless told otherwise."""

    def __init__(self, wire):
        self.wire = wire

    def ask(self, *requests, first=MONDAY, **fields):
        return self.wire.ok("adjust", requests=requests, first=first, **fields)

    def publish(self, *requests, first=MONDAY, **fields):
        return self.wire.publish(requests=requests, first=first, **fields)

    def refusal(self, *requests, first=MONDAY):
        return self.wire.error("adjust", requests=requests, first=first)["message"]

    def withdraw(self, id):
        return self.wire.publish("amend", absence=id, withdraw=True)

    def set(self, **settings):
        return self.wire.ok("settings", settings=settings)

    def day(self, date=MONDAY, **fields):
        lessons = self.wire.ok("timetable", date=date, **fields)["lessons"]
        assert not in_two_places(lessons)
        return {lesson["id"]: lesson for lesson in lessons}

    def teachers(self, *ids, date=MONDAY):
        """Of each lesson, or None if it is cancelled."""
        day = self.day(date)
        return [None if day[id]["cancelled"] else day[id]["teachers"] for id in ids]

    def entries(self):
        return self.wire.ok("absences")["entries"]

    def tally(self):
        return self.wire.ok("tally")["tally"]

    def candidates(self, lesson, **fields):
        return {
            c["who"]: c
            for c in self.wire.ok("candidates", lesson=lesson, date=MONDAY, **fields)["candidates"]
        }
