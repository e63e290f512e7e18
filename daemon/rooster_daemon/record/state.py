"""The record at one revision. A state never changes: a commit lays a delta over it, and undo the inverse."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Mapping
from functools import cached_property
from typing import TypeVar

from msgspec import Struct

from rooster_client.messages import Absence, Calendar, Entry, StandingRule
from rooster_client.settings import Settings
from rooster_daemon.record.aspects import Aspect
from rooster_daemon.record.eras import Eras
from rooster_school.model import Lesson

K = TypeVar("K")
V = TypeVar("V")

# Causes of a change that are no absence's id.
ASKED = "asked"
SHORTENED = "shortened"
BELLS = "bells"  # the calendar's, among the `origins`. A special day goes by its date there.


class Sheet(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """How one date differs from its base. It names its base and day, so nothing later can change its meaning.

    A lesson that went to another date is on the sheets of both.
    """

    base: str
    day: int
    lessons: tuple[Lesson, ...]
    covered: dict[str, int] = {}  # periods, by substitute
    chosen: dict[str, tuple[Aspect, ...]] = {}  # by lesson: what was chosen by hand
    causes: dict[str, tuple[str, ...]] = {}  # by lesson: the absences for whose sake it was changed
    wanted: bool = False  # schema 1, which has no `causes`: something other than an absence was committed
    unrepaired: bool = False  # its lessons were only struck out
    closed: bool = False  # the school closed during the day. `lessons` are those that had begun.


class Delta(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """What a revision changes. None in a table removes that entry."""

    eras: Eras | None = None
    calendar: Calendar | None = None
    sheets: dict[dt.date, Sheet | None] = {}
    absences: dict[str, Absence | None] = {}
    standing: dict[str, StandingRule | None] = {}
    origins: dict[str, str | None] = {}
    entries: dict[str, Entry | None] = {}
    settings: Settings | None = None


class State(Struct, frozen=True, kw_only=True, dict=True):
    revision: int = 0
    eras: Eras = ()
    calendar: Calendar = Calendar()
    sheets: dict[dt.date, Sheet] = {}
    absences: dict[str, Absence] = {}
    standing: dict[str, StandingRule] = {}
    # By id of an absence or a rule: the source of the base whose periods it names, unless its first date's.
    origins: dict[str, str] = {}
    entries: dict[str, Entry] = {}
    settings: Settings = Settings()

    def after(self, delta: Delta, revision: int | None = None) -> "State":
        return State(
            revision=self.revision if revision is None else revision,
            eras=self.eras if delta.eras is None else delta.eras,
            calendar=self.calendar if delta.calendar is None else delta.calendar,
            sheets=_overlaid(self.sheets, delta.sheets),
            absences=_overlaid(self.absences, delta.absences),
            standing=_overlaid(self.standing, delta.standing),
            origins=_overlaid(self.origins, delta.origins),
            entries=_overlaid(self.entries, delta.entries),
            settings=self.settings if delta.settings is None else delta.settings,
        )

    def inverse(self, delta: Delta) -> Delta:
        return Delta(
            eras=None if delta.eras is None else self.eras,
            calendar=None if delta.calendar is None else self.calendar,
            sheets={date: self.sheets.get(date) for date in delta.sheets},
            absences={name: self.absences.get(name) for name in delta.absences},
            standing={name: self.standing.get(name) for name in delta.standing},
            origins={name: self.origins.get(name) for name in delta.origins},
            entries={name: self.entries.get(name) for name in delta.entries},
            settings=None if delta.settings is None else self.settings,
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


def _overlaid(table: dict[K, V], changes: Mapping[K, V | None]) -> dict[K, V]:
    if not changes:
        return table
    return {key: value for key, value in {**table, **changes}.items() if value is not None}
