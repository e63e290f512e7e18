"""One lesson at a time.

Two cohorts conflict when they share a resource, however many they share. One binary clause a conflict and
slot therefore serves every student, and propagates at once.
"""

from collections.abc import Collection, Iterable, Mapping
from itertools import combinations

from rooster_encodings.encoding.table import Cohort, Entry, Table
from rooster_encodings.pausing import pause_point

# The slots in which a pair of entries may overlap all the same. Each of them must be `alone` in the table.
Tolerated = Mapping[frozenset[Entry], Collection[int]]


def forbid_clashes(table: Table, tolerated: Tolerated | None = None) -> None:
    """No resource of `table.clashing` has two lessons at once."""
    cnf = table.cnf
    number = {cohort: n for n, cohort in enumerate(table.cohorts)}
    cliques = {
        tuple(number[cohort] for cohort in cohorts)
        for resource, cohorts in table.of_resource.items()
        if resource in table.clashing
    }
    for n in sorted({n for clique in cliques for n in clique}):
        pause_point()
        for literals in table.cohorts[n].covering.values():
            cnf.at_most(literals, 1)
    free = [{slot: -literal for slot, literal in cohort.runs.items()} for cohort in table.cohorts]
    for a, b in sorted({pair for clique in cliques for pair in combinations(clique, 2)}):
        pause_point()
        spared = _spared(table.cohorts[a], table.cohorts[b], tolerated) if tolerated else ()
        other = free[b]
        cnf.clauses += [(x, other[t]) for t, x in free[a].items() if t in other and t not in spared]


def forbid_clashes_with(table: Table, cohorts: Iterable[Cohort], tolerated: Tolerated) -> None:
    """The same between these cohorts and all others, for a table that has been extended by them."""
    done: set[Cohort] = set()
    for cohort in cohorts:
        done.add(cohort)
        shared = sorted(cohort.resources & table.clashing)
        for other in {other: None for resource in shared for other in table.of_resource[resource]}:
            if other not in done:
                spared, theirs = _spared(cohort, other, tolerated) if tolerated else (), other.runs
                table.cnf.clauses += [
                    (-x, -theirs[t]) for t, x in cohort.runs.items() if t in theirs and t not in spared
                ]


def forbid_clashes_of(table: Table, resource: str, guard: int, tolerated: Tolerated | None = None) -> None:
    """The same for one resource, under a guard, so that it can be blamed. `table.clashing` must be empty."""
    entries = [e for cohort in table.of_resource.get(resource, ()) for e in cohort.entries]
    coverings = {entry: entry.covering() for entry in entries if resource in entry.resources}
    spared = {pair: slots for pair, slots in (tolerated or {}).items() if pair <= coverings.keys()}
    for slot in sorted({slot for covering in coverings.values() for slot in covering}):
        here = [(entry, x) for entry, covering in coverings.items() for x in covering.get(slot, ())]
        if any(slot in slots for slots in spared.values()):
            for (a, x), (b, y) in combinations(here, 2):
                if slot not in spared.get(frozenset((a, b)), ()):
                    table.cnf.add(-guard, -x, -y)
        else:
            table.cnf.at_most([x for _, x in here], 1, guard)


def _spared(a: Cohort, b: Cohort, tolerated: Tolerated) -> Collection[int]:
    return tolerated.get(frozenset((a.entries[0], b.entries[0])), ())
