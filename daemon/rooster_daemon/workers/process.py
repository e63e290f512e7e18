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
from rooster_daemon.workers.channel import LOADING_DAYS, PREPARING_WEEK, RESTING, Channel
from rooster_daemon.workers.perform import Bench, perform
from rooster_encodings.deadline import Deadline
from rooster_encodings.local_search.native.library import LIBRARY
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
        self._stopped = self._has_told_failure = False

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
            case tasks.Expect(base, problems) if problems and problems[0].days is None:
                for id_, bench in self._benches.items():  # a week is large, so only one base's is kept
                    bench.expect_week(problems if id_ == base else ())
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
        benches = sorted(self._benches.values(), key=lambda bench: not bench.engine.has_long_step)
        for bench in benches:
            self._warming[0] = LOADING_DAYS if bench.engine.has_long_step else PREPARING_WEEK
            try:
                if bench.engine.maintain():
                    return True
            except Exception:
                self._fault(bench)
        if LIBRARY.failure and not self._has_told_failure:
            self._has_told_failure = True
            self._channel.send(tasks.Fault(f"It works on without the local search: {LIBRARY.failure}"))
        # An order that has just come may bring more.
        self._warming[0] = LOADING_DAYS if self._incoming.select(0) else RESTING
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
