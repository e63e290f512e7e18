"""What a school asks on a morning: seeded calls, each of which is published before the next."""

import datetime as dt
from collections.abc import Callable, Iterator
from random import Random
from typing import Any, NamedTuple, Protocol

SCHOOLS = (
    *(f"xhstt/{name}.xml" for name in ("NL-KP-03", "NL-KP-09", "IT-I4-96", "FI-WP-06")),
    *(f"xhstt/{name}.xml" for name in ("GR-PA-08", "BR-SN-00", "KS-PR-11", "UK-SP-06")),
    "untis/gymnasium",
    "asc/three-shifts.xml",
    "asc/two-weeks.xml",
    *(f"fet/{name}-solved.fet" for name in ("brazil", "namibia", "romania", "spain")),
)
TIME_LIMIT = 1

Map = dict[str, Any]


class Server(Protocol):
    def ok(self, op: str, **fields: Any) -> Map: ...


class Ask(NamedTuple):
    kind: str
    requests: list[Map]
    options: Map | None = None  # of the policy


class Call(NamedTuple):
    kind: str
    date: dt.date
    fields: Map  # of `adjust`


Morning = Callable[[Server, dt.date, Random], Iterator[Ask]]


def calls(server: Server, morning: Morning, seed: int, weeks_ahead: int = 0, days: int = 5) -> Iterator[Call]:
    """On the next weekdays. Every other one has cover."""
    start = dt.date.today() + dt.timedelta(weeks=weeks_ahead)
    coming = (start + dt.timedelta(n) for n in range(1, 8))
    for date in sorted((date for date in coming if date.weekday() < days), key=dt.date.weekday):
        for kind, requests, options in morning(server, date, Random(f"{seed} {date.weekday()}")):
            policy = {"cover": date.weekday() % 2 == 1, **(options or {})}
            fields = {"requests": requests, "policy": policy, "from": date, "time_limit": TIME_LIMIT}
            yield Call(kind, date, fields)


def sick_calls(server: Server, date: dt.date, random: Random) -> Iterator[Ask]:
    """Ten teachers, a class and a room drop out, in six calls."""
    lessons = _held(server, date)
    teachers, rooms = _named(lessons, "teachers"), _named(lessons, "rooms")
    if len(teachers) < 10:
        return
    ill = iter(random.sample(teachers, 10))
    periods = sorted({period for lesson in lessons for period in _periods(lesson)})

    def next_ill(number: int) -> list[Map]:
        return [_absent(next(ill)) for _ in range(number)]

    yield Ask("two are ill", next_ill(2))
    yield Ask("a third is ill", next_ill(1))
    yield Ask("one goes home", [_absent(next(ill), periods=periods[3:] or periods)])
    yield Ask("a class is away", [*next_ill(2), *map(_absent, _some(random, _named(lessons, "classes"), 1))])
    if rooms:
        yield Ask("a room is closed", [_absent(random.choice(rooms))])
    yield Ask("four more are ill", next_ill(4))


def school_day(server: Server, date: dt.date, random: Random) -> Iterator[Ask]:
    """Events, outside teachers and the last word, each with people whom the others leave alone."""
    lessons = _held(server, date)
    teachers, classes = _named(lessons, "teachers"), _named(lessons, "classes")
    if len(teachers) < 10 or len(classes) < 3:
        return
    guide, invigilator, ill, on_duty, replaced, chosen = random.sample(teachers, 6)
    away, *examined = random.sample(classes, 3)
    hall = _some(random, _named(lessons, "rooms"), 1)
    periods = sorted({period for lesson in lessons for period in _periods(lesson)})

    yield Ask("a trip", [{"kind": "event", "title": "Trip", "who": [away, guide]}])
    exam = {"kind": "event", "title": "Exam", "who": [*examined, invigilator], "rooms": hall}
    yield Ask("an exam", [exam | {"periods": periods[1:3]}])
    yield Ask("an outside teacher", [_absent(ill), {"kind": "supply", "who": "Outsider"}])
    for lesson in _some(random, [x for x in lessons if x["teachers"] == [on_duty]], 1):
        yield Ask("a duty", [_absent(on_duty)], {"duties": [lesson["subject"]]})
    replacement = {"kind": "replace", "who": replaced, "by": "Locum"}
    yield Ask("a replacement", [_absent(replaced), {"kind": "supply", "who": "Locum"}, replacement])
    busy = {guide, invigilator, ill, on_duty, replaced, chosen}
    untouched = [x for x in _held(server, date) if len(x["teachers"]) == 1 and busy.isdisjoint(x["teachers"])]
    for lesson in _some(random, untouched, 1):
        yield Ask(
            "a chosen substitute", [{"kind": "cover", "lesson": lesson["id"], "who": chosen, "force": True}]
        )
    doubles = [x for x in _held(server, date) if x["duration"] > 1 and not x["substitute"]]
    for lesson in _some(random, doubles, 1):
        yield Ask("half a double", [{"kind": "drop", "lesson": lesson["id"], "periods": [lesson["period"]]}])


def _held(server: Server, date: dt.date) -> list[Map]:
    lessons = server.ok("timetable", date=date)["lessons"]
    held = (x for x in lessons if x["period"] and not x["cancelled"] and not x.get("event"))
    return sorted(held, key=lambda lesson: lesson["id"])


def _named(lessons: list[Map], field: str) -> list[str]:
    return sorted({name for lesson in lessons for name in lesson[field]})


def _periods(lesson: Map) -> range:
    return range(lesson["period"], lesson["period"] + lesson["duration"])


def _some(random: Random, among: list[Any], number: int) -> list[Any]:
    return random.sample(among, min(number, len(among)))


def _absent(who: str, **fields: Any) -> Map:
    return {"kind": "absent", "who": who, **fields}
