"""The cost terms that a formula of a whole week leaves out, until a model turns out to owe them.

They would more than double it, and a request needs those of a few people. The base week has only the classes'
days from the start. Dates, on which absences leave holes all over, lack only the terms of single students.
"""

from collections.abc import Hashable, Sequence

from rooster_encodings.adjusting.model.formula import Formula
from rooster_encodings.adjusting.model.terms import Costs, Hours, Softs, day_costs, wish_costs
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.bits import bits
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.model import Lesson
from rooster_school.rules import Point


def is_day_lazy(formula: Formula, who: str) -> bool:
    mode, kind = formula.domains.mode, formula.school.kind.get(who)
    return kind != "class" if mode == "base" else mode == "across" and kind == "student"


def is_wish_lazy(formula: Formula, point: Point) -> bool:
    return formula.domains.mode == "base" or (not point.courses and is_day_lazy(formula, point.subject))


class LazyTerms:
    """Those of one request."""

    def __init__(self, formula: Formula) -> None:
        self._formula, problem = formula, formula.effects.problem
        self._recorded = Attendance(formula.school, problem, recorded_only=True).away_bits
        self._known: set[Hashable] = set()
        self._twins: dict[Hashable, int] = {}

    def owed_by(self, changes: Sequence[Lesson]) -> tuple[int, Costs]:
        """What the changes truly cost, and those of their terms that are encoded only now."""
        formula, problem = self._formula, self._formula.effects.problem
        judge, costs = once(formula.school, Judge), Costs()
        days, points = judge.worsened(problem, changes)
        for who, day in days:
            if is_day_lazy(formula, who) and (who, day) not in self._known:
                costs[who, day] = self._day_costs(who, day)
        for point in points if problem.policy.weight("wishes") else ():
            if is_wish_lazy(formula, point) and point not in self._known:
                costs[point] = wish_costs(point, self._kept(point))
        self._known.update(costs)
        return judge.judge(problem, changes).outcome.cost, costs

    def _day_costs(self, who: str, day: int) -> list[Softs]:
        effects = self._formula.effects
        published = bits(effects.now.busy(who))
        index, recorded = effects.index, self._recorded.get(who, 0)
        hours = Hours(index.busy_bits[who], published, index.closed_bits[who], recorded)
        return list(day_costs(self._formula, who, day, hours))

    def _kept(self, point: Point) -> int:
        """In the base week, people with the same lessons share the literal."""
        formula = self._formula
        is_shared = formula.domains.mode == "base" and not point.courses
        key = (id(point.rule), *formula.table.of_resource.get(point.subject, ())) if is_shared else point
        if key not in self._twins:
            self._twins[key] = formula.kept(point)
        return self._twins[key]
