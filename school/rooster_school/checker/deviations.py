"""How far a timetable is from each kind of rule. The definitions are the docstrings in `rules`."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import combinations, pairwise
from math import ceil
from typing import Any, TypeVar

from rooster_school import rules
from rooster_school.checker.sites import excess, whereabouts
from rooster_school.model import PUPILS, Course, Lesson, School
from rooster_school.rules import Point, Rule, Window
from rooster_school.timetable import Timetable

R = TypeVar("R", bound=Rule)
Measure = Callable[[R, Point, Timetable], int]

# A plain table: singledispatch would cost more than most checks, and they run for each request.
_MEASURES: dict[type[Rule], Measure[Any]] = {}


def deviation(point: Point, timetable: Timetable) -> int:
    return _MEASURES[type(point.rule)](point.rule, point, timetable)


def _measures(kind: type[R]) -> Callable[[Measure[R]], Measure[R]]:
    def register(measure: Measure[R]) -> Measure[R]:
        _MEASURES[kind] = measure
        return measure

    return register


def outside(number: int, least: int, most: int) -> int:
    return max(0, least - number, number - most)


def timed(point: Point, timetable: Timetable) -> list[tuple[int, Lesson]]:
    """The placed lessons of the point's courses, in the courses' order, each with its start."""
    return [(x.slot, x) for c in point.courses for x in timetable.of_course(c) if x.slot is not None]


def holders(role: str, point: Point, timetable: Timetable) -> list[tuple[Lesson, str | None]]:
    """The lessons of the point's courses that have the role, each with whoever fills it."""
    return [
        (lesson, lesson.assigned[index])
        for course in point.courses
        for index, own in enumerate(timetable.school.course[course].roles)
        if own.name == role
        for lesson in timetable.of_course(course)
    ]


def _without_lesson(course: Course, timetable: Timetable) -> int:
    """Periods of the course for which there is no lesson at all, not even a cancelled one."""
    short = course.duration - sum(lesson.duration for lesson in timetable.of_course(course.id))
    if short > 0:
        short -= sum(x.duration for x in timetable.lesson.values() if x.cancelled and x.course == course.id)
    return max(0, short)


@_measures(rules.Placed)
def placed(rule: rules.Placed, point: Point, timetable: Timetable) -> int:
    waiting = sum(x.duration for x in timetable.of_course(point.subject) if x.slot is None)
    return waiting + _without_lesson(timetable.school.course[point.subject], timetable)


@_measures(rules.Filled)
def filled(rule: rules.Filled, point: Point, timetable: Timetable) -> int:
    course = timetable.school.course[point.subject]
    if not any(role.name == rule.role and role.fixed is None for role in course.roles):
        return 0
    empty = sum(lesson.duration for lesson, who in holders(rule.role, point, timetable) if who is None)
    return empty + _without_lesson(course, timetable)


def mistimed(rule: rules.AllowedTimes, point: Point, timetable: Timetable) -> list[Lesson]:
    return [
        lesson
        for lesson in timetable.of_course(point.subject)
        if lesson.slot is not None and rule.duration in (None, lesson.duration)
        if lesson.slot not in rule.slots
    ]


@_measures(rules.AllowedTimes)
def allowed_times(rule: rules.AllowedTimes, point: Point, timetable: Timetable) -> int:
    return sum(lesson.duration for lesson in mistimed(rule, point, timetable))


def misassigned(rule: rules.AllowedResources, point: Point, timetable: Timetable) -> list[Lesson]:
    found = holders(rule.role, point, timetable)
    return [lesson for lesson, who in found if who is not None and who not in rule.resources]


@_measures(rules.AllowedResources)
def allowed_resources(rule: rules.AllowedResources, point: Point, timetable: Timetable) -> int:
    return sum(lesson.duration for lesson in misassigned(rule, point, timetable))


def cramped(point: Point, timetable: Timetable) -> list[Lesson]:
    school = timetable.school
    pupils = school.course[point.subject].size or 0

    def too_small(room: str) -> bool:
        resource = school.resource[room]
        return resource.kind == "room" and resource.size is not None and resource.size < pupils

    lessons = timetable.of_course(point.subject)
    return [x for x in lessons if any(room is not None and too_small(room) for room in x.assigned)]


@_measures(rules.RoomSize)
def room_size(rule: rules.RoomSize, point: Point, timetable: Timetable) -> int:
    return sum(lesson.duration for lesson in cramped(point, timetable))


@_measures(rules.Split)
def split(rule: rules.Split, point: Point, timetable: Timetable) -> int:
    lessons = timetable.of_course(point.subject)
    misfits = sum(not rule.shortest <= lesson.duration <= rule.longest for lesson in lessons)
    return misfits + outside(len(lessons), rule.least, rule.most)


@_measures(rules.SplitCount)
def split_count(rule: rules.SplitCount, point: Point, timetable: Timetable) -> int:
    number = sum(lesson.duration == rule.duration for lesson in timetable.of_course(point.subject))
    return outside(number, rule.least, rule.most)


def _pupils_busy(course: str, timetable: Timetable) -> set[int]:
    attending = (timetable.school.resource[r] for r in timetable.school.course[course].resources)
    return {s for r in attending if r.kind in PUPILS and not r.divided for s in timetable.busy(r.id)}


def preceded(point: Point, timetable: Timetable) -> list[Lesson]:
    """The course's lessons before which some of its pupils already have a lesson that day."""
    grid, busy = timetable.school.grid, _pupils_busy(point.subject, timetable)
    return [
        lesson
        for start, lesson in timed(point, timetable)
        if not busy.isdisjoint(range(grid.day_slots[grid.day_of[start]].start, start))
    ]


@_measures(rules.BeginsDay)
def begins_day(rule: rules.BeginsDay, point: Point, timetable: Timetable) -> int:
    return len(preceded(point, timetable))


def followed(point: Point, timetable: Timetable) -> list[Lesson]:
    """The course's lessons after which some of its pupils still have a lesson that day."""
    grid, busy = timetable.school.grid, _pupils_busy(point.subject, timetable)
    return [
        lesson
        for start, lesson in timed(point, timetable)
        if not busy.isdisjoint(range(start + lesson.duration, grid.day_slots[grid.day_of[start]].stop))
    ]


@_measures(rules.EndsDay)
def ends_day(rule: rules.EndsDay, point: Point, timetable: Timetable) -> int:
    return len(followed(point, timetable))


@_measures(rules.Spread)
def spread(rule: rules.Spread, point: Point, timetable: Timetable) -> int:
    starts = [lesson.slot for course in point.courses for lesson in timetable.of_course(course)]
    return sum(outside(sum(map(q.slots.__contains__, starts)), q.least, q.most) for q in rule.quotas)


@_measures(rules.Occupied)
def occupied(rule: rules.Occupied, point: Point, timetable: Timetable) -> int:
    running = [slot for _, lesson in timed(point, timetable) for slot in lesson.slots]
    slots = running if rule.stacked else set(running)
    return sum(outside(sum(map(q.slots.__contains__, slots)), q.least, q.most) for q in rule.quotas)


def unshared(rule: rules.Linked, point: Point, timetable: Timetable) -> set[int]:
    """The slots that some of the linked courses have and others lack."""
    each = [
        {s for x in timetable.of_course(course) for s in (x.slots[:1] if rule.starts_only else x.slots)}
        for course in point.courses
    ]
    return set.union(*each) - set.intersection(*each) if each else set()


@_measures(rules.Linked)
def linked(rule: rules.Linked, point: Point, timetable: Timetable) -> int:
    return len(unshared(rule, point, timetable))


@_measures(rules.SameResource)
def same_resource(rule: rules.SameResource, point: Point, timetable: Timetable) -> int:
    return max(0, len({who for _, who in holders(rule.role, point, timetable) if who is not None}) - 1)


@_measures(rules.DaysApart)
def days_apart(rule: rules.DaysApart, point: Point, timetable: Timetable) -> int:
    day_of = timetable.school.grid.day_of
    days = [day_of[start] for start, _ in timed(point, timetable)]
    return sum(abs(one - other) < rule.days for one, other in combinations(days, 2))


@_measures(rules.Adjacent)
def adjacent(rule: rules.Adjacent, point: Point, timetable: Timetable) -> int:
    def unbroken(run: list[tuple[int, Lesson]]) -> bool:
        for (start, first), (later, second) in pairwise(sorted(run, key=lambda item: item[0])):
            end = start + first.duration
            if end > later or any(slot not in rule.breaks for slot in range(end, later)):
                return False
            if rule.ordered and point.courses.index(first.course) > point.courses.index(second.course):
                return False
        return True

    by_day = defaultdict(list)
    for start, lesson in timed(point, timetable):
        by_day[timetable.school.grid.day_of[start]].append((start, lesson))
    broken = sum(not unbroken(run) for run in by_day.values())
    return broken if rule.per_day else int(broken > 0 or len(by_day) > 1)


def _overlap(lessons: Iterable[Lesson]) -> int:
    slots = [slot for lesson in lessons for slot in lesson.slots]
    return len(slots) - len(set(slots))


@_measures(rules.NoOverlap)
def no_overlap(rule: rules.NoOverlap, point: Point, timetable: Timetable) -> int:
    return _overlap(lesson for course in point.courses for lesson in timetable.of_course(course))


def bands_running(rule: rules.OneBand, point: Point, timetable: Timetable) -> Counter[int]:
    """By slot."""
    running: Counter[int] = Counter()
    for band in rule.bands_of(point.courses):
        running.update({slot for course in band for x in timetable.of_course(course) for slot in x.slots})
    return running


@_measures(rules.OneBand)
def one_band(rule: rules.OneBand, point: Point, timetable: Timetable) -> int:
    running = bands_running(rule, point, timetable)
    return running.total() - len(running)


@_measures(rules.StartWindows)
def start_windows(rule: rules.StartWindows, point: Point, timetable: Timetable) -> int:
    starts = {start for start, _ in timed(point, timetable)}
    return max(0, sum(not starts.isdisjoint(window) for window in rule.windows) - rule.most)


def _pairs(windows: Iterable[Window], point: Point, timetable: Timetable) -> Iterator[tuple[Lesson, Lesson]]:
    """Those that start in one window, in the order of their courses."""
    lessons = timed(point, timetable)
    for window in windows:
        yield from combinations([lesson for start, lesson in lessons if start in window], 2)


@_measures(rules.Ordered)
def ordered(rule: rules.Ordered, point: Point, timetable: Timetable) -> int:
    pairs = _pairs(rule.windows, point, timetable)
    return sum(a.course != b.course and a.slots.stop > b.slots.start for a, b in pairs)


@_measures(rules.PeriodsApart)
def periods_apart(rule: rules.PeriodsApart, point: Point, timetable: Timetable) -> int:
    pairs = _pairs(rule.windows, point, timetable)
    between = (max(0, a.slots.start - b.slots.stop, b.slots.start - a.slots.stop) for a, b in pairs)
    return sum(periods < rule.periods for periods in between)


@_measures(rules.NoClash)
def no_clash(rule: rules.NoClash, point: Point, timetable: Timetable) -> int:
    return _overlap(timetable.of_resource(point.subject))


@_measures(rules.Unavailable)
def unavailable(rule: rules.Unavailable, point: Point, timetable: Timetable) -> int:
    return len(timetable.busy(point.subject).intersection(rule.slots))


def sharing(rule: rules.Exclusive, point: Point, timetable: Timetable) -> list[set[Lesson]]:
    """The resource's lessons in each window that has several."""
    at = defaultdict(list)
    for lesson in timetable.of_resource(point.subject):
        for slot in lesson.slots:
            at[slot].append(lesson)
    inside = ({x for slot in window if slot in at for x in at[slot]} for window in rule.windows)
    return [lessons for lessons in inside if len(lessons) > 1]


@_measures(rules.Exclusive)
def exclusive(rule: rules.Exclusive, point: Point, timetable: Timetable) -> int:
    return sum(len(lessons) - 1 for lessons in sharing(rule, point, timetable))


def idle_slots(windows: Iterable[Window], busy: set[int]) -> list[int]:
    idle: list[int] = []
    for window in windows:
        if len(taken := busy.intersection(window)) > 1:
            first, last = min(taken), max(taken)
            idle += [slot for slot in window if first < slot < last and slot not in taken]
    return idle


@_measures(rules.IdleLimit)
def idle_limit(rule: rules.IdleLimit, point: Point, timetable: Timetable) -> int:
    return outside(len(idle_slots(rule.windows, timetable.busy(point.subject))), rule.least, rule.most)


@_measures(rules.BusyWindows)
def busy_windows(rule: rules.BusyWindows, point: Point, timetable: Timetable) -> int:
    busy = timetable.busy(point.subject)
    return outside(sum(not busy.isdisjoint(window) for window in rule.windows), rule.least, rule.most)


@_measures(rules.BusyLimit)
def busy_limit(rule: rules.BusyLimit, point: Point, timetable: Timetable) -> int:
    busy = timetable.busy(point.subject)
    loads = [len(busy.intersection(window)) for window in rule.windows]
    return sum(outside(load, rule.least, rule.most) for load in loads if load)


@_measures(rules.EarlyStart)
def early_start(rule: rules.EarlyStart, point: Point, timetable: Timetable) -> int:
    busy = timetable.busy(point.subject)
    firsts = [next((n for n, slot in enumerate(window) if slot in busy), 0) for window in rule.windows]
    return sum(first > 1 for first in firsts) + max(0, firsts.count(1) - rule.most)


def _weight(school: School, lesson: Lesson, resource: str) -> Fraction:
    course = school.course[lesson.course]
    usual = course.duration if course.workload is None else course.workload
    own = [role.workload for role, who in zip(course.roles, lesson.assigned, strict=True) if who == resource]
    whole = sum(usual if load is None else load for load in own) if own else usual
    return Fraction(whole * lesson.duration, course.duration)


def load_of(resource: str, timetable: Timetable) -> Fraction:
    return sum((_weight(timetable.school, x, resource) for x in timetable.of_resource(resource)), Fraction())


@_measures(rules.Workload)
def workload(rule: rules.Workload, point: Point, timetable: Timetable) -> int:
    load = load_of(point.subject, timetable)
    return max(0, ceil(rule.least - load), ceil(load - rule.most))


@_measures(rules.Travel)
def travel(rule: rules.Travel, point: Point, timetable: Timetable) -> int:
    return excess(rule, timetable.school.grid, whereabouts(point.subject, timetable))


@_measures(rules.SiteChanges)
def site_changes(rule: rules.SiteChanges, point: Point, timetable: Timetable) -> int:
    return excess(rule, timetable.school.grid, whereabouts(point.subject, timetable))
