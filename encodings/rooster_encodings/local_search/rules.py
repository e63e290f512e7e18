"""Each kind of rule's deviation as an expression. The definitions are the docstrings in the school's `rules`.

What a lesson's `part` is follows from the kind's traits:

- a rule on courses: the position of its course among the point's, or of its band;
- a rule on courses and their pupils: OWN for the courses' lessons, PUPILS for those of the undivided pupils;
- a rule on a resource that reads rooms: the number of its site.

A kind without a translation does not steer the search. The checker then rejects what breaks it.
"""

from collections.abc import Iterable, Sequence
from functools import singledispatch
from itertools import combinations, product
from typing import NamedTuple

from rooster_encodings.local_search.expressions import (
    ANY,
    ZERO,
    Expression,
    beyond,
    busy,
    first,
    idle,
    last,
    minimum,
    none,
    outside,
    running,
    some,
    starts,
    total,
)
from rooster_school import rules
from rooster_school.grid import Grid

OWN, PUPILS = range(2)


class View(NamedTuple):
    """All that a translation may know of the lessons at a point."""

    grid: Grid
    parts: int
    lengths: tuple[int, ...]  # that they can have

    @property
    def days(self) -> Iterable[range]:
        return self.grid.day_slots.values()


@singledispatch
def translate(rule: rules.Rule, view: View) -> Expression | None:
    return None


def overlap(slots: Sequence[int]) -> Expression:
    return running(slots) - busy(slots)


def _within(count: Expression, least: int, most: int) -> Expression:
    return count if least == most == 0 else outside(count, least, most)


def _pairs(count: Expression) -> Expression:
    """n (n - 1) / 2, in whole numbers: those beyond the first, plus those beyond the second, and so on."""
    return total(beyond(count, most) for most in range(1, _MOST_PAIRED))


_MOST_PAIRED = 10  # lessons of one group in one window, beyond which their pairs are undercounted


@translate.register
def allowed_times(rule: rules.AllowedTimes, view: View) -> Expression:
    banned = sorted(set(range(view.grid.size)) - set(rule.slots))
    return total(starts(banned, length=n) * n for n in view.lengths if rule.duration in (None, n))


@translate.register
def split(rule: rules.Split, view: View) -> Expression:
    week = range(view.grid.size)
    misfits = total(starts(week, length=n) for n in view.lengths if not rule.shortest <= n <= rule.longest)
    return misfits + outside(starts(week), rule.least, rule.most)


@translate.register
def split_count(rule: rules.SplitCount, view: View) -> Expression:
    return outside(starts(range(view.grid.size), length=rule.duration), rule.least, rule.most)


@translate.register
def begins_day(rule: rules.BeginsDay, view: View) -> Expression:
    return total(
        starts([slot], OWN) * some(busy(range(day.start, slot), PUPILS)) for day in view.days for slot in day
    )


@translate.register
def ends_day(rule: rules.EndsDay, view: View) -> Expression:
    return total(
        starts([slot], OWN, length) * some(busy(range(slot + length, day.stop), PUPILS))
        for day in view.days
        for slot, length in product(day, view.lengths)
    )


@translate.register
def spread(rule: rules.Spread, view: View) -> Expression:
    return total(_within(starts(quota.slots), quota.least, quota.most) for quota in rule.quotas)


@translate.register
def occupied(rule: rules.Occupied, view: View) -> Expression:
    measure = running if rule.stacked else busy
    return total(_within(measure(quota.slots), quota.least, quota.most) for quota in rule.quotas)


@translate.register
def linked(rule: rules.Linked, view: View) -> Expression:
    measure = starts if rule.starts_only else busy
    return total(
        some(measure([slot])) * none(minimum(measure([slot], part) for part in range(view.parts)))
        for slot in range(view.grid.size)
    )


@translate.register
def days_apart(rule: rules.DaysApart, view: View) -> Expression:
    counts = [starts(day) for day in view.days]
    near = (a * b for n, a in enumerate(counts) for b in counts[n + 1 : n + rule.days])
    return total([*map(_pairs, counts), *near]) if rule.days > 0 else ZERO


@translate.register
def adjacent(rule: rules.Adjacent, view: View) -> Expression:
    def faults(day: range) -> Expression:
        pairs = combinations(range(view.parts), 2) if rule.ordered else ()
        late = (some(busy(day, b)) * beyond(last(day, a) - first(day, b), 0) for a, b in pairs)
        return total([idle(day, rule.breaks), overlap(day), *late])

    broken = total(some(faults(day)) for day in view.days)
    return broken if rule.per_day else some(broken + beyond(total(some(busy(day)) for day in view.days), 1))


@translate.register
def start_windows(rule: rules.StartWindows, view: View) -> Expression:
    return beyond(total(some(starts(window)) for window in rule.windows), rule.most)


@translate.register
def ordered(rule: rules.Ordered, view: View) -> Expression:
    return total(
        starts([slot], a, length) * starts((t for t in window if t < slot + length), b)
        for window in rule.windows
        for a, b in combinations(range(view.parts), 2)
        for slot, length in product(set(window), view.lengths)
    )


@translate.register
def periods_apart(rule: rules.PeriodsApart, view: View) -> Expression:
    def crowding(slot: int, window: set[int]) -> Expression:
        """The pairs whose earlier lesson starts in the slot."""
        soon = {
            n: sorted(window.intersection(range(slot + 1, slot + n + rule.periods))) for n in view.lengths
        }
        return _pairs(starts([slot])) + total(starts([slot], ANY, n) * starts(soon[n]) for n in view.lengths)

    windows = map(set, rule.windows if rule.periods > 0 else ())
    return total(crowding(slot, window) for window in windows for slot in window)


@translate.register
def no_clash(rule: rules.NoClash | rules.NoOverlap, view: View) -> Expression:
    return total(map(overlap, view.days))


@translate.register
def one_band(rule: rules.OneBand, view: View) -> Expression:
    slots = range(view.grid.size)
    return total(beyond(total(busy([slot], band) for band in range(view.parts)), 1) for slot in slots)


@translate.register
def unavailable(rule: rules.Unavailable, view: View) -> Expression:
    return busy(rule.slots)


@translate.register
def exclusive(rule: rules.Exclusive, view: View) -> Expression:
    def lessons_in(window: rules.Window) -> Expression:
        reaching = {
            n: {slot - back for slot in window for back in range(min(n, slot + 1))} for n in view.lengths
        }
        return total(starts(sorted(slots), length=n) for n, slots in reaching.items())

    return total(beyond(lessons_in(window), 1) for window in rule.windows)


@translate.register
def idle_limit(rule: rules.IdleLimit, view: View) -> Expression:
    return _within(total(map(idle, rule.windows)), rule.least, rule.most)


@translate.register
def busy_windows(rule: rules.BusyWindows, view: View) -> Expression:
    return _within(total(some(busy(window)) for window in rule.windows), rule.least, rule.most)


@translate.register
def busy_limit(rule: rules.BusyLimit, view: View) -> Expression:
    return total(some(load) * outside(load, rule.least, rule.most) for load in map(busy, rule.windows))


@translate.register
def early_start(rule: rules.EarlyStart, view: View) -> Expression:
    later = [some(beyond(first(window), 2)) for window in rule.windows]
    second = [busy(window[1:2]) * none(busy(window[:1])) for window in rule.windows]
    return total(later) + beyond(total(second), rule.most)


@translate.register
def travel(rule: rules.Travel, view: View) -> Expression:
    def is_hurried(slot: int, day: range) -> Expression:
        resumed = (t for t in rule.after_break if t <= slot)
        before = range(max(slot - rule.periods, day.start, *resumed), slot)
        elsewhere = (running(before) - running(before, site) for site in range(view.parts))
        return some(total(busy([slot], site) * other for site, other in enumerate(elsewhere)))

    return total(is_hurried(slot, day) for day in view.days for slot in day)


@translate.register
def site_changes(rule: rules.SiteChanges, view: View) -> Expression:
    def is_change(slot: int, before: rules.Window) -> Expression:
        left = (some(last(before) - last(before, site)) for site in range(view.parts))
        return some(total(busy([slot], site) * has_left for site, has_left in enumerate(left)))

    changes = (is_change(slot, window[:n]) for window in rule.windows for n, slot in enumerate(window))
    return beyond(total(changes), rule.most)


def further_moves(rule: rules.Rule) -> Expression:
    """The lessons that have to move before the deviation falls, beyond the first.

    A day too many is mended only when its last lesson leaves. Without this no single move would be a gain.
    """
    if not (isinstance(rule, rules.BusyWindows) and rule.most < len(rule.windows)):
        return ZERO
    loads = [busy(window) for window in rule.windows]
    lightest = minimum(load + none(load) * max(map(len, rule.windows)) for load in loads)
    return some(beyond(total(map(some, loads)), rule.most)) * (lightest - 1)
