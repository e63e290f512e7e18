"""XHSTT constraints as rules. Each has a rule kind with the same deviation.

PreferTimes and PreferResources do not apply to what is preassigned.
"""

from collections import Counter
from collections.abc import Iterable
from typing import TypedDict
from xml.etree.ElementTree import Element

from rooster_school import rules
from rooster_school.formats.xhstt.instance import Instance
from rooster_school.formats.xhstt.references import by_id, members, reference, references
from rooster_school.formats.xml_input import (
    ContentError,
    flag_of,
    number_of,
    optional_number,
    text_of,
    within,
)
from rooster_school.rules import AnyRule, Curve, Group, Quota, Window

_CURVES: dict[str, Curve] = {
    "linear": "linear",
    "quadratic": "quadratic",
    "step": "step",
    # The names of before 2014, as far as they mean the same:
    "sum": "linear",
    "squaresum": "quadratic",
    "stepsum": "step",
}


class _Common(TypedDict):
    id: str
    name: str
    required: bool
    weight: int
    curve: Curve


class _Range(TypedDict):
    least: int
    most: int


def read_rules(instance: Instance) -> tuple[list[AnyRule], Counter[str]]:
    """The rules, and the number of constraints of each kind that has no rule."""
    with within(instance.file, "Constraints"):
        constraints = by_id(instance.element, "Constraints/*")
    found, unsupported = [], Counter[str]()
    for id_, element in constraints.items():
        with within(instance.file, f"constraint {id_!r}"):
            rule = _Constraint(instance, element).rule(id_)
        if rule is None:
            unsupported[element.tag] += 1
        else:
            found.append(rule)
    return found, unsupported


class _Constraint:
    def __init__(self, instance: Instance, element: Element) -> None:
        applies = element.find("AppliesTo")
        if applies is None:
            raise ContentError("AppliesTo is missing")
        self.instance, self.element, self.applies = instance, element, applies

    def rule(self, id_: str) -> AnyRule | None:
        element, common = self.element, self._common(id_)
        match element.tag.removesuffix("Constraint"):
            case "AssignTime":
                return rules.Placed(**common, courses=self._courses())
            case "AssignResource":
                return rules.Filled(**common, courses=self._courses(), role=self._role())
            case "PreferTimes":
                duration = optional_number(element, "Duration", 1)
                open_ = tuple(id_ for id_ in self._courses() if self.instance.courses[id_].slot is None)
                return rules.AllowedTimes(**common, courses=open_, slots=self._slots(), duration=duration)
            case "PreferResources":
                role, allowed = self._role(), self._resources(element)
                open_ = tuple(id_ for id_ in self._courses() if not self._is_preassigned(id_, role))
                return rules.AllowedResources(**common, courses=open_, role=role, resources=allowed)
            case "SplitEvents":
                return rules.Split(
                    **common,
                    courses=self._courses(),
                    shortest=number_of(element, "MinimumDuration"),
                    longest=number_of(element, "MaximumDuration"),
                    least=number_of(element, "MinimumAmount"),
                    most=number_of(element, "MaximumAmount"),
                )
            case "DistributeSplitEvents":
                length = number_of(element, "Duration", 1)
                return rules.SplitCount(**common, courses=self._courses(), duration=length, **_range(element))
            case "SpreadEvents":
                return rules.Spread(**common, groups=self._groups(), quotas=self._quotas())
            case "LinkEvents":
                return rules.Linked(**common, groups=self._groups())
            case "AvoidSplitAssignments":
                return rules.SameResource(**common, groups=self._groups(), role=self._role())
            case other:
                return self._resource_rule(other, common)

    def _resource_rule(self, kind: str, common: _Common) -> AnyRule | None:
        element, who = self.element, self._resources(self.applies)
        match kind:
            case "AvoidClashes":
                return rules.NoClash(**common, resources=who)
            case "AvoidUnavailableTimes":
                return rules.Unavailable(**common, resources=who, slots=self._slots())
            case "LimitIdleTimes":
                return rules.IdleLimit(**common, resources=who, windows=self._windows(), **_range(element))
            case "ClusterBusyTimes":
                return rules.BusyWindows(**common, resources=who, windows=self._windows(), **_range(element))
            case "LimitBusyTimes":
                return rules.BusyLimit(**common, resources=who, windows=self._windows(), **_range(element))
            case "LimitWorkload":
                return rules.Workload(**common, resources=who, **_range(element))
        return None

    def _common(self, id_: str) -> _Common:
        curve = text_of(self.element, "CostFunction")
        if curve.lower() not in _CURVES:
            raise ContentError(f"CostFunction is {curve!r}, but must be Linear, Quadratic or Step")
        name = text_of(self.element, "Name")
        return _Common(
            id=id_,
            name="" if name == id_ else name,
            required=flag_of(self.element, "Required"),
            weight=number_of(self.element, "Weight"),
            curve=_CURVES[curve.lower()],
        )

    def _role(self) -> str:
        if role := text_of(self.element, "Role"):
            return role
        raise ContentError("Role is missing")

    def _courses(self) -> tuple[str, ...]:
        return tuple(members(self.applies, "Event", self.instance.courses, self.instance.event_groups))

    def _is_preassigned(self, course: str, role: str) -> bool:
        return any(own.name == role and own.fixed for own in self.instance.courses[course].roles)

    def _groups(self) -> tuple[Group, ...]:
        known = self.instance.event_groups
        named = dict.fromkeys(references(self.applies, "EventGroups", known))
        return tuple(Group(group, tuple(known[group])) for group in named)

    def _resources(self, parent: Element) -> tuple[str, ...]:
        return tuple(members(parent, "Resource", self.instance.resources, self.instance.resource_groups))

    def _window(self, times: Iterable[str]) -> Window:
        return tuple(sorted(self.instance.slot[time] for time in times))

    def _slots(self) -> Window:
        return self._window(members(self.element, "Time", self.instance.slot, self.instance.time_groups))

    def _windows(self) -> tuple[Window, ...]:
        known = self.instance.time_groups
        return tuple(self._window(known[group]) for group in references(self.element, "TimeGroups", known))

    def _quotas(self) -> tuple[Quota, ...]:
        known = self.instance.time_groups
        groups = self.element.findall("TimeGroups/TimeGroup")
        return tuple(Quota(self._window(known[reference(group, known)]), **_range(group)) for group in groups)


def _range(element: Element) -> _Range:
    return _Range(least=number_of(element, "Minimum"), most=number_of(element, "Maximum"))
