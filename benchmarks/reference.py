"""Whole-day absences under the reference policy, whose optima are known."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.measuring import (
    Absence,
    await_warm,
    earlier_release,
    ratio,
    row,
    serving,
    spread,
    table,
    timed,
)
from tests.support.daemon import REFERENCE

Known = tuple[Absence, int]  # with its optimum


def run(schools: Path, quick: bool) -> Iterator[str]:
    known: dict[str, list[Known]] = defaultdict(list)
    for line in (schools / "xhstt" / "day-optima.jsonl").read_text().splitlines()[:: 10 if quick else 1]:
        case = json.loads(line)
        known[case["school"]].append((Absence(case["day"], tuple(case["absent"])), case["cost"]))
    release = earlier_release()
    yield from table(
        "A day under the reference policy",
        "Each answer is proven, and has the known cost. Times are median / 95th percentile / worst, in ms.",
        *("school", "requests", "roosterd"),
        *(("the earlier release", "ratio of medians") if release else ()),
    )
    for name, cases in known.items():
        ours = _seconds(schools / "xhstt" / name, cases, None)
        cells = [spread(ours)]
        if release:
            theirs = _seconds(schools / "xhstt" / name, cases, release)
            cells += [spread(theirs), ratio(theirs, ours)]
        yield row(Path(name).stem, len(cases), *cells)


def _seconds(school: Path, cases: Sequence[Known], python: str | None) -> list[float]:
    taken = []
    with serving(school, REFERENCE, python) as daemon:
        for absence, optimum in cases:
            await_warm(daemon)
            seconds, reply = timed(daemon, "adjust", **absence.fields)
            if (reply["status"], reply["cost"]) != ("optimal", optimum):
                raise RuntimeError(f"{absence} costs {optimum}, but is {reply['status']} at {reply['cost']}")
            taken.append(seconds)
    return taken
