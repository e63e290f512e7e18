"""The curriculum and the students' choices, from which a timetable can be built."""

from collections import defaultdict
from collections.abc import Sequence

from rooster_school.curriculum import Choice, Curriculum, Offer, Year
from rooster_school.errors import FileError
from rooster_school.formats.draft.lines import Line, Notes, Roll
from rooster_school.formats.sheets.names.people import Names, folded
from rooster_school.formats.sheets.tables.records import Record, Tables
from rooster_school.words import counted


def _years(tables: Tables) -> dict[str, str]:
    """The years in which students choose, by their folded names."""
    return {folded(record["year"]): record.needed("year") for record in reversed(tables["choices"])}


def _audience(record: Record) -> str:
    return record["class"] or record["year"] or record.needed("class")


def learn_classes(tables: Tables, names: Names) -> None:
    """Whoever the curriculum is for, and is not a year with choices, is a class."""
    years = _years(tables)
    audiences = [name for record in tables["curriculum"] for name in names.each("class", _audience(record))]
    names.learn("class", [name for name in audiences if folded(name) not in years])


def curriculum_of(
    tables: Tables, names: Names, roll: Roll, lines: Sequence[Line], notes: Notes
) -> Curriculum | None:
    """What the timetable does not hold yet. Raises FileError."""
    years, largest = _years(tables), {}
    kinds = {resource.room_kind for resource in roll.resources}
    parents = {resource.id: resource.member_of for resource in roll.resources}
    taught = {(c, line.subject) for line in lines for who in line.who for c in (who, *parents[who])}
    offers: dict[tuple[str, str], Offer] = {}
    for record in tables["curriculum"]:
        for name in names.each("class", _audience(record)):
            audience = years.get(folded(name)) or roll.ids("class", [name])[0]
            offer = _offer(record, audience, names, roll)
            if offer.room_kind not in kinds:
                raise FileError(
                    record.file, record.place, f"the list of rooms has no kind {offer.room_kind!r}"
                )
            if offers.setdefault((audience, offer.subject), offer) is not offer:
                raise FileError(
                    record.file, record.place, f"{audience} already has a row for {offer.subject}"
                )
            if size := record.number("largest_group", 1, 10_000):
                largest[audience] = size
    chosen: dict[str, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
    for record in tables["choices"]:
        year = years[folded(record["year"])]
        student = names.one("student", record.needed("student"))
        own = chosen[year][roll.find("student", student) or student]
        for subject in names.each("subject", record["subject"]):
            if (year, subject) not in offers:
                raise FileError(
                    record.file, record.place, f"the curriculum does not offer {subject!r} to {year}"
                )
            own[subject] = None
    left = tuple(offer for key, offer in offers.items() if key not in taught)
    if len(left) < len(offers):
        rows = counted(len(offers) - len(left), "subject")
        notes.assumed.append(f"For {rows} of the curriculum the timetable has lessons, and only those count.")
    if not left:
        return None
    return Curriculum(
        offers=left,
        years=tuple(
            Year(
                name=year,
                choices=tuple(
                    Choice(student, tuple(s for s in subjects if (year, s) not in taught))
                    for student, subjects in own.items()
                ),
                **({"largest_group": largest[year]} if year in largest else {}),
            )
            for year, own in chosen.items()
        ),
    )


def _offer(record: Record, audience: str, names: Names, roll: Roll) -> Offer:
    record.needed("lessons")
    return Offer(
        audience=audience,
        subject=names.one("subject", record.needed("subject")),
        lessons=record.number("lessons", 1, 200) or 1,
        teachers=roll.ids("teacher", names.each("teacher", record.needed("teacher"))),
        double=bool(record["double"]) and record.answer("double", "yes", "no") == "yes",
        room_kind=names.one("room_kind", record["room_kind"]),
    )
