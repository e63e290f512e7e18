"""One weight for each soft literal, in three tiers: lessons that must not be lost, the cost, and ties."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.adjusting.model.terms import Charge
from rooster_encodings.cnf import TRUE


class Objective:
    def __init__(self, query: Query, charges: Sequence[Charge]) -> None:
        self._query, self._policy = query, query.plan.problem.policy
        self._first: dict[int, int] = defaultdict(int)
        self._cost: dict[int, int] = defaultdict(int)
        self._ties: dict[int, int] = defaultdict(int)
        self._charge(charges)
        self._lessons()
        if query.substitutes:
            self._cover()
        for tier in (self._first, self._cost, self._ties):
            tier.pop(TRUE, None)
        self._unit = sum(self._ties.values()) + 1
        self._top = (sum(self._cost.values()) + 1) * self._unit
        self.softs = self._cost
        if self._first or self._ties:
            self.softs = defaultdict(int)
            for tier, scale in ((self._first, self._top), (self._cost, self._unit), (self._ties, 1)):
                for literal, weight in tier.items():
                    self.softs[literal] += weight * scale

    def _charge(self, charges: Iterable[Charge]) -> None:
        cost, away, weights = self._cost, self._query.plan.attendance.away, self._policy.weights or {}
        for term, wanted, who, amount in charges:
            if who not in away and (weight := weights.get(term, 0) * amount):
                for literal in wanted:
                    cost[literal] += weight
            if term == "class_idle" and self._policy.never_alone:
                for literal in wanted:
                    self._first[literal] += 1

    def _lessons(self) -> None:
        """Even where a term weighs nothing, no lesson moves, goes or comes back without a gain."""
        query, policy = self._query, self._policy
        placement, fates = query.formula.placement, query.plan.fates
        moved, dropped = policy.weight("moved"), policy.weight("dropped")
        moves, weight = (self._cost, moved) if moved else (self._ties, 1)
        for id_, stay in placement.stay.items():
            if id_ not in fates or fates[id_].held:
                moves[stay] += weight
        for id_, fate in fates.items():
            held = placement.held.get(id_, -TRUE)
            if fate.held is None and id_ in placement.stay:
                moves[query.formula.cnf.any_of((placement.stay[id_], -held))] += weight
                if fate.precious:
                    self._first[held] += 1
                elif not (fate.counts and dropped):
                    self._ties[held if fate.counts else -held] += 4
            if fate.counts and dropped:
                self._cost[held] += dropped

    def _cover(self) -> None:
        assert self._query.substitutes is not None
        charges = list(self._query.substitutes.charges())
        self._charge(charges)
        for charge in charges:
            if not self._policy.weight(charge.term):
                self._ties[charge.wanted[0]] += charge.term == "covered"
        for literal, weight in self._query.substitutes.turns():
            self._ties[literal] += weight

    def cost(self, value: int) -> int:
        """The policy's cost in a value of the whole objective."""
        return value % self._top // self._unit

    def bound(self, lower: int, value: int) -> int:
        """What `lower` proves about the cost of answers that lose no more lessons than the one of `value`."""
        return self.cost(lower) if lower // self._top == value // self._top else 0

    def is_proven(self, lower: int, value: int) -> bool:
        """Only ties are still open."""
        return lower // self._unit >= value // self._unit
