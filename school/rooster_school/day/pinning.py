"""The lessons that are arranged by hand, worked out period by period before the solver sees the rest."""

from collections.abc import Iterator
from itertools import groupby

from msgspec import structs

from rooster_school.adjustment.bits import span
from rooster_school.adjustment.candidates import rooms_for
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.marks import is_worth_covering, marked
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.occupancy import Occupancy, Severity, parts_of, rooms_of
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Cover, Drop, Merge, Move, Replace, Room
from rooster_school.day.arranged import Arrangements
from rooster_school.day.claims import Claims
from rooster_school.day.facts import interrupted, standby_lessons
from rooster_school.day.parts import as_published, joined, period_of
from rooster_school.model import Lesson, School


class CannotBeHeldError(Exception):
    """As it was arranged. The argument is the lesson's id."""


def pin(school: School, problem: Problem, arrangements: Arrangements) -> "Pinning":
    """`problem` has its facts."""
    given_up = {request.lesson for request in problem.requests if isinstance(request, Drop)}
    revived = (a for a in arrangements.standing if a.is_new or isinstance(a.request, Drop))
    named = {choice.lesson for a in (*revived, *arrangements.withdrawn) if (choice := a.choice)}
    given_up.update(lesson.id for lesson in problem.published if lesson.dropped and lesson.id not in named)
    given_up.update(lesson.id for lesson in standby_lessons(school, problem))
    while True:
        try:
            return Pinning(school, problem, arrangements, given_up)
        except CannotBeHeldError as error:
            given_up.add(error.args[0])


class Pinning:
    """`lessons` are those that the solver is to start from, in place of the published ones."""

    def __init__(
        self, school: School, problem: Problem, arrangements: Arrangements, given_up: set[str]
    ) -> None:
        self._school, self._problem = school, problem
        self._published = {lesson.id: lesson for lesson in problem.published}
        self.occupancy = occupancy = Occupancy(school, problem)
        self.lessons: dict[str, Lesson] = {}
        self._gaps: set[tuple[str, int]] = set()  # the periods that have no teacher yet
        self._withdrawn = {a.choice.lesson for a in arrangements.withdrawn if a.choice}
        earlier = [
            x for x in problem.published if self._is_today(x) and (x.pinned or x.id in self._withdrawn)
        ]
        for lesson in earlier:
            if lesson.slots[0] >= problem.begun:
                occupancy.put(Lesson(lesson.id, lesson.course, lesson.duration, lesson.slot, lesson.assigned))
        self.claims = Claims(occupancy, arrangements, given_up)
        running = [x.id for x in earlier if x.slots[0] < problem.begun <= x.slots[-1] and not x.merged_into]
        for id in dict.fromkeys([*self.claims.lessons(), *running, *self._interrupted()]):
            if id not in given_up:
                self._pin(id)
        for id in self._unclaimed(earlier):
            if id not in given_up and id not in self.lessons:
                self._pin(id)
        for id in list(self.lessons):
            self._staff(id)
        for lesson in earlier:
            if lesson.id not in self.lessons and lesson.slots[0] >= problem.begun:
                self._put(self._released(lesson))
        for (id, _), claim in self.claims.on_lesson.items():
            if isinstance(claim.request, Merge) and not self.lessons[id].merged_into:
                raise CannotBeHeldError(id)
        for lesson in list(self.lessons.values()):
            if lesson.pinned:
                self._make_way(lesson)

    def _before(self, id: str) -> Lesson:
        return self._published.get(id) or self._school.lesson[id]

    def _is_today(self, lesson: Lesson) -> bool:
        return lesson.slot is not None and self._school.grid.day_of[lesson.slot] in (self._problem.days or ())

    def _put(self, lesson: Lesson) -> None:
        self.lessons[lesson.id] = lesson
        self.occupancy.put(lesson)

    def _interrupted(self) -> Iterator[str]:
        """The lessons that are under way, and that someone leaves or is taken out of."""
        yield from interrupted(self._school, self._problem)
        occupancy, begun = self.occupancy, self._problem.begun
        for who, slot in self.claims.on_teacher:
            if slot >= begun and self.claims.is_taken(who, slot):
                under_way = (x for x in occupancy.lessons_of(who) if slot in x.slots and x.slots[0] < begun)
                yield from (x.id for x in under_way if occupancy.is_in(who, x))

    def _unclaimed(self, earlier: list[Lesson]) -> Iterator[str]:
        """Duties without their teacher, and doubles that can only be covered or attended in parts."""
        occupancy, school, policy = self.occupancy, self._school, self._problem.policy
        asked = {r.lesson for r in self._problem.requests if isinstance(r, Cover | Move | Room)}
        duties = marked(school, policy, "duty")
        split = {x.id for x in earlier if x.parts and x.id not in self._withdrawn}
        if not (duties or split or policy.split_doubles):
            return
        out = {*occupancy.attendance.away, *(who for who, _ in self.claims.on_teacher)}
        for who in sorted(who for who in out if school.kind.get(who, "room") != "room"):
            for lesson in occupancy.lessons_of(who):
                if not self._is_today(lesson) or lesson.slots[0] < self._problem.begun or lesson.id in asked:
                    continue
                if lesson.dropped:
                    continue
                if occupancy.attendance.is_partly_forgone(lesson):
                    if policy.split_doubles or lesson.id in split:
                        yield lesson.id
                elif occupancy.is_coverable(lesson) and (
                    lesson.course in duties or lesson.id in split or self._needs_splitting(lesson)
                ):
                    yield lesson.id

    def _needs_splitting(self, lesson: Lesson) -> bool:
        """Cover is sought for it, and nobody can take all of it."""
        if not self._problem.policy.split_doubles or lesson.duration == 1 or lesson.substitute:
            return False
        return self.occupancy.attendance.seeks_cover(lesson) and self._best_teacher(lesson) is None

    def _pin(self, id: str) -> None:
        before = self._before(id)
        periods = [self._period(before, slot) for slot in before.slots]
        if before.slots[0] < self._problem.begun:
            room = before.room
        else:
            room = None if periods[0].merged_into else self._room(joined(self._school, periods))
        if room is not None:
            own = self._school.booked_as(before, "room")
            periods = [
                x
                if x.cancelled
                else structs.replace(x, room=room, without=tuple(dict.fromkeys(x.without + own)))
                for x in periods
            ]
        self._put(joined(self._school, periods))

    def _period(self, lesson: Lesson, slot: int) -> Lesson:
        if not self.claims.is_live(lesson.id, slot):
            return as_published(lesson, slot)
        school, attendance, period = self._school, self.occupancy.attendance, period_of(lesson, slot)
        claim = self.claims.on_lesson.get((lesson.id, slot))
        request = claim.request if claim else None
        if isinstance(request, Drop) or attendance.missing(period, slot) == "pupils":
            return structs.replace(period, cancelled=True, dropped=isinstance(request, Drop))
        teachers = school.booked_as(period, "teacher")
        out = {*attendance.out(period, slot), *(who for who in teachers if self.claims.is_taken(who, slot))}
        if isinstance(request, Cover):
            period = structs.replace(period, substitute=request.who)
            if out.isdisjoint(teachers) or not (claim and claim.for_absence):
                out.update(teachers)
        elif isinstance(request, Replace):
            period = structs.replace(period, substitute=request.by)
            out.add(request.who)
        elif isinstance(request, Merge):
            period = structs.replace(period, merged_into=request.into)
            out.update(school.booked_as(period, "teacher", "room"))
        elif teachers and out.issuperset(teachers):
            self._gaps.add((lesson.id, slot))
        return structs.replace(period, without=tuple(who for who in school.booked(period) if who in out))

    def _room(self, lesson: Lesson) -> str | None:
        """The room that it has in place of its own: the one chosen, or another if its own is lost."""
        if lesson.cancelled:
            return None
        own = self._school.booked_as(lesson, "room")
        if (claim := self.claims.on_room.get(lesson.id)) and isinstance(claim.request, Room):
            if not self._is_lost(claim.request.room, lesson):
                return None if own == (claim.request.room,) else claim.request.room
            del self.claims.on_room[lesson.id]
            if not any((lesson.id, slot) in self.claims.on_lesson for slot in lesson.slots):
                raise CannotBeHeldError(lesson.id)
        if not any(self._is_lost(room, lesson) for room in own):
            return None
        free = [candidate.who for candidate in rooms_for(self.occupancy, lesson) if candidate.possible]
        free.sort(key=lambda room: room != self._before(lesson.id).room)
        if not free:
            raise CannotBeHeldError(lesson.id)
        return free[0]

    def _is_lost(self, room: str, lesson: Lesson) -> bool:
        if self.occupancy.attendance.is_away(room, lesson.slots[0], lesson.duration):
            return True
        return any(x.pinned for x in self._in_the_way(room, lesson))

    def _in_the_way(self, who: str, lesson: Lesson) -> list[Lesson]:
        """But for those that the base itself has there with it."""
        school, base = self._school, self.occupancy.base
        planned = school.lesson[lesson.id]
        together = {x.course for x in base.of_resource(who) if span(x) & span(planned)}
        tolerated = together if lesson.slot == planned.slot and who in school.booked(planned) else ()
        return [other for other in self.occupancy.in_the_way(who, lesson) if other.course not in tolerated]

    def _staff(self, id: str) -> None:
        """Find substitutes for the periods that have no teacher. Those that get none are cancelled."""
        school, lesson, before = self._school, self.lessons[id], self._before(id)
        periods = {slot: as_published(lesson, slot) for slot in lesson.slots}
        is_duty = lesson.course in marked(school, self._problem.policy, "duty")
        for is_gap, run in groupby(lesson.slots, lambda slot: (id, slot) in self._gaps):
            left = list(run) if is_gap else []
            while left:
                who, count = self._substitute(before, left, is_duty)
                for slot in left[:count]:
                    unheld = structs.replace(period_of(lesson, slot), cancelled=True)
                    periods[slot] = (
                        structs.replace(periods[slot], substitute=who) if who or is_duty else unheld
                    )
                self._put(joined(school, list(periods.values())))
                del left[:count]
        lesson = self.lessons[id]
        if lesson.slots[0] < self._problem.begun:
            self._put(_unpinned_if_plain(lesson))
        elif lesson.cancelled and not lesson.dropped:
            raise CannotBeHeldError(id)
        elif lesson.cancelled:
            self.claims.on_room.pop(id, None)
        elif lesson.merged_into:
            self.claims.on_room.pop(id, None)
            host = self.lessons[lesson.merged_into]
            if host.merged_into or any(part.cancelled for part in (*parts_of(host), *parts_of(lesson))):
                raise CannotBeHeldError(id)

    def _substitute(self, before: Lesson, slots: list[int], is_duty: bool) -> tuple[str | None, int]:
        """Who takes the first of these periods, and how many of them."""
        policy, period = self._problem.policy, period_of(before, slots[0])
        had = None if before.id in self._withdrawn else as_published(before, slots[0]).substitute
        if had in self.occupancy.staff.teachers and had is not None:
            against = self.occupancy.against_teacher(had, period)
            if all(objection.severity == Severity.POLICY for objection in against):
                return had, 1
        wanted = (policy.cover or policy.never_alone) and self.occupancy.is_coverable(period)
        wanted = wanted and is_worth_covering(self._school, policy, self._school.course[before.course])
        if slots[0] >= self._problem.begun and (wanted or had or is_duty):
            for count in range(len(slots), 0, -1):
                if who := self._best_teacher(structs.replace(period, duration=count)):
                    return who, count
        return None, 1

    def _best_teacher(self, part: Lesson) -> str | None:
        staff, tally = self.occupancy.staff, self._problem.tally
        asked = (who for who in staff.teachers if staff.may_ask(who, part))
        ranked = sorted(asked, key=lambda who: (staff.rank(who, part), tally.get(who, 0)))
        return next((who for who in ranked if not any(self.occupancy.against_teacher(who, part))), None)

    def _released(self, lesson: Lesson) -> Lesson:
        """As a cancelled lesson, which the solver holds again if it can.

        An ill substitute is replaced. One stays whose lesson was pinned only because another had joined it.
        """
        plain = Lesson(lesson.id, lesson.course, lesson.duration, lesson.slot, lesson.assigned)
        who, start = lesson.substitute, lesson.slots[0]
        is_away = who is not None and self.occupancy.attendance.is_away(who, start, lesson.duration)
        was_joined = any(guest.merged_into == lesson.id for guest in self._published.values())
        stays = who is not None and was_joined and lesson.id not in self._withdrawn
        if (is_away or stays) and not lesson.room and self.occupancy.is_coverable(plain):
            return structs.replace(lesson, pinned=False)
        return structs.replace(plain, cancelled=True)

    def _make_way(self, lesson: Lesson) -> None:
        """Whatever has taken its people or its room meanwhile must find another place."""
        school, baseline = self._school, once(self._school, Judge).baseline
        had = set(school.present(self._before(lesson.id)))
        regained = {*school.present(lesson), *rooms_of(school, lesson)} - had - set(lesson.without)
        for who in sorted(regained - baseline.may_overlap - {lesson.substitute, lesson.room}):
            for other in self._in_the_way(who, lesson):
                if other.pinned or other.slots[0] < self._problem.begun:
                    raise CannotBeHeldError(lesson.id)
                if not self.occupancy.attendance.missing(other, other.slots[0]) or other.substitute:
                    self._displace(other, other.slots[0])
        shift = lesson.slots[0] - school.lesson[lesson.id].slots[0]
        for partner in baseline.partners(lesson.id):
            other = self.occupancy.lesson(partner.id)
            if not other.cancelled and other.slot != partner.slots[0] + shift:
                if other.pinned or other.slots[0] < self._problem.begun:
                    raise CannotBeHeldError(lesson.id)
                self._displace(other, partner.slots[0] + shift)

    def _displace(self, lesson: Lesson, slot: int) -> None:
        self._put(structs.replace(lesson, slot=slot, cancelled=True, substitute=None, without=()))


def _unpinned_if_plain(lesson: Lesson) -> Lesson:
    is_plain = not (lesson.substitute or lesson.parts or lesson.room or lesson.merged_into)
    return structs.replace(lesson, pinned=False) if is_plain else lesson
