"""`rooster build`, `section` and `cnf`: a timetable from nothing, with no daemon."""

import argparse
import itertools
import os
import signal
import sys
import time
from pathlib import Path
from typing import Any

from rooster_client import offline
from rooster_client.cli.options import Exit, Run, Subparsers, add_command, add_json, seconds, whole_number
from rooster_client.cli.output.progress import say_duration
from rooster_client.cli.output.text import say_heading, say_list, say_table, say_wrapped
from rooster_client.cli.terminal import print_json, say, warn
from rooster_client.platforms import as_typed
from rooster_client.reading_flags import add_reading_flags
from rooster_school.errors import InputError
from rooster_school.formats.options import ReadOptions
from rooster_school.words import counted, listed

_MOST_CAUSES = 25
_LOG_EVERY = 5  # seconds between two lines of progress, where they cannot overwrite each other


def register(subparsers: Subparsers) -> None:
    parser = _add(subparsers, "build", _build, "build a timetable from nothing; any in the file is ignored")
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        type=Path,
        required=True,
        help="the school with its timetable: .json, .xlsx, .xml (XHSTT), .fet, .txt (Untis) or a folder",
    )
    parser.add_argument(
        "--format", help="of OUT: json, xlsx, csv, xhstt, untis or fet (default: by its name)"
    )
    parser.add_argument("--first", action="store_true", help="stop at the first valid timetable")

    parser = _add(subparsers, "section", _section, "form the seniors' lesson groups from their choices")
    parser.add_argument("--students", action="store_true", help="list who is in each group")

    parser = _add(subparsers, "cnf", _cnf, "write the required rules as a DIMACS formula, for other solvers")
    parser.add_argument("-o", "--output", metavar="OUT", type=Path, required=True, help="the formula")
    parser.add_argument("--map", metavar="FILE", type=Path, help="its variables (default: OUT.map.json)")


def _add(subparsers: Subparsers, name: str, run: Run, summary: str) -> argparse.ArgumentParser:
    parser = add_command(subparsers, name, run, summary)
    parser.add_argument("path", metavar="PATH", type=Path, help="a file or folder, in any supported format")
    parser.add_argument("--time-limit", metavar="SECONDS", type=seconds, default=60.0, help="default: 60")
    parser.add_argument(
        "--seed", metavar="N", type=whole_number(0, 2**32), default=0, help="another gives another result"
    )
    add_reading_flags(parser)
    add_json(parser)
    return parser


def _common(args: argparse.Namespace) -> dict[str, Any]:
    deadline = time.monotonic() - time.process_time() + args.time_limit  # the time to start counts too
    return {
        "path": os.fsencode(args.path),
        "options": ReadOptions.of(args),
        "seed": args.seed,
        "deadline": deadline,
    }


def _target(path: Path, source: Path, *, folder: bool = False) -> bytes:
    """Fail before the search, rather than after it."""
    if path.resolve() == source.resolve():
        raise InputError(f"{path} is the file to read, and is left as it is: name another")
    if path.is_dir() and not folder:
        raise InputError(f"{path} is a folder: name a file")
    parent = path if path.is_dir() else path.resolve().parent
    if not parent.is_dir():
        raise InputError(f"{path}: there is no folder {parent}")
    replaced = path.is_file() or path.is_dir() or not path.exists()  # a device is written to as it is
    if not os.access(parent if replaced else path, os.W_OK):
        raise InputError(f"{path}: permission denied")
    return os.fsencode(path)


class _Run:
    """One job to its last note. The first Ctrl-C settles for the best so far, and a second leaves at once."""

    def __init__(self, job: offline.Job) -> None:
        self.read = offline.Read((), ())
        self.first: float | None = None  # seconds to the first valid timetable
        self.interrupted = False
        self._began, self._logged, self._width = time.monotonic(), 0.0, 0
        with offline.solver_process(job) as (notes, self._finish):
            handler = signal.signal(signal.SIGINT, self._interrupt)
            try:
                for self.last in notes:
                    self._take(self.last, building=isinstance(job, offline.Build))
            finally:
                signal.signal(signal.SIGINT, handler)
                self._overwrite("")
        self.seconds = time.monotonic() - self._began

    def _interrupt(self, *_: object) -> None:
        self.interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)
        self._finish()

    def _take(self, note: offline.Note, *, building: bool) -> None:
        now = time.monotonic() - self._began
        if isinstance(note, offline.Read):
            self.read = note
            self._overwrite("Looking for a first timetable" * building)
        elif isinstance(note, offline.Improved):
            line = f"{now:.1f} s: a valid timetable, with wish cost {note.wish_cost}"
            self._overwrite(f"{line} (Ctrl-C keeps it)")
            if not sys.stderr.isatty() and (self.first is None or now >= self._logged + _LOG_EVERY):
                self._logged = now
                warn(line)
            self.first = self.first or now

    def _overwrite(self, line: str) -> None:
        if sys.stderr.isatty() and (line or self._width):
            print(f"\r{' ' * (self._width + 2)}\r{line}", end="", file=sys.stderr, flush=True)
            self._width = len(line)

    def say_read(self) -> None:
        say_list("Assumed", self.read.assumed)
        say_list("Cannot be honoured", self.read.unsupported, "!")
        if self.read.assumed or self.read.unsupported:
            say()


def _build(args: argparse.Namespace) -> Exit:
    from rooster_school.formats.writing import SUFFIXES, format_of

    if args.format not in (None, *SUFFIXES.values()):
        raise InputError(f'"{args.format}" is not a format: choose {", ".join(SUFFIXES.values())}')
    kind = format_of(args.output, args.format)
    output = _target(args.output, args.path, folder=kind in ("csv", "untis"))
    run = _Run(offline.Build(**_common(args), output=output, format=kind, first=args.first))
    result = run.last
    assert isinstance(result, offline.Finished)
    if args.json:
        print_json(
            {
                "status": result.status,
                "lessons": result.lessons,
                "wish_cost": result.wish_cost,
                "seconds": round(run.seconds, 3),
                "seconds_to_first": run.first and round(run.first, 3),
                "explanation": result.conflict and result.conflict.summary,
                "conflict": result.conflict.causes if result.conflict else (),
                "assumed": run.read.assumed,
                "unsupported": run.read.unsupported,
                "left_out": result.left_out,
            }
        )
    else:
        run.say_read()
        if result.wish_cost is None:
            _say_failure(result)
        else:
            _say_built(result, run, args.output)
    if result.wish_cost is not None:
        return Exit.OK
    return Exit.INTERRUPTED if run.interrupted and result.status == "unknown" else Exit.NO


def _say_built(result: offline.Finished, run: _Run, output: Path) -> None:
    placed = f"{counted(result.lessons, 'lesson')} placed in {say_duration(run.seconds)}"
    proof = ", proven best" if result.status == "optimal" and result.wish_cost else ""
    say_wrapped(f"{placed}. No required rule is broken. Wish cost {result.wish_cost}{proof}.", style="bold")
    say_list(f"Left out of {output}", result.left_out)
    quoted = as_typed([str(output)])
    say_wrapped(f"Wrote {output}. See it with `rooster show --school {quoted}`, or `rooster check {quoted}`.")


def _say_failure(result: offline.Finished) -> None:
    proven, conflict = result.status == "infeasible", result.conflict
    verdict = (
        "Impossible." if proven else "Undecided: no timetable was found, nor a proof that there is none."
    )
    say_wrapped(f"{verdict} {conflict.summary if conflict else ''}", style="bold")
    texts = [cause.text for cause in conflict.causes] if conflict else []
    if len(texts) > _MOST_CAUSES + 1:
        texts[_MOST_CAUSES:] = [f"and {len(texts) - _MOST_CAUSES} more, which --json lists"]
    say_list("These cannot hold together" if proven else "What stood in the way", texts)
    say()
    say("Nothing was written." + ("" if proven else " Try a longer --time-limit, or another --seed."))


def _section(args: argparse.Namespace) -> None:
    result = _Run(offline.Section(**_common(args))).last
    assert isinstance(result, offline.Sectioned)
    if args.json:
        print_json({"groups": result.groups, "forced": result.forced})
        return
    for year, found in itertools.groupby(result.groups, lambda group: group.year):
        groups = list(found)
        students = counted(len({student for group in groups for student in group.students}), "student")
        say_heading(f"{year}: {students} in {counted(len(groups), 'lesson group')}")
        rows = [
            [*map(str, (g.subject, g.number, g.teacher, g.lessons, len(g.students))), " ".join(g.students)]
            for g in groups
        ]
        header = ["subject", "group", "teacher", "lessons", "size", "students"]
        say_table([row[: None if args.students else -1] for row in (header, *rows)], header=True)
    if result.forced:
        say()
        say_wrapped(f"Time ran out for {listed(result.forced, 12)}: those groups were filled by size alone.")


def _cnf(args: argparse.Namespace) -> None:
    map_ = args.map or Path(f"{args.output}.map.json")
    if map_.resolve() == args.output.resolve():
        raise InputError("the formula and its map need a file each")
    formula, meaning = _target(args.output, args.path), _target(map_, args.path)
    run = _Run(offline.WriteCnf(**_common(args), output=formula, map=meaning))
    result = run.last
    assert isinstance(result, offline.Written)
    if args.json:
        sizes = {"variables": result.variables, "clauses": result.clauses}
        print_json({**sizes, "assumed": run.read.assumed, "unsupported": run.read.unsupported})
        return
    run.say_read()
    say_wrapped(
        f"Wrote {result.variables:,} variables and {result.clauses:,} clauses to {args.output}, "
        f"and their meaning to {map_}."
    )
