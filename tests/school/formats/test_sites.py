"""A school whose rooms have sites gets time to travel, unless its file has its own word on that."""

from msgspec.structs import replace

from rooster_school.formats import native
from rooster_school.grid import Period
from rooster_school.model import Resource
from rooster_school.rules import Travel
from tests.support.exports import ASC, GPU001, imported
from tests.support.fet import activity, at, fet_file, in_room
from tests.support.sketch import sketch

ROOMS = (Resource("R1", "room", site="North"), Resource("R2", "room", site="South"))
CROSSING = "a{0} {0}.1 1A Ann R1\nb{0} {0}.2 1B Ann R2\n"


def read(school):
    return imported(".json", school=native.dumps(school))


def travel(found):
    return [rule for rule in found.school.rules if isinstance(rule, Travel)]


def test_everyone_needs_a_free_period_and_a_journey_without_one_is_tolerated():
    found = read(sketch(CROSSING.format(1), extra=ROOMS))
    assert [(set(rule.resources), rule.after_break) for rule in travel(found)] == [({"Ann", "1A", "1B"}, ())]
    assert found.assumed == ("Whoever goes between the sites North and South needs a free period.",)
    assert (
        "Ann must have 1 period to travel between sites, but goes from North to South" in found.tolerated[0]
    )
    assert read(found.school).school == found.school


def test_a_long_break_is_enough_and_so_is_one_that_the_school_uses_for_it():
    school = sketch("".join(map(CROSSING.format, (1, 2, 3))), days=(4, 4, 4), extra=ROOMS)
    bells = [("08:00", "08:45"), ("08:50", "09:35"), ("09:55", "10:40"), ("11:10", "11:55")]
    periods = tuple(Period(str(n), *times) for n, times in enumerate(bells, 1))
    grid = replace(school.grid, days=tuple(replace(day, periods=periods) for day in school.grid.days))
    found = read(replace(school, grid=grid))
    assert travel(found)[0].after_break == (1, 3, 5, 7, 9, 11) and found.tolerated == ()


def test_a_rule_of_the_schools_own_stands_and_fet_needs_one():
    own = Travel(id="none", resources=(), periods=0)
    assert travel(read(sketch(CROSSING.format(1), rules=[own], extra=ROOMS))) == [own]
    found = imported(".fet", school=fet_file([activity(1)], [at(1, 0), in_room(1, "R2")]))
    assert found.school.resource["R2"].site == "South" and travel(found) == []


def test_untis_off_site_codes_and_asc_buildings_are_sites():
    untis = imported(".TXT", GPU001=GPU001, GPU005='"R1",,,,,\n"R3",,,,,"A"\n')
    assert [untis.school.resource[room].site for room in ("R1", "R3")] == ["main site", "site A"]
    buildings = '<buildings><building id="N" name="North"/><building id="S" name="South"/></buildings>'
    text = ASC.replace('name="101"', 'buildingid="N"').replace('name="102"', 'buildingid="S"')
    asc = imported(".xml", school=text.replace("<lessons>", f"{buildings}<lessons>"))
    assert asc.school.resource["R2"].site == "South" and travel(asc) and travel(untis)
