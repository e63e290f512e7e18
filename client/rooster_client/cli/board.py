"""`rooster board`: serve the web board."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from rooster_client.cli.options import Subparsers, add_command, add_connection, connect
from rooster_client.cli.terminal import say, warn
from rooster_client.client import Client
from rooster_client.endpoints import default_state

if TYPE_CHECKING:
    from socket import socket
    from threading import Event, Thread

    from rooster_client.board.site import Site

DEFAULT_PORT = 7080


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "board", run, "serve the web board, and print the address to open")
    parser.add_argument("--open", action="store_true", help="open the board in your browser")
    add_site(parser)
    add_connection(parser)


def add_site(parser: argparse.ArgumentParser) -> None:
    """Where the board listens, and how people get in."""
    parser.add_argument(
        "--port", type=int, default=DEFAULT_PORT, metavar="N", help="default: %(default)s; 0 picks a free one"
    )
    parser.add_argument("--host", default="127.0.0.1", help="where to listen; default: this machine only")
    parser.add_argument("--url", help="the address that people use, such as that of a proxy in front")
    parser.add_argument(
        "--password-file",
        type=Path,
        metavar="FILE",
        help="ask for this password, not a secret in the address",
    )
    parser.add_argument(
        "--user-header",
        metavar="NAME",
        help="the header in which your proxy names whoever signed in with it, for the history",
    )
    parser.add_argument(
        "--secrets", type=Path, metavar="FILE", help="where they are kept; default: in your state folder"
    )


def run(args: argparse.Namespace) -> None:
    from rooster_client.board.server import listen, own_url, public_url

    public_url(args.host, args.url)  # a slip in it is named before anything listens
    with listen(args.host, args.port) as listener, connect(args) as client:
        site = site_of(args, own_url(listener), None if args.school else client.endpoint)
        if args.school:
            warn("This board is only for trying: what you publish is lost when it stops.")
            warn("To keep it, run `rooster start --school FILE` instead.")
        serve_board(args, client, site, listener)


def site_of(args: argparse.Namespace, own_url: str, endpoint: str | None) -> "Site":
    """With no endpoint the daemon is a private one, which forgets everything. So does its board."""
    from rooster_client.board.secrets import Secrets, keep_secrets, read_password
    from rooster_client.board.server import public_url
    from rooster_client.board.site import Site

    path = args.secrets or (endpoint and _secrets_file(endpoint))
    return Site(
        url=public_url(args.host, args.url) or own_url,
        password=read_password(args.password_file) if args.password_file else None,
        secrets=keep_secrets(path) if path else Secrets(),
        user_header=args.user_header,
        temporary=endpoint is None,
    )


def serve_board(
    args: argparse.Namespace, client: Client, site: "Site", listener: "socket", over: "Event | None" = None
) -> None:
    from rooster_client.board.server import serve

    def announce() -> None:
        say(f"The board is at {site.entrance}")
        sys.stdout.flush()
        if args.open:
            open_in_browser(site.entrance)

    serve(client, site, listener, announce, over)


def open_in_browser(address: str) -> "Thread":
    """In the background, since some browsers do not return until they are closed."""
    import threading
    import webbrowser

    opener = threading.Thread(target=webbrowser.open, args=[address], daemon=True)
    opener.start()
    return opener


def _secrets_file(endpoint: str) -> Path:
    """One for each daemon, so that one school's addresses never open another's board."""
    import hashlib

    if not endpoint.startswith("tcp://"):
        endpoint = str(Path(endpoint.partition("://")[2]).resolve())
    name = hashlib.sha256(endpoint.encode(errors="replace")).hexdigest()[:16]
    return default_state() / "board" / f"{name}.json"
