"""Random schools with every kind of rule, with the checker as the judge."""

from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from rooster_encodings.building import build
from rooster_school import rules
from rooster_school.checker import check
from tests.support.curricula import patience
from tests.support.random_schools import KINDS, random_schools

QUICK = (Phase.generate,)  # shrinking a failure would take minutes
SEARCHED = [kind for kind in KINDS if kind is not rules.Workload]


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
    result = build(school, patience(), polish=0.5)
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
