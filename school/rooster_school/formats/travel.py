"""Time to travel, for a school whose rooms have sites but whose file has no rule about them."""

from collections import Counter
from itertools import pairwise

from msgspec.structs import replace

from rooster_school.checker.sites import hurried, whereabouts
from rooster_school.formats.imported import Imported
from rooster_school.grid import Period
from rooster_school.model import School
from rooster_school.rules import Travel
from rooster_school.timetable import Timetable
from rooster_school.words import listed

_LONG_BREAK = 30  # minutes
_USUAL = 3  # journeys in one break of the day, over the cycle, show that it is long enough


def with_travel(imported: Imported) -> Imported:
    """A FET file states its own rules on buildings. So does a school that has a `travel` rule."""
    school = imported.school
    sites = sorted({resource.site for resource in school.resources} - {""})
    origin = school.origin.format if school.origin else ""
    if len(sites) < 2 or origin == "fet" or any(isinstance(rule, Travel) for rule in school.rules):
        return imported
    people = tuple(r.id for r in school.resources if r.kind not in ("room", "other") and not r.divided)
    id_ = "travel"
    while any(rule.id == id_ for rule in school.rules):
        id_ += "+"
    rule = Travel(id=id_, name="Time to travel between sites", resources=people)
    journeys = _journeys(school, rule)
    if origin == "asc" and journeys.total() >= _USUAL:  # its buildings are mostly those of one campus
        note = f"People go straight between the buildings {listed(sites)}, so that takes no time."
        return replace(imported, assumed=(*imported.assumed, note))
    grid = school.grid
    periods = [period for day in grid.days for period in day.periods]
    breaks = tuple(
        slot
        for slot, pair in enumerate(pairwise(periods), 1)
        if grid.period_of[slot] > 1
        and (_minutes_between(*pair) >= _LONG_BREAK or journeys[grid.period_of[slot]] >= _USUAL)
    )
    note = f"Whoever goes between the sites {listed(sites)} needs a free period"
    if breaks:
        after = dict.fromkeys(periods[slot].label for slot in breaks)
        note += f", or the break before period {listed(after, 12)}"
    return replace(
        imported,
        school=replace(school, rules=(*school.rules, replace(rule, after_break=breaks))),
        assumed=(*imported.assumed, f"{note}."),
    )


def _journeys(school: School, rule: Travel) -> Counter[int]:
    """Those that the base makes in the break before each period. Who travel together count once."""
    grid, timetable = school.grid, Timetable(school, school.lessons)
    made = {journey for who in rule.resources for journey in hurried(rule, grid, whereabouts(who, timetable))}
    return Counter(grid.period_of[journey.arrived] for journey in made)


def _minutes_between(period: Period, later: Period) -> int:
    if not (period.end and later.start):
        return 0
    end, start = (int(time[:-3]) * 60 + int(time[-2:]) for time in (period.end, later.start))
    return start - end
