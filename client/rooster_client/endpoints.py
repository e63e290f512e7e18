"""Where a daemon listens and keeps its state, unless told otherwise. Daemon and client must agree on this."""

import os
from pathlib import Path

from rooster_client.platforms import HAS_SOCKET_FILES, LONGEST_SOCKET_PATH
from rooster_school.errors import InputError

EVENTS_SUFFIX = ".events"


def default_state() -> Path:
    """The user's own folder: `roosterd` in `$XDG_STATE_HOME`, `~/.local/state` or `%LOCALAPPDATA%`."""
    import platformdirs

    return platformdirs.user_state_path("roosterd", appauthor=False)


def default_endpoint() -> str:
    """A socket file in the default state folder, which unlike a runtime folder is the same from cron."""
    return endpoint_at(default_state() / "socket")


def endpoint_at(path: Path | str) -> str:
    """A socket file, or on Windows the port file that takes its place: see `rooster_client.loopback`."""
    return f"ipc://{path}" if HAS_SOCKET_FILES else f"loopback://{path}"


def port_file(endpoint: str) -> Path | None:
    return Path(endpoint.removeprefix("loopback://")) if endpoint.startswith("loopback://") else None


def client_endpoint(given: str | None = None) -> str:
    """What a client connects to: `given`, else `$ROOSTER_CONNECT`, else the default."""
    return parse_endpoint(given or os.environ.get("ROOSTER_CONNECT") or default_endpoint())


def parse_endpoint(text: str) -> str:
    """An endpoint in full, also from a bare `host:port` or the path of a socket file."""
    if "://" not in text:
        text = f"tcp://{text}" if "/" not in text and text.rpartition(":")[2].isdecimal() else f"ipc://{text}"
    scheme, _, address = text.partition("://")
    host, _, port = address.rpartition(":")
    if address and (scheme == "loopback" or (scheme == "ipc" and not HAS_SOCKET_FILES)):
        return f"loopback://{address}"
    if scheme == "ipc" and address:
        if len(os.fsencode(address)) > LONGEST_SOCKET_PATH:
            raise InputError(f"{text}: a socket file's path may have {LONGEST_SOCKET_PATH} bytes at most")
        return text
    if scheme == "tcp" and host and port.isdecimal() and 0 < int(port) < 65536:
        return text
    raise InputError(f"{text} is not an endpoint: write ipc://PATH, loopback://PATH or tcp://HOST:PORT")


def events_endpoint(endpoint: str) -> str:
    """The event socket beside a request socket: the same path with `.events`, or the next port."""
    if not endpoint.startswith("tcp://"):
        return endpoint + EVENTS_SUFFIX
    host, _, port = endpoint.rpartition(":")
    return f"{host}:{int(port) + 1}"
