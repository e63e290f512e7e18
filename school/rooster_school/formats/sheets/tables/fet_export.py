"""FET's CSV export: a timetable with a row for each hour of an activity, and its other files beside it."""

from collections import defaultdict
from collections.abc import Sequence

from rooster_school.formats.draft.lines import Notes
from rooster_school.formats.sheets.tables.records import Record, Tables
from rooster_school.formats.sheets.vocabulary import plain
from rooster_school.formats.sheets.workbook.sheet import Sheet
from rooster_school.formats.text_input import Row

_SETS_HEADER = ("year", "numberofstudentsperyear", "group")
_OF_NO_USE = ({"studentssets", "totalduration"}, {"activitytag"}, {"subject", "comments"})


def is_timetable(header: Row) -> bool:
    return {"activityid", "studentssets"} <= set(map(plain, header.cells))


def is_students(sheet: Sheet) -> bool:
    return bool(sheet.rows) and tuple(map(plain, sheet.rows[0].cells[:3])) == _SETS_HEADER


def is_of_no_use(sheet: Sheet) -> bool:
    """The activities, subjects and statistics, which add nothing to the timetable."""
    header = set(map(plain, sheet.rows[0].cells)) if sheet.rows else set()
    return _OF_NO_USE[0] <= header or any(
        header <= words | {"comments"} and words <= header for words in _OF_NO_USE
    )


def one_by_one(records: Sequence[Record]) -> list[Record]:
    """FET joins names with +, whatever they look like."""
    return [
        record.but({column: record[column].replace("+", "; ") for column in ("class", "teacher")})
        for record in records
    ]


def add_students(tables: Tables, sheet: Sheet | None, notes: Notes) -> None:
    """Puts classes and their groups in place of FET's years, groups and subgroups.

    A year's groups are classes, unless they share subgroups: then they divide one class in several ways.
    """
    if sheet is None:
        notes.assumed.append(
            "Each of FET's students sets was read as a class. Add its students.csv to say which is "
            "part of another."
        )
        return
    years: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for row in sheet.rows[1:]:
        groups = years[row.field(1)]
        if row.field(3):
            groups[row.field(3)] += filter(None, [row.field(5)])
    used = {name for record in tables["timetable"] for name in record["class"].split("; ")}
    parts: dict[str, dict[tuple[str, str], None]] = defaultdict(dict)  # each set's classes and their groups
    class_of: dict[str, str] = {}
    for year, groups in years.items():
        subgroups = [name for own in groups.values() for name in own]
        is_one = len(set(subgroups)) < len(subgroups)
        for group, own in groups.items() or [(year, [])]:
            divided = is_one or (len(own) > 1 and not used.isdisjoint(own))
            for subgroup in own or [group]:
                class_ = class_of.setdefault(subgroup, year if is_one else group)
                for name in (year, group, subgroup):
                    parts[name][class_, subgroup if divided else ""] = None
    listed = {part: None for name in parts if name in used for part in parts[name] if part[1]}
    divided_classes = {class_ for class_, _ in listed}
    everyone = {
        part: None for own in parts.values() for part in own if part[1] and part[0] in divided_classes
    }
    tables["groups"] += [
        Record(sheet.file, "", {"group": group, "class": class_}) for class_, group in everyone
    ]

    def attending(record: Record) -> Record:
        own = [part for name in record["class"].split("; ") if name for part in parts.get(name, [(name, "")])]
        classes, groups = ("; ".join(filter(None, dict.fromkeys(p[n] for p in own))) for n in (0, 1))
        return record.but({"class": classes, "group": groups})

    tables["timetable"] = list(map(attending, tables["timetable"]))
    notes.read.append(f"{sheet.name}: FET's years, groups and subgroups.")
