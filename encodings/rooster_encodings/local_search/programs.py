"""Expressions as programs for the kernel's stack machine: one for each day of a track, and one for its week.

What depends on one day alone is charged by that day's program. The rest is charged by the week's, and each
day *summarises* what the week sees of it, so that the week is only looked at when a summary changes.
Equal programs are stored once, and share what the kernel remembers of them.
"""

from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from random import Random

from rooster_encodings.local_search.expressions import ANY, Expression, total
from rooster_encodings.local_search.kernel import records
from rooster_encodings.local_search.model import Charge
from rooster_school.grid import Grid

Code = tuple[int, ...]  # instructions, field after field
_ADDITIVE = (records.BUSY, records.RUNNING, records.STARTS)
_FIELDS = 5
_KEY_BITS, _SUMMARY_BITS = 50, 44  # so that their sums do not overflow


class Programs:
    def __init__(self, grid: Grid) -> None:
        self.code, self.windows, self.programs = array("q"), array("q"), array("q")
        self.depth = 1  # that the stack can reach, at the most
        self._day_of, self._week = [day - 1 for day in grid.day_of], len(grid.days)
        self._random = Random(0)
        self._window_ranges: dict[tuple[int, ...], tuple[int, int]] = {}
        self._fragments: list[Code] = []
        self._fragment_numbers: dict[Code, int] = {}
        self._program_numbers: dict[tuple[int, ...], int] = {}
        self._of_charges: dict[tuple[Charge, ...], list[int]] = {}
        self._of_charge: dict[Charge, list[tuple[int, int]]] = {}
        self._by_days: dict[Expression, Expression] = {}
        self._days: dict[Expression, int] = {}  # as bits
        self._postfixes: dict[Expression, Code] = {}
        self._coefficients: dict[Hashable, int] = {}

    def of(self, charges: tuple[Charge, ...]) -> list[int]:
        """The number of the program for each day, and then of that for the week."""
        if charges not in self._of_charges:
            fragments: list[list[int]] = [[] for _ in range(self._week + 1)]
            for charge in charges:
                if charge not in self._of_charge:
                    self._of_charge[charge] = [(day, self._number(code)) for day, code in self._split(charge)]
                for day, fragment in self._of_charge[charge]:
                    fragments[day].append(fragment)
            self._of_charges[charges] = [self._program(tuple(sorted(own))) for own in fragments]
        return self._of_charges[charges]

    def _number(self, code: Code) -> int:
        number = self._fragment_numbers.setdefault(code, len(self._fragments))
        if number == len(self._fragments):
            self._fragments.append(code)
            self.depth = max(self.depth, len(code) // _FIELDS)
        return number

    def _program(self, fragments: tuple[int, ...]) -> int:
        if fragments not in self._program_numbers:
            self._program_numbers[fragments] = len(self._program_numbers)
            begin = len(self.code) // _FIELDS
            for fragment in fragments:
                self.code.extend(self._fragments[fragment])
            self.programs.extend((begin, len(self.code) // _FIELDS, self._random.getrandbits(_KEY_BITS) | 1))
        return self._program_numbers[fragments]

    def _split(self, charge: Charge) -> Iterator[tuple[int, Code]]:
        amount = self._cut(charge.amount)
        terms = defaultdict(list)
        for term in amount.operands if amount.op == records.SUM else [amount]:
            terms[self._day(term)].append(term)
        for day, own in terms.items():
            whole = self._cut(total(own))
            yield day, self._postfix(whole) + _instruction(charge.op, charge.weight)
            if day == self._week:
                yield from self._summaries(whole)

    def _summaries(self, spanning: Expression) -> Iterator[tuple[int, Code]]:
        """The terms of a sum share their coefficient: the week cannot tell which day a count is from."""
        if spanning.slots:
            days = self._days[spanning]
            everything = _instruction(records.CONSTANT) + _instruction(records.SUMMARISE_ALL)
            yield from ((day, everything) for day in range(self._week) if days >> day & 1)
        for operand in spanning.operands:
            if (day := self._day(operand)) == self._week:
                yield from self._summaries(operand)
            else:
                key = (spanning,) if spanning.op == records.SUM else operand
                coefficient = self._coefficients.setdefault(key, self._random.getrandbits(_SUMMARY_BITS))
                yield day, self._postfix(operand) + _instruction(records.SUMMARISE, coefficient)

    def _day(self, expression: Expression) -> int:
        days = self._days[expression]
        return days.bit_length() - 1 if days.bit_count() == 1 else self._week

    def _cut(self, expression: Expression) -> Expression:
        """The same value, with each measure that can be a sum over days written as one."""
        if expression in self._days:
            return expression
        if expression not in self._by_days:
            cut = self._by_days[expression] = self._rewritten(expression)
            days = 0
            for slot in cut.slots:
                days |= 1 << self._day_of[max(slot, ~slot)]
            for operand in cut.operands:
                days |= self._days[operand]
            self._days[cut] = days
        return self._by_days[expression]

    def _rewritten(self, expression: Expression) -> Expression:
        if expression.op in _ADDITIVE:
            slots = defaultdict(list)
            for slot in expression.slots:
                slots[self._day_of[slot]].append(slot)
            if len(slots) > 1:
                return total(self._cut(replace(expression, slots=tuple(own))) for own in slots.values())
        operands = tuple(map(self._cut, expression.operands))
        if operands == expression.operands:
            return expression
        return total(operands) if expression.op == records.SUM else replace(expression, operands=operands)

    def _postfix(self, expression: Expression) -> Code:
        if expression not in self._postfixes:
            a, b = self._window(expression.slots) if expression.slots else expression.numbers
            code = [x for operand in expression.operands for x in self._postfix(operand)]
            self._postfixes[expression] = (*code, expression.op, a, b, expression.part, expression.length)
        return self._postfixes[expression]

    def _window(self, slots: tuple[int, ...]) -> Iterable[int]:
        if slots not in self._window_ranges:
            self._window_ranges[slots] = len(self.windows), len(self.windows) + len(slots)
            self.windows.extend(slots)
        return self._window_ranges[slots]


def _instruction(op: int, a: int = 0) -> Code:
    return op, a, 0, ANY, ANY
