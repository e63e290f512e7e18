"""A school as it would be read, and how its tables were understood: for a person to check and correct."""

from msgspec import Struct


class Column(Struct, frozen=True):
    key: str  # names it in the reading option `columns`
    header: str
    meaning: str  # empty if it is not read
    examples: tuple[str, ...]


class SheetLayout(Struct, frozen=True):
    name: str
    kind: str  # a table's name, "grid", or empty if it was not understood
    columns: tuple[Column, ...]


class Code(Struct, frozen=True):
    """A text that stands where a class would, and what it was taken for."""

    text: str
    meaning: str
    count: int
    sure: bool


class PreviewLesson(Struct, frozen=True):
    day: int
    period: int
    duration: int
    subject: str
    classes: tuple[str, ...]
    teachers: tuple[str, ...]
    rooms: tuple[str, ...]


class Preview(Struct, frozen=True, kw_only=True):
    problem: str | None = None  # why the files are refused
    sheets: tuple[SheetLayout, ...] = ()
    codes: tuple[Code, ...] = ()
    meanings: tuple[str, ...] = ()  # that a column can be given
    code_meanings: tuple[str, ...] = ()
    days: tuple[str, ...] = ()
    periods: tuple[str, ...] = ()
    classes: tuple[str, ...] = ()
    teachers: tuple[str, ...] = ()
    rooms: tuple[str, ...] = ()
    lessons: tuple[PreviewLesson, ...] = ()
