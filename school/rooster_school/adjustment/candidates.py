"""The teachers and rooms from which one is chosen by hand, the best first."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec import structs

from rooster_school.adjustment.answer import Candidate
from rooster_school.adjustment.occupancy import Objection, Occupancy, Severity
from rooster_school.adjustment.problem import Problem
from rooster_school.errors import InputError
from rooster_school.language import tr
from rooster_school.model import Lesson, School
from rooster_school.names import unknown
from rooster_school.words import lesson_name


def candidates(
    school: School,
    problem: Problem,
    lesson_id: str,
    periods: Sequence[int] | None = None,
    everyone: bool = False,
) -> tuple[Candidate, ...]:
    """Who could cover the lesson, or those periods of it, in the published timetable."""
    occupancy = Occupancy(school, problem)
    lesson = _lesson(occupancy, lesson_id)
    if periods:
        first = school.grid.slot(school.grid.day_of[lesson.slots[0]], min(periods))
        lesson = structs.replace(lesson, slot=first, duration=max(periods) - min(periods) + 1)
    if not everyone and not occupancy.is_coverable(lesson):
        text = tr(
            "{lesson} needs no cover on that date: that is for pupils whose teachers are all absent.",
            lesson=lesson_name(school, lesson),
        )
        raise InputError(text)
    return tuple(c for c in teachers_for(occupancy, lesson) if everyone or not c.objections)


def room_candidates(
    school: School, problem: Problem, lesson_id: str, everyone: bool
) -> tuple[Candidate, ...]:
    occupancy = Occupancy(school, problem)
    found = rooms_for(occupancy, _lesson(occupancy, lesson_id))
    return tuple(c for c in found if everyone or not c.objections)


def teachers_for(occupancy: Occupancy, lesson: Lesson) -> list[Candidate]:
    """Among equals, whoever has covered least."""
    staff, tally = occupancy.staff, occupancy.problem.tally
    return in_order(
        (who, staff.rank(who, lesson), staff.reasons(who, lesson), occupancy.against_teacher(who, lesson))
        for who in sorted(staff.teachers, key=lambda who: tally.get(who, 0))
    )


def rooms_for(occupancy: Occupancy, lesson: Lesson) -> list[Candidate]:
    """Its usual room comes first, then those that its people know, and special rooms last."""
    school = occupancy.school
    own = school.booked_as(school.lesson[lesson.id], "room")
    people = school.booked_as(lesson, "class", "teacher")
    known = {room for who in people for x in occupancy.base.of_resource(who) for room in school.booked(x)}
    known.update(filter(None, (school.resource[who].home for who in people)))

    def ranked(room: str) -> tuple[int, list[str]]:
        if room in own:
            return 0, [tr("is its usual room")]
        if room in known:
            return 1, [tr("is used by this class or teacher")]
        return (3 if school.resource[room].room_kind else 2), []

    rooms = (resource.id for resource in school.resources if resource.kind == "room")
    return in_order((room, *ranked(room), occupancy.against_room(room, lesson)) for room in rooms)


def in_order(found: Iterable[tuple[str, int, Iterable[str], Iterator[Objection]]]) -> list[Candidate]:
    """By the gravest objection, and then by rank."""
    keyed = []
    for who, rank, reasons, against in found:
        objections = list(against)
        gravest = max((objection.severity for objection in objections), default=0)
        texts = tuple(objection.text for objection in objections)
        keyed.append((gravest, Candidate(who, rank, tuple(reasons), texts, gravest < Severity.IMPOSSIBLE)))
    return [candidate for _, candidate in sorted(keyed, key=lambda pair: (pair[0], pair[1].rank))]


def _lesson(occupancy: Occupancy, lesson_id: str) -> Lesson:
    if lesson_id not in occupancy.school.lesson:
        raise unknown("lesson", lesson_id, occupancy.school.lesson)
    return occupancy.lesson(lesson_id)
