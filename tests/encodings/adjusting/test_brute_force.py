"""The engine against a search through every timetable. ROOSTER_SEEDS=5000 makes it a long hunt."""

import os
from collections import Counter
from itertools import combinations
from random import Random

import pytest
from msgspec.structs import replace

from rooster_encodings import params
from rooster_encodings.adjusting import solving
from rooster_encodings.engine import Engine
from rooster_encodings.local_search.native.library import LIBRARY
from rooster_school.adjustment.answer import Cause
from rooster_school.adjustment.requests import Absent, Cover, Fix, Move
from rooster_school.adjustment.sentences import label
from rooster_school.rules import Unavailable
from tests.support.oracle import Oracle
from tests.support.sketch import sketch
from tests.support.solving import ample, posed
from tests.support.tiny_problems import (
    ROOMS,
    any_tiny_school,
    later,
    on_two_sites,
    tiny_problem,
    tiny_school,
    with_a_lab,
    with_bands,
)

SEEDS = range(int(os.environ.get("ROOSTER_SEEDS", "120")))
SEEDS_A_RULE = {"base": 2, "day": 15, "across": 15, "days": 60}  # at most, for each rule shown to be needed
BUILT_IN = {(rule, None) for rule in ("rooms", "cover", "whole", "across_days", "absence", "begun")}
PERSONAL = ("no-clash", "policy.keep_hours", "policy.max_idle", "policy.core_periods")


def check(school, problem, answer):
    """How many rules of a conflict were each shown to be needed."""
    oracle = Oracle(school, problem)
    assert answer.status == ("optimal" if oracle.is_feasible() else "infeasible")
    if answer.status == "infeasible":
        return check_conflict(school, problem, answer.conflict)
    for outcome in answer.outcomes:
        timetable = oracle.now | {lesson.id: lesson for lesson in outcome.changes}
        assert oracle.is_valid(timetable)
        counts = oracle.counts(timetable)
        assert outcome.cost == oracle.worth(counts)[1]
        for term, n in outcome.counts.items():
            assert n == counts[term] or (term == "wishes" and not problem.policy.weight(term)), term
    best = answer.outcomes[0]
    timetable = oracle.now | {lesson.id: lesson for lesson in best.changes}
    assert oracle.better_than(timetable) is None
    assert answer.bound == best.cost
    for lesson in best.changes:
        own_room = replace(lesson, assigned=oracle.now[lesson.id].assigned)
        assert own_room == lesson or not oracle.is_valid(timetable | {lesson.id: own_room}), "a needless room"
    return 0


def only(problem, indices):
    return replace(problem, requests=tuple(problem.requests[n] for n in sorted(indices)))


def works(school, problem, indices):
    return Oracle(school, only(problem, indices)).is_feasible()


def check_conflict(school, problem, conflict):
    assert conflict.minimal and conflict.summary and conflict.causes
    if any(isinstance(request, Cover) for request in problem.requests):
        return 0  # without its absence, such a request has no meaning
    named = {cause.request for cause in conflict.causes if cause.request is not None}
    assert not works(school, problem, named)
    assert all(works(school, problem, named - {n}) for n in named), "a needless request"
    every = set(range(len(problem.requests)))
    ways = (
        way for n in every for way in combinations(every, n + 1) if works(school, problem, every - set(way))
    )
    if (fewest := next(ways, None)) is None:
        assert conflict.give_up is None
    else:
        assert conflict.give_up is not None and len(conflict.give_up) == len(fewest)
        assert works(school, problem, every - set(conflict.give_up))
    if len(problem.days or ()) < 2 or problem.across_days:  # otherwise the rules are those of one date
        return check_rules(school, only(problem, named), [cause for cause in conflict.causes if cause.rule])
    return 0


def check_rules(school, problem, causes):
    """With no other rule the requests still fail, and with any one of these left out they work."""
    rules = {
        (
            "after hours" if "does not stay" in c.text else c.rule,
            c.text.split()[0] if c.rule in PERSONAL else None,
        )
        for c in causes
    }
    words = {word for cause in causes for word in cause.text.split()}
    words.update(getattr(r, "room", getattr(r, "who", None)) for r in problem.requests)
    oracle = Oracle(school, problem)

    def works_under(binding):
        """A sentence calls a made-up group by its class."""
        return oracle.is_feasible(lambda x: (x[0], x[1] and label(school, x[1])) in binding)

    if problem.away or problem.published or problem.begun or rules & BUILT_IN or words & {"R1", "R2"}:
        # The oracle cannot lift these, what is recorded or has begun, or the rules of one room.
        assert not works_under(rules | BUILT_IN), "a rule is missing"
        return 0
    assert not works_under(rules), "a rule is missing"
    for rule in rules:
        assert works_under(rules - {rule}), f"{rule} is needless"
    return len(rules)


def mornings(seed, mode):
    """Problems for one loaded engine, each with its answer. On dates each builds on the last."""
    random = Random(f"{mode} {seed}")
    school = any_tiny_school(random)
    engine, problem = Engine(school), tiny_problem(random, school, mode)
    for _ in range(3):
        if mode == "days":  # a wish that spans days is counted on each, against the others as published
            weights = problem.policy.weights | {"wishes": 0}
            problem = replace(problem, policy=replace(problem.policy, weights=weights))
        answer = engine.adjust(problem, ample())
        yield school, problem, answer
        if mode != "base" and answer.outcomes:
            problem = later(random, school, problem, answer.outcomes[0].changes)
        else:
            problem = tiny_problem(random, school, mode)


@pytest.mark.parametrize(
    ("mode", "helped"),
    [
        *((mode, True) for mode in ("base", "day", "days", "across")),
        ("base", False),
        ("day", False),
        ("across", False),
    ],
)
def test_optima_and_conflicts_are_those_of_brute_force(mode, helped, monkeypatch):
    """Either the local search helps from the first moment, or the solver has neither it nor chains."""
    if helped:
        monkeypatch.setattr(params, "DAY_ALONE_SECONDS", 0)
    else:
        monkeypatch.setattr(solving, "suits", lambda _: False)
        monkeypatch.setattr(LIBRARY, "get", lambda: None)
    statuses, needed = check_all(lambda seed: mornings(seed, mode))
    assert set(statuses) == {"optimal", "infeasible"}
    assert needed >= len(SEEDS) // SEEDS_A_RULE[mode], "too few conflicts had rules that could be checked"


def check_all(answered):
    """How often each status came, and how many rules were shown to be needed."""
    statuses, needed = Counter(), 0
    for seed in SEEDS:
        for school, problem, answer in answered(seed):
            statuses[answer.status] += 1
            try:
                needed += check(school, problem, answer)
            except AssertionError as error:
                error.add_note(f"seed {seed}: {problem}\n{answer}")
                raise
    return statuses, needed


def late_morning(seed):
    """Lessons that have begun must keep their rooms, while core periods make the others move."""
    random = Random(f"late {seed}")
    school = any_tiny_school(random)
    problem = tiny_problem(random, school, "across")
    absences = [request for request in problem.requests if isinstance(request, Absent)]
    policy = replace(problem.policy, core_periods=random.choice([(1,), (2,), (1, 2)]), frozen=None)
    problem = replace(problem, begun=1, policy=policy, requests=(*absences, Absent(random.choice(ROOMS))))
    yield school, problem, Engine(school).adjust(problem, ample())


def test_core_periods_are_filled_around_lessons_that_have_begun_and_a_closed_room():
    assert set(check_all(late_morning)[0]) == {"optimal", "infeasible"}


def closed_lab(seed):
    """On two sites at times, where the choice of a makeshift room is also the choice of a site."""
    random = Random(f"lab {seed}")
    schools = iter(lambda: with_a_lab(random, tiny_school(random)), None)
    school = next(x for x in schools if any("R1" not in x.course[c].resources for c in x.rules[-1].courses))
    school = on_two_sites(random, school) if random.random() < 0.3 else school
    engine, problem = Engine(school), tiny_problem(random, school, random.choice(["day", "across"]))
    problem = replace(problem, requests=(Absent("R1", random.choice([None, (1, 2)])),))
    answer = engine.adjust(problem, ample())
    yield school, problem, answer
    if answer.outcomes:
        problem = later(random, school, problem, answer.outcomes[0].changes)
        yield school, problem, engine.adjust(problem, ample())


def crowded_bands(seed):
    random = Random(f"bands {seed}")
    school = with_bands(random)
    problem = tiny_problem(random, school, random.choice(["base", "day", "across"]))
    last = school.lesson["d"].slot
    move = Move("a", school.grid.day_of[last], school.grid.period_of[last])
    if all(school.grid.day_of[x.slot] in (problem.days or (1, 2)) for x in school.lessons):
        absences = [Absent(who) for who in ("Bob", "Cas") if problem.days and random.random() < 0.7]
        problem = replace(problem, requests=(*absences, move, *[Fix(lesson="d")] * random.randrange(2)))
    yield school, problem, Engine(school).adjust(problem, ample())


@pytest.mark.parametrize(("answered", "rule"), [(closed_lab, "lab"), (crowded_bands, "bands")])
def test_makeshift_rooms_and_bands_are_as_brute_force_has_them(answered, rule):
    named = Counter()

    def counted(seed):
        for school, problem, answer in answered(seed):
            found = answer.outcomes[0].broken if answer.outcomes else answer.conflict.causes
            named.update(x.rule for x in found)
            yield school, problem, answer

    check_all(counted)
    assert named[rule] >= len(SEEDS) // 20


def test_the_check_of_a_conflict_finds_a_missing_rule_and_a_needless_one():
    closed = [Unavailable(id=f"closed {n}", resources=("Ann",), slots=(n,)) for n in (1, 2)]
    school, problem = sketch("a 1.1 1A Ann", days=(3,), rules=closed), posed(Move("a", 1, 2))
    needed, needless = (Cause("Ann must be free.", rule=rule.id) for rule in closed)
    assert check_rules(school, problem, [needed]) == 1
    with pytest.raises(AssertionError, match="a rule is missing"):
        check_rules(school, problem, [needless])
    with pytest.raises(AssertionError, match="is needless"):
        check_rules(school, problem, [needed, needless])
