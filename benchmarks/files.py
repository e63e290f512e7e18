"""From a school's own export to its first repaired day, under the default policy."""

import contextlib
import random
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import file_sizes
from rooster_school.formats.reading import read_path
from tests.support.daemon import Daemon
from tests.support.lyceum import TUESDAY, absent, lessons


def run(schools: Path, quick: bool) -> Iterator[str]:
    repairs = 1 if quick else 5
    yield "## From a file to a repaired day"
    yield ""
    yield f"Each repair is of one random teacher's whole day. The first comes at once, and {repairs} follow."
    yield ""
    yield "| school | lessons | read | daemon ready | first repair | later, median | proven best |"
    yield "|---|---:|---:|---:|---:|---:|---:|"
    for pattern in ("untis/gymnasium", "asc/*.xml", "fet/*-solved.fet"):
        for path in sorted(schools.glob(pattern)):
            yield _row(path, repairs)
    yield ""
    yield from file_sizes.run(quick)


def _row(path: Path, repairs: int) -> str:
    started = time.perf_counter()
    school = read_path(path).school
    read = time.perf_counter() - started
    times, statuses = [], []
    with contextlib.closing(Daemon(path)) as daemon:
        started = time.perf_counter()
        assert daemon.start().wire.ok("status")["ready"]
        ready = time.perf_counter() - started
        teachers = sorted({who for x in lessons(daemon.wire, TUESDAY).values() for who in x["teachers"]})
        for who in random.Random(1).sample(teachers, repairs + 1):
            started = time.perf_counter()
            reply = daemon.wire.ok("adjust", requests=[absent(who)], first=TUESDAY, last=TUESDAY)
            times.append(time.perf_counter() - started)
            statuses.append(reply["status"])
    return (
        f"| {path.parent.name}/{path.name} | {len(school.lessons):,} | {read:.2f} s | {ready:.1f} s "
        f"| {times[0] * 1000:,.0f} ms "
        f"| {statistics.median(times[1:]) * 1000:,.0f} ms | {statuses.count('optimal')} of {len(statuses)} |"
    )
