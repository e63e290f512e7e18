"""Which problems can share a formula of the base week, or a layout for chains."""

from msgspec import msgpack

from rooster_encodings.adjusting.model.domains import Domains
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_school.adjustment.active_rules import mode_of
from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Block, Change, Fix, Move, Request

_BUILT_IN = ("class_idle", "student_idle", "teacher_idle", "late_finish", "room_changed", "wishes")


def shape_of(index: SchoolIndex, problem: Problem) -> Problem:
    """The part of a problem that is built in. The rest is assumed."""
    policy = problem.policy
    lean = Policy(
        weights={term: 1 for term, weight in (policy.weights or {}).items() if weight and term in _BUILT_IN},
        keep_hours=bool(policy.keep_hours),
        max_idle=policy.max_idle,
        core_periods=policy.core_periods,
        frozen=policy.frozen,
        never_alone=policy.never_alone,
    )
    return Problem(
        requests=tuple(request for request in problem.requests if _is_built_in(index, request)),
        policy=lean,
        days=problem.days,
        across_days=mode_of(problem) == "across",
        standing=problem.standing,
        away=problem.away,
        published=problem.published,
        begun=problem.begun,
    )


def key_of(shape: Problem) -> bytes:
    return msgpack.encode(shape, order="deterministic")


def _is_built_in(index: SchoolIndex, request: Request) -> bool:
    if isinstance(request, Block | Fix):
        return index.school.kind.get(request.who or "") == "room"
    return not isinstance(request, Change | Move)


def domains_of(index: SchoolIndex, shape: Problem) -> Domains:
    return Domains(RequestEffects(index, shape))
