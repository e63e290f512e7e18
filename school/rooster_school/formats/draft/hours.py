"""What bell times and a class's habits say about when it can be taught."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rooster_school.bells import are_shifts, minutes, parts_of_day
from rooster_school.formats.draft.lines import Line, Notes
from rooster_school.grid import Grid, Period
from rooster_school.model import Resource
from rooster_school.rules import AllowedTimes, AnyRule, Exclusive, Unavailable, Window
from rooster_school.words import counted, listed

_HABIT = 3  # days on which a class must skip a period for it to be its break


def hour_rules(
    grid: Grid, resources: Sequence[Resource], lines: Sequence[Line], notes: Notes
) -> list[AnyRule]:
    busy = busy_slots(resources, lines)
    windows = _believed(grid, _overlapping(grid), busy, notes)
    closed = _closed(grid, busy, windows, notes)
    rules: list[AnyRule] = [
        Unavailable(
            id=f"own-hours-{n}", name="A class keeps its own hours", resources=tuple(who), slots=slots
        )
        for n, (slots, who) in enumerate(closed.items(), 1)
    ]
    if windows:
        exempt = {c for slots, who in closed.items() for c in who if _one_left(windows, set(slots))}
        bound = tuple(
            r.id for r in resources if not r.divided and not exempt.intersection((r.id, *r.member_of))
        )
        name = "Periods that overlap on the clock"
        rules.append(Exclusive(id="overlapping-periods", name=name, resources=bound, windows=windows))
        pairs = dict.fromkeys(_said(grid, window) for window in windows)
        notes.assumed.append(f"Nobody is in two periods that overlap on the clock: {listed(pairs, 8)}.")
    return [*rules, *_whole_blocks(grid, lines)]


def _one_left(windows: Sequence[Window], closed: set[int]) -> bool:
    return all(len(set(window) - closed) <= 1 for window in windows)


def _period(grid: Grid, slot: int) -> Period:
    return grid.days[grid.day_of[slot] - 1].periods[grid.period_of[slot] - 1]


def _overlapping(grid: Grid) -> tuple[Window, ...]:
    """The largest sets of periods that share a minute."""
    windows: list[Window] = []
    for slots in grid.day_slots.values():
        spans = {slot: span for slot in slots if (span := minutes(grid, slot))}
        sets = {frozenset(s for s in spans if span.start in spans[s]) for span in spans.values()}
        windows += sorted(
            tuple(sorted(s)) for s in sets if len(s) > 1 and not any(s < other for other in sets)
        )
    return tuple(windows)


def busy_slots(resources: Sequence[Resource], lines: Iterable[Line]) -> dict[str, set[int]]:
    """Of each class that has any."""
    busy: dict[str, set[int]] = {resource.id: set() for resource in resources if resource.kind == "class"}
    for line in lines:
        for class_ in busy.keys() & line.who:
            busy[class_].update(m.slot + n for m in line.meetings for n in range(m.length))
    return {class_: slots for class_, slots in busy.items() if slots}


def _believed(
    grid: Grid, windows: Sequence[Window], busy: dict[str, set[int]], notes: Notes
) -> tuple[Window, ...]:
    """Where classes mostly attend both of two periods, an overlap on the clock is a slip in the bells."""
    votes: Counter[str] = Counter()
    for window in windows:
        attended = [len(slots.intersection(window)) for slots in busy.values()]
        votes[_said(grid, window)] += sum(n > 1 for n in attended) - attended.count(1)
    if slips := [periods for periods, against in votes.items() if against > 0]:
        notes.assumed.append(
            f"Periods {listed(slips)} overlap by their bell times, but classes attend both: check the bells."
        )
    return tuple(window for window in windows if _said(grid, window) not in slips)


def _said(grid: Grid, window: Window) -> str:
    return " with ".join(_period(grid, slot).label for slot in window)


def _closed(
    grid: Grid, busy: dict[str, set[int]], windows: Sequence[Window], notes: Notes
) -> dict[Window, list[str]]:
    """The slots that classes never use for a reason, and those classes."""
    shifts = parts_of_day(grid)
    attended = {class_: frozenset(shifts[slot] for slot in slots) for class_, slots in busy.items()}
    has_shifts = are_shifts(shifts, busy.values())
    closed: dict[Window, list[str]] = defaultdict(list)
    reasons: Counter[str] = Counter()
    for class_, slots in busy.items():
        used = {grid.period_of[slot] for slot in slots}
        unused = {slot for slot in range(grid.size) if grid.period_of[slot] not in used}
        beside = unused & {slot for window in windows if not unused.issuperset(window) for slot in window}
        other_shift = {slot for slot in unused if has_shifts and shifts[slot] not in attended[class_]}
        skipped = Counter(grid.period_of[slot] for slot in unused - beside if _between(grid, slot, slots))
        pause = {slot for slot in unused if skipped[grid.period_of[slot]] >= _HABIT}
        reasons["periods that overlap their own on the clock"] += bool(beside)
        reasons["shifts in which they have no lesson"] += bool(other_shift)
        reasons["a period that they always have free between lessons, taken as their break"] += bool(pause)
        if shut := beside | other_shift | pause:
            closed[tuple(sorted(shut))].append(class_)
    notes.assumed += [
        f"Closed to {counted(n, 'class', 'classes')}: {why}." for why, n in reasons.items() if n
    ]
    return closed


def _between(grid: Grid, slot: int, busy: set[int]) -> bool:
    day = grid.day_slots[grid.day_of[slot]]
    return not busy.isdisjoint(range(day.start, slot)) and not busy.isdisjoint(range(slot, day.stop))


def _whole_blocks(grid: Grid, lines: Sequence[Line]) -> Iterator[AnyRule]:
    """A lesson of several periods spans a long break only where the school already has one that does."""
    shifts = parts_of_day(grid)
    courses: dict[int, dict[str, None]] = defaultdict(dict)
    seen = {(m.length, grid.period_of[m.slot]) for line in lines for m in line.meetings}
    for line in lines:
        for length in (*(meeting.length for meeting in line.meetings), *line.unplaced):
            courses[length][line.id] = None
    for length, ids in sorted(courses.items()):
        starts = [slot for day in grid.day_slots for slot in grid.starts(day, length)]
        good = tuple(
            s for s in starts if shifts[s] == shifts[s + length - 1] or (length, grid.period_of[s]) in seen
        )
        if len(good) < len(starts):
            name = "No lesson spans a long break"
            yield AllowedTimes(
                id=f"unbroken-{length}", name=name, courses=tuple(ids), slots=good, duration=length
            )
