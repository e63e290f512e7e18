"""The formula for a whole school in DIMACS, and what its variables mean."""

from msgspec import Struct

from rooster_encodings.building.model.formula import BuildFormula
from rooster_encodings.building.model.instance import BuildInstance


class Variable(Struct, frozen=True):
    """True when a lesson starts then. Each of `courses` is a set that runs together; the sets take turns."""

    variable: int
    courses: list[list[str]]
    day: int
    period: int
    duration: int


class VariableMap(Struct, frozen=True, kw_only=True):
    version: int = 1
    variables: int
    clauses: int
    starts: list[Variable]


def dimacs(instance: BuildInstance) -> tuple[str, VariableMap]:
    """Every required rule on times, with every pool of rooms counted."""
    formula, grid = BuildFormula.of(instance, instance.blocks), instance.school.grid
    formula.housing.count_every_pool()
    cnf = formula.cnf
    lines = [
        f"p cnf {cnf.variables} {len(cnf.clauses)}",
        *(f"{' '.join(map(str, c))} 0" for c in cnf.clauses),
    ]
    starts = [
        Variable(x, [[c.id for c in twin] for twin in block.twins], grid.day_of[t], grid.period_of[t], length)
        for block, own in formula.starts.items()
        for length, at in own.items()
        for t, x in at.items()
    ]
    return "\n".join([*lines, ""]), VariableMap(
        variables=cnf.variables, clauses=len(cnf.clauses), starts=starts
    )
