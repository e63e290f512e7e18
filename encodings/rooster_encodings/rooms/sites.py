"""Sites in a formula that has no variable for a room.

The formula chooses each lesson's site, and counts the rooms of each site apart. So the rules on travel bind
the times, and the rooms that are chosen afterwards cannot break them.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from rooster_encodings.sat.cnf import TRUE, Cnf
from rooster_school.model import School

Sites = Mapping[str, int]  # by site, a literal: the lesson has a room there


def rooms_by_site(school: School, rooms: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """In their order. Rooms without a site are under ""."""
    found = defaultdict(list)
    for room in rooms:
        found[school.resource[room].site].append(room)
    return {site: tuple(own) for site, own in found.items()}


def choose_site(cnf: Cnf, sites: Iterable[str]) -> dict[str, int]:
    """A literal for each, of which exactly one is true."""
    sites = list(sites)
    choice = {site: cnf.new() if len(sites) > 1 else TRUE for site in sites}
    if len(sites) > 1:
        cnf.add(*choice.values())
        cnf.at_most(list(choice.values()), 1)
    return choice


def all_sites(cnf: Cnf, roles: Iterable[Sites]) -> dict[str, int]:
    """Those of a lesson, from those of each of its rooms, as `Entry.sites` wants them."""
    found = defaultdict(list)
    for sites in roles:
        for site, literal in sites.items():
            found[site].append(literal)
    return {site: cnf.any_of(literals) for site, literals in found.items() if site}
