"""How the search behaves for a stretch of steps. `params.py` has the values."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from rooster_encodings.local_search.kernel import records

ENDLESS = 1 << 62
_SCALE = 4096  # so that temperatures and penalties can be fractions of a unit of cost


class Ways(NamedTuple):
    """How often each is tried, of the ways in which others make way for a unit that moves."""

    everyone: float
    pupils_only: float
    staff_only: float
    first_met: float
    nobody: float


@dataclass(frozen=True, kw_only=True)
class Stage:
    """A stretch of the search: see the kernel's `Stage`. Amounts are in units of cost, and shares below 1."""

    steps: int = ENDLESS
    begin: int = records.AS_IT_STANDS
    counts_cost: bool = True
    temperature: float
    penalty: float
    increment: float
    relief: float
    decay: float
    mending: float
    aiming: float
    homing: float = 0
    slack: float
    longest_chain: int
    ways: Ways

    def times(self, unit: float) -> "Stage":
        """With its amounts in another unit."""
        return replace(
            self,
            temperature=self.temperature * unit,
            penalty=self.penalty * unit,
            increment=self.increment * unit,
            slack=self.slack * unit,
        )

    def packed(self) -> list[int]:
        amounts = (self.temperature, self.penalty, self.increment)
        shares = (self.relief, self.decay, self.mending, self.aiming, self.homing)
        ways = [sum(self.ways[: n + 1]) / sum(self.ways) for n in range(len(self.ways) - 1)]
        return [
            *(self.steps, self.begin, _SCALE if self.counts_cost else 0),
            *(round(amount * _SCALE) for amount in amounts),
            *(round(share * (1 << records.SHARE_BITS)) for share in shares),
            *(round(self.slack * _SCALE), self.longest_chain),
            *(round(share * (1 << records.SHARE_BITS)) for share in ways),
        ]
