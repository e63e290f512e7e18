"""Which worker runs which job.

Day repairs go to the first worker and heavy jobs to the second, so each finds its formulas warm. When all are
held up another is started, and it retires once it is no longer needed. Building a day's formula
cannot be interrupted, so the workers warm up in turn: one is always free to answer.
"""

import bisect
import contextlib
import time
from collections import deque
from collections.abc import Callable

import structlog
import zmq

from rooster_daemon.record.base import Base
from rooster_daemon.workers import tasks
from rooster_daemon.workers.worker import Job, Plan, Worker
from rooster_school.adjustment.problem import Problem

KEPT = 2
HELD_UP = 0.15  # seconds on one job, after which a worker is not worth waiting for
RETIRE = 120.0
KILL_GRACE = 10.0  # for a worker past its deadline, which may be building a formula worth keeping
RESPAWN = 1.0  # the least time between the starts of a worker and its replacement

log = structlog.get_logger()


class Pool:
    def __init__(
        self, most: int, poller: zmq.Poller, ended: Callable[[Job, tasks.Done | tasks.Failed], None]
    ) -> None:
        self.most = most
        self.workers: list[Worker] = []
        self.queue: deque[Job] = deque()
        self.restarts = 0
        self._poller, self._ended = poller, ended
        self._plan: Plan = []
        self._week: tuple[Base, tuple[Problem, ...]] | None = None
        self._not_before = 0.0
        self._turn = 0  # the latest of the jobs that have been started
        self.tend()

    def submit(self, job: Job) -> None:
        """Clients take turns: a job queues behind its own client's, but not behind all of another's."""
        own = next((other.turn for other in reversed(self.queue) if other.client == job.client), 0)
        job.turn = max(own, self._turn) + 1
        bisect.insort(self.queue, job, key=lambda other: other.turn)
        self._assign()

    def in_the_way_of(self, job: Job) -> list[Job]:
        """The jobs of the workers that could take this one, if no further worker can be started."""
        workers = self._by_preference(job.heavy) if len(self.workers) >= self.most else []
        return [worker.job for worker in workers if worker.job is not None]

    def hurry(self, job: Job) -> None:
        """Have it end with its best so far."""
        for worker in self.workers:
            if worker.job is job:
                worker.channel.send(tasks.Stop())
                self._watch(worker)

    def abandon(self, job: Job) -> None:
        """Nobody waits for it any more."""
        with contextlib.suppress(ValueError):
            self.queue.remove(job)
        self.hurry(job)
        for worker in self.workers:
            if worker.job is job:
                worker.kill_at = time.monotonic() + KILL_GRACE

    def expect(self, plan: Plan) -> None:
        """Have every worker, now and later, hold only these bases, and warm up for these problems."""
        known, self._plan = self._plan, plan
        for worker in self.workers:
            worker.keep_only({base.id for base, _ in plan})
            self._prepare(
                worker, [entry for entry in plan if entry not in known or entry in worker.to_expect]
            )

    def expect_week(self, base: Base, problems: tuple[Problem, ...]) -> None:
        """Have the worker for heavy jobs, now and later, prepare for these. That holds up no job."""
        self._week = base, problems
        self._prepare_week()

    def _prepare_week(self) -> None:
        if self._week and len(self.workers) >= min(KEPT, self.most):
            worker = self._by_preference(heavy=True)[0]
            worker.expect_week(*self._week)
            self._watch(worker)

    @property
    def warm(self) -> bool:
        return not any(worker.warming or worker.to_expect for worker in self.workers)

    def hear(self, descriptor: int) -> None:
        worker = next((worker for worker in self.workers if worker.descriptor == descriptor), None)
        if worker is None:
            return
        worker.channel.flush()
        self._watch(worker)
        try:
            for news in worker.channel.receive():
                self._take(worker, news)
        except EOFError:
            self._bury(worker, "died")

    def tend(self) -> None:
        """Kill the overdue, retire the spare, and start whoever is missing."""
        now = time.monotonic()
        for worker in self.workers[:]:
            if worker.kill_at is not None and now > worker.kill_at:
                self._bury(worker, "overran its time limit")
        last = self.workers[-1] if len(self.workers) > min(KEPT, self.most) else None
        if (
            last
            and last.job is None
            and now > last.since + RETIRE
            and not self._held_up(self.workers[:-1], now)
        ):
            self._remove(last)
        while now >= self._not_before and len(self.workers) < self.most and self._is_short(now):
            self._spawn(now)
        self._assign()
        waiting = next((worker for worker in self.workers if worker.to_expect), None)
        if waiting and not any(worker.is_tied_up for worker in self.workers if worker is not waiting):
            self._start_warming(waiting)

    def close(self) -> None:
        for worker in self.workers[:]:
            self._remove(worker)

    def _is_short(self, now: float) -> bool:
        if len(self.workers) < KEPT or self._held_up(self.workers, now):
            return True
        return len(self.workers) == KEPT and self.workers[-1].job is not None and self._heavy_waits(now)

    def _heavy_waits(self, now: float) -> bool:
        return now > self.workers[-1].since + HELD_UP and any(job.heavy for job in self.queue)

    @staticmethod
    def _held_up(workers: list[Worker], now: float) -> bool:
        return all(worker.job is not None and now > worker.since + HELD_UP for worker in workers)

    def _spawn(self, now: float) -> None:
        try:
            worker = Worker()
        except OSError as error:
            log.error("no worker could be started", error=str(error))
            self._not_before = now + RESPAWN
            return
        self.workers.append(worker)
        self._prepare(worker, self._plan)
        self._prepare_week()

    def _prepare(self, worker: Worker, plan: Plan) -> None:
        for base in dict.fromkeys(base for base, _ in plan):
            worker.teach(base)
        worker.to_expect = plan
        if worker is self.workers[0]:
            self._start_warming(worker)
        self._watch(worker)

    def _start_warming(self, worker: Worker) -> None:
        worker.expect(worker.to_expect)
        worker.to_expect = []
        self._watch(worker)

    def _by_preference(self, heavy: bool) -> list[Worker]:
        return (self.workers[1:] or self.workers) if heavy and self.most > 1 else self.workers

    def _assign(self) -> None:
        if not self.queue or all(worker.job for worker in self.workers):
            return
        for job in list(self.queue):
            free = [worker for worker in self._by_preference(job.heavy) if worker.job is None]
            if free:
                worker = free[0] if job.heavy else next((w for w in free if not w.is_tied_up), free[0])
                self.queue.remove(job)
                self._turn = max(self._turn, job.turn)
                worker.start(job)
                self._watch(worker)
            elif not job.heavy:
                return

    def _take(self, worker: Worker, news: tasks.News) -> None:
        if isinstance(news, tasks.Fault):
            log.error("fault in a worker", exception=news.trace)
        elif isinstance(news, tasks.Advanced):
            if job := worker.job:
                progress, job.stats = news.progress, news.stats
                job.cost = job.cost if progress.cost is None else progress.cost
                job.bound, job.best = progress.bound, progress.best or job.best
                if progress.suggestion:
                    job.suggested[progress.suggestion.slot] = progress.suggestion.answer
        else:
            if job := worker.release():
                if isinstance(news, tasks.Done):
                    job.stats = news.stats
                self._ended(job, news)
            self._assign()

    def _bury(self, worker: Worker, cause: str) -> None:
        self._remove(worker)
        self._prepare_week()
        self.restarts += 1
        self._not_before = worker.born + RESPAWN
        log.warning(f"a worker {cause}", pid=worker.process.pid, exit=worker.process.returncode)
        if job := worker.release():
            self._ended(
                job, tasks.Failed("worker_died", "The solver's process died; nothing changed, so try again.")
            )

    def _remove(self, worker: Worker) -> None:
        self.workers.remove(worker)
        self._poller.unregister(worker.descriptor)
        worker.kill()

    def _watch(self, worker: Worker) -> None:
        self._poller.register(worker.descriptor, _READ_WRITE if worker.channel.unsent else _READ)


_READ, _READ_WRITE = int(zmq.POLLIN), int(zmq.POLLIN | zmq.POLLOUT)
