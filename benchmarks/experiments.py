"""The experiments of K. K. Chin-A-Fat's thesis (TU Delft, 2004), on an invented school of the same size.

They ask whether a request can be met, so the clock stops at the first checked timetable, or at the proof that
there is none. As in the thesis, limits on idle periods are for the juniors, and on dates the seniors'
lessons stay where they are.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from random import Random
from statistics import median

from msgspec.structs import replace

from benchmarks.measuring import milliseconds, row, table
from rooster_encodings.deadline import Deadline
from rooster_encodings.engine import Engine
from rooster_school.adjustment.answer import Progress
from rooster_school.adjustment.policy import DEFAULT, REFERENCE, Policy
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Absent, Block, Change, Fix
from rooster_school.formats.reading import read_path
from rooster_school.invented import DEMO
from rooster_school.model import School
from rooster_school.timetable import Timetable

_LIMIT = 10
_RUNS = 20
_POLICY = REFERENCE.over(DEFAULT)
_VERDICTS = {"optimal": "satisfiable", "feasible": "satisfiable", "infeasible": "unsatisfiable"}

Draw = Callable[[School, Random], Problem]


def _on_the_base(school: School, random: Random, *, blocked: int, fixed: int) -> Problem:
    """A junior class's day must change, or lose so many occupied periods, with other days of it fixed."""
    grid, who = school.grid, random.choice(school.groups["juniors"])
    busy = sorted(Timetable(school, school.lessons).busy(who))
    days = sorted({grid.day_of[slot] for slot in busy})
    random.shuffle(days)
    slots = random.sample([slot for slot in busy if grid.day_of[slot] not in days[:fixed]], blocked)
    asked = [Block(who=who, day=grid.day_of[slot], periods=(grid.period_of[slot],)) for slot in slots]
    fixes = [Fix(who=who, day=day) for day in days[:fixed]]
    return Problem(requests=(*(asked or [Change(who=who, day=days[-1])]), *fixes), policy=_POLICY)


def _on_dates(
    school: School,
    random: Random,
    *,
    week: bool,
    teachers: int,
    classes: int = 0,
    idle: int | None = None,
    filled_to: int | None = None,
) -> Problem:
    """Teachers who have lessons then are away, and perhaps junior classes."""
    grid, juniors = school.grid, school.groups["juniors"]
    days = tuple(grid.day_slots) if week else (random.choice(list(grid.day_slots)),)
    lessons = [lesson for lesson in school.lessons if grid.day_of[lesson.slots[0]] in days]
    working = sorted({teacher for lesson in lessons for teacher in school.booked_as(lesson, "teacher")})
    away = random.sample(working, teachers) + random.sample(juniors, classes)
    policy = Policy(
        frozen=("seniors",),
        max_idle=None if idle is None else dict.fromkeys(juniors, idle),
        core_periods=None if filled_to is None else tuple(range(2, filled_to + 1)),
    )
    requests = tuple(Absent(who) for who in away)
    return Problem(requests=requests, policy=policy.over(_POLICY), days=days, across_days=week)


def _experiments() -> Iterator[tuple[str, Draw]]:
    yield "change a class's day", partial(_on_the_base, blocked=0, fixed=0)
    yield "the same, three of its days fixed", partial(_on_the_base, blocked=0, fixed=3)
    yield "block one period of a class", partial(_on_the_base, blocked=1, fixed=0)
    yield "block two periods, three days fixed", partial(_on_the_base, blocked=2, fixed=3)
    day, week = partial(_on_dates, week=False), partial(_on_dates, week=True)
    for teachers, limits in ((1, (0, 1)), (5, (0, 1, 2)), (15, (0, 1))):
        for idle in limits:
            yield f"day, {teachers} absent, at most {idle} idle", partial(day, teachers=teachers, idle=idle)
    yield "day, 5 teachers and 5 classes, 0 idle", partial(day, teachers=5, classes=5, idle=0)
    for teachers, last in ((1, 6), (1, 5), (5, 5)):
        yield f"week, {teachers} absent, 2-{last} filled", partial(week, teachers=teachers, filled_to=last)
    for idle in (1, 2):
        yield f"week, 5 absent, at most {idle} idle a day", partial(week, teachers=5, idle=idle)
    yield "week, 15 absent, 2-5 filled", partial(week, teachers=15, filled_to=5)
    yield "week, 5 teachers and 5 classes, 2-5 filled", partial(week, teachers=5, classes=5, filled_to=5)


def decide(engine: Engine, problem: Problem) -> tuple[str, float]:
    """The verdict and its seconds, on a warm engine."""
    engine.expect(replace(problem, requests=()))
    while engine.maintain():
        pass
    found: list[Progress] = []
    began = time.monotonic()
    deadline = Deadline(began + _LIMIT, lambda: any(progress.best for progress in found), found.append)
    answer = engine.adjust(problem, deadline)
    return _VERDICTS.get(answer.status, "undecided"), time.monotonic() - began


def run(schools: Path, quick: bool) -> Iterator[str]:
    runs = 2 if quick else _RUNS
    note = (
        "K. K. Chin-A-Fat (TU Delft, 2004) asked whether such requests can be met. That school's data was "
        f"never published, so these are on an invented one of its size: {runs} random requests a row, with "
        f"{_LIMIT} s for the first checked timetable or the proof that there is none."
    )
    yield from table(
        "Hard limits", note, "request", "can be met", "cannot", "undecided", "median, ms", "worst"
    )
    engine = Engine(school := read_path(DEMO).school)
    for name, draw in _experiments():
        results = [decide(engine, draw(school, Random(f"{name} {n}"))) for n in range(runs)]
        verdicts, seconds = Counter(verdict for verdict, _ in results), [took for _, took in results]
        counts = (verdicts[kind] for kind in ("satisfiable", "unsatisfiable", "undecided"))
        yield row(name, *counts, milliseconds(median(seconds)), milliseconds(max(seconds)))
