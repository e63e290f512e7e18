"""An op that needs a worker is a generator: it yields what it waits for, and the front resumes it."""

import time
from collections.abc import Generator
from typing import TypeVar

from msgspec import Raw, Struct, msgpack

from rooster_daemon.record.base import Base
from rooster_daemon.refusal import RefusalError
from rooster_daemon.workers.tasks import Task
from rooster_daemon.workers.worker import Job

T = TypeVar("T")
PATIENCE = 120.0  # seconds for a task that has no time limit of its own


class Wait(Struct, frozen=True):
    job: Job
    until: float  # past this the front stops waiting, and raises OverdueError in the op
    cost_so_far: int = 0  # of the earlier parts of the same request
    bound_so_far: int = 0


Steps = Generator[Wait, Raw, T]


class OverdueError(RefusalError):
    def __init__(self) -> None:
        super().__init__("time_limit", "It was cancelled or ran out of time; nothing changed.")


def ask(
    task: Task, base: Base | None, result: type[T], seconds: float = PATIENCE, heavy: bool = False
) -> Steps[T]:
    deadline = time.monotonic() + seconds
    return msgpack.decode((yield Wait(Job(task, base, deadline, heavy), deadline)), type=result)
