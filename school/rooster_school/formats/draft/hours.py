"""What bell times and a class's habits say about when it can be taught."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from rooster_school.formats.draft.lines import Line, Notes
from rooster_school.grid import Grid, Period
from rooster_school.model import Resource
from rooster_school.rules import AllowedTimes, AnyRule, Exclusive, Unavailable, Window
from rooster_school.words import counted, listed

_LONG_BREAK = 30  # minutes: it parts two shifts, and no double period spans it
_HABIT = 3  # days on which a class must skip a period for it to be its break


def hour_rules(
    grid: Grid, resources: Sequence[Resource], lines: Sequence[Line], notes: Notes
) -> list[AnyRule]:
    windows = _overlapping(grid)
    closed = _closed(grid, resources, lines, windows, notes)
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
        first_day = [w for w in windows if grid.day_of[w[0]] == grid.day_of[windows[0][0]]]
        pairs = [" with ".join(_period(grid, slot).label for slot in window) for window in first_day]
        notes.assumed.append(f"Nobody is in two periods that overlap on the clock: {listed(pairs, 8)}.")
    return [*rules, *_whole_blocks(grid, lines)]


def _one_left(windows: Sequence[Window], closed: set[int]) -> bool:
    return all(len(set(window) - closed) <= 1 for window in windows)


def _period(grid: Grid, slot: int) -> Period:
    return grid.days[grid.day_of[slot] - 1].periods[grid.period_of[slot] - 1]


def _span(grid: Grid, slot: int) -> range:
    """A slot's minutes since midnight: none without bell times."""
    period = _period(grid, slot)
    if not (period.start and period.end):
        return range(0)
    return range(*(int(time[:2]) * 60 + int(time[3:]) for time in (period.start, period.end)))


def _overlapping(grid: Grid) -> tuple[Window, ...]:
    """The largest sets of periods that share a minute."""
    windows: list[Window] = []
    for slots in grid.day_slots.values():
        spans = {slot: span for slot in slots if (span := _span(grid, slot))}
        sets = {frozenset(s for s in spans if span.start in spans[s]) for span in spans.values()}
        windows += sorted(
            tuple(sorted(s)) for s in sets if len(s) > 1 and not any(s < other for other in sets)
        )
    return tuple(windows)


def _shifts(grid: Grid) -> list[int]:
    """For each slot, the number of long breaks before it on its day."""
    shifts = []
    for slots in grid.day_slots.values():
        shift, end = 0, None
        for slot in slots:
            if span := _span(grid, slot):
                shift += end is not None and span.start - end >= _LONG_BREAK
                end = max(end or 0, span.stop)
            shifts.append(shift)
    return shifts


def _closed(
    grid: Grid, resources: Sequence[Resource], lines: Sequence[Line], windows: Sequence[Window], notes: Notes
) -> dict[Window, list[str]]:
    """The slots that classes never use for a reason, and those classes."""
    busy: dict[str, set[int]] = {resource.id: set() for resource in resources if resource.kind == "class"}
    for line in lines:
        for class_ in busy.keys() & line.who:
            busy[class_].update(m.slot + n for m in line.meetings for n in range(m.length))
    busy = {class_: slots for class_, slots in busy.items() if slots}
    shifts = _shifts(grid)
    attended = {class_: frozenset(shifts[slot] for slot in slots) for class_, slots in busy.items()}
    has_shifts = any(a.isdisjoint(b) for a, b in combinations(set(attended.values()), 2))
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
    shifts = _shifts(grid)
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
