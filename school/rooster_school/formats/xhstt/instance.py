"""An instance's times, resources and events."""

import re
from collections import Counter
from itertools import groupby
from xml.etree.ElementTree import Element

from rooster_school.formats.cycle import grid_of
from rooster_school.formats.limits import check_size
from rooster_school.formats.xhstt.references import by_id, optional_reference, reference, references
from rooster_school.formats.xml_input import ContentError, number_of, optional_number, text_of, within
from rooster_school.grid import Grid, Period
from rooster_school.model import Course, Kind, Resource, Role
from rooster_school.words import counted

TYPE_NAMES: dict[Kind, str] = {
    "teacher": "Teacher",
    "class": "Class",
    "group": "Part of a class",
    "student": "Student",
    "room": "Room",
    "other": "Other",
}
# The first match counts: a "classroom" is a room, and a "student group" a class.
_KIND_WORDS: tuple[tuple[Kind, str], ...] = (
    ("group", r"part of a class|subgroup"),
    ("room", r"room|lokaal|lokale|raum|räume|zimmer|sal[aeló]|aula|\blab|venue|luokkahuone"),
    ("teacher", r"teach|staff|tutor|lect|docen|lera[ar]|lehr|prof|ensei|insegn|l[æä]r[ae]r|opett"),
    ("class", r"[ck]las|turma|gr[ou]+e?p|groep|curs|curricul|\bform\b|cohort|luokka"),
    ("student", r"stud|pupil|leerling|sch(ü|ue?)ler|alu[mn]|[eé]l[eè]v|learner|opisk|oppila"),
)


def kind_of(*names: str) -> Kind:
    """What a resource type is, from its name in one of several languages."""
    for name in names:
        for kind, words in _KIND_WORDS:
            if re.search(words, name.lower()):
                return kind
    return "other"


class Instance:
    """Everything that constraints and solutions refer to. Its courses still have every named role."""

    def __init__(self, file: str, element: Element) -> None:
        self.file, self.element = file, element
        self.assumed: list[str] = []
        with within(file, "Times"):
            self.time_groups: dict[str, list[str]] = {g: [] for g in by_id(element, "Times/TimeGroups/*")}
            self.slot: dict[str, int] = {}
            self.grid = self._read_times()
        with within(file, "Resources"):
            self.kinds = self._read_kinds()
            groups = by_id(element, "Resources/ResourceGroups/*")
            self.resource_groups: dict[str, list[str]] = {group: [] for group in groups}
            resources = by_id(element, "Resources/Resource")
        self.resources = {id_: self._read_resource(id_, found) for id_, found in resources.items()}
        with within(file, "Events"):
            self._series = by_id(element, "Events/EventGroups/*")
            self.event_groups: dict[str, list[str]] = {group: [] for group in self._series}
            events = by_id(element, "Events/Event")
        check_size(file, len(resources), len(events), self.grid.size)
        self.courses = {id_: self._read_event(id_, found) for id_, found in events.items()}

    def _read_times(self) -> Grid:
        times, groups = by_id(self.element, "Times/Time"), by_id(self.element, "Times/TimeGroups/*")
        if not times:
            raise ContentError("the instance has no times")
        for id_, time in times.items():
            with within(self.file, f"time {id_!r}"):
                direct = [optional_reference(time, tag, groups) for tag in ("Day", "Week")]
                for group in dict.fromkeys([*direct, *references(time, "TimeGroups", groups)]):
                    if group is not None:
                        self.time_groups[group].append(id_)
        day_of = {t: g for g in groups if groups[g].tag == "Day" for t in self.time_groups[g]}
        week_of = {t: g for g in groups if groups[g].tag == "Week" for t in self.time_groups[g]}
        days = self._days(list(times), day_of or self._guess_days(list(times)))
        self.slot = {time: slot for slot, time in enumerate(t for day in days.values() for t in day)}
        weeks = [len(list(run)) for _, run in groupby(week_of.get(day[0]) for day in days.values())]
        names = [(g in groups and text_of(groups[g], "Name")) or g for g in days]
        periods = [tuple(Period(str(n + 1)) for n in range(len(day))) for day in days.values()]
        # The archive numbers the days of six-day weeks too.
        grid, assumed = grid_of(names, periods, weeks if len(weeks) > 1 or len(days) % 6 == 0 else ())
        self.assumed += assumed
        return grid

    def _guess_days(self, times: list[str]) -> dict[str, str]:
        """Without Day groups: the times' ids less their number, as in Mon1, or else one long day."""
        stems = {time: re.sub(r"[\W_]*\d+$", "", time) for time in times}
        sizes = Counter(stems.values())
        if len(sizes) > 1 and min(sizes.values()) > 1 and len(list(groupby(stems.values()))) == len(sizes):
            self.assumed.append("The file has no Day groups: the days are told from the times' ids.")
            return stems
        self.assumed.append("The file has no Day groups: all its times are one day.")
        return dict.fromkeys(times, "Monday")

    def _days(self, times: list[str], day_of: dict[str, str]) -> dict[str, list[str]]:
        days: dict[str, list[str]] = {}
        day = next(day_of[time] for time in times if time in day_of)
        for time in times:
            day = day_of.get(time, day)
            days.setdefault(day, []).append(time)
        if stray := len(times) - len(day_of):
            self.assumed.append(f"{counted(stray, 'time')} without a Day went to the day listed before.")
        if [time for day in days.values() for time in day] != times:
            self.assumed.append("The times are not listed day by day: they were put in that order.")
        return days

    def _read_kinds(self) -> dict[str, Kind]:
        kinds = {}
        for id_, element in by_id(self.element, "Resources/ResourceTypes/*").items():
            name = text_of(element, "Name") or id_
            kinds[id_] = kind = kind_of(name, id_)
            if name.lower() != TYPE_NAMES[kind].lower():
                what = "no teacher, class, student or room" if kind == "other" else f"a {kind}"
                self.assumed.append(f"A resource of type {name!r} is {what}.")
        return kinds

    def _kind(self, element: Element) -> Kind:
        type_ = optional_reference(element, "ResourceType", self.kinds)
        if type_ is None:
            raise ContentError("ResourceType is missing")
        return self.kinds[type_]

    def _read_resource(self, id_: str, element: Element) -> Resource:
        with within(self.file, f"resource {id_!r}"):
            for group in dict.fromkeys(references(element, "ResourceGroups", self.resource_groups)):
                self.resource_groups[group].append(id_)
            name = text_of(element, "Name")
            return Resource(id_, self._kind(element), "" if name == id_ else name)

    def _read_event(self, id_: str, element: Element) -> Course:
        with within(self.file, f"event {id_!r}"):
            series = optional_reference(element, "Course", self._series)
            for group in dict.fromkeys([series, *references(element, "EventGroups", self._series)]):
                if group is not None:
                    self.event_groups[group].append(id_)
            attending, roles = self._read_needs(element)
            for group in references(element, "ResourceGroups", self.resource_groups):
                attending += self.resource_groups[group]
            time = optional_reference(element, "Time", self.slot)
            name = text_of(element if series is None else self._series[series], "Name")
            return Course(
                id_,
                self._subject(name or text_of(element, "Name") or id_, attending),
                number_of(element, "Duration", 1),
                tuple(dict.fromkeys(attending)),
                tuple(roles),
                slot=None if time is None else self.slot[time],
                series=series,
                workload=optional_number(element, "Workload"),
            )

    def _read_needs(self, event: Element) -> tuple[list[str], list[Role]]:
        attending, roles = [], []
        for need in event.findall("Resources/Resource"):
            name = text_of(need, "Role")
            workload = None if need.find("Workload") is None else optional_number(need, "Workload")
            if need.get("Reference") is not None:
                attending.append(who := reference(need, self.resources))
                if name or workload is not None:
                    roles.append(Role(name or who, self.resources[who].kind, who, workload))
            elif name:
                roles.append(Role(name, self._kind(need), None, workload))
            else:
                raise ContentError("a Resource has neither a Reference nor a Role")
        return attending, roles

    def _subject(self, name: str, attending: list[str]) -> str:
        """The name less the class that it ends in: "WI-L1G1" and "WI (L1G1)" are both WI."""
        for resource in map(self.resources.__getitem__, attending):
            if resource.kind == "class":
                stem, found, rest = name.rpartition(resource.label)
                if found and rest in ("", ")") and stem.endswith(("-", "_", " ", "(")):
                    return stem.rstrip("-_ (") or name
        return name
