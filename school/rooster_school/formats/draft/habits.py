"""Rules that keep the shape which a course has in the file: its lengths, its spread, its weeks."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import ceil

from rooster_school.formats.draft.lines import Line, Notes
from rooster_school.grid import Grid
from rooster_school.rules import Adjacent, AnyRule, Group, Quota, Split, Spread


def habit_rules(grid: Grid, lines: Sequence[Line], notes: Notes) -> list[AnyRule]:
    leading = list({line.link or (line.id,): line for line in reversed(lines)}.values())[::-1]  # one a link
    spread, weeks = list(_spread(grid, leading)), list(_weeks(grid, leading))
    if spread:
        notes.assumed.append("As a wish, no course gets more lessons on one day than it has now.")
    if weeks:
        notes.assumed.append("As a wish, each lesson stays in its week of the cycle.")
    rules = [*_lengths(lines), *spread, *weeks]
    if paired := tuple(_alone(line) for line in leading if _paired(grid, line)):
        name = "Lessons that follow each other stay together"
        rules.append(
            Adjacent(id="together", name=name, required=False, weight=3, groups=paired, per_day=True)
        )
        notes.assumed.append("As a wish, single lessons of a course that follow each other stay together.")
    return rules


def _alone(line: Line) -> Group:
    return Group(line.id, (line.id,))


def _lengths(lines: Sequence[Line]) -> Iterator[AnyRule]:
    """What a new timetable needs, to cut a course into the same lessons."""
    shapes: dict[tuple[int, int, int], list[str]] = defaultdict(list)
    for line in lines:
        lengths = [*(meeting.length for meeting in line.meetings), *line.unplaced]
        shapes[min(lengths), max(lengths), len(lengths)].append(line.id)
    for (shortest, longest, most), ids in sorted(shapes.items()):
        yield Split(
            id=f"lengths-{shortest}-{longest}-{most}",
            name="Lessons keep their length",
            courses=tuple(ids),
            shortest=shortest,
            longest=longest,
            least=0,
            most=most,
        )


def _spread(grid: Grid, lines: Sequence[Line]) -> Iterator[AnyRule]:
    limits: dict[int, list[Group]] = defaultdict(list)
    for line in lines:
        count = len(line.meetings) + len(line.unplaced)
        days = Counter(grid.day_of[meeting.slot] for meeting in line.meetings)
        most = max([ceil(count / len(grid.days)), *days.values()])
        if most < count:
            limits[most].append(_alone(line))
    for most, groups in sorted(limits.items()):
        quotas = tuple(Quota(tuple(slots), 0, most) for slots in grid.day_slots.values())
        name = "A course is spread over the week"
        yield Spread(id=f"spread-{most}", name=name, required=False, groups=tuple(groups), quotas=quotas)


def _weeks(grid: Grid, lines: Sequence[Line]) -> Iterator[AnyRule]:
    week_of = [grid.days[day - 1].week for day in grid.day_of]
    weeks = range(1, grid.weeks + 1)
    shapes: dict[tuple[int, ...], list[Group]] = defaultdict(list)
    for line in lines:
        if grid.weeks > 1 and not line.unplaced:
            held = Counter(week_of[meeting.slot] for meeting in line.meetings)
            shapes[tuple(held[week] for week in weeks)].append(_alone(line))
    windows = [tuple(slot for slot, own in enumerate(week_of) if own == week) for week in weeks]
    for counts, groups in sorted(shapes.items()):
        yield Spread(
            id="weeks-" + "-".join(map(str, counts)),
            name="A lesson stays in its week",
            required=False,
            weight=5,
            groups=tuple(groups),
            quotas=tuple(Quota(window, 0, most) for window, most in zip(windows, counts, strict=True)),
        )


def _paired(grid: Grid, line: Line) -> bool:
    """Whether some day has several of its lessons, and each such day has them in one run."""
    days: dict[int, list[int]] = defaultdict(list)
    for meeting in line.meetings:
        days[grid.day_of[meeting.slot]] += range(meeting.slot, meeting.slot + meeting.length)
    return len(days) < len(line.meetings) and all(
        sorted(slots) == list(range(min(slots), max(slots) + 1)) for slots in days.values()
    )
