"""What the commands share: exit codes, and the options for reaching a daemon."""

import argparse
import contextlib
import os
from collections.abc import Callable, Iterator
from enum import IntEnum
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

from rooster_client.client import Client
from rooster_client.endpoints import client_endpoint
from rooster_client.keys import Keys
from rooster_client.platforms import as_typed
from rooster_client.private import private_daemon
from rooster_client.reading_flags import add_reading_flags, as_flags
from rooster_school.errors import InputError
from rooster_school.formats.options import ReadOptions

Subparsers: TypeAlias = "argparse._SubParsersAction[Any]"
Run = Callable[[argparse.Namespace], int | None]


class Exit(IntEnum):
    OK = 0
    NO = 1  # a sound question whose answer is no
    BAD_INPUT = 2
    NO_DAEMON = 3
    FAILED = 4  # the daemon could not do it now
    INTERRUPTED = 130
    BROKEN_PIPE = 141

    @classmethod
    def of_refusal(cls, code: str) -> "Exit":
        if code in ("refused", "stale", "begun", "nothing_to_undo"):
            return cls.NO
        if code in ("invalid", "unknown_name", "bad_file", "no_school_day", "unknown_proposal", "too_large"):
            return cls.BAD_INPUT
        return cls.FAILED


class _ShortUsage(argparse.HelpFormatter):
    """The usage line shows what must be typed. The options are listed below it."""

    def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: str | None = None) -> None:
        needed = [action for action in actions if action.required or not action.option_strings]
        super().add_usage(usage, needed, [], prefix)


class Parser(argparse.ArgumentParser):
    """Takes no abbreviated options, which a later option would break, and complains in one line."""

    def __init__(self, **settings: Any) -> None:
        settings.setdefault("formatter_class", lambda prog: _ShortUsage(f"{prog} [options]"))
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def add_command(subparsers: Subparsers, name: str, run: Run, summary: str) -> argparse.ArgumentParser:
    """A command whose `run` returns its exit code, or None for 0."""
    parser: argparse.ArgumentParser = subparsers.add_parser(name, help=summary, description=summary)
    parser.set_defaults(run=run)
    return parser


def whole_number(least: int, most: int = 1_000_000) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isdecimal() and len(text) < 20 and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f'"{text}" is not a whole number from {least} to {most}')
        return int(text)

    return read


def seconds(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 < float(text) <= 86_400:
            return float(text)
    raise argparse.ArgumentTypeError(f'"{text}" is not a number of seconds, above 0 and up to 86400')


def add_author(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--by", metavar="NAME", help="who did it, for the history; default: your login")


def author_of(args: argparse.Namespace) -> str | None:
    import getpass

    try:
        return args.by or getpass.getuser()
    except (KeyError, OSError):  # a user without a name
        return None


def command_line(args: argparse.Namespace, *words: str) -> str:
    """A command to suggest, for the same daemon."""
    given = {"--connect": args.connect, "--key": args.key, "--server-key": args.server_key}
    return as_typed(["rooster", *words, *(w for pair in given.items() if pair[1] for w in pair)])


def add_school_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH", type=Path, help="a file or folder, in any supported format")
    add_reading_flags(parser)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, for programs")


def add_connection(parser: argparse.ArgumentParser, *, private: bool = True, encoding: bool = True) -> None:
    """`private` offers `--school`, which is of no use to a command that is about the record.

    Without `encoding`, the command has an `--encoding` of its own.
    """
    parser.set_defaults(school=None, reading=ReadOptions.of if private else lambda _: ReadOptions())
    group = parser.add_argument_group("which daemon")
    either = group.add_mutually_exclusive_group()
    either.add_argument("--connect", metavar="ENDPOINT", help="default: $ROOSTER_CONNECT, or your own socket")
    if private:
        either.add_argument(
            "--school", metavar="PATH", type=Path, help="try this school; nothing that you publish is kept"
        )
        add_reading_flags(parser, encoding=encoding)
    group.add_argument("--key", metavar="FILE", help="your secret CURVE key; default: $ROOSTER_KEY")
    group.add_argument(
        "--server-key", metavar="FILE", help="the daemon's public key; default: $ROOSTER_SERVER_KEY"
    )


def keys_of(args: argparse.Namespace) -> Keys | None:
    """The CURVE keys that the options of `add_connection` name."""
    own = args.key or os.environ.get("ROOSTER_KEY")
    server = args.server_key or os.environ.get("ROOSTER_SERVER_KEY")
    if args.school or not (own or server):
        return None
    if not (own and server):
        raise InputError("CURVE takes two keys: your own with --key, and the daemon's with --server-key")
    return Keys.read(own, server)


@contextlib.contextmanager
def connect(args: argparse.Namespace) -> Iterator[Client]:
    """A client of the daemon that the options of `add_connection` name."""
    with contextlib.ExitStack() as stack:
        if args.school:
            endpoint = stack.enter_context(private_daemon(args.school, options=args.reading(args)))
        elif flags := as_flags(args.reading(args)):
            raise InputError(f"{flags[0].partition('=')[0]} says how to read a file, and needs --school")
        else:
            endpoint = client_endpoint(args.connect)
        yield stack.enter_context(Client(endpoint, keys=keys_of(args)))
