"""Where a daemon listens and keeps its state, unless told otherwise. Daemon and client must agree on this."""

import os
import sys
from pathlib import Path

from rooster_school.errors import InputError

LONGEST_SOCKET_PATH = 100 if sys.platform == "darwin" else 107
EVENTS_SUFFIX = ".events"


def default_state() -> Path:
    """The user's own state folder: on Linux `$XDG_STATE_HOME/roosterd` or `~/.local/state/roosterd`."""
    import platformdirs

    return platformdirs.user_state_path("roosterd", appauthor=False)


def default_endpoint() -> str:
    """A socket file in the default state folder, which unlike a runtime folder is the same from cron."""
    return f"ipc://{default_state() / 'socket'}"


def client_endpoint(given: str | None = None) -> str:
    """What a client connects to: `given`, else `$ROOSTER_CONNECT`, else the default."""
    return parse_endpoint(given or os.environ.get("ROOSTER_CONNECT") or default_endpoint())


def parse_endpoint(text: str) -> str:
    """A ZeroMQ endpoint, also from a bare `host:port` or the path of a socket file."""
    if "://" not in text:
        text = f"tcp://{text}" if "/" not in text and text.rpartition(":")[2].isdecimal() else f"ipc://{text}"
    scheme, _, address = text.partition("://")
    host, _, port = address.rpartition(":")
    if scheme == "ipc" and address:
        if len(os.fsencode(address)) > LONGEST_SOCKET_PATH:
            raise InputError(f"{text}: a socket file's path may have {LONGEST_SOCKET_PATH} bytes at most")
        return text
    if scheme == "tcp" and host and port.isdecimal() and 0 < int(port) < 65536:
        return text
    raise InputError(f"{text} is not an endpoint: write ipc://PATH or tcp://HOST:PORT")


def events_endpoint(endpoint: str) -> str:
    """The event socket beside a request socket: the same path with `.events`, or the next port."""
    if endpoint.startswith("ipc://"):
        return endpoint + EVENTS_SUFFIX
    host, _, port = endpoint.rpartition(":")
    return f"{host}:{int(port) + 1}"
