"""A formula in a solver that stays loaded from one request to the next.

A request leaves clauses and counters behind. Once they have made the formula noticeably larger, the solver is
replaced by a fresh one on the original clauses, if possible while no request waits.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain

from rooster_encodings import params
from rooster_encodings.adjusting.incumbent import losses
from rooster_encodings.adjusting.maxsat.cover_alone import cover_alone
from rooster_encodings.adjusting.maxsat.cover_bound import cover_bound
from rooster_encodings.adjusting.maxsat.objective import Objective, Weights
from rooster_encodings.adjusting.model.dated import DatedFormula
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.lazy_terms import LazyTerms
from rooster_encodings.adjusting.model.offers import offers_in
from rooster_encodings.adjusting.model.query import Query, with_every_offer
from rooster_encodings.adjusting.model.substitutes import Substitutes
from rooster_encodings.adjusting.model.week import WeekFormula
from rooster_encodings.sat.cnf import TRUE
from rooster_encodings.sat.solver import Solver
from rooster_encodings.stats import Stats
from rooster_school.adjustment.policy import Policy


class LoadedFormula:
    def __init__(self, source: DatedFormula | WeekFormula) -> None:
        self._source, self.cnf = source, source.base.cnf
        self._mark = self.cnf.mark()
        self._weights: Weights | None = None
        self._prepared: RequestEffects | None = None
        self._fresh = self.cnf.variables  # as many as before the solver's first request
        self.solver = Solver(self.cnf)
        self._phases = self._base_values()
        self.solver.prefer(self._phases)

    def _base_values(self) -> list[int]:
        """Each variable's value in the base timetable, so that every search starts from there."""
        placed = [x for x in self._source.base.placement.stay.values() if abs(x) != TRUE]
        wanted = [x for softs in chain(*self._source.costs.values()) for x in softs.wanted if abs(x) != TRUE]
        self.solver.prefer(wanted + placed)
        return [*(self.solver.model().literals if self.solver.attempt(placed, 100) else ()), *wanted, *placed]

    def prepare(self, effects: RequestEffects) -> None:
        """Work out now what later problems with these limits and weights will share."""
        self._prepared = effects
        self._source.prepare(effects)
        self.solver.load()
        self._weights_under(effects.problem.policy)

    def _weights_under(self, policy: Policy) -> Weights:
        known = self._weights
        if known is None or (policy.weights, policy.never_alone) != (
            known.policy.weights,
            known.policy.never_alone,
        ):
            known = self._weights = Weights(self._source.costs, policy)
        return known

    @contextmanager
    def query(self, effects: RequestEffects, stats: Stats) -> Iterator[Query]:
        """The problem on this formula. All that is added for it is switched off afterwards."""
        with self._activation(stats) as active:
            with stats.timing("encoding_ms"):
                query = with_every_offer(self._source.overlay(effects, active)[0], effects, active)
            with stats.timing("search_ms"):
                yield query

    @contextmanager
    def query_and_objective(self, effects: RequestEffects, stats: Stats) -> Iterator[tuple[Query, Objective]]:
        """Likewise, with what its timetables cost. It may leave out those that cannot be the cheapest."""
        with self._activation(stats) as active:
            with stats.timing("encoding_ms"):
                encoded = self._encoded(effects, active)
            with stats.timing("search_ms"):
                yield encoded

    def _encoded(self, effects: RequestEffects, active: int) -> tuple[Query, Objective]:
        formula, costs = self._source.overlay(effects, active)
        weights = self._weights_under(effects.problem.policy).changed(costs)
        lazy = None if formula.domains.mode == "day" else LazyTerms(formula)
        if (offers := offers_in(formula.domains)) is None:
            query = Query(formula, effects, active, None)
            return query, Objective(query, weights, lazy=lazy)
        bound = cover_bound(offers, formula.domains)
        known = cover_alone(formula.domains, bound) if effects.problem.alternatives == 1 else None
        kept: Mapping[str, Collection[str]] = bound.reduced
        if known and not losses(effects, known):  # or a dearer answer that loses less would be better
            kept = bound.offers_within(known.cost - bound.cost)
        query = Query(formula, effects, active, Substitutes(formula, offers, active, kept))
        return query, Objective(query, weights, bound, known, lazy)

    @contextmanager
    def _activation(self, stats: Stats) -> Iterator[int]:
        active, solver = self.cnf.new_switch(), self.solver
        calls, cores, seconds, clauses = solver.calls, solver.cores, solver.seconds, len(self.cnf.clauses)
        try:
            yield active
        finally:
            self.cnf.add(-active)
            stats.solver_calls += solver.calls - calls
            stats.cores += solver.cores - cores
            stats.solver_ms += 1000 * (solver.seconds - seconds)
            stats.clauses_added += len(self.cnf.clauses) - clauses
            stats.variables = max(stats.variables, self.cnf.variables)

    def renew(self) -> None:
        self.cnf.rewind(self._mark)
        self._source.forget()
        if self._prepared:
            self._source.prepare(self._prepared)
        self._fresh = self.cnf.variables
        self.solver = Solver(self.cnf)
        self.solver.prefer(self._phases)

    @property
    def needs_renewal(self) -> bool:
        return self.wear > params.WORN or self._is_short_of_switches

    @property
    def _is_short_of_switches(self) -> bool:
        """It still works without any, but each call of the solver is slower."""
        return self.cnf.switches_left < min(params.SPARE_SWITCHES, len(self._mark.switches))

    @property
    def wear(self) -> float:
        """How much requests have added, as a share of the formula's variables."""
        return (self.cnf.variables - self._fresh) / (self._mark.variables + 500)
