"""Each day's periods: from a table of bells, or else from the numbers and times of the lessons."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import product

from msgspec import Struct

from rooster_school.formats.sheets.times.days import Place
from rooster_school.formats.sheets.times.periods import as_clock
from rooster_school.formats.xml_input import ContentError

_SHORTEST = 25  # minutes in a period
_SLIP = 10  # minutes by which a lesson may run into the next period without taking it


class Bell(Struct, frozen=True):
    start: int | None = None
    end: int | None = None
    label: str = ""


class When(Struct, frozen=True, kw_only=True):
    """What a row says of its time. It has `first`, or `start`, or both."""

    days: tuple[Place, ...]
    first: int | None
    length: int | None  # in periods, where the row says
    start: int | None
    end: int | None
    label: str = ""


DayBells = dict[int, Bell]  # by the period's number


def by_numbers(whens: Counter[When], days: Sequence[Place]) -> dict[Place, DayBells]:
    """Each period has the times that most of its rows give on that weekday, or else on any."""
    starts: dict[tuple[int | None, int], Counter[int]] = defaultdict(Counter)
    ends: dict[tuple[int | None, int], Counter[int]] = defaultdict(Counter)
    labels, numbers = {}, set()
    for when, rows in whens.items():
        if when.first is not None:
            last = when.first + (when.length or 1) - 1
            numbers |= {when.first, last}
            labels[when.first] = when.label
            for weekday in (None, *(weekday for _, weekday in when.days)):
                for times, number, time in ((starts, when.first, when.start), (ends, last, when.end)):
                    if time is not None:
                        times[weekday, number][time] += rows

    def bell(weekday: int, number: int) -> Bell:
        own = weekday if starts[weekday, number] or ends[weekday, number] else None
        start, following = (_commonest(starts[own, n]) for n in (number, number + 1))
        # An end far into the next period is that of a double.
        fitting = {t: n for t, n in ends[own, number].items() if not following or t < following + _SHORTEST}
        end = _commonest(Counter(fitting))
        return Bell(start, end if end and (start is None or start < end) else None, labels.get(number, ""))

    return {day: unbroken({number: bell(day[1], number) for number in numbers}) for day in days}


def _commonest(times: Counter[int]) -> int | None:
    return min(times, key=lambda time: (-times[time], time), default=None)


def by_the_clock(whens: Iterable[When], days: Sequence[Place]) -> dict[Place, DayBells]:
    """Each time at which a lesson starts opens a period. A day with other bells has periods of its own."""
    spans: dict[int, set[tuple[int, int | None]]] = defaultdict(set)
    for when in whens:
        for _, weekday in when.days if when.start is not None else ():
            spans[weekday].add((when.start or 0, when.end))
    kinds: list[set[tuple[int, int | None]]] = []
    kind_of: dict[int, int] = {}
    for weekday, own in sorted(spans.items()):
        kind_of[weekday] = next((n for n, kind in enumerate(kinds) if _same_bells(kind, own)), len(kinds))
        if kind_of[weekday] == len(kinds):
            kinds.append(set())
        kinds[kind_of[weekday]] |= own
    bells = [_periods(kind) for kind in kinds]
    return {day: bells[kind_of.get(day[1], 0)] for day in days}


def _same_bells(a: set[tuple[int, int | None]], b: set[tuple[int, int | None]]) -> bool:
    ours, theirs = {start for start, _ in a}, {start for start, _ in b}
    return all(abs(x - y) >= _SHORTEST for x, y in product(ours - theirs, theirs - ours))


def _periods(spans: set[tuple[int, int | None]]) -> DayBells:
    starts, ends = {start for start, _ in spans}, {end for _, end in spans if end}
    for end in sorted(ends):  # where one lesson ends and a longer one goes on, a period starts
        goes_on = any(start < end <= (until or 0) - _SHORTEST for start, until in spans)
        if goes_on and all(abs(start - end) >= _SHORTEST for start in starts):
            starts.add(end)
    ordered, bells = sorted(starts), {}
    for number, (start, following) in enumerate(zip(ordered, [*ordered[1:], 24 * 60], strict=True), 1):
        own = [end for begin, end in spans if end and begin <= start < end - _SLIP]
        end = min(own, default=0)
        bells[number] = Bell(start, (following if end > following + _SLIP else end) or None)
    return bells


def unbroken(bells: DayBells) -> DayBells:
    return {n: bells.get(n, Bell()) for n in range(min(1, *bells), max(bells) + 1)} if bells else {}


def numbers_of(when: When, bells: DayBells) -> range:
    """The periods that a row takes on a day with these bells. Raises ContentError."""
    first = when.first
    if first is None:
        first = next((number for number, bell in bells.items() if bell.start == when.start), None)
    if first is None:
        raise ContentError(f"no period starts at {as_clock(when.start)}")
    if when.length:
        return range(first, first + when.length)
    # A numbered period may overlap the next on the clock, so a lesson must last through most of that one.
    margin = _SLIP if when.first is None else _SHORTEST
    begin = bells.get(first, Bell()).start or 0
    inside = [n for n, bell in bells.items() if bell.start and begin < bell.start < (when.end or 0) - margin]
    if when.end == bells.get(first, Bell()).end:
        inside = []
    return range(first, max([first, *inside]) + 1)
