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
from rooster_client.dialling import is_held, open_socket, redial, why_unreachable
from rooster_client.errors import DaemonError, NoAnswerError
from rooster_client.keys import Keys
from rooster_school.errors import InputError

R = TypeVar("R", bound=m.Reply)

CONNECT_SECONDS = 2.0  # after which a daemon that gives no sign of life counts as not running
PROGRESS_SECONDS = 0.5
TICK_MS = 50
SOLVES = (m.Adjust, m.Amend, m.Suggest, m.Load, m.GetPreview)


class Monitor(Struct, frozen=True):
    """Follows a long solve. Once `cancelled` says so, the solve ends with its best answer so far."""

    report: Callable[[m.ProgressReply], None] = lambda progress: None
    cancelled: Callable[[], bool] = lambda: False


class _Head(Struct):
    ok: bool
    id: m.RequestId | None = None
    error: m.Error | None = None


def new_id() -> str:
    return os.urandom(8).hex()


class _ClosedError(NoAnswerError):
    """The daemon went away with the request in hand."""


class Connection:
    """A DEALER socket that carries one request at a time. After a NoAnswerError it must be closed."""

    def __init__(self, endpoint: str, keys: Keys | None, timeout: float) -> None:
        self._endpoint, self._keys, self._timeout = endpoint, keys, timeout
        self._socket = open_socket(zmq.DEALER, endpoint, keys)

    def close(self) -> None:
        self._socket.close()

    def exchange(self, message: m.Message, reply_type: type[R], monitor: Monitor, *, patient: bool) -> R:
        """`patient` waits the whole time-out for a daemon that is gone, since it is expected back."""
        if message.id is None:
            message = msgspec.structs.replace(message, id=new_id())
        if not self._reach(monitor, patient):
            raise NoAnswerError(f"no daemon answers at {self._endpoint}{why_unreachable(self._endpoint)}")
        try:
            return self._ask(message, reply_type, monitor)
        except (DaemonError, _ClosedError) as error:
            harmless = error.code == "stopping" if isinstance(error, DaemonError) else _repeatable(message)
            if not (harmless and self._await_close() and self._reach(monitor, patient)):
                raise
        return self._ask(message, reply_type, monitor)  # it met a restart; once more, and no more

    def _reach(self, monitor: Monitor, patient: bool) -> bool:
        """Wait until the socket is connected, for as long as there is reason to."""
        now = time.monotonic()
        deadline, doubt_at, held = now + self._timeout, now + CONNECT_SECONDS, False
        while not self._socket.poll(TICK_MS, zmq.POLLOUT):
            redial(self._socket, self._endpoint, self._keys)
            if (now := time.monotonic()) >= deadline:
                return False
            if now >= doubt_at:
                # A socket that is held no longer may just have got its daemon, which then gets one more turn.
                was_held, held = held, not patient and is_held(self._endpoint)
                if monitor.cancelled() or not (patient or held or was_held):
                    return bool(self._socket.poll(TICK_MS, zmq.POLLOUT))
                doubt_at = now + (0 if patient else CONNECT_SECONDS)
        return True

    def _await_close(self) -> bool:
        deadline = time.monotonic() + CONNECT_SECONDS
        while self._socket.poll(0, zmq.POLLOUT):
            if time.monotonic() >= deadline:
                return False
            time.sleep(TICK_MS / 5000)
        return True

    def _ask(self, message: m.Message, reply_type: type[R], monitor: Monitor) -> R:
        self._send(message)
        head, frame = self._await(message, monitor)
        if head.error:
            raise DaemonError(head.error.code, head.error.message)
        return self._decode(frame, reply_type)

    def _await(self, message: m.Message, monitor: Monitor) -> tuple[_Head, bytes]:
        """Wait for the reply. A solve is asked how it is doing, and has time for as long as it runs."""
        assert message.id is not None
        target, aside = message.id, new_id()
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
        return _ClosedError(f"the daemon at {self._endpoint} closed the connection before it answered")


def _repeatable(message: m.Message) -> bool:
    """Whether it may be sent again when nobody knows if it took effect. Only those with `by` write."""
    return isinstance(message, m.Commit) or not hasattr(message, "by")  # a commit applies only once


_S = TypeVar("_S", bound=Struct)
