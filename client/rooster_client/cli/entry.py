"""Parse the command line, run one command, and turn whatever goes wrong into one line and an exit code."""

import argparse
import gc
import importlib
import os
import re
import signal
import sys
from collections.abc import Sequence

from rooster_client.cli.options import Exit, Parser
from rooster_client.cli.terminal import print_json, say, warn
from rooster_client.errors import DaemonError, NoAnswerError
from rooster_client.platforms import is_closed_pipe, set_up_output
from rooster_school.errors import InputError

# Each has `register(subparsers)`, and imports what is slow to load only when its command runs.
MODULES = (
    "commands.adjusting",
    "commands.show",
    "commands.suggest",
    "commands.cover",
    "commands.arranging",
    "commands.absences",
    "commands.settings",
    "commands.record",
    "commands.calendar",
    "commands.bases",
    "commands.service",
    "commands.erase",
    "commands.check",
    "files",
    "commands.demo",
    "building",
    "board",
    "start",
)
START = """Start with `rooster demo`. A command that changes the timetable only proposes, until you add
--commit or run `rooster commit`. Exit codes: 0 done, 1 the answer is no, 2 bad input, 3 no daemon answers,
4 the daemon could not do it."""


def parse(words: list[str]) -> argparse.Namespace:
    """For a quick start, no module is loaded beyond the one that has the command."""
    parser = Parser(prog="rooster", description="Repair, improve and build school timetables.", epilog=START)
    parser.usage = "rooster COMMAND [options]"
    parser.add_argument("--version", action="store_true", help="print the version")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", prog="rooster")
    command, *rest = words or ["--help"]
    for name in MODULES:
        importlib.import_module(f"rooster_client.cli.{name}").register(subparsers)
        if command in subparsers.choices:
            return subparsers.choices[command].parse_intermixed_args(
                rest, argparse.Namespace(command=command)
            )
    if command in ("-h", "--help", "help"):
        return parse([rest[0], "--help"]) if rest else argparse.Namespace(run=lambda _: parser.print_help())
    if command == "--version":
        from importlib.metadata import version

        return argparse.Namespace(run=lambda _: say(f"rooster {version('roosterd')}"))
    if command.startswith("-"):
        parser.error(f"the command comes first, and {command} after it")
    from rooster_client.cli.naming.names import unknown

    raise InputError(f"{unknown('command', command, subparsers.choices)} (see `rooster --help`)")


def main(argv: Sequence[str] | None = None) -> int:
    gc.freeze()  # else the exit spends a fifth of a quick command's time on collecting the imports
    words = list(sys.argv[1:] if argv is None else argv)
    set_up_output()
    for name in ("SIGTERM", "SIGHUP"):  # unwind, so that a private daemon is stopped and cleared away
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), lambda number, frame: sys.exit(128 + number))
    try:
        code = run(words)
        sys.stdout.flush()
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.BROKEN_PIPE
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    return code


def run(words: list[str]) -> int:
    try:
        args = parse(words)
        return int(args.run(args) or Exit.OK)
    except InputError as error:
        failure = Exit.BAD_INPUT, "bad_input", str(error)
    except DaemonError as error:
        failure = Exit.of_refusal(error.code), error.code, error.message
    except NoAnswerError as error:
        failure = Exit.NO_DAEMON, "no_answer", str(error)
    except OSError as error:
        if is_closed_pipe(error):
            raise
        place = f"{error.filename}: " if error.filename else ""
        failure = Exit.BAD_INPUT, "bad_input", f"{place}{error.strerror or error}"
    exit_code, code, message = failure
    warn("rooster: " + re.sub(r" \(requests\[\d+\]\)$", "", message))  # nobody typed such a list
    if "--json" in words:
        print_json({"ok": False, "error": {"code": code, "message": message}})
    return exit_code
