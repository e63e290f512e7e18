"""A formula in a solver that stays loaded from one request to the next.

A request leaves counters behind. Once they have made the formula noticeably larger, the solver is
replaced by a fresh one on the original clauses, if possible while no request waits.
"""

from rooster_encodings.adjusting.maxsat.objective import Prices
from rooster_encodings.adjusting.model.domains import Domains
from rooster_encodings.adjusting.model.formula import Formula
from rooster_encodings.adjusting.model.terms import charges
from rooster_encodings.sat.cnf import TRUE
from rooster_encodings.sat.solver import Solver
from rooster_school.adjustment.policy import Policy


class LoadedFormula:
    def __init__(self, domains: Domains) -> None:
        self.formula = Formula(domains)
        self.charges = charges(self.formula)
        self._mark = self.formula.cnf.mark()
        self._prices: Prices | None = None
        self.solver = Solver(self.formula.cnf)
        self._phases = self._published_values()
        self.solver.prefer(self._phases)

    def _published_values(self) -> list[int]:
        """Each variable's value in the timetable as it stands, so that every search starts from there."""
        placement, solver = self.formula.placement, self.solver
        placed = [*placement.stay.values(), *placement.held.values(), *placement.here.values()]
        placed = [x for x in placed if abs(x) != TRUE]
        wanted = [x for charge in self.charges for x in charge.wanted if abs(x) != TRUE]
        solver.prefer(wanted + placed)
        return [*(solver.model().literals if solver.attempt(placed, 100) else ()), *wanted, *placed]

    def renew(self) -> None:
        self.formula.cnf.rewind(self._mark)
        self.formula.table.forget()
        self.solver = Solver(self.formula.cnf)
        self.solver.prefer(self._phases)

    def prices(self, policy: Policy) -> Prices:
        if self._prices is None or policy.weights != self._prices.policy.weights:
            self._prices = Prices(self.formula, self.charges, policy)
        return self._prices

    @property
    def is_passing(self) -> bool:
        """Whether it is for a state or a request that will seldom come again."""
        shape = self.formula.effects.problem
        return bool(shape.requests or shape.published or shape.away or shape.begun)

    @property
    def size(self) -> int:
        return self._mark.clauses

    @property
    def wear(self) -> float:
        """How much requests have added, as a share of the formula's variables."""
        return (self.formula.cnf.variables - self._mark.variables) / (self._mark.variables + 500)
