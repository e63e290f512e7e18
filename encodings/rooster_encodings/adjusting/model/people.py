"""What people's days cost on dates: made once for the base, and again for whoever a problem touches."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from rooster_encodings.adjusting.model.formula import Formula
from rooster_encodings.adjusting.model.lazy_terms import is_day_lazy
from rooster_encodings.adjusting.model.span_counter import SpanCounter
from rooster_encodings.adjusting.model.terms import IDLE_TERM, Costs, Hours, Softs, day_costs
from rooster_encodings.sat.cnf import TRUE
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.bits import bits, span


@dataclass(frozen=True, eq=False)
class Party:
    """People who have the same lessons on the formula's days, and so the same costs."""

    members: list[str]
    lessons: list[str]
    span: SpanCounter | None  # where their span gives their idle periods


class People:
    def __init__(self, base: Formula) -> None:
        """`base` has the base's lessons, each of them optional."""
        school, index, planned = base.school, base.effects.index, base.domains.planned
        today, alike = bits(planned.slots), defaultdict(list)
        for who, lessons in planned.of_resource.items():
            if (term := IDLE_TERM.get(school.kind[who])) and not is_day_lazy(base, who):
                is_single = who in index.clashing and index.doubled.get(who, set()).isdisjoint(lessons)
                key = (*lessons, index.closed_bits[who] & today, is_single)
                alike[key if term == "student_idle" else who].append(who)
        self._party: dict[str, Party] = {}
        self._attending: dict[str, list[Party]] = defaultdict(list)  # by lesson
        for members in alike.values():
            party = Party(members, planned.of_resource[members[0]], _span_counter(base, members[0]))
            self._party.update(dict.fromkeys(members, party))
            for id_ in party.lessons:
                self._attending[id_].append(party)

    def usual_costs(self, formula: Formula) -> Costs:
        """`formula` is the base with each lesson held."""
        costs: Costs = {}
        for party in dict.fromkeys(self._party.values()):
            hours = _hours(formula, party.members[0], party.lessons)
            costs[party] = list(_costs(formula, party.members, hours, party.span))
            if party.span is None:
                held = map(formula.placement.held.__getitem__, party.lessons)
                _bound_span(formula, party.members[0], TRUE, formula.cnf.all_of(held))
        return costs

    def changed_costs(self, formula: Formula, added: Collection[str]) -> Costs:
        """Those that a problem changes. The `added` lessons have literals of their own."""
        effects, policy = formula.effects, formula.effects.problem.policy
        special, active = self._special(formula), formula.guard(None)
        recorded = Attendance(formula.school, effects.problem, recorded_only=True).away_bits
        parties = {
            party: None for id_ in self._unsettled(formula, added) for party in self._attending.get(id_, ())
        }
        parties.update(dict.fromkeys(self._party[who] for who in special if who in self._party))
        costs: Costs = {}
        for party in parties:
            if (
                not policy.weight("student_idle")
                and IDLE_TERM[formula.school.kind[party.members[0]]] == "student_idle"
            ):
                continue
            costs[party] = []
            if members := [who for who in party.members if who not in special]:
                hours = _hours(formula, members[0], party.lessons)
                costs[party] += _costs(formula, members, hours, party.span)
                if party.span is None:
                    _bound_span(formula, members[0], active, active)
                else:
                    for id_ in filter(added.__contains__, party.lessons):
                        party.span.attend(formula.placement.entries[id_][0])
        for who in special:
            if self._still_counts(formula, who):
                lessons = [*formula.domains.planned.of_resource.get(who, ()), *formula.domains.arrivals]
                hours = _hours(formula, who, lessons)._replace(recorded=recorded.get(who, 0))
                costs[who] = list(_costs(formula, [who], hours, None))
                _bound_span(formula, who, active, active)
        return costs

    @staticmethod
    def _unsettled(formula: Formula, added: Collection[str]) -> Iterator[str]:
        """The base's lessons of these days that are not simply held from where the base has them."""
        effects = formula.effects
        yield from added
        yield from (id_ for id_, effect in effects.affected.items() if not effect.held)
        base = effects.school.lesson
        yield from (x.id for x in effects.problem.published if x.cancelled or x.slot != base[x.id].slot)

    @staticmethod
    def _special(formula: Formula) -> dict[str, None]:
        """Those whose day differs from their party's."""
        effects, school = formula.effects, formula.school
        people = [*effects.attendance.away, *(who for x in effects.published_here for who in x.without)]
        people += [who for id_ in formula.domains.arrivals for who in school.booked(effects.lesson(id_))]
        people += [who for who, _ in effects.arrivals_too_soon]
        return {
            who: None for who in people if school.kind.get(who) in IDLE_TERM and not is_day_lazy(formula, who)
        }

    @staticmethod
    def _still_counts(formula: Formula, who: str) -> bool:
        """An absent teacher's day costs nothing, and nor does an empty one."""
        if formula.school.kind[who] == "teacher" and who in formula.effects.attendance.away:
            return False
        return who in formula.table.of_resource


def _span_counter(base: Formula, who: str) -> SpanCounter | None:
    """None for a class: its days are full, and the solver must see which lesson fills each period."""
    index, planned = base.effects.index, base.domains.planned
    lessons, closed = planned.of_resource[who], base.school.unavailable[who]
    usable = planned.slots - closed
    is_steady = (
        base.domains.mode == "day"
        and base.school.kind[who] != "class"
        and who in index.clashing
        and index.doubled.get(who, set()).isdisjoint(lessons)
        and all(usable.issuperset(planned.lessons[id_].slots) for id_ in lessons)
    )
    if not is_steady:
        return None
    slots = base.school.grid.day_slots[base.effects.days[0]]
    return SpanCounter(base.cnf, slots, closed, (base.placement.entries[id_][0] for id_ in lessons))


def _hours(formula: Formula, who: str, lessons: Iterable[str]) -> Hours:
    effects, published = formula.effects, 0
    for lesson in map(effects.lesson, lessons):
        if lesson.id not in effects.published or (
            who in effects.school.present(lesson) and lesson.substitute != who
        ):
            published |= span(lesson)
    return Hours(effects.index.busy_bits[who], published, effects.index.closed_bits[who])


def _costs(
    formula: Formula, members: list[str], hours: Hours, counter: SpanCounter | None
) -> Iterator[Softs]:
    for day in formula.effects.days:
        yield from day_costs(formula, members[0], day, hours, len(members), counter)


def _bound_span(formula: Formula, who: str, no_more: int, no_fewer: int) -> None:
    """Within one day a class's number of lessons is known, which says much about its idle periods.

    It has no more lessons than the formula gives it while `no_more` holds, and likewise for `no_fewer`.
    """
    if formula.domains.mode == "day" and formula.school.kind[who] in ("class", "group"):
        counter, (certain, possible) = formula.idle_counter(who, formula.effects.days[0]), formula.load(who)
        counter.at_most_busy(possible, no_more)
        counter.at_least_busy(certain, no_fewer)
