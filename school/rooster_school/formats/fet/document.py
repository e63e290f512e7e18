"""A FET file's lists, with the tags of versions 5, 6 and 7 under one spelling."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache
from math import log2
from typing import TypedDict
from xml.etree.ElementTree import Element

from msgspec import Struct

from rooster_school.formats.fet.names import Names, names_in, tidy
from rooster_school.formats.fet.students import Students
from rooster_school.formats.fet.week import Week
from rooster_school.formats.limits import check_lessons
from rooster_school.formats.xml_input import (
    ContentError,
    flag_of,
    number_of,
    optional_number,
    text_of,
    within,
)
from rooster_school.rules import Window


class Activity(Struct, frozen=True):
    id: str
    subject: str
    teachers: tuple[str, ...]
    students: tuple[str, ...]  # sets, at any level
    tags: tuple[str, ...]
    duration: int
    series: int  # the first id of a split activity, or 0
    size: int


class Heading(TypedDict):
    """What every rule has."""

    id: str
    name: str
    required: bool
    weight: int


def always(id_: str, name: str) -> Heading:
    return Heading(id=id_, name=name, required=True, weight=1)


@cache
def _spelling(tag: str) -> str:
    """As version 7 has it: Teacher for Teacher_Name, Day for Preferred_Starting_Day."""
    if match := re.fullmatch(r"(?:Preferred|Selected)_(?:Starting_)?(Day|Hour|Room)", tag):
        return match[1]
    return "Activity_Id" if tag.endswith("_Activity_Id") else tag.removesuffix("_Name")


class Constraint:
    def __init__(self, document: "Document", element: Element, number: int) -> None:
        self.document, self.element = document, element
        self.kind = element.tag.removeprefix("Constraint")
        self.id = f"{self.kind}-{number}"
        self.place = f"{element.tag} number {number}"
        self._fields: dict[str, list[str]] = defaultdict(list)
        for child in element:
            if child.text:
                self._fields[_spelling(child.tag)].append(child.text)
        with within(document.file, self.place):
            self.active = flag_of(element, "Active", True)
            self.percentage = _percentage(text_of(element, "Weight_Percentage"))
        self.required = self.percentage == 100

    def heading(self, part: object = "", *, required: bool = False) -> Heading:
        """A wish weighs one for each halving of the chance that FET would skip it: 4 at 95%, 7 at 99%."""
        required = required or self.required
        return Heading(
            id=f"{self.id}/{part}" if part else self.id,
            name=re.sub(r"(?<=.)(?=[A-Z])", " ", self.kind).capitalize(),
            required=required,
            weight=1 if required else max(1, round(-log2(1 - self.percentage / 100))),
        )

    def all(self, tag: str) -> list[str]:
        return self._fields.get(tag, [])

    def get(self, tag: str, names: Names) -> str | None:
        """The id that a field names, if it is filled in."""
        found = self.all(tag)
        return names[found[0]] if found and (found[0].strip() or found[0] in names.written.values()) else None

    def one(self, tag: str, names: Names) -> str:
        if (id_ := self.get(tag, names)) is None:
            raise ContentError(f"{tag} is missing")
        return id_

    def number(self, tag: str) -> int:
        return number_of(self.element, tag)

    def flag(self, tag: str, default: bool = False) -> bool:
        return flag_of(self.element, tag, default)

    def time(self) -> Window:
        """The slots of its own Day and Hour, either of which may be left open."""
        day, hour = (next(iter(self.all(tag)), None) for tag in ("Day", "Hour"))
        return self.document.week.slots(day, hour)

    def times(self) -> Window:
        """The slots that it lists."""
        slots: set[int] = set()
        for child in self.element:
            if len(child):
                fields = {_spelling(field.tag): field.text or "" for field in child}
                slots.update(self.document.week.slots(fields.get("Day", ""), fields.get("Hour", "")))
        return tuple(sorted(slots))

    def activities(self) -> list[Activity]:
        """The active ones among those that it lists."""
        return self._active(self.all("Activity_Id"))

    def activities_in(self, tag: str) -> list[Activity]:
        return self._active(child.text or "" for child in self.element.findall(f"{tag}/Activity_Id"))

    def _active(self, listed: Iterable[str]) -> list[Activity]:
        ids = dict.fromkeys(re.sub(r"[.,]0*$", "", id_.strip()) for id_ in listed)
        known = self.document.activities
        for id_ in ids:
            if id_ not in known and id_ not in self.document.inactive:
                raise ContentError(f"there is no activity {id_!r}")
        return [known[id_] for id_ in ids if id_ in known]

    def matching(self) -> list[Activity]:
        """The activities that it lists, or else those that fit each of its filled-in fields."""
        if self.all("Activity_Id"):
            return self.activities()
        document = self.document
        teacher, subject = self.get("Teacher", document.teachers), self.get("Subject", document.subjects)
        tag, students = self.get("Activity_Tag", document.tags), self.get("Students", document.students.names)
        duration, part = (optional_number(self.element, field) for field in ("Duration", "Component_Number"))
        leaves = document.students.leaves
        pupils = set(leaves[students]) if students else None
        return [
            activity
            for activity in document.activities.values()
            if subject in (None, activity.subject) and duration in (None, activity.duration)
            if teacher in (None, *activity.teachers) and tag in (None, *activity.tags)
            if part in (None, int(activity.id) - activity.series + 1 if activity.series else 1)
            if pupils is None or any(not pupils.isdisjoint(leaves[id_]) for id_ in activity.students)
        ]


def _percentage(text: str) -> float:
    if not re.fullmatch(r"[0-9]+([.,][0-9]*)?", text) or float(text.replace(",", ".")) > 100:
        raise ContentError(f"Weight_Percentage is {text[:40]!r}, but must be a number from 0 to 100")
    return float(text.replace(",", "."))


class Document:
    def __init__(self, file: str, root: Element) -> None:
        self.file, self.root = file, root
        taken: set[str] = set()
        with within(file, ""):
            self.week = Week(root)
        self.teachers = Names("teacher", names_in(root.findall("Teachers_List/Teacher")), taken)
        with within(file, "Students_List"):
            self.students = Students(root, taken)
        self.rooms = Names("room", names_in(root.findall("Rooms_List/Room")), taken)
        self.subjects = Names("subject", names_in(root.findall("Subjects_List/Subject")))
        self.tags = Names("activity tag", names_in(root.findall("Activity_Tags_List/Activity_Tag")))
        self.activities: dict[str, Activity] = {}
        self.inactive: set[str] = set()
        self.left_out: Counter[str] = Counter()  # the constraints of each kind that have no rule
        listed = root.findall("Activities_List/Activity")
        check_lessons(file, len(listed))
        for number, element in enumerate(listed, 1):
            with within(file, f"activity {text_of(element, 'Id') or f'number {number}'}"):
                self._add_activity(element)
        self.students.form_classes([(a.students, a.duration) for a in self.activities.values()])

    def _add_activity(self, element: Element) -> None:
        def named(tag: str, names: Names) -> tuple[str, ...]:
            return tuple(dict.fromkeys(names[child.text] for child in element.findall(tag) if child.text))

        id_ = str(number_of(element, "Id"))
        if id_ in self.activities or id_ in self.inactive:
            raise ContentError("its Id is used twice")
        if not flag_of(element, "Active", True):
            self.inactive.add(id_)
            return
        students = named("Students", self.students.names)
        size = optional_number(element, "Number_Of_Students")
        self.activities[id_] = Activity(
            id_,
            self.subjects[element.findtext("Subject")],
            named("Teacher", self.teachers),
            students,
            named("Activity_Tag", self.tags),
            number_of(element, "Duration", 1),
            optional_number(element, "Activity_Group_Id") or 0,
            sum(self.students.size[each] for each in students) if size is None else size,
        )

    def constraints(self) -> list[Constraint]:
        numbers: Counter[str] = Counter()
        found = []
        for element in self.root.findall("Time_Constraints_List/*") + self.root.findall(
            "Space_Constraints_List/*"
        ):
            numbers[element.tag] += 1
            found.append(Constraint(self, element, numbers[element.tag]))
        return found

    @property
    def name(self) -> str:
        return tidy(text_of(self.root, "Institution_Name"))
