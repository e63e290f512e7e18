"""A worker process: it runs one task at a time, and warms its formulas while none waits."""

import contextlib
import gc
import mmap
import selectors
import socket
import traceback
from collections import deque

from msgspec import Raw, msgpack

from rooster_daemon.platforms import join_front
from rooster_daemon.refusal import RefusalError
from rooster_daemon.workers import tasks
from rooster_daemon.workers.channel import Channel
from rooster_daemon.workers.perform import Bench, perform
from rooster_encodings.deadline import Deadline
from rooster_encodings.stats import Stats
from rooster_school.adjustment.answer import Progress
from rooster_school.errors import InputError
from rooster_school.language import speaking


class Process:
    def __init__(self, end: socket.socket, warming: mmap.mmap) -> None:
        self._channel: Channel[tasks.Order] = Channel(end, msgpack.Decoder(tasks.Order))
        self._warming = warming
        self._incoming = selectors.DefaultSelector()
        self._incoming.register(end, selectors.EVENT_READ)
        self._orders: deque[tasks.Order] = deque()
        self._benches: dict[str, Bench] = {}
        self._stopped = False

    def serve(self) -> None:
        """Until the front closes the pipe."""
        while True:
            if self._orders:
                self._obey(self._orders.popleft())
            elif self._incoming.select(0) or not self._warm():
                self._listen()

    def _listen(self) -> None:
        for order in self._channel.receive():
            if isinstance(order, tasks.Start | tasks.Stop):
                self._stopped = isinstance(order, tasks.Stop)
            self._orders.append(order)

    def _cancelled(self) -> bool:
        if self._incoming.select(0):
            self._listen()
        return self._stopped

    def _obey(self, order: tasks.Order) -> None:
        match order:
            case tasks.Start():
                self._channel.send(self._run(order))
            case tasks.Learn(base, school):
                self._benches[base] = Bench(school)
                gc.unfreeze()
                gc.collect()
                gc.freeze()
            case tasks.Forget(base):
                del self._benches[base]
            case tasks.Expect(base, problems):
                self._benches[base].expect(problems)

    def _run(self, start: tasks.Start) -> tasks.News:
        def report(progress: Progress) -> None:
            self._channel.send(tasks.Advanced(progress, stats))

        stats = Stats()
        deadline = Deadline(start.deadline, self._cancelled, report, stats)
        bench = None if start.base is None else self._benches[start.base]
        try:
            with speaking(start.language):
                return tasks.Done(Raw(msgpack.encode(perform(start.task, bench, deadline))), stats)
        except InputError as error:
            return tasks.Failed(RefusalError.of(error).code, str(error))
        except RefusalError as refusal:
            return tasks.Failed(refusal.code, str(refusal))
        except Exception as error:
            self._fault(bench)
            return tasks.Failed(
                "internal", f"The solver failed ({type(error).__name__}); the log has details."
            )

    def _warm(self) -> bool:
        """One step. Until none is left a flag is up, which lets the front prefer another worker."""
        self._warming[0] = 1
        for bench in self._benches.values():
            try:
                if bench.engine.maintain():
                    return True
            except Exception:
                self._fault(bench)
        self._warming[0] = bool(self._incoming.select(0))  # an order that has just come may bring more
        return False

    def _fault(self, bench: Bench | None) -> None:
        self._channel.send(tasks.Fault(traceback.format_exc()))
        if bench is not None:
            bench.reset()


def main() -> None:
    gc.set_threshold(50_000, 20, 20)
    with contextlib.suppress(EOFError):
        Process(*join_front()).serve()


if __name__ == "__main__":
    main()
