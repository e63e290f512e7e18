"""While a solve runs: a line of progress on a terminal, and Ctrl-C to settle for the best so far."""

import signal
import sys
import time
from typing import Self

from rooster_client.connection import Monitor
from rooster_client.messages import ProgressReply


class Solving:
    """The first Ctrl-C cancels the solve, and a second one leaves at once."""

    def __init__(self) -> None:
        self.cancelled = False
        self.seconds = 0.0
        self.monitor = Monitor(self._show, lambda: self.cancelled)
        self._shown = 0

    def __enter__(self) -> Self:
        self._started = time.perf_counter()
        self._handler = signal.signal(signal.SIGINT, self._cancel)
        return self

    def __exit__(self, *exception: object) -> None:
        self.seconds = time.perf_counter() - self._started
        signal.signal(signal.SIGINT, self._handler)
        if self._shown:
            print("\r" + " " * (self._shown + 2), end="\r", file=sys.stderr, flush=True)

    def _cancel(self, *_: object) -> None:
        self.cancelled = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def _show(self, progress: ProgressReply) -> None:
        if not sys.stderr.isatty():
            return
        best = "no answer yet" if progress.cost is None else f"best cost {progress.cost}"
        bound = f", at least {progress.bound}" if progress.bound else ""
        advice = "stopping" if self.cancelled else "Ctrl-C takes the best so far"
        line = f"{time.perf_counter() - self._started:.0f} s: {best}{bound} ({advice})"
        print("\r" + line.ljust(self._shown), end="", file=sys.stderr, flush=True)
        self._shown = max(self._shown, len(line))


def say_duration(seconds: float) -> str:
    return f"{max(1, round(1000 * seconds))} ms" if seconds < 1 else f"{seconds:.1f} s"
