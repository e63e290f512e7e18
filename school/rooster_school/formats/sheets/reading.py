"""A school from its tables."""

from collections.abc import Mapping
from pathlib import PurePath

from msgspec import structs

from rooster_school.errors import FileError
from rooster_school.formats.draft.assembling import assemble
from rooster_school.formats.draft.lines import Notes
from rooster_school.formats.imported import Imported
from rooster_school.formats.limits import ROWS, check_lessons, check_limit
from rooster_school.formats.options import ReadOptions
from rooster_school.formats.sheets.availability import availability_rules, standbys
from rooster_school.formats.sheets.curriculum import curriculum_of, learn_classes
from rooster_school.formats.sheets.finding import Found, find_tables
from rooster_school.formats.sheets.grids.cells import Listed
from rooster_school.formats.sheets.grids.lessons import add_grids
from rooster_school.formats.sheets.names.classes import spell_classes
from rooster_school.formats.sheets.names.codes import Codes, is_break
from rooster_school.formats.sheets.names.people import LISTS, Names, departments, roll_of
from rooster_school.formats.sheets.tables.records import Record, Tables
from rooster_school.formats.sheets.times.days import checked_names
from rooster_school.formats.sheets.times.week import Times
from rooster_school.formats.sheets.timetable import lines_of, with_divided_classes
from rooster_school.formats.sheets.vocabulary import plain
from rooster_school.formats.sheets.vocabulary.headers import SETTINGS
from rooster_school.formats.xml_input import within
from rooster_school.words import listed


def read(files: Mapping[str, bytes], options: ReadOptions, found: Found | None = None) -> Imported:
    """`found` is filled with what the sheets hold, also if they are refused. Raises InputError."""
    notes, found = Notes(), found or Found()
    find_tables(files, options, found, notes)
    tables, languages = found.tables, found.likely_languages
    _complete_timetable(found, options, notes)
    if not (tables["timetable"] or tables["curriculum"]):
        raise FileError(", ".join(files), "", "there is no timetable: the grid has no lessons")
    file = (tables["timetable"] or tables["curriculum"])[0].file
    check_limit(file, len(tables["timetable"]), ROWS, "rows")
    rows = tables["timetable"]
    tables["timetable"] = [record for record in rows if not record.fault]
    settings, names = _settings(tables), Names(tables, notes)
    times = Times(tables, languages, checked_names(options.days), notes)
    learn_classes(tables, names)
    roll = roll_of(tables, names, notes)
    lines = lines_of(rows, times, names, roll, notes)
    with within(file, ""):
        resources = with_divided_classes(roll.resources, lines)
    standby = standbys(tables, times, names, roll, notes)
    imported = assemble(
        name=settings.get("name") or PurePath(file).stem,
        origin="sheets",
        grid=times.grid,
        resources=[structs.replace(r, standby=tuple(sorted(standby.get(r.id, ())))) for r in resources],
        lines=lines,
        rules=list(availability_rules(tables, times, names, roll, notes)),
        curriculum=curriculum_of(tables, names, roll, lines, notes),
        notes=notes,
    )
    school = structs.replace(
        imported.school, groups=departments(tables, roll), time_zone=settings.get("time_zone") or None
    )
    tolerated = imported.tolerated
    if any(" class slot" in sentence for sentence in tolerated):
        tolerated += ("Where a class is split on purpose, fill in the column `group` or `link`.",)
    return structs.replace(imported, school=school, tolerated=tolerated)


def _complete_timetable(found: Found, options: ReadOptions, notes: Notes) -> None:
    """With the lessons of the grids, the meaning of each code, and one name for each class."""
    tables, codes = found.tables, Codes(options.codes, found.likely_languages)
    for table in tables.keys() - {"timetable", "availability", "unavailable", "standby"}:
        for record in (record for record in tables[table] if record.fault):
            raise record.refusal(record.fault)
    names: Listed = {kind: dict.fromkeys(r[kind] for r in tables[table]) for kind, table in LISTS.items()}
    if found.grids and tables["timetable"]:
        sheets = list(dict.fromkeys(block.sheet.name for block in found.grids))
        notes.cannot_honour(
            f"The list of lessons was read, and not the grids on {listed(sheets)}", len(sheets), "sheet"
        )
    elif found.grids:
        check_lessons(found.grids[0].sheet.file, sum(len(block.cells) for block in found.grids))
        add_grids(found.grids, tables, names, options.cells, codes, notes)
    if not tables["bells"]:
        tables["timetable"] = _outside_breaks(tables["timetable"], notes)
    tables["timetable"] = codes.applied(tables["timetable"], names["class"], names["teacher"])
    found.codes = codes.found()
    codes.report(notes)
    if not found.from_fet:
        tables["timetable"] = spell_classes(tables["timetable"], names["class"], notes)


def _outside_breaks(records: list[Record], notes: Notes) -> list[Record]:
    """A row whose period is "Lunch" has no place among the numbered periods."""
    breaks = {
        text
        for text in {record["period"] for record in records}
        if is_break(text) and not any(map(str.isdigit, text))
    }
    kept = [record for record in records if record["period"] not in breaks]
    what = f"Duties and the like in a break ({listed(sorted(breaks))})"
    notes.cannot_honour(what, len(records) - len(kept), "row")
    return kept


def _settings(tables: Tables) -> dict[str, str]:
    settings = {}
    for record in tables["school"]:
        if plain(record["setting"]) not in SETTINGS:
            cause = f"there is no setting {record['setting'][:40]!r}: there are name and time zone"
            raise FileError(record.file, record.place, cause)
        settings[SETTINGS[plain(record["setting"])]] = record["value"]
    return settings
