"""A formula of the base week. The policy's options, standing rules and requests about rooms are built in."""

from dataclasses import replace

from rooster_encodings.adjusting.model.domains import Domains
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.formula import Formula, encode
from rooster_encodings.adjusting.model.terms import Costs, all_costs


class WeekFormula:
    def __init__(self, domains: Domains) -> None:
        self.base = encode(domains)
        self.costs = all_costs(self.base)

    def overlay(self, effects: RequestEffects, active: int) -> tuple[Formula, Costs]:
        """Requests change no cost. They get a copy of the table, as what they define does not last."""
        return replace(self.base, table=self.base.table.extended((), ())), {}

    def prepare(self, effects: RequestEffects) -> None:
        """Nothing is left to work out."""

    def forget(self) -> None:
        """It keeps nothing of earlier requests."""
