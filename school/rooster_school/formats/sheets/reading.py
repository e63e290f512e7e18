"""A school from its tables."""

from collections.abc import Mapping
from pathlib import PurePath

from msgspec import structs

from rooster_school.errors import FileError
from rooster_school.formats.draft.assembling import assemble
from rooster_school.formats.draft.lines import Notes
from rooster_school.formats.imported import Imported
from rooster_school.formats.sheets.availability import availability_rules, standbys
from rooster_school.formats.sheets.curriculum import curriculum_of, learn_classes
from rooster_school.formats.sheets.people import Names, departments, roll_of
from rooster_school.formats.sheets.tables import Tables, read_tables
from rooster_school.formats.sheets.times import Times
from rooster_school.formats.sheets.timetable import lines_of, with_divided_classes
from rooster_school.formats.sheets.vocabulary import SETTINGS, plain
from rooster_school.formats.xml_input import within


def read(files: Mapping[str, bytes], *, encoding: str | None = None) -> Imported:
    notes = Notes()
    tables = read_tables(files, encoding, notes)
    file = (tables["timetable"] or tables["curriculum"])[0].file
    settings, times, names = _settings(tables), Times(tables, notes), Names(tables, notes)
    learn_classes(tables, names)
    roll = roll_of(tables, names, notes)
    lines = lines_of(tables["timetable"], times, names, roll, notes)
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


def _settings(tables: Tables) -> dict[str, str]:
    settings = {}
    for record in tables["school"]:
        if plain(record["setting"]) not in SETTINGS:
            cause = f"there is no setting {record['setting'][:40]!r}: there are name and time zone"
            raise FileError(record.file, record.place, cause)
        settings[SETTINGS[plain(record["setting"])]] = record["value"]
    return settings
