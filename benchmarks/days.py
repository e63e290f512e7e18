"""Repairing a day: against CP-SAT, against our own cold start, and under the default policy with cover."""

import time
from collections.abc import Iterator
from pathlib import Path

from msgspec import structs

from benchmarks import race
from benchmarks.measuring import (
    Absence,
    absences,
    mean,
    proven,
    ratio,
    real_school,
    row,
    serving,
    spread,
    table,
    timed,
)
from benchmarks.peer import Peer
from rooster_encodings.deadline import Deadline
from rooster_encodings.engine import Engine
from rooster_school.adjustment import policy
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Absent
from rooster_school.model import School
from tests.support.daemon import REFERENCE

NAMES = ("NL-KP-03", "NL-KP-09")
REQUESTS = {1: 100, 5: 40, 15: 20}  # by the number of teachers absent
COLD = 20


def run(schools: Path, quick: bool) -> Iterator[str]:
    named = {name: real_school(schools, name) for name in NAMES}
    heats = {}
    yield from table(
        "A day under the reference policy", race.NOTE, "school", "absent", "proven in 5 s", *race.COLUMNS
    )
    for name, school in named.items():
        asked = {n: absences(school, n, 4 if quick else number) for n, number in REQUESTS.items()}
        with serving(school, REFERENCE) as daemon:
            ours = {
                case: timed(daemon, "adjust", time_limit=race.TIME_LIMIT, **case.fields)
                for cases in asked.values()
                for case in cases
            }
        peer = Peer(school)
        for n, cases in asked.items():
            heats[name, n] = {case: race.race(ours[case], peer.day(*case)) for case in cases}
            every = list(heats[name, n].values())
            yield row(name, n, *race.cells(every, 5))
            if n == 1 and (moving := [heat for heat in every if heat.ours.reply["counts"].get("moved")]):
                yield row(name, "1, and a lesson moves", *race.cells(moving, 5))
    yield ""
    note = "A cold start prepares all that the one request needs, in process, from a school already read."
    yield from table("Warm against cold", note, "school", "absent", "warm, ms", "cold, ms", "ratio")
    for name, school in named.items():
        for n in (1, 5):
            first = list(heats[name, n].items())[:COLD]
            warm, cold = [heat.ours.seconds for _, heat in first], [_cold(school, case) for case, _ in first]
            yield row(name, n, spread(warm), spread(cold), ratio(cold, warm))
    yield ""
    yield from _cover(named, 4 if quick else 40)


def _cold(school: School, case: Absence) -> float:
    requests, rules = tuple(map(Absent, case.teachers)), policy.REFERENCE.over(policy.DEFAULT)
    unused = structs.replace(school)  # a copy has none of the school's caches
    started = time.perf_counter()
    problem = Problem(requests=requests, policy=rules, days=(case.day,))
    Engine(unused).adjust(problem, Deadline(time.monotonic() + race.TIME_LIMIT))
    return time.perf_counter() - started


def _cover(named: dict[str, School], number: int) -> Iterator[str]:
    yield from table(
        "A day under the default policy, with cover",
        "Five teachers are absent, and the time limit is 2 s.",
        *("school", "proven in 1 s", "mean cost", "mean bound", "lessons covered", "ms"),
    )
    for name, school in named.items():
        with serving(school, {"cover": True}) as daemon:
            answers = [
                timed(daemon, "adjust", time_limit=2, **case.fields) for case in absences(school, 5, number)
            ]
        covered, lost = (
            sum(a.reply["counts"].get(term, 0) for a in answers) for term in ("covered", "dropped")
        )
        costs = mean(answers, "cost"), mean(answers, "bound")
        yield row(
            name,
            proven(answers, 1),
            *costs,
            f"{covered} of {covered + lost}",
            spread(a.seconds for a in answers),
        )
