"""Where a lesson may not start, and who is to blame for it."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.own_rules import OwnRule
from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.bits import slots_in
from rooster_school.adjustment.hours import AfterHours
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.requests import Block, Fix
from rooster_school.adjustment.sentences import say_request
from rooster_school.checker import say_rule
from rooster_school.language import tr
from rooster_school.model import Lesson, School
from rooster_school.rules import AllowedTimes, Point, Unavailable


class Reason(NamedTuple):
    """Something that an explanation can name: a point of the school's rules, or a rule of our own."""

    rule: str
    subject: str
    text: OwnRule | Block | Fix | str = ""  # a standing rule is its request; a sentence must not be kept
    point: Point | None = None

    @classmethod
    def of(cls, point: Point) -> "Reason":
        return cls(point.rule.id, point.subject, point=point)

    def say(self, school: School) -> str:
        if self.point is not None:
            return say_rule(school, self.point)
        if isinstance(self.text, Block | Fix):
            return tr("Standing rule: {rule}", rule=say_request(school, self.text))
        return self.text if isinstance(self.text, str) else self.text.say(school)


class Ban(NamedTuple):
    reason: Reason | None  # None: it follows from the requests
    starts: Collection[int]
    who: str | None = None  # it lapses where this person is absent


def requested(
    effects: RequestEffects,
    request: Block | Fix,
    lesson: Lesson,
    starts: Iterable[int],
    held: Collection[str],
) -> list[int]:
    """Those of `starts` that a block or fix forbids to one of its targets. `held` are its fixed resources."""
    school, own = effects.school, lesson.slots[0]
    slots = set(period_slots(school, request.day, request.periods if isinstance(request, Block) else None))
    if isinstance(request, Block):
        banned = [t for t in starts if not slots.isdisjoint(range(t, t + lesson.duration))]
    else:
        banned = [
            t for t in starts if t != own and (own in slots or (t in slots and request.who is not None))
        ]
    if request.who is None:
        return banned
    named = school.with_members(request.who).intersection(held)
    if school.kind[request.who] == "room" or named.isdisjoint(effects.attendance.away):
        return banned if named else []
    return [t for t in banned if not all(effects.attendance.is_away(r, t, lesson.duration) for r in named)]


@lru_cache(maxsize=4096)
def _touching(slots: tuple[int, ...], duration: int) -> frozenset[int]:
    return frozenset(slot - back for slot in slots for back in range(duration))


class Bans:
    """The bans that hold whatever is requested."""

    def __init__(self, effects: RequestEffects) -> None:
        self._effects, self._school = effects, effects.school
        self._frozen = [
            (name, effects.school.with_members(name)) for name in effects.problem.policy.frozen or ()
        ]
        self._early: dict[str, tuple[Reason, frozenset[int]]] = {}
        self._late: dict[str, tuple[Reason, tuple[int, ...]]] = {}

    @cached_property
    def _standing(self) -> dict[str, list[tuple[Reason, Block | Fix]]]:
        """By lesson."""
        found: dict[str, list[tuple[Reason, Block | Fix]]] = {}
        for rule in self._effects.problem.standing:
            reason = Reason(rule.id, "", rule.request)
            for lesson in self._effects.targets(rule.request):
                found.setdefault(lesson.id, []).append((reason, rule.request))
        return found

    def by_the_clock(self, lesson: Lesson, starts: frozenset[int]) -> Ban:
        """The one ban that changes from period to period, and so is not among those that `of` gives."""
        own, begun = lesson.slots[0], self._effects.problem.begun
        past = [t for t in starts if t != own and min(t, own) < begun]
        return Ban(Reason("begun", "", OwnRule("begun")), past)

    def of(self, lesson: Lesson, resources: Sequence[str], starts: frozenset[int]) -> Iterator[Ban]:
        """Nothing here bans what the base or the published timetable already does, except an absence."""
        effects, school = self._effects, self._school
        base, elsewhere = school.lesson[lesson.id], starts - {lesson.slots[0]}
        if lesson.pinned:
            yield Ban(Reason("pinned", lesson.id, OwnRule("pinned", lesson.course)), elsewhere)
        if school.course[lesson.course].slot is not None:
            own = OwnRule("preassigned", lesson.course)
            yield Ban(Reason("preassigned", lesson.course, own), elsewhere - {base.slot})
        for point in effects.index.allowed_times.get(lesson.course, ()):
            if isinstance(point.rule, AllowedTimes) and point.rule.duration in (None, lesson.duration):
                yield Ban(Reason.of(point), elsewhere.difference(point.rule.slots, (base.slot,)))
        for other, point in effects.index.ties.get(lesson.id, ()) if lesson.cancelled else ():
            partner = effects.lesson(other)
            if not partner.cancelled and school.grid.day_of[partner.slots[0]] not in effects.days:
                yield Ban(Reason.of(point), starts)  # it has moved to another day without this lesson
        for group, members in self._frozen:
            if not members.isdisjoint(school.booked(lesson)):
                yield Ban(Reason("policy.frozen", group, OwnRule("frozen", group)), elsewhere)
        for reason, request in self._standing.get(lesson.id, ()):
            yield Ban(reason, requested(effects, request, lesson, elsewhere, resources), request.who)
        for who in resources:
            for reason, banned in self._personal(lesson, base, who, starts):
                if who in effects.attendance.away:
                    banned = {t for t in banned if not effects.attendance.is_away(who, t, lesson.duration)}
                if banned:
                    yield Ban(reason, banned, who)
        if lesson.id in effects.affected:
            yield from self._absences(lesson, resources, starts)

    def _personal(
        self, lesson: Lesson, base: Lesson, who: str, starts: frozenset[int]
    ) -> Iterator[tuple[Reason, Collection[int]]]:
        effects, school = self._effects, self._school
        for point in effects.index.unavailable.get(who, ()):
            if isinstance(point.rule, Unavailable):
                settled = [x.slot for x in (base, lesson) if who in school.present(x)]
                yield (
                    Reason.of(point),
                    (_touching(point.rule.slots, lesson.duration) & starts).difference(settled),
                )
        if effects.problem.policy.keep_hours and school.kind[who] not in ("room", "other"):
            reason, early = self._too_early(who)
            yield reason, (early & starts) - {lesson.slot}
            reason, late = self._too_late(who)
            yield reason, (_touching(late, lesson.duration) & starts) - {lesson.slot}

    def _too_late(self, who: str) -> tuple[Reason, tuple[int, ...]]:
        if who not in self._late:
            slots = tuple(slots_in(once(self._school, AfterHours)[who]))
            self._late[who] = Reason("policy.keep_hours", who, OwnRule("after_hours", who)), slots
        return self._late[who]

    def _too_early(self, who: str) -> tuple[Reason, frozenset[int]]:
        if who not in self._early:
            busy, early = self._effects.index.busy[who], []
            for day in self._effects.days:
                for slot in self._school.grid.day_slots[day]:
                    if slot in busy:
                        break
                    early.append(slot)
            self._early[who] = Reason("policy.keep_hours", who, OwnRule("keep_hours", who)), frozenset(early)
        return self._early[who]

    def _absences(self, lesson: Lesson, resources: Sequence[str], starts: frozenset[int]) -> Iterator[Ban]:
        effects, school, own = self._effects, self._school, lesson.slots[0]
        attendance, day_of = effects.attendance, school.grid.day_of
        absent = [who for who in resources if who in attendance.away]
        on_record = [r for r in absent if any(r in school.with_members(a.who) for a in effects.problem.away)]
        reason = None
        if on_record:
            reason = Reason("absence", on_record[0], OwnRule("absent", on_record[0]))
        needed = [
            who
            for who in absent
            if school.kind[who] == "room"
            or (school.kind[who] == "class" and not attendance.is_away(who, own, lesson.duration))
        ]
        banned = [
            t
            for t in starts
            if (t != own and attendance.missing(lesson, t))
            or any(attendance.is_away(who, t, lesson.duration) for who in needed)
        ]
        yield Ban(reason, banned)
        effect = effects.affected[lesson.id]
        if effect.struck:
            yield Ban(None, [t for t in starts if day_of[t] != day_of[own]])
            yield Ban(None, () if effect.coverable else (own,))
