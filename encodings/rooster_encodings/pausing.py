"""Long work that nobody has to wait for: it runs on a thread of its own, and only while it is given time."""

import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextvars import ContextVar
from typing import Generic, TypeVar

from rooster_encodings import params
from rooster_encodings.deadline import Deadline

Result = TypeVar("Result")


class _AbandonedError(Exception):
    """Nobody wants the result any more."""


class _Gate:
    def __init__(self) -> None:
        self.is_open, self.is_abandoned = threading.Event(), False

    def abandon(self) -> None:
        self.is_abandoned = True
        self.is_open.set()


_gate: ContextVar[_Gate | None] = ContextVar("gate", default=None)


def pause_point() -> None:
    """Pausable work stops here while it has no time. Any other passes."""
    if gate := _gate.get():
        gate.is_open.wait()
        if gate.is_abandoned:
            raise _AbandonedError


class Pausable(Generic[Result]):
    """The work must not refer back to this: it is abandoned when this is dropped.

    It goes on to its next `pause_point` after its time is up, so it may share with its caller only what
    either can work out and store in one step. It must not pause with a lock held, as it would be inside a
    `cached_property` of Python 3.11.
    """

    def __init__(self, work: Callable[[], Result]) -> None:
        self._gate = _Gate()
        self._result: Future[Result] = Future()
        threading.Thread(target=_run, args=(work, self._gate, self._result), daemon=True).start()
        weakref.finalize(self, self._gate.abandon).atexit = False

    def advance(self, seconds: float) -> bool:
        """Let it run for that long, or until it is done. Whether it is."""
        self._gate.is_open.set()
        try:
            return bool(wait([self._result], max(0, seconds)).done)
        finally:
            self._gate.is_open.clear()

    @property
    def is_done(self) -> bool:
        return self._result.done()

    def result_by(self, deadline: Deadline) -> Result | None:
        """Let it run until the deadline. None if it is not done by then."""
        while not self.is_done and not deadline.over():
            self.advance(min(deadline.left(), params.IDLE_STEP_SECONDS))
        return self.result() if self.is_done else None

    def result(self) -> Result:
        """Once it is done. Raises what the work raised."""
        return self._result.result(0)


def _run(work: Callable[[], Result], gate: _Gate, result: Future[Result]) -> None:
    _gate.set(gate)
    try:
        pause_point()
        result.set_result(work())
    except _AbandonedError:
        pass
    except Exception as error:
        result.set_exception(error)
