"""The `roosterd` command."""

import argparse
import contextlib
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from rooster_client.endpoints import default_endpoint, default_state
from rooster_daemon.config import Flags, configure
from rooster_daemon.front import logs
from rooster_daemon.front.loop import Front
from rooster_daemon.front.sockets import Sockets
from rooster_daemon.record.store import Store
from rooster_school.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    flags = Flags(**vars(_parser().parse_args(arguments)))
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
        epilog="SIGHUP reloads the configuration. SIGTERM and SIGINT stop the daemon.",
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
        help="ipc://PATH or tcp://HOST:PORT (default: `socket` in the default state folder)",
    )
    add("--config", metavar="FILE", type=Path, help="a TOML file of settings; these flags come first")
    add("--version", action="version", version=f"roosterd {version('roosterd')}", default=argparse.SUPPRESS)
    return parser
