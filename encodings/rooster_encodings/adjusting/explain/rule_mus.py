"""The fewest rules that refuse a problem's requests.

They are shrunk on a formula in which each rule has a guard. That formula starts from the lessons that the
requests name and widens only until it is unsatisfiable, so a local conflict is explained in milliseconds.
A conflict that spans the school is shrunk and told rule by rule, and not person by person.
"""

import math
from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress

from rooster_encodings import params
from rooster_encodings.adjusting.explain.counting import Shortfall
from rooster_encodings.adjusting.explain.guarded_formula import GuardedFormula
from rooster_encodings.adjusting.model.bans import Reason
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_school.adjustment.active_rules import scope
from rooster_school.adjustment.requests import Absent, Block, Change, Fix


class RuleMus:
    def __init__(self, effects: RequestEffects) -> None:
        self._effects = effects
        self._reasons: list[Reason] = []
        self._is_by_rule = False
        self.count: Shortfall | None = None

    @property
    def lines(self) -> list[list[Reason]]:
        lines: dict[Hashable, list[Reason]] = {}
        for reason in self._reasons:
            lines.setdefault(self._line_of(reason), []).append(reason)
        return list(lines.values())

    def shrink(self, deadline: Deadline) -> bool:
        """Whether `lines` was made minimal in time."""
        try:
            trial, only = self._find(deadline)
            if only is not None and (wider := self._reached(trial.beyond_bans(self._reasons), only)) != only:
                trial = self._trial(wider, deadline)
        except OutOfTimeError:
            return False
        is_minimal = self._drop(trial, deadline)
        if self._is_by_rule:  # a few of its people may be enough, and would say more
            self._is_by_rule = False
            is_short = (
                self._drop(trial, deadline.share(1, params.ONE_BY_ONE_SECONDS))
                and len(self._reasons) <= params.MANY_REASONS
            )
            self._is_by_rule, is_minimal = not is_short, is_minimal or is_short
        self.count = trial.count(self._reasons)
        return is_minimal

    def is_refuted_nearby(self, deadline: Deadline) -> bool:
        """Whether the lessons named and their people's others are enough to show that there is no answer."""
        with suppress(OutOfTimeError):
            if named := self._named():
                for only in (named, self._widened(named)):
                    trial = self._trial(only, deadline)
                    if trial.core(list(trial.formula.guards), deadline) is not None:
                        return True
        return False

    def _line_of(self, reason: Reason) -> Hashable:
        return reason.rule if self._is_by_rule else reason

    def _drop(self, trial: GuardedFormula, deadline: Deadline) -> bool:
        """Leave out each needless line, from the back. Those that are slow to judge wait for the others."""
        lines = list(dict.fromkeys(map(self._line_of, self._reasons[::-1])))
        for seconds in (params.QUICK_SECONDS, math.inf):
            for line in lines[:]:
                rest = [reason for reason in self._reasons if self._line_of(reason) != line]
                with suppress(OutOfTimeError):
                    if len(rest) < len(self._reasons):
                        if deadline.over():
                            return False
                        core = trial.core(rest, deadline.share(min(1, 2 / len(lines)), seconds))
                        self._reasons = self._reasons if core is None else core
                    lines.remove(line)
        return not lines

    def _trial(self, only: Collection[str] | None, deadline: Deadline) -> GuardedFormula:
        """Building one cannot be interrupted, so none is begun that would overrun."""
        pace, days = self._effects.index.pace, self._effects.days
        if deadline.over() or deadline.left() < pace.least_seconds(days, only):
            raise OutOfTimeError
        with pace.measuring(days, only), deadline.stats.building():
            return GuardedFormula(self._effects, only)

    def _find(self, deadline: Deadline) -> tuple[GuardedFormula, set[str] | None]:
        only, kind = self._named(), self._effects.school.kind
        while True:
            trial = self._trial(only, deadline)
            # Reasons are dropped from the back, and a class explains more than each of its students.
            reasons = sorted(trial.formula.guards, key=lambda r: kind.get(r.subject) in ("student", "group"))
            whole = self._effects.index.pace.least_seconds(self._effects.days)
            seconds = math.inf if only is None else params.QUICK_SECONDS + params.PART_PATIENCE * whole
            try:
                core = trial.core(reasons, deadline.share(1, seconds))
            except OutOfTimeError:  # counting may settle the whole where the solver cannot settle a part
                only = None
                continue
            if core is not None:
                self._reasons, self._is_by_rule = core, len(core) > params.MANY_REASONS
                return trial, only
            if only is None:
                raise AssertionError("an infeasible problem has a timetable when its rules are guarded")
            wider = self._widened(only)
            only = wider if len(only) < len(wider) < len(self._effects.school.lesson) / 2 else None

    def _named(self) -> set[str] | None:
        effects, policy = self._effects, self._effects.problem.policy
        if (
            policy.max_idle is not None
            or policy.core_periods
            or any(f.coverable for f in effects.affected.values())
        ):
            return None
        named: set[str] = set()
        for request in effects.problem.requests:
            if isinstance(request, Block | Fix | Change):
                named.update(lesson.id for lesson in effects.targets(request))
            named.update(filter(None, [None if isinstance(request, Absent) else request.lesson]))
        return {other for id_ in named for other in effects.index.unit(id_)} | set(effects.affected)

    def _widened(self, only: set[str]) -> set[str]:
        effects = self._effects
        resources = {
            r
            for id_ in only
            for r in effects.school.booked(effects.lesson(id_))
            if effects.school.kind[r] != "room"
        }
        near = {lesson.id for r in resources for lesson in effects.index.base.of_resource(r)}
        return only.union(*map(effects.index.unit, near))

    def _reached(self, reasons: Sequence[Reason], only: set[str]) -> set[str] | None:
        """All the lessons that these reasons bear on: only with those can leaving one out be judged."""
        school, base, found = self._effects.school, self._effects.index.base, set(only)
        for reason in reasons:
            if reason.rule == "rooms":
                return None
            resources = scope(school, reason.point) if reason.point else (reason.subject,)
            found.update(x.id for r in resources for x in base.of_resource(r))
            found.update(
                x.id for c in (reason.point.courses if reason.point else ()) for x in base.of_course(c)
            )
        return found
