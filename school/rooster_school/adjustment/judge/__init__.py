"""The checker for adjustments. It looks only at what changes, and shares no logic with the encodings."""

from collections.abc import Sequence
from functools import cache

from msgspec import Struct

from rooster_school.adjustment.active_rules import Mode, severity
from rooster_school.adjustment.answer import Outcome, WishChange
from rooster_school.adjustment.judge.asked import asked_faults
from rooster_school.adjustment.judge.baseline import Baseline
from rooster_school.adjustment.judge.case import Case
from rooster_school.adjustment.judge.physical import physical_faults
from rooster_school.adjustment.judge.shifts import Scales
from rooster_school.adjustment.judge.tariff import HOURLY, Tariff
from rooster_school.adjustment.judge.terms import count, idle_changes, left_alone, makeshifts
from rooster_school.adjustment.problem import Problem
from rooster_school.checker import say_rule, say_violation
from rooster_school.checker.violations import contrast, say_finding
from rooster_school.language import spoken
from rooster_school.model import Lesson, School
from rooster_school.rules import Point


class Verdict(Struct, frozen=True):
    faults: tuple[str, ...]  # none: the changes may be published
    outcome: Outcome
    breaches: tuple[Point, ...] = ()  # the binding rules made worse: the last faults, in the same order


class Judge:
    """It takes a while to make: `memo.once(school, Judge)` gives the school's own."""

    def __init__(self, school: School) -> None:
        self.baseline = Baseline(school)
        self._scales: dict[Mode, Scales] = {}
        self._say_rule = cache(lambda point, language: say_rule(school, point))

    def prepare(self, mode: Mode) -> Scales:
        """Index the rules for that mode. The first verdict would otherwise do so."""
        if mode not in self._scales:
            self._scales[mode] = Scales(self.baseline.school, self.baseline.active_rules(mode))
        return self._scales[mode]

    def tariff(self, problem: Problem) -> Tariff | None:
        """None if the policy gives no weight to anything in it."""
        if not any(map(problem.policy.weight, HOURLY)):
            return None
        case = Case(self.baseline, problem, ())
        return Tariff(case, self.prepare(case.mode))

    def worsened(
        self, problem: Problem, changes: Sequence[Lesson]
    ) -> tuple[list[tuple[str, int]], list[Point]]:
        """Whose days get more idle periods or a later finish, and which wishes get worse."""
        case = Case(self.baseline, problem, changes)
        active, busy = self.baseline.active_rules(case.mode), case.after.busy
        days = [
            (who, day)
            for who in sorted(case.after.touched)
            for day in case.touched_days
            if case.idle_added(who, day, busy[who]) or case.finish_added(who, day, busy[who])
        ]
        worse = (shift.point for shift in self.prepare(case.mode).shifts(case) if shift.worse)
        wishes = (point for point in worse if point not in active.binds and point not in active.noted)
        return days, [point for point in wishes if point.courses or point.subject not in case.away]

    def judge(self, problem: Problem, changes: Sequence[Lesson]) -> Verdict:
        """What is wrong with replacing these published lessons, and what it costs."""
        case = Case(self.baseline, problem, changes)
        faults = [*physical_faults(case), *asked_faults(case)]
        counts, active = count(case), self.baseline.active_rules(case.mode)
        breaches, broken, mended = [], list(makeshifts(case)), []
        for point, worse, finding in self.prepare(case.mode).shifts(case):
            rule = point.rule
            if not worse:
                if problem.days is None:
                    mended.append(WishChange(rule.id, self._say_rule(point, spoken()), rule.required))
            elif point in active.binds:
                breaches.append(point)
            elif point.courses or point.subject not in case.away:
                counts["wishes"] += 0 if point in active.noted else severity(rule)
                text = contrast(
                    self._say_rule(point, spoken()), finding or say_finding(point, case.after.timetable)
                )
                broken.append(WishChange(rule.id, text, rule.required))
        faults += [say_violation(point, case.after.timetable) for point in breaches]
        outcome = Outcome(
            changes=tuple(case.changes.values()),
            cost=sum(weight * counts[term] for term, weight in (problem.policy.weights or {}).items()),
            counts=counts,
            broken=tuple(broken),
            mended=tuple(mended),
            idle=tuple(idle_changes(case)),
            alone=tuple(left_alone(case)) if problem.policy.never_alone else (),
        )
        return Verdict(tuple(faults), outcome, tuple(breaches))
