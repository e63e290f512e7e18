"""Real schools' mornings under the default policy: beside an earlier release, and beside CP-SAT."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks import workload
from benchmarks.in_process import in_process
from benchmarks.measuring import (
    await_warm,
    earlier_release,
    milliseconds,
    ratio,
    row,
    serving,
    slow_end,
    table,
    timed,
)
from benchmarks.peer import Peer
from benchmarks.workload import TIME_LIMIT, Call, calls, school_day, sick_calls
from rooster_daemon.workers import tasks
from rooster_daemon.workers.earlier import to_keep, with_kept
from tests.support.daemon import Daemon

SEED = 1
MONTHS_AHEAD = 13  # weeks
OURS, RELEASE, SOLVER, BUILDING = "roosterd", "the earlier release", "CP-SAT's solver", "CP-SAT with building"


class Answered(NamedTuple):
    kind: str
    seconds: float
    is_proven: bool
    formulas_built: int = 0


def run(schools: Path, quick: bool) -> Iterator[str]:
    days, release = 1 if quick else 5, earlier_release()
    by_school: dict[str, dict[str, list[Answered]]] = {}
    further: list[Answered] = []
    for path in (schools / name for name in workload.SCHOOLS[: 2 if quick else None]):
        found = by_school[path.stem.removesuffix("-solved")] = {}
        with serving(path, {}) as daemon:
            found[OURS] = _published(daemon, calls(daemon.wire, sick_calls, SEED, days=days))
            further += _published(daemon, calls(daemon.wire, school_day, SEED, MONTHS_AHEAD, days))
        if release:
            with serving(path, {}, release) as daemon:
                found[RELEASE] = _published(daemon, calls(daemon.wire, sick_calls, SEED, days=days))
        found[SOLVER], found[BUILDING] = _by_the_peer(path, days)
    yield from _in_all(by_school.values())
    yield ""
    yield from _by_school(by_school)
    yield ""
    yield from _by_kind([*(x for found in by_school.values() for x in found[OURS]), *further], further)


def _published(daemon: Daemon, asked: Iterable[Call]) -> list[Answered]:
    """People call minutes apart, so the daemon has finished its upkeep before each."""
    answers = []
    for call in asked:
        await_warm(daemon)
        seconds, reply = timed(daemon, "adjust", **call.fields)
        is_proven = reply["status"] == "optimal" or bool(reply["minimal"])
        answers.append(
            Answered(call.kind, seconds, is_proven, reply.get("stats", {}).get("formulas_built", 0))
        )
        if reply["proposal"]:
            daemon.wire.ok("commit", proposal=reply["proposal"])
    return answers


def _by_the_peer(path: Path, days: int) -> tuple[list[Answered], list[Answered]]:
    """Its solver alone, and with building. The calls are published as we answer them."""
    alone, with_building = [], []
    with in_process(path) as server:
        assert server.bench is not None
        school = server.bench.school
        peer = Peer(school)
        for call in calls(server, sick_calls, SEED, days=days):
            reply = server.ok("adjust", **call.fields)
            task = next(task for task in reversed(server.tasks) if isinstance(task, tasks.Solve))
            problem = with_kept(task.problem, list(to_keep(school, task.problem, task.earlier)))
            result = peer.solve(problem, TIME_LIMIT)
            is_proven = result.status in ("optimal", "infeasible")
            if result.status == "optimal" and reply["cost"] is not None and result.cost > reply["cost"]:
                raise RuntimeError(
                    f"{path.name}, {call}: CP-SAT proves {result.cost}, we have {reply['cost']}"
                )
            alone.append(Answered(call.kind, result.solving, is_proven))
            with_building.append(Answered(call.kind, result.solving + result.building, is_proven))
            if reply["proposal"]:
                server.ok("commit", proposal=reply["proposal"])
    return alone, with_building


def _in_all(schools: Iterable[dict[str, list[Answered]]]) -> Iterator[str]:
    answers = defaultdict(list)
    for found in schools:
        for who, own in found.items():
            answers[who] += own
    note = "Sick calls on all the schools. The ratios are to roosterd's times."
    yield from table("Mornings", note, "", "proven in 1 s", "median, ms", "ratio", "95%, ms", "ratio")
    ours = _seconds(answers[OURS])
    for who, own in answers.items():
        seconds = _seconds(own)
        middle, end = milliseconds(median(seconds)), milliseconds(slow_end(seconds))
        end_ratio = f"{slow_end(seconds) / slow_end(ours):.1f}x"
        yield row(who, _proven(own), middle, ratio(seconds, ours), end, end_ratio)


def _by_school(by_school: dict[str, dict[str, list[Answered]]]) -> Iterator[str]:
    columns = [who for who in next(iter(by_school.values())) if who != BUILDING]
    note = "The median in ms, and in brackets how many were proven in 1 s."
    yield from table("Mornings by school", note, "school", "calls", *columns)
    for name, found in by_school.items():
        cells = (f"{milliseconds(median(_seconds(found[who])))} ({_in_time(found[who])})" for who in columns)
        yield row(name, len(found[OURS]), *cells)


def _by_kind(answers: Sequence[Answered], further: Sequence[Answered]) -> Iterator[str]:
    note = "From the trip on, the calls are for dates three months ahead."
    yield from table("Mornings by call", note, "call", "proven in 1 s", "median, ms", "formulas built")
    kinds = {kind: [x for x in answers if x.kind == kind] for kind in dict.fromkeys(x.kind for x in answers)}
    for kind, own in (kinds | {"all from the trip on": further}).items():
        yield row(kind, _proven(own), milliseconds(median(_seconds(own))), sum(x.formulas_built for x in own))


def _seconds(answers: Iterable[Answered]) -> list[float]:
    return [answer.seconds for answer in answers]


def _in_time(answers: Iterable[Answered]) -> int:
    return sum(answer.is_proven and answer.seconds <= TIME_LIMIT for answer in answers)


def _proven(answers: Sequence[Answered]) -> str:
    return f"{_in_time(answers)} of {len(answers)}"
