"""When a teacher or pupil has to go from one site to another."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from rooster_school.grid import Grid
from rooster_school.model import Lesson, School
from rooster_school.rules import SiteChanges, Travel
from rooster_school.timetable import Timetable

Whereabouts = dict[int, set[str]]  # someone's sites in each slot that has any


class Journey(NamedTuple):
    origin: str
    left: int  # the last slot there
    destination: str
    arrived: int


def sites_of(school: School, lesson: Lesson) -> set[str]:
    rooms = (lesson.room,) if lesson.room else school.booked_as(lesson, "room")
    return {school.resource[room].site for room in rooms} - {""}


def whereabouts(who: str, timetable: Timetable) -> Whereabouts:
    return whereabouts_in(timetable.school, timetable.of_resource(who))


def whereabouts_in(school: School, lessons: Iterable[Lesson]) -> Whereabouts:
    sites: dict[int, set[str]] = defaultdict(set)
    for lesson in lessons:
        for site in sites_of(school, lesson):
            for slot in lesson.slots:
                sites[slot].add(site)
    return dict(sites)


def hurried(rule: Travel, grid: Grid, sites: Whereabouts) -> list[Journey]:
    """For each slot that is reached with too little time to travel, one such journey."""
    found = []
    for slot in sorted(sites):
        earliest = max(
            slot - rule.periods,
            grid.day_slots[grid.day_of[slot]].start,
            *(resumed for resumed in rule.after_break if resumed <= slot),
        )
        rushed = [
            Journey(origin, left, destination, slot)
            for left in range(earliest, slot)
            for origin in sorted(sites.get(left, ()))
            for destination in sorted(sites[slot] - {origin})
        ]
        found += rushed[-1:]
    return found


def journeys(rule: SiteChanges, sites: Whereabouts) -> list[Journey]:
    return [
        Journey(min(sites[left]), left, min(new), arrived)
        for window in rule.windows
        for left, arrived in pairwise(slot for slot in window if slot in sites)
        if (new := sites[arrived] - sites[left])
    ]


def excess(rule: Travel | SiteChanges, grid: Grid, sites: Whereabouts) -> int:
    """The rule's deviation."""
    if isinstance(rule, Travel):
        return len(hurried(rule, grid, sites))
    return max(0, len(journeys(rule, sites)) - rule.most)
