"""One formula for some days, which depends on the base alone and serves every problem on them.

It has each lesson of the base, at each start that the school's rules allow, and free to be cancelled. A
problem is laid over it as literals that hold under one activation literal: which lessons are held, which
starts are barred, which rules bind. A lesson that the base's literals cannot express is switched off there,
and *added* with a few variables and clauses of its own: one from another day, one that goes on without some
of its people, or one with other rooms. All that is added dies with the activation literal.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from rooster_encodings import params
from rooster_encodings.adjusting.model.domains import Domains, Known, LessonDomain, limits_of
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.formula import (
    Formula,
    Needs,
    all_needs,
    always,
    encode_lessons,
    limit_classes,
    needs_of,
)
from rooster_encodings.adjusting.model.lazy_terms import is_wish_lazy
from rooster_encodings.adjusting.model.people import People
from rooster_encodings.adjusting.model.points import kept_under
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.adjusting.model.sites import has_usual_sites
from rooster_encodings.adjusting.model.starts import StartVariables, entries_of, tolerated
from rooster_encodings.adjusting.model.terms import Costs, room_costs, wish_costs
from rooster_encodings.encoding.clashes import forbid_clashes_with
from rooster_encodings.encoding.table import Entry, Table
from rooster_encodings.rooms.pools import Need, Pools
from rooster_encodings.sat.cnf import FALSE, TRUE
from rooster_school.adjustment.policy import DEFAULT_WEIGHTS, Policy
from rooster_school.adjustment.problem import Problem
from rooster_school.model import Lesson
from rooster_school.rules import Point

_EVERY_TERM = Policy(weights=dict.fromkeys(DEFAULT_WEIGHTS, 1))


class _View(NamedTuple):
    """A lesson of a problem, in the literals that the base has for it."""

    domain: LessonDomain
    at: Mapping[int, int]
    held: int
    stay: int
    entries: list[Entry]
    facts: list[int]  # what confines those literals to the domain
    needs: dict[int, Need]
    has_new_needs: bool


class DatedFormula:
    def __init__(self, index: SchoolIndex, days: tuple[int, ...], across_days: bool) -> None:
        usual = RequestEffects(index, Problem(policy=_EVERY_TERM, days=days, across_days=across_days))
        self._usual, domains = Domains(usual), Domains(usual)
        domains.lessons = {id_: replace(domain, optional=True) for id_, domain in domains.lessons.items()}
        self.base = base = encode_lessons(domains)
        self.cnf, self._rules = base.cnf, index.active_rules(domains.mode)
        wishes = (point for point in self._rules.wishes if not is_wish_lazy(base, point))
        self._kept = {p: base.kept(p) for p in base.points((*self._rules.binding, *wishes))}
        for who in base.table.of_resource:
            if base.school.kind[who] == "teacher":
                base.table.busy(who)  # for cover
        self._people = People(base)
        self.costs: Costs = self._people.usual_costs(replace(base, domains=self._usual))
        self.costs.update((("rooms", id_), room_costs(base, id_)) for id_ in base.needs)
        self.costs.update((p, wish_costs(p, x)) for p, x in self._kept.items() if p not in self._rules.binds)
        self.costs = self._renumbered(self.costs)
        for id_, at in base.placement.if_held.items():
            self.cnf.renumbered(at.get(base.school.lesson[id_].slots[0], FALSE))
        self._binding = {p: x for p, x in self._kept.items() if p in self._rules.binds and x != TRUE}
        self._known: dict[Hashable, Known] = {}
        self._views: dict[str, _View] = {}
        self._points: dict[Lesson, list[Point]] = {}

    def forget(self) -> None:
        """Drop the literals that problems have made. Call this when the formula is rewound."""
        self._views.clear()
        self._points.clear()

    def prepare(self, effects: RequestEffects) -> None:
        """Work out what later problems on the same published timetable will share."""
        domains = Domains(effects, known=self._known_domains(effects.problem))
        self._views_of(domains)
        for point, lessons in self._published_points(effects).items():
            self._kept_as_published(domains, point, lessons)

    def overlay(self, effects: RequestEffects, active: int) -> tuple[Formula, Costs]:
        """The problem's formula, which binds while `active` holds, and the costs that differ from `costs`."""
        domains = Domains(effects, known=self._known_domains(effects.problem))
        views = self._views_of(domains)
        added = dict.fromkeys(id_ for id_ in domains.lessons if id_ not in views)
        placement = self._placement(domains, views, added, active)
        table = self._table(domains, placement, added)
        needs, pools, rehoused = self._rooms(domains, views, placement, table, active)
        counters = self.base.idle_counters.copy()
        formula = Formula(domains, always(active), placement, table, needs, pools, idle_counters=counters)
        limit_classes(formula)
        costs = self._people.changed_costs(formula, added)
        costs.update((("rooms", id_), room_costs(formula, id_)) for id_ in rehoused)
        binding = self._binding.copy()
        for point, kept in self._changed_points(formula, added):
            if point in self._rules.binds:
                binding[point] = kept
            else:
                costs[point] = wish_costs(point, kept)
        self._require([*self._facts(effects, views), *binding.values()], active)
        return formula, self._renumbered(costs)

    def _renumbered(self, costs: Costs) -> Costs:
        """Soft literals come and go as assumptions."""
        renumbered = self.cnf.renumbered
        return {
            subject: [x._replace(wanted=[*map(renumbered, x.wanted)]) for x in softs]
            for subject, softs in costs.items()
        }

    def _known_domains(self, problem: Problem) -> Known:
        key = limits_of(problem)
        known = self._known.pop(key, {})
        self._known[key] = known if len(known) < params.KNOWN_DOMAINS * len(self._usual.lessons) else {}
        if len(self._known) > params.KNOWN_LIMITS:
            del self._known[next(iter(self._known))]
        return self._known[key]

    def _views_of(self, domains: Domains) -> dict[str, _View]:
        return {id_: view for id_, domain in domains.lessons.items() if (view := self._view(domains, domain))}

    def _view(self, domains: Domains, domain: LessonDomain) -> _View | None:
        """None if the lesson has to be added."""
        id_ = domain.lesson.id
        view = self._views.get(id_)
        if view is None or view.domain is not domain:
            usual = self._usual.lessons.get(id_)
            if usual is None or not _fits(domains.effects, domain, usual):
                return None
            view = self._views[id_] = self._new_view(domains, domain, usual)
        return view

    def _new_view(self, domains: Domains, domain: LessonDomain, usual: LessonDomain) -> _View:
        base, id_, allowed = self.base.placement, domain.lesson.id, domain.allowed
        facts = [-x for start, x in base.at[id_].items() if start not in allowed]
        literals = base.at[id_] if domain.optional else base.if_held[id_]
        at = {start: x for start, x in literals.items() if start in allowed}
        held, stay = TRUE, at.get(domain.lesson.slots[0], FALSE)
        if domain.optional:
            held = self.cnf.renumbered(base.held[id_])
        else:
            stay = self.cnf.renumbered(stay)
            facts.append(base.held[id_])
        entries = base.entries[id_]
        if id_ in domains.unusual:
            entries = list(entries_of(self.cnf, domains.effects, domain, entries[0].at))
        needs, has_new_needs = self.base.needs.get(id_, {}), False
        pairs = zip(domain.pooled, usual.pooled, strict=True)
        if all(choice.rooms == (own.kept,) and choice.own == own.own for choice, own in pairs):
            facts += [need.keep for need in needs.values() if need.keep != FALSE]
        elif domain.choices != usual.choices:
            needs, has_new_needs = needs_of(self.cnf, domains.effects, domain, entries[0], True), True
        return _View(domain, at, held, stay, entries, facts, needs, has_new_needs)

    def _placement(
        self, domains: Domains, views: Mapping[str, _View], added: Collection[str], active: int
    ) -> StartVariables:
        placement = StartVariables(self.cnf, domains.effects, always(active))
        for id_, view in views.items():
            placement.at[id_], placement.entries[id_] = view.at, view.entries
            placement.held[id_], placement.stay[id_] = view.held, view.stay
        placement.place(domains, added)
        return placement

    def _table(self, domains: Domains, placement: StartVariables, added: Collection[str]) -> Table:
        """The base's, with the added lessons, and with only the true attendance of whoever is away."""
        effects = domains.effects
        away = {who: None for who in effects.attendance.away if who not in domains.closed}
        entries = {id_: placement.entries[id_] for id_ in added}
        of_added = sum(map(len, entries.values()))
        for id_ in domains.unusual:
            if id_ in placement.at and id_ not in added:
                own, *apart = placement.entries[id_]
                present = [Entry(None, own.duration, (who,), own.at) for who in own.resources if who in away]
                entries[id_] = [x for x in (*apart, *present) if _can_attend(x, placement.at[id_])]
        table = self.base.table.extended([entry for own in entries.values() for entry in own], away)
        if added:
            usual = self.base.placement.entries
            overlapping = {
                id_ for pair in effects.index.overlaps if not pair.isdisjoint(added) for id_ in pair
            }
            both = {id_: [*usual.get(id_, ()), *entries.get(id_, ())] for id_ in overlapping}
            forbid_clashes_with(table, table.cohorts[:of_added], tolerated(effects, both))
        return table

    def _rooms(
        self,
        domains: Domains,
        views: Mapping[str, _View],
        placement: StartVariables,
        table: Table,
        active: int,
    ) -> tuple[Needs, Pools, list[str]]:
        """Also the lessons whose needs are not the base's."""
        effects, new = domains.effects, {id_: view.needs for id_, view in views.items() if view.has_new_needs}
        taken = dict.fromkeys(domains.closures)
        for id_, domain in domains.lessons.items() if len(views) < len(domains.lessons) else ():
            if id_ not in views:
                new[id_] = needs_of(self.cnf, effects, domain, placement.entries[id_][0], True)
                taken.update((room, None) for room in domain.resources if room in domains.closed)
        needs = {id_: view.needs for id_, view in views.items() if view.needs} | new
        if not effects.problem.policy.weight("room_changed"):
            free = (
                needs[id_][c.position]
                for id_ in needs
                for c in domains.lessons[id_].pooled
                if len(c.rooms) > 1
            )
            self._require([-need.keep for need in free], active)
        if not taken and not any(new.values()):
            return needs, self.base.pools, list(new)
        pools = Pools(table, effects.index.clock, all_needs(needs), domains.closed, active)
        pools.restate(all_needs(new), taken)
        return needs, pools, list(new)

    def _changed_points(self, formula: Formula, added: Collection[str]) -> Iterator[tuple[Point, int]]:
        """The points that the base's literal does not serve, each with a literal under which it is kept."""
        effects, away = formula.effects, formula.effects.attendance.away
        lessons = [formula.domains.lessons[id_] for id_ in added]
        anew = dict.fromkeys(self._rules.touched((), away))
        for domain in lessons:
            anew.update(dict.fromkeys(self._rules.touched((domain.lesson.course,), domain.resources)))
        published = self._published_points(effects)
        with_wishes = effects.problem.policy.weight("wishes") > 0
        for point in anew | published:
            is_wish = point not in self._rules.binds
            if is_wish and is_wish_lazy(formula, point):
                continue
            if is_wish and (not with_wishes or (not point.courses and point.subject in away)):
                yield point, TRUE
            elif point in anew:
                yield point, formula.kept(point) if any(formula.points((point,))) else TRUE
            else:
                yield point, self._kept_as_published(formula.domains, point, published[point])

    def _published_points(self, effects: RequestEffects) -> dict[Point, list[Lesson]]:
        """Each with the published lessons that bear on it."""
        published = defaultdict(list)
        for lesson in effects.problem.published:
            for point in self._points_of(lesson):
                published[point].append(lesson)
        return published

    def _kept_as_published(self, domains: Domains, point: Point, published: list[Lesson]) -> int:
        """In the base's literals, so that it serves each problem that adds no lesson to the point."""

        def define() -> int:
            if not (self._spans_days(point) or domains.effects.tolerance(point) > 0):
                return self._kept[point]
            elsewhere = {x.id for x in published if domains.slots.isdisjoint(x.slots)}
            entries = self.base.placement.entries
            here = (
                {id_: own for id_, own in entries.items() if id_ not in elsewhere} if elsewhere else entries
            )
            return kept_under(domains, self.base.table, here, point)

        return self.cnf.defined((point, *published), define)

    def _points_of(self, lesson: Lesson) -> list[Point]:
        """Those whose encoding a published lesson can change."""
        if lesson not in self._points:
            school, base = self.base.school, self.base.school.lesson[lesson.id]
            points = self._rules.touched((lesson.course,), {*school.booked(base), *school.booked(lesson)})
            is_here = not self._usual.slots.isdisjoint((*lesson.slots, *base.slots))
            self._points[lesson] = [p for p in points if p in self._kept and (is_here or self._spans_days(p))]
        return self._points[lesson]

    def _spans_days(self, point: Point) -> bool:
        """Whether what happens on other days bears on what these days may do."""
        index = self.base.effects.index
        return index.deviation(point) > 0 or not point.rule.adds_up_by_day(index.school.grid)

    def _facts(self, effects: RequestEffects, views: Mapping[str, _View]) -> list[int]:
        facts = [-held for id_, held in self.base.placement.held.items() if id_ not in views]
        for view in views.values():
            facts += view.facts
        return facts

    def _require(self, literals: list[int], active: int) -> None:
        self.cnf.clauses += [(-active, x) for x in literals]


def _can_attend(entry: Entry, at: Mapping[int, int]) -> bool:
    return not entry.at.keys().isdisjoint(at)


def _fits(effects: RequestEffects, domain: LessonDomain, usual: LessonDomain) -> bool:
    """Whether the clauses that the base has for a lesson forbid nothing that its domain allows."""
    if not domain.allowed <= usual.allowed or not _fits_rooms(domain, usual):
        return False
    if not has_usual_sites(effects.index, domain, usual):
        return False
    lesson, attendance = domain.lesson, effects.attendance
    if effects.is_open(lesson):
        missed = {start: out for start in domain.allowed if (out := attendance.out(lesson, start))}
    else:
        missed = {lesson.slots[0]: lesson.without} if lesson.without else {}
    # The base books all its people. That does no harm at its own time, for those who are away throughout.
    return all(
        start == usual.lesson.slot and attendance.away.get(who, set()).issuperset(usual.lesson.slots)
        for start, out in missed.items()
        for who in out
    )


def _fits_rooms(domain: LessonDomain, usual: LessonDomain) -> bool:
    if domain.choices == usual.choices:
        return not any(room in domain.lesson.without for room in usual.lesson.assigned)
    return len(domain.choices) == len(usual.choices) and all(
        choice == own if choice.tied or own.tied else set(choice.rooms) <= set(own.rooms)
        for choice, own in zip(domain.choices, usual.choices, strict=True)
    )
