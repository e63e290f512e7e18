"""A literal for each lesson and start, made only for what can happen.

Linked lessons share theirs. Where a lesson may be cancelled, `held` switches it off and frees its people;
`here` does the same for one of several teachers.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import combinations
from math import isqrt

from rooster_encodings.adjusting.model.bans import Reason
from rooster_encodings.adjusting.model.domains import Domains, LessonDomain
from rooster_encodings.encoding.table import Entry
from rooster_encodings.sat.cnf import FALSE, TRUE, Cnf

Guard = Callable[[Reason | None], int]


class Batches:
    """One literal for a whole batch of those that usually hold, so that a request need not name each."""

    def __init__(self, cnf: Cnf, usual: Mapping[str, int]) -> None:
        items, size = list(usual.items()), isqrt(len(usual)) or 1
        self._batches = {cnf.new(): dict(items[n : n + size]) for n in range(0, len(items), size)}
        self._batch_of = {key: switch for switch, batch in self._batches.items() for key in batch}
        for switch, batch in self._batches.items():
            for literal in batch.values():
                cnf.add(-switch, literal)

    def all_but(self, keys: Collection[str]) -> list[int]:
        broken = {self._batch_of[key] for key in keys if key in self._batch_of}
        rest = [x for switch in broken for key, x in self._batches[switch].items() if key not in keys]
        return [*(self._batches.keys() - broken), *rest]


class StartVariables:
    """With a `guard` for each reason, nothing is pruned or shared, so that every reason can be lifted."""

    def __init__(self, cnf: Cnf, domains: Domains, guard: Guard | None) -> None:
        self._cnf, self._domains, self._guard, self._effects = cnf, domains, guard, domains.effects
        self.at: dict[str, Mapping[int, int]] = {}
        self.held: dict[str, int] = {}
        self.stay: dict[str, int] = {}  # if it is held, it is at its published time
        self.here: dict[str, int] = {}
        self.entries: dict[str, list[Entry]] = {}  # the lesson's own first
        index, apart = domains.effects.index, []
        for id_ in domains.lessons:
            if id_ not in self.at:
                unit = index.unit(id_)
                if guard or not index.is_rigid(unit):
                    unit = (id_,)
                    apart.append(id_)
                self._place([domains.lessons[other] for other in unit if other in domains.lessons])
        self._tie(apart, guard or (lambda _: TRUE))
        self.uprooted = [id_ for id_, stay in self.stay.items() if stay == FALSE]
        by_teacher = sorted(domains.lessons if domains.switches else (), key=self._teachers)
        self.holding = Batches(cnf, {id_: self.held[id_] for id_ in by_teacher})
        self.attending = Batches(cnf, self.here)

    def _teachers(self, lesson_id: str) -> tuple[str, ...]:
        return self._effects.school.booked_as(self._domains.lessons[lesson_id].lesson, "teacher")

    def _switched(self, domain: LessonDomain) -> tuple[str, ...]:
        """The teachers without whom the lesson could go on, should they be reported absent."""
        if not (self._domains.switches and domain.optional):
            return ()
        teachers = self._teachers(domain.lesson.id)
        return teachers if len(teachers) > 1 else ()

    def _allowed(self, domain: LessonDomain) -> frozenset[int]:
        switched = self._switched(domain)
        return domain.starts.difference(
            *(
                ban.starts
                for ban in domain.bans
                if ban.who not in switched and (self._guard is None or ban.reason is None)
            )
        )

    def _place(self, unit: list[LessonDomain]) -> None:
        """One literal for each shift of the whole unit from its times in the base."""
        cnf, base = self._cnf, self._effects.school.lesson
        homes = [base[domain.lesson.id].slots[0] for domain in unit]
        shifts = [{t - home for t in self._allowed(domain)} for domain, home in zip(unit, homes, strict=True)]
        certain = [own for domain, own in zip(unit, shifts, strict=True) if not domain.optional]
        possible = sorted(set.intersection(*certain) if certain else set.union(*shifts))
        shifted = {n: TRUE if certain and len(possible) == 1 else cnf.new() for n in possible}
        cnf.at_most(list(shifted.values()), 1)
        if certain:
            cnf.add(*shifted.values())
        shared: dict[int, Mapping[int, int]] = {}
        for domain, home, own in zip(unit, homes, shifts, strict=True):
            id_ = domain.lesson.id
            at: Mapping[int, int] = {home + n: x for n, x in shifted.items() if n in own}
            self.stay[id_] = at.get(domain.lesson.slots[0], FALSE)
            if not domain.optional:
                self.held[id_], at = TRUE, shared.setdefault(home, at)
            elif len(unit) == 1:
                self.held[id_] = cnf.any_of(at.values())
            else:
                self.held[id_] = held = cnf.new()
                cnf.add(-held, *at.values())
                at = {slot: cnf.all_of((x, held)) for slot, x in at.items()}
            self.at[id_] = at
            self.entries[id_] = list(self._entries(domain, at))
            self._ban(domain, at)

    def _entries(self, domain: LessonDomain, at: Mapping[int, int]) -> Iterable[Entry]:
        """Whoever may miss the lesson attends through an entry of their own."""
        cnf, lesson, attendance = self._cnf, domain.lesson, self._effects.attendance
        switched, kind = self._switched(domain), self._effects.school.kind
        away = (
            [r for r in domain.resources if r in attendance.away and kind[r] != "room"]
            if attendance.away
            else []
        )
        loose = dict.fromkeys([*switched, *away] if self._effects.is_open(lesson) else ())
        yield Entry(lesson.course, lesson.duration, tuple(r for r in domain.resources if r not in loose), at)
        for who in loose:
            seats = {t: x for t, x in at.items() if not attendance.is_away(who, t, lesson.duration)}
            if who in switched:
                here = self.here.get(who) or self.here.setdefault(who, cnf.new())
                seats = {t: cnf.all_of((x, here)) for t, x in seats.items()}
            if seats:
                yield Entry(None, lesson.duration, (who,), seats)

    def _ban(self, domain: LessonDomain, at: Mapping[int, int]) -> None:
        """The bans that could not be kept by leaving literals out."""
        switched = self._switched(domain)
        for ban in domain.bans if self._guard or switched else ():
            if literals := [at[start] for start in ban.starts if start in at]:
                guard = self._guard(ban.reason) if self._guard else self.here[ban.who or ""]
                self._cnf.at_most(literals, 0, guard)

    def _tie(self, lessons: Iterable[str], guard: Guard) -> None:
        base, ties = self._effects.school.lesson, self._effects.index.ties
        for id_ in lessons:
            for other, point in ties.get(id_, ()):
                if other in self.at:
                    gap, literal = base[other].slots[0] - base[id_].slots[0], guard(Reason.of(point))
                    for slot, x in self.at[id_].items():
                        self._cnf.add(-literal, -x, -self.held[other], self.at[other].get(slot + gap, FALSE))

    def tolerated(self) -> dict[frozenset[Entry], set[int]]:
        """The pairs of entries that overlap in the base, and where."""
        return {
            frozenset((a, b)): slots
            for pair, slots in self._effects.index.overlaps.items()
            if pair <= self.entries.keys()
            for first, second in combinations(pair, 2)
            for a in self.entries[first]
            for b in self.entries[second]
        }
