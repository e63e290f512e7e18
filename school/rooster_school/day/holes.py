"""The holes that an answer leaves in the classes' days: what is in the way, and what could be tried."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from msgspec import structs

from rooster_school.adjustment.bits import bits, gaps, slots_in, span
from rooster_school.adjustment.candidates import teachers_for
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.occupancy import Occupancy, parts_of
from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.requests import Cover, Drop, Request
from rooster_school.adjustment.sending_home import MOST_DROPPED
from rooster_school.adjustment.sentences import label, say_periods
from rooster_school.day.parts import period_of, whole_id
from rooster_school.language import tr
from rooster_school.model import Lesson
from rooster_school.words import lesson_name, listed


class WayOut(NamedTuple):
    """Something to ask beside what was asked. Only a solve can tell whether it helps."""

    text: str
    requests: tuple[Request, ...] = ()
    policy: Policy = Policy()


def held_by(occupancy: Occupancy, who: str, day: int) -> list[Lesson]:
    slots = occupancy.school.grid.day_slots[day]
    parts = (
        part for lesson in occupancy.lessons_of(who) if lesson.slot in slots for part in parts_of(lesson)
    )
    return sorted((part for part in parts if occupancy.is_in(who, part)), key=lambda part: part.slots[0])


def idle_slots(occupancy: Occupancy, who: str, day: int) -> int:
    busy = bits(slot for part in held_by(occupancy, who, day) for slot in part.slots)
    excused = occupancy.attendance.away_bits.get(who, 0) | bits(occupancy.school.unavailable[who])
    return gaps(busy) & ~excused


def _periods(parts: list[Lesson]) -> int:
    return len({slot for part in parts for slot in part.slots})


class Hole:
    """A class's idle periods on a day, as `after` has it. `before` is the day that the request found."""

    def __init__(self, before: Occupancy, after: Occupancy, who: str, day: int) -> None:
        self._before, self._after, self._school = before, after, after.school
        self.who, self.day = who, day
        self._held = held_by(after, who, day)
        idle = idle_slots(after, who, day)
        usual = bits(slot for lesson in after.base.of_resource(who) for slot in lesson.slots)
        self._slots = slots_in(idle & usual or self._waiting() or idle)

    def _waiting(self) -> int:
        """The slots before their first lesson, if it is too late to tell them of a later start."""
        was, too_soon = held_by(self._before, self.who, self.day), self._after.problem.too_soon
        if not (was and self._held) or was[0].slots[0] >= too_soon:
            return 0
        away = self._after.attendance.away_bits.get(self.who, 0)
        return bits(range(was[0].slots[0], self._held[0].slots[0])) & ~away

    def say(self) -> str:
        periods = tuple(self._school.grid.period_of[slot] for slot in self._slots)
        when = say_periods(self._school, self.day, periods)
        return tr("{who} is free{when}.", who=label(self._school, self.who), when=when)

    def obstacle(self) -> str:
        """Why the day's last lesson does not simply move up into it."""
        after, school = self._after, self._school
        if not self._slots:
            return ""
        slot, last = self._slots[0], self._held[-1]
        name, there = lesson_name(school, last), period_of(last, slot)
        if last.substitute or last.pinned:
            return tr("Its last lesson, {lesson}, is covered or was arranged by hand.", lesson=name)
        for teacher in (who for who in school.booked_as(last, "teacher") if who not in last.without):
            names = {"lesson": name, "who": label(school, teacher)}
            if others := after.in_the_way(teacher, there):
                what = lesson_name(school, others[0])
                return tr(
                    "Its last lesson, {lesson}, cannot move up: {who} has {what} then.", what=what, **names
                )
            if not after.staff.can_come(teacher, there):
                return tr("Its last lesson, {lesson}, cannot move up: {who} is not there then.", **names)
        if partners := once(school, Judge).baseline.partners(last.id):
            others_named = listed(dict.fromkeys(lesson_name(school, other) for other in partners))
            return tr(
                "Its last lesson, {lesson}, runs together with {others}.", lesson=name, others=others_named
            )
        if last.duration > len(self._slots):
            return tr("Its last lesson, {lesson}, is too long to fit there.", lesson=name)
        return ""

    def ways_out(self) -> Iterator[WayOut]:
        if not self._slots:
            return
        yield from self._by_cover()
        later = [part for part in self._held if part.slots[0] > self._slots[-1]]
        earlier = [part for part in self._held if part.slots[0] < self._slots[0]]
        last = [part for part in later if span(part) & span(later[-1])]
        who = label(self._school, self.who)
        if last != later:
            yield self._dropping(
                last, tr("Drop the last lesson of {who}, {lessons}.", who=who, lessons=self._say(last))
            )
        if _periods(later) <= max(MOST_DROPPED, _periods(earlier)):  # never the greater part of the day
            text = tr("{who} goes home early: drop {lessons}.", who=who, lessons=self._say(later))
            yield self._dropping(later, text)
        if 0 < _periods(earlier) <= MOST_DROPPED:
            text = tr("{who} starts later: drop {lessons}.", who=who, lessons=self._say(earlier))
            yield self._dropping(earlier, text)
        if self._after.problem.policy.keep_hours:
            text = tr("Let lessons move to before someone's usual hours, to close the day of {who}.", who=who)
            yield WayOut(text, policy=Policy(keep_hours=False))

    def _say(self, parts: list[Lesson]) -> str:
        return listed(dict.fromkeys(map(self._name, parts)))

    def _name(self, lesson: Lesson) -> str:
        """A lesson that other classes would lose too is named with them."""
        school = self._school
        is_shared = len(school.booked_as(lesson, "class")) > 1
        return lesson_name(school, lesson) if is_shared else school.course[lesson.course].subject

    def _dropping(self, parts: list[Lesson], text: str) -> WayOut:
        return WayOut(text, tuple(dict.fromkeys(Drop(whole_id(self._school, part.id)) for part in parts)))

    def _by_cover(self) -> Iterator[WayOut]:
        """The best substitute for each lost lesson, or else the best who would have to come in early."""
        before, school = self._before, self._school
        lost = [
            lesson
            for lesson in self._after.lessons_of(self.who)
            if lesson.slot in school.grid.day_slots[self.day] and lesson.slots[0] >= before.problem.begun
            if lesson.cancelled and not lesson.dropped and self._after.is_coverable(lesson)
        ]
        in_hole = [lesson for lesson in lost if span(lesson) & bits(self._slots)]
        if whole := self._by_one_substitute(in_hole):
            yield whole
            return
        for lesson in in_hole or lost:
            found = teachers_for(self._after if lesson in in_hole else before, lesson)
            names = {"lesson": lesson_name(school, lesson), "time": school.grid.label(lesson.slots[0])}
            if offered := next((c for c in found if not c.objections), None):
                yield WayOut(self._say_cover(offered.who, lesson), (Cover(lesson.id, offered.who),))
                continue
            for candidate in found:
                if len(candidate.objections) == 1 and self._only_comes_early(candidate.who, lesson):
                    who = label(school, candidate.who)
                    text = tr("{who} is asked in early, to cover {lesson} on {time}.", who=who, **names)
                    yield WayOut(text, (Cover(lesson.id, candidate.who),))
                    break

    def _by_one_substitute(self, lost: list[Lesson]) -> WayOut | None:
        """For lessons that follow each other, since cover for one of them would leave half of the hole."""
        lost = sorted(lost, key=lambda lesson: lesson.slots[0])
        if len(lost) < 2 or any(a.slots.stop != b.slot for a, b in pairwise(lost)):
            return None
        run = structs.replace(lost[0], duration=_periods(lost))
        offered = next((c for c in teachers_for(self._after, run) if not c.objections), None)
        if offered is None:
            return None
        texts = (self._say_cover(offered.who, lesson) for lesson in lost)
        return WayOut(" ".join(texts), tuple(Cover(lesson.id, offered.who) for lesson in lost))

    def _say_cover(self, who: str, lesson: Lesson) -> str:
        school = self._school
        names = {"lesson": lesson_name(school, lesson), "time": school.grid.label(lesson.slots[0])}
        return tr("{who} covers {lesson} on {time}.", who=label(school, who), **names)

    def _only_comes_early(self, who: str, lesson: Lesson) -> bool:
        staff = self._before.staff
        is_early = bool(staff.periods_early(who, lesson)) and not staff.keeps_hours(who, lesson)
        return is_early and staff.can_come(who, lesson) and not staff.is_after_hours(who, lesson)
