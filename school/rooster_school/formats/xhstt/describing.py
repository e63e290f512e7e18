"""Any school as an XHSTT instance, as far as XHSTT can express it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from xml.etree.ElementTree import Element

from rooster_school import rules
from rooster_school.formats.xhstt.instance import TYPE_NAMES
from rooster_school.formats.xml_output import add
from rooster_school.grid import Grid
from rooster_school.model import Course, School
from rooster_school.rules import AnyRule, Quota, Window

_CONSTRAINTS: dict[type[AnyRule], str] = {
    rules.Placed: "AssignTime",
    rules.Filled: "AssignResource",
    rules.AllowedTimes: "PreferTimes",
    rules.AllowedResources: "PreferResources",
    rules.Split: "SplitEvents",
    rules.SplitCount: "DistributeSplitEvents",
    rules.Spread: "SpreadEvents",
    rules.Linked: "LinkEvents",
    rules.SameResource: "AvoidSplitAssignments",
    rules.NoClash: "AvoidClashes",
    rules.Unavailable: "AvoidUnavailableTimes",
    rules.IdleLimit: "LimitIdleTimes",
    rules.BusyWindows: "ClusterBusyTimes",
    rules.BusyLimit: "LimitBusyTimes",
    rules.Workload: "LimitWorkload",
}
# In the order that XHSTT gives them.
_NUMBERS = {
    "shortest": "MinimumDuration",
    "longest": "MaximumDuration",
    "duration": "Duration",
    "least": "Minimum",
    "most": "Maximum",
    "role": "Role",
}


def time_ids(grid: Grid) -> list[str]:
    return [f"d{day}p{period}" for day, period in zip(grid.day_of, grid.period_of, strict=True)]


def losses(school: School) -> tuple[str, ...]:
    """What an instance written from this school leaves out, in sentences."""
    kinds = Counter(str(r.__struct_config__.tag) for r in school.rules if _expressed(school, r) is None)
    details = {
        "bell times": any(period.start for day in school.grid.days for period in day.periods),
        "sizes": any(item.size is not None for item in school.resources),
        "which class a group or student is in": bool(school.members),
        "standbys": any(resource.standby for resource in school.resources),
        "the curriculum": school.curriculum is not None,
    }
    return (
        *(
            f"XHSTT cannot hold rules of the kind {kind}: {number} left out."
            for kind, number in kinds.items()
        ),
        *(f"XHSTT cannot hold {detail}." for detail, present in details.items() if present),
    )


def _expressed(school: School, rule: AnyRule) -> list[AnyRule] | None:
    """The rule in kinds that XHSTT has. Some that it lacks can be said in other words, if required."""
    if type(rule) in _CONSTRAINTS and not (isinstance(rule, rules.Linked) and rule.starts_only):
        return [rule]
    if rule.required and isinstance(rule, rules.DaysApart):
        days = list(school.grid.day_slots.values())
        spans = (days[first : first + rule.days] for first in range(max(1, len(days) - rule.days + 1)))
        quotas = tuple(Quota(tuple(slot for day in span for slot in day), 0, 1) for span in spans)
        return [rules.Spread(id=rule.id, name=rule.name, groups=rule.groups, quotas=quotas)]
    if rule.required and isinstance(rule, rules.RoomSize):
        return list(_large_rooms(school, rule))
    return None


def _large_rooms(school: School, rule: rules.RoomSize) -> Iterator[AnyRule]:
    rooms = [resource for resource in school.resources if resource.kind == "room"]
    courses = defaultdict(list)
    for course in map(school.course.__getitem__, rule.courses):
        large = tuple(room.id for room in rooms if room.size is None or room.size >= (course.size or 0))
        for role in course.roles:
            if role.kind == "room" and len(large) < len(rooms):
                courses[role.name, large].append(course.id)
    for n, ((name, large), ids) in enumerate(courses.items(), 1):
        yield rules.AllowedResources(
            id=f"{rule.id}/{n}", name=rule.name, courses=tuple(ids), role=name, resources=large
        )


def describe(school: School, id_: str) -> Element:
    instance = Element("Instance", Id=id_)
    add(
        instance,
        "MetaData",
        Name=school.name,
        Contributor="roosterd",
        Date=date.today(),
        Country="",
        Description="",
    )
    groups = _Groups(school)
    constraints = Element("Constraints")
    for rule in school.rules:
        for each in _expressed(school, rule) or ():
            _add_constraint(constraints, each, groups)
    _add_times(instance, school.grid, groups)
    _add_resources(instance, school)
    _add_events(instance, school, groups)
    instance.append(constraints)
    return instance


class _Groups:
    """The groups of times and of events that constraints need, each declared once."""

    def __init__(self, school: School) -> None:
        self.time = time_ids(school.grid)
        self.days = {tuple(slots): f"d{day}" for day, slots in school.grid.day_slots.items() if slots}
        self.windows: dict[Window, str] = {}
        self.series: dict[str, list[Course]] = defaultdict(list)
        for course in school.courses:
            if course.series:
                self.series[course.series].append(course)
        self.events = {name: frozenset(c.id for c in courses) for name, courses in self.series.items()}

    def of_times(self, window: Window) -> str:
        return self.days.get(window) or self.windows.setdefault(window, f"times{len(self.windows) + 1}")

    def of_events(self, group: rules.Group, taken: list[str]) -> str:
        """Its own id, unless that names other events or is `taken`."""
        courses, id_ = frozenset(group.courses), group.id
        while id_ in taken or self.events.setdefault(id_, courses) != courses:
            id_ += "+"
        return id_


def _refer(parent: Element, noun: str, ids: Iterable[str]) -> None:
    listing = add(parent, f"{noun}s")
    for id_ in ids:
        add(listing, noun, {"Reference": id_})


def _add_constraint(parent: Element, rule: AnyRule, groups: _Groups) -> None:
    element = add(
        parent,
        f"{_CONSTRAINTS[type(rule)]}Constraint",
        {"Id": rule.id},
        Name=rule.name or rule.id,
        Required=str(rule.required).lower(),
        Weight=rule.weight,
        CostFunction=rule.curve.capitalize(),
    )
    applies = add(element, "AppliesTo")
    if isinstance(rule, rules.CourseRule):
        _refer(applies, "Event", rule.courses)
    elif isinstance(rule, rules.GroupRule):
        named: list[str] = []
        for group in rule.groups:
            named.append(groups.of_events(group, named))
        _refer(applies, "EventGroup", named)
    else:
        _refer(applies, "Resource", rule.resources)
    match rule:
        case rules.AllowedTimes() | rules.Unavailable():
            _refer(element, "Time", (groups.time[slot] for slot in rule.slots))
        case rules.AllowedResources():
            _refer(element, "Resource", rule.resources)
        case rules.IdleLimit() | rules.BusyWindows() | rules.BusyLimit():
            _refer(element, "TimeGroup", map(groups.of_times, rule.windows))
        case rules.Spread():
            listing = add(element, "TimeGroups")
            for quota in rule.quotas:
                window = {"Reference": groups.of_times(quota.slots)}
                add(listing, "TimeGroup", window, Minimum=quota.least, Maximum=quota.most)
    for field, tag in _NUMBERS.items():
        if (value := getattr(rule, field, None)) is not None:
            amount = isinstance(rule, rules.Split) and field in ("least", "most")
            add(element, tag + "Amount" * amount).text = str(value)


def _add_times(instance: Element, grid: Grid, groups: _Groups) -> None:
    times = add(instance, "Times")
    declared = add(times, "TimeGroups")
    for week in sorted({day.week for day in grid.days}):
        add(declared, "Week", {"Id": f"w{week}"}, Name=f"Week {week}")
    for number, day in enumerate(grid.days, 1):
        add(declared, "Day", {"Id": f"d{number}"}, Name=day.name)
    for id_ in groups.windows.values():
        add(declared, "TimeGroup", {"Id": id_}, Name=id_)
    for slot, id_ in enumerate(groups.time):
        time = add(times, "Time", {"Id": id_}, Name=grid.label(slot))
        add(time, "Week", {"Reference": f"w{grid.days[grid.day_of[slot] - 1].week}"})
        add(time, "Day", {"Reference": f"d{grid.day_of[slot]}"})
        _refer(time, "TimeGroup", (name for window, name in groups.windows.items() if slot in window))


def _add_resources(instance: Element, school: School) -> None:
    resources = add(instance, "Resources")
    types = add(resources, "ResourceTypes")
    role_kinds = (role.kind for course in school.courses for role in course.roles)
    for kind in dict.fromkeys((*school.kind.values(), *role_kinds)):
        add(types, "ResourceType", {"Id": kind}, Name=TYPE_NAMES[kind])
    declared, groups_of = add(resources, "ResourceGroups"), defaultdict(list)
    for name, members in school.groups.items():
        if len(kinds := {school.kind[member] for member in members}) == 1:
            add(
                add(declared, "ResourceGroup", {"Id": name}, Name=name),
                "ResourceType",
                {"Reference": kinds.pop()},
            )
            for member in members:
                groups_of[member].append(name)
    for resource in school.resources:
        element = add(resources, "Resource", {"Id": resource.id}, Name=resource.name or resource.id)
        add(element, "ResourceType", {"Reference": resource.kind})
        _refer(element, "ResourceGroup", groups_of[resource.id])


def _add_events(instance: Element, school: School, groups: _Groups) -> None:
    events = add(instance, "Events")
    declared, groups_of = add(events, "EventGroups"), defaultdict(list)
    for id_, members in groups.events.items():
        if id_ in groups.series:
            subjects = {course.subject for course in groups.series[id_]}
            add(declared, "Course", {"Id": id_}, Name=subjects.pop() if len(subjects) == 1 else "")
        else:
            add(declared, "EventGroup", {"Id": id_}, Name=id_)
            for member in members:
                groups_of[member].append(id_)
    for course in school.courses:
        texts = {"Name": course.subject, "Duration": course.duration, "Workload": course.workload}
        event = add(events, "Event", {"Id": course.id}, **texts)
        if course.series:
            add(event, "Course", {"Reference": course.series})
        if course.slot is not None:
            add(event, "Time", {"Reference": groups.time[course.slot]})
        needs, fixed = add(event, "Resources"), {role.fixed for role in course.roles}
        for resource in course.resources:
            if resource not in fixed:
                add(needs, "Resource", {"Reference": resource})
        for role in course.roles:
            need = add(needs, "Resource", {"Reference": role.fixed} if role.fixed else {}, Role=role.name)
            add(need, "ResourceType", {"Reference": school.kind[role.fixed] if role.fixed else role.kind})
            if role.workload is not None:
                add(need, "Workload").text = str(role.workload)
        _refer(event, "EventGroup", groups_of[course.id])
