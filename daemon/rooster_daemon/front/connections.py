"""Which clients are still there. A ROUTER does not say, so this follows its monitor's events."""

import contextlib
import sys
from dataclasses import dataclass

import zmq

_ACCEPTED = int(zmq.EVENT_ACCEPTED)


@dataclass(eq=False, slots=True)
class Connection:
    closed: bool = False


class Connections:
    """It must exist before the socket is bound."""

    def __init__(self, requests: "zmq.Socket[bytes]") -> None:
        # A peer that was switched off closes nothing. These find that out in about a minute.
        requests.tcp_keepalive, requests.tcp_keepalive_idle = 1, 30
        requests.tcp_keepalive_intvl, requests.tcp_keepalive_cnt = 10, 3
        address = "inproc://connections"
        requests.monitor(address, zmq.EVENT_ACCEPTED | zmq.EVENT_DISCONNECTED)
        self.monitor = requests.context.socket(zmq.PAIR)
        self.monitor.rcvhwm = 0  # else a burst of connections would stall ZeroMQ's own thread
        self.monitor.connect(address)
        self._open: dict[int, Connection] = {}  # by descriptor

    def update(self) -> None:
        with contextlib.suppress(zmq.Again):
            while True:
                event = self.monitor.recv_multipart(zmq.DONTWAIT)[0]
                kind, descriptor = (int.from_bytes(part, sys.byteorder) for part in (event[:2], event[2:]))
                if kind == _ACCEPTED:
                    self._open[descriptor] = Connection()
                elif descriptor in self._open:
                    self._open.pop(descriptor).closed = True

    def sender(self, frame: zmq.Frame) -> Connection:
        """A connection's event comes before its first request, so one that is not open has been closed."""
        self.update()
        try:
            descriptor = int(frame.get(zmq.SRCFD))
        except zmq.ZMQError:  # a platform that does not tell: the client counts as present
            return Connection()
        return self._open.get(descriptor) or Connection(closed=True)
