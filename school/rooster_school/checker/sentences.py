"""What each kind of rule asks, as a sentence."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Literal, assert_never

from rooster_school import rules
from rooster_school.grid import Grid
from rooster_school.language import tr, trn
from rooster_school.language.dates import day_name
from rooster_school.model import School
from rooster_school.rules import Point, Window
from rooster_school.words import count_periods, course_name, listed

Noun = Literal["lesson", "period", "lesson period", "idle period", "day", "span", "journey"]


def say_slots(grid: Grid, slots: Iterable[int]) -> str:
    """Slots by day: "Monday and Tuesday periods 1-3, 6"."""
    days = []
    for number, found in groupby(sorted(set(slots)), grid.day_of.__getitem__):
        day, periods = grid.days[number - 1], [grid.period_of[slot] for slot in found]
        runs = []
        for _, run in groupby(enumerate(periods), lambda item: item[1] - item[0]):
            first, *rest = (day.periods[period - 1].label for _, period in run)
            runs.append(f"{first}-{rest[-1]}" if rest else first)
        name = day_name(day.name)
        if len(periods) < len(day.periods):
            name = trn(
                "{day} period {runs}", "{day} periods {runs}", len(periods), day=name, runs=", ".join(runs)
            )
        days.append(name)
    return listed(days, 5) or tr("no period")


def say_subject(school: School, point: Point) -> str:
    """The resource, course or courses at which a rule applies."""
    if isinstance(point.rule, rules.ResourceRule):
        return school.resource[point.subject].label
    return listed(dict.fromkeys(course_name(school, school.course[c]) for c in point.courses))


def _counted(number: int, noun: Noun) -> str:
    return {
        "lesson": trn("{n} lesson", "{n} lessons", number),
        "period": count_periods(number),
        "lesson period": trn("{n} lesson period", "{n} lesson periods", number),
        "idle period": trn("{n} idle period", "{n} idle periods", number),
        "day": trn("{n} day", "{n} days", number),
        "span": trn("{n} span", "{n} spans", number),
        "journey": trn("{n} journey", "{n} journeys", number),
    }[noun]


def _amount(least: int, most: int, noun: Noun) -> str:
    counted = _counted(most, noun)
    if most == 0:
        return tr("no {things}", things=counted.removeprefix("0 "))
    if least == most:
        return tr("exactly {amount}", amount=counted)
    return (
        tr("at most {amount}", amount=counted)
        if least == 0
        else tr("{least} to {amount}", least=least, amount=counted)
    )


def _role(name: str) -> str:
    return {"room": tr("room"), "teacher": tr("teacher")}.get(name, name)


def _are_days(grid: Grid, windows: Sequence[Window]) -> bool:
    """Whether each window is most of one day, as a day without its breaks is."""
    days = [grid.day_of[w[0]] for w in windows if w and grid.day_of[w[0]] == grid.day_of[w[-1]]]
    if len(set(days)) != len(windows):
        return False
    return all(3 * len(w) >= 2 * len(grid.day_slots[day]) for w, day in zip(windows, days, strict=True))


def _each(grid: Grid, windows: Sequence[Window]) -> str:
    if _is_each_day(grid, windows):
        return tr("a day")
    spans = _spans(grid, windows)
    return tr("on {when}", when=spans) if len(windows) == 1 else tr("on each of {spans}", spans=spans)


def _quotas(grid: Grid, quotas: Sequence[rules.Quota], noun: Noun) -> str:
    ranges: dict[tuple[int, int], list[Window]] = {}
    for quota in quotas:
        ranges.setdefault((quota.least, quota.most), []).append(quota.slots)
    return listed(f"{_amount(*limits, noun)} {_each(grid, found)}" for limits, found in ranges.items())


def _on_which_days(grid: Grid, windows: Sequence[Window]) -> str:
    slots = [slot for window in windows for slot in window]
    everywhere = len({grid.day_of[slot] for slot in slots}) == len(grid.days)
    return "" if everywhere else " " + tr("on {when}", when=say_slots(grid, slots))


def _spans(grid: Grid, windows: Sequence[Window]) -> str:
    return listed((say_slots(grid, window) for window in windows), 3)


def _is_each_day(grid: Grid, windows: Sequence[Window]) -> bool:
    return len(windows) == len(grid.days) and _are_days(grid, windows)


def _when_together(grid: Grid, windows: Sequence[Window]) -> str:
    if any(len(window) == grid.size for window in windows):
        return ""
    if _is_each_day(grid, windows):
        return " " + tr("when on one day")
    return " " + tr("within each of {spans}", spans=_spans(grid, windows))


def _few_windows(grid: Grid, rule: rules.StartWindows) -> str:
    periods = [{grid.period_of[slot] for slot in window} for window in rule.windows]
    if _is_each_day(grid, rule.windows):
        return (
            tr("be on the same day")
            if rule.most == 1
            else tr("be on {days}", days=_amount(0, rule.most, "day"))
        )
    if rule.most == 1 and all(len(own) == 1 for own in periods):
        return tr("start at the same time of day")
    return tr(
        "start in {amount} out of {spans}",
        amount=_amount(0, rule.most, "span"),
        spans=_spans(grid, rule.windows),
    )


def _demand(school: School, rule: rules.AnyRule) -> str:
    """What follows "must" or "should"."""
    grid = school.grid
    match rule:
        case rules.Placed():
            return tr("have a time for every lesson")
        case rules.Filled():
            return tr("have its {role} assigned", role=_role(rule.role))
        case rules.AllowedTimes():
            which = " " + tr("its {length}-period lessons", length=rule.duration) if rule.duration else ""
            closed = set(range(grid.size)).difference(rule.slots)
            if 0 < len(closed) < len(rule.slots):
                return tr("not start{which} on {when}", which=which, when=say_slots(grid, closed))
            return tr("start{which} on {when}", which=which, when=say_slots(grid, rule.slots))
        case rules.AllowedResources():
            names = [school.resource[r].label for r in rule.resources]
            choice = (
                tr("one of {names}", names=listed(names)) if names[1:] else listed(names) or tr("nothing")
            )
            return tr("have {choice} as its {role}", choice=choice, role=_role(rule.role))
        case rules.RoomSize():
            return tr("have a room that seats all its pupils")
        case rules.Split():
            length = _amount(rule.shortest, rule.longest, "period")
            if rule.shortest == rule.longest > 0:
                length = count_periods(rule.longest)
            return tr(
                "be taught in {amount} of {length}",
                amount=_amount(rule.least, rule.most, "lesson"),
                length=length,
            )
        case rules.SplitCount():
            return tr(
                "have {amount} of {length}",
                amount=_amount(rule.least, rule.most, "lesson"),
                length=count_periods(rule.duration),
            )
        case rules.BeginsDay():
            return tr("be its pupils' first lesson of the day")
        case rules.EndsDay():
            return tr("be its pupils' last lesson of the day")
        case rules.Spread():
            return tr("have {amount}", amount=_quotas(grid, rule.quotas, "lesson"))
        case rules.Occupied():
            return tr(
                "take up {amount}",
                amount=_quotas(grid, rule.quotas, "lesson period" if rule.stacked else "period"),
            )
        case rules.Linked():
            return tr("start at the same time") if rule.starts_only else tr("run at the same time")
        case rules.SameResource():
            return tr("keep the same {role}", role=_role(rule.role))
        case rules.DaysApart():
            return (
                tr("be on different days")
                if rule.days == 1
                else tr("be at least {days} days apart", days=rule.days)
            )
        case rules.Adjacent():
            when = " " + tr("when on one day") if rule.per_day else ""
            if rule.ordered:
                return tr("be back to back in that order{when}", when=when)
            return tr("be back to back{when}", when=when)
        case rules.NoOverlap():
            return tr("not overlap")
        case rules.OneBand():
            return tr("have one band of parallel lessons at a time")
        case rules.StartWindows():
            return _few_windows(grid, rule)
        case rules.Ordered():
            return tr("come in that order{when}", when=_when_together(grid, rule.windows))
        case rules.PeriodsApart():
            return tr(
                "be at least {periods} apart{when}",
                periods=count_periods(rule.periods),
                when=_when_together(grid, rule.windows),
            )
        case rules.NoClash():
            return tr("have one lesson at a time")
        case rules.Unavailable():
            return tr("be free on {when}", when=say_slots(grid, rule.slots))
        case rules.Exclusive():
            return tr("have one lesson at a time in periods that overlap on the clock")
        case rules.IdleLimit():
            return tr(
                "have {amount}{where}",
                amount=_amount(rule.least, rule.most, "idle period"),
                where=_on_which_days(grid, rule.windows),
            )
        case rules.BusyWindows():
            if _is_each_day(grid, rule.windows):
                return tr("have lessons on {days}", days=_amount(rule.least, rule.most, "day"))
            spans = _spans(grid, rule.windows)
            return tr(
                "have lessons in {amount} out of {spans}",
                amount=_amount(rule.least, rule.most, "span"),
                spans=spans,
            )
        case rules.BusyLimit():
            amount = _amount(rule.least, rule.most, "period")
            demand = tr("have {amount} {when}", amount=amount, when=_each(grid, rule.windows))
            return tr("{demand}, if any", demand=demand) if rule.least > 1 else demand
        case rules.EarlyStart():
            if not rule.most:
                return tr("start each day in the first period")
            return trn(
                "start each day in the first period, or the second on at most {n} day",
                "start each day in the first period, or the second on at most {n} days",
                rule.most,
            )
        case rules.Workload():
            return tr("have a workload of {amount}", amount=_amount(rule.least, rule.most, "period"))
        case rules.Travel():
            time = count_periods(rule.periods)
            time = tr("{time} or a long break", time=time) if rule.after_break else time
            return tr("have {time} to travel between sites", time=time)
        case rules.SiteChanges():
            return tr(
                "have {amount} between sites{where}",
                amount=_amount(0, rule.most, "journey"),
                where=_on_which_days(grid, rule.windows),
            )
        case _:
            assert_never(rule)


def say_rule(school: School, point: Point) -> str:
    """What the rule asks at this point: "Visser must be free on Monday"."""
    who, demand = say_subject(school, point), _demand(school, point.rule)
    count = max(len({course_name(school, school.course[course]) for course in point.courses}), 1)
    if isinstance(point.rule, rules.OneBand) and point.subject in school.resource:  # a class's bands
        who, count = school.resource[point.subject].label, 1
    if point.rule.required:
        return trn("{who} must {demand}.", "{who} must {demand}.", count, who=who, demand=demand)
    return trn("{who} should {demand}.", "{who} should {demand}.", count, who=who, demand=demand)
