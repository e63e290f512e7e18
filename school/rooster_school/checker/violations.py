"""How a timetable breaks a rule, as a sentence that names the lessons."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import assert_never

from rooster_school import rules
from rooster_school.checker import deviations, sites
from rooster_school.checker.sentences import say_rule, say_slots
from rooster_school.grid import Grid
from rooster_school.language import tr, trn
from rooster_school.model import Lesson, School
from rooster_school.rules import Point
from rooster_school.timetable import Timetable
from rooster_school.words import lesson_name, listed

OnHours = rules.IdleLimit | rules.BusyWindows | rules.BusyLimit | rules.EarlyStart


def say_violation(point: Point, timetable: Timetable) -> str:
    """The rule, and what the timetable has in its place."""
    return contrast(say_rule(timetable.school, point), say_finding(point, timetable))


def contrast(rule: str, finding: str) -> str:
    return tr("{rule}, but {finding}.", rule=rule.removesuffix("."), finding=finding)


def _named(school: School, lessons: Iterable[Lesson]) -> str:
    """Lessons with their times: "maths of 2B on Monday periods 1, 3"."""
    slots: dict[str, list[int]] = {}
    for lesson in sorted(lessons, key=lambda x: (x.slot or 0, x.id)):
        slots.setdefault(lesson_name(school, lesson), []).extend(lesson.slots)

    def timed(name: str, found: list[int]) -> str:
        most = max(Counter(found).values(), default=0)
        if most > 1:
            name = (
                tr("{lesson} twice", lesson=name)
                if most == 2
                else tr("{lesson} {count} times", lesson=name, count=most)
            )
        return tr("{lesson} on {when}", lesson=name, when=say_slots(school.grid, found)) if found else name

    return listed(timed(name, found) for name, found in slots.items()) or tr("no lesson")


def _clashing(lessons: Sequence[Lesson]) -> list[Lesson]:
    running = Counter(slot for lesson in lessons for slot in lesson.slots)
    return [lesson for lesson in lessons if any(running[slot] > 1 for slot in lesson.slots)]


def say_finding(point: Point, timetable: Timetable) -> str:
    school, grid, rule = timetable.school, timetable.school.grid, point.rule
    if isinstance(rule, rules.ResourceRule):
        lessons = timetable.of_resource(point.subject)
    else:
        lessons = [lesson for course in point.courses for lesson in timetable.of_course(course)]

    def held(found: Iterable[Lesson]) -> str:
        return tr("there is {lessons}", lessons=_named(school, found))

    def used(found: Iterable[Lesson]) -> str:
        return listed(dict.fromkeys(school.resource[r].label for x in found for r in x.assigned if r))

    match rule:
        case rules.Placed() | rules.Filled():
            missing = deviations.deviation(point, timetable)
            return trn("{n} period has none", "{n} periods have none", missing)
        case rules.AllowedTimes():
            starts = (lesson.slots[0] for lesson in deviations.mistimed(rule, point, timetable))
            return tr("it starts on {when}", when=say_slots(grid, starts))
        case rules.AllowedResources():
            wrong = deviations.misassigned(rule, point, timetable)
            return tr("{lessons} has {rooms}", lessons=_named(school, wrong), rooms=used(wrong))
        case rules.RoomSize():
            wrong = deviations.cramped(point, timetable)
            return tr(
                "{lessons} has {pupils} pupils in {rooms}",
                lessons=_named(school, wrong),
                pupils=school.course[point.subject].size,
                rooms=used(wrong),
            )
        case rules.Split() | rules.SplitCount():
            lengths = listed((str(lesson.duration) for lesson in lessons), 8)
            return (
                tr("its lessons have length {lengths}", lengths=lengths)
                if lessons
                else tr("it has no lesson")
            )
        case rules.BeginsDay():
            return tr(
                "others come before {lessons}", lessons=_named(school, deviations.preceded(point, timetable))
            )
        case rules.EndsDay():
            return tr(
                "others follow {lessons}", lessons=_named(school, deviations.followed(point, timetable))
            )
        case (
            rules.Spread()
            | rules.Occupied()
            | rules.DaysApart()
            | rules.Adjacent()
            | rules.StartWindows()
            | rules.Ordered()
            | rules.PeriodsApart()
        ):
            return held(lesson for lesson in lessons if lesson.slot is not None)
        case rules.Linked():
            return tr(
                "only some do on {when}", when=say_slots(grid, deviations.unshared(rule, point, timetable))
            )
        case rules.SameResource():
            holders = deviations.holders(rule.role, point, timetable)
            return tr(
                "it has {names}",
                names=listed(dict.fromkeys((school.resource[r].label for _, r in holders if r))),
            )
        case rules.NoOverlap() | rules.NoClash():
            return held(_clashing(lessons))
        case rules.OneBand():
            running = deviations.bands_running(rule, point, timetable)
            return held(lesson for lesson in lessons if any(running[slot] > 1 for slot in lesson.slots))
        case rules.Unavailable():
            return held(lesson for lesson in lessons if not set(lesson.slots).isdisjoint(rule.slots))
        case rules.Exclusive():
            return held(set().union(*deviations.sharing(rule, point, timetable)))
        case rules.IdleLimit() | rules.BusyWindows() | rules.BusyLimit() | rules.EarlyStart():
            return say_hours(grid, rule, timetable.busy(point.subject))
        case rules.Workload():
            return tr("has {amount}", amount=format(float(deviations.load_of(point.subject, timetable)), "g"))
        case rules.Travel():
            return _say_journeys(grid, sites.hurried(rule, grid, sites.whereabouts(point.subject, timetable)))
        case rules.SiteChanges():
            return _say_journeys(grid, sites.journeys(rule, sites.whereabouts(point.subject, timetable)))
        case _:
            assert_never(rule)


def _say_journeys(grid: Grid, journeys: Iterable[sites.Journey]) -> str:
    ways = (
        tr(
            "from {origin} to {destination} on {when}",
            origin=x.origin,
            destination=x.destination,
            when=say_slots(grid, (x.left, x.arrived)),
        )
        for x in journeys
    )
    return tr("goes {ways}", ways=listed(ways))


def say_hours(grid: Grid, rule: OnHours, busy: set[int]) -> str:
    """The finding, for a rule that looks only at when someone is busy."""
    match rule:
        case rules.IdleLimit():
            idle = deviations.idle_slots(rule.windows, busy)
            return (
                tr("has {count}: {when}", count=len(idle), when=say_slots(grid, idle))
                if idle
                else tr("has none")
            )
        case rules.BusyWindows():
            return tr(
                "has them on {count}", count=sum(not busy.isdisjoint(window) for window in rule.windows)
            )
        case rules.BusyLimit():
            loads = (busy.intersection(window) for window in rule.windows)
            wrong = listed(
                f"{len(load)} ({say_slots(grid, load)})"
                for load in loads
                if load and deviations.outside(len(load), rule.least, rule.most)
            )
            return tr("has {amount}", amount=wrong)
        case rules.EarlyStart():
            late = (min(busy.intersection(w)) for w in rule.windows if busy & set(w) and w[0] not in busy)
            return tr("starts on {when}", when=say_slots(grid, late))
