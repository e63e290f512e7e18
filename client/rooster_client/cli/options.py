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
from rooster_client.private import private_daemon
from rooster_school.errors import InputError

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
        return cls.BAD_INPUT


class Parser(argparse.ArgumentParser):
    """Takes no abbreviated options, which a later option would break, and complains in one line."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def add_command(subparsers: Subparsers, name: str, run: Run, summary: str) -> argparse.ArgumentParser:
    """A command whose `run` returns its exit code, or None for 0."""
    parser: argparse.ArgumentParser = subparsers.add_parser(name, help=summary, description=summary)
    parser.set_defaults(run=run)
    return parser


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, for programs")


def add_connection(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("which daemon")
    either = group.add_mutually_exclusive_group()
    either.add_argument("--connect", metavar="ENDPOINT", help="default: $ROOSTER_CONNECT, or your own socket")
    either.add_argument("--school", metavar="PATH", type=Path, help="start a private daemon on this school")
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
            endpoint = stack.enter_context(private_daemon(args.school))
        else:
            endpoint = client_endpoint(args.connect)
        yield stack.enter_context(Client(endpoint, keys=keys_of(args)))
