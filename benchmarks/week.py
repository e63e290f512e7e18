"""The base week: requests within a second, what more time adds, suggestions, and moves between days."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from statistics import fmean
from typing import Any, NamedTuple

from benchmarks.measuring import (
    Timed,
    await_warm,
    earlier_release,
    megabytes,
    row,
    serving,
    spread,
    table,
    timed,
)
from benchmarks.workload import SCHOOLS
from tests.support.daemon import Daemon

Map = dict[str, Any]

_POLICY = {"keep_hours": False}  # as the board and the command line send it for the base week
_LONG = 30  # seconds
_LARGE = "xhstt/NL-KP-03.xml"
_ILL_IN = (_LARGE, "xhstt/NL-KP-09.xml", "untis/gymnasium", "fet/romania-solved.fet")


class _Asked(NamedTuple):
    school: str
    request: Map
    answer: Timed


def run(schools: Path, quick: bool) -> Iterator[str]:
    names, rounds = (SCHOOLS[2:4], 1) if quick else (SCHOOLS, 5)
    ours = _ask_all(schools, names, rounds, None)
    theirs = _ask_all(schools, names, rounds, python) if (python := earlier_release()) else []
    yield from _within_a_second(ours, theirs)
    yield ""
    yield from _with_more_time(schools, ours, *((1, 2) if quick else (8, _LONG)))
    yield ""
    yield from _between_days(schools, *((_ILL_IN[-1:], 3) if quick else (_ILL_IN, _LONG)))
    yield ""
    yield from _suggestions(schools, 1 if quick else 5)


def _lessons(daemon: Daemon) -> list[Map]:
    lessons = daemon.wire.ok("timetable")["lessons"]
    return sorted((x for x in lessons if x["period"] and x["teachers"]), key=lambda lesson: lesson["id"])


def _requests(lessons: Sequence[Map], rounds: int) -> Iterator[Map]:
    """In each round a teacher loses a period, another loses three, and a lesson is dragged somewhere."""
    random = Random("the week")
    for _ in range(rounds):
        for width in (1, 3):
            lesson = random.choice(lessons)
            periods = [*range(1, lesson["period"] + 1)][-width:]
            yield {"kind": "block", "who": lesson["teachers"][0], "day": lesson["day"], "periods": periods}
        dragged, onto = random.sample(lessons, 2)
        yield {"kind": "move", "lesson": dragged["id"], "day": onto["day"], "period": onto["period"]}


def _adjust(daemon: Daemon, seconds: float, **fields: Any) -> Timed:
    await_warm(daemon)
    return timed(daemon, "adjust", time_limit=seconds, **fields)


def _ask_all(schools: Path, names: Sequence[str], rounds: int, python: str | None) -> list[_Asked]:
    asked = []
    for name in names:
        with serving(schools / name, {}, python) as daemon:
            for request in _requests(_lessons(daemon), rounds):
                asked.append(_Asked(name, request, _adjust(daemon, 1, requests=[request], policy=_POLICY)))
    return asked


def _within_a_second(ours: Sequence[_Asked], theirs: Sequence[_Asked]) -> Iterator[str]:
    def line(title: str, asked: Sequence[_Asked]) -> str:
        replies = [each.answer.reply for each in asked]
        decided = sum(reply["status"] == "optimal" or bool(reply["minimal"]) for reply in replies)
        unknown = sum(reply["status"] == "unknown" for reply in replies)
        return row(title, f"{decided} of {len(asked)}", unknown, spread(x.answer.seconds for x in asked))

    yield from table(
        "Requests in the base week",
        "Blocks and moves under the default policy, without `keep_hours`. The time limit is 1 s. Decided is "
        "proven best, or impossible with a minimal conflict. Times are median / 95th percentile / worst.",
        *("school", "decided", "unknown", "ms"),
    )
    for name in dict.fromkeys(each.school for each in ours):
        yield line(Path(name).stem, [each for each in ours if each.school == name])
    yield line("all", ours)
    if theirs:
        yield line("all, the earlier release", theirs)


def _with_more_time(schools: Path, asked: Sequence[_Asked], number: int, seconds: float) -> Iterator[str]:
    unproven = [each for each in asked if each.answer.reply["status"] == "feasible"]
    yield from table(
        "What more time adds",
        f"Drawn at random from the {len(unproven)} of those answers that were not proven.",
        *("school", "request", "cost at 1 s", f"at {seconds} s", "bound"),
    )
    ratios = []
    for each in sorted(
        Random("more time").sample(unproven, min(number, len(unproven))), key=lambda x: x.school
    ):
        with serving(schools / each.school, {}) as daemon:
            later = _adjust(daemon, seconds, requests=[each.request], policy=_POLICY).reply
        first = each.answer.reply["cost"]
        ratios.append(first / min(first, later["cost"]))
        yield row(Path(each.school).stem, each.request["kind"], first, later["cost"], later["bound"])
    if ratios:
        yield ""
        yield f"On average the cost at 1 s is {fmean(ratios) - 1:.1%} above the better of the two."


def _between_days(schools: Path, names: Sequence[str], seconds: float) -> Iterator[str]:
    yield from table(
        "Two teachers ill for a week",
        "The cost under the default policy. Memory is the PSS of all processes afterwards, in MB.",
        *("school", "day by day, 2 s", "between days, 2 s", f"between days, {seconds} s", "memory"),
    )
    today = dt.date.today()
    monday = today + dt.timedelta(weeks=2, days=-today.weekday())
    for name in names:
        with serving(schools / name, {}) as daemon:
            teachers = sorted({who for lesson in _lessons(daemon) for who in lesson["teachers"]})
            requests = [{"kind": "absent", "who": who} for who in Random("a week ill").sample(teachers, 2)]
            fields = {"requests": requests, "first": monday, "last": monday + dt.timedelta(4)}
            costs = [
                _adjust(daemon, limit, across_days=across, **fields).reply["cost"]
                for across, limit in ((False, 2), (True, 2), (True, seconds))
            ]
            yield row(Path(name).stem, *costs, f"{megabytes(daemon):.0f}")


def _suggestions(schools: Path, number: int) -> Iterator[str]:
    yield from table(
        "Suggestions for a lesson",
        f"Every period of {Path(_LARGE).stem}'s week, for {number} random lessons. The time limit is 2 s.",
        *("", "proven best", "proven impossible", "possible, unproven", "unknown"),
    )
    releases = {"now": None} | ({"the earlier release": python} if (python := earlier_release()) else {})
    for title, python in releases.items():
        with serving(schools / _LARGE, {}, python) as daemon:
            lessons = Random("suggestions").sample(_lessons(daemon), number)
            replies = [
                daemon.wire.ok("suggest", lesson=x["id"], policy=_POLICY, time_limit=2) for x in lessons
            ]
        found = Counter(period["status"] for reply in replies for period in reply["periods"])
        yield row(title, *(found[status] for status in ("optimal", "infeasible", "feasible", "unknown")))
