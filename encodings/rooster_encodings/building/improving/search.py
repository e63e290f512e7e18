"""Large neighbourhood search.

Each step sets some lessons loose and asks the core-guided optimiser, which assumes every wish and gives way
only where it must, for their best times. The other lessons are constants in that step's formula, so its size
and speed do not depend on the school's. A step that costs the same is taken too: that crosses plateaus.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from random import Random

from rooster_encodings.building.improving.neighbourhoods import Reach, gather, loosen
from rooster_encodings.building.improving.wishes import charge
from rooster_encodings.building.model.blocks import LessonBlock, Times
from rooster_encodings.building.model.formula import BuildFormula, Solution
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.deadline import Deadline
from rooster_encodings.sat.oll import minimise
from rooster_encodings.sat.solver import Model, Solver
from rooster_school.checker import deviation
from rooster_school.rules import Point
from rooster_school.timetable import Timetable

_STEP_SECONDS = 0.15
_GROW, _SHRINK = 1.06, 0.85
_MEMORY = 0.85


class Improver:
    def __init__(self, instance: BuildInstance, solution: Solution, random: Random) -> None:
        self._instance, self._random = instance, random
        self.best = solution
        self.proven = False  # no times cost less
        self._points: dict[LessonBlock, list[Point]] = defaultdict(list)
        self._about: dict[Point, Sequence[int]] = {}  # the slots that can matter to it
        for point in (*instance.required, *instance.wishes):
            windows = getattr(point.rule, "windows", [range(instance.school.grid.size)])
            self._about[point] = [slot for window in windows for slot in window]
            for block in dict.fromkeys(instance.scope(point)):
                self._points[block].append(point)
        self._costs = self._judge(solution.times, instance.wishes)
        self._reaches = [Reach(days, by_pupils) for days in (1, 2, 3, None) for by_pupils in (True, False)]

    @property
    def cost(self) -> int:
        """Of the wishes that depend on times."""
        return sum(self._costs.values())

    def run(self, deadline: Deadline, improved: Callable[[int], None]) -> None:
        while not self.proven and not deadline.over():
            broken = [point for point, cost in self._costs.items() if cost and self._instance.scope(point)]
            if not broken:
                self.proven = True
                return
            rates = [reach.gain / reach.spent for reach in self._reaches]
            (reach,) = self._random.choices(self._reaches, [rate + max(rates) / 5 + 1e-9 for rate in rates])
            (point,) = self._random.choices(broken, [self._costs[point] ** 0.5 for point in broken])
            before, began = self.cost, time.monotonic()
            self._step(point, reach, deadline)
            reach.gain = _MEMORY * reach.gain + (before - self.cost) / before
            reach.spent = _MEMORY * reach.spent + time.monotonic() - began + 1e-6
            if self.cost < before:
                improved(self.cost)

    def _step(self, point: Point, reach: Reach, deadline: Deadline) -> None:
        instance, times = self._instance, self.best.times
        slots = self._slots(point, reach.days)
        chosen = gather(instance, times, instance.scope(point), slots, reach, self._random)
        order = self._random.sample(list(chosen), len(chosen))
        loose, pinned = loosen(instance, times, {block: chosen[block] for block in order}, slots)
        decided = self._solve(loose, pinned, slots, deadline)
        self.proven = decided and len(slots) == instance.school.grid.size and not any(pinned.values())
        if not decided:
            reach.lessons = max(5, reach.lessons * _SHRINK)
        elif sum(map(len, chosen.values())) >= reach.lessons:
            reach.lessons *= _GROW

    def _slots(self, point: Point, days: int | None) -> set[int]:
        """Those of so many days. The first is one that the broken wish is about, if it names any."""
        grid, random = self._instance.school.grid, self._random
        order = random.sample(list(grid.day_slots), len(grid.days))
        used = {grid.day_of[span.start] for s in self._instance.scope(point) for span in self.best.times[s]}
        named = {grid.day_of[slot] for slot in self._about[point]}
        first = next(day for day in order if day in (used & named or used))
        order.remove(first)
        return {slot for day in [first, *order][:days] for slot in grid.day_slots[day]}

    def _solve(
        self, loose: Mapping[LessonBlock, LessonBlock], pinned: Times, slots: set[int], deadline: Deadline
    ) -> bool:
        """Whether the best times for the loose lessons were found."""
        instance = self._instance
        near = dict.fromkeys(point for block in loose for point in self._points[block])
        points = [point for point in near if not slots.isdisjoint(self._about[point])]
        wishes = [point for point in points if not point.rule.required]
        seen = {s: pinned[s] for blocks in (loose, *map(instance.scope, points)) for s in blocks}
        required = [point for point in points if point.rule.required]
        formula = BuildFormula(instance, loose, seen, required, self._room_rivals(pinned, slots))
        budget = sum(self._costs[point] for point in wishes)
        softs: Counter[int] = Counter()
        for point in wishes:
            charge(formula.cnf, softs, point.rule, formula.deviation(point), instance.wishes[point], budget)
        found: list[Solution] = []

        def accept(model: Model, cost: int) -> bool:
            solution = formula.solution(model, deadline)
            found.extend([solution] if solution else [])
            return solution is not None

        solver = Solver(formula.cnf)
        solver.load()
        result = minimise(solver, softs, deadline.share(1, _STEP_SECONDS), accept=accept, below=budget + 1)
        if found:
            times, rooms = found[-1]
            self.offer(Solution({**self.best.times, **times}, {**self.best.rooms, **rooms}))
        return result.proven

    def _room_rivals(self, pinned: Times, slots: set[int]) -> Times:
        """The other days keep their rooms, unless a rule ties rooms across days."""
        demand = self._instance.demand
        if demand.ties or demand.site_rules:
            return pinned
        if not demand.needed:
            return {}
        return {block: [x for x in spans if x.start in slots] for block, spans in pinned.items()}

    def offer(self, solution: Solution) -> None:
        """Take a valid timetable unless it costs more."""
        moved = [block for block, spans in solution.times.items() if spans != self.best.times[block]]
        points = {point for block in moved for point in self._points[block] if not point.rule.required}
        costs = self._judge(solution.times, points)
        if sum(costs.values()) <= sum(self._costs[point] for point in points):
            self.best = solution
            self._costs.update(costs)

    def _judge(self, times: Times, wishes: Iterable[Point]) -> dict[Point, int]:
        """Each wish's cost, by the checker."""
        instance = self._instance
        involved = {block: times[block] for point in wishes for block in instance.scope(point)}
        timetable = Timetable(instance.school, instance.lessons(involved, {}))
        return {
            point: instance.wishes[point] * point.rule.cost(deviation(point, timetable)) for point in wishes
        }
