"""Random schools with every kind of rule, with the checker as the judge."""

from random import Random

import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from rooster_encodings.building import build
from rooster_encodings.building.model.blocks import Span
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.swapping.board import Board
from rooster_encodings.building.swapping.ledger import Ledger
from rooster_school import rules
from rooster_school.checker import check, deviation
from rooster_school.timetable import Timetable
from tests.support.curricula import patience
from tests.support.random_schools import KINDS, random_schools

QUICK = (Phase.generate,)  # shrinking a failure would take minutes
SEARCHED = [kind for kind in KINDS if kind is not rules.Workload]
MOVED = [kind for kind in KINDS if kind.traits.reads == rules.Reads.TIMES]


def with_witness(school):
    """A school of which its own timetable shows that it has one: rules that it breaks become wishes."""
    lessons = []
    for lesson in school.lessons:
        if all(x.course != lesson.course or set(x.slots).isdisjoint(lesson.slots) for x in lessons):
            lessons.append(lesson)
    courses = [
        replace(course, duration=sum(x.duration for x in lessons if x.course == course.id))
        for course in school.courses
    ]
    school = replace(school, courses=tuple(courses), lessons=tuple(lessons))
    broken = {violation.rule for violation in check(school).violations}
    return replace(school, rules=tuple(replace(r, required=r.id not in broken) for r in school.rules))


@settings(max_examples=60, phases=QUICK)
@given(st.lists(st.sampled_from(SEARCHED), min_size=1, max_size=6).flatmap(random_schools).map(with_witness))
def test_a_school_that_has_a_timetable_gets_one_and_a_proven_best_is_no_worse(school):
    result = build(school, patience(), polish=0.35)
    assert result.school is not None, result.conflict
    report = check(result.school)
    assert (report.required_cost, report.wish_cost) == (0, result.wish_cost)
    for course in school.courses:
        assert sum(x.duration for x in result.school.lessons if x.course == course.id) == course.duration
    assert result.status != "optimal" or result.wish_cost <= check(school).wish_cost


@settings(max_examples=60, phases=QUICK)
@given(st.lists(st.sampled_from(SEARCHED), min_size=2, max_size=6).flatmap(random_schools))
def test_any_school_is_built_or_refused_with_a_reason(school):
    result = build(school, patience(), polish=0)
    if result.school is None:
        assert result.status == "infeasible" and result.conflict.causes, result
    else:
        assert check(result.school).required_cost == 0


@pytest.mark.parametrize("kind", MOVED)
@settings(max_examples=12, phases=QUICK)
@given(data=st.data())
def test_local_search_prices_a_move_as_the_checker_does(kind, data):
    school, random = data.draw(random_schools([kind, kind])), Random(0)
    wishes = tuple(replace(rule, required=False, weight=min(rule.weight, 2)) for rule in school.rules)
    instance = BuildInstance(replace(school, rules=wishes))
    assume(all(block.shape.lengths for block in instance.blocks))
    times = {s: [Span(random.choice(s.starts[n]), n) for n in s.shape.cut()] for s in instance.blocks}
    ledger = Ledger(instance, 1, instance.wishes)
    board = Board(instance, ledger, times)

    def cost():
        timetable = Timetable(instance.school, instance.lessons(board.times(board.start), {}))
        return sum(n * point.rule.cost(deviation(point, timetable)) for point, n in instance.wishes.items())

    for _ in range(10):
        move = {n: random.choice(board.targets[n]) for n in random.sample(range(len(board.start)), 2)}
        before, (extra, changes) = cost(), board.price(move)
        board.make(move, changes)
        assert extra == cost() - before
