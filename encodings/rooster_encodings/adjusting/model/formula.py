"""Everything that binds on some days, as clauses. Requests come later, as assumptions: see `query`."""

from collections.abc import Iterable, Iterator
from functools import cached_property, partial

from msgspec import structs

from rooster_encodings.adjusting.model.bans import Reason
from rooster_encodings.adjusting.model.domains import Domains
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.idle_counter import IdleCounter
from rooster_encodings.adjusting.model.starts import StartVariables
from rooster_encodings.encoding import rules
from rooster_encodings.encoding.clashes import forbid_clashes, forbid_clashes_of
from rooster_encodings.encoding.table import Entry, Table
from rooster_encodings.rooms.pools import SCARCE, Need, Pools
from rooster_encodings.sat.cnf import FALSE, TRUE, Cnf
from rooster_school.adjustment.active_rules import scope
from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.requests import Room
from rooster_school.checker import deviation
from rooster_school.model import Lesson
from rooster_school.rules import Point, Workload
from rooster_school.words import counted, listed

_SWITCHES = 100
_NEARLY_FULL = 3  # free periods in a week


def _guard(cnf: Cnf, guards: dict[Reason, int] | None, reason: Reason | None) -> int:
    if reason is None or guards is None:
        return TRUE
    return guards.get(reason) or guards.setdefault(reason, cnf.new())


class Formula:
    """With `blame`, each reason binds only while its literal in `guards` is assumed."""

    def __init__(self, domains: Domains, blame: bool = False) -> None:
        self.domains, self.effects, self.school = domains, domains.effects, domains.effects.school
        self.cnf, self._blame = Cnf(0 if blame else _SWITCHES), blame
        self.guards: dict[Reason, int] = {}
        self.guard = partial(_guard, self.cnf, self.guards if blame else None)  # a method would close a cycle
        self.placement = StartVariables(self.cnf, domains, self.guard if blame else None)
        self._entries = [entry for own in self.placement.entries.values() for entry in own]
        self.table = self._table()
        self.needs: dict[str, dict[int, Need]] = {}  # by lesson and position
        self.pools = self._pools()
        self.demands: dict[str, int] = {}  # each class's core periods bind under its literal
        self._stays: dict[str, list[int]] = {}
        self._idling: dict[object, IdleCounter] = {}
        self._spanned: set[object] = set()
        self.spans: dict[
            str, IdleCounter
        ] = {}  # the classes whose day a request can say more about, twins once
        active_rules = self.effects.index.active_rules(domains.mode)
        for point in self.points(active_rules.binding):
            self.limit(point, self.guard(Reason.of(point)))
        if any(isinstance(request, Room) for request in self.effects.problem.requests):
            self._room_workloads(active_rules.binding)
        for resource in self.school.resources:
            if resource.kind == "class" and self.has_all_of(resource.id):
                self._class_limits(resource.id)
        if domains.mode == "base" and not blame:
            self._fill_full_weeks()

    def _room_workloads(self, points: list[Point]) -> None:
        """No choice of times affects these: the rooms that are asked for decide."""
        rehoused = []
        for domain in self.domains.lessons.values():
            asked = {c.position: c.rooms[0] for c in domain.choices if c.rooms and c.own not in c.rooms}
            assigned = tuple(asked.get(n, room) for n, room in enumerate(domain.lesson.assigned))
            rehoused += [structs.replace(domain.lesson, assigned=assigned)] * bool(asked)
        after = self.effects.now.changed(rehoused)
        for point in points:
            if isinstance(point.rule, Workload) and deviation(point, after) > self.effects.tolerance(point):
                self.cnf.add(-self.guard(Reason.of(point)))

    def _fill_full_weeks(self) -> None:
        """Whoever has hardly a free period must be busy in nearly every one."""
        for who in self.table.of_resource:
            if self.school.kind[who] in ("class", "group", "teacher"):
                periods = self.certain_periods(
                    who, (domain.lesson for domain in self.domains.lessons_of(who))
                )
                slots = {slot for cohort in self.table.of_resource[who] for slot in cohort.runs}
                if periods > 3 and len(slots) - periods <= _NEARLY_FULL:
                    self.cnf.at_least(self.table.busy_in(who, sorted(slots)), periods)

    def _table(self) -> Table:
        index, tolerated = self.effects.index, self.placement.tolerated()
        if self._blame:
            table = Table(self.cnf, self.school, self._entries, ())
            for resource in sorted(index.clashing.intersection(table.of_resource)):
                if len(table.of_resource[resource]) > 1 or len(table.of_resource[resource][0].entries) > 1:
                    forbid_clashes_of(table, resource, self.guard(self.clash_reason(resource)), tolerated)
        else:
            alone = {entry for pair in tolerated for entry in pair}
            table = Table(self.cnf, self.school, self._entries, index.clashing, alone)
            forbid_clashes(table, tolerated)
        return table

    def clash_reason(self, resource: str) -> Reason:
        point = self.effects.index.clash_rule.get(resource)
        text = f"{self.school.resource[resource].label} can have only one lesson at a time."
        return Reason("no_clash" if point is None else point.rule.id, resource, text)

    def core_reason(self, who: str) -> Reason:
        core = sorted(set(self.effects.problem.policy.core_periods or ()))
        periods = f"period{'s' * (len(core) > 1)} {listed(map(str, core), 9)}"
        text = f"{self.school.resource[who].label} must have a lesson in {periods} each day."
        return Reason("policy.core_periods", who, text)

    def _pools(self) -> Pools:
        weighed = self.effects.problem.policy.weight("room_changed") > 0 and not self._blame
        clock = self.effects.index.clock
        for id_, domain in self.domains.lessons.items():
            entry = self.placement.entries[id_][0]
            for choice in domain.pooled:
                keep = self.cnf.new() if weighed and choice.kept and len(choice.rooms) > 1 else FALSE
                need = Need(entry, clock, choice.rooms, choice.kept, keep)
                self.needs.setdefault(id_, {})[choice.position] = need
        needs = [need for own in self.needs.values() for need in own.values()]
        reason = Reason("rooms", "", "Each lesson needs a suitable room that is free.")
        pools = Pools(self.table, clock, needs, self.domains.closed, self.guard(reason if needs else None))
        pools.limit_all(SCARCE)
        if self.domains.mode == "day":
            pools.separate_owners()
        return pools

    @cached_property
    def _week(self) -> Table:
        """The table with the other days' lessons pinned, as a rule may span days."""
        if self.domains.mode == "base":
            return self.table
        pinned = [
            Entry(
                x.course,
                x.duration,
                tuple(r for r in self.school.booked(x) if r not in x.without),
                {x.slot: TRUE},
            )
            for x in map(self.effects.lesson, self.school.lesson)
            if x.slot is not None and not x.cancelled and self.domains.slots.isdisjoint(x.slots)
        ]
        return Table(self.cnf, self.school, self._entries + pinned, self.table.clashing)

    def points(self, points: list[Point]) -> Iterator[Point]:
        """Those that the formula's lessons can affect, and of which it has all the lessons."""
        table = self.table
        for point in points:
            resources = scope(self.school, point)
            if isinstance(point.rule, rules.UNTIMED):
                continue
            affected = any(c in table.of_course for c in point.courses) or any(
                r in table.of_resource for r in resources
            )
            if affected and (self.domains.whole or self._has_all(point, resources)):
                yield point

    def _has_all(self, point: Point, resources: Iterable[str]) -> bool:
        lessons = (x for course in point.courses for x in self.effects.index.base.of_course(course))
        return all(map(self.has_all_of, resources)) and all(self._has(x.id) for x in lessons)

    def _has(self, lesson_id: str) -> bool:
        domains, effect = self.domains, self.effects.affected.get(lesson_id)
        if lesson_id in domains.lessons or (effect is not None and effect.held is False):
            return True
        lesson = self.effects.lesson(lesson_id)
        return (lesson.cancelled and not self.effects.is_open(lesson)) or domains.slots.isdisjoint(
            lesson.slots
        )

    def has_all_of(self, resource: str) -> bool:
        return self.domains.whole or all(
            self._has(x.id) for x in self.effects.index.base.of_resource(resource)
        )

    def stays_of(self, resource: str) -> list[int]:
        """The literals that keep the resource's lessons where they are."""
        if resource not in self._stays:
            stay = self.placement.stay
            self._stays[resource] = list({stay[p.lesson.id]: None for p in self.domains.lessons_of(resource)})
        return self._stays[resource]

    def deviation(self, point: Point) -> list[rules.Count]:
        return rules.deviation(point, self._week)

    def limit(self, point: Point, guard: int) -> None:
        """Under the guard, the point gets no worse."""
        rules.require(self.cnf, self.deviation(point), guard, self.effects.tolerance(point))

    def idling(self, who: str, day: int) -> IdleCounter:
        """The idle periods of that day. Students with the same lessons share theirs."""
        slots = self.school.grid.day_slots[day]
        excused = self.school.unavailable[who].union(self.effects.attendance.away.get(who, ()))
        key = (id(self.table.busy(who)), day, excused)
        if key not in self._idling:
            self._idling[key] = IdleCounter(self.table, who, slots, excused)
        if self._has_fixed_load(who) and key not in self._spanned:
            self._spanned.add(key)
            self.spans[who] = self._idling[key]
            self._bound_span(who)
        return self._idling[key]

    def _has_fixed_load(self, who: str) -> bool:
        """Within one day a class's number of lessons is known, which says much about its idle periods."""
        return self.domains.mode == "day" and not self._blame and self.school.kind[who] in ("class", "group")

    def _bound_span(self, who: str) -> None:
        lessons = [domain.lesson for domain in self.domains.lessons_of(who)]
        all_held = self.cnf.all_of(self.placement.held[lesson.id] for lesson in lessons)
        self.spans[who].at_most_busy(sum(lesson.duration for lesson in lessons), TRUE)
        self.spans[who].at_least_busy(self.certain_periods(who, lessons), all_held)

    def certain_periods(self, who: str, held: Iterable[Lesson]) -> int:
        """In how many of the formula's slots these lessons are sure to keep the resource busy."""
        index = self.effects.index
        if who not in index.clashing or who in index.doubled or who in self.effects.attendance.away:
            return 0
        return sum(lesson.duration for lesson in held if self.domains.slots.issuperset(lesson.slots))

    def core_slots(self, who: str, effects: RequestEffects) -> list[int]:
        """The slots in which the policy wants this class to have a lesson."""
        school, core = self.school, effects.problem.policy.core_periods
        if who in school.with_members(*effects.problem.policy.frozen or ()):
            return []
        days = [d for d in effects.days if not effects.index.busy[who].isdisjoint(school.grid.day_slots[d])]
        excused = school.unavailable[who].union(
            effects.attendance.away.get(who, ()), range(effects.problem.begun)
        )
        return [t for day in days for t in period_slots(school, day, core or ()) if t not in excused]

    def _class_limits(self, who: str) -> None:
        policy = self.effects.problem.policy
        most = policy.max_idle.get(who) if isinstance(policy.max_idle, dict) else policy.max_idle
        if most is not None:
            limit = f"at most {counted(most, 'idle period')} a day" if most else "no idle period"
            reason = Reason("policy.max_idle", who, f"{self.school.resource[who].label} may have {limit}.")
            for day in self.effects.days:
                for literal in self.idling(who, day).beyond(most)[:1]:
                    self.cnf.add(-self.guard(reason), -literal)
        if policy.core_periods and (slots := self.core_slots(who, self.effects)):
            guard = self.guard(self.core_reason(who))
            if guard == TRUE:
                guard = self.demands[who] = self.cnf.new()
            for literal in self.table.busy_in(who, slots):
                self.cnf.add(-guard, literal)
