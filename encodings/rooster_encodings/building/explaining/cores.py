"""The few strands and rules behind an unsatisfiable formula: each gets a guard, and the core is shrunk."""

from collections.abc import Sequence
from contextlib import suppress
from random import Random

from rooster_encodings.building.explaining.causes import Blame, room_points, say_strands
from rooster_encodings.building.placing.attempts import Attempt, Failure
from rooster_encodings.building.placing.formula import entries_of, place
from rooster_encodings.building.placing.plan import Plan
from rooster_encodings.building.placing.strands import Strand, restated, starts_of
from rooster_encodings.building.rooms.housing import Housing
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_encodings.encoding.clashes import forbid_clashes_of
from rooster_encodings.encoding.rules import deviation, require
from rooster_encodings.encoding.table import Entry, Table
from rooster_encodings.sat.cnf import Cnf
from rooster_encodings.sat.solver import Solver
from rooster_school.rules import NoClash, Point

_ONE_PERSON, _ONE_QUESTION = 0.3, 0.1  # of the time left
_CONFLICTS = 1500


def blame(plan: Plan, deadline: Deadline) -> Blame:
    """For a plan that is known to have no timetable."""
    suspects = _hopeless(plan, deadline.share(_ONE_PERSON))
    guarded = _Guarded(plan, suspects or plan.strands)
    try:
        core = guarded.core([*guarded.points, guarded.rooms, *guarded.strands], deadline) or []
    except OutOfTimeError:
        core = []
    if not core and suspects:
        who = plan.school.resource[plan.cliques[suspects]].label
        return Blame(f"The lessons of {who} cannot all be placed.", suspects, list(guarded.points.values()))
    if not core:
        return Blame("The rules cannot all be kept. The time ran out before it was clear which.", [], [])
    needed: list[int] = []
    minimal = True
    while core:
        suspect = core.pop()
        try:
            smaller = guarded.core(needed + core, deadline.share(_ONE_QUESTION))
        except OutOfTimeError:
            smaller, minimal = None, False
        if smaller is None:
            needed.append(suspect)
        else:
            core = [guard for guard in smaller if guard in core]
    strands = [strand for guard, strand in guarded.strands.items() if guard in needed]
    points = [point for guard, point in guarded.points.items() if guard in needed]
    if guarded.rooms in needed:
        points += [point for strand in strands for point in room_points(plan, strand)]
        on_rooms = [*plan.demand.ties, *(p for p in plan.demand.site_rules if p.rule.required)]
        points += [p for p in on_rooms if not set(plan.scope(p)).isdisjoint(strands)]
    summary = f"{say_strands(plan, strands)} cannot be placed" if strands else "The lessons cannot be placed"
    return Blame(f"{summary} without breaking one of these rules.", strands, points, minimal)


def _hopeless(plan: Plan, deadline: Deadline) -> tuple[Strand, ...]:
    """The strands of one teacher, class or student that have no timetable even alone. Otherwise none."""

    def spare(clique: Sequence[Strand]) -> int:
        return len(frozenset[int]().union(*(s.reach for s in clique))) - sum(s.shape.periods for s in clique)

    with suppress(OutOfTimeError):
        for clique in sorted(plan.cliques, key=spare):
            if Attempt.of(plan, clique, Random(0)).freely(_CONFLICTS, deadline) is Failure.IMPOSSIBLE:
                return clique
    return ()


class _Guarded:
    def __init__(self, plan: Plan, strands: Sequence[Strand]) -> None:
        school, cnf = plan.school, Cnf()
        self.strands = {cnf.new(): strand for strand in strands}
        entries: list[Entry] = []
        for guard, strand in self.strands.items():
            anywhere = starts_of(school.grid, strand.twins[0], strand.shape, (), ())
            starts = place(cnf, school.grid, Strand(strand.twins, strand.shape, anywhere), guard)
            entries += entries_of(strand, starts)
        table = Table(cnf, school, entries, ())
        inside = set(strands)
        blamable = [p for p in plan.required if inside.issuperset(plan.scope(p))]
        blamable += [p for p in (*plan.closing, *plan.clashes) if not inside.isdisjoint(plan.scope(p))]
        self.points: dict[int, Point] = {cnf.new(): point for point in blamable}
        for guard, point in self.points.items():
            if isinstance(point.rule, NoClash):
                forbid_clashes_of(table, point.subject, guard)
            else:
                require(cnf, deviation(restated(school, point), table), guard)
        self.rooms = cnf.new()
        self._housing = Housing(cnf, plan.demand, entries, self.rooms)
        self._solver = Solver(cnf)

    def core(self, guards: list[int], deadline: Deadline) -> list[int] | None:
        """Those of the guards that cannot hold together, or None if all can."""
        while self._solver.solve(guards, deadline):
            if self.rooms not in guards or self._housing.rooms(self._solver.model(), deadline) is not None:
                return None
        return self._solver.core()
