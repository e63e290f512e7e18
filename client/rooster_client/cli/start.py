"""`rooster start`: the daemon and the board together, on a record that lasts."""

import argparse
import contextlib
from pathlib import Path

from rooster_client.cli.board import add_site, open_in_browser, serve_board, site_of
from rooster_client.cli.options import Subparsers, add_command
from rooster_client.cli.supervising import supervised
from rooster_client.cli.terminal import say, warn
from rooster_client.client import Client
from rooster_client.endpoints import default_state, endpoint_at, parse_endpoint
from rooster_client.errors import NoAnswerError
from rooster_client.platforms import as_typed
from rooster_client.private import ChildDaemon, child_daemon
from rooster_client.reading_flags import add_reading_flags
from rooster_school.errors import FileError, InputError
from rooster_school.formats.options import ReadOptions

SETTINGS, LOG = "roosterd.toml", "roosterd.log"  # in the state folder
BOARD_IS_AT = "board-url"  # exists while the board that this command started is up
FOR_ROOSTERD_ALONE = ("state", "bind", "secret_key", "clients")


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "start", _start, "start the daemon and the board, and open the browser")
    parser.add_argument(
        "--school", metavar="PATH", type=Path, help="fills an empty record; or load it in the board"
    )
    parser.add_argument("--state", metavar="DIR", type=Path, help="the record's folder; default: your own")
    parser.add_argument("--no-open", dest="open", action="store_false", help="do not open the browser")
    add_reading_flags(parser)
    add_site(parser)


def _start(args: argparse.Namespace) -> None:
    from rooster_client.board.server import listen, own_url, public_url

    public_url(args.host, args.url)  # a slip in it is named before anything listens
    state = (args.state or default_state()).absolute()
    endpoint, marker = _endpoint(state), state / BOARD_IS_AT
    running = _answers(endpoint)
    if running and (url := _board_of(marker)):  # a second click on the shortcut
        entrance = site_of(args, url, endpoint).entrance
        say(f"It is running already. The board is at {entrance}")
        if args.open:
            open_in_browser(entrance).join()
        return
    with contextlib.ExitStack() as stack:
        listener = stack.enter_context(listen(args.host, args.port))
        site = site_of(args, own_url(listener), endpoint)
        over = None
        if not running:
            state.mkdir(0o700, parents=True, exist_ok=True)
            over = stack.enter_context(supervised(lambda: _daemon(args, state, endpoint)))
        client = stack.enter_context(Client(endpoint))
        _introduce(args, client, state, running)
        marker.write_text(own_url(listener), "utf-8")
        stack.callback(marker.unlink, missing_ok=True)
        serve_board(args, client, site, listener, over)


def _daemon(
    args: argparse.Namespace, state: Path, endpoint: str
) -> contextlib.AbstractContextManager[ChildDaemon]:
    flags = {"state": state, "school": args.school, "config": _settings(state / SETTINGS)}
    return child_daemon(endpoint, state / LOG, ReadOptions.of(args), log_level="warning", **flags)


def _introduce(args: argparse.Namespace, client: Client, state: Path, was_running: bool) -> None:
    status = client.status()
    if args.school and (was_running or "file is not read" in (state / LOG).read_text("utf-8", "replace")):
        warn(
            f"{args.school} was not read, since there is a record already. Load a new timetable in the board."
        )
    if was_running:
        say(f"Using the daemon that is running at {client.endpoint}.")
    else:
        say(f"{status.school or 'No school yet: load one in the board'}. What you publish is kept in {state}")
    if args.state:
        say(f"Other commands reach it with {as_typed(['--connect', client.endpoint])}")
    say("Leave this window open. Ctrl-C stops it.")


def _endpoint(state: Path) -> str:
    try:
        return parse_endpoint(endpoint_at(state / "socket"))
    except InputError:  # too long a path for a socket file
        return f"loopback://{state / 'socket'}"


def _answers(endpoint: str) -> bool:
    if Path(endpoint.partition("://")[2]).exists():
        with Client(endpoint, timeout=1) as client, contextlib.suppress(NoAnswerError):
            return client.status().ok
    return False


def _board_of(marker: Path) -> str | None:
    """The address in the marker, unless a crash has left that behind."""
    import socket
    from urllib.parse import urlsplit

    with contextlib.suppress(OSError, ValueError):
        parts = urlsplit(url := marker.read_text("utf-8"))
        with socket.create_connection((parts.hostname, parts.port or 0), timeout=1):
            return url
    return None


def _settings(path: Path) -> Path | None:
    """The daemon reads the file and names its faults. Only what would cut off the board is refused here."""
    import tomllib

    if not path.exists():
        return None
    with contextlib.suppress(tomllib.TOMLDecodeError, UnicodeError):
        for name in tomllib.loads(path.read_text("utf-8-sig")):
            if name in FOR_ROOSTERD_ALONE:
                raise FileError(
                    str(path), name, "with this setting, run `roosterd` and `rooster board` yourself"
                )
    return path
