import pytest

from rooster_school.adjustment.requests import Absent, Block, Change, Cover, Drop, Fix, Hold, Move, Room
from rooster_school.adjustment.validate import validate
from rooster_school.errors import InputError
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, posed

SCHOOL = sketch("maths 1.1 1A Ann R1\nart 2.2 1A Bob", days=(6, 4))


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (posed(Absent("Ann")), "absent needs dates"),
        (posed(Drop("maths")), "drop needs dates"),
        (posed(Fix(lesson="art"), Absent("Anne"), days=(2,)), r"Anne.*Ann.*\(requests\[1\]\)"),
        (posed(Absent("Ann", ()), days=MONDAY), "`periods` is empty"),
        (posed(Absent("Ann", (7,)), days=MONDAY), "no period 7: the longest day has 6"),
        (posed(Block(day=1)), "exactly one of"),
        (posed(Block(who="Ann", lesson="maths")), "exactly one of"),
        (posed(Block(course="mathz")), "mathz.*maths"),
        (posed(Block(who="Ann", day=3)), "no day 3: the timetable has 2 days"),
        (posed(Block(who="Ann", day=2), days=MONDAY), r"Day 2 \(Tuesday\) is not among these dates"),
        (posed(Move("maths", 2, 5)), "no period 5: Tuesday has 4"),
        (posed(Hold("art"), days=MONDAY), "art of 1A is on Tuesday period 2, which is not among these dates"),
        (posed(Drop("maths"), days=MONDAY, begun=1), "periods that have begun never change"),
        (posed(Change(lesson="maths", day=2)), "maths of 1A is on Monday period 1, not on Tuesday"),
        (posed(Change(who="1A"), days=(1, 2)), "a change needs a `day`"),
        (posed(Room("maths", "Bob")), "room.*Bob"),
        (posed(Room("art", "R1")), "it takes no room"),
        (posed(Cover("maths", "Bob"), days=MONDAY), "maths of 1A needs no cover"),
        (posed(Absent("Ann"), Cover("maths", "1A"), days=MONDAY), "teacher.*1A"),
        (posed(frozen=("seniors",)), "seniors"),
        (posed(never_ask=("1A",)), "teacher.*1A"),
        (posed(max_idle={"Ann": 0}), "class.*Ann"),
        (posed(core_periods=(2, 9)), "no period 9"),
    ],
)
def test_a_bad_problem_is_refused_with_its_cause(problem, message):
    with pytest.raises(InputError, match=message):
        validate(SCHOOL, problem)


def test_cover_may_come_before_its_absence():
    validate(SCHOOL, posed(Cover("maths", "Bob"), Absent("Ann"), days=MONDAY))
