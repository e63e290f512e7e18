"""Who may connect: CURVE keys, answered to ZeroMQ over its authentication protocol (RFC 27)."""

from pathlib import Path

import structlog
import zmq
from zmq.utils import z85

from rooster_client import loopback
from rooster_client.keys import read_pair, read_public
from rooster_daemon.config import Config
from rooster_daemon.ops.context import Caller
from rooster_school.errors import InputError

log = structlog.get_logger()


def read_keys(config: Config, on_loopback: bool) -> tuple[bytes | None, dict[str, Caller]]:
    """The daemon's secret key if it has one, and the callers by their public keys."""
    callers = read_callers(config)
    if config.secret_key is None and on_loopback:
        secret, user = loopback.make_keys()
        return read_pair(secret)[1], {read_public(user).decode(): Caller()}
    return read_pair(Path(config.secret_key))[1] if config.secret_key else None, callers


def read_callers(config: Config) -> dict[str, Caller]:
    """Those of the configuration, by their public keys."""
    if bool(config.secret_key) != bool(config.clients):
        raise InputError(
            "CURVE needs both `secret_key` and at least one key under [clients] in the configuration"
        )
    callers: dict[str, Caller] = {}
    for name, client in config.clients.items():
        key = read_public(Path(client.key)).decode()
        if key in callers:
            raise InputError(f"the clients {callers[key].name} and {name} have the same key")
        callers[key] = Caller(name, client.access == "read-write")
    return callers


class Gate:
    """It must exist before any socket is bound: without a handler ZeroMQ lets every key in."""

    def __init__(
        self, context: "zmq.Context[zmq.Socket[bytes]]", secret: bytes, callers: dict[str, Caller]
    ) -> None:
        self.callers, self._secret = callers, secret
        self.socket = context.socket(zmq.REP)
        self.socket.bind("inproc://zeromq.zap.01")

    def guard(self, socket: "zmq.Socket[bytes]") -> None:
        socket.curve_secretkey = self._secret
        socket.curve_server = True
        socket.zap_domain = b"roosterd"

    def answer(self) -> None:
        version, sequence, _, address, _, mechanism, *credentials = self.socket.recv_multipart()
        key = z85.encode(credentials[0]) if mechanism == b"CURVE" else b""
        if key.decode() in self.callers:
            self.socket.send_multipart([version, sequence, b"200", b"OK", key, b""])
        else:
            log.warning("refused a key", key=key.decode(), address=address.decode(errors="replace"))
            self.socket.send_multipart([version, sequence, b"400", b"Unknown key", b"", b""])
