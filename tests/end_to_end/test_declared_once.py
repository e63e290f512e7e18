"""A cost term or a kind of request that is declared must be known everywhere that mypy cannot see."""

from pathlib import Path
from typing import get_args

import pytest

import rooster_client
from rooster_client.cli.naming.requests import FORMS
from rooster_school import rules
from rooster_school.adjustment.policy import TERMS, Term
from rooster_school.adjustment.requests import Absent, AnyRequest, Block
from tests.support.sketch import sketch
from tests.support.solving import MONDAY, best

DOCS = Path(__file__).parents[2] / "docs"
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
def test_each_term_has_a_weight_and_the_manual_gives_it(term):
    assert f"| `{term}` | {TERMS[term].weight} |" in (DOCS / "policy.md").read_text("utf-8")


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_each_kind_of_request_can_be_typed_imported_and_looked_up(kind):
    assert kind in {form.kind for form in FORMS.values()}
    assert getattr(rooster_client, kind.__name__) is kind and kind.__name__ in rooster_client.__all__
    assert f"`{kind.__name__}" in (DOCS / "python.md").read_text("utf-8")
