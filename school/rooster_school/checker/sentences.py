"""What each kind of rule asks, as a sentence."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import assert_never

from rooster_school import rules
from rooster_school.grid import Grid
from rooster_school.model import School
from rooster_school.rules import Point, Window
from rooster_school.words import counted, course_name, listed


def say_slots(grid: Grid, slots: Iterable[int]) -> str:
    """Slots by day: "Monday and Tuesday periods 1-3, 6"."""
    days = []
    for number, found in groupby(sorted(set(slots)), grid.day_of.__getitem__):
        day, periods = grid.days[number - 1], [grid.period_of[slot] for slot in found]
        runs = []
        for _, run in groupby(enumerate(periods), lambda item: item[1] - item[0]):
            first, *rest = (day.periods[period - 1].label for _, period in run)
            runs.append(f"{first}-{rest[-1]}" if rest else first)
        part = f" period{'s' * (len(periods) > 1)} {', '.join(runs)}"
        days.append(day.name if len(periods) == len(day.periods) else day.name + part)
    return listed(days, 5) or "no period"


def say_subject(school: School, point: Point) -> str:
    """The resource, course or courses at which a rule applies."""
    if isinstance(point.rule, rules.ResourceRule):
        return school.resource[point.subject].label
    return listed(dict.fromkeys(course_name(school, school.course[c]) for c in point.courses))


def _amount(least: int, most: int, noun: str) -> str:
    if most == 0:
        return f"no {noun}s"
    if least == most:
        return f"exactly {counted(most, noun)}"
    return f"at most {counted(most, noun)}" if least == 0 else f"{least} to {most} {noun}s"


def _are_days(grid: Grid, windows: Sequence[Window]) -> bool:
    """Whether each window is most of one day, as a day without its breaks is."""
    days = [grid.day_of[w[0]] for w in windows if w and grid.day_of[w[0]] == grid.day_of[w[-1]]]
    if len(set(days)) != len(windows):
        return False
    return all(3 * len(w) >= 2 * len(grid.day_slots[day]) for w, day in zip(windows, days, strict=True))


def _each(grid: Grid, windows: Sequence[Window]) -> str:
    if _is_each_day(grid, windows):
        return "a day"
    spans = _spans(grid, windows)
    return f"on {spans}" if len(windows) == 1 else f"on each of {spans}"


def _quotas(grid: Grid, quotas: Sequence[rules.Quota], noun: str) -> str:
    ranges: dict[tuple[int, int], list[Window]] = {}
    for quota in quotas:
        ranges.setdefault((quota.least, quota.most), []).append(quota.slots)
    return listed(f"{_amount(*limits, noun)} {_each(grid, found)}" for limits, found in ranges.items())


def _on_which_days(grid: Grid, windows: Sequence[Window]) -> str:
    slots = [slot for window in windows for slot in window]
    everywhere = len({grid.day_of[slot] for slot in slots}) == len(grid.days)
    return "" if everywhere else f" on {say_slots(grid, slots)}"


def _spans(grid: Grid, windows: Sequence[Window]) -> str:
    return listed((say_slots(grid, window) for window in windows), 3)


def _is_each_day(grid: Grid, windows: Sequence[Window]) -> bool:
    return len(windows) == len(grid.days) and _are_days(grid, windows)


def _when_together(grid: Grid, windows: Sequence[Window]) -> str:
    if any(len(window) == grid.size for window in windows):
        return ""
    return " when on one day" if _is_each_day(grid, windows) else f" within each of {_spans(grid, windows)}"


def _few_windows(grid: Grid, rule: rules.StartWindows) -> str:
    periods = [{grid.period_of[slot] for slot in window} for window in rule.windows]
    if _is_each_day(grid, rule.windows):
        return "be on the same day" if rule.most == 1 else f"be on {_amount(0, rule.most, 'day')}"
    if rule.most == 1 and all(len(own) == 1 for own in periods):
        return "start at the same time of day"
    return f"start in {_amount(0, rule.most, 'span')} out of {_spans(grid, rule.windows)}"


def _demand(school: School, rule: rules.AnyRule) -> str:
    """What follows "must" or "should"."""
    grid = school.grid
    match rule:
        case rules.Placed():
            return "have a time for every lesson"
        case rules.Filled():
            return f"have its {rule.role} assigned"
        case rules.AllowedTimes():
            which = f" its {rule.duration}-period lessons" if rule.duration else ""
            closed = set(range(grid.size)).difference(rule.slots)
            if 0 < len(closed) < len(rule.slots):
                return f"not start{which} on {say_slots(grid, closed)}"
            return f"start{which} on {say_slots(grid, rule.slots)}"
        case rules.AllowedResources():
            names = [school.resource[r].label for r in rule.resources]
            return f"have {'one of ' * (len(names) > 1)}{listed(names) or 'nothing'} as its {rule.role}"
        case rules.RoomSize():
            return "have a room that seats all its pupils"
        case rules.Split():
            length = _amount(rule.shortest, rule.longest, "period").removeprefix("exactly ")
            return f"be taught in {_amount(rule.least, rule.most, 'lesson')} of {length}"
        case rules.SplitCount():
            return f"have {_amount(rule.least, rule.most, 'lesson')} of {counted(rule.duration, 'period')}"
        case rules.EndsDay():
            return "be its pupils' last lesson of the day"
        case rules.Spread():
            return f"have {_quotas(grid, rule.quotas, 'lesson')}"
        case rules.Occupied():
            return f"take up {_quotas(grid, rule.quotas, 'lesson period' if rule.stacked else 'period')}"
        case rules.Linked():
            return f"{'start' if rule.starts_only else 'run'} at the same time"
        case rules.SameResource():
            return f"keep the same {rule.role}"
        case rules.DaysApart():
            return "be on different days" if rule.days == 1 else f"be at least {rule.days} days apart"
        case rules.Adjacent():
            return f"be back to back{' in that order' * rule.ordered}{' when on one day' * rule.per_day}"
        case rules.NoOverlap():
            return "not overlap"
        case rules.StartWindows():
            return _few_windows(grid, rule)
        case rules.Ordered():
            return f"come in that order{_when_together(grid, rule.windows)}"
        case rules.PeriodsApart():
            return f"be at least {counted(rule.periods, 'period')} apart{_when_together(grid, rule.windows)}"
        case rules.NoClash():
            return "have one lesson at a time"
        case rules.Unavailable():
            return f"be free on {say_slots(grid, rule.slots)}"
        case rules.Exclusive():
            return "have one lesson at a time in periods that overlap on the clock"
        case rules.IdleLimit():
            return f"have {_amount(rule.least, rule.most, 'idle period')}{_on_which_days(grid, rule.windows)}"
        case rules.BusyWindows():
            if _is_each_day(grid, rule.windows):
                return f"have lessons on {_amount(rule.least, rule.most, 'day')}"
            spans = _spans(grid, rule.windows)
            return f"have lessons in {_amount(rule.least, rule.most, 'span')} out of {spans}"
        case rules.BusyLimit():
            amount = _amount(rule.least, rule.most, "period")
            return f"have {amount} {_each(grid, rule.windows)}{', if any' * (rule.least > 1)}"
        case rules.EarlyStart():
            leeway = f", or the second on at most {counted(rule.most, 'day')}" * (rule.most > 0)
            return f"start each day in the first period{leeway}"
        case rules.Workload():
            return f"have a workload of {_amount(rule.least, rule.most, 'period')}"
        case rules.Travel():
            or_break = " or a long break" if rule.after_break else ""
            return f"have {counted(rule.periods, 'period')}{or_break} to travel between sites"
        case rules.SiteChanges():
            return (
                f"have {_amount(0, rule.most, 'journey')} between sites{_on_which_days(grid, rule.windows)}"
            )
        case _:
            assert_never(rule)


def say_rule(school: School, point: Point) -> str:
    """What the rule asks at this point: "Visser must be free on Monday"."""
    verb = "must" if point.rule.required else "should"
    return f"{say_subject(school, point)} {verb} {_demand(school, point.rule)}."
