"""Rules on going from one site to another. The entries say which sites their rooms are at."""

from collections import defaultdict

from rooster_encodings.encoding.rules.counts import Count, each, encode
from rooster_encodings.encoding.table import Table
from rooster_encodings.sat.cnf import FALSE, TRUE
from rooster_school.rules import Point, SiteChanges, Travel


def whereabouts(table: Table, resource: str) -> dict[int, dict[str, int]]:
    """By slot and site, a literal that is true when the resource has a lesson there."""
    cnf, school = table.cnf, table.school
    found: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for entry in table.entries_of(resource):
        certain = {school.resource[r].site: TRUE for r in entry.resources if school.kind.get(r) == "room"}
        certain.pop("", None)
        for start, starts in entry.at.items():
            for site, there in {**entry.sites.get(start, {}), **certain}.items():
                for slot in range(start, start + entry.duration):
                    found[slot][site].append(cnf.all_of((starts, there)))
    return {slot: {site: cnf.any_of(own) for site, own in sites.items()} for slot, sites in found.items()}


def too_soon_before(rule: Travel, table: Table, slot: int) -> list[int]:
    """The earlier slots after which there is no time to reach another site by this one."""
    earlier: list[int] = []
    while (
        len(earlier) < rule.periods and table.school.grid.period_of[slot] > 1 and slot not in rule.after_break
    ):
        slot -= 1
        earlier.append(slot)
    return earlier


@encode.register
def travel(rule: Travel, point: Point, table: Table) -> list[Count]:
    cnf, at, faults = table.cnf, whereabouts(table, point.subject), []
    for slot, sites in at.items():
        before = [pair for left in too_soon_before(rule, table, slot) for pair in at.get(left, {}).items()]
        arrivals = [
            cnf.all_of((here, cnf.any_of(there for origin, there in before if origin != site)))
            for site, here in sites.items()
        ]
        faults.append(cnf.any_of(arrivals))
    return each(faults)


@encode.register
def site_changes(rule: SiteChanges, point: Point, table: Table) -> list[Count]:
    cnf, at, changes = table.cnf, whereabouts(table, point.subject), []
    for window in rule.windows:
        last: dict[str, int] = {}  # by site: the resource was there when it was last at any
        for sites in (at[slot] for slot in window if slot in at):
            arrives = cnf.any_of(cnf.all_of((here, -last.get(site, FALSE))) for site, here in sites.items())
            changes.append(cnf.all_of((arrives, cnf.any_of(last.values()))))
            nowhere = -cnf.any_of(sites.values())
            last = {
                site: cnf.any_of((sites.get(site, FALSE), cnf.all_of((nowhere, last.get(site, FALSE)))))
                for site in last | sites
            }
    return [Count(changes, 0, rule.most)]
