"""When people and rooms cannot be had, and when teachers are on standby."""

from collections import defaultdict
from collections.abc import Iterator

from rooster_school.errors import FileError
from rooster_school.formats.draft.assembling import away
from rooster_school.formats.draft.lines import Notes, Roll
from rooster_school.formats.sheets.people import LISTS, Names
from rooster_school.formats.sheets.tables import Record, Tables
from rooster_school.formats.sheets.times import Times
from rooster_school.model import Kind
from rooster_school.rules import AnyRule
from rooster_school.words import listed


def availability_rules(
    tables: Tables, times: Times, names: Names, roll: Roll, notes: Notes
) -> Iterator[AnyRule]:
    """Raises FileError."""
    said: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    outside = 0
    for table in ("availability", "unavailable"):
        for record in tables[table]:
            answer = (
                record.answer("available", "yes", "no", "rather_not") if table == "availability" else "no"
            )
            slots = times.slots(record)
            outside += not slots
            for who in _named(record, names, roll):
                said[answer][who] |= slots
    notes.cannot_honour("Availability outside the school's days and periods", outside, "row")
    if only := sorted(said["yes"].keys() - said["no"].keys()):
        notes.assumed.append(f"Available only where the table says yes: {listed(only, 10)}.")
    for who in only:
        said["no"][who] = set(range(times.grid.size)) - said["yes"][who] - said["rather_not"][who]
    yield from away("unavailable", "Not available", said["no"])
    yield from away("rather-not", "Would rather be free", said["rather_not"], weight=2)


def standbys(tables: Tables, times: Times, names: Names, roll: Roll, notes: Notes) -> dict[str, set[int]]:
    """Raises FileError."""
    found: dict[str, set[int]] = defaultdict(set)
    outside = 0
    for record in tables["standby"]:
        slots = times.slots(record)
        outside += not slots
        for who in roll.ids("teacher", names.each("teacher", record.needed("teacher"))):
            found[who] |= slots
    notes.cannot_honour("Standbys outside the school's days and periods", outside, "row")
    return found


def _named(record: Record, names: Names, roll: Roll) -> list[str]:
    """The column `who` takes any kind, and an id such as room:101 where two kinds share a name."""
    found: list[str] = []
    columns: list[tuple[str, list[Kind]]] = [("who", list(LISTS)), *((kind, [kind]) for kind in LISTS)]
    for column, kinds in columns:
        kind_named, _, rest = record[column].partition(":")
        readings = [(kind, record[column]) for kind in kinds] + [(k, rest) for k in kinds if k == kind_named]
        for kind, cell in readings if record[column] else ():
            ids = [roll.find(kind, name) for name in names.each(kind, cell)]
            if ids and None not in ids:
                found += filter(None, ids)
                break
        else:
            if record[column]:
                cause = f"no lesson or list has {record[column][:60]!r}: mend the name, or add it to a list"
                raise FileError(record.file, record.place, cause)
    if not found:
        raise FileError(record.file, record.place, "the row does not say who it is about")
    return found
