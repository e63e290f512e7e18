"""The invented school ten times over, against its ordinary size."""

import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from statistics import median

from benchmarks.building import invented
from benchmarks.measuring import absences, await_warm, megabytes, milliseconds, row, table, timed
from tests.support.daemon import Daemon


def run(schools: Path, quick: bool) -> Iterator[str]:
    yield from table(
        "Ten times the school",
        "Invented schools. Warm means that all formulas are loaded. A repair is of one absent teacher's day.",
        *("size", "lessons", "ready, s", "warm, s", "memory, MB", "median repair, ms"),
    )
    figures = []
    for size in (1, 3 if quick else 10):
        school = invented(size)
        cases = absences(school, 1, 5 if quick else 50)
        with closing(Daemon(school)) as daemon:
            started = time.perf_counter()
            daemon.start()
            ready = time.perf_counter() - started
            await_warm(daemon)
            warm, memory = time.perf_counter() - started, megabytes(daemon)
            repair = median(timed(daemon, "adjust", time_limit=5, **x.fields).seconds for x in cases)
        figures.append((len(school.lessons), ready, warm, memory, repair))
        cells = f"{ready:.2f}", f"{warm:.1f}", f"{memory:.0f}", milliseconds(repair)
        yield row(f"{size}x", len(school.lessons), *cells)
    yield row("ratio", *(f"{large / small:.1f}x" for small, large in zip(*figures, strict=True)))
