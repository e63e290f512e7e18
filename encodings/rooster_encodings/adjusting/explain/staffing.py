"""Periods that cannot be staffed.

In a full week every class needs a lesson in every period, and one teacher fewer can leave too few. For the
week's formula that is a pigeonhole. A matching shows it at once, or else a formula for the one period,
which also knows of links, rooms and lessons with several teachers.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator

from rooster_encodings import params
from rooster_encodings.adjusting.explain.counting import Reach, Shortfall, Starts, is_certain, is_single
from rooster_encodings.adjusting.model.bans import Reason
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.sat.cnf import FALSE, Cnf
from rooster_encodings.sat.matching import hall_violator, never_empty
from rooster_encodings.sat.solver import Solver
from rooster_school.language import tr, trn
from rooster_school.model import Lesson
from rooster_school.words import count_periods, listed


def unstaffed(
    query: Query, starts: Starts | None = None, binds: Callable[[Reason], bool] = bool
) -> Shortfall | None:
    """A proof that some periods cannot have the lessons that they need. The arguments are `shortfall`'s."""
    staffing = _Staffing(query, Reach(query, starts), binds)
    return staffing.too_few_teachers() or staffing.unfilled_period()


class _Staffing:
    def __init__(self, query: Query, reach: Reach, binds: Callable[[Reason], bool]) -> None:
        self._query, self._reach, self._binds = query, reach, binds
        formula, self._school, self._pieces = (
            query.formula,
            query.effects.school,
            query.formula.domains.lessons,
        )
        self._single = {
            who: reason
            for who in formula.domains.of_resource
            if self._school.kind[who] != "student" and is_single(query, who)
            if binds(reason := formula.clash_reason(who))
        }
        self._lessons = {
            who: [
                domain.lesson
                for domain in formula.domains.lessons_of(who)
                if is_certain(query, domain.lesson.id)
            ]
            for who in self._single
        }

    def too_few_teachers(self) -> Shortfall | None:
        """Each period of a class is one of its free ones, or takes a teacher for that period."""
        kind, grid = self._school.kind, self._school.grid
        cells: dict[tuple[str, int], list[Hashable]] = {}
        teachers: dict[str, set[str]] = defaultdict(set)
        for who in (who for who in self._single if kind[who] in ("class", "group")):
            seats: dict[int, dict[Hashable, None]] = defaultdict(dict)
            for lesson in self._lessons[who]:
                people = [r for r in self._pieces[lesson.id].resources if r in self._single]
                teacher = next((r for r in people if kind[r] == "teacher"), who)
                # Classes can share a teacher.
                place = [r for r in people if kind[r] in ("class", "group")].index(who)
                teachers[who].add(teacher)
                for slot in self._reach(lesson):
                    seats[slot][teacher, slot, place] = None
            free = [(who, n) for n in range(len(seats) - sum(x.duration for x in self._lessons[who]))]
            cells.update({(who, slot): [*own, *free] for slot, own in seats.items()})
        if (found := hall_violator(list(cells.values()))) is None:
            return None
        short = list(map(list(cells).__getitem__, sorted(found[0])))
        classes, slots = dict.fromkeys(who for who, _ in short), sorted({slot for _, slot in short})
        when = listed(map(grid.label, slots), 3) if len(slots) < 4 else count_periods(len(slots))
        text = tr(
            "Too few teachers are left for the lessons that {who} must have in {when}.",
            who=self._names(classes),
            when=when,
        )
        reasons = frozenset(self._single[r] for who in classes for r in (who, *teachers[who]))
        return Shortfall(reasons, frozenset(x.id for who in classes for x in self._lessons[who]), text)

    def unfilled_period(self) -> Shortfall | None:
        reach = self._reach
        needs: dict[int, dict[str, list[Lesson]]] = defaultdict(dict)  # of whom, one of these lessons
        for who, lessons in self._lessons.items():
            full = never_empty([slots for x in lessons for slots in [reach(x)] * x.duration])
            confined = [lesson for lesson in lessons if reach(lesson) <= full]
            for slot in full:
                needs[slot][who] = confined
        for slot, need in sorted(needs.items()):
            is_met = all(any(slot in x.slots and reach.may_stay(x) for x in own) for own in need.values())
            if not is_met and (found := self._refuted(slot, need)):
                return found
        return None

    def _refuted(self, slot: int, need: dict[str, list[Lesson]]) -> Shortfall | None:
        cnf = Cnf()
        guards, needed = defaultdict[Reason, int](cnf.new), {who: cnf.new() for who in need}
        runs: dict[Lesson, int] = {}
        possible: list[Lesson] = []

        def literal(lesson: Lesson) -> int:
            if lesson not in runs:
                runs[lesson] = FALSE
                if slot in self._reach(lesson):
                    runs[lesson] = cnf.new()
                    possible.append(lesson)
            return runs[lesson]

        for who, lessons in need.items():
            cnf.add(-needed[who], *map(literal, lessons))
        for lesson in possible:  # it grows by their partners
            for other, reason in self._partners(lesson):
                cnf.add(-guards[reason], -runs[lesson], literal(other))
        for who, reason in self._single.items():
            cnf.at_most([runs.get(lesson, FALSE) for lesson in self._lessons[who]], 1, guards[reason])
        solver = Solver(cnf)
        if solver.attempt([*guards.values(), *needed.values()], params.STAFFING_CONFLICTS) is not False:
            return None
        core = set(solver.core())
        short = [who for who in need if needed[who] in core]
        reasons = {reason for reason, guard in guards.items() if guard in core}
        text = trn(
            "With no period to spare, {who} must have a lesson in {when}, and too few can be held then.",
            "With no period to spare, {who} must each have a lesson in {when}, and too few can be held then.",
            len(short),
            who=self._names(short),
            when=self._school.grid.label(slot),
        )
        reasons.update(self._single[who] for who in short)
        return Shortfall(frozenset(reasons), frozenset(lesson.id for lesson in runs), text)

    def _partners(self, lesson: Lesson) -> Iterator[tuple[Lesson, Reason]]:
        """The lessons that run whenever this one does."""
        base = self._school.lesson
        for id_, point in self._query.effects.index.ties.get(lesson.id, ()):
            is_held = id_ in self._pieces and is_certain(self._query, id_)
            if (
                is_held
                and base[id_].slots == base[lesson.id].slots
                and self._binds(reason := Reason.of(point))
            ):
                yield self._pieces[id_].lesson, reason

    def _names(self, people: Iterable[str]) -> str:
        return listed(self._school.resource[who].label for who in people)
