"""One request on a formula: its assumptions, and what its models mean."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import assert_never

from rooster_encodings.adjusting.model.bans import requested
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.formula import Formula
from rooster_encodings.adjusting.model.offers import offers_in
from rooster_encodings.adjusting.model.room_assignment import house
from rooster_encodings.adjusting.model.substitutes import Substitutes
from rooster_encodings.deadline import Deadline
from rooster_encodings.sat.cnf import FALSE, TRUE
from rooster_encodings.sat.solver import Model
from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.requests import Absent, Block, Change, Cover, Drop, Fix, Hold, Move, Room
from rooster_school.model import Lesson


class Query:
    """`given` must hold. Clauses made for this request alone bind under `active`, which is among them."""

    def __init__(
        self, formula: Formula, effects: RequestEffects, active: int, substitutes: Substitutes | None
    ) -> None:
        self.formula, self.effects, self._placement = formula, effects, formula.placement
        self.active = active
        self.banned: dict[str, set[int]] = defaultdict(set)  # by the requests
        self._counted: set[str] = set()
        self.demanded: set[str] = set()  # lessons that a request wants held
        self.substitutes = substitutes
        self._offers = self.substitutes.offers if self.substitutes else {}
        given = [self.active, *self._requests(), *formula.demands.values()]
        self.given = [literal for literal in given if literal != TRUE]

    @cached_property
    def pushed(self) -> list[str]:
        """The lessons that the requests drive from their time."""
        pieces = self.formula.domains.lessons
        banned = [id_ for id_, starts in self.banned.items() if starts and pieces[id_].lesson.slot in starts]
        return list(dict.fromkeys([*self._placement.uprooted, *banned, *self._in_the_way()]))

    def _in_the_way(self) -> Iterator[str]:
        """The lessons of the same people at the times to which lessons are moved."""
        formula, pieces = self.formula, self.formula.domains.lessons
        for move in self.effects.problem.requests:
            if isinstance(move, Move) and move.lesson in pieces:
                shift = (
                    self.effects.school.grid.slot(move.day, move.period) - pieces[move.lesson].lesson.slots[0]
                )
                for domain in (pieces[id_] for id_ in self.effects.index.unit(move.lesson) if id_ in pieces):
                    slots = {slot + shift for slot in domain.lesson.slots}
                    others = {
                        p.lesson.id: p.lesson
                        for who in domain.resources
                        for p in formula.domains.lessons_of(who)
                    }
                    yield from (id_ for id_, other in others.items() if not slots.isdisjoint(other.slots))

    def count_periods(self, resources: Iterable[str]) -> None:
        """Spell out how many periods each of these is busy. It follows anyway, but only as a pigeonhole."""
        formula, cnf = self.formula, self.formula.cnf
        for who in [who for who in resources if who not in self._counted]:
            self._counted.add(who)
            busy = formula.table.busy_in(who, sorted(formula.table.busy(who)))
            certain, possible = self.formula.load(who)
            cnf.at_most(busy, possible, self.active)
            cnf.at_least(busy, certain, cnf.all_of((self.active, formula.guard(formula.clash_reason(who)))))

    def _requests(self) -> Iterator[int]:
        effects = self.effects
        for request in effects.problem.requests:
            match request:
                case Absent():
                    pass  # it is in the effects
                case Block() | Fix():
                    yield from self._kept_out(request)
                case Change():
                    self.formula.cnf.add(-self.active, *self._differences(request))
                case Move() | Room() | Cover() | Hold():
                    self.demanded.add(request.lesson)
                    yield self._granted(request)
                case Drop():
                    if not effects.is_open(lesson := effects.lesson(request.lesson)):
                        yield TRUE if lesson.cancelled else FALSE
                case _:
                    assert_never(request)

    def _kept_out(self, request: Block | Fix) -> Iterator[int]:
        domains = self.formula.domains.lessons
        for lesson in self.effects.targets(request):
            if lesson.id in domains:
                at = self._placement.at[lesson.id]
                starts = requested(self.effects, request, lesson, at, domains[lesson.id].resources)
                self.banned[lesson.id].update(starts)
                yield from (-at[start] for start in starts)

    def _granted(self, request: Move | Room | Cover | Hold) -> int:
        lesson, at = self.effects.lesson(request.lesson), self._placement.at.get(request.lesson, {})
        if isinstance(request, Move):
            slot = self.effects.school.grid.slot(request.day, request.period)
            self.banned[lesson.id].update(start for start in at if start != slot)
            return at.get(slot, FALSE)
        if isinstance(request, Cover):
            settled = not self.effects.is_open(lesson) and lesson.substitute == request.who
            return TRUE if settled else self._offers.get(lesson.id, {}).get(request.who, FALSE)
        return self._placement.held.get(lesson.id, FALSE)

    def _differences(self, request: Change) -> Iterator[int]:
        """Literals of which any one makes the change visible."""
        effects, placement = self.effects, self._placement
        slots, lessons = set(period_slots(effects.school, request.day, None)), effects.targets(request)
        if request.lesson is not None or effects.school.kind.get(request.who or "") == "room":
            for lesson in lessons:
                if lesson.slot in slots and (request.lesson or not lesson.cancelled):
                    yield from (x for t, x in placement.at.get(lesson.id, {}).items() if t != lesson.slot)
            return
        for twins in self.alike(lessons):
            before = {slot for lesson in twins if not lesson.cancelled for slot in lesson.slots}
            runs = self.formula.table.runs(placement.entries[x.id][0] for x in twins if x.id in placement.at)
            yield from (-runs.get(t, FALSE) if t in before else runs.get(t, FALSE) for t in sorted(slots))

    def alike(self, lessons: Sequence[Lesson]) -> list[list[Lesson]]:
        """The lessons, grouped by how they look in a timetable."""
        groups = defaultdict(list)
        for lesson in lessons:
            course = self.effects.school.course[lesson.course]
            groups[course.subject, course.resources].append(lesson)
        return list(groups.values())

    def changes(self, model: Model, deadline: Deadline) -> list[Lesson] | None:
        """The model's lessons, rooms included. None if it leaves no rooms: the formula then excludes it."""
        effects, placement, formula = self.effects, self._placement, self.formula
        changed: dict[str, Lesson] = {}
        for id_ in (*model.false_keys(placement.stay), *effects.affected, *formula.domains.displaced):
            lesson = effects.lesson(id_)
            start = next((t for t, x in placement.at.get(id_, {}).items() if model[x]), None)
            if start is None:
                changed[id_] = effects.cancelled(lesson)
            else:
                cover = next((who for who, x in self._offers.get(id_, {}).items() if model[x]), None)
                changed[id_] = effects.held(lesson, start, cover)
        housed = house(formula, changed, model, deadline)
        return None if housed is None else [x for id_, x in housed.items() if x != effects.lesson(id_)]


def with_every_offer(formula: Formula, effects: RequestEffects, active: int) -> Query:
    """The query in which anyone may cover who could."""
    offers = offers_in(formula.domains)
    return Query(formula, effects, active, Substitutes(formula, offers, active) if offers else None)
