"""Timing requests through a real socket, and putting the times in a table."""

import datetime as dt
import math
import os
import statistics
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from rooster_school.model import School
from tests.support.daemon import Daemon, until
from tests.support.lyceum import MONDAY


class Timed(NamedTuple):
    seconds: float  # from packing the request to having unpacked the reply
    reply: dict[str, Any]


class Absence(NamedTuple):
    day: int
    teachers: tuple[str, ...]

    @property
    def fields(self) -> dict[str, Any]:
        date = str(MONDAY + dt.timedelta(self.day - 1))
        return {
            "requests": [{"kind": "absent", "who": who} for who in self.teachers],
            "first": date,
            "last": date,
        }


def await_warm(daemon: Daemon) -> None:
    time.sleep(0.03)  # for what follows a reply, such as clearing up after the search
    until(lambda: daemon.wire.ok("status")["warm"], 600)


def megabytes(daemon: Daemon) -> float:
    """The proportional set size of all its processes."""
    reports = (
        Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in (daemon.process.pid, *daemon.workers())
    )
    return sum(int(report.partition("\nPss:")[2].split()[0]) for report in reports) / 1024


@contextmanager
def serving(school: School | Path, policy: dict[str, Any], python: str | None = None) -> Iterator[Daemon]:
    """A warm daemon that has this as the school's policy. `python` is that of another installation."""

    def toml(value: object) -> str:
        if isinstance(value, dict):
            return "{" + ", ".join(f"{name} = {toml(part)}" for name, part in value.items()) + "}"
        return str(value).lower()

    daemon = Daemon(school, f"policy = {toml(policy)}")
    daemon.command[0] = python or daemon.command[0]
    with daemon:
        await_warm(daemon)
        yield daemon


def earlier_release() -> str | None:
    """The Python that has the release to compare with."""
    return os.environ.get("ROOSTER_RELEASE")


def timed(daemon: Daemon, op: str, **fields: Any) -> Timed:
    started = time.perf_counter()
    reply = daemon.wire.ok(op, **fields)
    return Timed(time.perf_counter() - started, reply)


def absences(school: School, teachers: int, number: int) -> list[Absence]:
    """Distinct and seeded. Each teacher has a lesson on that day."""
    random, found = Random(f"{teachers} absent"), dict[Absence, None]()
    teaching = {
        day: sorted(
            {who for x in school.lessons if x.slot in slots for who in school.booked_as(x, "teacher")}
        )
        for day, slots in school.grid.day_slots.items()
    }
    while len(found) < number:
        day = random.randint(1, 5)
        found[Absence(day, tuple(sorted(random.sample(teaching[day], teachers))))] = None
    return list(found)


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:,.{1 if seconds < 0.1 else 0}f}"


def slow_end(seconds: Iterable[float]) -> float:
    """The 95th percentile, by nearest rank."""
    ordered = sorted(seconds)
    return ordered[math.ceil(0.95 * len(ordered)) - 1]


def spread(seconds: Iterable[float]) -> str:
    """The median, the 95th percentile and the worst."""
    ordered = sorted(seconds)
    figures = statistics.median(ordered), slow_end(ordered), ordered[-1]
    return " / ".join(map(milliseconds, figures))


def ratio(slower: Iterable[float], faster: Iterable[float]) -> str:
    return f"{statistics.median(slower) / statistics.median(faster):.1f}x"


def proven(answers: Sequence[Timed], within: float) -> str:
    sure = sum(a.reply["status"] in ("optimal", "infeasible") and a.seconds <= within for a in answers)
    return f"{sure} of {len(answers)}"


def mean(answers: Iterable[Timed], field: str) -> str:
    values = [answer.reply[field] for answer in answers if answer.reply["cost"] is not None]
    return f"{statistics.mean(values):.1f}" if values else "none"


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def table(title: str, note: str, *columns: str) -> Iterator[str]:
    yield from (f"## {title}", "", note, "", row(*columns), "|" + "---|" * len(columns))
