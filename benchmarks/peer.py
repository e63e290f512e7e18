"""The peer: OR-Tools CP-SAT on our own formula for a day.

It gets all that our solver gets, with the request's assumptions as facts. What those imply is worked out
beforehand, so CP-SAT sees only the clauses and variables that are still open. Rooms that the formula counts
only once they run short are left out. That can only make the peer's optimum too low.
"""

import time
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from rooster_encodings.adjusting.formula_cache import FormulaCache
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.stats import Stats
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.problem import Problem
from rooster_school.model import School

# Core-guided search on one worker, with nothing spent beforehand: the fastest settings that we found.
TUNED = (
    "num_workers: 1 optimize_with_core: true linearization_level: 0 cp_model_presolve: false "
    "cp_model_probing_level: 0 symmetry_level: 0 use_sat_inprocessing: false "
    "max_sat_stratification: STRATIFICATION_NONE core_minimization_level: 1 cover_optimization: false"
)


class Result(NamedTuple):
    status: str  # as in a reply
    cost: int | None
    solving: float  # seconds
    building: float  # seconds from the loaded formula to CP-SAT's model


class Peer:
    def __init__(self, school: School, settings: str = TUNED) -> None:
        self._index = SchoolIndex(school, Judge(school).baseline.active_rules)
        self._formulas, self._settings = FormulaCache(self._index), settings

    def solve(self, problem: Problem, time_limit: float) -> Result:
        loaded = self._formulas.get(problem, Stats())
        began = time.perf_counter()
        with loaded.query_and_objective(RequestEffects(self._index, problem), Stats()) as (query, objective):
            true, clauses = _propagated(loaded.cnf.clauses, query.given)
            model = _model(
                clauses, {x: weight for x, weight in objective.softs.items() if x not in true}, true
            )
        building = time.perf_counter() - began
        solver = cp_model.CpSolver()
        solver.parameters.merge_text_format(f"{self._settings} max_time_in_seconds: {time_limit}")
        status = solver.status_name(solver.solve(model)).lower()
        cost = objective.cost(round(solver.objective_value)) if status in ("optimal", "feasible") else None
        return Result(status, cost, solver.wall_time, building)


def _propagated(clauses: Sequence[Sequence[int]], facts: Iterable[int]) -> tuple[set[int], list[list[int]]]:
    """The literals that unit propagation makes true, and what is left of the clauses."""
    holding = defaultdict(list)
    for clause in clauses:
        for literal in clause:
            holding[literal].append(clause)
    queue = [*facts, *(clause[0] for clause in clauses if len(clause) == 1)]
    true = set(queue)
    for literal in queue:
        for clause in holding[-literal]:
            if true.isdisjoint(clause) and len(left := [x for x in clause if -x not in true]) == 1:
                true.add(left[0])
                queue.append(left[0])
    return true, [[x for x in clause if -x not in true] for clause in clauses if true.isdisjoint(clause)]


def _model(clauses: list[list[int]], softs: Mapping[int, int], true: set[int]) -> cp_model.CpModel:
    """Written as text, which is much quicker than a call for each clause."""
    index: dict[int, int] = {}

    def ref(literal: int) -> int:
        number = index.setdefault(abs(literal), len(index))
        return number if literal > 0 else -number - 1

    lines = [f"constraints {{ bool_or {{ literals: {[*map(ref, clause)]} }} }}" for clause in clauses]
    offset, factors = 0, defaultdict[int, int](int)
    for literal, weight in softs.items():
        if literal > 0 or -literal in true:
            offset += weight
        if -literal not in true:
            factors[ref(abs(literal))] += -weight if literal > 0 else weight
    lines.append(f"objective {{ vars: {[*factors]} coeffs: {[*factors.values()]} offset: {offset} }}")
    model = cp_model.CpModel()
    model.proto.parse_text_format("variables { domain: [0, 1] }" * len(index) + "\n".join(lines))
    return model
