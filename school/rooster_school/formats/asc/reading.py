"""A school from aSc Timetables 2012 XML."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from xml.etree.ElementTree import Element

from rooster_school.errors import FileError
from rooster_school.formats.asc.cards import Cards
from rooster_school.formats.asc.tables import Cells, by_id, label, references, rows
from rooster_school.formats.draft.assembling import assemble, kept_within
from rooster_school.formats.draft.bad_rows import say_whose
from rooster_school.formats.draft.lines import MOST_PERIODS, UNNAMED, Line, Meeting, Notes, Part, Roll, joined
from rooster_school.formats.imported import Imported
from rooster_school.formats.limits import check_lessons
from rooster_school.formats.text_input import number_in, whole
from rooster_school.formats.xml_input import ContentError, parse, within
from rooster_school.model import Kind, Resource
from rooster_school.rules import AnyRule
from rooster_school.words import counted

_PEOPLE: dict[Kind, str] = {"teacher": "teachers", "class": "classes", "room": "classrooms"}
_LEFT_OUT = {
    "students": "Individual students, as clashes are judged on classes and their groups",
    "studentsubjects": "Students' subject choices",
    "classroomsupervisions": "Supervision duties",
}


def read(files: Mapping[str, bytes], *, encoding: str | None = None) -> Imported:
    ((file, data),) = files.items()
    root, notes = parse(file, data, encoding), Notes()
    check_lessons(file, _fewest_lessons(root))
    with within(file, ""):
        export = _Export(file, root, notes)
    lessons, cards = export.tables["lessons"], export.cards
    if not lessons:
        raise FileError(file, "", "there are no <lessons>: export as 'aSc Timetables 2012 XML'")
    check_lessons(file, len(lessons))
    whose = {id_: export.whose(lesson) for id_, lesson in lessons.items()}
    meetings = cards.meetings(whose, export.tables["classrooms"], export.roll)
    lines = []
    for id_, lesson in lessons.items():
        with within(file, f"lesson {id_}"):
            lines.append(export.line(lesson, meetings.get(id_, [])))
    empty = sum(not (line.meetings or line.unplaced) for line in lines)
    lines = [line for line in lines if line.meetings or line.unplaced]
    export.report(lines)
    notes.cannot_honour("Lessons with no period in the first term", empty, "lesson")
    return assemble(
        name=PurePath(file).stem,
        origin="asc",
        grid=cards.grid,
        resources=export.roll.resources,
        lines=lines,
        rules=list(export.day_rules(lines)),
        notes=notes,
    )


def _fewest_lessons(root: Element) -> int:
    """That the placed cards of the first term make. It takes a fraction of the time to read them."""
    lengths = {row.get("id"): whole(row.get("periodspercard", "")) for row in root.iterfind("lessons/*")}
    cards = {
        (card.get("lessonid"), card.get("period"), card.get("days"), card.get("weeks"))
        for card in root.iterfind("cards/*")
        if card.get("period") and "1" in card.get("days", "") and not card.get("terms", "").startswith("0")
    }
    periods = Counter(lesson for lesson, *_ in cards if lesson in lengths)
    return sum(count // max(lengths[lesson] or 1, 1) for lesson, count in periods.items())


class _Export:
    def __init__(self, file: str, root: Element, notes: Notes) -> None:
        self._root, self._notes = root, notes
        names = (*_PEOPLE.values(), "subjects", "groups", "lessons", "daysdefs", "termsdefs", "buildings")
        self.tables = {table: by_id(root, table) for table in names}
        self.cards = Cards(file, root, notes)
        self.roll = Roll(self._resources(), notes)
        self._namesakes = Counter(map(_place, self.tables["groups"].values()))

    def _resources(self) -> Iterator[Resource]:
        for kind, table in _PEOPLE.items():
            for id_, row in self.tables[table].items():
                home = row.get("classroomids", "").split(",")[0].strip()
                seats = whole(row.get("capacity", ""))
                size = seats if seats and seats > 0 else None
                site = label(self.tables["buildings"].get(row.get("buildingid", ""), {}))
                yield Resource(id_, kind, label(row), size, home=home, short=row.get("short", ""), site=site)

    def whose(self, lesson: Cells) -> str:
        """As far as the lesson's references lead anywhere."""

        def named(noun: str, table: str) -> list[str]:
            known = self.tables[table]
            return [label(known[id_]) for id_ in references(lesson, noun) if id_ in known]

        subject = ", ".join(named("subject", "subjects"))
        return say_whose(subject, named("class", "classes"), *named("teacher", "teachers"))

    def line(self, lesson: Cells, meetings: list[Meeting]) -> Line:
        tables, roll = self.tables, self.roll
        place, whose = f"lesson {lesson['id']}", self.whose(lesson)

        def known(noun: str, table: str, row: Cells = lesson) -> tuple[str, ...]:
            return self.cards.known(row, noun, tables[table], place, whose)

        groups = [tables["groups"][id_] for id_ in known("group", "groups")]
        groups = [group for group in groups if known("class", "classes", group) == (group.get("classid"),)]
        classes = dict.fromkeys([*known("class", "classes"), *(group["classid"] for group in groups)])
        teachers = known("teacher", "teachers")
        entire = {g.get("classid") for g in groups if _is_entire(g)}
        sizes = [whole(group.get("studentcount", "")) or 0 for group in groups]
        length = number_in(lesson.get("periodspercard") or "1", "periodspercard", 1, MOST_PERIODS)
        missing = self._periods(lesson) - len(meetings) - self.cards.cut[lesson["id"]]
        blocks, rest = divmod(max(missing, 0), length)
        return Line(
            id=lesson["id"],
            subject=", ".join(label(tables["subjects"][s]) for s in known("subject", "subjects")) or UNNAMED,
            who=(*roll.ids("class", classes), *roll.ids("teacher", teachers)),
            parts=tuple(self._part(group) for group in groups if group.get("classid") not in entire),
            meetings=joined(meetings, self.cards.grid, [length] * len(meetings)),
            unplaced=(length,) * blocks + (rest,) * bool(rest),
            permitted=roll.ids("room", known("classroom", "classrooms")),
            size=sum(sizes) if sizes and min(sizes) > 0 else None,
        )

    def _part(self, group: Cells) -> Part:
        (class_,) = self.roll.ids("class", [group["classid"]])
        name = (
            label(group)
            if label(group) and self._namesakes[_place(group)] == 1
            else f"{label(group)} {group['id']}"
        )
        return Part(class_, _place(group)[1], name)

    def _periods(self, lesson: Cells) -> int:
        """How many periods the lesson should have in a cycle of the first term."""
        text = lesson.get("periodsperweek") or "0"
        if not re.fullmatch(r"[0-9]{1,3}([.,][0-9]*)?", text):
            raise ContentError(f"periodsperweek is {text[:40]!r}, but must be a number such as 2.0")
        terms = self.tables["termsdefs"].get(lesson.get("termsdefid", ""), {}).get("terms") or "1"
        if self.cards.terms > 1 and set(terms) != {"1"}:
            return 0  # only its cards tell what falls in this term
        return round(float(text.replace(",", ".")) * self.cards.weeks)

    def day_rules(self, lines: list[Line]) -> Iterator[AnyRule]:
        """A lesson that is defined for certain days stays on them."""
        grid, bound = self.cards.grid, defaultdict(list)
        for line in lines:
            bound[self.tables["lessons"][line.id].get("daysdefid", "")].append(line)
        for id_, definition in self.tables["daysdefs"].items():
            masks = definition.get("days", "").split(",")
            days = {n for mask in masks for n, bit in enumerate(mask.strip()) if bit == "1"}
            slots = {slot for slot, day in enumerate(grid.day_of) if (day - 1) % self.cards.days in days}
            if 0 < len(slots) < grid.size:
                yield from kept_within(f"days-{id_}", f"Only on {label(definition)}", grid, bound[id_], slots)

    def report(self, lines: list[Line]) -> None:
        notes, tables, grid = self._notes, self.tables, self.cards.grid
        notes.read.append(
            f"aSc XML: {counted(len(self.cards.rows), 'card')} of "
            f"{counted(len(tables['lessons']), 'lesson')}, "
            f"{counted(len(tables['classes']), 'class', 'classes')}, "
            f"{counted(len(tables['teachers']), 'teacher')}, {counted(len(tables['classrooms']), 'room')}; "
            f"{counted(self.cards.weeks, 'week')} of {counted(self.cards.days, 'day')} with "
            f"{counted(len(grid.days[0].periods), 'period')}."
        )
        unplaced = sum(not line.meetings for line in lines)
        partly = sum(bool(line.meetings and line.unplaced) for line in lines)
        if unplaced or partly:
            notes.read.append(f"{counted(unplaced, 'unplaced lesson')}, and {partly} partly placed.")
        for table, what in _LEFT_OUT.items():
            notes.cannot_honour(what, len(rows(self._root, table)), "row")
        seminars = sum(bool(lesson.get("seminargroup")) for lesson in tables["lessons"].values())
        notes.cannot_honour("Seminar groups, which count as their whole classes", seminars, "lesson")


def _is_entire(group: Cells) -> bool:
    return group.get("entireclass", "").lower() in ("1", "true")


def _place(group: Cells) -> tuple[str, str, str]:
    return group.get("classid", ""), group.get("divisiontag", ""), label(group)
