"""A row by the meaning of its columns, and what becomes of rows that cannot be read."""

import re
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import TypeVar

from msgspec import Struct

from rooster_school.errors import FileError
from rooster_school.formats.draft.bad_rows import BadRows, say_whose
from rooster_school.formats.draft.lines import Notes
from rooster_school.formats.sheets.vocabulary import plain
from rooster_school.formats.sheets.vocabulary.cells import ANSWERS
from rooster_school.formats.text_input import number_in
from rooster_school.formats.xml_input import ContentError, within

T = TypeVar("T")

FAILED = re.compile(r"#(N/A|N/B|NV|[A-Z]{3,}[!?]|DIV/0!|NAME\?)|Err:\d+")  # of a formula, in any language


class Record(Struct, frozen=True):
    file: str
    place: str
    cells: dict[str, str]
    fault: str = ""  # why the row cannot be used

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def but(self, cells: dict[str, str]) -> "Record":
        return Record(self.file, self.place, self.cells | cells, self.fault)

    def refusal(self, cause: str) -> FileError:
        return FileError(self.file, self.place, cause)

    def blamed(self) -> AbstractContextManager[None]:
        """Turns a ContentError into a FileError that names this row."""
        return within(self.file, self.place)

    def needed(self, column: str) -> str:
        if not self[column]:
            raise self.refusal(f"the {column} is empty")
        return self[column]

    def number(self, column: str, least: int, most: int) -> int | None:
        if not self[column]:
            return None
        with self.blamed():
            return number_in(self[column], f"the {column.replace('_', ' ')}", least, most)

    def answer(self, column: str, *choices: str) -> str:
        """Which of "yes", "no" and "rather_not" the cell says."""
        with self.blamed():
            found = ANSWERS.get(plain(re.sub(r"[.,]0+$", "", self[column])))
            if found not in choices:
                words = ", ".join(choice.replace("_", " ") for choice in choices)
                raise ContentError(f"{column} is {self[column][:40]!r}, but must be one of: {words}")
        return found


Tables = dict[str, list[Record]]


def read_each(records: Sequence[Record], read: Callable[[Record], T], notes: Notes) -> list[T]:
    """A few rows that cannot be read are left out and listed. Raises FileError for the first of many."""
    results, bad = [], BadRows("", len(records), notes, few=3)
    for record in records:
        try:
            if record.fault:
                raise record.refusal(record.fault)
            results.append(read(record))
        except FileError as error:
            subject, class_, teacher = (record[column][:60] for column in ("subject", "class", "teacher"))
            whose = (
                say_whose(subject, [class_], teacher) if subject or class_ else teacher or record["who"][:60]
            )
            outcome = f"A row for {whose} is left out" if whose else "A row is left out"
            bad.add(error.place, error.cause, outcome, error.file)
    return results
