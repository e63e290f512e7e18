"""The least that a draft can come to, and which of its flaws to mend next.

Each flaw takes at least the moves of its cheapest way. It claims that many lessons from each of its ways, and
later flaws count only what is unclaimed, so the sum is a bound. Claims also hold for the drafts that follow,
most of which fall to their newest flaws alone. The flaw to mend is the one with the fewest cheap ways, and
whose ways have most often led nowhere.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from operator import attrgetter, itemgetter
from typing import NamedTuple

from rooster_encodings.adjusting.chains.draft import Draft, Flaw
from rooster_encodings.adjusting.chains.moves import Way

NEVER = 1 << 60
_GROWTH = 1.8  # by which the drafts multiply for each move that may be added
_COMPARED = 4  # flaws
_NEAR = 3  # moves below the ceiling, within which the newest flaws are tried first

_count, _first = int.bit_count, itemgetter(0)


class _Shares(dict[int, float]):
    def __missing__(self, moves: int) -> float:
        self[moves] = share = _GROWTH ** -min(moves, 100)
        return share


_SHARE = _Shares()  # of the drafts below a flaw, by the moves that a way takes


class Step(NamedTuple):
    """A draft still to be made, from the last one. With no way, its flaw is accepted."""

    cost: int
    bound: int
    last: Draft
    flaw: Flaw | None = None
    way: Way | None = None
    unclaimed: int = 0
    claimants: Collection[object] = ()

    def draft(self) -> Draft:
        return self.last if self.flaw is None else self.last.take(self.flaw, self.way)


@dataclass(slots=True)
class _Weighed:
    size: float
    flaw: Flaw
    ways: list[tuple[int, Way]]  # those within reach, each after its number of moves
    price: int  # of leaving it as it is
    least: int = 0
    claim: int = 0


class Bounder:
    def __init__(self, move: int, idle: int) -> None:
        self.move, self.idle = move, idle
        self._record: dict[object, list[int]] = defaultdict(lambda: [1, 2])  # a flaw's ways: kept, and tried

    def following(self, step: Step, draft: Draft, ceiling: int) -> list[Step] | None:
        """The next steps that may end below the ceiling, the most promising first. None: it has no flaw."""
        cost, move, room = step.cost, self.move, ceiling - 1 - step.cost
        record = self._record[step.flaw and step.flaw.subject]
        record[1] += 1
        if self._falls_at_once(step, draft, ceiling) or (weighed := self._weigh(draft, room)) is None:
            return []
        if not weighed:
            return None
        flaws, unclaimed, least = sorted(weighed, key=attrgetter("size")), draft.staying, 0
        for each in flaws:
            if not each.ways or each.ways[0][0]:
                masks = [way[0] & unclaimed for _, way in each.ways]
                each.least, each.claim = self._claim(masks, each.price, room - least)
                if (least := least + each.least) > room:
                    return []
                unclaimed ^= each.claim
        record[0] += 1
        draft.narrow([way for _, way in each.ways] for each in weighed)
        chosen, ways = self._choose(flaws, unclaimed, room - least)
        claimants = {each.flaw.subject for each in flaws if each.least and each is not chosen}
        flaw, bound, unclaimed = chosen.flaw, cost + least - chosen.least, unclaimed | chosen.claim
        steps = [
            Step(cost + moves * move, bound + extra * move, draft, flaw, way, unclaimed, claimants)
            for extra, moves, way in ways
        ]
        if bound + chosen.price < ceiling:
            steps.append(Step(cost + chosen.price, bound + chosen.price, draft, flaw))
        return sorted(steps, key=itemgetter(1, 0))

    def _price(self, flaw: Flaw) -> int:
        return flaw.idle * self.idle or NEVER

    def _falls_at_once(self, step: Step, draft: Draft, ceiling: int) -> bool:
        room, unclaimed = ceiling - 1 - step.bound, step.unclaimed & draft.staying
        if step.way and room < _NEAR * self.move:
            for flaw in draft.flaws(*draft.fresh):
                if flaw.subject not in step.claimants:
                    least, claim = self._claim([w[0] & unclaimed for w in flaw.ways], self._price(flaw), room)
                    room, unclaimed = room - least, unclaimed ^ claim
                    if room < 0:
                        return True
        return False

    def _weigh(self, draft: Draft, room: int) -> list[_Weighed] | None:
        """None if a flaw is beyond reach."""
        staying, most, flaws = draft.staying, room // self.move, []
        for flaw in draft.flaws(draft.loose, draft.hours):
            ways = [(n, way) for way in flaw.ways if (n := _count(way[0] & staying)) <= most]
            price, record = self._price(flaw), self._record[flaw.subject]
            if not ways and price > room:
                record[1] += 1
                return None
            ways.sort(key=_first)
            size = sum(map(_SHARE.__getitem__, map(_first, ways))) + _SHARE[price // self.move]
            flaws.append(_Weighed(size * record[0] / record[1], flaw, ways, price))
        return flaws

    def _claim(self, masks: list[int], price: int, room: int) -> tuple[int, int]:
        """The least that a flaw costs, and enough lessons of each way within reach to pay for that."""
        if not all(masks):
            return 0, 0
        move, counts = self.move, list(map(_count, masks))
        least = min(price, move * min(counts, default=NEVER))
        claim, moves, most = 0, -(-least // move), room // move
        for mask, count in zip(masks, counts, strict=True) if least <= room else ():
            if count <= most and (short := moves - _count(have := mask & claim)) > 0:
                rest = mask ^ have
                for _ in range(short):
                    lesson = 1 << rest.bit_length() - 1
                    claim, rest = claim | lesson, rest ^ lesson
        return least, claim

    def _choose(
        self, flaws: list[_Weighed], unclaimed: int, room: int
    ) -> tuple[_Weighed, list[tuple[int, int, Way]]]:
        """A flaw, and those of its ways that leave room for the claims: unclaimed moves, moves and way."""
        options = []
        for each in flaws[:_COMPARED]:
            free, most = unclaimed | each.claim, (room + each.least) // self.move
            ways = [(extra, n, way) for n, way in each.ways if (extra := _count(way[0] & free)) <= most]
            size = sum([_SHARE[way[1]] for way in ways])
            size += _SHARE[each.price // self.move] if each.price <= room + each.least else 0
            kept, tried = self._record[each.flaw.subject]
            options.append((size * kept / tried, each, ways))
        return min(options, key=_first)[1:]
