"""The cost of a timetable, kept so that a move can be priced with a few look-ups.

A *cell* holds one day of the lessons that some rules are about, packed into an integer, so moving a lesson is
a subtraction and an addition. What each value costs is worked out once and remembered, and cells under equal
rules share that memory. A rule that spans days has a *parent* cell, which adds up its days' counts.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from itertools import count, islice
from typing import NamedTuple, TypeVar

from rooster_encodings.building.model.blocks import LessonBlock, Span, restated
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.swapping.measures import Lane, Term, Total, totals_of
from rooster_school.checker import deviation
from rooster_school.model import PUPILS, Lesson
from rooster_school.rules import Curve, EndsDay, Point, Rule, Split, SplitCount
from rooster_school.timetable import Timetable

Value = TypeVar("Value")
Price = tuple[int, int]  # a cell's cost, and what it adds to its parent
Footprint = Callable[[Span], Iterable[tuple["Cell", int]]]
_REMEMBERED = 20_000
SLOPE = 3  # so many further lessons on a day too many cost as much as that day
_FIELD = 12  # bits for one of a parent's counts


class Memo(dict[int, Value]):
    def __init__(self, work_out: Callable[[int], Value]) -> None:
        self._work_out = work_out

    def __missing__(self, key: int) -> Value:
        if len(self) > _REMEMBERED:
            self.clear()
        value = self[key] = self._work_out(key)
        return value


class Cell:
    """The cells of one account share their list of `blocks`."""

    __slots__ = ("blocks", "cost", "counts", "parent", "prices", "value", "weight")

    def __init__(
        self, prices: Memo[Price], blocks: Sequence[LessonBlock], parent: "Cell | None" = None
    ) -> None:
        self.prices, self.blocks, self.parent = prices, blocks, parent
        self.value = self.cost = self.counts = 0
        self.weight = 1


Marks = Memo[tuple[tuple[Cell, int], ...]]  # by start: what one lesson adds to each cell


class _Charge(NamedTuple):
    """What a deviation costs."""

    weight: int
    curve: Curve

    def of(self, deviation: int) -> int:
        return Rule(id="", weight=self.weight, curve=self.curve).cost(deviation)


class _Range(NamedTuple):
    least: int
    most: int
    loads: int  # the number of counts after this one that say how busy each of its windows is


class Ledger:
    """Each required rule costs `penalty` for each step that it is off. `wishes` are as in the instance.

    `hopes` are wishes that are priced as if they were required, in cells of their own.
    """

    def __init__(
        self, instance: BuildInstance, penalty: int, wishes: Mapping[Point, int], hopes: Iterable[Point] = ()
    ) -> None:
        self._instance, self._penalty = instance, penalty
        self.cells: list[Cell] = []  # parents come after their children
        self._footprints: dict[LessonBlock, list[Footprint]] = defaultdict(list)
        self._spreads: dict[LessonBlock, list[Footprint]] = defaultdict(
            list
        )  # those on required spread alone
        self._memos: dict[Hashable, Memo[Price]] = {}
        self._enter(dict.fromkeys(hopes, _Charge(penalty, "linear")))
        self.hoped = frozenset(self.cells)
        charges = dict.fromkeys((*instance.clashes, *instance.required), _Charge(penalty, "linear"))
        self._enter(charges | {p: _Charge(n * p.rule.weight, p.rule.curve) for p, n in wishes.items()})
        self._rooms()

    def _enter(self, charges: Mapping[Point, _Charge]) -> None:
        instance = self._instance
        accounts: dict[tuple[Lane, tuple[LessonBlock, ...]], list[tuple[_Charge, list[Total]]]] = defaultdict(
            list
        )
        known: dict[Hashable, tuple[Lane, list[Total]] | None] = {}
        for point, charge in charges.items():
            rule = restated(instance.school, point).rule
            key = id(rule) if rule is point.rule else rule
            if key not in known:
                known[key] = totals_of(rule, instance.school.grid)
            blocks = self._blocks(point)
            if not blocks or isinstance(rule, Split | SplitCount):  # no move changes a lesson's length
                continue
            if (found := known[key]) and len(blocks) < 256:
                accounts[found[0], blocks].append((charge, found[1]))
            elif isinstance(rule, EndsDay) and charge.curve == "linear":
                self._ends_day(point, charge)
            else:
                self._by_checker(point, charge)
        for (lane, blocks), entries in accounts.items():
            self._by_day(lane, [*blocks], entries)

    def marks(self, block: LessonBlock, length: int, *, spread_only: bool = False) -> Marks:
        footprints = (self._spreads if spread_only else self._footprints)[block]
        return Memo(lambda start: tuple(mark for of in footprints for mark in of(Span(start, length))))

    def _blocks(self, point: Point) -> tuple[LessonBlock, ...]:
        """Each as many times as one of its lessons counts."""
        instance = self._instance
        if point.courses:
            return tuple(
                s for c in point.courses for s in [instance.block_of[c]] for x in s.twins[0] if x.id == c
            )
        own = instance.of_resource.get(point.subject, ())
        if point.subject in instance.clashing:
            return own
        return tuple(s for s in own for course in s.twins[0] if point.subject in course.resources)

    def _shared(self, work_out: Callable[..., Price], *arguments: Hashable) -> Memo[Price]:
        key = (work_out, arguments)
        if key not in self._memos:
            self._memos[key] = Memo(partial(work_out, *arguments))
        return self._memos[key]

    def _by_day(
        self, lane: Lane, blocks: Sequence[LessonBlock], entries: Sequence[tuple[_Charge, list[Total]]]
    ) -> None:
        grid = self._instance.school.grid
        charged: dict[int, list[tuple[_Charge, tuple[Term, ...]]]] = defaultdict(list)
        counted: dict[int, list[tuple[int, Term]]] = defaultdict(list)
        spanning: list[tuple[_Charge, tuple[_Range, ...]]] = []
        fields = 0
        for charge, totals in entries:
            plain, ranged = _simplified(totals)
            days = dict.fromkeys(day for day, _ in plain)
            if charge.curve == "linear" or (len(days) == 1 and not ranged):
                for day in days:
                    charged[day].append((charge, tuple(term for own, term in plain if own == day)))
            else:
                ranged.append(Total(plain))
            for total in ranged:
                for terms in (total.terms, *([load] for load in total.loads)):
                    for day, term in terms:
                        counted[day].append((fields * _FIELD, term))
                    fields += 1
            if ranged:
                spanning.append((charge, tuple(_Range(t.least, t.most, len(t.loads)) for t in ranged)))
        parent = Cell(self._shared(_price_of_week, tuple(spanning)), blocks) if spanning else None
        cells = {
            day: Cell(
                self._shared(_price_of_day, len(slots), tuple(charged[day]), tuple(counted[day])),
                blocks,
                parent,
            )
            for day, slots in grid.day_slots.items()
            if day in charged or day in counted
        }
        self.cells += [*cells.values(), *([parent] if parent else [])]
        for block, times in Counter(blocks).items():
            self._footprints[block].append(partial(self._on_day, cells, times, lane))
            if lane == "starts" and all(charge.weight == self._penalty for charge, _ in entries):
                self._spreads[block].append(self._footprints[block][-1])

    def _on_day(self, cells: dict[int, Cell], unit: int, lane: Lane, span: Span) -> list[tuple[Cell, int]]:
        grid = self._instance.school.grid
        if (cell := cells.get(grid.day_of[span.start])) is None:
            return []
        run = 1 if lane == "starts" else 256**span.length // 255
        return [(cell, unit * run << 8 * (grid.period_of[span.start] - 1))]

    def _ends_day(self, point: Point, charge: _Charge) -> None:
        """The pupils' load, and above it the course's own."""
        instance, school = self._instance, self._instance.school
        own = instance.block_of[point.subject]
        pupils = [school.resource[r] for r in school.course[point.subject].resources]
        others = [s for r in pupils if r.kind in PUPILS and not r.divided for s in instance.of_resource[r.id]]
        blocks = list(dict.fromkeys([own, *others]))
        longest = max(map(len, school.grid.day_slots.values()))
        prices = self._shared(_price_of_ending, longest, charge)
        cells = {day: Cell(prices, blocks) for day in school.grid.day_slots}
        self.cells += cells.values()
        for block in dict.fromkeys(others):
            self._footprints[block].append(partial(self._on_day, cells, 1, "runs"))
        self._footprints[own].append(
            lambda span: self._on_day(cells, 256**longest, "starts", Span(span.slots[-1], 1))
        )

    def _by_checker(self, point: Point, charge: _Charge) -> None:
        """One cell for the whole cycle, with a byte for each block, length and start."""
        school = self._instance.school
        blocks, size = list(dict.fromkeys(self._instance.scope(point))), school.grid.size
        lanes = [(block, length) for block in blocks for length in block.shape.lengths]

        def price(value: int) -> Price:
            lessons: list[Lesson] = []
            while value:
                position = (value.bit_length() - 1) // 8
                value -= 1 << 8 * position
                block, length = lanes[position // size]
                for course in block.twins[0]:
                    lessons.append(Lesson(str(len(lessons)), course.id, length, position % size))
            return charge.of(deviation(point, Timetable(school, lessons))), 0

        def mark(block: LessonBlock, span: Span) -> list[tuple[Cell, int]]:
            return [(cell, 1 << 8 * (lanes.index((block, span.length)) * size + span.start))]

        cell = Cell(Memo(price), blocks)
        self.cells.append(cell)
        for block in blocks:
            self._footprints[block].append(partial(mark, block))

    def _rooms(self) -> None:
        """In each slot, no more lessons are confined to a pool than it has rooms."""
        instance, school = self._instance, self._instance.school
        for pool, confined in instance.pools.items():
            blocks = [*confined, *(s for room in sorted(pool) for s in instance.of_resource.get(room, ()))]
            shut = Counter(slot for room in pool for slot in school.unavailable[room])
            cells = [
                Cell(self._shared(_price_of_pool, len(pool) - shut[slot], self._penalty), blocks)
                for slot in range(school.grid.size)
            ]
            self.cells += cells
            for block, times in Counter(blocks).items():
                self._footprints[block].append(partial(_in_slots, cells, times))


def _in_slots(cells: Sequence[Cell], times: int, span: Span) -> list[tuple[Cell, int]]:
    return [(cells[slot], times) for slot in span.slots]


def _simplified(totals: Iterable[Total]) -> tuple[list[tuple[int, Term]], list[Total]]:
    """The terms that simply add to the deviation, and the totals whose range spans several terms."""
    plain, ranged = [], []
    for total in totals:
        if not total.least and not total.most:
            plain += total.terms
        elif len(total.terms) == 1:
            day, term = total.terms[0]
            plain.append((day, term._replace(least=total.least, most=total.most)))
        else:
            ranged.append(total)
    return plain, ranged


def _price_of_day(
    periods: int,
    charged: Sequence[tuple[_Charge, Sequence[Term]]],
    counted: Sequence[tuple[int, Term]],
    value: int,
) -> Price:
    load = value.to_bytes(periods + 1, "little")
    found = [(charge, sum([term.of(load) for term in terms])) for charge, terms in charged]
    cost = sum([charge.of(off) for charge, off in found if off])
    return cost, sum([term.of(load) << shift for shift, term in counted])


def _price_of_week(spanning: Sequence[tuple[_Charge, Sequence[_Range]]], value: int) -> Price:
    """A day too many costs more for each further lesson on it. No single move would be a gain otherwise."""
    counts = (value >> shift & (1 << _FIELD) - 1 for shift in count(0, _FIELD))
    cost = 0
    for charge, ranges in spanning:
        off = 0
        for least, most, windows in ranges:
            found = next(counts)
            off += max(0, least - found, found - most)
            if windows:
                lightest = sorted(filter(None, islice(counts, windows)))[: max(0, found - most)]
                cost += (sum(lightest) - len(lightest)) * (charge.weight // SLOPE)
        cost += charge.of(off)
    return cost, 0


def _price_of_ending(periods: int, charge: _Charge, value: int) -> Price:
    load = value.to_bytes(2 * periods + 1, "little")
    last = len(load[:periods].rstrip(b"\0")) - 1
    return charge.of(sum(load[periods : periods + max(last, 0)])), 0


def _price_of_pool(rooms: int, penalty: int, lessons: int) -> Price:
    return penalty * max(0, lessons - rooms), 0
