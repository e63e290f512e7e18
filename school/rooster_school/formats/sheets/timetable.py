"""The rows of the timetable, gathered into courses."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import combinations, count

from msgspec import Struct, structs

from rooster_school.formats.draft.lines import (
    MOST_PERIODS,
    UNNAMED,
    Line,
    Meeting,
    Notes,
    Part,
    Roll,
    Teaching,
    couplings,
    natural,
)
from rooster_school.formats.limits import check_lessons
from rooster_school.formats.sheets.names.people import Names, folded
from rooster_school.formats.sheets.tables.records import Record, read_each
from rooster_school.formats.sheets.times.week import Times
from rooster_school.formats.sheets.vocabulary import plain
from rooster_school.formats.xml_input import ContentError
from rooster_school.model import Kind, Mark, Resource
from rooster_school.words import counted, listed

_UNPLACED = -1
_MARKS: dict[str, Mark | None] = {"": None, "standby": "standby", "duty": "duty", "nocover": "no_cover"}


class _Entry(Struct, frozen=True, kw_only=True):
    meeting: Meeting
    subject: str
    course: str
    link: str
    teachers: frozenset[str]
    pupils: frozenset[str]
    parts: frozenset[Part]
    permitted: tuple[str, ...]
    size: int | None
    mark: Mark | None
    activity: str  # rows with the same one are one lesson, where their periods follow each other


def lines_of(records: Sequence[Record], times: Times, names: Names, roll: Roll, notes: Notes) -> list[Line]:
    """Raises FileError."""
    rows = read_each(records, lambda record: list(_entries(record, times, names, roll)), notes)
    given = _joined([entry for row in rows for entry in row], times)
    entries = _merged(given, lambda e: e.teachers or (e.pupils, e.parts))
    entries = _merged(entries, lambda e: (e.pupils, e.parts) if e.pupils or e.meeting.rooms else e.teachers)
    if len(entries) < len(given):
        notes.assumed.append(
            f"{counted(len(given) - len(entries), 'row')} joined another with the same time, subject and "
            "room, and the same teacher or class, as one lesson."
        )
    check_lessons(records[0].file if records else "", len(entries))
    _say_unstaffed(entries, notes)
    division = _divisions(entries)
    order = {resource.id: (resource.kind == "teacher", n) for n, resource in enumerate(roll.resources)}
    links: dict[str, list[tuple[Teaching, Meeting]]] = defaultdict(list)
    details: dict[Teaching, list[_Entry]] = defaultdict(list)
    for entry in entries:
        who = tuple(sorted(entry.pupils | entry.teachers, key=order.__getitem__))
        teaching = Teaching(who, entry.subject, tuple(sorted(division[p] for p in entry.parts)), entry.course)
        links[entry.link].append((teaching, entry.meeting))
        details[teaching].append(entry)
    alone: dict[Teaching, list[Meeting]] = defaultdict(list)
    for teaching, meeting in links.pop("", ()):
        alone[teaching].append(meeting)
    shapes: list[tuple[str | None, dict[Teaching, list[Meeting]]]] = []
    for link, held in sorted(links.items()):
        shapes += [(f"{link}-{n}" if n > 1 else link, shape) for n, shape in enumerate(couplings(held), 1)]
    shapes += [(None, {teaching: alone[teaching]}) for teaching in sorted(alone)]
    return sorted(_lines(shapes, details, roll.resources), key=lambda line: natural(line.id))


def _entries(record: Record, times: Times, names: Names, roll: Roll) -> Iterator[_Entry]:
    def ids(kind: Kind, column: str = "") -> tuple[str, ...]:
        return roll.ids(kind, dict.fromkeys(names.each(kind, record[column or kind])))

    timed = record["day"] or record["period"]
    meetings = times.lesson(record) if timed else [(_UNPLACED, record.number("length", 1, MOST_PERIODS) or 1)]
    if record["code"]:  # a free period, or a standby
        return
    classes, groups = ids("class"), names.each("group", record["group"])
    listed = roll.ids("group", [group for group in groups if names.is_listed("group", group)])
    labels = [group.rpartition(":") for group in groups if not names.is_listed("group", group)]
    pupils, teachers = frozenset((*classes, *listed, *ids("student"))), frozenset(ids("teacher"))
    if labels and not classes:
        raise record.refusal(f"the group {record['group']!r} is part of a class, but the class is empty")
    if not (pupils or teachers or record["subject"] or record["room"]):
        return  # a free period
    if not timed and not (record["subject"] and (pupils or teachers)):
        raise record.refusal("the day and the period are empty, and this does not look like a lesson")
    if plain(record["mark"]) not in _MARKS:
        raise record.refusal(f"the mark is {record['mark'][:40]!r}, but must be standby, duty or no cover")
    for start, length in meetings:
        yield _Entry(
            meeting=Meeting(start, length, ids("room")),
            subject=names.one("subject", record["subject"]) or UNNAMED,
            course=record["course"],
            link=folded(record["link"]),
            teachers=teachers,
            pupils=pupils,
            parts=frozenset(
                Part(c, folded(division), name.strip()) for c in classes for division, _, name in labels
            ),
            permitted=ids("room", "allowed_rooms"),
            size=record.number("size", 0, 100_000),
            mark=_MARKS[plain(record["mark"])],
            activity=record["activity"],
        )


def _joined(entries: list[_Entry], times: Times) -> list[_Entry]:
    """One lesson from the hours of a FET activity, or from a grid's merged cell."""
    result = [entry for entry in entries if not entry.activity]
    last: dict[_Entry, int] = {}  # by all but the time: where in the result its latest lesson is
    for entry in sorted((entry for entry in entries if entry.activity), key=lambda entry: entry.meeting):
        key = structs.replace(entry, meeting=Meeting(0, 0, entry.meeting.rooms))
        before, slot = result[last[key]].meeting if key in last else None, entry.meeting.slot
        if before and before.slot + before.length == slot > 0 and times.grid.period_of[slot] > 1:
            longer = structs.replace(before, length=before.length + entry.meeting.length)
            result[last[key]] = structs.replace(entry, meeting=longer)
        else:
            last[key] = len(result)
            result.append(entry)
    return result


def _say_unstaffed(entries: Sequence[_Entry], notes: Notes) -> None:
    if unstaffed := [entry for entry in entries if not entry.teachers]:
        lessons = "1 lesson has" if len(unstaffed) == 1 else f"{len(unstaffed)} lessons have"
        which = dict.fromkeys(" of ".join([e.subject, *sorted(e.pupils)[:1]]) for e in unstaffed)
        notes.assumed.append(f"{lessons} no teacher, so no absence touches them: {listed(which, 6)}.")


def _merged(entries: Iterable[_Entry], shared: Callable[[_Entry], Hashable]) -> list[_Entry]:
    """One entry for those that differ only in who else is there."""
    merged: dict[Hashable, _Entry] = {}
    for n, entry in enumerate(entries):
        key = (entry.meeting, entry.subject, entry.course, entry.link, shared(entry))
        first = merged.setdefault(n if entry.meeting.slot == _UNPLACED else key, entry)
        if first is not entry:
            merged[key] = structs.replace(
                first,
                teachers=first.teachers | entry.teachers,
                pupils=first.pupils | entry.pupils,
                parts=first.parts | entry.parts,
            )
    return list(merged.values())


def _divisions(entries: Sequence[_Entry]) -> dict[Part, Part]:
    """Each part with its division. Where none is named, parts that ever run side by side form one."""
    family = {part: frozenset([part]) for entry in entries for part in entry.parts}
    at: dict[tuple[str, int], set[Part]] = defaultdict(set)
    for entry in entries:
        for part in entry.parts:
            if not part.division and entry.meeting.slot != _UNPLACED:
                for n in range(entry.meeting.length):
                    at[part.of, entry.meeting.slot + n].add(part)
    for a, b in (pair for parts in at.values() for pair in combinations(parts, 2)):
        together = family[a] | family[b]
        family.update(dict.fromkeys(together, together))
    return {p: p if p.division else Part(p.of, f":{min(own).name}", p.name) for p, own in family.items()}


def _lines(
    shapes: Sequence[tuple[str | None, dict[Teaching, list[Meeting]]]],
    details: dict[Teaching, list[_Entry]],
    resources: Sequence[Resource],
) -> Iterator[Line]:
    known = {resource.id: resource for resource in resources}
    students: dict[str, list[str]] = defaultdict(list)
    for resource in resources:
        for class_ in resource.member_of if resource.kind == "student" else ():
            students[class_].append(resource.id)
    stems = Counter(_stem(teaching, known) for _, shape in shapes for teaching in shape)
    taken: set[str] = set()
    for link, shape in shapes:
        sharing = Counter(who for teaching in shape for who in teaching.who)
        for teaching, meetings in shape.items():
            stem = _stem(teaching, known)
            if stems[stem] > 1 and not teaching.course:
                stem = "-".join([stem, *(who for who in teaching.who if known[who].kind == "teacher")])
            id_ = next(i for n in count(1) if (i := f"{stem}.{n}" if n > 1 else stem) not in taken)
            taken.add(id_)
            classes = [who for who in teaching.who if known[who].kind == "class"]
            parted = {
                *(p.of for p in teaching.parts),
                *(c for who in teaching.who for c in known[who].member_of),
            }
            whole = [class_ for class_ in classes if class_ not in parted and sharing[class_] == 1]
            sizes = [known[class_].size or 0 for class_ in whole] if whole == classes else []
            placed = tuple(sorted(m for m in meetings if m.slot != _UNPLACED))
            named = [room for entry in details[teaching] for room in entry.permitted]
            yield Line(
                id=id_,
                subject=teaching.subject,
                who=tuple(dict.fromkeys((*teaching.who, *(s for class_ in whole for s in students[class_])))),
                parts=teaching.parts,
                meetings=placed,
                unplaced=tuple(m.length for m in meetings if m.slot == _UNPLACED),
                permitted=tuple(named or (room for m in meetings if not placed for room in m.rooms)),
                mark=next((entry.mark for entry in details[teaching] if entry.mark), None),
                link=link if len(shape) > 1 else None,
                size=max(e.size or 0 for e in details[teaching])
                or (sum(sizes) if sizes and all(sizes) else None),
            )


def _stem(teaching: Teaching, known: dict[str, Resource]) -> str:
    """An id that stays the same when the file is edited elsewhere."""
    classes = "+".join(who for who in teaching.who if known[who].kind == "class")
    return teaching.course or "-".join(filter(None, (classes, teaching.subject)))


def with_divided_classes(resources: Sequence[Resource], lines: Sequence[Line]) -> list[Resource]:
    """A class is divided where a lesson names it with only some of its students. Raises ContentError."""
    students: dict[str, set[str]] = defaultdict(set)
    for resource in resources:
        for class_ in resource.member_of if resource.kind == "student" else ():
            students[class_].add(resource.id)
    divided = {
        who
        for line in lines
        for who in students.keys() & line.who
        if 0 < len(students[who].intersection(line.who)) < len(students[who])
    }
    by_name = divided | {c for resource in resources if resource.kind == "group" for c in resource.member_of}
    for part in (part for line in lines for part in line.parts if part.of in by_name):
        raise ContentError(
            f"{part.of} is divided into listed students or groups, and {part.name!r} is not one"
        )
    return [structs.replace(r, divided=True) if r.id in divided else r for r in resources]
