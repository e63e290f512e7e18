"""What an adjustment gives back."""

from typing import Literal

from msgspec import Struct

from rooster_school.adjustment.policy import Policy, Term
from rooster_school.adjustment.requests import AnyRequest, Arrangement
from rooster_school.model import Lesson

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Cause(Struct, frozen=True, omit_defaults=True):
    """One reason for a no: a request, by its index, or a rule, by its id."""

    text: str
    request: int | None = None
    rule: str | None = None


class Conflict(Struct, frozen=True, kw_only=True):
    causes: tuple[Cause, ...]
    minimal: bool  # False if time ran out while shrinking
    summary: str
    give_up: tuple[int, ...] | None  # the fewest requests without which it works; None if none was found


class WishChange(Struct, frozen=True):
    rule: str
    text: str
    required: bool = False  # on dates, most required rules count as wishes


class IdleChange(Struct, frozen=True):
    """A touched class's idle periods on one day."""

    who: str
    day: int
    before: int  # as published
    unrepaired: int  # if lessons were only struck out
    after: int


class Outcome(Struct, frozen=True, kw_only=True):
    """A timetable that the checker has passed, with the checker's counts."""

    changes: tuple[Lesson, ...]  # the lessons that differ from what was published, as they become
    cost: int
    counts: dict[Term, int]
    broken: tuple[WishChange, ...] = ()
    mended: tuple[WishChange, ...] = ()
    idle: tuple[IdleChange, ...] = ()
    alone: tuple[str, ...] = ()  # sentences: who is left without a teacher, under `never_alone`


class Attempt(Struct, frozen=True):
    """A timetable that the checker has refused. It can never be published."""

    changes: tuple[Lesson, ...]
    faults: tuple[str, ...]


class Added(Struct, frozen=True):
    """A new arrangement on one day. Its id is empty if nobody asked for it: cover for a break duty."""

    id: str
    request: Arrangement
    day: int
    for_absence: bool = False
    objections: tuple[str, ...] = ()  # that it overrules


class DayReport(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """What becomes of the arrangements of a problem's days."""

    added: tuple[Added, ...] = ()
    lapsed: tuple[str, ...] = ()  # the ids of those that can no longer be kept
    corrected: tuple[str, ...] = ()  # the lessons that change though they have begun
    overruled: tuple[str, ...] = ()  # the objections among the warnings
    warnings: tuple[str, ...] = ()


class Answer(Struct, frozen=True, kw_only=True):
    status: Status
    outcomes: tuple[Outcome, ...] = ()  # best first; empty unless optimal or feasible
    bound: int | None = None
    conflict: Conflict | None = None
    day: DayReport | None = None
    nearest: Attempt | None = None  # with `unknown`


class Suggestion(Struct, frozen=True):
    """What starting one lesson at one slot would take."""

    slot: int
    answer: Answer


class Candidate(Struct, frozen=True):
    """A teacher who could cover a lesson, or a room for it. The lowest rank is the best."""

    who: str
    rank: int
    reasons: tuple[str, ...]
    objections: tuple[str, ...] = ()  # with any, choosing them takes `force`
    possible: bool = True  # False: not even then


class Remedy(Struct, frozen=True, kw_only=True):
    """A way out of a hole: `adjust` with these requests and this policy gives an answer of this cost."""

    text: str
    cost: int
    requests: tuple[AnyRequest, ...]
    policy: Policy
    who: str | None = None  # the class that has the hole
    day: int | None = None
    why: str = ""  # the hole stays


class Progress(Struct, frozen=True):
    cost: int | None
    bound: int
    best: Answer | None = None  # an answer to fall back on, where the cost has just improved
    suggestion: Suggestion | None = None  # the best that is known for one period
