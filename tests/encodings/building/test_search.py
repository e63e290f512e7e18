"""The parts of the search: stages, local search, wishes, stopping, and the formula for other solvers."""

from random import Random

import pytest
from msgspec.structs import replace
from pysat.formula import CNF
from pysat.solvers import Glucose4

from rooster_encodings.building import build, formula_of
from rooster_encodings.building.explain.causes import near_miss
from rooster_encodings.building.first import Draft
from rooster_encodings.building.improving import improve
from rooster_encodings.building.mending import Mender
from rooster_encodings.building.model.attempts import Attempt
from rooster_encodings.building.model.blocks import Span
from rooster_encodings.deadline import Deadline
from rooster_encodings.local_search.native.library import LIBRARY
from rooster_school.checker import check
from rooster_school.errors import InputError
from rooster_school.invented.generator import generate
from rooster_school.model import Course, Lesson, Role
from rooster_school.rules import Filled, IdleLimit, Split, SplitCount, Workload
from tests.support.curricula import away, built, curriculum, offer, patience, refusal, slots_of, year
from tests.support.sketch import sketch


def instance_of(school):
    return Draft(school, patience(), 0).instance


def cost_of(instance, solution):
    report = check(instance.school, instance.lessons(*solution))
    return report.required_cost, report.wish_cost


@pytest.fixture(scope="module")
def first():
    """The invented school, as local search alone leaves it."""
    instance = instance_of(generate())
    mender = Mender(LIBRARY.get(), instance, 0)
    mender.run(10_000, patience())
    return instance, mender.solution(patience())


@pytest.mark.parametrize(("size", "seed"), [(1, 0), (1, 1), (1, 2), (2, 0)])
def test_an_invented_school_is_built_with_rooms_and_no_junior_idle_period(size, seed):
    school = built(generate(size, seed), seed=seed)
    assert all(lesson.assigned[0] for lesson in school.lessons)
    for junior in school.groups["juniors"]:
        busy = slots_of(school, junior)
        for day in school.grid.day_slots.values():
            own = [slot for slot in busy if slot in day]
            assert not own or own[-1] - own[0] + 1 == len(own)


def test_local_search_alone_finds_a_valid_timetable(first):
    assert cost_of(*first)[0] == 0


def test_the_solver_alone_does_too(first):
    instance, _ = first
    assert (
        cost_of(instance, Attempt.of(instance, instance.blocks, Random(0)).freely(10**6, patience()))[0] == 0
    )


def until(reports, enough):
    return Deadline(patience().at, lambda: len(reports) >= enough, reports.append)


def test_annealing_lowers_the_cost_and_keeps_the_required_rules(first):
    (instance, solution), (_, cost), reports = first, cost_of(*first), []
    better, _ = improve(instance, solution, cost, until(reports, 2), 0)
    assert cost_of(instance, better) == (0, reports[-1].cost)
    assert reports[-1].cost < cost


@pytest.mark.parametrize("failure", [None, "it may not be loaded"])
def test_the_solver_builds_and_proves_while_there_is_no_local_search(monkeypatch, failure):
    monkeypatch.setattr(LIBRARY, "get", lambda: None)
    monkeypatch.setattr(LIBRARY, "failure", failure)
    wishes = [
        replace(away(who, *slots), required=False) for who, slots in (("Ann", (0, 1)), ("Bob", (0, 1, 2)))
    ]
    result = build(sketch("a 1.1 1A Ann\nb 1.2 1A Bob", days=(3,), rules=wishes), patience())
    assert (result.status, result.wish_cost) == ("optimal", 1)


def test_a_rule_that_local_search_does_not_know_is_left_to_the_solver(monkeypatch):
    monkeypatch.setattr("rooster_encodings.local_search.rules.translate", lambda rule, view: None)
    monkeypatch.setattr("rooster_encodings.params.PROVABLE_LESSONS", 0)
    wish = replace(away("Bob", 0, 1, 2, 3), required=False)
    school = sketch("a 1.1 1A Ann\nb 1.2 1A Bob\nc 1.3 1A Bob\nd 1.4 1A Ann", days=(4,), rules=[wish])
    result = build(school, patience(), polish=0.6)
    assert (check(result.school).required_cost, result.wish_cost) == (0, 2)


def test_a_cancelled_build_keeps_the_best_so_far():
    reports = []
    result = build(generate(), until(reports, 3))
    assert result.status == "feasible" and check(result.school).required_cost == 0
    assert result.wish_cost == reports[-1].cost < reports[0].cost


def test_a_build_without_time_is_undecided():
    assert build(generate(), patience(0)).status == "unknown"


def test_a_near_miss_names_what_it_breaks():
    instance = instance_of(curriculum(offer("1A", "maths", 1, "Ann"), offer("1B", "art", 1, "Ann")))
    (cause,) = near_miss(instance, {block: [Span(0, 1)] for block in instance.blocks}).causes
    assert "Ann must have one lesson at a time" in cause.text and "Monday period 1" in cause.text


def test_an_early_stage_gives_way_where_it_leaves_a_later_one_impossible():
    offers = offer("V4", "maths", 1, "Ann"), offer("V4", "art", 1, "Cas"), offer("1A", "maths", 1, "Ann Bob")
    instance = instance_of(
        curriculum(*offers, rules=[away("Bob", *range(1, 12))], years=(year("V4", {"maths art": 1}),))
    )
    maths, art = instance.block_of["V4-maths"], instance.block_of["V4-art"]
    seniors = {maths: [Span(0, 1)], art: [Span(7, 1)]}
    found = Attempt.of(instance, instance.blocks, Random(0)).around(seniors, 1000, patience(), Random(0))
    assert cost_of(instance, found)[0] == 0
    assert found.times[maths] != seniors[maths] and found.times[art] == seniors[art]


@pytest.mark.parametrize("seed", range(4))
def test_a_year_is_sectioned_again_until_it_fits(seed):
    """Sectioning knows nothing of availability: Ann's group cannot have the artists, whose art is then."""
    offers = offer("V4", "maths", 1, "Ann Bob"), offer("V4", "art", 1, "Cas"), offer("V4", "music", 1, "Dee")
    v4 = year("V4", {"maths art": 4, "maths music": 4, "art": 1}, largest=5)
    rules = away("Ann", 1), away("Cas", 1)
    school = built(curriculum(*offers, days=(2,), rules=rules, years=(v4,)), seed=seed)
    assert slots_of(school, "V4-00", "maths") == [1]


def test_the_best_timetable_of_a_small_school_is_proven():
    wish = IdleLimit(id="idle", required=False, resources=("Ann",), windows=((0, 1, 2, 3),), least=0, most=0)
    school = sketch(
        "a 1.1 1A Ann\nb 1.4 1B Ann", days=(4,), rules=[wish, away("1A", 1, 2, 3), away("1B", 0, 1)]
    )
    result = build(school, patience())
    assert (result.status, result.wish_cost, slots_of(result.school, "Ann")) == ("optimal", 1, [0, 2])


def test_an_open_split_is_chosen_by_the_wishes():
    cuts = Split(id="cuts", courses=("a",), shortest=1, longest=3, least=1, most=4)
    triple = SplitCount(id="triple", required=False, courses=("a",), duration=3, least=1, most=1)
    result = build(sketch("a 1.1x4 1A Ann", days=(4, 4), rules=[cuts, triple]), patience())
    assert sorted(lesson.duration for lesson in result.school.lessons) == [1, 3]


def test_a_count_of_lessons_that_no_cut_has_is_explained():
    triple = SplitCount(id="triple", courses=("a",), duration=3, least=1, most=1)
    assert "cannot be cut" in refusal(sketch("a 1.1x2 1A Ann", rules=[triple]))


def test_choosing_teachers_is_refused():
    school = sketch("a 1.1 1A", rules=[Filled(id="taught", courses=("a",), role="teacher")], extra=["Ann"])
    school = replace(
        school, courses=(Course("a", "art", 1, ("1A",), (Role("teacher", "teacher"),)),), lessons=()
    )
    with pytest.raises(InputError, match=r"does not choose teachers.* art of 1A"):
        build(school, patience())


def test_a_required_rule_that_no_times_can_keep_gives_no_timetable():
    result = build(
        sketch("a 1.1 1A Ann", rules=[Workload(id="load", resources=("Ann",), least=2, most=9)]), patience()
    )
    assert result.school is None and [cause.rule for cause in result.conflict.causes] == ["load"]


def test_a_conflict_leaves_out_what_is_innocent():
    offers = offer("1A", "maths", 1, "Ann"), offer("1A", "art", 1, "Bob"), offer("1B", "music", 2, "Cas")
    school = curriculum(*offers, days=(3, 3), rules=[away("Ann", 1, 2, 3, 4, 5), away("Bob", 0, 1, 3, 4, 5)])
    conflict = build(school, patience()).conflict
    assert conflict.minimal and not any(
        "1B" in cause.text or "Cas" in cause.text for cause in conflict.causes
    )
    assert {"away-Ann", "away-Bob", "curriculum-no-idle"} < {cause.rule for cause in conflict.causes}


def test_another_solvers_model_of_the_formula_is_a_valid_timetable():
    offers = (
        offer("1A", "maths", 3, "Ann"),
        offer("1A", "art", 3, "Bob", double=True),
        offer("1B", "art", 3, "Bob"),
    )
    school = curriculum(*offers, days=(3, 3, 3))
    text, variables = formula_of(school, patience())
    cnf = CNF(from_string=text)
    assert text.startswith(f"p cnf {variables.variables} {len(cnf.clauses)}\n")
    with Glucose4(bootstrap_with=cnf) as solver:
        assert solver.solve()
        true = set(solver.get_model())
    school = instance_of(school).school
    lessons = [
        Lesson(str(x.variable), x.courses[0][0], x.duration, school.grid.slot(x.day, x.period))
        for x in variables.starts
        if x.variable in true
    ]
    assert check(school, lessons).required_cost == 0
