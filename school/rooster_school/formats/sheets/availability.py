"""When people and rooms cannot be had, and when teachers are on standby."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from rooster_school.errors import FileError
from rooster_school.formats.draft.assembling import away
from rooster_school.formats.draft.lines import Notes, Roll
from rooster_school.formats.sheets.names.people import LISTS, Names
from rooster_school.formats.sheets.tables.records import Record, Tables, read_each
from rooster_school.formats.sheets.times.week import Times
from rooster_school.model import Kind
from rooster_school.rules import AnyRule
from rooster_school.words import listed


def availability_rules(
    tables: Tables, times: Times, names: Names, roll: Roll, notes: Notes
) -> Iterator[AnyRule]:
    """Raises FileError."""
    said: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))

    def read(record: Record) -> tuple[str, set[int], list[str]]:
        answer = (
            record.answer("available", "yes", "no", "rather_not") if "available" in record.cells else "no"
        )
        return answer, times.slots(record), _named(record, names, roll)

    rows = read_each([*tables["availability"], *tables["unavailable"]], read, notes)
    for answer, slots, named in rows:
        for who in named:
            said[answer][who] |= slots
    outside = sum(not slots for _, slots, _ in rows)
    notes.cannot_honour("Availability outside the school's days and periods", outside, "row")
    for who, slots in _coded("unavailable", tables, times, names, roll):
        said["no"][who] |= slots
    if only := sorted(said["yes"].keys() - said["no"].keys()):
        notes.assumed.append(f"Available only where the table says yes: {listed(only, 10)}.")
    for who in only:
        said["no"][who] = set(range(times.grid.size)) - said["yes"][who] - said["rather_not"][who]
    yield from away("unavailable", "Not available", said["no"])
    yield from away("rather-not", "Would rather be free", said["rather_not"], weight=2)


def standbys(tables: Tables, times: Times, names: Names, roll: Roll, notes: Notes) -> dict[str, set[int]]:
    """Raises FileError."""
    found: dict[str, set[int]] = defaultdict(set)

    def read(record: Record) -> tuple[set[int], tuple[str, ...]]:
        return times.slots(record), roll.ids("teacher", names.each("teacher", record.needed("teacher")))

    rows = read_each(tables["standby"], read, notes)
    for slots, teachers in rows:
        for who in teachers:
            found[who] |= slots
    outside = sum(not slots for slots, _ in rows)
    notes.cannot_honour("Standbys outside the school's days and periods", outside, "row")
    for who, slots in _coded("standby", tables, times, names, roll):
        found[who] |= slots
    return found


def _coded(
    code: str, tables: Tables, times: Times, names: Names, roll: Roll
) -> Iterator[tuple[str, set[int]]]:
    """The teachers and slots of the timetable's cells with that code."""
    for record in (record for record in tables["timetable"] if record["code"] == code):
        with suppress(FileError):  # it is listed with the timetable's other bad rows
            slots = {start + n for start, length in times.lesson(record) for n in range(length)}
            yield from ((who, slots) for who in roll.ids("teacher", names.each("teacher", record["teacher"])))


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
