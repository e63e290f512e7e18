"""The week's path: background work, the lean formula, the second core and the nearest attempt."""

import time
from random import Random
from threading import Event

import pytest
from msgspec.structs import replace

from rooster_encodings import params
from rooster_encodings.adjusting import solving, week_cache
from rooster_encodings.adjusting.maxsat.anytime import AnytimeSearch
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.adjusting.model.week import WeekFormula
from rooster_encodings.deadline import Deadline
from rooster_encodings.engine import Engine
from rooster_encodings.local_search.native.library import LIBRARY
from rooster_encodings.pausing import Pausable, pause_point
from rooster_school import rules
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.policy import DEFAULT_WEIGHTS
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Absent, Block, Change, Fix, Move
from tests.support.crowded_schools import crowded_problem, crowded_school
from tests.support.daemon import until
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, ample, best, changes, for_looks, posed

SWAP = "maths 1.1 1A Ann\nart 1.2 1A Bob"
ANN_LATE = Block(who="Ann", day=1, periods=(1,))


def until_answered():
    """It ends once an answer is reported, as when someone presses Ctrl-C."""
    heard = []
    return Deadline(ample().at, lambda: any(news.best for news in heard), heard.append)


@pytest.fixture
def no_chains(monkeypatch):
    monkeypatch.setattr(solving, "suits", lambda _: False)


@pytest.fixture
def no_kernel(monkeypatch):
    monkeypatch.setattr(LIBRARY, "get", lambda: None)


@pytest.fixture
def no_proofs(no_chains, monkeypatch):
    """The week's formula never finishes loading."""

    def endless(*_):
        while True:
            pause_point()
            time.sleep(0.001)

    monkeypatch.setattr(week_cache, "LoadedFormula", endless)


def test_pausable_work_advances_only_while_it_has_time_and_ends_when_it_is_dropped():
    began, ended = Event(), Event()

    def work():
        try:
            while True:
                began.set()
                pause_point()
        finally:
            ended.set()

    pausable = Pausable(work)
    assert not began.wait(0.02)
    assert pausable.result_by(Deadline(ample().at, began.is_set)) is None and not ended.is_set()
    del pausable
    assert ended.wait(30)


def test_pausable_work_hands_on_its_error():
    with pytest.raises(ZeroDivisionError):
        Pausable(lambda: 1 // 0).result_by(ample())


def test_one_formula_from_idle_time_serves_every_policy(no_chains):
    engine = Engine(sketch(SWAP, days=(3,)))
    engine.expect_week([posed()])
    while engine.maintain():
        pass
    for options in (
        {},
        {"keep_hours": True},
        {"frozen": ("Bob",)},
        {"max_idle": 0},
        {"weights": DEFAULT_WEIGHTS},
    ):
        deadline = ample()
        assert engine.adjust(posed(ANN_LATE, **options), deadline).status == "optimal"
        assert deadline.stats.variables > 0 and deadline.stats.formulas_built == 0


def test_no_request_waits_for_the_formula(no_proofs):
    school = sketch(SWAP, days=(2,))
    answer = Engine(school).adjust(posed(ANN_LATE), until_answered())
    assert answer.status == "feasible"
    assert changes(school, answer.outcomes[0]) == {"maths": "1.2", "art": "1.1"}


def test_nor_does_the_proof_that_a_few_lessons_do_not_fit(no_proofs):
    answer = Engine(sketch(SWAP, days=(2,))).adjust(posed(Block(who="1A", day=1, periods=(1,))), ample())
    assert (answer.status, answer.conflict.minimal) == ("infeasible", True)


def test_a_week_too_large_for_a_formula_gets_none_and_is_answered(monkeypatch):
    monkeypatch.setattr(params, "MOST_LESSON_STARTS", 3)
    monkeypatch.setattr(week_cache, "LoadedFormula", lambda _: pytest.fail("a formula was built"))
    engine = Engine(sketch(SWAP, days=(2,)))
    engine.expect_week([posed()])
    while engine.maintain():
        pass
    assert engine.adjust(posed(ANN_LATE), ample()).status == "optimal"
    assert engine.adjust(posed(Change(who="1A", day=1)), until_answered()).outcomes[0].cost == 2


def test_the_formula_has_no_terms_for_students_and_teachers():
    school = sketch("maths 1.1 1A s1 Ann\nart 1.2 1A s1 Bob", days=(4,))
    formula = WeekFormula(SchoolIndex(school, Judge(school).baseline.active_rules), Problem())
    assert {softs.who for own in formula.costs.values() for softs in own} == {"1A"}


@pytest.mark.parametrize("term", ["student_idle", "wishes"])
def test_the_solver_adds_the_terms_that_a_model_owes(no_chains, no_kernel, term):
    """Of the periods left for art, only the fourth costs s1 nothing."""
    wish = rules.Unavailable(id="wish", required=False, resources=("s1",), slots=(4, 5, 6))
    school = sketch("art 1.2 s1 Bob\nmaths 1.3 s1 Ann", days=(7,), rules=(wish,))
    outcome = best(school, Block(who="Bob", day=1, periods=(1, 2, 3)), weights={"moved": 9, term: 1})
    assert (changes(school, outcome), outcome.cost) == ({"art": "1.4"}, 9)


def test_the_week_is_solved_while_the_kernel_is_being_compiled(no_kernel):
    school = sketch(SWAP, days=(2,))
    assert changes(school, best(school, ANN_LATE)) == {"maths": "1.2", "art": "1.1"}


def test_a_quick_day_never_asks_for_the_kernel(monkeypatch):
    monkeypatch.setattr(params, "DAY_ALONE_SECONDS", 60)
    monkeypatch.setattr(LIBRARY, "get", lambda: pytest.fail("a morning asked for the kernel"))
    engine = Engine(sketch(SWAP, days=(2,)))
    engine.expect(posed(days=MONDAY))
    while engine.maintain():
        pass
    assert engine.adjust(posed(Absent("Ann"), days=MONDAY), ample()).status == "optimal"


def test_a_day_on_which_the_solver_stalls_gets_its_answer_from_the_second_core(monkeypatch):
    def stalled(search, deadline):
        until(lambda: search._best.to_beat() is not None)  # the second core has joined in
        return False

    monkeypatch.setattr(params, "DAY_ALONE_SECONDS", 0)
    monkeypatch.setattr(AnytimeSearch, "_exact", stalled)
    monkeypatch.setattr(AnytimeSearch, "_polish", lambda *_: None)
    school = sketch("maths 1.1 1A Ann\nart 1.2 1A Bob\nmusic 1.3 1A Cas\ngym 2.1 1A Ann", days=(3, 3))
    answer = Engine(school).adjust(posed(Absent("Bob"), days=MONDAY), for_looks(50))
    assert (answer.status, answer.outcomes[0].cost) == ("feasible", 1)


def test_without_an_answer_the_nearest_attempt_says_what_it_breaks(no_proofs, monkeypatch):
    monkeypatch.setattr(solving.RuleMus, "is_refuted_nearby", lambda *_: False)
    school = sketch(SWAP, days=(2,))
    answer = Engine(school).adjust(posed(ANN_LATE, Block(who="Bob", day=1, periods=(1,))), for_looks(40))
    assert (answer.status, answer.outcomes) == ("unknown", ())
    assert [(lesson.id, lesson.slot) for lesson in answer.nearest.changes] == [("maths", 1)]
    assert answer.nearest.faults == ("1A already has art of 1A on Monday period 2.",)


def test_with_no_time_at_all_the_attempt_is_the_week_as_it_stands():
    answer = Engine(sketch(SWAP, days=(2,))).adjust(posed(ANN_LATE), Deadline(0))
    assert (answer.status, answer.nearest.changes) == ("unknown", ())
    assert "Ann" in answer.nearest.faults[0]


def test_suggestions_and_moves_between_days_have_the_local_search_too(no_proofs):
    school = sketch("a 1.1 1A Ann\nb 1.2 1A Bob\nc 1.3 1A Cas\nd 2.1 1A Ann", days=(3, 2))
    blocks = (Fix(lesson=id_) for id_ in "ac")
    problem, heard = posed(Absent("Bob"), *blocks, days=(1, 2), across_days=True), []
    deadline = Deadline(ample().at, lambda: any(news.cost == 1 for news in heard), heard.append)
    (outcome,) = Engine(school).adjust(problem, deadline).outcomes
    assert outcome.cost == 1 and changes(school, outcome) == {"b": "cancelled", "d": "1.2"}
    heard = []
    deadline = Deadline(ample().at, lambda: len(heard) >= 5, heard.append)
    found = Engine(school).suggest(posed(), "d", deadline)
    assert all(suggestion.answer.outcomes for suggestion in found)


def test_rooms_that_weigh_nothing_are_not_changed_without_need(no_proofs):
    answered = 0
    for random in map(Random, range(8)):
        school, judge = (school := crowded_school(random)), Judge(school)
        lesson = random.choice(school.lessons)
        problem = posed(Move(lesson.id, school.grid.day_of[lesson.slot], random.randint(1, 3)))
        for outcome in Engine(school).adjust(problem, for_looks(12)).outcomes:
            answered += 1
            for x in (x for x in outcome.changes if x.assigned != school.lesson[x.id].assigned):
                back = replace(x, assigned=school.lesson[x.id].assigned)
                assert judge.judge(problem, [back if y is x else y for y in outcome.changes]).faults
    assert answered > 3


def test_the_local_search_alone_finds_nearly_every_optimum(monkeypatch):
    found = []
    for random in map(Random, range(6)):
        engine = Engine(school := crowded_school(random))
        for problem in (crowded_problem(random, school) for _ in range(6)):
            for optimum in engine.adjust(problem, ample()).outcomes if problem.days is None else ():
                with monkeypatch.context() as patch:
                    patch.setattr(solving._Proof, "in_turns", lambda proof, *_: proof._second.trade())
                    patch.setattr(params, "FIRST_STEPS", 50_000)
                    alone = engine.adjust(problem, ample()).outcomes
                found.append([outcome.cost for outcome in alone] == [optimum.cost])
    assert len(found) > 5 and sum(found) >= 0.9 * len(found)


def test_packed_clauses_still_bind_after_the_solver_is_replaced(no_chains, no_kernel, monkeypatch):
    monkeypatch.setattr(params, "LOADED_AT_ONCE", 3)
    monkeypatch.setattr(params, "WORN_OUT", -1)
    engine = Engine(school := sketch(SWAP, days=(2,)))
    for _ in range(3):
        (outcome,) = engine.adjust(posed(ANN_LATE), ample()).outcomes
        assert changes(school, outcome) == {"maths": "1.2", "art": "1.1"}


def test_a_worn_formula_that_nobody_expects_is_let_go_in_idle_time(no_chains, monkeypatch):
    engine, built = Engine(sketch(SWAP, days=(2,))), []
    for worn in (1000, -1, -1):
        monkeypatch.setattr(params, "WORN", worn)
        engine.adjust(posed(ANN_LATE), deadline := ample())
        built.append(deadline.stats.formulas_built)
        assert not engine.maintain()
    assert built == [1, 0, 1]
