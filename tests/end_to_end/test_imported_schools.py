"""Real Untis, aSc and FET schools through a daemon. The answers are judged here, from the replies alone."""

import random
from collections import Counter

import pytest

from rooster_school.formats.reading import read_path
from tests.support.command import Command
from tests.support.daemon import Daemon
from tests.support.fet import fet_accepts, needs_fet
from tests.support.lyceum import TUESDAY, absent, lessons

FET = [f"fet/{name}-solved.fet" for name in ("brazil", "namibia", "romania", "spain")]
ANY = {"weights": {}}  # the first answer is the best, so no time goes to a proof


def faults(school, held):
    """Each double booking, and each period in which someone is there who cannot be."""
    busy = Counter(
        (who, school.grid.slot(lesson["day"], lesson["period"]) + n)
        for lesson in held.values()
        if not lesson["cancelled"]
        for kind in ("teachers", "rooms", "classes", "students")
        for who in lesson[kind]
        for n in range(lesson["duration"])
    )
    clashes = Counter({key: n - 1 for key, n in busy.items() if not school.resource[key[0]].divided})
    return clashes + Counter((who, slot) for who, slot in busy if slot in school.unavailable[who])


@pytest.mark.parametrize("name", ["untis/gymnasium", "asc/three-shifts.xml", "asc/two-weeks.xml", *FET])
def test_a_random_absence_is_repaired_with_no_new_violation(schools, name):
    school = read_path(schools / name).school
    with Daemon(schools / name) as daemon:
        before = lessons(daemon.wire, TUESDAY)
        who = random.Random(name).choice(sorted({t for x in before.values() for t in x["teachers"]}))
        reply = daemon.wire.ok("adjust", requests=[absent(who)], first=TUESDAY, last=TUESDAY, time_limit=6)
        assert reply["status"] in ("optimal", "feasible")
        after = lessons(daemon.wire, TUESDAY, proposal=reply["proposal"])
    assert not faults(school, after) - faults(school, before)
    assert {id_ for id_, x in after.items() if x["cancelled"]} == {
        id_ for id_, x in before.items() if x["teachers"] == [who]
    }
    assert all(len(x["rooms"]) == len(before[id_]["rooms"]) for id_, x in after.items())
    assert all(x["cancelled"] or who not in x["teachers"] for x in after.values())


@needs_fet
@pytest.mark.parametrize("name", FET)
def test_fet_accepts_the_export_after_a_block(schools, name, tmp_path):
    with Daemon(schools / name) as daemon:
        taught = [x for x in lessons(daemon.wire).values() if x["teachers"]]
        for lesson in random.Random(name).sample(taught, 5):  # some periods cannot be freed
            who, day, period = lesson["teachers"][0], lesson["day"], lesson["period"]
            block = {"kind": "block", "who": who, "day": day, "periods": [period]}
            if proposal := daemon.wire.ok("adjust", requests=[block], policy=ANY, time_limit=20)["proposal"]:
                break
        daemon.wire.ok("commit", proposal=proposal)
        Command(daemon.endpoint)(f"export base -o {tmp_path / 'out.fet'}")
    school = read_path(tmp_path / "out.fet").school
    blocked = school.grid.slot(day, period)
    assert not any(blocked in x.slots and who in school.booked(x) for x in school.lessons)
    assert fet_accepts((tmp_path / "out.fet").read_bytes(), tmp_path, seconds=120)
