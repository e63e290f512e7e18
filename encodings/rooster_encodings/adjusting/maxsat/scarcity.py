"""What substitutes are worth when several lessons want the same ones.

Handing out substitutes is an assignment problem, which cores prove only as a pigeonhole. Here it is solved
by successive shortest paths instead. Its dual gives the least surcharges at which no two lessons compete.
"""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

Seat = tuple[str, int]  # a teacher and a slot of the day


class Want(NamedTuple):
    """One period of a lesson."""

    slot: int
    offers: Sequence[tuple[int, str]]  # what each teacher costs, the cheapest first
    otherwise: int  # the cost of going without


class Surcharges(NamedTuple):
    seats: dict[Seat, int]
    teachers: dict[str, int]  # for each of their seats


class Assignment:
    """The cheapest for one day. A seat serves one want, and a teacher as many as their capacity."""

    def __init__(self, wants: Sequence[Want], capacity: Callable[[str], int]) -> None:
        self._wants, self._capacity = wants, capacity
        self.chosen: dict[int, tuple[int, str]] = {}  # the offer of each want that has one, by index
        self._holders: dict[str, dict[int, int]] = defaultdict(dict)  # by teacher and slot: the want
        for n in range(len(wants)):
            self._admit(n)

    def _admit(self, new: int) -> None:
        """Along the cheapest chain in which each puts out the next."""
        (n, offer), ousted_by = self._cheapest_chain(new)
        while True:
            slot = self._wants[n].slot
            if old := self.chosen.pop(n, None):
                del self._holders[old[1]][slot]
            if offer:
                self.chosen[n], self._holders[offer[1]][slot] = offer, n
            if n not in ousted_by:
                return
            n, offer = ousted_by[n]

    def _cheapest_chain(
        self, new: int
    ) -> tuple[tuple[int, tuple[int, str] | None], dict[int, tuple[int, tuple[int, str]]]]:
        """Its last want with the free offer that it gets, if any, and who takes which offer before that."""
        wants, cost, queue = self._wants, {new: 0}, deque([new])
        ousted_by: dict[int, tuple[int, tuple[int, str]]] = {}
        end: tuple[int, tuple[int, str] | None] = new, None
        least = wants[new].otherwise
        while queue:
            n = queue.popleft()
            so_far, (slot, offers, otherwise) = cost[n], wants[n]
            if so_far + otherwise < least:
                least, end = so_far + otherwise, (n, None)
            for offer in offers:
                total, who = so_far + offer[0], offer[1]
                if total >= least:  # whoever it would put out gains nothing by that
                    break
                holders = self._holders[who]
                if slot not in holders and len(holders) < self._capacity(who):
                    least, end = total, (n, offer)
                    break
                for other in [holders[slot]] if slot in holders else holders.values():
                    if total - self.chosen[other][0] < cost.get(other, math.inf):
                        cost[other], ousted_by[other] = total - self.chosen[other][0], (n, offer)
                        queue.append(other)
        return end, ousted_by

    def surcharges(self) -> Surcharges:
        seats: dict[Seat, int] = {}
        teachers: dict[str, int] = {}

        def with_surcharge(cost: int, who: str, slot: int) -> int:
            return cost + max(seats.get((who, slot), 0), teachers.get(who, 0))

        for _ in range(len(self._wants) + 1):  # as many rounds as the longest chain has wants
            is_settled = True
            for n, (slot, offers, otherwise) in enumerate(self._wants):
                paid = with_surcharge(*self.chosen[n], slot) if n in self.chosen else otherwise
                for cost, who in offers:
                    if cost >= paid:
                        break
                    if with_surcharge(cost, who, slot) < paid:
                        is_settled = False
                        if slot in self._holders[who]:
                            seats[who, slot] = paid - cost
                        else:
                            teachers[who] = paid - cost
            if is_settled:
                break
        beyond = {seat: whole - teachers.get(seat[0], 0) for seat, whole in seats.items()}
        return Surcharges({seat: extra for seat, extra in beyond.items() if extra > 0}, teachers)
