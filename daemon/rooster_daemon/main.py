"""The `roosterd` command."""

import argparse
import contextlib
import signal
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import get_args

from rooster_client.endpoints import default_endpoint, default_state
from rooster_client.platforms import set_up_output
from rooster_client.reading_flags import add_reading_flags
from rooster_daemon.config import Flags, LogLevel, configure
from rooster_daemon.front import logs
from rooster_daemon.front.loop import Front
from rooster_daemon.front.sockets import Sockets
from rooster_daemon.parent import when_told_to_stop
from rooster_daemon.record.store import Store
from rooster_school.errors import InputError
from rooster_school.formats.options import ReadOptions


def main(arguments: Sequence[str] | None = None) -> int:
    set_up_output()
    args = _parser().parse_args(arguments)
    given = {name: value for name, value in vars(args).items() if name not in ReadOptions.__struct_fields__}
    if given.pop("stop_with_input"):
        when_told_to_stop(lambda: signal.raise_signal(signal.SIGTERM))
    flags = Flags(**given, reading=ReadOptions.of(args))
    try:
        config = configure(flags)
        logs.set_up(config.log_level)
        with (
            contextlib.closing(Store(Path(config.state or default_state()))) as store,
            contextlib.closing(Sockets(config, config.bind or default_endpoint())) as sockets,
        ):
            Front(flags, config, store, sockets).run()
    except InputError as error:
        print(f"roosterd: {error}", file=sys.stderr)
        return 2
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="roosterd",
        description="Serve one school's timetable. `rooster` is its client.",
        epilog="SIGHUP reloads the configuration. SIGTERM and Ctrl-C stop the daemon.",
    )
    add = parser.add_argument
    add(
        "--school",
        metavar="PATH",
        help="the school's file or folder; it fills an empty state, and is not read again",
    )
    add(
        "--state",
        metavar="DIR",
        help=f"the folder of the record (default: {default_state()})".replace("%", "%%"),
    )
    add(
        "--bind",
        metavar="ENDPOINT",
        help="a socket file's path or tcp://HOST:PORT (default: `socket` in the default state folder)",
    )
    add("--config", metavar="FILE", type=Path, help="a TOML file of settings; these flags come first")
    add("--log-level", choices=get_args(LogLevel), help="the least that is logged (default: info)")
    add("--stop-with-input", action="store_true", help=argparse.SUPPRESS)  # for rooster_client.private
    add("--version", action="version", version=f"roosterd {version('roosterd')}", default=argparse.SUPPRESS)
    add_reading_flags(parser)
    return parser
