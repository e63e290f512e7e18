"""What a list of lessons spreads over several columns, or writes only once, is put into each row."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from rooster_school.formats.draft.lines import Notes, natural
from rooster_school.formats.sheets.tables.records import Record
from rooster_school.formats.sheets.vocabulary import plain
from rooster_school.formats.sheets.vocabulary.cells import SHIFTS
from rooster_school.words import counted

_SHORT = 3  # letters in the name of a section


def completed(records: list[Record], columns: dict[str, int], name: str, notes: Notes) -> list[Record]:
    """`name` is the sheet's."""
    first = min(columns, key=columns.__getitem__)
    for column in {"day", first} & {"day", "class", "teacher"} & columns.keys():
        records = _filled_down(records, column, name, notes)
    if "first_name" in columns:
        records = [r.but({"teacher": f"{r['teacher']} {r['first_name']}".strip()}) for r in records]
    if "section" in columns:
        records = _with_sections(records)
    if "year" in columns:
        records = _with_years(records)
    return _with_shifts(records) if "shift" in columns else records


def _filled_down(records: list[Record], column: str, name: str, notes: Notes) -> list[Record]:
    """A cell that was merged downwards is saved once in a CSV file, with empty cells beneath it."""
    written = [record[column] for record in records if record[column]]
    empty = len(records) - len(written)
    once = len(written) == len(set(written) if column != "day" else list(groupby(written)))
    if not (once and len(written) > 1 and records[0][column] and empty > len(written)):
        return records
    if column == "day" and not all(record["period"] for record in records):  # lessons that have no time yet
        return records
    notes.assumed.append(
        f"{name}: each {column} is written once, so {counted(empty, 'row')} with no {column} got the "
        "one above."
    )
    filled = records[:1]
    for record in records[1:]:
        filled.append(record if record[column] else record.but({column: filled[-1][column]}))
    return filled


def class_name(year: str, section: str) -> str:
    """5 and A make 5A. A section that already holds the year is the whole name, and so is 5A with A."""
    if re.match(rf"{re.escape(year)}(?!\d)", section, re.IGNORECASE) and len(section) > len(year):
        return section
    if section.isalpha() and re.search(rf"[\d\s-]{re.escape(section)}$", year, re.IGNORECASE):
        return year
    if year[-1].isdigit() and len(section) <= _SHORT:
        return f"{year}-{section}" if section[0].isdigit() else year + section
    return f"{year} {section}"


def _with_sections(records: Sequence[Record]) -> list[Record]:
    """A row without a section is for all those of its class. A section such as "Primary" is no name."""
    sections: dict[str, set[str]] = defaultdict(set)
    for record in records:
        sections[record["class"]].update(_several(record["section"]))

    def classes(year: str, cell: str) -> str:
        own = _several(cell) or sorted(sections[year], key=natural)
        if not own or (len(sections[year]) == 1 and len(own[0]) > _SHORT and year):
            return year
        return "; ".join(class_name(y, s) for y in _several(year) for s in own) if year else cell

    return [record.but({"class": classes(record["class"], record["section"])}) for record in records]


def _with_years(records: list[Record]) -> list[Record]:
    """The year is part of the name where classes are bare letters, or one name occurs in several years."""
    years: dict[str, set[str]] = defaultdict(set)
    for record in records:
        if record["year"] and record["class"] and not re.search(r"\d{4}", record["year"]):
            years[record["class"]].add(record["year"])
    if all(len(own) == 1 and len(class_) > 1 for class_, own in years.items()):
        return records

    def classes(record: Record) -> str:
        return "; ".join(class_name(record["year"], class_) for class_ in _several(record["class"]))

    return [r.but({"class": classes(r)}) if r["year"] and r["class"] in years else r for r in records]


def _with_shifts(records: list[Record]) -> list[Record]:
    """Where each shift counts its periods from 1, they become M1, T1 and N1."""
    shifts = [SHIFTS.get(plain(record["shift"]), "") for record in records]
    opening = {
        shift for shift, r in zip(shifts, records, strict=True) if re.match(r"1(?![\d:.h])", r["period"])
    }
    if len(opening - {""}) < 2:
        return records
    return [r.but({"period": shift.upper() + r["period"]}) for shift, r in zip(shifts, records, strict=True)]


def _several(cell: str) -> list[str]:
    return [name for name in map(str.strip, re.split(r"[;,+&/]", cell)) if name.strip("-")]
