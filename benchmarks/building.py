"""Building from nothing: the invented schools, the XHSTT archive's, and FET's beside `fet-cl`.

Each figure is from a whole `rooster build` process: starting, reading, checking and writing included.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from statistics import median
from typing import NamedTuple

from rooster_encodings.building import build
from rooster_encodings.deadline import Deadline
from rooster_school.checker import check
from rooster_school.errors import InputError
from rooster_school.formats.reading import read_path
from rooster_school.formats.writing import write_path
from rooster_school.invented.generator import generate
from rooster_school.model import School

_ARCHIVE = ("NL-KP-03", "NL-KP-09", "IT-I4-96", "FI-WP-06", "GR-PA-08", "BR-SN-00", "Hdtt4", "Hdtt5")
_FET = ("brazil", "namibia", "romania", "spain")
_FET_TABLES = ("statistics", "dayshorizontal", "daysvertical", "timehorizontal", "timevertical")
_FET_EXAMPLES = Path("/usr/share/doc/fet-data/examples/FET-5-official")  # of Debian's package fet-data
_LIMIT, _EXAMPLE_LIMIT = 60, 5
# A child's peak memory starts at its parent's, so each build is started and timed by a small process.
_LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
code = subprocess.call(sys.argv[1:], stderr=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
sys.exit(code)
"""


@cache
def invented(size: int, polish: float = 0) -> School:
    """The invented school of that size and seed 0. Without `polish`, with its first valid timetable."""
    built = build(generate(size), Deadline(time.monotonic() + 900), polish=polish)
    if built.school is None:
        raise RuntimeError(f"the {size}x school was not built: {built.status}")
    return built.school


class _Build(NamedTuple):
    seconds: float
    first: float  # seconds to the first valid timetable
    megabytes: float
    wish_cost: int


def _build(source: Path, target: Path, *options: str) -> _Build | None:
    """None if it found no timetable. What it wrote is read back and checked."""
    command = [sys.executable, "-m", "rooster_client.cli", "build", source, "-o", target, "--json", *options]
    done = subprocess.run([sys.executable, "-c", _LAUNCHER, *command], capture_output=True, check=False)
    if done.returncode:
        return None
    reply, (seconds, kilobytes) = json.loads(done.stdout), map(float, done.stderr.split())
    report = check(read_path(target).school)
    if report.required_cost or report.wish_cost != reply["wish_cost"]:
        raise RuntimeError(f"the checker disagrees with the timetable built for {source}")
    return _Build(seconds, reply["seconds_to_first"], kilobytes / 1024, report.wish_cost)


def _fet_cl(source: Path, folder: Path, seed: int, limit: int = _LIMIT) -> float | None:
    """Seconds to a timetable, writing only its XML. None if there was none within the limit."""
    command = ["fet-cl", f"--inputfile={source}", f"--outputdir={folder}", f"--timelimitseconds={limit}"]
    command += [f"--randomseeds{row}{column}={seed + 1}" for row in (1, 2) for column in (0, 1, 2)]
    command += ["--writetimetableconflicts=false", *(f"--writetimetables{t}=false" for t in _FET_TABLES)]
    began = time.perf_counter()
    try:  # on some files it overruns its own limit
        done = subprocess.run(command, capture_output=True, check=False, timeout=2 * limit)
    except subprocess.TimeoutExpired:
        return None
    return time.perf_counter() - began if b"successful" in done.stdout else None


def _spread(seconds: Sequence[float | None]) -> str:
    """The median and the worst, as two cells. A failure counts as slower than any success."""
    times = [float("inf") if one is None else one for one in seconds]
    return " | ".join(f"{t:.1f} s" if t < float("inf") else "none" for t in (median(times), max(times)))


def _invented(folder: Path, seeds: range, sizes: Sequence[int]) -> Iterator[str]:
    yield "## First valid timetable from a curriculum"
    yield ""
    yield "Invented schools, another for each seed, with 9 periods a day, sectioning and rooms included."
    yield ""
    yield "| school | seeds | built | median | worst | most memory |"
    yield "|---|--:|--:|--:|--:|--:|"
    for size in sizes:
        builds = []
        for seed in seeds[: 1 if size == 10 else None]:
            write_path(generate(size, seed), folder / "curriculum.json")
            options = ("--first", f"--seed={seed}", f"--time-limit={_LIMIT * (5 if size == 10 else 1)}")
            builds.append(_build(folder / "curriculum.json", folder / "built.json", *options))
        done = [one for one in builds if one]
        memory = max((one.megabytes for one in done), default=0)
        times = _spread([one and one.seconds for one in builds])
        yield f"| {size}x | {len(builds)} | {len(done)} | {times} | {memory:.0f} MB |"


def _archive(schools: Path, folder: Path, limit: int) -> Iterator[str]:
    yield "## Schools of the XHSTT archive, built from nothing"
    yield ""
    yield f"| school | first valid timetable | wish cost in {limit} s | the archive's best |"
    yield "|---|--:|--:|--:|"
    for name in _ARCHIVE:
        source = schools / "xhstt" / f"{name}.xml"
        published = read_path(source).school
        best = check(published).wish_cost if published.lessons else "none given"
        ours = _build(source, folder / "built.xml", f"--time-limit={limit}")
        cells = f"{ours.first:.1f} s | {ours.wish_cost}" if ours else "none | "
        yield f"| {name} | {cells} | {best} |"


def _beside_fet(schools: Path, folder: Path, seeds: range) -> Iterator[str]:
    yield "## First valid timetable beside fet-cl"
    yield ""
    if not shutil.which("fet-cl"):
        yield "Not measured: fet-cl is not installed."
        return
    yield f"Whole processes, over seeds 0 to {seeds[-1]}. fet-cl also keeps most 95% wishes in its"
    yield "first timetable, which roosterd leaves for afterwards."
    yield ""
    yield "| school | roosterd, median | worst | fet-cl, median | worst |"
    yield "|---|--:|--:|--:|--:|"
    for name in _FET:
        source = schools / "fet" / f"{name}.fet"
        ours = [_build(source, folder / "built.fet", "--first", f"--seed={seed}") for seed in seeds]
        theirs = [_fet_cl(source, folder, seed) for seed in seeds]
        yield f"| {name} | {_spread([one and one.seconds for one in ours])} | {_spread(theirs)} |"


def _is_supported(source: Path) -> bool:
    try:
        return not read_path(source).unsupported
    except InputError:
        return False


def _fet_examples(folder: Path, every: int) -> Iterator[str]:
    yield "## FET's other examples"
    yield ""
    if not (shutil.which("fet-cl") and _FET_EXAMPLES.is_dir()):
        yield "Not measured: fet-cl and fet-data are not installed."
        return
    sources = list(filter(_is_supported, sorted(_FET_EXAMPLES.rglob("*.fet"))[::every]))
    options = "--first", f"--time-limit={_EXAMPLE_LIMIT}"
    left = [source for source in sources if not _build(source, folder / "built.fet", *options)]
    theirs = [source.stem for source in left if _fet_cl(source, folder, 0, _EXAMPLE_LIMIT) is not None]
    yield f"Of every {every} official examples in Debian's `fet-data`, one is taken."
    yield f"roosterd supports every rule of {len(sources)} of those, and builds {len(sources) - len(left)}"
    yield f"within {_EXAMPLE_LIMIT} s. Of the other {len(left)}, fet-cl builds {len(theirs)} in that time:"
    yield f"{', '.join(theirs) or 'none'}."


def run(schools: Path, quick: bool) -> Iterator[str]:
    seeds = range(1 if quick else 5)
    with tempfile.TemporaryDirectory() as name:
        yield from _invented(Path(name), seeds, (1,) if quick else (1, 2, 3, 10))
        yield ""
        yield from _archive(schools, Path(name), 4 if quick else _LIMIT)
        yield ""
        yield from _beside_fet(schools, Path(name), seeds)
        yield ""
        yield from _fet_examples(Path(name), 20 if quick else 2)
