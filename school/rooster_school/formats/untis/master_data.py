"""GPU003 to GPU008: classes, teachers, rooms and subjects. Personal data beyond names is never read."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase

from rooster_school.formats.draft.lines import Notes, Part, Roll, natural
from rooster_school.formats.text_input import Row, whole
from rooster_school.formats.untis.files import Export
from rooster_school.formats.untis.timetable import Entry, listed_in
from rooster_school.grid import Grid
from rooster_school.model import Kind, Resource
from rooster_school.rules import AnyRule, BusyLimit, IdleLimit

_LEFT_OUT = (
    (3, (9, 10), "lunch breaks"),
    (3, (11, 12), "limits on main subjects"),
    (4, (12, 13), "lunch breaks"),
    (4, (34,), "marks against cover"),
    (6, (9, 10), "afternoon limits"),
    (6, (11, 12), "subject sequences"),
    (8, (3, 4), "class levels, so a teacher counts as qualified at every level"),
)


def positive(row: Row, field: int) -> int | None:
    number = whole(row.field(field))
    return number if number and number > 0 else None


def report_left_out(
    exports: Mapping[int, Export], fields: Sequence[tuple[int, Sequence[int], str]], notes: Notes
) -> None:
    for number, own, what in fields:
        rows = sum(any(row.field(n) not in ("", "0") for n in own) for row in exports[number].rows)
        notes.cannot_honour(f"GPU{number:03} {what}", rows, "row")


def resources_of(exports: Mapping[int, Export], entries: Sequence[Entry]) -> Iterator[Resource]:
    """Those in the lists, then those that only the timetable names."""
    classes, teachers, rooms = (
        {row.field(1): row for row in exports[n].rows if row.field(1)} for n in (3, 4, 5)
    )
    subjects = sorted({entry.subject for entry in entries})
    qualified: dict[str, dict[str, None]] = defaultdict(dict)
    for row in exports[8].rows:
        qualified[row.field(1)].update((s, None) for s in subjects if fnmatchcase(s, row.field(2)))
    names = labels({id_: f"{row.field(29)} {row.field(2)}".strip() for id_, row in teachers.items()})
    for id_ in _all(teachers, {entry.teacher for entry in entries}):
        home = teachers[id_].field(5) if id_ in teachers else None
        yield Resource(id_, "teacher", names.get(id_, ""), home=home, subjects=tuple(qualified[id_]))
    names = labels({id_: row.field(2) for id_, row in classes.items()})
    for id_ in _all(classes, {entry.class_ for entry in entries}):
        row = classes.get(id_, Row(0, ()))
        size = sum(positive(row, field) or 0 for field in (17, 18, 32))
        yield Resource(id_, "class", names.get(id_, ""), size or None, home=row.field(4))
    names = labels({id_: row.field(2) for id_, row in rooms.items()})
    named = {room for entry in entries for room in entry.rooms}
    named.update(room for row in exports[2].rows for room in listed_in(row.field(8)))
    off_site = {id_: f"site {row.field(6)}" for id_, row in rooms.items() if row.field(6) not in ("", "0")}
    for id_ in _all(rooms, named):
        site = off_site.get(id_, "main site" if off_site else "")
        yield Resource(id_, "room", names.get(id_, ""), positive(rooms.get(id_, Row(0, ())), 8), site=site)


def _all(declared: Mapping[str, Row], named: set[str]) -> list[str]:
    return [*declared, *sorted(named - declared.keys() - {""}, key=natural)]


def labels(names: dict[str, str]) -> dict[str, str]:
    """Long names, with the short one added where two are alike."""
    counts = Counter(names.values())
    return {id_: f"{name} ({id_})" if counts[name] > 1 else name for id_, name in names.items() if name}


def alternatives(rooms: Export, roll: Roll) -> dict[str, list[str]]:
    """For each room with an alternative: the chain or ring that starts there."""
    following = {row.field(1): row.field(3) for row in rooms.rows if row.field(1) and row.field(3)}
    chains = {}
    for start in following:
        chain, room = {start: None}, start
        while room in following and following[room] not in chain:
            room = following[room]
            chain[room] = None
        ids = [id_ for room in chain if (id_ := roll.find("room", room))]
        chains[ids[0]] = ids
    return chains


def option_classes(classes: Export, roll: Roll) -> dict[str, list[Part]]:
    """The parts of the core classes that each class with a group code above 1 draws its pupils from."""
    parts: dict[str, list[Part]] = {}
    core: list[str] = []
    before = 0
    for row in classes.rows:
        code, id_ = positive(row, 13) or 0, roll.find("class", row.field(1))
        if code < before or not code:
            core = []
        if id_ and code == 1:
            core.append(id_)
        elif id_ and core:
            parts[id_] = [Part(class_, f"code {code}", row.field(1)) for class_ in core]
        before = code
    return parts


def daily_limits(exports: Mapping[int, Export], grid: Grid, roll: Roll, notes: Notes) -> Iterator[AnyRule]:
    """Untis weighs these against each other, so they are wishes."""
    report_left_out(exports, _LEFT_OUT, notes)
    days = tuple(map(tuple, grid.day_slots.values()))

    def ranges(
        number: int, kind: Kind, least: int, most: int, zero_is_a_limit: bool = False
    ) -> Iterator[tuple[tuple[int, int], tuple[str, ...]]]:
        found = defaultdict(list)
        for row in exports[number].rows:
            low, high = least and (positive(row, least) or 0), positive(row, most)
            if zero_is_a_limit and not low and whole(row.field(most)) == 0:
                high = 0
            if (low or high is not None) and (id_ := roll.find(kind, row.field(1))):
                found[low, max(low, grid.size if high is None else high)].append(id_)
        return ((limits, tuple(dict.fromkeys(ids))) for limits, ids in sorted(found.items()))

    lists: tuple[tuple[int, Kind, int], ...] = ((3, "class", 7), (4, "teacher", 8))
    for number, kind, field in lists:
        for (low, high), who in ranges(number, kind, field, field + 1):
            id_, name = f"{kind}-day-{low}-{high}", "Periods a day"
            yield BusyLimit(
                id=id_, name=name, required=False, resources=who, windows=days, least=low, most=high
            )
    for (low, high), who in ranges(4, "teacher", 10, 11, zero_is_a_limit=True):
        for week in range(1, grid.weeks + 1):
            id_, name = f"idle-{low}-{high}-{week}", "Idle periods a week"
            own = tuple(slots for slots, day in zip(days, grid.days, strict=True) if day.week == week)
            yield IdleLimit(
                id=id_, name=name, required=False, resources=who, windows=own, least=low, most=high
            )
    for (_, high), who in ranges(4, "teacher", 0, 14):
        runs = tuple(day[n : n + high + 1] for day in days for n in range(len(day) - high))
        id_, name = f"in-a-row-{high}", "Periods in a row"
        yield BusyLimit(id=id_, name=name, required=False, resources=who, windows=runs, least=0, most=high)
