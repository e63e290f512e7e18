"""The invented school ten times over, against its ordinary size."""

import statistics
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from benchmarks.building import invented
from benchmarks.measuring import absences, await_warm, megabytes, proven, row, spread, table, timed
from tests.support.daemon import Daemon


def run(schools: Path, quick: bool) -> Iterator[str]:
    yield from table(
        "Ten times the school",
        "Invented schools, under the default policy. Warm means that every formula is built.",
        *("size", "lessons", "ready, s", "warm, s", "memory, MB", "a day with 1 absent, ms", "proven in 5 s"),
    )
    figures = []
    for size in (1, 3 if quick else 10):
        school = invented(size)
        with closing(Daemon(school)) as daemon:
            started = time.perf_counter()
            daemon.start()
            ready = time.perf_counter() - started
            await_warm(daemon)
            warm, memory = time.perf_counter() - started, megabytes(daemon)
            cases = absences(school, 1, 5 if quick else 50)
            answers = [timed(daemon, "adjust", time_limit=5, **case.fields) for case in cases]
        seconds = [answer.seconds for answer in answers]
        figures.append((len(school.lessons), ready, warm, memory, statistics.median(seconds)))
        cells = f"{ready:.2f}", f"{warm:.1f}", f"{memory:.0f}", spread(seconds), proven(answers, 5)
        yield row(f"{size}x", len(school.lessons), *cells)
    yield row("ratio", *(f"{large / small:.1f}x" for small, large in zip(*figures, strict=True)), "")
