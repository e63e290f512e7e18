"""The checker for adjustments. It looks only at what a change touches, and shares no logic with the encodings."""

from collections.abc import Sequence
from functools import lru_cache

from msgspec import Struct

from rooster_school.adjustment.answer import Outcome, WishChange
from rooster_school.adjustment.judge.asked import asked_faults
from rooster_school.adjustment.judge.case import Baseline, Case
from rooster_school.adjustment.judge.physical import physical_faults
from rooster_school.adjustment.judge.terms import count, idle_changes, left_alone
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.regime import mode_of, severity
from rooster_school.checker import deviation, say_rule, say_violation
from rooster_school.model import Lesson, School
from rooster_school.rules import Exclusive, Point
from rooster_school.timetable import Timetable


class Verdict(Struct, frozen=True):
    faults: tuple[str, ...]  # none: the changes may be published
    outcome: Outcome
    breaches: tuple[Point, ...] = ()  # the binding rules made worse: the last faults, in the same order


class Judge:
    def __init__(self, school: School) -> None:
        self.baseline = Baseline(school)
        self._published = lru_cache(maxsize=16)(self.baseline.agenda.changed)
        self._deviation = lru_cache(maxsize=1 << 15)(deviation)

    def judge(self, problem: Problem, changes: Sequence[Lesson]) -> Verdict:
        """What is wrong with replacing these published lessons, and what it costs."""
        base = self.baseline.agenda
        now = self._published(problem.published) if problem.published else base
        case = Case(self.baseline, now, problem, changes)
        faults = [*physical_faults(case), *asked_faults(case)]
        counts = count(case)
        regime, after = self.baseline.regime(mode_of(problem)), case.after.timetable
        breaches, broken, mended = [], [], []
        for point in regime.touched({x.course for x in case.changes.values()}, sorted(case.after.touched)):
            binds = point in regime.binds
            if not binds and not point.courses and point.subject in case.away:
                continue
            was, becomes = self._deviation(point, now.timetable), deviation(point, after)
            if becomes < was and problem.days is None:
                mended.append(WishChange(point.rule.id, say_rule(case.school, point), point.rule.required))
            elif becomes > was and becomes > self._deviation(point, base.timetable):
                if binds:
                    breaches.append(point)
                else:
                    counts["wishes"] += severity(point.rule)
                    broken.append(WishChange(point.rule.id, say_violation(point, after), point.rule.required))
        faults += self._cover_overlaps(case)
        faults += [say_violation(point, after) for point in breaches]
        outcome = Outcome(
            changes=tuple(case.changes.values()),
            cost=sum(problem.policy.weight(term) * n for term, n in counts.items() if n),
            counts=counts,
            broken=tuple(broken),
            mended=tuple(mended),
            idle=tuple(idle_changes(case)),
            alone=tuple(left_alone(case)) if problem.policy.never_alone else (),
        )
        return Verdict(tuple(faults), outcome, tuple(breaches))

    def _cover_overlaps(self, case: Case) -> list[str]:
        """A substitute's periods must not overlap on the clock either."""
        asked = {x.substitute for x in case.changes.values() if x.substitute}
        points = self.baseline.regime("day").touched((), sorted(asked))
        points = [point for point in points if isinstance(point.rule, Exclusive) and point.rule.required]
        if not points:
            return []
        before: Timetable = case.base.timetable.changed(case.problem.published)
        after = before.changed(case.changes.values())
        return [
            say_violation(point, after)
            for point in points
            if deviation(point, after) > max(deviation(point, t) for t in (before, case.base.timetable))
        ]
