"""Messages between `rooster` and the process that runs a solver for it with no daemon. Internal.

The job is that process's one argument, and each note is a line of its output, both in JSON. Closing its
input asks it to finish with the best that it has.
"""

from msgspec import Struct

from rooster_school.adjustment.answer import Conflict, Status


class _Job(Struct, frozen=True, kw_only=True, tag=True):
    path: bytes
    encoding: str | None = None
    seed: int = 0
    time_limit: float = 60


class Build(_Job, frozen=True, kw_only=True):
    output: bytes
    format: str | None = None
    first: bool = False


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
