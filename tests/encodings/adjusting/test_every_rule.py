"""Every kind of rule, through the engine and against brute force. A new kind needs no listing."""

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from rooster_school.adjustment.requests import Move
from rooster_school.rules import OnDates, Reads
from tests.support.oracle import Oracle
from tests.support.random_schools import KINDS, random_rule
from tests.support.solving import posed, solved
from tests.support.tiny_problems import tiny_school

BY_DEVIATION = [
    kind
    for kind in KINDS
    if Reads.TIMES in kind.traits.reads and kind.traits.on_dates not in (OnDates.KEPT, OnDates.PER_LESSON)
]
WEIGHTS = {"moved": 1, "wishes": 2}


@pytest.mark.parametrize("kind", BY_DEVIATION)
@settings(max_examples=8, phases=[Phase.generate])
@given(data=st.data(), random=st.randoms(use_true_random=True))
def test_a_move_gets_the_best_answer_that_leaves_the_rule_no_worse(kind, data, random):
    school = tiny_school(random)
    rule = data.draw(random_rule(kind, "tested", school.grid, [course.id for course in school.courses]))
    school = replace(school, rules=(school.rules[0], rule))
    for lesson in random.sample(school.lessons, 2):
        day = random.choice(
            [day for day in school.grid.day_slots if school.grid.starts(day, lesson.duration)]
        )
        move = Move(lesson.id, day, random.randint(1, len(school.grid.starts(day, lesson.duration))))
        answer, oracle = solved(school, move, weights=WEIGHTS), Oracle(school, posed(move, weights=WEIGHTS))
        assert answer.status == ("optimal" if oracle.is_feasible() else "infeasible")
        for outcome in answer.outcomes:
            timetable = school.lesson | {lesson.id: lesson for lesson in outcome.changes}
            assert oracle.is_valid(timetable) and oracle.better_than(timetable) is None
