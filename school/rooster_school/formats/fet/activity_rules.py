"""FET's constraints on when activities take place."""

from collections.abc import Iterable, Sequence
from itertools import chain

from rooster_school import rules
from rooster_school.formats.fet.document import Activity, Constraint
from rooster_school.rules import AnyRule, Group, Quota, Window


def activity_rules(constraint: Constraint, breaks: Window) -> list[AnyRule] | None:
    """The rules that say the same. None if the constraint is of another kind, or cannot be expressed."""
    heading, week = constraint.heading(), constraint.document.week
    match constraint.kind:
        case "ActivityPreferredStartingTime" | "ActivityPreferredDay":
            return [
                rules.AllowedTimes(**heading, courses=ids(constraint.activities()), slots=constraint.time())
            ]
        case (
            "ActivityPreferredStartingTimes"
            | "ActivitiesPreferredStartingTimes"
            | "SubactivitiesPreferredStartingTimes"
        ):
            return [
                rules.AllowedTimes(**heading, courses=ids(constraint.matching()), slots=constraint.times())
            ]
        case (
            "ActivityPreferredTimeSlots" | "ActivitiesPreferredTimeSlots" | "SubactivitiesPreferredTimeSlots"
        ):
            allowed = set(constraint.times())
            return [
                rules.AllowedTimes(
                    **constraint.heading(length), courses=courses, slots=inside(allowed, length)
                )
                for length, courses in by_duration(constraint.matching()).items()
            ]
        case "ActivityBeginsStudentsDay" | "ActivitiesBeginStudentsDay" if not week.middays:
            return [rules.BeginsDay(**heading, courses=ids(constraint.matching()))]
        case "ActivityEndsStudentsDay" | "ActivitiesEndStudentsDay" if not week.middays:
            return [rules.EndsDay(**heading, courses=ids(constraint.matching()))]
    activities = constraint.activities()
    groups = (Group(constraint.id, ids(activities)),) if activities else ()
    several = groups if len(activities) > 1 else ()
    match constraint.kind:
        case "MinDaysBetweenActivities":
            return _min_days(constraint, several)
        case "ActivitiesSameStartingTime":
            return [rules.Linked(**heading, groups=several, starts_only=len(by_duration(activities)) > 1)]
        case "ActivitiesSameStartingDay":
            return [rules.StartWindows(**heading, groups=several, windows=week.days)]
        case "ActivitiesSameStartingHour":
            return [
                rules.StartWindows(**heading, groups=several, windows=tuple(zip(*week.days, strict=True)))
            ]
        case "ActivitiesOccupyMaxTerms" if week.terms:
            most = constraint.number("Max_Number_of_Occupied_Terms")
            return [rules.StartWindows(**heading, groups=groups, windows=week.terms, most=most)]
        case "ActivitiesMaxInATerm" if week.terms:
            most = constraint.number("Max_Number_of_Activities_in_A_Term")
            return [
                rules.Spread(**heading, groups=groups, quotas=tuple(Quota(t, 0, most) for t in week.terms))
            ]
        case "MinGapsBetweenActivities":
            gaps = constraint.number("MinGaps")
            return [rules.PeriodsApart(**heading, groups=several, windows=week.days, periods=gaps)]
        case "TwoActivitiesOrdered":
            return [rules.Ordered(**heading, groups=several, windows=(tuple(range(week.grid.size)),))]
        case "TwoActivitiesOrderedIfSameDay":
            return [rules.Ordered(**heading, groups=several, windows=week.real_days)]
        case "TwoSetsOfActivitiesOrdered":
            return [_sets_ordered(constraint)]
        case "ActivitiesNotOverlapping":
            return [rules.NoOverlap(**heading, groups=several)]
        case "TwoActivitiesConsecutive" | "TwoActivitiesGrouped" | "ThreeActivitiesGrouped":
            complete = several if len(activities) == len(constraint.all("Activity_Id")) else ()
            ordered = constraint.kind.endswith("Consecutive")
            return [rules.Adjacent(**heading, groups=complete, ordered=ordered, breaks=breaks)]
    return _occupancy(constraint, groups)


def _sets_ordered(constraint: Constraint) -> AnyRule:
    first, second = (ids(constraint.activities_in(f"{n}_Activities_Ids_Set")) for n in ("First", "Second"))
    pairs = tuple(Group(f"{a} before {b}", (a, b)) for a in first for b in second if a != b)
    cycle = tuple(range(constraint.document.week.grid.size))
    return rules.Ordered(**constraint.heading(), groups=pairs, windows=(cycle,))


def _min_days(constraint: Constraint, groups: tuple[Group, ...]) -> list[AnyRule]:
    """Where FET may break the wish, it still puts at most two on a day, and those together if asked."""
    week, found = constraint.document.week, list[AnyRule]()
    by_halves = len(week.real_days) > len(week.grid.days)
    if constraint.percentage:
        apart = constraint.number("MinDays")
        if by_halves:
            spans = (week.days[n : n + apart] for n in range(max(1, len(week.days) - apart + 1)))
            quotas = tuple(Quota(tuple(chain(*span)), 0, 1) for span in spans)
            found.append(rules.Spread(**constraint.heading(), groups=groups, quotas=quotas))
        else:
            found.append(rules.DaysApart(**constraint.heading(), groups=groups, days=apart))
    if not constraint.required:
        crowded = tuple(group for group in groups if len(group.courses) > 2)
        quotas = tuple(Quota(day, 0, 2) for day in week.real_days)
        found.append(rules.Spread(**constraint.heading("two", required=True), groups=crowded, quotas=quotas))
        if constraint.flag("Consecutive_If_Same_Day") and by_halves:
            constraint.document.left_out["Consecutive_If_Same_Day, where days are half days"] += 1
        elif constraint.flag("Consecutive_If_Same_Day"):
            heading = constraint.heading("together", required=True)
            found.append(rules.Adjacent(**heading, groups=groups, per_day=True))
    return found


def _occupancy(constraint: Constraint, groups: tuple[Group, ...]) -> list[AnyRule] | None:
    number = constraint.number
    match constraint.kind:
        case "ActivitiesOccupyMaxTimeSlotsFromSelection":
            quotas = [Quota(constraint.times(), 0, number("Max_Number_of_Occupied_Time_Slots"))]
        case "ActivitiesOccupyMinTimeSlotsFromSelection":
            slots = constraint.times()
            quotas = [Quota(slots, number("Min_Number_of_Occupied_Time_Slots"), len(slots))]
        case "ActivitiesMaxSimultaneousInSelectedTimeSlots":
            most = number("Max_Number_of_Simultaneous_Activities")
            quotas = [Quota((slot,), 0, most) for slot in constraint.times()]
        case "ActivitiesMinSimultaneousInSelectedTimeSlots" if not constraint.flag("Allow_Empty_Slots"):
            least, most = number("Min_Number_of_Simultaneous_Activities"), len(constraint.all("Activity_Id"))
            quotas = [Quota((slot,), least, most) for slot in constraint.times()]
        case _:
            return None
    stacked = "Simultaneous" in constraint.kind
    return [rules.Occupied(**constraint.heading(), groups=groups, quotas=tuple(quotas), stacked=stacked)]


def ids(activities: Iterable[Activity]) -> tuple[str, ...]:
    return tuple(activity.id for activity in activities)


def by_duration(activities: Sequence[Activity]) -> dict[int, tuple[str, ...]]:
    lengths = sorted({activity.duration for activity in activities})
    return {length: ids(a for a in activities if a.duration == length) for length in lengths}


def inside(slots: set[int], duration: int) -> Window:
    """The starts from which a lesson stays within the slots."""
    return tuple(start for start in sorted(slots) if slots.issuperset(range(start, start + duration)))
