"""Everything that binds on some days, as clauses. Requests come later, as assumptions: see `query`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from msgspec import structs

from rooster_encodings import params
from rooster_encodings.adjusting.model.bans import Reason
from rooster_encodings.adjusting.model.domains import Domains, LessonDomain
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.idle_counter import IdleCounter
from rooster_encodings.adjusting.model.own_rules import OwnRule
from rooster_encodings.adjusting.model.points import kept_under, limit, points_within
from rooster_encodings.adjusting.model.sites import site_choice
from rooster_encodings.adjusting.model.starts import Guard, StartVariables, tolerated
from rooster_encodings.encoding.clashes import forbid_clashes, forbid_clashes_of
from rooster_encodings.encoding.table import Entry, Table
from rooster_encodings.rooms.pools import Need, Pools
from rooster_encodings.rooms.sites import rooms_by_site
from rooster_encodings.sat.cnf import FALSE, TRUE, Cnf
from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.requests import Room
from rooster_school.checker import deviation
from rooster_school.model import Lesson, School
from rooster_school.rules import Point, Workload

Needs = dict[str, dict[int, Need]]  # by lesson and position


@dataclass(eq=False)
class Formula:
    """The lessons' starts, their clashes and their rooms. `encode` gives one with the rules as well."""

    domains: Domains
    guard: Guard
    placement: StartVariables
    table: Table
    needs: Needs
    pools: Pools
    guards: dict[Reason, int] = field(default_factory=dict)  # those that can be lifted, for an explanation
    demands: dict[str, int] = field(default_factory=dict)  # each class's core periods bind under its literal
    idle_counters: dict[object, IdleCounter] = field(default_factory=dict)

    @property
    def cnf(self) -> Cnf:
        return self.table.cnf

    @property
    def effects(self) -> RequestEffects:
        return self.domains.effects

    @property
    def school(self) -> School:
        return self.table.school

    def points(self, points: Iterable[Point]) -> Iterator[Point]:
        return points_within(self.domains, self.table, points)

    def limit(self, point: Point, guard: int) -> None:
        """Under the guard, the point gets no worse."""
        limit(self.domains, self.table, self.placement.entries, point, guard)

    def kept(self, point: Point) -> int:
        return kept_under(self.domains, self.table, self.placement.entries, point)

    def stays_of(self, resource: str) -> list[int]:
        """The literals that keep the resource's lessons where they are."""
        return [self.placement.stay[domain.lesson.id] for domain in self.domains.lessons_of(resource)]

    def at_own_sites(self) -> list[int]:
        """The literals that keep the lessons at their sites."""
        return [need.at_own_site for need in all_needs(self.needs) if need.at_site]

    def idle_counter(self, who: str, day: int) -> IdleCounter:
        """Students with the same lessons share theirs."""
        slots = self.school.grid.day_slots[day]
        excused = self.school.unavailable[who].union(self.effects.attendance.away.get(who, ()))
        arrival = self.effects.arrivals_too_soon.get((who, day))
        key = (*self.table.of_resource.get(who, ()), day, excused.intersection(slots), arrival)
        if key not in self.idle_counters:
            self.idle_counters[key] = IdleCounter(self.table, who, slots, excused, arrival)
        return self.idle_counters[key]

    def certain_periods(self, who: str, held: Iterable[Lesson]) -> int:
        """In how many of the formula's slots these lessons are sure to keep the resource busy."""
        index = self.effects.index
        if who not in index.clashing or who in index.doubled or who in self.effects.attendance.away:
            return 0
        return sum(lesson.duration for lesson in held if self.domains.slots.issuperset(lesson.slots))

    def load(self, who: str) -> tuple[int, int]:
        """The fewest and the most periods in which the resource's lessons keep it busy."""
        own = self.domains.lessons_of(who)
        certain = self.certain_periods(who, (domain.lesson for domain in own if not domain.optional))
        return certain, sum(domain.lesson.duration for domain in own)

    def core_slots(self, who: str) -> list[int]:
        """The slots in which the policy wants this class to have a lesson."""
        school, effects, policy = self.school, self.effects, self.effects.problem.policy
        if who in school.with_members(*policy.frozen or ()):
            return []
        days = [d for d in effects.days if not effects.index.busy[who].isdisjoint(school.grid.day_slots[d])]
        excused = school.unavailable[who].union(
            effects.attendance.away.get(who, ()), range(effects.problem.begun)
        )
        core = (slot for day in days for slot in period_slots(school, day, policy.core_periods or ()))
        return [slot for slot in core if slot not in excused]

    def clash_reason(self, resource: str) -> Reason:
        return _clash_reason(self.effects, resource)

    def core_reason(self, who: str) -> Reason:
        core = sorted(set(self.effects.problem.policy.core_periods or ()))
        return Reason("policy.core_periods", who, OwnRule("core_periods", who, tuple(core)))


def encode(domains: Domains, liftable: bool = False) -> Formula:
    """With `liftable`, each reason binds only while its literal in `guards` is assumed."""
    formula = encode_lessons(domains, liftable)
    binding = formula.effects.index.active_rules(domains.mode).binding
    for point in formula.points(binding):
        formula.limit(point, formula.guard(Reason.of(point)))
    if any(isinstance(request, Room) for request in formula.effects.problem.requests):
        _limit_room_workloads(formula, binding)
    limit_classes(formula, liftable)
    if domains.mode == "base" and not liftable:
        _fill_full_weeks(formula)
    return formula


def encode_lessons(domains: Domains, liftable: bool = False) -> Formula:
    effects, cnf = domains.effects, Cnf(0 if liftable else params.SWITCHES)
    guards: dict[Reason, int] = {}
    guard = partial(_own_guard, cnf, guards) if liftable else always(TRUE)
    placement = StartVariables(cnf, effects, guard, liftable)
    placement.place(domains, domains.lessons)
    table = _table_without_clashes(cnf, effects, placement, guard if liftable else None)
    may_keep = effects.problem.policy.weight("room_changed") > 0 and not liftable
    needs = {
        id_: needs_of(cnf, effects, domain, placement.entries[id_][0], may_keep)
        for id_, domain in domains.lessons.items()
        if domain.pooled
    }
    reason = Reason("rooms", "", OwnRule("rooms"))
    pools = Pools(
        table, effects.index.clock, all_needs(needs), domains.closed, guard(reason if needs else None)
    )
    pools.limit_all(params.SCARCE if domains.mode == "base" else params.SCARCE_ON_DATES)
    if domains.mode == "day":
        pools.separate_owners()
    return Formula(domains, guard, placement, table, needs, pools, guards)


def always(literal: int) -> Guard:
    """Every reason binds while this holds."""
    return lambda _: literal


def _own_guard(cnf: Cnf, guards: dict[Reason, int], reason: Reason | None) -> int:
    return TRUE if reason is None else guards.get(reason) or guards.setdefault(reason, cnf.new())


def needs_of(
    cnf: Cnf, effects: RequestEffects, domain: LessonDomain, entry: Entry, may_keep: bool
) -> dict[int, Need]:
    """With `may_keep`, a lesson that has a choice of rooms gets a literal for keeping its own."""
    needs = {}
    for choice in domain.pooled:
        keep = cnf.new() if may_keep and choice.kept and len(choice.rooms) > 1 else FALSE
        at_site = {}
        if len(sites := site_choice(cnf, effects.index, domain.lesson.id, choice)) > 1:
            at_site = {
                sites[site]: rooms for site, rooms in rooms_by_site(effects.school, choice.rooms).items()
            }
        suited = cnf.new() if may_keep and choice.makeshift else FALSE
        need = needs[choice.position] = Need(
            entry, effects.index.clock, choice.rooms, choice.kept, keep, at_site, choice.makeshift, suited
        )
        cnf.add(-keep, need.at_own_site)
    return needs


def all_needs(needs: Needs) -> list[Need]:
    return [need for own in needs.values() for need in own.values()]


def _table_without_clashes(
    cnf: Cnf, effects: RequestEffects, placement: StartVariables, guard: Guard | None
) -> Table:
    """With a guard, each resource's clashes can be lifted."""
    entries = [entry for own in placement.entries.values() for entry in own]
    clashing, spared = effects.index.clashing, tolerated(effects, placement.entries)
    if guard is None:
        table = Table(cnf, effects.school, entries, clashing, {entry for pair in spared for entry in pair})
        forbid_clashes(table, spared)
        return table
    table = Table(cnf, effects.school, entries, ())
    for resource in sorted(clashing.intersection(table.of_resource)):
        if len(table.of_resource[resource]) > 1 or len(table.of_resource[resource][0].entries) > 1:
            forbid_clashes_of(table, resource, guard(_clash_reason(effects, resource)), spared)
    return table


def _clash_reason(effects: RequestEffects, resource: str) -> Reason:
    point = effects.index.clash_rule.get(resource)
    return Reason("no_clash" if point is None else point.rule.id, resource, OwnRule("no_clash", resource))


def _limit_room_workloads(formula: Formula, points: Sequence[Point]) -> None:
    """No choice of times affects these: the rooms that are asked for decide."""
    rehoused = []
    for domain in formula.domains.lessons.values():
        if asked := {c.position: c.rooms[0] for c in domain.choices if c.rooms and c.own not in c.rooms}:
            assigned = tuple(asked.get(n, room) for n, room in enumerate(domain.lesson.assigned))
            rehoused.append(structs.replace(domain.lesson, assigned=assigned))
    after = formula.effects.now.changed(rehoused)
    for point in points:
        if isinstance(point.rule, Workload) and deviation(point, after) > formula.effects.tolerance(point):
            formula.cnf.add(-formula.guard(Reason.of(point)))


def _fill_full_weeks(formula: Formula) -> None:
    """Whoever has hardly a free period must be busy in nearly every one."""
    table = formula.table
    for who in table.of_resource:
        if formula.school.kind[who] in ("class", "group", "teacher"):
            periods, _ = formula.load(who)
            slots = {slot for cohort in table.of_resource[who] for slot in cohort.runs}
            if periods > params.NEARLY_FULL and len(slots) - periods <= params.NEARLY_FULL:
                formula.cnf.at_least(table.busy_in(who, sorted(slots)), periods)


def limit_classes(formula: Formula, liftable: bool = False) -> None:
    """The policy's hard limits: idle periods a day, and core periods."""
    policy, school = formula.effects.problem.policy, formula.school
    if policy.max_idle is None and not policy.core_periods:
        return
    for who in (r.id for r in school.resources if r.kind == "class" and formula.domains.has_all_of(r.id)):
        most = policy.max_idle.get(who) if isinstance(policy.max_idle, dict) else policy.max_idle
        if most is not None:
            reason = Reason("policy.max_idle", who, OwnRule("max_idle", who, (most,)))
            for day in formula.effects.days:
                for literal in formula.idle_counter(who, day).beyond(most)[:1]:
                    formula.cnf.add(-formula.guard(reason), -literal)
        if policy.core_periods and (slots := formula.core_slots(who)):
            if liftable:
                guard = formula.guard(formula.core_reason(who))
            else:
                guard = formula.demands[who] = formula.cnf.new()
            formula.cnf.at_least(formula.table.busy_in(who, slots), len(slots), guard)
