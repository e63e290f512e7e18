"""The week: blocks against CP-SAT, suggestions, and absences with moves between days."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random

from benchmarks import race
from benchmarks.measuring import (
    Timed,
    mean,
    milliseconds,
    proven,
    real_school,
    row,
    serving,
    spread,
    table,
    timed,
)
from benchmarks.peer import Peer
from rooster_school.checker import deviation
from rooster_school.grid import Grid
from rooster_school.model import School
from rooster_school.timetable import Timetable
from tests.support.daemon import REFERENCE, Daemon
from tests.support.lyceum import FRIDAY, MONDAY
from tests.support.proposals import proposed

NAMES = ("NL-KP-03", "NL-KP-09", "IT-I4-96")
POLICIES = {"reference": REFERENCE, "default": {}}
FIRST = "The first request finds the week unprepared: it is an extra one, and is timed apart."
WITH_CORE = 8  # CP-SAT's plain core search takes seconds on a week, so it gets only the first requests


def run(schools: Path, quick: bool) -> Iterator[str]:
    note = f"A teacher's occupied period is blocked, under the reference policy. {FIRST} {race.NOTE}"
    yield from table("A block in the base week", note, "school", "first, ms", "proven in 2 s", *race.COLUMNS)
    for name in NAMES:
        first, heats = _blocks(real_school(schools, name), quick)
        yield row(name, milliseconds(first.seconds), *race.cells(heats, 2))
    yield ""
    yield from _default_blocks(schools, 2 if quick else 20)
    school = real_school(schools, "NL-KP-03")
    yield ""
    yield from _suggestions(school, 2 if quick else 10)
    yield ""
    yield from _between_days(school, 1 if quick else 5)


def _teachers(school: School) -> list[str]:
    return sorted({who for lesson in school.lessons for who in school.booked_as(lesson, "teacher")})


def _occupied(school: School) -> list[tuple[str, int]]:
    """The teachers' occupied periods, shuffled."""
    base = Timetable(school, school.lessons)
    occupied = [(who, slot) for who in _teachers(school) for slot in sorted(base.busy(who))]
    return Random("blocks").sample(occupied, len(occupied))


def _block(daemon: Daemon, grid: Grid, who: str, slot: int, seconds: float = race.TIME_LIMIT) -> Timed:
    block = {"kind": "block", "who": who, "day": grid.day_of[slot], "periods": [grid.period_of[slot]]}
    return timed(daemon, "adjust", requests=[block], time_limit=seconds)


def _blocks(school: School, quick: bool) -> tuple[Timed, list[race.Heat]]:
    grid, peer = school.grid, Peer(school)
    extra, *cases = _occupied(school)[: 6 if quick else 101]
    with serving(school, REFERENCE) as daemon:
        first, *ours = (_block(daemon, grid, *case) for case in (extra, *cases))
    for (who, slot), answer in zip(cases, ours, strict=True):
        if answer.reply["proposal"] and slot in _checked(school, answer).busy(who):
            raise RuntimeError(f"{who} still has a lesson on {grid.label(slot)}")
    return first, [
        race.race(answer, peer.block(*case), with_core=n < (1 if quick else WITH_CORE))
        for n, (case, answer) in enumerate(zip(cases, ours, strict=True))
    ]


def _default_blocks(schools: Path, number: int) -> Iterator[str]:
    yield from table(
        "A block under the default policy",
        f"The first of the same requests, with a time limit of 2 s. {FIRST}",
        *("school", "first, ms", "answered", "proven in 2 s", "mean cost", "mean bound", "ms"),
    )
    for name in NAMES:
        school = real_school(schools, name)
        with serving(school, {}) as daemon:
            first, *answers = (_block(daemon, school.grid, *x, 2) for x in _occupied(school)[: number + 1])
        figures = _answered(answers), proven(answers, 2), mean(answers, "cost"), mean(answers, "bound")
        yield row(name, milliseconds(first.seconds), *figures, spread(a.seconds for a in answers))


def _answered(answers: list[Timed]) -> str:
    return f"{sum(answer.reply['status'] != 'unknown' for answer in answers)} of {len(answers)}"


def _checked(school: School, answer: Timed) -> Timetable:
    """The whole checker once more, beside the daemon's own. These schools break no required rule."""
    after = proposed(school, (change["after"] for change in answer.reply["changes"]))
    for point in school.points:
        if point.rule.required and deviation(point, after):
            raise RuntimeError(f"an answer breaks {point.rule.id} at {point.subject}")
    return after


def _suggestions(school: School, number: int) -> Iterator[str]:
    yield from table(
        "Suggestions for a lesson",
        "Every period of NL-KP-03's week, for random lessons, from a new daemon. The time limit is 1.8 s.",
        *(
            "policy",
            "lessons",
            "ms",
            "periods: best proven",
            "proven impossible",
            "possible, unproven",
            "unknown",
        ),
    )
    lessons = Random("suggestions").sample(school.lessons, number)
    for name, policy in POLICIES.items():
        with serving(school, policy) as daemon:
            answers = [timed(daemon, "suggest", lesson=lesson.id, time_limit=1.8) for lesson in lessons]
        found = Counter(period["status"] for answer in answers for period in answer.reply["periods"])
        statuses = (found[status] for status in ("optimal", "infeasible", "feasible", "unknown"))
        yield row(name, number, spread(answer.seconds for answer in answers), *statuses)


def _between_days(school: School, number: int) -> Iterator[str]:
    yield from table(
        "A week with five teachers absent",
        "NL-KP-03, from Monday to Friday. The time limit is 4.5 s.",
        *("policy", "lessons move", "answered", "proven in 5 s", "mean cost", "mean bound", "ms"),
    )
    random = Random("weeks")
    weeks = [
        [{"kind": "absent", "who": who} for who in random.sample(_teachers(school), 5)] for _ in range(number)
    ]
    for name, policy in POLICIES.items():
        with serving(school, policy) as daemon:
            for across, words in ((False, "within their day"), (True, "between days")):
                fields = {"first": MONDAY, "last": FRIDAY, "across_days": across, "time_limit": 4.5}
                answers = [timed(daemon, "adjust", requests=requests, **fields) for requests in weeks]
                costs = mean(answers, "cost"), mean(answers, "bound")
                yield row(
                    name,
                    words,
                    _answered(answers),
                    proven(answers, 5),
                    *costs,
                    spread(a.seconds for a in answers),
                )
