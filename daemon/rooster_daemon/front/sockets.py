"""The request socket and the event socket: bound safely, or inherited."""

import contextlib
import ipaddress
import os
import socket
import stat
from collections.abc import Iterator
from pathlib import Path

import structlog
import zmq

from rooster_client import loopback
from rooster_client.endpoints import events_endpoint, parse_endpoint, port_file
from rooster_daemon import limits
from rooster_daemon.config import Config
from rooster_daemon.front.access import Gate, read_keys
from rooster_daemon.front.connections import Connections
from rooster_daemon.front.systemd import inherited_descriptors
from rooster_daemon.platforms import hold_lock, remove_lock
from rooster_school.errors import InputError

LINGER_MS = 500
log = structlog.get_logger()


class Sockets:
    def __init__(self, config: Config, endpoint: str) -> None:
        """Raises InputError."""
        inherited = list(map(_inherited, inherited_descriptors()))
        self._claimed = contextlib.ExitStack()  # clears away the files at which it listens
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        self._context.linger = LINGER_MS
        try:
            endpoint = _parsed(endpoint)
            own = [endpoint, *([_parsed(config.events)] if config.events else [])]
            secret, callers = read_keys(config, on_loopback=any(map(port_file, own)))
            self.gate = Gate(self._context, secret, callers) if secret else None
            self.requests, self.events = self._socket(zmq.ROUTER), self._socket(zmq.PUB)
            self.requests.maxmsgsize, self.requests.sndhwm = limits.FRAME, limits.UNREAD_REPLIES
            self.events.maxmsgsize = 1024  # subscriptions
            self.connections = Connections(self.requests)
            self.endpoint = self._bind(self.requests, *(inherited[0] if inherited else (endpoint, None)))
            self.events_endpoint: str | None
            if inherited[1:]:
                self.events_endpoint = self._bind(self.events, *inherited[1])
            elif config.events:
                self.events_endpoint = self._bind(self.events, config.events)
            else:
                self.events_endpoint = self._bind_events_beside()
        except InputError:
            self.close()
            raise

    def close(self) -> None:
        self._claimed.close()
        self._context.destroy()

    def _socket(self, kind: int) -> "zmq.Socket[bytes]":
        made = self._context.socket(kind)
        if self.gate is not None:
            self.gate.guard(made)
        return made

    def _bind_events_beside(self) -> str | None:
        """Nobody asked for this address, so its being taken is no reason not to serve."""
        try:
            return self._bind(self.events, events_endpoint(self.endpoint))
        except InputError as error:
            log.warning("the event socket is not at its usual address", error=str(error))
        if self.endpoint.startswith("tcp://"):
            return self._bind(self.events, self.endpoint.rpartition(":")[0] + ":*")
        return None

    def _bind(self, server: "zmq.Socket[bytes]", endpoint: str, descriptor: int | None = None) -> str:
        endpoint = _parsed(endpoint)
        try:
            if path := port_file(endpoint):
                self._bind_behind_port_file(server, path)
                return endpoint
            return self._bind_directly(server, endpoint, descriptor)
        except (zmq.ZMQError, OSError) as error:
            cause = error.strerror if isinstance(error, OSError) else zmq.strerror(error.errno or 0)
            raise InputError(f"cannot listen on {endpoint}: {cause}") from None

    def _bind_behind_port_file(self, server: "zmq.Socket[bytes]", path: Path) -> None:
        self._claimed.enter_context(_locked(path))
        if path.exists() and path.stat().st_size and loopback.read_port(path) is None:
            raise InputError(f"cannot listen on {path}: it exists, and is not a port file")
        loopback.write_port(path, server.bind_to_random_port(f"tcp://{loopback.HOST}"))
        self._claimed.callback(_remove, path)

    def _bind_directly(self, server: "zmq.Socket[bytes]", endpoint: str, descriptor: int | None) -> str:
        scheme, _, address = endpoint.partition("://")
        if scheme == "tcp":
            host, _, port = address.rpartition(":")
            host = "127.0.0.1" if host == "localhost" else host
            address, server.ipv6 = f"{host}:{port}", ":" in host
            private = _is_loopback(host)
        else:
            private = not address.startswith("@")  # an abstract socket has no permissions
        if not private and self.gate is None:
            raise InputError(
                f"{endpoint} is open to others, so it needs CURVE: make keys with `rooster keygen`, "
                "and set `secret_key` and [clients] in the configuration"
            )
        is_file = scheme == "ipc" and private and descriptor is None
        if descriptor is not None:
            server.use_fd = descriptor
        with self._claim(Path(address)) if is_file else contextlib.nullcontext():
            server.bind(f"{scheme}://{address}")
        return server.getsockopt_string(zmq.LAST_ENDPOINT) if _any_port(endpoint) else f"{scheme}://{address}"

    @contextlib.contextmanager
    def _claim(self, path: Path) -> Iterator[None]:
        """ZeroMQ would delete whatever is at the path, a live socket too. So look first, under a lock."""
        with _locked(path):
            if os.path.lexists(path):
                if not stat.S_ISSOCK(path.lstat().st_mode):
                    raise InputError(f"cannot listen on {path}: it exists, and is not a socket")
                with socket.socket(socket.AF_UNIX) as probe, contextlib.suppress(ConnectionRefusedError):
                    probe.setblocking(False)
                    probe.connect(str(path))
                    raise _in_use(path)
            umask = os.umask(0o117)
            try:
                yield
            finally:
                os.umask(umask)
            self._claimed.callback(_remove, path)


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    path.parent.mkdir(0o750, parents=True, exist_ok=True)
    lock = Path(f"{path}.lock")
    descriptor = hold_lock(lock)
    if descriptor is None:
        raise _in_use(path)
    try:
        yield
    finally:
        remove_lock(lock, descriptor)


def _in_use(path: Path) -> InputError:
    return InputError(f"cannot listen on {path}: another daemon is already using this socket")


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):  # left behind, it does no harm
        path.unlink()


def _any_port(endpoint: str) -> bool:
    return endpoint.startswith("tcp://") and endpoint.endswith(":*")


def _parsed(endpoint: str) -> str:
    return endpoint if _any_port(endpoint) else parse_endpoint(endpoint)


def _inherited(descriptor: int) -> tuple[str, int]:
    try:
        listener = socket.socket(fileno=descriptor)
    except OSError as error:
        raise InputError(f"the inherited descriptor {descriptor} is no socket: {error.strerror}") from None
    listener.setblocking(False)
    listener.set_inheritable(False)
    name = listener.getsockname()
    if listener.family == socket.AF_UNIX:
        return "ipc://" + os.fsdecode(name).replace("\0", "@"), listener.detach()
    host = f"[{name[0]}]" if listener.family == socket.AF_INET6 else name[0]
    return f"tcp://{host}:{name[1]}", listener.detach()


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False
