"""Where each lesson may start, and when each room is out of use. Sets of slots are bits."""

from collections import defaultdict
from functools import cache

from rooster_encodings.local_search.model import SearchModel
from rooster_encodings.local_search.repair.situation import Situation
from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.hours import AfterHours
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Block, Change, Fix, Move
from rooster_school.model import Lesson
from rooster_school.rules import AllowedTimes

ANYWHERE = -1


def touching(slots: int, duration: int) -> int:
    """The starts at which a lesson of that length runs in one of the slots."""
    for _ in range(duration - 1):
        slots |= slots >> 1
    return slots


def lessons_named(model: SearchModel, request: Block | Fix | Change) -> list[int]:
    school = model.school
    if request.who is not None:
        return sorted({n for who in school.with_members(request.who) for n in model.of_resource.get(who, ())})
    if request.lesson is not None:
        own = model.of_course.get(school.lesson[request.lesson].course, ())
        return [n for n in own if model.lessons[n].id == request.lesson]
    return [n for course in school.series[request.course or ""] for n in model.of_course.get(course, ())]


class UsualStarts:
    """What the school, the policy and the absences leave a lesson, whatever else is asked."""

    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        self._frozen = situation.school.with_members(*situation.problem.policy.frozen or ())
        self._fitting: dict[int, int] = {}
        self._hours: dict[str, int] = {}
        self._allowed = cache(bits)

    def of(self, lesson: Lesson) -> int:
        """The lesson is the model's, but at its time in the draft."""
        situation, school = self._situation, self._situation.school
        base, before = school.lesson[lesson.id], situation.published[lesson.id]
        if not situation.is_open(lesson) or situation.draft[lesson.id].substitute:
            return 1 << lesson.slots.start
        here, usual = 1 << before.slots.start, 1 << base.slots.start
        starts = self._fit(lesson.duration) & (self._by_rules(lesson) | here | usual)
        if school.course[lesson.course].slot is not None:
            starts &= here | usual
        if self._frozen and not self._frozen.isdisjoint(school.booked(before)):
            starts &= here
        if situation.problem.policy.keep_hours:
            for who in school.present(lesson):
                starts &= self._usual_hours(who) | here
                if school.kind[who] not in ("room", "other"):
                    starts &= ~touching(once(school, AfterHours)[who], lesson.duration) | here
        return starts & self._by_absences(lesson, before) if situation.problem.days else starts

    def _fit(self, duration: int) -> int:
        if duration not in self._fitting:
            grid, days = self._situation.school.grid, self._situation.days
            self._fitting[duration] = bits(t for day in days for t in grid.starts(day, duration))
        return self._fitting[duration] & self._situation.open_slots

    def _by_rules(self, lesson: Lesson) -> int:
        baseline, closed = self._situation.baseline, 0
        for who in baseline.sometimes_closed.intersection(baseline.school.present(lesson)):
            closed |= baseline.closed[who]
        starts = ~touching(closed, lesson.duration)
        for point in baseline.allowed_times.get(lesson.course, ()):
            if isinstance(point.rule, AllowedTimes) and point.rule.duration in (None, lesson.duration):
                starts &= self._allowed(point.rule.slots)
        return starts

    def _usual_hours(self, who: str) -> int:
        """Each day from the first lesson that the base gives them."""
        if who not in self._hours:
            situation = self._situation
            days = ((day, situation.base.busy[who] & day) for day in situation.baseline.day_bits.values())
            hours = sum(day & -(busy & -busy) for day, busy in days)
            self._hours[who] = ANYWHERE if situation.school.kind[who] in ("room", "other") else hours
        return self._hours[who]

    def _by_absences(self, lesson: Lesson, before: Lesson) -> int:
        """Whoever misses the lesson in the draft misses it anywhere, and nobody else does."""
        situation, starts = self._situation, ANYWHERE
        away, covering = situation.attendance.away_bits, situation.covering
        for who in situation.school.booked(lesson):
            if who in away or who in covering:
                missed = touching(away.get(who, 0), lesson.duration)
                taken = touching(covering.get(who, 0), lesson.duration)
                starts &= missed if who in lesson.without else ~(missed | taken)
        if starts != ANYWHERE and situation.attendance.missing(before, before.slots.start):
            starts &= situation.baseline.day_bits[situation.school.grid.day_of[before.slots.start]]
        return starts


class Asked:
    """What the requests and the standing rules take away from that."""

    def __init__(self, model: SearchModel, situation: Situation, problem: Problem) -> None:
        self._model, self._situation = model, situation
        self.starts: dict[int, int] = defaultdict(lambda: ANYWHERE)  # by lesson
        self.closed: dict[str, int] = defaultdict(int)  # by room
        for rule in problem.standing:
            self._add(rule.request, may_stay=True)
        for request in problem.requests:
            if isinstance(request, Block | Fix):
                self._add(request, may_stay=False)
            elif isinstance(request, Move):
                for n in lessons_named(model, Fix(lesson=request.lesson)):
                    self.starts[n] &= 1 << model.school.grid.slot(request.day, request.period)

    def _add(self, request: Block | Fix, may_stay: bool) -> None:
        school = self._model.school
        slots = bits(
            period_slots(school, request.day, request.periods if isinstance(request, Block) else None)
        )
        for n in lessons_named(self._model, request):
            before = self._situation.published[self._model.lessons[n].id]
            here, outside = 1 << before.slots.start, ~touching(slots, before.duration)
            if not self._situation.is_open(before):
                continue
            if isinstance(request, Block):
                self.starts[n] &= outside | here if may_stay else outside
            elif span(before) & slots:
                self.starts[n] &= here
            elif request.who is not None:
                self.starts[n] &= outside
        if request.who is not None and school.kind[request.who] == "room":
            self._close(request.who, slots, request, may_stay)

    def _close(self, room: str, slots: int, request: Block | Fix, may_stay: bool) -> None:
        """For the lessons whose room is still to be chosen."""
        situation = self._situation
        stays = may_stay or isinstance(request, Fix)
        self.closed[room] |= slots & situation.open_slots & ~(situation.now.busy[room] if stays else 0)
        for lesson in situation.now.timetable.of_resource(room) if isinstance(request, Fix) else ():
            for n in lessons_named(self._model, Fix(lesson=lesson.id)) if span(lesson) & slots else ():
                self.starts[n] &= 1 << lesson.slots.start
