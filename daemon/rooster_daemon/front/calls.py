"""The requests in flight: each op is run up to its next wait, and resumed when its job ends or is overdue."""

import math
import sqlite3
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import structlog
import zmq
from msgspec import Raw, structs

from rooster_client import messages as m
from rooster_daemon.front.connections import Connection
from rooster_daemon.ops.context import Caller
from rooster_daemon.ops.proposals import asking_key
from rooster_daemon.ops.steps import OverdueError, Steps, Wait
from rooster_daemon.refusal import RefusalError
from rooster_daemon.workers import tasks
from rooster_daemon.workers.pool import Pool
from rooster_daemon.workers.worker import Job
from rooster_encodings.stats import Stats
from rooster_school.errors import InputError
from rooster_school.language import speaking

GRACE = 0.2  # seconds past a deadline, for the worker's own answer
GIVE_WAY = 0.5  # seconds that a read-write key waits for a worker, before a read-only one has to finish
ANYONE = Caller()  # where there are no keys
log = structlog.get_logger()


@dataclass(eq=False, slots=True)
class Call:
    steps: Steps[Any]
    end: Callable[[Any], None]  # gets what the op returns, or a RefusalError
    id: m.RequestId | None = None
    caller: Caller = ANYONE
    language: str | None = None
    connection: Connection | None = None  # if the reply is all that it is for, it ends with this
    wait: Wait | None = None
    waiting_since: float = 0
    cancelled_at: float = math.inf
    stats: Stats = field(default_factory=Stats)  # of its jobs so far


class Calls:
    def __init__(self, workers: int, poller: zmq.Poller) -> None:
        self.pool = Pool(workers, poller, self._job_ended)
        self.waiting: dict[Job, Call] = {}

    def advance(self, call: Call, result: Raw | RefusalError | None = None) -> None:
        asking_key.set(call.caller.name)
        if call.wait is not None:
            call.stats += call.wait.job.stats
        try:
            with speaking(call.language):
                if isinstance(result, RefusalError):
                    wait = call.steps.throw(result)
                else:
                    wait = next(call.steps) if result is None else call.steps.send(result)
        except StopIteration as stop:
            call.end(_with_stats(stop.value, call.stats))
        except Exception as error:
            call.end(as_refusal(error))
        else:
            call.wait, self.waiting[wait.job] = wait, call
            wait.job.deadline = min(wait.job.deadline, call.cancelled_at)
            wait.job.language, wait.job.client = call.language, call.caller.name or call.connection
            call.waiting_since = time.monotonic()
            self.pool.submit(wait.job)

    def tend(self) -> None:
        overdue = time.monotonic() - GRACE
        for job, call in list(self.waiting.items()):
            if call.connection is not None and call.connection.closed:
                self.pool.abandon(job)
                self.waiting.pop(job).steps.close()
                call.end(RefusalError("time_limit", "It was stopped, since its client had left."))
            elif call.wait and min(call.wait.until, call.cancelled_at) < overdue:
                self.pool.abandon(job)
                with speaking(call.language):
                    self.advance(self.waiting.pop(job), OverdueError())
        self._give_way()
        self.pool.tend()

    def progress(self, target: m.RequestId) -> m.ProgressReply:
        wait = next((call.wait for call in self.waiting.values() if call.id == target), None)
        if wait is None:
            return m.ProgressReply(running=False)
        cost, bound = wait.job.cost, wait.job.bound
        return m.ProgressReply(
            running=True,
            cost=None if cost is None else cost + wait.cost_so_far,
            bound=None if bound is None else bound + wait.bound_so_far,
        )

    def cancel(self, target: m.RequestId, caller: Caller) -> None:
        """A read-only key can cancel only its own requests."""
        for job, call in self.waiting.items():
            if call.id == target and (caller.may_write or call.caller == caller):
                self._hurry(job)

    def close(self, refusal: RefusalError) -> None:
        self.pool.close()
        for call in self.waiting.values():
            call.end(refusal)

    def _hurry(self, job: Job) -> None:
        call = self.waiting[job]
        call.cancelled_at = job.deadline = min(call.cancelled_at, time.monotonic())
        self.pool.hurry(job)

    def _give_way(self) -> None:
        """Whoever only looks must not keep the office waiting, and gets the best answer so far."""
        kept_waiting = time.monotonic() - GIVE_WAY
        for job in self.pool.queue:
            call = self.waiting[job]
            if call.caller.may_write and call.waiting_since < kept_waiting:
                for other in self.pool.in_the_way_of(job):
                    if other not in self.waiting:  # it is ending already
                        break
                    if not self.waiting[other].caller.may_write:
                        self._hurry(other)
                        break
                return

    def _job_ended(self, job: Job, news: tasks.Done | tasks.Failed) -> None:
        result = news.result if isinstance(news, tasks.Done) else RefusalError(news.code, news.message)
        self.advance(self.waiting.pop(job), result)


def _with_stats(result: object, stats: Stats) -> object:
    if not isinstance(result, m.AdjustReply | m.SuggestReply):
        return result
    return structs.replace(result, stats=stats.as_map())


def as_refusal(error: Exception) -> RefusalError:
    if isinstance(error, RefusalError):
        return error
    if isinstance(error, InputError):
        return RefusalError.of(error)
    log.error("fault in the front", exc_info=error)
    if isinstance(error, sqlite3.DatabaseError):
        return RefusalError(
            "storage", f"The record cannot be read ({error}). Restart the daemon to check it."
        )
    return RefusalError("internal", f"The daemon failed ({type(error).__name__}); its log has details.")
