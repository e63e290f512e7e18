"""Which problems can share a model, a layout or a formula. A *shape* is the part that is built into it."""

from msgspec import structs

from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Block, Change, Fix, Move, Request


def model_shape(problem: Problem) -> Problem:
    """For the local search in the base week. Blocks, fixes and moves only narrow its limits."""
    built_in = tuple(r for r in problem.requests if not isinstance(r, Block | Fix | Move))
    return structs.replace(problem, requests=built_in, alternatives=1)


def layout_shape(index: SchoolIndex, problem: Problem) -> Problem:
    """For chains. Absences for whole days are laid over it."""
    policy = problem.policy
    return Problem(
        requests=tuple(request for request in problem.requests if _is_built_in(index, request)),
        policy=Policy(keep_hours=bool(policy.keep_hours), frozen=policy.frozen),
        days=problem.days,
        across_days=problem.days is not None,
        standing=problem.standing,
        away=problem.away,
        published=problem.published,
        begun=problem.begun,
    )


def formula_shape(index: SchoolIndex, problem: Problem) -> Problem:
    """Nothing of the policy is in it."""
    if problem.days:
        return Problem(days=problem.days)
    about_rooms = tuple(request for request in problem.requests if _is_built_in(index, request))
    return Problem(requests=about_rooms, standing=problem.standing)


def _is_built_in(index: SchoolIndex, request: Request) -> bool:
    if isinstance(request, Block | Fix):
        return index.school.kind.get(request.who or "") == "room"
    return not isinstance(request, Change | Move)
