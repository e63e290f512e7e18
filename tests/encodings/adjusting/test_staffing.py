"""Full weeks, in which one teacher fewer leaves a period that cannot be staffed."""

import os
from collections import Counter
from itertools import permutations
from random import Random

from rooster_encodings import params
from rooster_encodings.adjusting import solving
from rooster_encodings.adjusting.explain import guarded_formula
from rooster_encodings.adjusting.explain.staffing import unstaffed
from rooster_encodings.adjusting.maxsat import anytime, loaded_formula
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.engine import Engine
from rooster_encodings.sat.matching import never_empty
from rooster_school import rules
from rooster_school.adjustment.requests import Absent, Block, Move
from tests.support.sketch import sketch
from tests.support.solving import ample, posed, solved

SEEDS = range(int(os.environ.get("ROOSTER_SEEDS", "60")))


def test_the_holes_that_are_never_empty_are_those_of_every_seating():
    for random in map(Random, range(300)):
        pigeons = [set(random.sample(range(5), random.randint(1, 3))) for _ in range(random.randint(1, 4))]
        seatings = [
            set(seats)
            for seats in permutations(range(5), len(pigeons))
            if all(seat in own for seat, own in zip(seats, pigeons, strict=True))
        ]
        assert never_empty(pigeons) == (set.intersection(*seatings) if seatings else set())


def two_shifts(classes):
    """No class has a free period, and only as many teachers come in for period 1 as there are classes."""
    lines = (
        f"lesson{day}x{period}x{n} {day + 1}.{period} {n + 1}A {shift}{(n + day * 3) % classes}x"
        for day in range(5)
        for period, shift in ((1, "Early"), (2, "Late"), (3, "Early"))
        for n in range(classes)
    )
    return sketch("\n".join(lines), days=(3,) * 5)


def test_a_period_with_too_few_teachers_is_named_and_each_rule_is_one_line():
    answer = solved(two_shifts(14), Block(who="Early0x", day=1, periods=(1,)), keep_hours=True)
    assert (answer.status, answer.conflict.minimal) == ("infeasible", True)
    assert answer.conflict.summary.startswith("Too few teachers are left for the lessons that ")
    assert answer.conflict.summary.endswith(" more must have in Monday period 1.")
    assert [cause.rule for cause in answer.conflict.causes] == [None, "policy.keep_hours", "no-clash"]
    assert all("The same goes for" in cause.text for cause in answer.conflict.causes[1:])


def test_a_few_people_are_named_each_even_if_many_were_suspected(monkeypatch):
    monkeypatch.setattr(params, "MANY_REASONS", 2)
    off = rules.Unavailable(id="off", resources=("Ann", "Bob"), slots=(1,))
    school = sketch("maths 1.1 1A Ann Bob\nart 1.3 1A Cas", days=(3,), rules=(off,))
    conflict = solved(school, Block(who="Ann", periods=(1, 3))).conflict
    assert conflict.minimal and len(conflict.causes) == 2
    assert "The same goes for" not in conflict.causes[1].text


def full_school(random):
    """Three classes with hardly a free period. Some lessons are joint, co-taught or linked."""
    lines, links = [], []
    for day in (1, 2):
        for period in (1, 2, 3):
            teachers = random.sample(["Ann", "Bob", "Cas", "Dee", "Eva"][: random.choice((4, 4, 5))], 4)
            groups = random.choice([["1A", "1B", "1C"]] * 4 + [["1A 1B", "1C"], ["1A", "1C"]])
            ids = [f"lesson{day}{period}{n}" for n in range(len(groups))]
            for id_, group in zip(ids, groups, strict=True):
                staff = [teachers.pop() for _ in range(1 + (id_ == ids[0] and random.random() < 0.3))]
                lines.append(f"{id_} {day}.{period} {group} {' '.join(staff)}")
            links += [rules.Group(ids[0], tuple(ids[:2]))] * (random.random() < 0.25)
    linked = (rules.Linked(id="link", groups=tuple(links)),) if links else ()
    return sketch("\n".join(lines), days=(3, 3), rules=linked)


def test_a_period_is_said_to_be_unstaffed_only_where_the_solver_finds_no_answer(monkeypatch):
    said, proofs = [], Counter()

    def spied(*parts):
        said.append(unstaffed(query := Query(*parts)))
        return query

    monkeypatch.setattr(solving, "suits", lambda _: False)
    monkeypatch.setattr(loaded_formula, "Query", spied)
    monkeypatch.setattr(anytime, "unstaffed", lambda _: None)
    monkeypatch.setattr(guarded_formula, "unstaffed", lambda *_: None)
    for random in map(Random, SEEDS):
        engine = Engine(school := full_school(random))
        for lesson in random.sample(school.lessons, 6):
            day, period = school.grid.day_of[lesson.slot], school.grid.period_of[lesson.slot]
            teacher, other = (
                school.booked_as(x, "teacher")[0] for x in (lesson, random.choice(school.lessons))
            )
            block, move = Block(who=teacher, day=day, periods=(period,)), Move(lesson.id, day, period % 3 + 1)
            days = random.choice([None, None, (day,)])
            requests = [
                random.choice([block, block, move]),
                *[Absent(other)] * bool(days and other != teacher),
            ]
            said.clear()
            answer = engine.adjust(posed(*requests, days=days, keep_hours=True), ample())
            if said and said[0]:
                assert answer.status == "infeasible", (said[0], requests)
                proofs[said[0].text.split()[0]] += 1
    assert proofs.keys() == {"Too", "With"}
