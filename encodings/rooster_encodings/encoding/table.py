"""A timetable as literals: what the rules are encoded on.

Whoever places lessons (an adjustment, or a build) makes the entries and says how many of each entry's
literals are true. Nothing that reads a table needs to know which of the two it was.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field

from rooster_encodings.pausing import pause_point
from rooster_encodings.sat.cnf import FALSE, Cnf
from rooster_school.model import School


@dataclass(frozen=True, eq=False)
class Entry:
    """`at[slot]` is true when a lesson of this course and length starts there. A pinned one has TRUE.

    Entries that always run together should share one `at` object: their conflicts are then merged.
    """

    course: str | None  # None: only some people's attendance at a lesson that has an entry of its own
    duration: int
    resources: tuple[str, ...]  # without the rooms that are still to be chosen
    at: Mapping[int, int]
    # By start and site, a literal: if it starts then, one of the rooms that are still to be chosen is there.
    sites: Mapping[int, Mapping[str, int]] = field(default_factory=dict)

    def covering(self) -> Mapping[int, list[int]]:
        """For each slot, the starts that run through it."""
        if self.duration == 1:
            return {slot: [literal] for slot, literal in self.at.items()}
        covering = defaultdict(list)
        for start, literal in self.at.items():
            for slot in range(start, start + self.duration):
                covering[slot].append(literal)
        return covering


@dataclass(eq=False)
class Cohort:
    """Entries with the same resources. Hundreds of students make far fewer cohorts than lessons."""

    resources: frozenset[str]
    entries: list[Entry] = field(default_factory=list)
    covering: dict[int, list[int]] = field(default_factory=dict)
    runs: dict[int, int] = field(default_factory=dict)


class Table:
    """`clashing` are the resources that have one lesson at a time. Each of `alone` gets its own cohort."""

    def __init__(
        self,
        cnf: Cnf,
        school: School,
        entries: Iterable[Entry],
        clashing: Collection[str],
        alone: Collection[Entry] = (),
    ) -> None:
        self.cnf, self.school, self.entries = cnf, school, list(entries)
        self.clashing = frozenset(clashing)
        self.of_course: dict[str | None, list[Entry]] = defaultdict(list)
        for entry in self.entries:
            self.of_course[entry.course].append(entry)
        self.cohorts = self._cohorts(self.entries, alone)
        self.of_resource: dict[str, list[Cohort]] = defaultdict(list)
        for cohort in self.cohorts:
            for resource in cohort.resources:
                self.of_resource[resource].append(cohort)
        self._busy: dict[tuple[Cohort, ...], dict[int, int]] = {}

    def extended(self, entries: Sequence[Entry], anew: Iterable[str]) -> "Table":
        """A copy with a cohort more for each entry. The resources in `anew` are in no others than those.

        Its `entries` and `cohorts` are only the added ones.
        """
        table = copy(self)
        table.entries, table.cohorts = list(entries), self._cohorts(entries, set(entries))
        table.of_course, table.of_resource = self.of_course.copy(), self.of_resource.copy()
        table._busy = self._busy.copy()
        for resource in anew:
            table.of_resource.pop(resource, None)
        for entry in entries:
            table.of_course[entry.course] = [*table.of_course.get(entry.course, ()), entry]
        for cohort in table.cohorts:
            for resource in cohort.resources:
                table.of_resource[resource] = [*table.of_resource.get(resource, ()), cohort]
        return table

    def _cohorts(self, entries: Iterable[Entry], alone: Collection[Entry]) -> list[Cohort]:
        bodies: dict[object, list[Entry]] = defaultdict(list)
        for entry in entries:
            key = (id(entry.at), entry.duration)
            mine = self.clashing.intersection(entry.resources) if key in bodies else frozenset()
            apart = entry in alone or any(not mine.isdisjoint(o.resources) for o in bodies.get(key, ()))
            bodies[entry if apart else key].append(entry)
        cohorts: dict[object, Cohort] = {}
        for body in bodies.values():
            resources = frozenset(r for entry in body for r in entry.resources)
            shared = body[0] not in alone and not self.clashing.isdisjoint(resources)
            cohort = cohorts.setdefault(resources if shared else body[0], Cohort(resources))
            cohort.entries += body
            for slot, literals in body[0].covering().items():
                cohort.covering.setdefault(slot, []).extend(literals)
        for cohort in cohorts.values():
            pause_point()
            cohort.runs = {slot: self.cnf.any_of(literals) for slot, literals in cohort.covering.items()}
        return list(cohorts.values())

    def entries_of(self, resource: str) -> list[Entry]:
        cohorts = self.of_resource.get(resource, ())
        return [entry for cohort in cohorts for entry in cohort.entries if resource in entry.resources]

    def starts(self, courses: Iterable[str]) -> list[tuple[int, int, int]]:
        """Each possible lesson of these courses: its start, its duration and its literal."""
        return [
            (slot, entry.duration, literal)
            for course in courses
            for entry in self.of_course.get(course, ())
            for slot, literal in entry.at.items()
        ]

    def runs(self, entries: Iterable[Entry]) -> dict[int, int]:
        """For each slot that they can reach, a literal that is true when one of the entries runs in it."""
        return self._either([entry.covering() for entry in entries])

    def busy(self, resource: str) -> Mapping[int, int]:
        """For each slot that it can be busy in, a literal that is true when it is. Twins share a mapping."""
        cohorts = tuple(self.of_resource.get(resource, ()))
        if cohorts not in self._busy:
            self._busy[cohorts] = self._either([{t: [x] for t, x in c.runs.items()} for c in cohorts])
        return self._busy[cohorts]

    def busy_in(self, resource: str, window: Sequence[int]) -> list[int]:
        busy = self.busy(resource)
        return [busy.get(slot, FALSE) for slot in window]

    def idle_in(self, resource: str, window: Sequence[int]) -> list[int]:
        """For each slot of the window: the resource is free in it, but busy before and after."""
        cnf, busy = self.cnf, self.busy_in(resource, window)
        before, after = self.so_far(busy), self.so_far(busy[::-1])[::-1]
        inner = [cnf.all_of((before[n - 1], -busy[n], after[n + 1])) for n in range(1, len(busy) - 1)]
        return [FALSE, *inner, FALSE][: len(busy)]

    def so_far(self, literals: Sequence[int]) -> list[int]:
        """For each position: that literal or an earlier one is true."""
        result, seen = [], FALSE
        for literal in literals:
            seen = self.cnf.any_of((seen, literal))
            result.append(seen)
        return result

    def _either(self, coverings: Iterable[Mapping[int, list[int]]]) -> dict[int, int]:
        merged: dict[int, list[int]] = defaultdict(list)
        for covering in coverings:
            for slot, literals in covering.items():
                merged[slot] += literals
        return {slot: self.cnf.any_of(literals) for slot, literals in merged.items()}
