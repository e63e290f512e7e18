"""A literal for each lesson and start, made only for what can happen. Linked lessons share theirs."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import combinations

from rooster_encodings.adjusting.model.bans import Reason
from rooster_encodings.adjusting.model.domains import Domains, LessonDomain
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.sites import lesson_sites
from rooster_encodings.encoding.table import Entry
from rooster_encodings.pausing import pause_point
from rooster_encodings.sat.cnf import FALSE, TRUE, Cnf

Guard = Callable[[Reason | None], int]  # the literal under which a reason binds


class StartVariables:
    """All that is placed here exists only while `guard(None)` holds.

    With `liftable`, nothing is pruned or shared, so that each reason can be lifted through its own guard.
    """

    def __init__(self, cnf: Cnf, effects: RequestEffects, guard: Guard, liftable: bool = False) -> None:
        self._cnf, self._effects, self._guard, self._liftable = cnf, effects, guard, liftable
        self.at: dict[str, Mapping[int, int]] = {}
        self.if_held: dict[str, Mapping[int, int]] = {}  # the same while it is held, and shared by its unit
        self.held: dict[str, int] = {}
        self.stay: dict[str, int] = {}  # it is held at its published time
        self.entries: dict[str, list[Entry]] = {}  # the lesson's own first

    @property
    def uprooted(self) -> list[str]:
        """The lessons that cannot keep their time."""
        return [id_ for id_, stay in self.stay.items() if stay == FALSE]

    def place(self, domains: Domains, lessons: Collection[str]) -> None:
        index, apart = self._effects.index, []
        for id_ in lessons:
            if id_ not in self.at:
                pause_point()
                unit = index.unit(id_)
                if self._liftable or not index.is_rigid(unit):
                    unit = (id_,)
                together = [other for other in unit if other in lessons]
                if len(together) < len(index.unit(id_)):
                    apart += together
                self._place_unit([domains.lessons[other] for other in together])
        self._tie(apart)

    def _allowed(self, domain: LessonDomain) -> frozenset[int]:
        if not self._liftable:
            return domain.allowed
        return domain.starts.difference(*(ban.starts for ban in domain.bans if ban.reason is None))

    def _place_unit(self, unit: list[LessonDomain]) -> None:
        """One literal for each shift of the whole unit from its times in the base."""
        cnf, base = self._cnf, self._effects.school.lesson
        homes = [base[domain.lesson.id].slots[0] for domain in unit]
        shifts = [{t - home for t in self._allowed(domain)} for domain, home in zip(unit, homes, strict=True)]
        certain = [own for domain, own in zip(unit, shifts, strict=True) if not domain.optional]
        shifted = self._one_of(set.intersection(*certain) if certain else set.union(*shifts), bool(certain))
        shared: dict[int, Mapping[int, int]] = {}
        for domain, home, own in zip(unit, homes, shifts, strict=True):
            id_ = domain.lesson.id
            at: Mapping[int, int] = {home + n: x for n, x in shifted.items() if n in own}
            self.if_held[id_] = at
            if not domain.optional:
                self.held[id_], at = TRUE, shared.setdefault(home, at)
            elif len(unit) == 1:
                self.held[id_] = cnf.any_of(at.values())
            else:
                self.held[id_] = held = cnf.new()
                cnf.add(-held, *at.values())
                at = {slot: cnf.all_of((x, held)) for slot, x in at.items()}
            self.at[id_], self.stay[id_] = at, at.get(domain.lesson.slots[0], FALSE)
            self.entries[id_] = list(entries_of(cnf, self._effects, domain, at))
            for ban in domain.bans if self._liftable else ():
                if literals := [at[start] for start in ban.starts if start in at]:
                    cnf.at_most(literals, 0, self._guard(ban.reason))

    def _one_of(self, shifts: Collection[int], is_certain: bool) -> dict[int, int]:
        cnf, exists = self._cnf, self._guard(None)
        if is_certain and len(shifts) == 1:
            return dict.fromkeys(shifts, exists)
        literals = {shift: cnf.new() for shift in sorted(shifts)}
        cnf.at_most(list(literals.values()), 1)
        cnf.at_most(list(literals.values()), 0, -exists)
        if is_certain:
            cnf.add(-exists, *literals.values())
        return literals

    def _tie(self, lessons: Collection[str]) -> None:
        """Keep these with the linked lessons whose literals they do not share."""
        for id_ in lessons:
            for other, point in self._effects.index.ties.get(id_, ()):
                if other in self.at:
                    guard = self._guard(Reason.of(point))
                    self._follow(id_, other, guard)
                    if other not in lessons:
                        self._follow(other, id_, guard)

    def _follow(self, leader: str, follower: str, guard: int) -> None:
        base = self._effects.school.lesson
        gap, theirs = base[follower].slots[0] - base[leader].slots[0], self.at[follower]
        for slot, x in self.at[leader].items():
            self._cnf.add(-guard, -x, -self.held[follower], theirs.get(slot + gap, FALSE))


def entries_of(
    cnf: Cnf, effects: RequestEffects, domain: LessonDomain, at: Mapping[int, int]
) -> Iterator[Entry]:
    """Whoever may miss the lesson attends through an entry of their own."""
    lesson, attendance, kind = domain.lesson, effects.attendance, effects.school.kind
    away: Iterable[str] = ()
    if attendance.away and effects.is_open(lesson):
        away = {r: None for r in domain.resources if r in attendance.away and kind[r] != "room"}
    always = tuple(r for r in domain.resources if r not in away) if away else domain.resources
    sites = lesson_sites(cnf, effects.index, domain)
    yield Entry(lesson.course, lesson.duration, always, at, sites)
    for who in away:
        if seats := {t: x for t, x in at.items() if not attendance.is_away(who, t, lesson.duration)}:
            yield Entry(None, lesson.duration, (who,), seats, sites)


def tolerated(
    effects: RequestEffects, entries: Mapping[str, Iterable[Entry]]
) -> dict[frozenset[Entry], set[int]]:
    """The pairs of entries that overlap in the base, and where."""
    return {
        frozenset((a, b)): slots
        for pair, slots in effects.index.overlaps.items()
        if pair <= entries.keys()
        for first, second in combinations(pair, 2)
        for a in entries[first]
        for b in entries[second]
    }
