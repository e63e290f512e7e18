"""A rule's deviation as sums over days, so that a move need only look at the days that it touches.

A *load* has a byte for each period of one day: how many of the rule's lessons run, or start, in it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from rooster_school import rules
from rooster_school.grid import Grid
from rooster_school.rules import AnyRule, Window

Lane = Literal["runs", "starts"]
Measure = Callable[[list[int]], int]  # of the loads in a window's periods


class Term(NamedTuple):
    """How far a measure of some periods of one day is outside `least..most`."""

    measure: Measure
    periods: tuple[int, ...]  # from 0
    least: int = 0
    most: int = 0
    when_busy: bool = False  # it does not apply to an empty window

    def of(self, load: bytes) -> int:
        found = self.measure([load[period] for period in self.periods])
        return 0 if self.when_busy and not found else max(0, self.least - found, found - self.most)


class Total(NamedTuple):
    """How far the sum of some terms, each with its day, is outside `least..most`."""

    terms: list[tuple[int, Term]]
    least: int = 0
    most: int = 0
    loads: Sequence[tuple[int, Term]] = ()  # where each term says whether a window is busy: how busy it is


def _busy(loads: list[int]) -> int:
    return len(loads) - loads.count(0)


def _any(loads: list[int]) -> int:
    return int(any(loads))


def _overlap(loads: list[int]) -> int:
    return sum(loads) - _busy(loads)


def _idle(loads: list[int]) -> int:
    return bytes(loads).strip(b"\0").count(0)


def _broken_run(loads: list[int]) -> int:
    return int(bool(_idle(loads) or _overlap(loads)))


def _starts_second(loads: list[int]) -> int:
    return int(any(loads[1:2]) and not loads[0])


def _starts_later(loads: list[int]) -> int:
    return int(any(loads[2:]) and not any(loads[:2]))


class _AcrossDaysError(Exception):
    """A window that is only judged as a whole lies on several days."""


def totals_of(rule: AnyRule, grid: Grid) -> tuple[Lane, list[Total]] | None:
    """The deviation is the sum of the totals. None for a rule that must know which lesson is which."""
    try:
        totals = _totals(rule, grid)
    except _AcrossDaysError:
        return None
    return None if totals is None else ("starts" if isinstance(rule, rules.Spread) else "runs", totals)


def _totals(rule: AnyRule, grid: Grid) -> list[Total] | None:
    def split(measure: Measure, slots: Iterable[int]) -> list[tuple[int, Term]]:
        periods = defaultdict(list)
        for slot in slots:
            periods[grid.day_of[slot]].append(grid.period_of[slot] - 1)
        return [(day, Term(measure, tuple(own))) for day, own in periods.items()]

    def whole(measure: Measure, windows: Iterable[Window]) -> list[tuple[int, Term]]:
        parts = [split(measure, window) for window in windows]
        if any(len(part) > 1 for part in parts):
            raise _AcrossDaysError
        return [term for part in parts for term in part]

    week = range(grid.size)
    match rule:
        case rules.NoClash() | rules.NoOverlap():
            return [Total(split(_overlap, week))]
        case rules.Unavailable():
            return [Total(split(_busy, sorted(set(rule.slots))))]
        case rules.Spread() | rules.Occupied():
            measure = _busy if isinstance(rule, rules.Occupied) and not rule.stacked else sum
            return [Total(split(measure, sorted(set(q.slots))), q.least, q.most) for q in rule.quotas]
        case rules.IdleLimit():
            return [Total(whole(_idle, rule.windows), rule.least, rule.most)]
        case rules.BusyWindows():
            loads = whole(_busy, rule.windows) if 0 < rule.most < len(rule.windows) else ()
            return [Total(whole(_any, rule.windows), rule.least, rule.most, loads)]
        case rules.BusyLimit():
            terms = whole(_busy, rule.windows)
            return [Total([(day, Term(_busy, t.periods, rule.least, rule.most, True)) for day, t in terms])]
        case rules.EarlyStart():
            second = Total(whole(_starts_second, rule.windows), 0, rule.most)
            return [Total(whole(_starts_later, rule.windows)), second]
        case rules.Adjacent() if rule.per_day and not rule.ordered and not rule.breaks:
            return [Total(split(_broken_run, week))]
    return None
