"""FET's constraints on the days of teachers and students.

Each comes for one teacher, all teachers, one set of students or all students. A set's constraint holds for
each of its leaves.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from rooster_school import rules
from rooster_school.formats.fet.document import Constraint
from rooster_school.rules import AnyRule, Group, Quota, Window

_KIND = re.compile(r"(Teachers|Teacher|StudentsSet|Students)([A-Z].*)")


def absence(constraint: Constraint) -> rules.Unavailable | None:
    document = constraint.document
    match constraint.kind:
        case "TeacherNotAvailableTimes":
            who: tuple[str, ...] = (constraint.one("Teacher", document.teachers),)
        case "StudentsSetNotAvailableTimes":
            who = document.students.whole(constraint.one("Students", document.students.names))
        case _:
            return None
    return rules.Unavailable(**constraint.heading(), resources=who, slots=constraint.times())


def people_rules(constraint: Constraint, closed: Mapping[str, set[int]]) -> list[AnyRule] | None:
    """The rules that say the same, or None. `closed` has each one's breaks and unavailable slots."""
    parts = _KIND.fullmatch(constraint.kind)
    if parts is None or constraint.flag("Allow_One_Day_Exception_of_Plus_One"):
        return None
    week, who = constraint.document.week, _people(constraint, parts[1])
    limit, real = re.subn(r"ForRealDays$|RealDays$|Real(?=Day)", "", parts[2])
    days = week.real_days if real else week.days
    if halves := re.search(r"(Morning|Afternoon)s?", limit):
        days = week.days[halves[1] == "Afternoon" :: 2]
        limit = re.sub(r"Morning|Afternoon", "Day", limit.removeprefix(halves[0]), count=1)
    if limit in ("MaxGapsPerWeek", "MaxGapsPerDay", "MaxZeroGapsPerDay", "EarlyMaxBeginningsAtSecondHour"):
        return _gaps(constraint, limit, days, {person: closed[person] for person in who})
    if limit in ("ActivityTagMaxHoursDaily", "ActivityTagMaxHoursContinuously"):
        return [_tag_limit(constraint, who, *_most_hours(constraint, limit, days))]
    if "BuildingChanges" in limit:
        return _buildings(constraint, limit, days, who)
    return _busy(constraint, limit, days, who, half=halves[1] if halves else "Day")


def _people(constraint: Constraint, scope: str) -> tuple[str, ...]:
    teachers, students = constraint.document.teachers, constraint.document.students
    if scope.startswith("Teacher"):
        return (constraint.one("Teacher", teachers),) if scope == "Teacher" else tuple(teachers.written)
    return students.pupils(
        students.leaves if scope == "Students" else [constraint.one("Students", students.names)]
    )


def _gaps(
    constraint: Constraint, limit: str, days: Sequence[Window], closed: Mapping[str, set[int]]
) -> list[AnyRule]:
    """Closed slots are no gaps, so people with different closed slots need different rules."""
    alike = defaultdict(list)
    for person, slots in closed.items():
        alike[tuple(tuple(slot for slot in day if slot not in slots) for day in days)].append(person)
    found: list[AnyRule] = []
    for open_days, people in alike.items():
        for windows in [(day,) for day in open_days] if limit.endswith("PerDay") else [open_days]:
            heading, who = constraint.heading(len(found) + 1), tuple(people)
            if limit.startswith("Early"):
                most = constraint.number("Max_Beginnings_At_Second_Hour")
                found.append(rules.EarlyStart(**heading, resources=who, windows=windows, most=most))
            else:
                most = 0 if "Zero" in limit else constraint.number("Max_Gaps")
                found.append(rules.IdleLimit(**heading, resources=who, windows=windows, least=0, most=most))
    return found


def _buildings(
    constraint: Constraint, limit: str, days: Sequence[Window], who: tuple[str, ...]
) -> list[AnyRule] | None:
    heading, number = constraint.heading(), constraint.number
    match limit:
        case "MinGapsBetweenBuildingChanges":
            gaps = number("Min_Gaps_Between_Building_Changes")
            afternoons = tuple(midday + 1 for midday in constraint.document.week.middays)
            return [rules.Travel(**heading, resources=who, periods=gaps, after_break=afternoons)]
        case "MaxBuildingChangesPerWeek":
            most = number("Max_Building_Changes_Per_Week")
            return [rules.SiteChanges(**heading, resources=who, windows=tuple(days), most=most)]
        case "MaxBuildingChangesPerDay":
            most = number("Max_Building_Changes_Per_Day")
            return [
                rules.SiteChanges(**constraint.heading(n), resources=who, windows=(day,), most=most)
                for n, day in enumerate(days, 1)
            ]
    return None


def _interval(constraint: Constraint, days: Sequence[Window]) -> list[Window]:
    """Of each day. Its end is the first hour outside it, or left empty."""
    hours = constraint.document.week.hour_names
    order, end = list(hours.written), constraint.get("Interval_End_Hour", hours)
    first = order.index(constraint.one("Interval_Start_Hour", hours))
    return [day[first : None if end is None else order.index(end)] for day in days]


def _most_hours(constraint: Constraint, limit: str, days: Sequence[Window]) -> tuple[Sequence[Window], int]:
    """The windows, and the most hours in each. A run is too long when it fills a window one longer."""
    if limit.endswith("Daily"):
        return days, constraint.number("Maximum_Hours_Daily")
    most = constraint.number("Maximum_Hours_Continuously")
    return [day[first : first + most + 1] for day in days for first in range(len(day) - most)], most


def _tag_limit(constraint: Constraint, who: Sequence[str], windows: Sequence[Window], most: int) -> AnyRule:
    document = constraint.document
    tag = constraint.one("Activity_Tag", document.tags)
    tagged = defaultdict(list)
    for activity in document.activities.values():
        if tag in activity.tags:
            for person in (*activity.teachers, *document.students.pupils(activity.students)):
                tagged[person].append(activity.id)
    distinct = {tuple(tagged[person]): person for person in who if person in tagged}
    return rules.Occupied(
        **constraint.heading(),
        groups=tuple(Group(person, courses) for courses, person in distinct.items()),
        quotas=tuple(Quota(window, 0, most) for window in windows),
    )


def _busy(
    constraint: Constraint, limit: str, days: Sequence[Window], who: tuple[str, ...], half: str
) -> list[AnyRule] | None:
    week, number = constraint.document.week, constraint.number

    def hours(windows: Sequence[Window], most: int, least: int = 0) -> AnyRule:
        heading = constraint.heading()
        return rules.BusyLimit(**heading, resources=who, windows=tuple(windows), least=least, most=most)

    def present(windows: Sequence[Window], most: int, least: int = 0, part: str = "") -> AnyRule:
        heading = constraint.heading(part)
        return rules.BusyWindows(**heading, resources=who, windows=tuple(windows), least=least, most=most)

    match limit:
        case "MaxHoursDaily" | "MaxHoursContinuously":
            return [hours(*_most_hours(constraint, limit, days))]
        case "MinHoursDaily" | "MinHoursPerDay":
            least = number("Minimum_Hours_Daily" if half == "Day" else f"Minimum_Hours_Per_{half}")
            found = [hours(days, max(least, len(days[0])), least)]
            if not constraint.flag(f"Allow_Empty_{half}s", constraint.kind.startswith("Teacher")):
                needed = week.real_days if half == "Day" else days
                found.append(present(needed, len(needed), len(needed), "daily"))
            return found
        case "MaxDaysPerWeek":
            return [present(days, number(f"Max_{half}s_Per_Week"))]
        case "MinDaysPerWeek":
            least = number("Minimum_Days_Per_Week" if half == "Day" else f"Min_{half}s_Per_Week")
            return [present(days, len(days), least)]
        case "IntervalMaxDaysPerWeek":
            return [present(_interval(constraint, days), number("Max_Days_Per_Week"))]
        case "MaxHoursDailyInInterval":
            return [hours(_interval(constraint, days), number("Maximum_Hours_Daily"))]
        case "MaxSpanPerDay" if days != week.real_days or not week.halved:
            span = number("Max_Span")
            return [hours([(a, b) for day in days for a in day for b in day if b - a >= max(span, 1)], 1)]
        case "MinRestingHours" if not week.halved:
            rest = number("Minimum_Resting_Hours")
            nights = pairwise([*days, days[0]] if constraint.flag("Circular", True) else days)
            pairs = (
                {late, early}
                for day, next_day in nights
                for n, late in enumerate(reversed(day))
                for early in next_day[: max(0, rest - n)]
            )
            return [hours([tuple(sorted(pair)) for pair in pairs], 1)]
    return None
