"""The teachers, classes, students and rooms that the tables name."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Literal

from rooster_school.errors import FileError
from rooster_school.formats.draft.lines import Notes, Roll, natural
from rooster_school.formats.sheets.tables.records import Record, Tables
from rooster_school.model import Kind, Resource
from rooster_school.words import listed

Noun = Kind | Literal["subject", "room_kind"]
LISTS: dict[Kind, str] = {
    "teacher": "teachers",
    "class": "classes",
    "student": "students",
    "group": "groups",
    "room": "rooms",
}
# The columns whose cells bring a name into being.
_MENTIONS: dict[Noun, tuple[tuple[str, str], ...]] = {
    "teacher": (
        ("timetable", "teacher"),
        ("owners", "teacher"),
        ("curriculum", "teacher"),
        ("standby", "teacher"),
    ),
    "class": (("timetable", "class"), ("owners", "class"), ("students", "class"), ("groups", "class")),
    "student": (("timetable", "student"),),
    "group": (("timetable", "group"),),
    "room": (
        ("timetable", "room"),
        ("owners", "room"),
        ("timetable", "allowed_rooms"),
        ("classes", "home_room"),
        ("teachers", "home_room"),
    ),
    "subject": (
        ("curriculum", "subject"),
        ("timetable", "subject"),
        ("choices", "subject"),
        ("teachers", "subject"),
    ),
    "room_kind": (("rooms", "room_kind"), ("curriculum", "room_kind")),
}
_NOBODY = ("-", "--", "\u2013", "\u2014")


def folded(name: str) -> str:
    return " ".join(name.casefold().replace("\u2019", "'").split())


class Names:
    """One spelling for each name, whatever its letter case. A list of teachers, say, settles the spelling."""

    def __init__(self, tables: Tables, notes: Notes) -> None:
        self._notes = notes
        self._each: dict[tuple[Noun, str], tuple[str, ...]] = {}
        self._exact: dict[Noun, dict[str, None]] = defaultdict(dict)
        self._spelling: dict[Noun, dict[str, str]] = defaultdict(dict)
        self._alone: dict[Noun, set[str]] = defaultdict(set)
        for kind, table in LISTS.items():
            for record in tables[table]:
                if record.needed(kind) in self._exact[kind]:
                    raise FileError(record.file, record.place, f"{record[kind]!r} is listed twice")
                self._exact[kind][record[kind]] = None
                self._spelling[kind].setdefault(folded(record[kind]), record[kind])
        self._with_semicolons = {noun for noun, names in self._exact.items() if ";" in "".join(names)}
        for noun, places in _MENTIONS.items():
            whole: Counter[str] = Counter()
            cells: Counter[str] = Counter()
            for table, column in places:
                (whole if _single(noun, table) else cells).update(record[column] for record in tables[table])
            del whole[""]
            self._alone[noun] = {*self._spelling[noun], *map(folded, whole)}
            self._alone[noun].update(
                folded(c) for cell in cells for c in cell.split(";") if not re.search("[,/+&]", c)
            )
            for cell, rows in cells.items():
                whole.update(dict.fromkeys(self._split(noun, cell), rows))
            self.learn(noun, whole)
        self._say_joined(tables)
        self._ask_about_lookalikes()

    def learn(self, noun: Noun, names: Iterable[str]) -> None:
        """Take the commonest spelling of each new name."""
        counts = Counter(names)
        self._each.clear()
        for name in sorted(
            counts, key=lambda name: (-counts[name], len(name), name.isupper(), name.islower(), name)
        ):
            self._spelling[noun].setdefault(folded(name), name)
        if others := [
            f"{name!r} as {self.one(noun, name)!r}" for name in counts if self.one(noun, name) != name
        ]:
            self._notes.assumed.append(f"Letter case and spacing do not count: read {listed(others)}.")

    def one(self, noun: Noun, name: str) -> str:
        return name if name in self._exact[noun] else self._spelling[noun].get(folded(name), name)

    def each(self, noun: Noun, cell: str) -> tuple[str, ...]:
        if (noun, cell) not in self._each:
            self._each[noun, cell] = tuple(self.one(noun, name) for name in self._split(noun, cell))
        return self._each[noun, cell]

    def all(self, noun: Noun) -> list[str]:
        """Those of the list, in its order, and then the others."""
        others = set(self._spelling[noun].values()) - self._exact[noun].keys()
        return [*self._exact[noun], *sorted(others, key=natural)]

    def is_listed(self, kind: Kind, name: str) -> bool:
        return name in self._exact[kind]

    def _say_joined(self, tables: Tables) -> None:
        """Where a sign may part two teachers, and the other rows do not show whether it does."""
        parted, whole = [], []
        for cell in dict.fromkeys(record["teacher"] for record in tables["timetable"]):
            names = self.each("teacher", cell)
            if len(names) > cell.count(";") + 1 and not self._alone["teacher"].issuperset(map(folded, names)):
                parted.append(repr(cell))
            whole += [
                repr(n)
                for n in names
                if re.search("[/+&]|, *[^ .]{3}", n) and not self.is_listed("teacher", n)
            ]
        if parted:
            self._notes.assumed.append(
                f"These name several teachers: {listed(parted, 8)}. A list of teachers keeps a name whole."
            )
        if whole:
            self._notes.assumed.append(
                f"Is each of these one teacher, as it was read: {listed(dict.fromkeys(whole), 8)}? Put "
                "; between several."
            )

    def _ask_about_lookalikes(self) -> None:
        """Such as "Visser A" and "Visser A.", of whom an absence would touch only one."""
        alike: dict[str, list[str]] = defaultdict(list)
        for name in self.all("teacher"):
            alike[folded(re.sub("[.,]", " ", unicodedata.normalize("NFKC", name)))].append(name)
        doubts = [
            " and ".join(map(repr, names))
            for names in alike.values()
            if len(names) > 1 and not all(self.is_listed("teacher", name) for name in names)
        ]
        if doubts:
            self._notes.assumed.append(f"Are these different teachers, as read: {'; '.join(doubts[:8])}?")

    def _split(self, noun: Noun, cell: str) -> Iterator[str]:
        """A semicolon parts names. So may other signs, but "Smith, J." and "H/V1" are one name each."""
        alone, pieces = self._alone[noun], cell.split(";")
        while pieces:
            known = (n for n in range(len(pieces), 1, -1) if folded(";".join(pieces[:n])) in alone)
            length = next(known, 1) if noun in self._with_semicolons else 1
            piece, pieces = ";".join(pieces[:length]).strip(), pieces[length:]
            names = [piece]
            if folded(piece) not in alone:
                commas, signs = (
                    [n.strip() for n in re.split(f"[{marks}]", piece)] for marks in (",", ",/+&")
                )
                if alone.issuperset(map(folded, signs)):
                    names = signs
                elif noun == "teacher" and len(joined := _joined_teachers(piece)) > 1:
                    names = joined
                elif (
                    noun not in ("teacher", "student")
                    or not alone.isdisjoint(map(folded, commas))
                    or len(commas) > 2
                ):
                    names = commas
            yield from (name for name in names if name and (name not in _NOBODY or name in self._exact[noun]))


def _joined_teachers(text: str) -> list[str]:
    """Alpha+Beta and Alpha/Beta are two. S/O in a name is not."""
    names = [name.strip() for name in re.split("[/+&]", text)]
    return names if all(len(name) > 1 for name in names) and not re.search(r"\b\w/\w\b", text) else [text]


def _single(noun: Noun, table: str) -> bool:
    return noun == "room_kind" or (noun == "subject" and table in ("timetable", "curriculum"))


def roll_of(tables: Tables, names: Names, notes: Notes) -> Roll:
    resources = []
    for kind, table in LISTS.items():
        records = {record[kind]: record for record in tables[table]}
        ids = list(records) if kind == "group" else names.all(kind)  # other groups are parts of a division
        resources += [_resource(kind, id_, records.get(id_), names) for id_ in ids]
        if records and (unlisted := [id_ for id_ in ids if id_ not in records]):
            notes.assumed.append(f"Not in the list of {table}, and added to it: {listed(unlisted, 10)}.")
    return Roll(resources, notes)


def _resource(kind: Kind, id_: str, record: Record | None, names: Names) -> Resource:
    if record is None:
        return Resource(id_, kind)
    return Resource(
        id_,
        kind,
        record["name"],
        record.number("size", 0, 100_000),
        member_of=names.each("class", record["class"]) if kind != "class" else (),
        home=next(iter(names.each("room", record["home_room"])), None),
        room_kind=names.one("room_kind", record["room_kind"]),
        subjects=names.each("subject", record["subject"]),
        short=record["short"],
        site=record["site"],
    )


def departments(tables: Tables, roll: Roll) -> dict[str, tuple[str, ...]]:
    members: dict[str, list[str]] = defaultdict(list)
    for kind, table in LISTS.items():
        for record in tables[table]:
            for name in filter(None, map(str.strip, record["department"].split(";"))):
                members[name] += roll.ids(kind, [record[kind]])
    return {name: tuple(ids) for name, ids in members.items()}
