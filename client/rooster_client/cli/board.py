"""`rooster board`: serve the web board."""

import argparse
import sys
from pathlib import Path

from rooster_client.cli.options import Subparsers, add_command, add_connection, connect
from rooster_client.cli.terminal import say
from rooster_client.endpoints import default_state

DEFAULT_PORT = 7080


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "board", run, "serve the web board, and print the address to open")
    parser.add_argument(
        "--port", type=int, default=DEFAULT_PORT, metavar="N", help="default: %(default)s; 0 picks a free one"
    )
    parser.add_argument("--host", default="127.0.0.1", help="where to listen; default: this machine only")
    parser.add_argument("--url", help="the address that people use, such as that of a proxy in front")
    parser.add_argument("--open", action="store_true", help="open the board in your browser")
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
    add_connection(parser)


def run(args: argparse.Namespace) -> None:
    import threading
    import webbrowser

    from rooster_client.board.secrets import Secrets, keep_secrets, read_password
    from rooster_client.board.server import listen, own_url, public_url, serve
    from rooster_client.board.site import Site

    url = public_url(args.host, args.url)
    password = read_password(args.password_file) if args.password_file else None
    with listen(args.host, args.port) as listener, connect(args) as client:
        if args.school and not args.secrets:  # a private daemon forgets everything, and so does its board
            secrets = Secrets()
        else:
            secrets = keep_secrets(args.secrets or _secrets_file(client.endpoint))
        site = Site(
            url=url or own_url(listener), secrets=secrets, password=password, user_header=args.user_header
        )
        say(f"The board is at {site.entrance}")
        sys.stdout.flush()
        if args.open:
            threading.Thread(target=webbrowser.open, args=[site.entrance], daemon=True).start()
        serve(client, site, listener)


def _secrets_file(endpoint: str) -> Path:
    """One for each daemon, so that one school's addresses never open another's board."""
    import hashlib

    if endpoint.startswith("ipc://"):
        endpoint = str(Path(endpoint.removeprefix("ipc://")).resolve())
    name = hashlib.sha256(endpoint.encode(errors="replace")).hexdigest()[:16]
    return default_state() / "board" / f"{name}.json"
