"""A solver process for `rooster` with no daemon, and the messages between the two. Internal.

The job is that process's one argument, and each note is a line of its output, both in JSON. Closing its
input asks it to finish with the best that it has.
"""

import contextlib
import subprocess
import sys
from collections.abc import Callable, Iterator

from msgspec import Struct, json

from rooster_client.errors import DaemonError
from rooster_client.platforms import SHIELDED_FROM_CTRL_C
from rooster_school.adjustment.answer import Conflict, Status
from rooster_school.errors import InputError
from rooster_school.formats.options import ReadOptions


class _Job(Struct, frozen=True, kw_only=True, tag=True):
    path: bytes
    options: ReadOptions
    seed: int
    deadline: float  # on the clock of time.monotonic, which processes share


class Build(_Job, frozen=True, kw_only=True):
    output: bytes
    format: str
    first: bool


class Section(_Job, frozen=True, kw_only=True):
    pass


class WriteCnf(_Job, frozen=True, kw_only=True):
    output: bytes
    map: bytes


Job = Build | Section | WriteCnf


class _Note(Struct, frozen=True, tag=True, tag_field="note"):
    pass


class Read(_Note, frozen=True):
    assumed: tuple[str, ...]
    unsupported: tuple[str, ...]


class Improved(_Note, frozen=True):
    wish_cost: int


class Refused(_Note, frozen=True):
    """Bad input."""

    message: str


class Finished(_Note, frozen=True):
    status: Status
    lessons: int = 0
    wish_cost: int | None = None
    conflict: Conflict | None = None
    left_out: tuple[str, ...] = ()  # what the output's format cannot hold


class LessonGroup(Struct, frozen=True):
    year: str
    subject: str
    number: int
    teacher: str
    lessons: int
    students: tuple[str, ...]


class Sectioned(_Note, frozen=True):
    groups: tuple[LessonGroup, ...]
    forced: tuple[str, ...]  # the years that the solver had no time for


class Written(_Note, frozen=True):
    variables: int
    clauses: int


Note = Read | Improved | Refused | Finished | Sectioned | Written


@contextlib.contextmanager
def solver_process(job: Job) -> Iterator[tuple[Iterator[Note], Callable[[], None]]]:
    """The job's notes as they come, and a function that asks it to finish. Leaving the block ends it."""
    # -P keeps the current folder, which may hold anything, off the module path.
    command = [sys.executable, "-P", "-m", "rooster_daemon.offline", json.encode(job).decode()]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, **SHIELDED_FROM_CTRL_C) as process:
        assert process.stdin is not None
        try:
            yield _notes(process), process.stdin.close
        finally:
            process.kill()


def _notes(process: "subprocess.Popen[bytes]") -> Iterator[Note]:
    for line in process.stdout or ():
        note: Note = json.decode(line, type=Note)
        if isinstance(note, Refused):
            raise InputError(note.message)
        yield note
        if not isinstance(note, Read | Improved):
            return
    raise DaemonError("worker_died", f"the solver ended with status {process.wait()}, and gave no answer")
