"""Rules against the moves that cause no clash, and that no school would make.

A list of lessons does not mark a lunch duty or an assembly, so these events are known by who attends.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from rooster_school.formats.draft.hours import busy_slots
from rooster_school.formats.draft.lines import Line, Notes
from rooster_school.grid import Grid
from rooster_school.model import PUPILS, Resource
from rooster_school.rules import AllowedTimes, AnyRule, Unavailable, Window
from rooster_school.words import counted, listed

_CROWD = 7  # classes at one event: more than a year has in most schools
_FEW = 5  # a period is rare if only one in so many classes is ever taught in it


def usual_times(
    grid: Grid, resources: Sequence[Resource], lines: Sequence[Line], notes: Notes
) -> list[AnyRule]:
    kind = {resource.id: resource.kind for resource in resources}
    classes: dict[str | None, set[str]] = defaultdict(set)
    for line in lines:
        classes[line.link].update(who for who in line.who if line.link and kind[who] == "class")

    def is_event(line: Line) -> bool:
        own = classes[line.link].union(who for who in line.who if kind[who] == "class")
        return len(own) >= _CROWD or not (own or any(kind[who] in PUPILS for who in line.who))

    events = [line for line in lines if is_event(line) and not line.unplaced]
    lessons = [line for line in lines if not is_event(line)]
    if not lessons:  # such as a timetable of teachers alone, in which nothing stands out
        return []
    if events:
        notes.assumed.append(
            f"What has no pupils, or {_CROWD} classes or more, is a duty or an event and keeps its time "
            f"of day: {listed(dict.fromkeys(line.subject for line in events), 8)}."
        )
    return [*_stays(grid, events), *_rare_periods(grid, resources, lessons, events, notes)]


def _stays(grid: Grid, events: Sequence[Line]) -> Iterator[AnyRule]:
    courses: dict[Window, list[str]] = defaultdict(list)
    for line in events:
        periods = {grid.period_of[meeting.slot] for meeting in line.meetings}
        courses[tuple(s for s, period in enumerate(grid.period_of) if period in periods)].append(line.id)
    for n, (slots, ids) in enumerate(sorted(courses.items()), 1):
        name = "Duties, meetings and large events keep their time of day"
        yield AllowedTimes(id=f"stays-{n}", name=name, courses=tuple(ids), slots=slots)


def _rare_periods(
    grid: Grid, resources: Sequence[Resource], lessons: Sequence[Line], events: Sequence[Line], notes: Notes
) -> Iterator[AnyRule]:
    """The tenth period exists for the choir and the seniors, and is no place for a junior's maths."""
    used = {c: {grid.period_of[s] for s in slots} for c, slots in busy_slots(resources, lessons).items()}
    users = Counter(period for periods in used.values() for period in periods)
    held = {grid.period_of[meeting.slot] for line in (*lessons, *events) for meeting in line.meetings}
    rare = {period for period in held if max(users[period], 2) * _FEW <= len(used)}
    at_events = busy_slots(resources, events)
    classes: dict[Window, list[str]] = defaultdict(list)
    for class_, periods in used.items():
        shut = rare.difference(range(min(periods), max(periods) + 1))
        slots = {slot for slot, period in enumerate(grid.period_of) if period in shut}
        if outside := slots - at_events.get(class_, set()):
            classes[tuple(sorted(outside))].append(class_)
    if classes:
        notes.assumed.append(
            f"Closed to {counted(sum(map(len, classes.values())), 'class', 'classes')}: early or late "
            "periods in which they are never taught, and few others are."
        )
    for n, (closed, who) in enumerate(sorted(classes.items()), 1):
        name = "A class keeps its own hours"
        yield Unavailable(id=f"usual-hours-{n}", name=name, resources=tuple(who), slots=closed)
