"""The reading options as flags, the same for `rooster` and `roosterd`."""

import argparse
from collections.abc import Sequence
from typing import Any

from rooster_school.formats.options import ReadOptions

_PAIRS = {"columns": "--column", "codes": "--code", "days": "--day-name"}


class _Pair(argparse.Action):
    """Gathers each KEY=VALUE in one map."""

    def __call__(
        self, parser: argparse.ArgumentParser, args: argparse.Namespace, text: Any, flag: str | None = None
    ) -> None:
        key, _, value = str(text).rpartition("=")
        if not key:
            raise argparse.ArgumentError(self, f'write {self.metavar}, not "{text}"')
        setattr(args, self.dest, (getattr(args, self.dest) or {}) | {key.strip(): value.strip()})


def _words(text: str) -> Sequence[str]:
    return tuple(text.replace(",", " ").split())


def add_reading_flags(parser: argparse.ArgumentParser, *, encoding: bool = True) -> None:
    """`ReadOptions.of` takes them from the parsed arguments.

    A command may have an `--encoding` of its own.
    """
    add = parser.add_argument_group("how to read the school's file").add_argument
    add("--solution", metavar="NAME", help="which XHSTT solution; default: the last")
    if encoding:
        add("--encoding", help="of text that is not UTF-8, such as cp1250")
    for name, metavar, summary in (
        ("columns", "HEADER=WHAT", "what a column holds, as in Klasa=class or #3=teacher"),
        ("codes", "TEXT=WHAT", "a cell that is standby, duty, meeting, free, unavailable or a class"),
        ("days", "NAME=DAY", "the weekday of a day's name, as in 0=Monday"),
    ):
        add(_PAIRS[name], dest=name, metavar=metavar, action=_Pair, help=f"{summary}; repeat it for more")
    add(
        "--cells", metavar="PARTS", type=_words, help="the order in a grid's cell, as in subject,teacher,room"
    )


def as_flags(options: ReadOptions) -> list[str]:
    single = {
        "--solution": options.solution,
        "--encoding": options.encoding,
        "--cells": ",".join(options.cells),
    }
    return [
        *(f"{flag}={value}" for flag, value in single.items() if value),
        *(f"{flag}={k}={v}" for name, flag in _PAIRS.items() for k, v in getattr(options, name).items()),
    ]
