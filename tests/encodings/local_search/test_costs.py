"""The running cost against the checker's, after random steps."""

import os
from dataclasses import replace as changed
from random import Random

import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from rooster_encodings import params
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.building.first import Draft
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.model.search_model import BuildModel, can_be_searched
from rooster_encodings.engine import Engine
from rooster_encodings.local_search.model import SearchModel, Unit
from rooster_encodings.local_search.native.library import LIBRARY
from rooster_encodings.local_search.packing import PackedModel
from rooster_encodings.local_search.repair.model import RepairModel
from rooster_encodings.local_search.search import Limits, LocalSearch, Position
from rooster_encodings.local_search.stages import Ways
from rooster_school import rules
from rooster_school.adjustment.bits import bits
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.checker import check
from rooster_school.checker.sites import sites_of
from rooster_school.invented.generator import generate
from tests.support.crowded_schools import crowded_problem, crowded_school
from tests.support.curricula import patience
from tests.support.random_schools import KINDS, random_schools
from tests.support.tiny_problems import tiny_problem, tiny_school

QUICK = (Phase.generate,)
SEEDS = range(int(os.environ.get("ROOSTER_SEEDS", "150")))
TIMED = [kind for kind in KINDS if rules.Reads.TIMES in kind.traits.reads]
WANDERING = changed(params.ANNEALING, temperature=1000, penalty=1, slack=1000, ways=Ways(1, 1, 1, 1, 1))


def wander(model, limits, origin, stage=WANDERING, stops=8, steps=7):
    """The search at some moments of a random walk."""
    search = LocalSearch(LIBRARY.get(), model, limits, origin, [stage])
    for _ in range(stops):
        yield search
        search.run(steps, goal=-1)


@pytest.mark.parametrize("kind", [*TIMED, rules.Split, rules.SplitCount])
@settings(max_examples=15, phases=QUICK)
@given(data=st.data())
def test_each_kind_of_rule_costs_what_the_checker_says(kind, data):
    school = data.draw(random_schools([kind, kind]))
    grid, lessons = school.grid, school.lessons
    units = [Unit([replace(lesson, slot=0)]) for lesson in lessons]
    model = SearchModel(school, units, {lesson.id: sites_of(school, lesson) for lesson in lessons})
    for point in school.points:
        model.require(point) if point.rule.required else model.wish(point)
    starts = [bits(t for day in grid.day_slots for t in grid.starts(day, x.duration)) for x in lessons]
    for search in wander(PackedModel(model), Limits(starts, {}), Position([x.slot for x in lessons], [])):
        moved = [replace(x, slot=slot) for x, slot in zip(lessons, search.position().starts, strict=True)]
        found = [
            v
            for v in check(school, moved).violations
            if v.subject not in school.kind or v.subject in model.of_resource
        ]
        assert search.score.cost == sum(v.cost for v in found if not v.required)
        assert bool(search.score.broken) == any(v.required for v in found)


@settings(max_examples=60, phases=QUICK)
@given(
    st.lists(
        st.sampled_from([rules.Split, rules.SplitCount, rules.Spread, rules.AllowedTimes, rules.DaysApart]),
        min_size=1,
        max_size=4,
    ).flatmap(random_schools)
)
def test_a_course_that_the_search_cuts_costs_what_the_checker_says(school):
    instance = BuildInstance(replace(school, rules=tuple(replace(x, required=False) for x in school.rules)))
    assume(can_be_searched(instance))
    model, differences = BuildModel(instance), set()
    for search in wander(model.packed, model.limits, model.origin, changed(WANDERING, penalty=10**6)):
        if not search.score.broken:
            lessons = instance.lessons(*model.solution(search.position()))
            differences.add(check(instance.school, lessons).wish_cost - search.score.cost)
    assert len(differences) <= 1  # what a course with only one cut costs is left out


def test_a_whole_school_costs_what_the_checker_says():
    instance = Draft(generate(), patience(), 0).instance
    model = BuildModel(instance)
    for search in wander(model.packed, model.limits, model.origin, params.ANNEALING, stops=4, steps=60_000):
        report = check(instance.school, instance.lessons(*model.solution(search.position())))
        assert (report.wish_cost, bool(report.required_cost)) == (
            search.score.cost,
            bool(search.score.broken),
        )


def hold_to_the_judge(school, problem):
    """Whatever the search takes for valid is so, and costs what it says, but for the lessons not held."""
    answer = Engine(school).adjust(problem, patience()) if problem.days else None
    draft = answer.outcomes[0].changes if answer and answer.outcomes else ()
    model = RepairModel(
        RequestEffects(SchoolIndex(school, once(school, Judge).baseline.active_rules), problem), draft
    )
    limits, compared = model.limits(problem), 0
    if limits is None or (answer and not answer.outcomes):
        return 0
    for search in wander(
        model.packed, limits, model.origin, changed(WANDERING, penalty=3000), stops=12, steps=15
    ):
        if not search.score.broken:
            verdict = once(school, Judge).judge(problem, model.changes(search.position()))
            assert not verdict.faults
            unheld = ("dropped", "covered", "cover_rank")
            settled = sum(verdict.outcome.counts[term] * problem.policy.weight(term) for term in unheld)
            assert verdict.outcome.cost - settled == search.score.cost
            compared += 1
    return compared


@pytest.mark.parametrize("mode", ["base", "day", "across"])
def test_a_repair_of_a_tiny_school_costs_what_the_judge_says(mode):
    compared = 0
    for random in map(Random, SEEDS):
        school = tiny_school(random)
        compared += hold_to_the_judge(school, tiny_problem(random, school, mode))
    assert compared > 2 * len(SEEDS)


def test_a_repair_of_a_crowded_school_costs_what_the_judge_says():
    compared = 0
    for random in map(Random, SEEDS[: len(SEEDS) // 5]):
        school = crowded_school(random)
        compared += hold_to_the_judge(school, crowded_problem(random, school))
    assert compared > len(SEEDS) // 2
