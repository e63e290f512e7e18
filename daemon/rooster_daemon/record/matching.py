"""The same period, day, lesson or request in another base, whose grid and ids may differ."""

from collections.abc import Collection, Iterable, Sequence
from typing import TypeVar

from msgspec import Struct, structs

from rooster_daemon.record.base import Base
from rooster_school.grid import Grid, Period
from rooster_school.model import PUPILS, Lesson, School

R = TypeVar("R", bound=Struct)
USUAL_LENGTH = 45  # minutes, of a period whose end is not known


def same_periods(old: Sequence[Period], new: Sequence[Period], positions: Iterable[int]) -> tuple[int, ...]:
    """By the clock where both days have bell times, else by label. A period that is gone is left out."""
    known = [old[position - 1] for position in positions if position <= len(old)]
    labels = [period.label for period in new]
    if _go_by_the_clock(old, new):
        found = {n for period in known for n, other in enumerate(new, 1) if _coincide(period, other)}
    elif len(set(labels)) == len(labels) and any(period.label in labels for period in old):
        found = {labels.index(period.label) + 1 for period in known if period.label in labels}
    else:
        found = {position for position in positions if position <= min(len(old), len(new))}
    return tuple(sorted(found))


def same_days(old: Grid, new: Grid, day: int) -> list[int]:
    """Monday of a one-week cycle is both Mondays of a fortnight."""
    if old.rotation or new.rotation:
        return [day] if day <= len(new.days) else []
    if day > len(old.days):
        return []
    sought, any_week = old.days[day - 1], old.weeks != new.weeks
    return [
        number
        for number, other in enumerate(new.days, 1)
        if other.weekday == sought.weekday and (any_week or other.week == sought.week)
    ]


def periods_in(old: Base, new: Base, positions: tuple[int, ...], day: int | None = None) -> tuple[int, ...]:
    """Positions that were meant in `old`, on that day of `new`. With no day, on its longest."""
    grid, former = new.school.grid, old.school.grid
    if old.source == new.source:
        return tuple(position for position in positions if position <= len(periods_of(grid, day)))
    was = next(iter(same_days(grid, former, day)), None) if day else None
    found = same_periods(periods_of(former, was), periods_of(grid, day), positions)
    return found or same_periods(periods_of(former, None), periods_of(grid, day), positions)


def periods_of(grid: Grid, day: int | None) -> tuple[Period, ...]:
    """With no day, those of the longest."""
    return grid.days[day - 1].periods if day else max((d.periods for d in grid.days), key=len)


def same_slot(old: Base, new: Base, slot: int, day: int) -> int | None:
    """The slot at that time on this day of `new`."""
    grid, former = new.school.grid, old.school.grid
    was = periods_of(former, former.day_of[slot])
    found = same_periods(was, periods_of(grid, day), [former.period_of[slot]])
    return grid.slot(day, found[0]) if found else None


def same_lesson(old: Base, id: str, new: Base, days: Collection[int]) -> Lesson | None:
    """The lesson of `new` on one of these days, or else under its id. Another export may renumber them."""
    planned, namesake = old.school.lesson[id], new.school.lesson.get(id)
    if old.source == new.source and namesake and new.day_of(namesake) in (*days, None):
        return namesake
    sought = identity(old.school, planned)
    siblings = [x for x in old.lessons_on.get(old.day_of(planned), ()) if identity(old.school, x) == sought]

    def unlike(lesson: Lesson) -> tuple[bool, bool]:
        teachers = new.school.booked_as(lesson, "teacher")
        return teachers != old.school.booked_as(planned, "teacher"), lesson.id != id

    for day in days if planned.slot is not None else ():
        alike = [x for x in new.lessons_on.get(day, ()) if identity(new.school, x) == sought]
        slots = {x.id: same_slot(old, new, x.slots[0], day) for x in siblings}
        if at_its_time := [x for x in alike if x.slot == slots[id]]:
            return min(at_its_time, key=unlike)
        if unclaimed := [x for x in alike if x.slot not in slots.values()]:
            return min(unclaimed, key=unlike)
    return namesake if namesake and identity(new.school, namesake) == sought else None


def identity(school: School, lesson: Lesson) -> object:
    """The same pupils have the same subject, whoever teaches it. A meeting goes by who attends."""
    pupils = school.booked_as(lesson, *PUPILS)
    people = set(pupils or school.booked_as(lesson, "teacher"))
    return school.course[lesson.course].subject, lesson.duration, len(lesson.assigned), people


def requests_in(old: Base, new: Base, request: R) -> list[R]:
    """A request in the terms of another base, once for each day. Empty if what it names is gone."""
    if old.source == new.source:
        return [request]
    fields, grids = structs.asdict(request), (old.school.grid, new.school.grid)
    for name in ("lesson", "into"):
        if (id := fields.get(name)) in old.school.lesson:
            day = old.day_of(old.school.lesson[id])
            lesson = same_lesson(old, id, new, same_days(*grids, day) if day else ())
            if lesson is None:
                return []
            request = structs.replace(request, **{name: lesson.id})
    found = []
    for day in same_days(*grids, fields["day"]) if fields.get("day") else [None]:
        times: dict[str, object] = {"day": day} if day else {}
        if fields.get("periods"):
            times["periods"] = periods_in(old, new, fields["periods"], day)
        if "period" in fields:
            times["period"] = min(periods_in(old, new, (fields["period"],), day), default=None)
        if all(times.values()):
            found.append(structs.replace(request, **times))
    return found


def _go_by_the_clock(old: Sequence[Period], new: Sequence[Period]) -> bool:
    """Not if the same periods merely ring at other times."""
    if not all(period.start for period in (*old, *new)):
        return False
    if [period.label for period in old] != [period.label for period in new]:
        return True
    position = {_minutes(period): n for n, period in enumerate(new)}
    return any(position.get(_minutes(period), n) != n for n, period in enumerate(old))


def _coincide(one: Period, other: Period) -> bool:
    """They share more than half of the shorter one."""
    a, b = _minutes(one), _minutes(other)
    return 2 * (min(a.stop, b.stop) - max(a.start, b.start)) > min(len(a), len(b))


def _minutes(period: Period) -> range:
    def count(time: str) -> int:
        hours, _, minutes = time.partition(":")
        return 60 * int(hours) + int(minutes[:2])

    start = count(period.start or "0:00")
    return range(start, count(period.end) if period.end else start + USUAL_LENGTH)
