"""A school's grids as the rows of a list of lessons."""

from collections import Counter
from collections.abc import Sequence

from rooster_school.errors import FileError, InputError
from rooster_school.formats.draft.lines import Notes
from rooster_school.formats.sheets.grids.blocks import Block
from rooster_school.formats.sheets.grids.cells import Lesson, Listed, in_given_order, is_room, with_classes
from rooster_school.formats.sheets.grids.class_cells import with_teachers
from rooster_school.formats.sheets.names.classes import holds_class, looks_like_class
from rooster_school.formats.sheets.names.codes import Codes
from rooster_school.formats.sheets.tables.columns import meaning_of
from rooster_school.formats.sheets.tables.records import Record, Tables
from rooster_school.formats.sheets.vocabulary import plain, words_of
from rooster_school.formats.sheets.vocabulary.cells import ANSWERS
from rooster_school.words import counted, listed

_FEW_SHEETS = 3  # with more, it is plain that each is named after its owner
_PARTS = ("class", "teacher", "subject", "room")
_PLURALS = {"teacher": "teachers", "class": "classes", "room": "rooms"}  # the first is preferred


def add_grids(
    blocks: Sequence[Block], tables: Tables, names: Listed, order: Sequence[str], codes: Codes, notes: Notes
) -> None:
    """Grids of teachers, of classes and of rooms show the same lessons, so one kind is read.

    Raises InputError.
    """
    if not set(_PARTS).issuperset(order) or len(set(order)) < len(order):
        raise InputError(
            f"the parts of a cell are {', '.join(_PARTS)}, each once: not {', '.join(order)[:80]}"
        )
    kinds = _kinds(blocks, names)
    kind = next(kind for kind in _PLURALS if kind in kinds)
    others = {block.sheet.name: own for block, own in zip(blocks, kinds, strict=True) if own != kind}
    if others:
        what = f"The grids of {_PLURALS[kind]} were read, and not those on {listed(others)}"
        notes.cannot_honour(what, len(others), "sheet")
    blocks = [block for block, own in zip(blocks, kinds, strict=True) if own == kind]
    _refuse_versions(blocks)
    records = [record for block in blocks for record in block.cells]
    texts = {record["text"] for record in records}
    if len(texts) > 1 and all(plain(text) in ANSWERS for text in texts) and not names["class"]:
        raise records[0].refusal("the cells of this grid say only yes or no: write the class in each")
    if "0" in texts and "0" not in names["class"]:
        codes.assume("0", "free")
    if order:
        lessons = {t: [{"class": t} if codes.known(t) else in_given_order(t, order)] for t in texts}
    elif kind == "class":
        lessons, order = with_teachers(records, names, codes)
    else:
        lessons = with_classes(records, names, codes)
    tables["timetable"] += [row for record in records for row in _rows(record, kind, lessons[record["text"]])]
    for block in blocks:
        tables["periods"] += block.shown
        tables["owners"] += [Record(block.sheet.file, "", {kind: name}) for name in block.owners]
    _report(blocks, kind, lessons, notes)


def _kinds(blocks: Sequence[Block], names: Listed) -> list[str]:
    """Whose each grid is: by its header, the lists, the looks of its names, or else its sheet's name."""
    kinds = []
    for block in blocks:
        by_list = [
            kind for kind in _PLURALS if 2 * sum(o in names[kind] for o in block.owners) > len(block.owners)
        ]
        by_title = [kind for kind in map(meaning_of, words_of(block.sheet.title)) if kind in _PLURALS]
        by_looks = _kind_by_looks(block, names)
        kinds.append(block.kind or next(iter(by_list), by_looks or next(iter(by_title), "teacher")))
    return kinds


def _kind_by_looks(block: Block, names: Listed) -> str:
    def share(texts: Sequence[str], loosely: bool) -> float:
        return sum(holds_class(text) or looks_like_class(text, loosely=loosely) for text in texts) / max(
            len(texts), 1
        )

    texts = [record["text"] for record in block.cells[:500]]
    if share(block.owners, False) > max(0.5, share(texts, False)):
        return "class"
    if share(texts, False) > 0.5:
        rooms = [
            name
            for name in block.owners
            if is_room(name, names) and not name.upper().startswith(("T", "P", "D"))
        ]
        return (
            "room"
            if 2 * len(rooms) > len(block.owners) and len(block.owners) > 1 and _said_rooms(block)
            else "teacher"
        )
    return "class" if share(block.owners, True) > max(0.5, share(texts, True)) else ""


def _said_rooms(block: Block) -> bool:
    """T12 may be a teacher, so it takes a room's word or number."""
    return any(
        name.isdecimal() or not name[-1].isdigit() or " " in name for name in block.owners
    ) or "room" in map(meaning_of, words_of(block.sheet.title))


def _refuse_versions(blocks: Sequence[Block]) -> None:
    """Two sheets that fill the same cells differently are two timetables, such as those of two terms."""
    filled: dict[tuple[str, ...], tuple[str, str]] = {}
    for block in blocks:
        same: Counter[str] = Counter()
        for record in block.cells:
            key = (record["week"], record["day"].casefold(), record["period"], record["owner"])
            sheet, text = filled.setdefault(key, (block.sheet.name, record["text"]))
            if sheet != block.sheet.name and text != record["text"]:
                same[sheet] += 1
        for other, cells in same.most_common(1):
            if 5 * cells > len(block.cells):
                cause = (
                    f"it gives {counted(cells, 'cell')} other lessons than {other} does: keep one of "
                    "the two, or name them Week A and Week B"
                )
                raise FileError(block.sheet.name, "", cause)


def _rows(record: Record, kind: str, lessons: list[Lesson]) -> list[Record]:
    link = {"link": f"{record['owner']} {' '.join(record['text'].split())}"} if len(lessons) > 1 else {}
    return [record.but({"grid": kind, **link, **lesson, kind: record["owner"]}) for lesson in lessons]


def _report(blocks: Sequence[Block], kind: str, lessons: dict[str, list[Lesson]], notes: Notes) -> None:
    sheets: dict[str, list[Block]] = {}
    for block in blocks:
        sheets.setdefault(block.sheet.name, []).append(block)
    for name, own in sheets.items():
        owners = counted(len({owner for block in own for owner in block.owners}), kind, _PLURALS[kind])
        notes.read.append(f"{name}: a grid of {owners}, {counted(sum(len(b.cells) for b in own), 'cell')}.")
        titled = [owner for b in own if not b.margin.owner and len(b.owners) == 1 for owner in b.owners]
        if titled and len(sheets) <= _FEW_SHEETS:
            whose = listed(dict.fromkeys(titled), 8)
            notes.assumed.append(f"{name}: by a title or the sheet's name, this is the timetable of {whose}.")
        unread = list(dict.fromkeys(column for block in own for column in block.unread))
        notes.cannot_honour(f"{name}: not read are {listed(unread, 10)}", len(unread), "column")
    used = Counter(record["text"] for block in blocks for record in block.cells)
    shapes: dict[tuple[str, ...], str] = {}
    for text, _ in used.most_common():
        first = lessons[text][0] if lessons[text] else {}
        if first and ("class" not in first or looks_like_class(first["class"], loosely=True)):
            shapes.setdefault(tuple(first), text)
    examples = [
        f"{' '.join(text.split())!r} as "
        + ", ".join(f"{part} {name}" for part, name in lessons[text][0].items())
        for text in list(shapes.values())[:3]
    ]
    if examples:
        notes.assumed.append(
            f"Cells were read like this: {'; '.join(examples)}. If that is wrong, give the order of "
            "their parts (`--cells subject,teacher,room`)."
        )
