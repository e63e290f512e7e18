"""What crosses the pipe between the front and a worker. Only changed lessons do, but for `Learn`."""

from msgspec import Raw, Struct, field

from rooster_daemon.record.aspects import Aspect
from rooster_daemon.refusal import Code
from rooster_encodings.stats import Stats
from rooster_school.adjustment.answer import Candidate, Progress, Suggestion
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Edit
from rooster_school.day.arranged import Arrangements
from rooster_school.formats.options import ReadOptions
from rooster_school.model import Lesson, School


class _Tagged(Struct, frozen=True, tag=True, array_like=True):
    pass


class Earlier(Struct, frozen=True, kw_only=True):
    """What earlier calls mean for a problem, beyond where they left its lessons."""

    chosen: dict[str, tuple[Aspect, ...]] = {}  # by hand
    revert: tuple[Lesson, ...] = ()  # as they would be without an absence that is withdrawn or shortened
    revive: tuple[str, ...] = ()  # those among them that were dropped for nothing else


class Solve(_Tagged, frozen=True):
    """Gives an Answer."""

    problem: Problem
    earlier: Earlier = Earlier()
    arrangements: Arrangements = Arrangements()


class StrikeOut(_Tagged, frozen=True):
    """Gives an Answer for each, with no solver."""

    tasks: tuple[Solve, ...]


class Suggest(_Tagged, frozen=True):
    problem: Problem
    lesson: str
    arrangements: Arrangements


class Suggested(Struct, frozen=True):
    suggestions: tuple[Suggestion, ...]


class Apply(_Tagged, frozen=True):
    """Edits by hand. Gives an Outcome."""

    problem: Problem
    edits: tuple[Edit, ...]
    arrangements: Arrangements


class Rank(_Tagged, frozen=True):
    problem: Problem
    lesson: str
    arrangements: Arrangements
    periods: tuple[int, ...] | None
    everyone: bool
    rooms: bool


class Ranked(Struct, frozen=True):
    candidates: tuple[Candidate, ...]


class Fitting(Struct, frozen=True):
    """Strike out the problem's absences, and keep as many of these changes as fit."""

    problem: Problem
    changes: tuple[Lesson, ...]
    arrangements: Arrangements


class Refit(_Tagged, frozen=True):
    """Gives a Refitted for each. The school may be only proposed, so no worker keeps it."""

    school: School
    fittings: tuple[Fitting, ...]


class Refitted(Struct, frozen=True):
    lessons: tuple[Lesson, ...]  # all that differ from the base
    lost: tuple[str, ...]  # the ids of the changes that did not fit
    lapsed: tuple[str, ...] = ()  # the ids of the entries that have no say any more


class Read(_Tagged, frozen=True):
    """A school from uploaded files, or from the path that the operator gave. Gives a Reading."""

    files: dict[str, bytes] = {}
    path: bytes | None = None
    options: ReadOptions = field(default_factory=ReadOptions)


class Inspect(_Tagged, frozen=True):
    """How these files would be read. Gives a Preview."""

    files: dict[str, bytes]
    options: ReadOptions


class Build(_Tagged, frozen=True):
    """A timetable for a school that has none. Gives a Reading."""

    document: bytes
    polish: float  # seconds after which the first valid timetable will do


class Reading(Struct, frozen=True):
    document: bytes  # our JSON
    has_timetable: bool = True
    read: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()
    tolerated: tuple[str, ...] = ()
    unsupported: tuple[str, ...] = ()


class Greet(_Tagged, frozen=True):
    """Gives True, once the worker has the base."""


Task = Solve | Suggest | Apply | StrikeOut | Rank | Refit | Read | Inspect | Build | Greet


# From the front.


class Learn(_Tagged, frozen=True):
    base: str
    school: School


class Forget(_Tagged, frozen=True):
    base: str


class Expect(_Tagged, frozen=True):
    base: str
    problems: tuple[Problem, ...]


class Start(_Tagged, frozen=True):
    task: Task
    base: str | None
    deadline: float  # time.monotonic is one clock for all processes
    language: str | None = None


class Stop(_Tagged, frozen=True):
    """End the present task with its best so far."""


Order = Learn | Forget | Expect | Start | Stop


# From a worker.


class Advanced(_Tagged, frozen=True):
    progress: Progress
    stats: Stats


class Done(_Tagged, frozen=True):
    result: Raw
    stats: Stats


class Failed(_Tagged, frozen=True):
    code: Code
    message: str


class Fault(_Tagged, frozen=True):
    """A traceback, for the log."""

    trace: str


News = Advanced | Done | Failed | Fault
