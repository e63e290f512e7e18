"""A lean formula of the base week, which serves every policy.

It has the required rules, the standing rules and any requests about rooms. Of the cost terms it has only the
classes' days and the rooms: see `lazy_terms`.
"""

from collections.abc import Hashable
from copy import copy
from dataclasses import replace

from msgspec import structs

from rooster_encodings import params
from rooster_encodings.adjusting.model.domains import Domains, limits_of
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.formula import Formula, all_needs, always, encode, limit_classes
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.adjusting.model.starts import StartVariables
from rooster_encodings.adjusting.model.terms import Costs, Hours, Softs, day_costs, room_costs
from rooster_encodings.sat.cnf import FALSE
from rooster_school.adjustment.policy import DEFAULT_WEIGHTS, Policy
from rooster_school.adjustment.problem import Problem

_LOOSEST = Policy(weights=dict.fromkeys(DEFAULT_WEIGHTS, 1))


class WeekFormula:
    def __init__(self, index: SchoolIndex, shape: Problem) -> None:
        self.base = base = encode(Domains(RequestEffects(index, structs.replace(shape, policy=_LOOSEST))))
        self.costs: Costs = {("rooms",): [x for id_ in base.domains.lessons for x in room_costs(base, id_)]}
        for who in base.table.of_resource:
            if index.school.kind[who] == "class":
                self.costs.update(((who, day), _day_costs(base, who, day)) for day in base.effects.days)
        self._narrowed: dict[Hashable, tuple[Domains, StartVariables, list[int]]] = {}

    def overlay(self, effects: RequestEffects, active: int) -> tuple[Formula, Costs]:
        """The policy's limits bind while `active` holds. What a request defines does not last."""
        base, policy = self.base, effects.problem.policy
        domains, placement, barred = self._under_limits(effects)
        domains = copy(domains)
        domains.effects = effects
        formula = replace(
            base,
            domains=domains,
            guard=always(active),
            placement=placement,
            table=base.table.extended((), ()),
            demands={},
            idle_counters=base.idle_counters.copy(),
        )
        limit_classes(formula)
        if not policy.weight("room_changed"):
            barred = [*barred, *(need.keep for need in all_needs(base.needs) if need.keep != FALSE)]
        base.cnf.clauses += [(-active, -x) for x in barred]
        return formula, {}

    def _under_limits(self, effects: RequestEffects) -> tuple[Domains, StartVariables, list[int]]:
        """Also the starts that `keep_hours` and `frozen` rule out."""
        base, policy, key = self.base, effects.problem.policy, limits_of(effects.problem)
        if not (policy.keep_hours or policy.frozen):
            return base.domains, base.placement, []
        if key not in self._narrowed:
            if len(self._narrowed) >= params.KNOWN_LIMITS:
                self._narrowed.clear()
            domains, placement = Domains(effects), copy(base.placement)
            allowed = {id_: domain.allowed for id_, domain in domains.lessons.items()}
            starts = base.placement.at.items()
            placement.at = {id_: {t: x for t, x in at.items() if t in allowed[id_]} for id_, at in starts}
            barred = {x: None for id_, at in starts for t, x in at.items() if t not in allowed[id_]}
            self._narrowed[key] = domains, placement, list(barred)
        return self._narrowed[key]

    def prepare(self, effects: RequestEffects) -> None:
        """Nothing is left to work out."""

    def forget(self) -> None:
        """It keeps no literal of earlier requests."""


def _day_costs(formula: Formula, who: str, day: int) -> list[Softs]:
    index = formula.effects.index
    hours = Hours(index.busy_bits[who], index.busy_bits[who], index.closed_bits[who])
    return list(day_costs(formula, who, day, hours))
