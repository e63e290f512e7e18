"""What a user can say about a school's files, where the files do not say it themselves."""

from typing import Self

from msgspec import Struct


class ReadOptions(Struct, frozen=True, kw_only=True, omit_defaults=True):
    solution: str | None = None  # one of an XHSTT file's
    encoding: str | None = None  # of text that is not UTF-8
    # For spreadsheets:
    columns: dict[str, str] = {}  # what a column holds, by its header or as "#3"
    codes: dict[str, str] = {}  # what a cell that is no class stands for
    days: dict[str, str] = {}  # the weekday of a day's name
    cells: tuple[str, ...] = ()  # the parts of a grid's cell, in their order

    @classmethod
    def of(cls, holder: object) -> Self:
        """Those that a message, a configuration or a command line holds under the same names."""
        given = {name: getattr(holder, name, None) for name in cls.__struct_fields__}
        return cls(**{name: value for name, value in given.items() if value})

    @property
    def for_spreadsheets(self) -> bool:
        return bool(self.columns or self.codes or self.days or self.cells)
