"""A cost term or a kind of request that is declared must be known everywhere that mypy cannot see."""

from pathlib import Path
from random import Random
from typing import get_args

import pytest

import rooster_client
from rooster_client.cli.naming.requests import FORMS
from rooster_school import rules
from rooster_school.adjustment.policy import TERMS, Term
from rooster_school.adjustment.requests import DATED, Absent, AnyRequest, Block, Request
from tests.support.daemon import Daemon
from tests.support.school_day import SCHOOL, Office, absent
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, best
from tests.support.tiny_problems import tiny_problem, tiny_school

DOCS = Path(__file__).parents[2] / "docs"
BOARD = Path(rooster_client.__file__).parent / "board/static"
KINDS = get_args(AnyRequest)
LAST_FIRST = Block(lesson="b", periods=(2,))
WISH = rules.Unavailable(id="wish", required=False, resources=("Bob",), slots=(1,))

# For each term: lessons, and requests and options with which the best answer has the term unless it weighs
# more than the other term named.
CHOICES = {
    "class_idle": ("a 1.1 1A Ann\nb 1.2 1A Bob\nc 1.3 1A Cas", [Absent("Bob")], {}, "moved"),
    "student_idle": ("a 1.1 s1 Ann\nb 1.2 s1 Bob\nc 1.3 s1 Cas", [Absent("Bob")], {}, "moved"),
    "teacher_idle": ("a 1.1 1A Ann\nb 1.2 1B Ann\nc 1.3 1C Ann", [Absent("1B")], {}, "moved"),
    "moved": ("a 1.1 1A Ann\nb 1.2 1A Bob\nc 1.3 1A Cas", [Absent("Bob")], {}, "class_idle"),
    "late_finish": ("a 1.1 1A Ann\nb 1.2 1A Ann", [LAST_FIRST], {}, "moved"),
    "room_changed": ("a 1.1 1A Ann R1\nb 1.2 1B Bob R2", [Absent("R1", (1,))], {}, "moved"),
    "covered": ("a 1.1 1A Ann\nb 1.2 1B Bob", [Absent("Ann")], {"cover": True}, "dropped"),
    "cover_rank": ("a 1.1 1A Ann\nb 1.2 1B Bob", [Absent("Ann")], {"cover": True}, "dropped"),
    "dropped": ("a 1.1 1A Ann", [Absent("Ann", (1,))], {}, "moved"),
    "wishes": ("a 1.1 1A Bob\nb 1.3 1A Ann", [Block(lesson="a", periods=(1, 4))], {}, "moved"),
}


@pytest.mark.parametrize("term", get_args(Term))
def test_the_judge_counts_each_term_and_the_solver_weighs_it(term):
    lessons, requests, options, rival = CHOICES[term]
    school = sketch(lessons, days=(4,), rules=[WISH] * (term == "wishes"))

    def count(weight):
        outcome = best(school, *requests, days=MONDAY, weights={term: weight, rival: 50}, **options)
        return outcome.counts[term]

    assert count(1) > 0 == count(1000)


@pytest.mark.parametrize("term", get_args(Term))
def test_each_term_has_a_weight_in_the_manual_and_a_name_on_the_board(term):
    assert f"  {term}: tr(" in (BOARD / "settings/policy.js").read_text("utf-8")
    assert f"| `{term}` | {TERMS[term].weight} |" in (DOCS / "policy.md").read_text("utf-8")


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_each_kind_of_request_can_be_typed_imported_and_looked_up(kind):
    assert kind in {form.kind for form in FORMS.values()}
    assert getattr(rooster_client, kind.__name__) is kind and kind.__name__ in rooster_client.__all__
    assert f"`{kind.__name__}" in (DOCS / "python.md").read_text("utf-8")


def test_the_brute_force_test_draws_each_kind_that_the_solver_is_asked():
    randoms = map(Random, range(500))
    problems = (tiny_problem(random, tiny_school(random), "day") for random in randoms)
    assert {type(request) for problem in problems for request in problem.requests} == set(get_args(Request))


# For each kind: its fields in a request that is possible on a Monday on which Gus is absent.
EXAMPLES = {
    "absent": {"who": "Eve"},
    "block": {"who": "Bob", "day": 1, "periods": [3]},
    "fix": {"lesson": "art2"},
    "change": {"who": "1A", "day": 1},
    "move": {"lesson": "music1", "day": 1, "period": 6},
    "room": {"lesson": "art2", "room": "R5"},
    "cover": {"lesson": "history1", "who": "Ann"},
    "drop": {"lesson": "music1"},
    "hold": {"lesson": "art2"},
    "event": {"title": "Trip", "who": ["1A"]},
    "merge": {"lesson": "history1", "into": "art2"},
    "supply": {"who": "Ms Okoro"},
    "replace": {"who": "Gus", "by": "Ann"},
    "note": {"text": "Fire drill"},
}


@pytest.fixture(scope="module")
def office():
    with Daemon(SCHOOL) as daemon:
        yield Office(daemon.wire)
        assert "Traceback" not in daemon.log_text()


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_each_kind_of_request_is_published_and_undone_and_only_some_need_dates(office, kind):
    tag, plain = kind.__struct_config__.tag, office.day()
    request = {"kind": tag, **EXAMPLES[tag]}
    office.publish(absent("Gus"), request)
    assert office.day() != plain
    office.wire.ok("undo")
    assert (office.day(), office.entries()) == (plain, [])
    on_the_week = office.wire.ask("adjust", requests=[request])
    assert "needs dates" in on_the_week["error"]["message"] if kind in DATED else on_the_week["ok"]
