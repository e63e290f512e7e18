"""One weight for each soft literal, in three tiers: lessons that must not be lost, the cost, and ties."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import chain

from rooster_encodings.adjusting.incumbent import losses
from rooster_encodings.adjusting.maxsat.cover_bound import CoverBound
from rooster_encodings.adjusting.maxsat.cover_weights import ladder, offer_weights, shifted_weights
from rooster_encodings.adjusting.model.lazy_terms import LazyTerms
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.adjusting.model.substitutes import Substitutes
from rooster_encodings.adjusting.model.terms import Costs, Softs
from rooster_encodings.sat.cnf import FALSE, TRUE
from rooster_school.adjustment.answer import Outcome
from rooster_school.adjustment.policy import Policy
from rooster_school.model import Lesson

_BEYOND_ANY_COST = 1 << 48  # weights end at a million


class Weights:
    """What some soft literals weigh under a policy: first of all, and in the cost."""

    def __init__(self, costs: Costs, policy: Policy) -> None:
        self.costs, self.policy = costs, policy
        self.own: Costs = {}  # those that are one problem's
        self.first: dict[int, int] = defaultdict(int)
        self.cost: dict[int, int] = defaultdict(int)
        for softs in chain(*costs.values()):
            self._add(softs, 1)

    def changed(self, costs: Costs) -> "Weights":
        """With these costs in place of those that are about the same."""
        weights = copy(self)
        weights.costs, weights.first, weights.cost = self.costs | costs, self.first.copy(), self.cost.copy()
        weights.own = costs
        for subject, new in costs.items():
            for softs in self.costs.get(subject, ()):
                weights._add(softs, -1)
            for softs in new:
                weights._add(softs, 1)
        return weights

    def _add(self, softs: Softs, sign: int) -> None:
        _add(self.cost, softs.wanted, sign * softs.amount * self.policy.weight(softs.term))
        if softs.term == "class_idle" and self.policy.never_alone:
            _add(self.first, softs.wanted, sign)


def _add(tier: dict[int, int], literals: Iterable[int], weight: int) -> None:
    for literal in literals if weight else ():
        if literal != TRUE:
            tier[literal] += weight
            if not tier[literal]:
                del tier[literal]


class Objective:
    def __init__(
        self,
        query: Query,
        weights: Weights,
        cover: CoverBound | None = None,
        known: Outcome | None = None,
        lazy: LazyTerms | None = None,
    ) -> None:
        """It takes `weights` over, and adds what the lessons themselves and their cover cost.

        `known` is an answer to beat. `lazy` has the terms still missing.
        """
        self.known, self.own_costs, self._lazy = known, weights.own, lazy
        self._query, self._policy, self.costs = query, weights.policy, weights.costs
        self._first, self._cost = weights.first, weights.cost
        self._ties: dict[int, int] = defaultdict(int)
        self.of_lesson: dict[str, list[int]] = defaultdict(list)  # the literals that decide a lesson's fate
        self._lessons(cover.least if cover else {})
        if query.substitutes and cover:
            self._cover(query.substitutes, cover)
        self.unit = sum(self._ties.values()) + 1  # what a cost of 1 weighs
        self._top = _BEYOND_ANY_COST * self.unit
        self.later: list[tuple[int, int]] = []  # softs that arrive during the search
        self.move = self._policy.weight("moved") * self.unit or 1  # what moving one lesson weighs
        self.softs: Mapping[int, int] = self._cost
        if self._first or self._ties:
            softs = self.softs = {literal: weight * self.unit for literal, weight in self._cost.items()}
            for tier, scale in ((self._first, self._top), (self._ties, 1)):
                for literal, weight in tier.items():
                    softs[literal] = softs.get(literal, 0) + weight * scale

    @cached_property
    def softs_of(self) -> Mapping[str | None, list[Softs]]:
        """By person. Of those with the same day, one stands for all."""
        found = defaultdict(list)
        for softs in chain(*self.costs.values()):
            found[softs.who].append(softs)
        return found

    def _lessons(self, paid: Mapping[str, int]) -> None:
        """Even where a term weighs nothing, no lesson moves, goes or comes back without a gain.

        `paid` is what some lessons are charged in any case, which their move or loss then costs less.
        """
        query, placement = self._query, self._query.formula.placement
        moved, dropped = self._policy.weight("moved"), self._policy.weight("dropped")
        moves, weight = (self._cost, moved) if moved else (self._ties, 1)
        _add(moves, placement.stay.values(), weight)
        if query.effects.index.has_site_rules and not self._policy.weight("room_changed"):
            _add(self._ties, query.formula.at_own_sites(), 1)
        for id_, effect in query.effects.affected.items():
            held, stay = placement.held.get(id_, FALSE), placement.stay.get(id_)
            if stay is not None and effect.held is None:
                _add(moves, (stay,), -weight)
                if any(start != query.effects.lesson(id_).slot for start in placement.at[id_]):
                    unmoved = query.formula.cnf.any_of((stay, -held))
                    _add(moves, (unmoved,), weight - paid.get(id_, 0))
                    self.of_lesson[id_].append(unmoved)
                self.of_lesson[id_].append(held)
                if effect.precious:
                    _add(self._first, (held,), 1)
                elif not (effect.counts and dropped):
                    _add(self._ties, (held if effect.counts else -held,), 4)
            if effect.counts:
                _add(self._cost, (held,), dropped - paid.get(id_, 0))

    def _cover(self, substitutes: Substitutes, cover: CoverBound) -> None:
        """Among equals, a lesson keeps its substitute, and whoever has covered least is asked."""
        query, tally = self._query, self._query.effects.problem.tally
        for literal, weight in shifted_weights(query, substitutes, cover):
            _add(self._cost, (literal,), weight)
        turn = {count: n for n, count in enumerate(sorted({0, *tally.values()}))}
        for_any = 0 if self._policy.weight("covered") else 1
        for id_, offers in substitutes.offers.items():
            for literal, weight in offer_weights(query, substitutes, cover, id_):
                _add(self._cost, (literal,), weight)
                self.of_lesson[id_].append(literal)
            if tally or for_any:
                published = query.effects.lesson(id_).substitute
                turns = {
                    x: for_any + turn[tally.get(who, 0)] for who, x in offers.items() if who != published
                }
                for literal, weight in ladder(query.formula.cnf, turns):
                    _add(self._ties, (literal,), weight)

    def complete(self, changes: Sequence[Lesson], value: int) -> int:
        """A model's value with the terms that it was not charged. Those are added to `later`."""
        if self._lazy is None:
            return value
        cost, costs = self._lazy.owed_by(changes)
        for literal, weight in Weights(costs, self._policy).cost.items():
            self.later.append((literal, weight * self.unit))
        return value + max(0, cost - self.cost(value)) * self.unit

    def value_of(self, outcome: Outcome) -> int:
        """At the worst of ties."""
        return losses(self._query.effects, outcome) * self._top + (outcome.cost + 1) * self.unit - 1

    def cost(self, value: int) -> int:
        """The policy's cost in a value of the whole objective."""
        return value % self._top // self.unit

    def bound(self, lower: int, value: int) -> int:
        """What `lower` proves about the cost of answers that lose no more lessons than the one of `value`."""
        return self.cost(lower) if lower // self._top == value // self._top else 0

    def is_proven(self, lower: int, value: int) -> bool:
        """Only ties are still open."""
        return lower // self.unit >= value // self.unit
