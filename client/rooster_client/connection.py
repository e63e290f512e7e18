"""One request and its reply over ZeroMQ, with a time-out, progress and cancelling."""

import contextlib
import os
import time
from collections.abc import Callable
from typing import TypeVar

import msgspec
import zmq
from msgspec import Struct, msgpack

from rooster_client import messages as m
from rooster_client.errors import DaemonError, NoAnswerError
from rooster_client.keys import Keys
from rooster_school.errors import InputError

R = TypeVar("R", bound=m.Reply)
Socket = zmq.Socket[bytes]

CONNECT_SECONDS = 2.0
PROGRESS_SECONDS = 0.5
TICK_MS = 50
SOLVES = (m.Adjust, m.Amend, m.Suggest, m.Load)


class Monitor(Struct, frozen=True):
    """Follows a long solve. Once `cancelled` says so, the solve ends with its best answer so far."""

    report: Callable[[m.ProgressReply], None] = lambda progress: None
    cancelled: Callable[[], bool] = lambda: False


class _Head(Struct):
    ok: bool
    id: str | None = None
    error: m.Error | None = None


def new_id() -> str:
    return os.urandom(8).hex()


def open_socket(kind: int, endpoint: str, keys: Keys | None) -> Socket:
    socket: Socket = zmq.Context.instance().socket(kind)
    socket.linger = 0
    socket.reconnect_ivl = 20
    socket.reconnect_ivl_max = 250
    socket.immediate = True  # writable only while connected: that tells a missing daemon from a slow one
    socket.ipv6 = "[" in endpoint
    if keys:
        socket.curve_publickey, socket.curve_secretkey = keys.public, keys.secret
        socket.curve_serverkey = keys.server
    try:
        socket.connect(endpoint)
    except zmq.ZMQError as error:
        socket.close()
        raise InputError(f"cannot connect to {endpoint}: {os.strerror(error.errno or 0)}") from None
    return socket


class Connection:
    """A DEALER socket that carries one request at a time. After a NoAnswerError it must be closed."""

    def __init__(self, endpoint: str, keys: Keys | None, timeout: float) -> None:
        self._endpoint, self._timeout = endpoint, timeout
        self._socket = open_socket(zmq.DEALER, endpoint, keys)

    def close(self) -> None:
        self._socket.close()

    def exchange(self, message: m.Message, reply_type: type[R], monitor: Monitor) -> R:
        if message.id is None:
            message = msgspec.structs.replace(message, id=new_id())
        if not self._socket.poll(int(1000 * min(self._timeout, CONNECT_SECONDS)), zmq.POLLOUT):
            raise NoAnswerError(f"no daemon answers at {self._endpoint}{self._hint()}")
        self._send(message)
        head, frame = self._await(message, monitor)
        if head.error:
            raise DaemonError(head.error.code, head.error.message)
        return self._decode(frame, reply_type)

    def _await(self, message: m.Message, monitor: Monitor) -> tuple[_Head, bytes]:
        """Wait for the reply. A solve is asked how it is doing, and has time for as long as it runs."""
        target, aside = str(message.id), new_id()
        started = asked = time.monotonic()
        deadline = started + self._timeout + (getattr(message, "time_limit", None) or 0)
        cancelling = False
        while (now := time.monotonic()) < deadline:
            if self._socket.poll(min(TICK_MS, int(1000 * (deadline - now)) + 1)):
                frame = self._socket.recv_multipart()[-1]
                head = self._decode(frame, _Head)
                if head.id in (target, None):  # a message that the daemon cannot read is refused without id
                    return head, frame
                if head.id == aside and head.ok:
                    progress = self._decode(frame, m.ProgressReply)
                    if progress.running:
                        deadline = max(deadline, now + self._timeout)
                        monitor.report(progress)
            elif not self._socket.poll(0, zmq.POLLOUT) and not self._socket.poll(0):
                raise self._gone()
            elif isinstance(message, SOLVES):
                if not cancelling and monitor.cancelled():
                    cancelling = True
                    self._send(m.Cancel(v=m.VERSION, id=aside, target=target))
                elif now - asked >= PROGRESS_SECONDS:
                    asked = now
                    self._send(m.GetProgress(v=m.VERSION, id=aside, target=target))
        if isinstance(message, SOLVES):
            with contextlib.suppress(NoAnswerError):  # nobody is left to read the answer
                self._socket.linger = TICK_MS
                self._send(m.Cancel(v=m.VERSION, id=aside, target=target))
        raise NoAnswerError(f"the daemon at {self._endpoint} gave no answer in {now - started:.3g} s")

    def _send(self, message: m.Message) -> None:
        try:
            frame = msgpack.encode(message)
        except (OverflowError, UnicodeError) as error:
            raise InputError(f"the request cannot be sent: {error}") from None
        try:
            self._socket.send_multipart([b"", frame], zmq.DONTWAIT)
        except zmq.Again:
            raise self._gone() from None

    def _decode(self, frame: bytes, kind: "type[_S]") -> "_S":
        try:
            return msgpack.decode(frame, type=kind)
        except msgspec.DecodeError as error:
            raise DaemonError(
                "bad_reply", f"the reply from {self._endpoint} is unreadable: {error}"
            ) from None

    def _gone(self) -> NoAnswerError:
        return NoAnswerError(f"the daemon at {self._endpoint} closed the connection before it answered")

    def _hint(self) -> str:
        if not self._endpoint.startswith("ipc://"):
            return " (it is not running, or the keys do not match)"
        path = self._endpoint.removeprefix("ipc://")
        try:
            os.stat(path)  # noqa: PTH116
        except PermissionError:
            return " (you may not enter its folder)"
        except OSError:
            return ""
        return "" if os.access(path, os.W_OK) else " (you may not write to that socket file)"


_S = TypeVar("_S", bound=Struct)
