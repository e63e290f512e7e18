"""The invented school ten times over, against its ordinary size."""

import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from statistics import median

from benchmarks.building import invented
from benchmarks.measuring import Absence, absences, await_warm, megabytes, row, serving, spread, table, timed
from tests.support.daemon import REFERENCE, Daemon


def run(schools: Path, quick: bool) -> Iterator[str]:
    yield from table(
        "Ten times the school",
        "Invented schools. Warm means that every day's formula is built, for the default policy. "
        "The last two columns are a day with one teacher absent.",
        *(
            "size",
            "lessons",
            "ready, s",
            "warm, s",
            "memory, MB",
            "reference policy, ms",
            "default policy, ms",
        ),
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
            default = _repairs(daemon, cases)
        with serving(school, REFERENCE) as daemon:
            reference = _repairs(daemon, cases)
        figures.append((len(school.lessons), ready, warm, memory, median(reference), median(default)))
        cells = f"{ready:.2f}", f"{warm:.1f}", f"{memory:.0f}", spread(reference), spread(default)
        yield row(f"{size}x", len(school.lessons), *cells)
    yield row("ratio", *(f"{large / small:.1f}x" for small, large in zip(*figures, strict=True)))


def _repairs(daemon: Daemon, cases: Sequence[Absence]) -> list[float]:
    return [timed(daemon, "adjust", time_limit=5, **case.fields).seconds for case in cases]
