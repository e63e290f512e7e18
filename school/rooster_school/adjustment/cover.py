"""Who may cover a lesson, and who is asked first."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from rooster_school.adjustment.attendance import Attendance, period_slots
from rooster_school.adjustment.bits import bits, slots_in, span
from rooster_school.adjustment.hours import AfterHours
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.policy import Cap, Policy
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Block, Fix
from rooster_school.language import tr, trn
from rooster_school.model import PUPILS, Lesson, School
from rooster_school.timetable import Timetable
from rooster_school.words import listed

NEW_FACE = 6  # adds to the rank of a substitute whose pupils are used to another
HANDOVER = 4  # adds to `cover_rank` where a course's lessons follow each other with different substitutes
LONGEST_WAIT = (
    2  # periods. Who is further from their own lessons, as between two shifts, is not in the building.
)
DAY_OFF = 4  # adds to the rank of one who comes for the lesson alone, as much as so many periods of waiting


class _Teacher(NamedTuple):
    """A teacher as the base has them. The integers are sets of slots."""

    busy: int
    closed: int
    standby: int
    subjects: frozenset[str]
    taught: frozenset[str]  # everyone in their courses


def base_timetable(school: School) -> Timetable:
    return Timetable(school, school.lessons)


def _teachers(school: School) -> dict[str, _Teacher]:
    base, teachers = once(school, base_timetable), {}
    for teacher in (r for r in school.resources if r.kind == "teacher"):
        courses = [school.course[lesson.course] for lesson in base.of_resource(teacher.id)]
        teachers[teacher.id] = _Teacher(
            bits(base.busy(teacher.id)),
            bits(school.unavailable[teacher.id]),
            bits(teacher.standby),
            frozenset(course.subject for course in courses).union(teacher.subjects),
            frozenset(who for course in courses for who in course.resources),
        )
    return teachers


class _Knowing(NamedTuple):
    """The teachers who teach each subject and each class, and what `Staff` has worked out for each time."""

    subject: dict[str, set[str]]
    class_: dict[str, set[str]]
    places: dict[Hashable, dict[str, int]]


def _knowing(school: School) -> _Knowing:
    knowing = _Knowing({}, {}, {})
    for who, teacher in once(school, _teachers).items():
        for subject in teacher.subjects:
            knowing.subject.setdefault(subject, set()).add(who)
        for class_ in (r for r in teacher.taught if school.kind[r] == "class"):
            knowing.class_.setdefault(class_, set()).add(who)
    return knowing


_OUTSIDER = _Teacher(0, 0, 0, frozenset(), frozenset())


def teaching_group(school: School, course_id: str) -> Hashable:
    """Equal for the courses that pupils know as one: the same subject with the same people."""
    course = school.course[course_id]
    return course.subject, frozenset(who for who in course.resources if school.kind[who] != "room")


def back_to_back(school: School, lessons: Iterable[Lesson]) -> Iterator[tuple[Lesson, Lesson]]:
    """The pairs of them that pupils know as one double."""
    starting: dict[Hashable, list[Lesson]] = defaultdict(list)
    keyed = [(teaching_group(school, lesson.course), lesson) for lesson in lessons]
    for group, lesson in keyed:
        if school.grid.period_of[lesson.slots[0]] > 1:
            starting[group, lesson.slot].append(lesson)
    for group, lesson in keyed:
        yield from ((lesson, other) for other in starting.get((group, lesson.slots.stop), ()))


class Staff:
    """The teachers' usual days, seen by whoever looks for a substitute."""

    def __init__(self, base: Timetable, problem: Problem, attendance: Attendance) -> None:
        self._school = school = base.school
        self._base, self._problem, self._attendance = base, problem, attendance
        self._teacher = dict(once(school, _teachers))
        for who, booking in problem.bookings.items():
            known = self._teacher.get(who, _OUTSIDER)
            self._teacher[who] = known._replace(
                standby=known.standby | bits(booking.slots), subjects=known.subjects.union(booking.subjects)
            )
        self.teachers = list(self._teacher)
        self._classes: dict[str, tuple[str, ...]] = {}
        self._used_to: dict[str, set[str]] = {}
        self._blocked: dict[str | None, int] = {}
        for request in (*problem.requests, *(rule.request for rule in problem.standing)):
            if isinstance(request, Block | Fix):
                slots = period_slots(
                    school, request.day, request.periods if isinstance(request, Block) else None
                )
                self._blocked[request.who] = self._blocked.get(request.who, 0) | bits(slots)

    def can_come(self, who: str, lesson: Lesson) -> bool:
        """Not away at the time, and not unavailable."""
        away = self._attendance.away_bits.get(who, 0) & ~self._attendance.released(who)
        return not span(lesson) & away and self.is_available(who, lesson)

    def is_available(self, who: str, lesson: Lesson) -> bool:
        """An outside teacher is so only when booked."""
        teacher = self._teacher.get(who, _OUTSIDER)
        return not span(lesson) & (teacher.closed if who in self._school.kind else ~teacher.standby)

    def is_blocked(self, who: str, lesson: Lesson) -> bool:
        return bool(self._blocked.get(who, 0) & span(lesson))

    def may_ask(self, who: str, lesson: Lesson) -> bool:
        """The policy and the requests allow asking this teacher, the caps apart."""
        if who in (self._problem.policy.never_ask or ()) or self.is_blocked(who, lesson):
            return False
        return self.can_come(who, lesson) and self.keeps_hours(who, lesson)

    def keeps_hours(self, who: str, lesson: Lesson) -> bool:
        """Whether `keep_hours` has nothing against it."""
        slots = span(lesson)
        if not self._problem.policy.keep_hours or not slots & ~self._teacher[who].standby:
            return True
        early = self.periods_early(who, lesson)
        in_time = early is not None and early <= (self._problem.policy.ask_early or 0)
        return in_time and not self.is_after_hours(who, lesson)

    def is_after_hours(self, who: str, lesson: Lesson) -> bool:
        return bool(once(self._school, AfterHours)[who] & span(lesson))

    def periods_early(self, who: str, lesson: Lesson) -> int | None:
        """By how many the lesson starts before the teacher's usual day. None on their day off."""
        usual = self.usual(who, lesson)
        return max(0, (usual & -usual).bit_length() - 1 - (lesson.slot or 0)) if usual else None

    def wait(self, who: str, lesson: Lesson) -> int:
        """The free periods between the lesson and the nearest of the teacher's own that day."""
        own, slots = slots_in(self.usual(who, lesson)), lesson.slots
        return min((max(0, slots.start - slot - 1, slot - slots.stop) for slot in own), default=0)

    def caps(self, who: str) -> Cap:
        """The school's caps are not for an outside teacher, who comes for nothing else."""
        policy = self._problem.policy
        own = (policy.teacher_caps or {}).get(who, Cap())
        if who not in self._school.kind:
            return own
        return Cap(
            policy.cover_cap if own.day is None else own.day,
            policy.weekly_cover_cap if own.week is None else own.week,
        )

    def cap(self, who: str, day: int) -> int | None:
        """The most periods of whole lessons that the teacher may cover that day, published ones too."""
        caps, day_of = self.caps(who), self._school.grid.day_of
        in_parts = [part for lesson in self._problem.published for part in lesson.parts]
        left = []
        if caps.day is not None:
            left.append(caps.day - _periods_of(who, (x for x in in_parts if day_of[x.slots[0]] == day)))
        if caps.week is not None:
            days = self._problem.days or (day,)  # which share what is left of the week evenly
            spare = caps.week - _periods_of(who, (*in_parts, *self._problem.published))
            share = len(range(days.index(day), spare, len(days))) if spare > 0 and day in days else spare
            today = (x for x in self._problem.published if day_of[x.slots[0]] == day)
            left.append(_periods_of(who, today) + share)
        return max(0, min(left)) if left else None

    def rank(self, who: str, lesson: Lesson) -> int:
        """0 is the best: where the teacher is comes first, then knowing the subject and the class."""
        subject, classes = self._familiar(who, lesson)
        used_to = self.used_to(lesson)
        new_face = NEW_FACE if used_to and who not in used_to else 0
        return self._rank_of_place(who, lesson) + (not subject) + (not classes) + new_face

    def _rank_of_place(self, who: str, lesson: Lesson) -> int:
        presence = self._presence(who, lesson)
        if presence < 3:
            return 3 * presence
        return 3 * presence + (self.wait(who, lesson) if self.usual(who, lesson) else DAY_OFF)

    def ranks(self, lesson: Lesson) -> dict[str, int]:
        """The rank of each teacher who may be asked. It is far quicker than asking about each."""
        school, used_to = self._school, self.used_to(lesson)
        knowing, places = once(school, _knowing), self._usual_places(lesson)
        subject = knowing.subject.get(school.course[lesson.course].subject, ())
        classes = set().union(*(knowing.class_.get(r, ()) for r in school.booked_as(lesson, "class")))
        new_face = NEW_FACE if used_to else 0
        ranks = {
            who: place + (who not in subject) + (who not in classes) + new_face
            for who, place in places.items()
        }
        for who in (*self._unusual, *sorted(used_to)):
            if who in self._teacher and self.may_ask(who, lesson):
                ranks[who] = self.rank(who, lesson)
            else:
                ranks.pop(who, None)
        return ranks

    def _usual_places(self, lesson: Lesson) -> dict[str, int]:
        """Who may be asked at the lesson's time on an ordinary day, with the rank of their place."""
        school, policy = self._school, self._problem.policy
        known = once(school, _knowing).places
        key = span(lesson), policy.keep_hours, policy.ask_early
        if key not in known:
            usual = Problem(policy=Policy(keep_hours=policy.keep_hours, ask_early=policy.ask_early))
            staff = Staff(self._base, usual, Attendance(school, usual))
            asked = (who for who in staff.teachers if staff.may_ask(who, lesson))
            known[key] = {who: staff._rank_of_place(who, lesson) for who in asked}
        return known[key]

    @cached_property
    def _unusual(self) -> list[str]:
        """The teachers about whom the problem says something, and those whose pupils are away."""
        school, problem, away = self._school, self._problem, self._attendance.away
        named = [*away, *filter(None, self._blocked), *problem.bookings, *(problem.policy.never_ask or ())]
        pupils = (who for who in away if school.kind.get(who) in PUPILS)
        missed = {lesson.id: lesson for who in pupils for lesson in self._base.of_resource(who)}
        for lesson in missed.values():
            if lesson.slot is not None and self._attendance.missing(lesson, lesson.slot) == "pupils":
                named += school.booked_as(lesson, "teacher")
        return [who for who in dict.fromkeys(named) if who in self._teacher]

    def used_to(self, lesson: Lesson) -> set[str]:
        """The substitutes that these pupils have had in this subject on other dates."""
        if lesson.course not in self._used_to:
            group = teaching_group(self._school, lesson.course)
            self._used_to[lesson.course] = self._covered_by.get(group, set())
        return self._used_to[lesson.course]

    def reasons(self, who: str, lesson: Lesson) -> Iterator[str]:
        presence = (
            tr("is on standby") if who in self._school.kind else tr("is an outside teacher"),
            tr("is freed by an absent class"),
            tr("is in the building"),
            tr("has to come or stay"),
        )
        yield presence[self._presence(who, lesson) if who in self._school.kind else 0]
        if self._presence(who, lesson) == 3 and (wait := self.wait(who, lesson)):
            yield trn("has to wait {n} period", "has to wait {n} periods", wait)
        subject, classes = self._familiar(who, lesson)
        if who in self.used_to(lesson):
            yield tr("has covered this course before")
        if subject:
            yield tr("teaches the subject")
        if classes:
            yield tr("knows {classes}", classes=listed(self._school.resource[r].label for r in classes))
        yield trn("has covered {n} period", "has covered {n} periods", self._problem.tally.get(who, 0))

    def usual(self, who: str, lesson: Lesson) -> int:
        """The teacher's busy slots on the lesson's day."""
        grid = self._school.grid
        day = grid.day_slots[grid.day_of[lesson.slot or 0]]
        return self._teacher[who].busy & ((1 << day.stop) - (1 << day.start))

    @cached_property
    def _covered_by(self) -> dict[Hashable, set[str]]:
        groups: dict[Hashable, set[str]] = defaultdict(set)
        for course, substitutes in self._problem.covered_by.items():
            groups[teaching_group(self._school, course)].update(substitutes)
        return groups

    def _presence(self, who: str, lesson: Lesson) -> int:
        slots, usual = span(lesson), self.usual(who, lesson)
        first = slots & -slots
        if not slots & ~self._teacher[who].standby:
            return 0
        if usual & first:
            own = (other for other in self._base.of_resource(who) if span(other) & first)
            if all(self._attendance.missing(other, other.slots[0]) == "pupils" for other in own):
                return 1
        is_within_day = usual & (2 * first - 1) and slots.bit_length() <= usual.bit_length()
        return 2 if is_within_day and self.wait(who, lesson) <= LONGEST_WAIT else 3

    def _familiar(self, who: str, lesson: Lesson) -> tuple[bool, list[str]]:
        school, teacher = self._school, self._teacher[who]
        if lesson.id not in self._classes:
            self._classes[lesson.id] = school.booked_as(lesson, "class")
        classes = [r for r in self._classes[lesson.id] if r in teacher.taught]
        return school.course[lesson.course].subject in teacher.subjects, classes


def _periods_of(substitute: str, lessons: Iterable[Lesson]) -> int:
    return sum(x.duration for x in lessons if x.substitute == substitute and not x.cancelled)
