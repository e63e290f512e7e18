"""What is said of a hole, before any way out is solved."""

from msgspec.structs import replace

from rooster_school.adjustment.occupancy import Occupancy
from rooster_school.adjustment.policy import DEFAULT
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Absent
from rooster_school.day.holes import Hole
from tests.support.sketch import sketch

SCHOOL = sketch(
    "maths 1.1 1A Ann\nart 1.2 1A Bob\ngym 1.3 1A Cas\ndutch 1.4 1A Cas\nlab 1.2 1B Dee", days=(4,)
)


def test_a_class_that_waits_for_its_first_lesson_is_offered_a_teacher_who_comes_early():
    problem = Problem(requests=(Absent("Ann"),), policy=DEFAULT, days=(1,), too_soon=1)
    before, after = Occupancy(SCHOOL, problem), Occupancy(SCHOOL, problem)
    after.put(replace(SCHOOL.lesson["maths"], cancelled=True))
    hole = Hole(before, after, "1A", 1)
    assert hole.say() == "1A is free in period 1."
    texts = [way.text for way in hole.ways_out()]
    assert texts[0] == "Bob is asked in early, to cover maths of 1A on Monday period 1."
    assert not any("starts later" in text or "goes home" in text for text in texts)
