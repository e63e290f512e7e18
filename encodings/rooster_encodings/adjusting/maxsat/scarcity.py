"""What substitutes are worth when several lessons want the same ones.

Handing out substitutes is an assignment problem, which cores prove only as a pigeonhole. Here it is solved
by shortest paths instead. The result is its dual: the least surcharges at which no two lessons compete.
"""

import math
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

Shift = tuple[str, int]  # a teacher and a day
Seat = tuple[Shift, int]  # and a slot


class Want(NamedTuple):
    """One period of a lesson."""

    prices: Mapping[Seat, int]
    otherwise: int  # the price of going without


class Surcharges(NamedTuple):
    seats: dict[Seat, int]
    shifts: dict[Shift, int]  # for each of its seats


def surcharges(wants: Sequence[Want], capacity: Mapping[Shift, int]) -> Surcharges:
    """A seat serves one want, and a shift as many as its capacity."""
    seating = _Seating(wants, capacity)
    for n in range(len(wants)):
        seating.admit(n)
    seats: dict[Seat, int] = defaultdict(int)
    shifts: dict[Shift, int] = defaultdict(int)
    for _ in range(len(wants) + 1):
        is_settled = True
        for n, (prices, paid) in enumerate(wants):
            if own := seating.seat_of.get(n):
                paid = prices[own] + max(seats[own], shifts[own[0]])
            for seat, price in prices.items():
                if price < paid and paid - price > max(seats[seat], shifts[seat[0]]):
                    is_settled = False
                    if seat in seating.holders[seat[0]]:
                        seats[seat] = paid - price
                    else:
                        shifts[seat[0]] = paid - price
        if is_settled:
            break
    beyond = {seat: extra for seat, whole in seats.items() if (extra := whole - shifts[seat[0]]) > 0}
    return Surcharges(beyond, {shift: extra for shift, extra in shifts.items() if extra})


class _Seating:
    """The cheapest for the wants admitted so far."""

    def __init__(self, wants: Sequence[Want], capacity: Mapping[Shift, int]) -> None:
        self._wants, self._capacity = wants, capacity
        self.seat_of: dict[int, Seat] = {}
        self.holders: dict[Shift, dict[Seat, int]] = defaultdict(dict)

    def admit(self, new: int) -> None:
        """Along the cheapest chain in which each puts out the next."""
        step, ousted_by = self._cheapest_chain(new)
        while step is not None:
            n, seat = step
            if old := self.seat_of.pop(n, None):
                del self.holders[old[0]][old]
            if seat:
                self.seat_of[n], self.holders[seat[0]][seat] = seat, n
            step = ousted_by.get(n)

    def _cheapest_chain(self, new: int) -> tuple[tuple[int, Seat | None] | None, dict[int, tuple[int, Seat]]]:
        """Its last want with the free seat that it gets, if any, and who takes which seat before that."""
        wants, cost, queue = self._wants, {new: 0}, deque([new])
        ousted_by: dict[int, tuple[int, Seat]] = {}
        end: tuple[int, Seat | None] = new, None
        least = wants[new].otherwise
        while queue:
            so_far, (prices, otherwise) = cost[n := queue.popleft()], wants[n]
            if so_far + otherwise < least:
                least, end = so_far + otherwise, (n, None)
            for seat, price in prices.items():
                holders = self.holders[seat[0]]
                if seat not in holders and len(holders) < self._capacity[seat[0]]:
                    if so_far + price < least:
                        least, end = so_far + price, (n, seat)
                    continue
                for other in [holders[seat]] if seat in holders else holders.values():
                    total = so_far + price - wants[other].prices[self.seat_of[other]]
                    if total < cost.get(other, math.inf):
                        cost[other], ousted_by[other] = total, (n, seat)
                        queue.append(other)
        return end, ousted_by
