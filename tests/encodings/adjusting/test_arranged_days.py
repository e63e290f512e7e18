"""Mornings with events and choices by hand: the solver's part against brute force, and the day as a whole."""

import os
from collections import Counter
from random import Random
from typing import get_args

from msgspec.structs import replace

from rooster_encodings.engine import Engine
from rooster_school.adjustment.problem import Away, Booking, Problem
from rooster_school.adjustment.requests import (
    Absent,
    Arrangement,
    Cover,
    Drop,
    Event,
    Merge,
    Note,
    Replace,
    Room,
    Supply,
)
from rooster_school.day.arranged import Arranged, Arrangements
from rooster_school.day.planning import plan_day
from rooster_school.errors import InputError
from tests.encodings.adjusting.test_brute_force import check
from tests.support.solving import ample
from tests.support.tiny_problems import ROOMS, TEACHERS, tiny_policy, tiny_school

SEEDS = range(int(os.environ.get("ROOSTER_SEEDS", "150")))


def draw(random, school):
    """An arrangement for Monday. Not every one is possible."""
    monday = [x for x in school.lessons if x.slot in school.grid.day_slots[1]] or school.lessons
    lesson, teacher = random.choice(monday), random.choice([*TEACHERS, "Out"])
    period = (school.grid.period_of[random.choice(lesson.slots)],)
    who = tuple(random.sample(["1A", "1B", "s1", *TEACHERS], 2))
    host = random.choice([x for x in monday if x.slot == lesson.slot and x != lesson] or monday)
    return random.choice(
        [
            Event("Trip", who, random.choice([None, period]), random.choice([(), ("R1",)])),
            Cover(lesson.id, teacher, random.choice([None, period]), force=True),
            Cover(lesson.id, teacher, period),
            Drop(lesson.id, period),
            Room(lesson.id, random.choice(ROOMS), force=True),
            Merge(lesson.id, host.id),
            Supply("Out", random.choice([None, period])),
            Replace(random.choice(TEACHERS), teacher),
        ]
    )


def held(school, lessons):
    """Each period that a person or a room spends in a lesson, as often as they do."""
    parts = [part for lesson in lessons for part in lesson.parts or (lesson,)]
    there = [(part, {*school.present(part), part.room} - {None}) for part in parts if not part.cancelled]
    return Counter((who, slot) for part, everyone in there for who in everyone for slot in part.slots)


def check_whole_day(school, plan, lessons):
    """Nobody is in two places or in a lesson while away, and what was newly chosen is so."""
    now, base = held(school, lessons.values()), held(school, school.lessons)
    divided = {r.id for r in school.resources if r.divided}
    assert not [pair for pair, n in now.items() if n > max(1, base[pair]) and pair[0] not in divided]
    reported = (Away(r.who, 1, r.periods) for r in plan.facts.requests)
    parts = [part for lesson in lessons.values() for part in lesson.parts or (lesson,)]
    by_hand = {(part.substitute, slot) for part in parts if part.pinned for slot in part.slots}
    for away in (*plan.facts.away, *reported):
        for period in away.periods or range(1, len(school.grid.day_slots[1]) + 1):
            pair = away.who, period - 1
            assert period > len(school.grid.day_slots[1]) or not now[pair] or (away.event and pair in by_hand)
    for new in plan.report.added:
        match new.request:
            case Cover(lesson, who):
                assert who in [x.substitute for x in lessons[lesson].parts or [lessons[lesson]]]
            case Room(lesson, room):
                assert room in (lessons[lesson].room, *school.present(lessons[lesson]))
            case Merge(lesson, into):
                assert lessons[lesson].merged_into == into and not lessons[into].cancelled
            case Drop(lesson, periods):
                parts = lessons[lesson].parts or [lessons[lesson]]
                assert all(part.dropped for part in parts if periods[0] - 1 in part.slots)


def morning(seed):
    """Six calls about one Monday. Each is committed, and some take back an earlier one."""
    random = Random(seed)
    school = tiny_school(random)
    engine, standing = Engine(school), []
    policy = replace(
        tiny_policy(random), max_idle=None, core_periods=None, split_doubles=random.random() < 0.5
    )
    subjects = {school.course[x.course].subject for x in school.lessons}
    mark = random.choice([None, None, None, "standby", "duties"])
    policy = replace(policy, **{mark: (min(subjects),)}) if mark else policy
    problem = Problem(policy=policy, days=(1,), bookings={"Out": Booking()})
    for n in range(6):
        absent = [Absent(random.choice([*TEACHERS, *TEACHERS, "1A", "R1"]), random.choice([None, (2,)]))]
        asked = replace(problem, requests=tuple(absent[: random.random() < 0.4]))
        withdrawn = random.sample(standing, 1) if standing and random.random() < 0.2 else []
        kept = [arranged for arranged in standing if arranged not in withdrawn]
        new = [Arranged(f"e{n}", draw(random, school), 1, index=1)] if random.random() < 0.85 else []
        arrangements = Arrangements(standing=(*kept, *new), withdrawn=tuple(withdrawn))
        try:
            plan = plan_day(school, asked, arrangements)
        except InputError:
            assert new, "what is on record never stands in the way of an absence"
            continue
        answer = engine.adjust(plan.problem, ample())
        yield school, plan, answer
        changed = {x.id: x for x in (*problem.published, *plan.lifted(answer.outcomes[0]).changes)}
        added = [Arranged(x.id, x.request, x.day, for_absence=x.for_absence) for x in plan.report.added]
        standing = [arranged for arranged in (*kept, *added) if arranged.id not in plan.report.lapsed]
        problem = replace(
            problem,
            published=tuple(x for x in changed.values() if x != school.lesson[x.id]),
            away=(*problem.away, *(Away(r.who, 1, r.periods) for r in asked.requests)),
        )


def test_every_arranged_day_is_possible_and_the_rest_of_it_optimal():
    kinds = set()
    for seed in SEEDS:
        for school, plan, answer in morning(seed):
            try:
                assert answer.status == "optimal"
                check(school, plan.problem, answer)
                changes = plan.lifted(answer.outcomes[0]).changes
                check_whole_day(
                    school, plan, school.lesson | {x.id: x for x in (*plan.facts.published, *changes)}
                )
            except AssertionError as error:
                error.add_note(f"seed {seed}: {plan.facts}\n{plan.report}\n{plan.problem}\n{answer}")
                raise
            kinds.update(type(new.request) for new in plan.report.added)
    assert kinds == set(get_args(Arrangement)) - {Note}  # which changes no lesson
