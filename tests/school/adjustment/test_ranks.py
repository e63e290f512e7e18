"""The ranks of all the staff at once, against asking about each teacher."""

from random import Random

from msgspec.structs import replace

from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.cover import Staff
from rooster_school.adjustment.problem import Booking
from rooster_school.timetable import Timetable
from tests.support.tiny_problems import TEACHERS, tiny_problem, tiny_school


def test_all_ranks_at_once_are_those_of_each_teacher():
    seen = set()
    for random in map(Random, range(150)):
        school = tiny_school(random)
        for _ in range(3):
            booked = Booking(tuple(random.sample(range(school.grid.size), 2)), ("art",))
            problem = replace(
                tiny_problem(random, school, "day"),
                bookings=random.choice([{}, {"Zoe": booked}, {"Ann": booked}]),
                covered_by=random.choice([{}, {school.courses[0].id: (random.choice(TEACHERS),)}]),
            )
            staff = Staff(Timetable(school, school.lessons), problem, Attendance(school, problem))
            for lesson in school.lessons:
                each = {who: staff.rank(who, lesson) for who in staff.teachers if staff.may_ask(who, lesson)}
                assert staff.ranks(lesson) == each, problem
                seen.update(each.values())
    assert len(seen) > 12
