"""How much work the solver may put into a question."""

from typing import NamedTuple


class Budget(NamedTuple):
    """For one call. Few decisions mean that only what follows almost at once is looked for."""

    conflicts: int
    decisions: int


class Shrinking(NamedTuple):
    """How hard a core is shrunk: until so many of its literals in a row could not be left out.

    That patience grows with the number of cores, since an easy request is over before care pays.
    """

    least: int
    most: int
    cores_a_step: int = 1
    budget: Budget = Budget(50, 10)

    def patience(self, cores: int) -> int:
        return min(self.most, self.least + cores // self.cores_a_step)
