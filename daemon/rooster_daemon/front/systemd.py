"""The notification socket and inherited sockets, as in sd_notify(3) and sd_listen_fds(3)."""

import contextlib
import os
import socket
import time

FIRST_INHERITED = 3


class Notifier:
    """Does nothing unless a service manager asked to be told."""

    def __init__(self) -> None:
        address = os.environ.pop("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        period = os.environ.pop("WATCHDOG_USEC", "")
        mine = os.environ.pop("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
        self.interval = int(period) / 3e6 if mine and period.isdecimal() and int(period) else None
        self._due = 0.0

    def tell(self, text: str) -> None:
        if self._address:
            with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
                manager.sendto(text.encode(errors="replace"), socket.MSG_DONTWAIT, self._address)

    def feed_watchdog(self) -> None:
        if self.interval is not None and time.monotonic() >= self._due:
            self._due = time.monotonic() + self.interval
            self.tell("WATCHDOG=1")


def inherited_descriptors() -> range:
    """The listening sockets that were passed in: the request socket, then the event socket."""
    count, pid = os.environ.pop("LISTEN_FDS", ""), os.environ.pop("LISTEN_PID", "")
    os.environ.pop("LISTEN_FDNAMES", None)
    mine = pid == str(os.getpid()) and count.isdecimal()
    return range(FIRST_INHERITED, FIRST_INHERITED + (int(count) if mine else 0))
