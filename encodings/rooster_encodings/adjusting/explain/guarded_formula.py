"""A formula on some of the lessons, in which each reason can be left out."""

from collections.abc import Collection, Sequence

from rooster_encodings.adjusting.explain.counting import Shortfall, shortfall, squeezed
from rooster_encodings.adjusting.explain.staffing import unstaffed
from rooster_encodings.adjusting.model.bans import Reason
from rooster_encodings.adjusting.model.domains import Domains
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.formula import encode
from rooster_encodings.adjusting.model.query import with_every_offer
from rooster_encodings.deadline import Deadline
from rooster_encodings.sat.solver import Solver


class GuardedFormula:
    def __init__(self, effects: RequestEffects, only: Collection[str] | None) -> None:
        self.formula = encode(Domains(effects, only=only), liftable=True)
        self._query, self._solver = (
            with_every_offer(self.formula, effects, self.formula.cnf.new()),
            Solver(self.formula.cnf),
        )
        self._query.count_periods(squeezed(self._query, pupils=False))
        self._solver.prefer([x for x in self.formula.placement.stay.values() if abs(x) > 1])

    def count(self, reasons: Collection[Reason]) -> Shortfall | None:
        pieces, active = self.formula.domains.lessons, {None, *reasons}

        def starts(id_: str) -> frozenset[int]:
            return pieces[id_].starts.difference(*(b.starts for b in pieces[id_].bans if b.reason in active))

        kind = self.formula.school.kind
        named = dict.fromkeys(r.subject for r in reasons if r.point is None and r.subject in kind)
        resources, binds = sorted(named, key=lambda r: kind[r] != "class"), active.__contains__
        return shortfall(self._query, resources, starts, binds) or unstaffed(self._query, starts, binds)

    def beyond_bans(self, reasons: Sequence[Reason]) -> list[Reason]:
        """Those that bear on other lessons than the trial's: a ban lets every lesson stay where it is."""
        bans = {ban.reason for domain in self.formula.domains.lessons.values() for ban in domain.bans}
        return [reason for reason in reasons if reason not in bans]

    def core(self, reasons: Sequence[Reason], deadline: Deadline) -> list[Reason] | None:
        """Some of the reasons that leave no timetable. None if they leave one."""
        guards, pieces = self.formula.guards, self.formula.domains.lessons
        reasons = [reason for reason in reasons if reason in guards]
        if found := self.count(reasons):
            used = {*found.reasons, *(ban.reason for id_ in found.lessons for ban in pieces[id_].bans)}
            return [reason for reason in reasons if reason in used]
        rooms = any(reason.rule == "rooms" for reason in reasons)
        while self._solver.solve(self._query.given + [guards[reason] for reason in reasons], deadline):
            if not rooms or self._query.changes(self._solver.model(), deadline) is not None:
                return None
        core = set(self._solver.core())
        return [reason for reason in reasons if guards[reason] in core]
