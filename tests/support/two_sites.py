"""A sketched school on two sites: R1 and R3 are at North, R2 and R4 at South."""

from msgspec.structs import replace

from rooster_school.model import Resource
from rooster_school.rules import Travel
from tests.support.sketch import sketch

ROOMS = tuple(Resource(f"R{n}", "room", site="North" if n % 2 else "South") for n in (1, 2, 3, 4))


def two_sites(text, days=(6,), rules=()):
    """Everyone needs a free period to travel."""
    school = sketch(text, days=days, rules=rules, extra=ROOMS)
    people = tuple(resource.id for resource in school.resources if resource.kind != "room")
    return replace(school, rules=(*school.rules, Travel(id="travel", resources=people)))
