"""The record at one revision. A state never changes: a commit lays a delta over it, and undo the inverse."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Mapping
from functools import cached_property
from typing import TypeVar

from msgspec import Struct

from rooster_client.messages import Absence, Calendar, StandingRule
from rooster_school.model import Lesson

K = TypeVar("K")
V = TypeVar("V")


class Era(Struct, frozen=True):
    """A base applies from this date until the next era."""

    first: dt.date
    base: str


class Sheet(Struct, frozen=True, kw_only=True):
    """How one date differs from its base. It names its base and day, so nothing later can change its meaning.

    A lesson that went to another date is on the sheets of both.
    """

    base: str
    day: int
    lessons: tuple[Lesson, ...]
    covered: dict[str, int] = {}  # periods, by substitute
    wanted: bool = False  # something other than an absence was committed for it


class Delta(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """What a revision changes. None in a table removes that entry."""

    eras: tuple[Era, ...] | None = None
    calendar: Calendar | None = None
    sheets: dict[dt.date, Sheet | None] = {}
    absences: dict[str, Absence | None] = {}
    standing: dict[str, StandingRule | None] = {}


class State(Struct, frozen=True, kw_only=True, dict=True):
    revision: int = 0
    eras: tuple[Era, ...] = ()
    calendar: Calendar = Calendar()
    sheets: dict[dt.date, Sheet] = {}
    absences: dict[str, Absence] = {}
    standing: dict[str, StandingRule] = {}

    def after(self, delta: Delta, revision: int | None = None) -> "State":
        return State(
            revision=self.revision if revision is None else revision,
            eras=self.eras if delta.eras is None else delta.eras,
            calendar=self.calendar if delta.calendar is None else delta.calendar,
            sheets=_overlaid(self.sheets, delta.sheets),
            absences=_overlaid(self.absences, delta.absences),
            standing=_overlaid(self.standing, delta.standing),
        )

    def inverse(self, delta: Delta) -> Delta:
        return Delta(
            eras=None if delta.eras is None else self.eras,
            calendar=None if delta.calendar is None else self.calendar,
            sheets={date: self.sheets.get(date) for date in delta.sheets},
            absences={name: self.absences.get(name) for name in delta.absences},
            standing={name: self.standing.get(name) for name in delta.standing},
        )

    def absences_between(self, first: dt.date, last: dt.date) -> list[Absence]:
        start = bisect_left(self._absences_by_end, first, key=lambda absence: absence.last)
        return [absence for absence in self._absences_by_end[start:] if absence.first <= last]

    def tally(self, first: dt.date, last: dt.date) -> dict[str, int]:
        """The periods that each teacher covers on these dates."""
        tally: dict[str, int] = {}
        for date, sheet in self._covered:
            if first <= date <= last:
                for teacher, periods in sheet.covered.items():
                    tally[teacher] = tally.get(teacher, 0) + periods
        return tally

    @cached_property
    def _absences_by_end(self) -> list[Absence]:
        return sorted(self.absences.values(), key=lambda absence: absence.last)

    @cached_property
    def _covered(self) -> list[tuple[dt.date, Sheet]]:
        return [(date, sheet) for date, sheet in self.sheets.items() if sheet.covered]


def spliced(past: tuple[Era, ...], future: tuple[Era, ...], first: dt.date) -> tuple[Era, ...]:
    """The eras of `past` before that date, and those of `future` from then on."""
    eras = [era for era in past if era.first < first]
    current = [Era(first, era.base) for era in future if era.first <= first][-1:]
    for era in [*current, *(era for era in future if era.first > first)]:
        if not eras or eras[-1].base != era.base:
            eras.append(era)
    return tuple(eras)


def _overlaid(table: dict[K, V], changes: Mapping[K, V | None]) -> dict[K, V]:
    if not changes:
        return table
    return {key: value for key, value in {**table, **changes}.items() if value is not None}
