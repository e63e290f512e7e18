"""Rules on how lessons follow one another, within a day and across days."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations, product

from rooster_encodings.encoding.rules.counts import Count, each, encode
from rooster_encodings.encoding.table import Table
from rooster_encodings.sat.cnf import FALSE
from rooster_school.model import PUPILS
from rooster_school.rules import (
    Adjacent,
    BeginsDay,
    DaysApart,
    EarlyStart,
    EndsDay,
    NoOverlap,
    Occupied,
    OneBand,
    Ordered,
    PeriodsApart,
    Point,
    StartWindows,
)


@encode.register
def begins_day(rule: BeginsDay, point: Point, table: Table) -> list[Count]:
    return _pupils_free(table, point.subject, lambda day, lesson: range(day.start, lesson.start))


@encode.register
def ends_day(rule: EndsDay, point: Point, table: Table) -> list[Count]:
    return _pupils_free(table, point.subject, lambda day, lesson: range(lesson.stop, day.stop))


def _pupils_free(table: Table, course: str, part_of_day: Callable[[range, range], range]) -> list[Count]:
    """A deviation of one for each lesson of the course whose pupils are busy in that part of its day."""
    school, grid, cnf = table.school, table.school.grid, table.cnf
    attending = (school.resource[r] for r in school.course[course].resources)
    pupils = [r.id for r in attending if r.kind in PUPILS and not r.divided]

    def is_busy(start: int, duration: int) -> int:
        slots = part_of_day(grid.day_slots[grid.day_of[start]], range(start, start + duration))
        return cnf.any_of(x for pupil in pupils for x in table.busy_in(pupil, slots))

    return each(cnf.all_of((x, is_busy(slot, length))) for slot, length, x in table.starts([course]))


@encode.register
def days_apart(rule: DaysApart, point: Point, table: Table) -> list[Count]:
    lessons = [lesson for course in point.courses for lesson in _days_of_lessons(table, course)]
    return each(
        table.cnf.all_of((x, y))
        for one, other in combinations(lessons, 2)
        for day, x in one.items()
        for other_day, y in other.items()
        if abs(day - other_day) < rule.days
    )


def _days_of_lessons(table: Table, course: str) -> list[dict[int, int]]:
    """For each lesson that the course may have, a literal for each day that it may be on.

    A course too short for two lessons needs only one literal a day, in place of one a start.
    """
    starts, day_of = table.starts([course]), table.school.grid.day_of
    if any(2 * duration <= table.school.course[course].duration for _, duration, _ in starts):
        return [{day_of[slot]: literal} for slot, _, literal in starts]
    by_day = defaultdict(list)
    for slot, _, literal in starts:
        by_day[day_of[slot]].append(literal)
    return [{day: table.cnf.any_of(literals) for day, literals in by_day.items()}]


@encode.register
def adjacent(rule: Adjacent, point: Point, table: Table) -> list[Count]:
    cnf, running = table.cnf, _running(table, point.courses)
    used, broken = [], []
    for slots in table.school.grid.day_slots.values():
        runs = [cnf.any_of(running.get(slot, ())) for slot in slots]
        before, after = table.so_far(runs), table.so_far(runs[::-1])[::-1]
        faults = [
            cnf.all_of((before[n - 1], -runs[n], after[n + 1]))
            for n in range(1, len(slots) - 1)
            if slots[n] not in rule.breaks
        ]
        faults += [_several(table, running[slot]) for slot in slots if slot in running]
        if rule.ordered:
            faults += _out_of_order(table, point.courses, slots)
        used += before[-1:]
        broken.append(cnf.any_of(faults))
    return each(broken if rule.per_day else [cnf.any_of((*broken, _several(table, used)))])


def _out_of_order(table: Table, courses: Sequence[str], slots: range) -> list[int]:
    """Literals for: a course runs when one that should follow it has begun."""
    faults = []
    for n, course in enumerate(courses):
        own, later = _running(table, [course]), _running(table, courses[n + 1 :])
        begun = table.so_far([table.cnf.any_of(later.get(slot, ())) for slot in slots])
        for slot, too_late in zip(slots, begun, strict=True):
            faults.append(table.cnf.all_of((table.cnf.any_of(own.get(slot, ())), too_late)))
    return faults


def _several(table: Table, literals: Sequence[int]) -> int:
    """A literal equal to: two or more of these are true."""
    pairs = zip(table.so_far(literals[:-1]), literals[1:], strict=True)
    return table.cnf.any_of([table.cnf.all_of(pair) for pair in pairs])


def _running(table: Table, courses: Sequence[str]) -> dict[int, list[int]]:
    """For each slot, the possible lessons of these courses that run in it."""
    running = defaultdict(list)
    for start, duration, literal in table.starts(courses):
        for slot in range(start, start + duration):
            running[slot].append(literal)
    return dict(running)


@encode.register
def no_overlap(rule: NoOverlap, point: Point, table: Table) -> list[Count]:
    return [Count(literals, 0, 1) for literals in _running(table, point.courses).values()]


@encode.register
def one_band(rule: OneBand, point: Point, table: Table) -> list[Count]:
    bands = defaultdict(list)
    for band in rule.bands_of(point.courses):
        for slot, literals in _running(table, band).items():
            bands[slot].append(literals)
    return [Count([*map(table.cnf.any_of, own)], 0, 1) for own in bands.values() if len(own) > 1]


@encode.register
def start_windows(rule: StartWindows, point: Point, table: Table) -> list[Count]:
    starts = table.starts(point.courses)
    used = [
        table.cnf.any_of(x for slot, _, x in starts if slot in window) for window in map(set, rule.windows)
    ]
    return [Count(used, 0, rule.most)]


@encode.register
def ordered(rule: Ordered, point: Point, table: Table) -> list[Count]:
    faults = []
    for window in map(set, rule.windows):
        courses = [_lessons_in(table, course, window) for course in point.courses]
        for earlier, later in combinations(courses, 2):
            for one, other in product(earlier, later):
                faults += _pairs(table, one, other, lambda first, second: first.stop > second.start)
    return each(faults)


@encode.register
def periods_apart(rule: PeriodsApart, point: Point, table: Table) -> list[Count]:
    def too_close(one: range, other: range) -> bool:
        return one.start < other.stop + rule.periods and other.start < one.stop + rule.periods

    faults = []
    for window in map(set, rule.windows if rule.periods else ()):
        lessons = [lesson for course in point.courses for lesson in _lessons_in(table, course, window)]
        for one, other in combinations(lessons, 2):
            faults += _pairs(table, one, other, too_close)
    return each(faults)


_Options = list[tuple[range, int]]  # the slots that a lesson may have, each with its literal: one at most


def _lessons_in(table: Table, course: str, window: set[int]) -> list[_Options]:
    """Each lesson that the course may start in the window. A course of one lesson needs only one list."""
    starts = table.starts([course])
    options = [(range(slot, slot + duration), x) for slot, duration, x in starts if slot in window]
    if any(2 * duration <= table.school.course[course].duration for _, duration, _ in starts):
        return [[option] for option in options]
    return [options]


def _pairs(table: Table, one: _Options, other: _Options, wrong: Callable[[range, range], bool]) -> list[int]:
    """Literals of which one is true if the two lessons lie wrongly, and none otherwise."""
    cnf = table.cnf
    return [cnf.all_of((x, cnf.any_of(y for theirs, y in other if wrong(own, theirs)))) for own, x in one]


@encode.register
def occupied(rule: Occupied, point: Point, table: Table) -> list[Count]:
    running = _running(table, point.courses)
    if not rule.stacked:
        running = {slot: [table.cnf.any_of(literals)] for slot, literals in running.items()}
    return [
        Count([x for slot in quota.slots for x in running.get(slot, ())], quota.least, quota.most)
        for quota in rule.quotas
    ]


@encode.register
def early_start(rule: EarlyStart, point: Point, table: Table) -> list[Count]:
    cnf, second, later = table.cnf, [], []
    for window in rule.windows:
        busy = [*table.busy_in(point.subject, window), FALSE, FALSE]
        second.append(cnf.all_of((-busy[0], busy[1])))
        later.append(cnf.all_of((-busy[0], -busy[1], cnf.any_of(busy[2:]))))
    return [*each(later), Count(second, 0, rule.most)]
