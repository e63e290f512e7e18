"""A problem with its arrangements, as the problem that the solver is given, and the way back."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from msgspec import structs

from rooster_school.adjustment.answer import Answer, Conflict, DayReport, Outcome
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.bits import bits
from rooster_school.adjustment.occupancy import Occupancy, parts_of
from rooster_school.adjustment.policy import Term
from rooster_school.adjustment.problem import Away, Booking, Problem
from rooster_school.adjustment.requests import Absent, Event, Replace, Request
from rooster_school.adjustment.sentences import say_request
from rooster_school.day.arranged import Arrangements, attending
from rooster_school.day.facts import standby_lessons
from rooster_school.day.holes import idle_slots
from rooster_school.day.parts import as_published
from rooster_school.day.pinning import Pinning
from rooster_school.errors import InputError
from rooster_school.language import tr
from rooster_school.model import Lesson, School
from rooster_school.words import lesson_name


@dataclass(frozen=True)
class DayPlan:
    school: School
    facts: Problem  # as asked, with its events and bookings
    problem: Problem  # for the solver
    indices: tuple[int, ...]  # of that problem's requests as they were asked
    lessons: dict[str, Lesson] = field(default_factory=dict)  # as they are before the solver's changes
    standby: tuple[Lesson, ...] = ()
    events: dict[int, Event] = field(default_factory=dict)  # the new ones, by index
    report: DayReport = field(default_factory=DayReport)

    def answer(self, answer: Answer) -> Answer:
        """The solver's, as an answer to the problem as it was asked."""
        outcomes = tuple(map(self.lifted, answer.outcomes))
        added = outcomes[0].cost - answer.outcomes[0].cost if outcomes else 0
        return structs.replace(
            answer,
            outcomes=outcomes,
            bound=None if answer.bound is None else answer.bound + added,
            conflict=answer.conflict and self._conflict(answer.conflict),
            day=self.report,
        )

    def renumbered(self, error: InputError) -> InputError:
        text = re.sub(r"(?<=\(requests\[)\d+(?=\]\)$)", lambda n: str(self.indices[int(n[0])]), str(error))
        return type(error)(text)

    def _conflict(self, conflict: Conflict) -> Conflict:
        """An event is one cause, however many of its people are in the way."""
        causes, summary = [], conflict.summary
        for cause in conflict.causes:
            index = None if cause.request is None else self.indices[cause.request]
            text = (
                cause.text if index not in self.events else say_request(self.school, self.events[index or 0])
            )
            causes.append(structs.replace(cause, text=text, request=index))
            summary = summary.replace(cause.text, text)
        give_up = conflict.give_up and tuple(dict.fromkeys(self.indices[n] for n in conflict.give_up))
        return structs.replace(
            conflict, causes=tuple(dict.fromkeys(causes)), summary=summary, give_up=give_up
        )

    def _with(self, lessons: Iterable[Lesson]) -> Occupancy:
        occupancy = Occupancy(self.school, self.facts)
        for lesson in lessons:
            occupancy.put(lesson)
        return occupancy

    def standby_beside(self, lessons: Iterable[Lesson]) -> list[Lesson]:
        """What these lessons and the absences leave of the standby."""
        after = self._with(lessons)
        return [_on_standby(after, lesson) for lesson in self.standby]

    def lifted(self, outcome: Outcome) -> Outcome:
        """The solver's outcome, with what was arranged: as changes to `facts.published`, and their cost."""
        if not self.lessons and not self.standby:
            return outcome
        lessons = self.lessons | {lesson.id: lesson for lesson in outcome.changes}
        before, after = Occupancy(self.school, self.facts), self._with(lessons.values())
        lessons |= {lesson.id: _on_standby(after, lesson) for lesson in self.standby}
        changes = tuple(lesson for lesson in lessons.values() if lesson != before.lesson(lesson.id))
        added = _counts(before, after, [lesson for lesson in changes if lesson.pinned])
        return structs.replace(
            outcome,
            changes=changes,
            counts={term: count + added[term] for term, count in outcome.counts.items()},
            cost=outcome.cost + sum(self.facts.policy.weight(term) * count for term, count in added.items()),
            alone=(*outcome.alone, *_parts_left_alone(after, self.lessons.values())),
        )


def for_solver(school: School, facts: Problem, arrangements: Arrangements, pinning: Pinning) -> DayPlan:
    """A new event becomes absences among the requests, so that a conflict can name it."""
    occupancy = pinning.occupancy
    asked: list[tuple[int, Request]] = list(enumerate(facts.requests))
    of_new_events = set()
    new = {a.index: a.request for a in arrangements.standing if a.index is not None}
    events = {index: request for index, request in new.items() if isinstance(request, Event)}
    for index, event in events.items():
        for who in attending(school, arrangements.groups, event):
            asked.append((index, Absent(who, event.periods)))
            of_new_events.add((who, event.periods, event.title))
    taken = tuple(_taken_by_pins(school, pinning))
    away = [x for x in (*facts.away, *taken) if (x.who, x.periods, x.event) not in of_new_events]

    # The solver knows an outside teacher only by their booking.
    bookings = _still_booked(school, structs.replace(facts, away=(*facts.away, *taken)))
    outside = bookings.keys() - school.kind.keys()
    asked = [(n, r) for n, r in asked if not (isinstance(r, Absent) and r.who in outside)]
    lessons = dict(pinning.lessons)
    for lesson in occupancy.changed.values():
        if _has_lost_outsider(school, bookings, lesson) and _is_open(school, facts, lesson):
            lessons[lesson.id] = structs.replace(lesson, cancelled=True, substitute=None, without=())

    named = {getattr(request, "lesson", None) for request in facts.requests}
    standby = [x for x in standby_lessons(school, facts) if _is_open(school, facts, x) and x.id not in named]
    standby = [
        lessons.get(lesson.id, lesson) for lesson in standby if not occupancy.lesson(lesson.id).dropped
    ]
    out_of_the_way = {x.id: structs.replace(x, cancelled=True, dropped=True, without=()) for x in standby}
    start = {lesson.id: lesson for lesson in facts.published} | lessons | out_of_the_way
    problem = structs.replace(
        facts,
        requests=tuple(request for _, request in asked),
        away=tuple(x for x in away if x.who in school.kind),
        bookings=bookings,
        published=tuple(map(_as_the_solver_sees, start.values())),
    )
    return DayPlan(school, facts, problem, tuple(n for n, _ in asked), lessons, tuple(standby), events)


def _still_booked(school: School, problem: Problem) -> dict[str, Booking]:
    is_away = Attendance(school, problem).is_away
    return {
        who: Booking(tuple(slot for slot in booking.slots if not is_away(who, slot, 1)), booking.subjects)
        for who, booking in problem.bookings.items()
    }


def _has_lost_outsider(school: School, bookings: dict[str, Booking], lesson: Lesson) -> bool:
    who = lesson.substitute
    if who is None or who in school.kind or lesson.pinned:
        return False
    return not set(bookings.get(who, Booking()).slots).issuperset(lesson.slots)


def _is_open(school: School, problem: Problem, lesson: Lesson) -> bool:
    slot = lesson.slots[0]
    return slot >= problem.begun and school.grid.day_of[slot] in (problem.days or ())


def _as_the_solver_sees(lesson: Lesson) -> Lesson:
    """A pinned lesson's substitute is away to the solver, and is found only among its parts, for the caps."""
    if lesson.pinned and lesson.substitute:
        return structs.replace(lesson, substitute=None, parts=(lesson,))
    return lesson


def _taken_by_pins(school: School, pinning: Pinning) -> Iterator[Away]:
    """The substitutes and rooms of pinned lessons, and the teachers who are let off them."""
    occupancy, grid = pinning.occupancy, school.grid
    released: dict[tuple[str, int], bool] = {}
    for lesson in occupancy.changed.values():
        if not lesson.pinned or grid.day_of[lesson.slots[0]] not in (occupancy.problem.days or ()):
            continue
        for part in parts_of(lesson):
            for slot in part.slots:
                claim = pinning.claims.on_lesson.get((lesson.id, slot))
                is_replaced = claim is not None and isinstance(claim.request, Replace)
                for who in part.without:
                    if school.kind[who] == "teacher":
                        released.setdefault((who, slot), who in lesson.without and not is_replaced)
                for who in filter(None, (part.substitute, part.room)):
                    released[who, slot] = False
    for (who, slot), is_released in released.items():
        if not occupancy.attendance.is_away(who, slot, 1):
            yield Away(who, grid.day_of[slot], (grid.period_of[slot],), is_released)


def _on_standby(occupancy: Occupancy, lesson: Lesson) -> Lesson:
    """Without the teachers who are away or have something else by now. With none left it is cancelled."""
    school, is_away = occupancy.school, occupancy.attendance.is_away
    gone = tuple(
        who
        for who in school.booked(lesson)
        if is_away(who, lesson.slots[0], lesson.duration) or occupancy.in_the_way(who, lesson)
    )
    teachers = school.booked_as(lesson, "teacher")
    if gone and (set(gone) >= set(teachers) or not set(gone) <= set(teachers)):
        return structs.replace(lesson, cancelled=True, without=())
    return structs.replace(lesson, cancelled=False, without=gone)


def _parts_left_alone(after: Occupancy, lessons: Iterable[Lesson]) -> Iterator[str]:
    """Under `never_alone`: the parts of pinned doubles that got no substitute, unseen by the solver."""
    school = after.school
    if after.problem.policy.never_alone:
        for part in (part for lesson in lessons if lesson.pinned for part in lesson.parts):
            if part.cancelled and part.slots[0] >= after.problem.begun and after.needs_cover(part):
                time = school.grid.label(part.slots[0])
                yield tr("Nobody can cover {lesson} on {time}.", lesson=lesson_name(school, part), time=time)


def _counts(before: Occupancy, after: Occupancy, pinned: Sequence[Lesson]) -> Counter[Term]:
    counts: Counter[Term] = Counter()
    for lesson in pinned:
        old, day = before.lesson(lesson.id), after.school.grid.day_of[lesson.slots[0]]
        counts["room_changed"] += lesson.room != old.room
        for part in parts_of(lesson):
            were = [as_published(old, slot) for slot in part.slots]
            if part.substitute and any(was.substitute != part.substitute for was in were):
                counts["covered"] += 1
                counts["cover_rank"] += after.staff.rank(part.substitute, structs.replace(part, id=lesson.id))
            if part.cancelled and (lost := [was.slots[0] for was in were if not was.cancelled]):
                counts["dropped"] += after.attendance.missing(part, part.slots[0]) != "pupils"
                for who in after.school.booked_as(lesson, "class"):
                    counts["class_idle"] += (bits(lost) & idle_slots(after, who, day)).bit_count()
    return counts
