"""A warm daemon answers a whole morning on the formulas that it has, and says what each answer took."""

import datetime as dt

import pytest

from tests.support.daemon import Daemon, until
from tests.support.lyceum import MONDAY, absent, lyceum

MORNING = [
    [absent("Ann")],
    [{"kind": "absent", "who": "Bob", "periods": [2, 3]}],
    [absent("R1")],
    [{"kind": "event", "title": "Exam", "who": ["1B"], "periods": [1], "rooms": ["R4"]}],
    [absent("Cas"), {"kind": "supply", "who": "Eve"}],
    [absent("1C")],
]
POLICIES = [{}, {"cover": True}, {"drop": True, "keep_hours": False}, {"weights": {"moved": 1}}]


@pytest.fixture(scope="module")
def daemon():
    with Daemon(lyceum(), 'log_level = "debug"') as daemon:
        until(lambda: daemon.wire.ok("status")["warm"])
        yield daemon


@pytest.mark.parametrize(("week", "policy"), list(enumerate(POLICIES)))
def test_no_call_of_a_morning_builds_a_formula_even_months_ahead(daemon, week, policy):
    date = MONDAY + dt.timedelta(weeks=10 * week, days=week)
    solver_calls = 0
    for requests in MORNING:
        stats = daemon.wire.publish(requests=requests, first=date, policy=policy)["stats"]
        assert stats["formulas_built"] == 0, requests
        solver_calls += stats["solver_calls"]
    assert solver_calls > 0


def test_explaining_a_conflict_counts_its_formulas_and_the_log_has_the_same_figures(daemon):
    requests = [
        {"kind": "move", "lesson": "dutch51", "day": 5, "period": 1},
        {"kind": "fix", "who": "1B"},
    ]
    reply = daemon.wire.ok("adjust", id="why", requests=requests, first=MONDAY + dt.timedelta(4))
    assert reply["status"] == "infeasible"
    assert reply["stats"]["formulas_built"] > 0
    (line,) = until(lambda: [x for x in daemon.log() if x["event"] == "stats" and x["id"] == "why"])
    assert line.items() >= reply["stats"].items()


def test_the_figures_of_several_dates_are_summed(daemon):
    first = MONDAY + dt.timedelta(weeks=45)
    one, two = (
        daemon.wire.ok("adjust", requests=[absent("Ann")], first=first, last=last)["stats"]
        for last in (first, first + dt.timedelta(weeks=1))
    )
    assert two["solver_calls"] > one["solver_calls"] > 0
    assert two["variables"] < 2 * one["variables"]


def test_the_week_is_loaded_at_the_start_and_again_after_a_change_of_base():
    with Daemon(lyceum()) as daemon:
        for day in (1, 2):
            until(lambda: daemon.wire.ok("status")["warm"])
            change = [{"kind": "change", "who": "1A", "day": day}]  # chains leave this to the solver
            for keep_hours in (True, False):
                reply = daemon.wire.ok("adjust", requests=change, policy={"keep_hours": keep_hours})
                assert reply["stats"]["solver_calls"] > 0 and reply["stats"]["formulas_built"] == 0
            daemon.wire.ok("commit", proposal=reply["proposal"])
