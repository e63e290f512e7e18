"""Parse the command line, run one command, and turn whatever goes wrong into one line and an exit code."""

import argparse
import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence

from rooster_client.cli.options import Exit, Parser
from rooster_client.cli.terminal import print_json, warn
from rooster_client.errors import DaemonError, NoAnswerError
from rooster_school.errors import InputError

# Each has `register(subparsers)`, and imports what is slow to load only when its command runs.
MODULES: tuple[str, ...] = ()


def build_parser() -> argparse.ArgumentParser:
    parser = Parser(prog="rooster", description="Repair, improve and build school timetables.")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    for name in MODULES:
        importlib.import_module(f"rooster_client.cli.{name}").register(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    for name in ("SIGTERM", "SIGHUP"):  # unwind, so that a private daemon is stopped and cleared away
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), lambda number, frame: sys.exit(128 + number))
    try:
        code = _run(words)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.BROKEN_PIPE
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    return code


def _run(words: list[str]) -> int:
    try:
        parser = build_parser()
        args = parser.parse_args(words)
        if args.command is None:
            parser.print_help()
            return Exit.OK
        return int(args.run(args) or Exit.OK)
    except InputError as error:
        failure = Exit.BAD_INPUT, "bad_input", str(error)
    except DaemonError as error:
        failure = Exit.of_refusal(error.code), error.code, error.message
    except NoAnswerError as error:
        failure = Exit.NO_DAEMON, "no_answer", str(error)
    except BrokenPipeError:
        raise
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        failure = Exit.BAD_INPUT, "bad_input", f"{place}{error.strerror or error}"
    exit_code, code, message = failure
    warn(f"rooster: {message}")
    if "--json" in words:
        print_json({"ok": False, "error": {"code": code, "message": message}})
    return exit_code
