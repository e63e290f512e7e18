"""A and B weeks. Untis exports only the names of its lesson groups, so they are known by the usual ones."""

import re
from collections.abc import Sequence

from msgspec import structs

from rooster_school.formats.draft.lines import Notes
from rooster_school.formats.sheets.vocabulary import plain
from rooster_school.formats.sheets.vocabulary.cells import WEEK
from rooster_school.formats.text_input import whole
from rooster_school.formats.untis.files import Export
from rooster_school.formats.untis.timetable import Entry
from rooster_school.words import listed

_WEEKS = WEEK | {"a": 1, "b": 2, "u": 1, "g": 2}


def _week_of(group: str) -> int | None:
    """From A, WB, A-Woche, UW, gerade Woche and the like."""
    return _WEEKS.get(re.sub("^(wochen?|week|wo|w)|(wochen?|week|wo|w)$", "", plain(group)))


def in_their_weeks(entries: Sequence[Entry], lessons: Export, notes: Notes) -> tuple[list[Entry], set[str]]:
    """Each entry once for every week in which it is held, and the lesson groups that stand for a week."""
    of_number = {whole(row.field(1)): row.field(12) for row in lessons.rows if row.field(12)}
    of_line = {(whole(row.field(1)), row.field(6)): row.field(45) for row in lessons.rows if row.field(45)}
    groups = [
        of_line.get((entry.number, entry.teacher)) or of_number.get(entry.number, "") for entry in entries
    ]
    weeks = {group: week for group in sorted(set(groups)) if (week := _week_of(group))}
    if set(weeks.values()) != {1, 2}:
        return list(entries), set()
    first, second = (listed(group for group in weeks if weeks[group] == week) for week in (1, 2))
    notes.assumed.append(f"By their names, the lesson group {first} is week A, and {second} is week B.")
    held = [
        structs.replace(entry, week=week)
        for entry, group in zip(entries, groups, strict=True)
        for week in (1, 2)
        if weeks.get(group, week) == week
    ]
    return held, set(weeks)
