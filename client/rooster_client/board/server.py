"""Listen on a port and serve the board until told to stop."""

import contextlib
import errno
import ipaddress
import mimetypes
import socket
import threading
from collections.abc import Callable
from urllib.parse import urlsplit

import uvicorn

from rooster_client.board.routes import create_app
from rooster_client.board.site import Site
from rooster_client.client import Client
from rooster_school.errors import InputError

SHUTDOWN_SECONDS = 3
# Python asks the Windows registry for these, and a browser runs no script that is served as text/plain.
MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def listen(host: str, port: int) -> socket.socket:
    """Apart from `serve`, so that a port in use is named before a daemon is started."""
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OverflowError:
        raise InputError(f"--port {port}: a port is a number from 0 to 65535") from None
    except OSError as error:
        cause = (error.strerror or "").partition(" (while")[0].rstrip(".")
        cause = "no such host" if isinstance(error, socket.gaierror) or (error.errno or 0) < 0 else cause
        cause = "it is already in use" if error.errno == errno.EADDRINUSE else cause
        raise InputError(f"cannot listen on {host} port {port}: {cause}; see --host and --port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each small reply waits 40 ms
    return listener


def own_url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def public_url(host: str, given: str | None) -> str | None:
    """Check `--url`, and spell it as browsers spell an origin."""
    if given is None:
        with contextlib.suppress(ValueError):
            if ipaddress.ip_address(host or "0.0.0.0").is_unspecified:
                raise InputError(
                    f"--host {host} needs --url: the address at which people will open the board"
                )
        return None
    with contextlib.suppress(ValueError):
        parts = urlsplit(given.lower().rstrip("/"))
        usual = {"http": 80, "https": 443}.get(parts.scheme)
        if usual and parts.hostname and parts.port != 0 and not any((parts.username, *parts[2:])):
            return f"{parts.scheme}://{parts.netloc.removesuffix(f':{usual}')}"
    raise InputError(f"--url {given}: write it as https://HOST or http://HOST:PORT, with no path")


def serve(
    client: Client,
    site: Site,
    listener: socket.socket,
    announce: Callable[[], None],
    over: threading.Event | None = None,
) -> None:
    """`announce` is called once it serves. From then on a signal, or `over`, stops it in good order."""

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            announce()

        async def on_tick(self, counter: int) -> bool:
            if over and over.is_set():
                self.should_exit = True
            return await super().on_tick(counter)

    for suffix, media_type in MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    config = uvicorn.Config(
        create_app(client, site, lambda: server.should_exit),
        lifespan="off",
        ws="none",
        log_level="warning",
        access_log=False,  # addresses hold secrets
        server_header=False,
        timeout_graceful_shutdown=SHUTDOWN_SECONDS,
    )
    server: Server = Server(config)
    server.run([listener])
