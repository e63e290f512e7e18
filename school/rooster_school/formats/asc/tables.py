"""The tables of an aSc export: each row is an element, with its cells as attributes."""

from xml.etree.ElementTree import Element

from rooster_school.formats.text_input import clean
from rooster_school.formats.xml_input import ContentError

Cells = dict[str, str]


def rows(root: Element, table: str) -> list[Cells]:
    return [
        {key.lower(): clean(value) for key, value in row.attrib.items()}
        for child in root
        if child.tag.lower() == table
        for row in child
    ]


def by_id(root: Element, table: str) -> dict[str, Cells]:
    """Raises ContentError."""
    found: dict[str, Cells] = {}
    for number, row in enumerate(rows(root, table), 1):
        if not row.get("id"):
            raise ContentError(f"row {number} of <{table}> has no id")
        if found.setdefault(row["id"], row) != row:
            raise ContentError(f"two rows of <{table}> have the id {row['id']!r}")
    return found


def references(row: Cells, noun: str) -> tuple[str, ...]:
    """The ids in a cell such as `teacherids`, or `teacherid` in older exports."""
    cell = row.get(f"{noun}ids") or row.get(f"{noun}id", "")
    return tuple(dict.fromkeys(filter(None, map(str.strip, cell.split(",")))))


def marked(mask: str, what: str, most: int) -> list[int]:
    """The positions, from 1, of the ones in a mask such as 01000. Raises ContentError."""
    if mask.strip("01") or "1" not in mask or len(mask) > most:
        raise ContentError(f"{what} is {mask[:40]!r}, but must be up to {most} zeros and ones, with a one")
    return [position for position, bit in enumerate(mask, 1) if bit == "1"]


def label(row: Cells) -> str:
    person = " ".join(filter(None, (row.get("firstname"), row.get("lastname"))))
    return row.get("name") or person or row.get("short", "")
