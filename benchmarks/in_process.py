"""The daemon's ops and one worker in this process, to get at the problems that requests become."""

import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from types import GeneratorType
from typing import Any

import msgpack
import msgspec

from rooster_daemon.config import Config
from rooster_daemon.front import wire
from rooster_daemon.front.service import OPS
from rooster_daemon.ops import loading
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.ops.steps import Steps
from rooster_daemon.record.store import Store
from rooster_daemon.workers import tasks
from rooster_daemon.workers.perform import Bench, perform
from rooster_encodings.deadline import Deadline


class InProcess:
    def __init__(self, store: Store, school: Path) -> None:
        self._context = OpContext(store, Config(school=str(school)), lambda event, policy: None)
        self.bench: Bench | None = None
        self.tasks: list[tasks.Task] = []  # that the worker has been given
        self._finish(loading.start(self._context, lambda: None))

    def ok(self, op: str, **fields: Any) -> dict[str, Any]:
        message = wire.decode(msgpack.packb({"v": 1, "op": op, **fields}, default=str))
        reply = OPS[type(message)](self._context, message, Caller())
        return msgspec.to_builtins(self._finish(reply) if isinstance(reply, GeneratorType) else reply)

    def _finish(self, steps: Steps[Any]) -> Any:
        try:
            job = next(steps).job
            while True:
                if self.bench is None and job.base is not None:
                    self.bench = Bench(job.base.school)
                self.tasks.append(job.task)
                result = perform(job.task, self.bench, Deadline(job.deadline))
                job = steps.send(msgspec.Raw(msgspec.msgpack.encode(result))).job
        except StopIteration as stop:
            return stop.value


@contextmanager
def in_process(school: Path) -> Iterator[InProcess]:
    with tempfile.TemporaryDirectory() as folder, closing(Store(Path(folder))) as store:
        yield InProcess(store, school)
