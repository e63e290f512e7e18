"""A repair's model with its search, which serve one request after another."""

from collections.abc import Sequence

from msgspec import structs

from rooster_encodings import params
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.local_search.native.library import LIBRARY
from rooster_encodings.local_search.repair.model import RepairModel
from rooster_encodings.local_search.search import Limits, LocalSearch
from rooster_school.adjustment.policy import Policy, Term
from rooster_school.adjustment.problem import Problem
from rooster_school.model import Lesson


def steering_weights(policy: Policy) -> dict[Term, int]:
    """The policy's, so changed that one sum also has its first tier and its ties."""
    weights = {term: weight * params.TIES_A_COST for term, weight in (policy.weights or {}).items()}
    if policy.never_alone:
        weights["class_idle"] = params.FIRST_TIER * max([1, *weights.values()])
    return weights | {"moved": weights.get("moved") or 1, "room_changed": weights.get("room_changed") or 1}


class Searcher:
    def __init__(self, index: SchoolIndex, problem: Problem, draft: Sequence[Lesson] = ()) -> None:
        weights = steering_weights(problem.policy)
        steered = structs.replace(problem, policy=structs.replace(problem.policy, weights=weights))
        self.model = RepairModel(RequestEffects(index, steered), draft)
        step = weights["moved"] if problem.policy.weight("moved") else params.TIES_A_COST
        units = self.model.packed.model.units
        lessons_a_unit = sum(len(unit.lessons) for unit in units) / len(units) if units else 1
        stages = params.REPAIRING_DATES if problem.days else params.REPAIRING
        self._stages = [stage.times(step * lessons_a_unit) for stage in stages]
        self._search: LocalSearch | None = None
        LIBRARY.get()

    def begin(self, limits: Limits) -> LocalSearch | None:
        """At the draft. None while the kernel is being compiled."""
        if self._search and self._search.closed == limits.closed:
            self._search.restart(limits.starts)
        elif kernel := LIBRARY.get():
            self._search = LocalSearch(kernel, self.model.packed, limits, self.model.origin, self._stages)
        return self._search
