"""The requests in flight: each op is run up to its next wait, and resumed when its job ends or is overdue."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import structlog
import zmq
from msgspec import Raw

from rooster_client import messages as m
from rooster_daemon.ops.context import Caller
from rooster_daemon.ops.steps import OverdueError, Steps, Wait
from rooster_daemon.refusal import RefusalError
from rooster_daemon.workers import tasks
from rooster_daemon.workers.pool import Pool
from rooster_daemon.workers.worker import Job
from rooster_school.errors import InputError
from rooster_school.language import speaking

GRACE = 0.2  # seconds past a deadline, for the worker's own answer
log = structlog.get_logger()


@dataclass(eq=False, slots=True)
class Call:
    steps: Steps[Any]
    end: Callable[[Any], None]  # gets what the op returns, or a RefusalError
    id: str | None = None
    caller: Caller | None = None
    language: str | None = None
    wait: Wait | None = None
    cancelled_at: float = math.inf


class Calls:
    def __init__(self, workers: int, poller: zmq.Poller) -> None:
        self.pool = Pool(workers, poller, self._job_ended)
        self.waiting: dict[Job, Call] = {}

    def advance(self, call: Call, result: Raw | RefusalError | None = None) -> None:
        try:
            with speaking(call.language):
                if isinstance(result, RefusalError):
                    wait = call.steps.throw(result)
                else:
                    wait = next(call.steps) if result is None else call.steps.send(result)
        except StopIteration as stop:
            call.end(stop.value)
        except Exception as error:
            call.end(as_refusal(error))
        else:
            call.wait, self.waiting[wait.job] = wait, call
            wait.job.deadline = min(wait.job.deadline, call.cancelled_at)
            wait.job.language = call.language
            self.pool.submit(wait.job)

    def tend(self) -> None:
        overdue = time.monotonic() - GRACE
        for job, call in list(self.waiting.items()):
            if call.wait and min(call.wait.until, call.cancelled_at) < overdue:
                self.pool.abandon(job)
                with speaking(call.language):
                    self.advance(self.waiting.pop(job), OverdueError())
        self.pool.tend()

    def progress(self, target: str) -> m.ProgressReply:
        wait = next((call.wait for call in self.waiting.values() if call.id == target), None)
        if wait is None:
            return m.ProgressReply(running=False)
        cost, bound = wait.job.cost, wait.job.bound
        return m.ProgressReply(
            running=True,
            cost=None if cost is None else cost + wait.cost_so_far,
            bound=None if bound is None else bound + wait.bound_so_far,
        )

    def cancel(self, target: str, caller: Caller) -> None:
        """A read-only key can cancel only its own requests."""
        for job, call in self.waiting.items():
            if call.id == target and (caller.may_write or call.caller == caller):
                call.cancelled_at = job.deadline = min(call.cancelled_at, time.monotonic())
                self.pool.hurry(job)

    def close(self, refusal: RefusalError) -> None:
        self.pool.close()
        for call in self.waiting.values():
            call.end(refusal)

    def _job_ended(self, job: Job, news: tasks.Done | tasks.Failed) -> None:
        result = news.result if isinstance(news, tasks.Done) else RefusalError(news.code, news.message)
        self.advance(self.waiting.pop(job), result)


def as_refusal(error: Exception) -> RefusalError:
    if isinstance(error, RefusalError):
        return error
    if isinstance(error, InputError):
        return RefusalError.of(error)
    log.error("fault in the front", exc_info=error)
    return RefusalError("internal", f"The daemon failed ({type(error).__name__}); its log has details.")
