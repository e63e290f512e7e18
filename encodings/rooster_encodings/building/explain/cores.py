"""The few blocks and rules behind an unsatisfiable formula: each gets a guard, and the core is shrunk."""

from collections.abc import Sequence
from contextlib import suppress
from random import Random

from rooster_encodings import params
from rooster_encodings.building.explain.causes import Blame, room_points, say_blocks
from rooster_encodings.building.model.attempts import Attempt, Failure
from rooster_encodings.building.model.blocks import LessonBlock, restated, starts_of
from rooster_encodings.building.model.formula import entries_of, place
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.rooms.housing import Housing
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_encodings.encoding.clashes import forbid_clashes_of
from rooster_encodings.encoding.rules import deviation, require
from rooster_encodings.encoding.table import Entry, Table
from rooster_encodings.sat.cnf import Cnf
from rooster_encodings.sat.solver import Solver
from rooster_school.rules import NoClash, Point


def blame(instance: BuildInstance, deadline: Deadline) -> Blame:
    """For a instance that is known to have no timetable."""
    suspects = _hopeless(instance, deadline.share(params.ONE_PERSON_SHARE))
    guarded = _GuardedFormula(instance, suspects or instance.blocks)
    try:
        core = guarded.core([*guarded.points, guarded.rooms, *guarded.blocks], deadline) or []
    except OutOfTimeError:
        core = []
    if not core and suspects:
        who = instance.school.resource[instance.cliques[suspects]].label
        return Blame(f"The lessons of {who} cannot all be placed.", suspects, list(guarded.points.values()))
    if not core:
        return Blame("The rules cannot all be kept. The time ran out before it was clear which.", [], [])
    needed: list[int] = []
    minimal = True
    while core:
        suspect = core.pop()
        try:
            smaller = guarded.core(needed + core, deadline.share(params.ONE_QUESTION_SHARE))
        except OutOfTimeError:
            smaller, minimal = None, False
        if smaller is None:
            needed.append(suspect)
        else:
            core = [guard for guard in smaller if guard in core]
    blocks = [block for guard, block in guarded.blocks.items() if guard in needed]
    points = [point for guard, point in guarded.points.items() if guard in needed]
    if guarded.rooms in needed:
        points += [point for block in blocks for point in room_points(instance, block)]
        on_rooms = [*instance.demand.ties, *(p for p in instance.demand.site_rules if p.rule.required)]
        points += [p for p in on_rooms if not set(instance.scope(p)).isdisjoint(blocks)]
    summary = f"{say_blocks(instance, blocks)} cannot be placed" if blocks else "The lessons cannot be placed"
    return Blame(f"{summary} without breaking one of these rules.", blocks, points, minimal)


def _hopeless(instance: BuildInstance, deadline: Deadline) -> tuple[LessonBlock, ...]:
    """The blocks of one teacher, class or student that have no timetable even alone. Otherwise none."""

    def spare(clique: Sequence[LessonBlock]) -> int:
        return len(frozenset[int]().union(*(s.reach for s in clique))) - sum(s.shape.periods for s in clique)

    with suppress(OutOfTimeError):
        for clique in sorted(instance.cliques, key=spare):
            if (
                Attempt.of(instance, clique, Random(0)).freely(params.ONE_PERSON_CONFLICTS, deadline)
                is Failure.IMPOSSIBLE
            ):
                return clique
    return ()


class _GuardedFormula:
    def __init__(self, instance: BuildInstance, blocks: Sequence[LessonBlock]) -> None:
        school, cnf = instance.school, Cnf()
        self.blocks = {cnf.new(): block for block in blocks}
        entries: list[Entry] = []
        for guard, block in self.blocks.items():
            anywhere = starts_of(school.grid, block.twins[0], block.shape, (), ())
            starts = place(cnf, school.grid, LessonBlock(block.twins, block.shape, anywhere), guard)
            entries += entries_of(block, starts)
        table = Table(cnf, school, entries, ())
        inside = set(blocks)
        blamable = [p for p in instance.required if inside.issuperset(instance.scope(p))]
        blamable += [
            p for p in (*instance.closing, *instance.clashes) if not inside.isdisjoint(instance.scope(p))
        ]
        self.points: dict[int, Point] = {cnf.new(): point for point in blamable}
        for guard, point in self.points.items():
            if isinstance(point.rule, NoClash):
                forbid_clashes_of(table, point.subject, guard)
            else:
                require(cnf, deviation(restated(school, point), table), guard)
        self.rooms = cnf.new()
        self._housing = Housing(cnf, instance.demand, entries, self.rooms)
        self._solver = Solver(cnf)

    def core(self, guards: list[int], deadline: Deadline) -> list[int] | None:
        """Those of the guards that cannot hold together, or None if all can."""
        while self._solver.solve(guards, deadline):
            if self.rooms not in guards or self._housing.rooms(self._solver.model(), deadline) is not None:
                return None
        return self._solver.core()
