"""The encodings and the checker share no logic, so each is the other's test."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Cadical195

from rooster_encodings.encoding import rules
from rooster_encodings.encoding.table import Entry, Table
from rooster_encodings.sat.cnf import TRUE, Cnf
from rooster_school import checker
from rooster_school.checker.sites import sites_of
from rooster_school.timetable import Timetable
from tests.support.random_schools import KINDS, random_schools


def table_of(school, pinned):
    """Literals for every start of each course, and the assumptions that give the base timetable."""
    cnf, entries, assumptions = Cnf(), [], []
    for course in school.courses:
        lessons = [lesson for lesson in school.lessons if lesson.course == course.id]
        for length in sorted({lesson.duration for lesson in lessons}):
            starts = {lesson.slot for lesson in lessons if lesson.duration == length}
            if course.id in pinned:
                at = dict.fromkeys(starts, TRUE)
            else:
                at = {t: cnf.new() for day in school.grid.day_slots for t in school.grid.starts(day, length)}
                assumptions += [literal if slot in starts else -literal for slot, literal in at.items()]
            sites = {
                x.slot: dict.fromkeys(sites_of(school, x), TRUE) for x in lessons if x.duration == length
            }
            entries.append(Entry(course.id, length, course.resources, at, sites))
    return Table(cnf, school, entries, clashing=()), assumptions


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in rules.UNTIMED])
@settings(max_examples=60)
@given(data=st.data())
def test_the_encoding_tolerates_the_checkers_deviation_and_no_less(kind, data):
    school = data.draw(random_schools([kind]))
    table, timetable = table_of(school, data.draw(st.sets(st.sampled_from("abc"))))
    cnf = table.cnf
    for point in school.points:
        expected = checker.deviation(point, Timetable(school, school.lessons))
        counts = rules.deviation(point, table)
        enough, too_little = cnf.new(), cnf.new()
        rules.require(cnf, counts, enough, expected)
        if expected:
            rules.require(cnf, counts, too_little, expected - 1)
        with Cadical195(bootstrap_with=cnf.clauses) as solver:
            assert solver.solve([*timetable, enough])
            assert not expected or not solver.solve([*timetable, too_little])
