"""The solver and the judge both rely on what a kind of rule declares, so it is held to the checker."""

from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from msgspec import structs

from rooster_school import rules
from rooster_school.adjustment.active_rules import scope
from rooster_school.checker import deviation
from rooster_school.rules import OnDates, Reads
from rooster_school.timetable import Timetable
from tests.support.random_schools import KINDS, random_schools


def measured(school, point, lessons):
    return deviation(point, Timetable(school, lessons))


def moved(school, lesson, random, within_its_day=False):
    grid = school.grid
    day = grid.day_of[lesson.slot] if within_its_day else random.choice(list(grid.day_slots))
    return structs.replace(lesson, slot=random.choice(grid.starts(day, lesson.duration)))


def rehoused(lesson, random):
    return structs.replace(lesson, assigned=tuple(r and random.choice(["R1", "R2"]) for r in lesson.assigned))


def test_every_kind_is_listed_and_declares_its_own_traits():
    tagged = {
        kind
        for kind in vars(rules).values()
        if isinstance(kind, type) and issubclass(kind, rules.Rule)
        if kind not in (rules.Rule, rules.CourseRule, rules.GroupRule, rules.ResourceRule)
    }
    assert tagged == set(KINDS)
    assert [kind.__name__ for kind in KINDS if "traits" not in vars(kind)] == []


@settings(max_examples=60, phases=[Phase.generate])  # shrinking a failure would take minutes
@given(school=random_schools(), random=st.randoms(use_true_random=True))
def test_every_kind_keeps_to_what_it_declares(school, random):
    """One test, as drawing a school takes longer than all the checks."""
    for point in school.points:
        check_that_lessons_outside_the_scope_change_nothing(school, point, random)
        check_that_what_is_not_read_changes_nothing(school, point, random)
    for rule in school.rules:
        if rule.traits.on_dates not in (OnDates.KEPT, OnDates.IGNORED):
            dated = rule.without_minimum()
            assert not any(getattr(part, "least", 0) for part in (dated, *getattr(dated, "quotas", ()))), rule
            check_that_days_add_up_if_it_says_so(school, dated)


def check_that_days_add_up_if_it_says_so(school, rule):
    days = [[x for x in school.lessons if x.slot in slots] for slots in school.grid.day_slots.values()]
    for point in rules.points(rule) if rule.adds_up_by_day(school.grid) else ():
        by_day = sum(measured(school, point, lessons) for lessons in days)
        assert by_day == measured(school, point, school.lessons), f"its days do not add up: {rule}"


def check_that_lessons_outside_the_scope_change_nothing(school, point, random):
    resources = set(scope(school, point))
    inside = [x for x in school.lessons if x.course in point.courses or resources & set(school.booked(x))]
    outside = [x for x in school.lessons if x not in inside]
    expected = measured(school, point, inside)
    for _ in range(5):
        changed = [rehoused(moved(school, lesson, random), random) for lesson in outside]
        assert measured(school, point, inside + changed) == expected, f"wrong scope: {point.rule}"


def check_that_what_is_not_read_changes_nothing(school, point, random):
    rule, expected = point.rule, measured(school, point, school.lessons)
    for _ in range(3):
        lessons = school.lessons
        if Reads.TIMES not in rule.traits.reads:
            lessons = [moved(school, lesson, random) for lesson in lessons]
        if Reads.ROOMS not in rule.traits.reads:
            lessons = [rehoused(lesson, random) for lesson in lessons]
        assert measured(school, point, lessons) == expected, f"it reads more than it says: {rule}"
        if rule.counts_whole_days(school.grid):
            lessons = [moved(school, lesson, random, within_its_day=True) for lesson in lessons]
            if not any(clashes(school, x, scope(school, point)) for x in (lessons, school.lessons)):
                assert measured(school, point, lessons) == expected, f"it does not count whole days: {rule}"


def clashes(school, lessons, resources):
    timetable = Timetable(school, lessons)
    return any(sum(x.duration for x in timetable.of_resource(r)) > len(timetable.busy(r)) for r in resources)
