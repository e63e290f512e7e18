"""A school from GPU001, alone or with its companions, or from the XML export."""

from collections import Counter
from collections.abc import Mapping
from pathlib import PurePath

from msgspec import structs

from rooster_school.formats.detect import is_xml
from rooster_school.formats.draft.assembling import assemble
from rooster_school.formats.draft.lines import Line, Notes, Part, Roll
from rooster_school.formats.imported import Imported
from rooster_school.formats.reading import legible
from rooster_school.formats.untis.files import CONTENTS, number_by_name, sort_out
from rooster_school.formats.untis.fortnight import in_their_weeks
from rooster_school.formats.untis.lessons import Lessons
from rooster_school.formats.untis.master_data import daily_limits, option_classes, resources_of
from rooster_school.formats.untis.time_requests import time_requests
from rooster_school.formats.untis.timetable import Week, entries_of, lines_of
from rooster_school.formats.untis.xml_export import read_xml
from rooster_school.words import counted, listed


def read(files: Mapping[str, bytes], *, encoding: str | None = None) -> Imported:
    notes = Notes()
    for file, data in files.items():
        if len(files) == 1 and is_xml(data):
            return read_xml(file, data if encoding else legible(file, data, notes.assumed), encoding, notes)
    exports = sort_out(files, encoding, notes)
    entries, weekly = in_their_weeks(entries_of(exports[1], notes), exports[2], notes)
    for number, export in exports.items():
        if number > 1 and export.file:
            notes.read.append(f"GPU{number:03}, {CONTENTS[number]}: {counted(len(export.rows), 'row')}.")
    week, roll = Week(entries, notes), Roll(resources_of(exports, entries), notes)
    lessons, options = Lessons(exports, week.grid, roll), option_classes(exports[3], roll)
    lines = lines_of(entries, week, roll, lessons.student_groups, notes)
    lines = [_with_core_classes(lessons.completed(line), options) for line in lines]
    lessons.report(lines, weekly, notes)
    spellings = Counter((resource.kind, resource.id.casefold()) for resource in roll.resources)
    if alike := [r.id for r in roll.resources if spellings[r.kind, r.id.casefold()] > 1]:
        notes.assumed.append(f"Names that differ in letter case alone are kept apart: {listed(alike, 10)}.")
    if not exports[2].rows:
        notes.assumed.append("Without GPU002, every lesson lasts one period and is held every week.")
    rules = [
        *lessons.locks(lines),
        *time_requests(exports[16], week, roll, lines, notes),
        *daily_limits(exports, week.grid, roll, notes),
    ]
    return assemble(
        name="Untis school" if number_by_name(exports[1].file) else PurePath(exports[1].file).stem,
        origin="untis",
        grid=week.grid,
        resources=roll.resources,
        lines=lines,
        rules=rules,
        notes=notes,
    )


def _with_core_classes(line: Line, options: dict[str, list[Part]]) -> Line:
    parts = tuple(part for who in line.who for part in options.get(who, ()) if part.of not in line.who)
    return structs.replace(line, who=tuple(dict.fromkeys((*line.who, *(p.of for p in parts)))), parts=parts)
