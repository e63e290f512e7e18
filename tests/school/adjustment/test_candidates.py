import pytest
from msgspec.structs import replace

from rooster_school import rules
from rooster_school.adjustment.candidates import candidates
from rooster_school.adjustment.requests import Absent, Block
from rooster_school.errors import InputError
from rooster_school.model import Resource
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, posed

DAY = """
maths1 1.3 1A Ann
maths2 1.5 1C Ann
meeting 1.6 Ann
trip 1.3 1B Freed
art1 1.1 1C Around
art2 1.4 1C Around
maths3 1.1 1D Subject
maths4 1.4 1D Subject
dutch1 1.2 1A Knows
dutch2 1.4 1A Knows
music 1.2 1C Early
latin 1.6 1D Late
greek 1.3 1D Busy
"""
SCHOOL = sketch(DAY, extra=(Resource("Standby", "teacher", standby=(2,)),))


def offered(*requests, lesson="maths1", school=SCHOOL, **options):
    problem = posed(Absent("Ann"), Absent("1B"), *requests, days=MONDAY, **options)
    return {candidate.who: candidate for candidate in candidates(school, problem, lesson)}


def test_candidates_are_ranked_with_their_reasons():
    assert [(c.who, c.rank, *c.reasons[:-1]) for c in offered().values()] == [
        ("Standby", 2, "is on standby"),
        ("Freed", 5, "is freed by an absent class"),
        ("Subject", 7, "is in the building", "teaches the subject"),
        ("Knows", 7, "is in the building", "knows 1A"),
        ("Around", 8, "is in the building"),
        ("Early", 11, "has to come or stay"),
        ("Late", 13, "has to come or stay", "has to wait 2 periods"),
    ]


def test_among_equals_whoever_has_covered_least_comes_first():
    found = offered(tally={"Subject": 3})
    assert (
        list(found)[2:4] == ["Knows", "Subject"] and found["Subject"].reasons[-1] == "has covered 3 periods"
    )


@pytest.mark.parametrize(
    ("requests", "options", "gone"),
    [
        ((Absent("Around"),), {}, {"Around"}),
        ((Absent("Standby", (3,)), Absent("Around", (4,))), {}, {"Standby"}),
        ((Block(who="Knows", day=1, periods=(3,)),), {}, {"Knows"}),
        ((), {"never_ask": ("Freed",)}, {"Freed"}),
        ((), {"keep_hours": True}, {"Late"}),
    ],
)
def test_who_is_not_offered(requests, options, gone):
    assert set(offered()) - set(offered(*requests, **options)) == gone


def test_nobody_is_offered_when_unavailable_or_teaching_in_a_period_that_overlaps_on_the_clock():
    closed = rules.Unavailable(id="off", resources=("Late",), slots=(2,))
    clock = rules.Exclusive(id="clock", resources=("Early",), windows=((1, 2),))
    school = replace(SCHOOL, rules=(*SCHOOL.rules, closed, clock))
    assert set(offered()) - set(offered(school=school)) == {"Late", "Early"}


def test_the_daily_cap_counts_published_cover():
    covered = (replace(SCHOOL.lesson["maths2"], substitute="Around", without=("Ann",)),)
    assert "Around" in offered(published=covered, cover_cap=2)
    assert "Around" not in offered(published=covered, cover_cap=1)


@pytest.mark.parametrize("lesson", ["meeting", "trip", "greek"])
def test_only_pupils_without_a_teacher_need_cover(lesson):
    with pytest.raises(InputError, match="needs no cover"):
        offered(lesson=lesson)
