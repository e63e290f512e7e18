"""Run the benchmarks, and print their tables as Markdown."""

import argparse
import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

NAMES = ("mornings", "reference", "week", "scale", "service", "file_sizes", "building", "experiments")


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return (
        f"Measured on {next(models, platform.machine())} with {os.cpu_count()} cores, {platform.system()}, "
        f"Python {platform.python_version()}, python-sat {version('python-sat')} "
        f"and OR-Tools {version('ortools')}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="name", help=f"of {', '.join(NAMES)}; by default all")
    parser.add_argument("--quick", action="store_true", help="a few requests a row, to see that it runs")
    parser.add_argument(
        "--schools",
        type=Path,
        default=os.environ.get("ROOSTER_SCHOOLS"),
        help="the folder of real schools; by default $ROOSTER_SCHOOLS",
    )
    parser.add_argument(
        "--release", metavar="PYTHON", help="the Python of an earlier release's installation, to compare with"
    )
    options = parser.parse_args()
    if options.release:
        os.environ["ROOSTER_RELEASE"] = options.release
    if unknown := [name for name in options.names if name not in NAMES]:
        parser.error(f"there is no benchmark {unknown[0]!r}: choose from {', '.join(NAMES)}")
    if options.schools is None or not (options.schools / "xhstt").is_dir():
        parser.error("give --schools or set ROOSTER_SCHOOLS: the folder with xhstt/, fet/, asc/ and untis/")
    try:
        print(_machine())
    except ModuleNotFoundError as error:
        sys.exit(f"{error}: install the benchmarks' extras with pip install '.[bench]'")
    for name in options.names or NAMES:
        print()
        for line in import_module(f"benchmarks.{name}").run(options.schools, options.quick):
            print(line, flush=True)


if __name__ == "__main__":
    main()
