"""Events as absences, and bookings and standby as times at which a teacher can be asked."""

from collections.abc import Iterable, Iterator
from typing import assert_never

from msgspec import structs

from rooster_school.adjustment.attendance import Attendance, period_slots
from rooster_school.adjustment.marks import marked
from rooster_school.adjustment.problem import Away, Booking, Problem
from rooster_school.adjustment.requests import Cover, Drop, Event, Merge, Note, Replace, Room, Supply
from rooster_school.day.arranged import Arranged, Arrangements, attending
from rooster_school.model import Lesson, School


def with_facts(school: School, problem: Problem, arrangements: Arrangements) -> Problem:
    """The problem as `Occupancy` reads it: all that is so, whatever becomes of the lessons."""
    away, bookings = list(problem.away), dict(problem.bookings)

    def book(who: str, slots: Iterable[int], subjects: tuple[str, ...] = ()) -> None:
        known = bookings.get(who, Booking())
        bookings[who] = Booking((*known.slots, *slots), (*known.subjects, *subjects))

    for arranged in arrangements.standing:
        match request := arranged.request:
            case Event():
                away += at_event(school, arrangements, arranged, request)
            case Supply(who, periods, subjects):
                book(who, period_slots(school, arranged.day, periods), subjects)
            case Replace() | Cover() | Room() | Merge() | Drop() | Note():
                pass
            case _:
                assert_never(request)
    for lesson in standby_lessons(school, problem):
        for who in school.booked_as(lesson, "teacher"):
            book(who, lesson.slots)
    return structs.replace(problem, away=tuple(away), bookings=bookings)


def at_event(school: School, arrangements: Arrangements, arranged: Arranged, event: Event) -> Iterator[Away]:
    for who in attending(school, arrangements.groups, event):
        yield Away(who, arranged.day, event.periods, event=event.title)


def standby_lessons(school: School, problem: Problem) -> list[Lesson]:
    """Those of the problem's days, as published."""
    courses = marked(school, problem.policy, "standby")
    if not courses:
        return []
    published = {lesson.id: lesson for lesson in problem.published}
    lessons = (published.get(lesson.id, lesson) for lesson in school.lessons if lesson.course in courses)
    days, day_of = problem.days or (), school.grid.day_of
    return [x for x in lessons if x.slot is not None and day_of[x.slot] in days and not x.dropped]


def interrupted(school: School, problem: Problem) -> list[str]:
    """The lessons that are under way, and lose a teacher or their pupils before they end."""
    begun = problem.begun
    if not begun:
        return []
    attendance = Attendance(school, problem)

    def is_left(lesson: Lesson) -> bool:
        rest = structs.replace(lesson, slot=begun, duration=lesson.slots[-1] + 1 - begun)
        teachers = (who for who in school.present(lesson) if school.kind.get(who, "teacher") == "teacher")
        return attendance.missing(rest, begun) == "pupils" or any(
            attendance.is_away(who, begun, rest.duration) for who in teachers
        )

    lessons = (school.lesson | {lesson.id: lesson for lesson in problem.published}).values()
    running = (x for x in lessons if x.slot is not None and x.slot < begun < x.slot + x.duration)
    return [x.id for x in running if not (x.cancelled or x.pinned) and is_left(x)]
