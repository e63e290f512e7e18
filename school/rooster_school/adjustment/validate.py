"""Refuse a problem that names what the school does not have, before anything is solved."""

from collections.abc import Container, Iterable

from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.policy import JUNIORS, Policy
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import (
    Absent,
    Block,
    Change,
    Cover,
    Drop,
    Edit,
    Fix,
    Hold,
    Request,
    Room,
    Swap,
)
from rooster_school.adjustment.rooms import objection, room_position
from rooster_school.errors import InputError, RefusedError
from rooster_school.language import tr, trn
from rooster_school.language.dates import day_name
from rooster_school.model import Kind, Lesson, School
from rooster_school.names import unknown
from rooster_school.words import lesson_name


def validate(school: School, problem: Problem) -> None:
    """Raises InputError, naming the request by its index."""
    validate_policy(school, problem.policy, problem.bookings)
    for check in (validate_request, _validate_cover):  # the second needs every absence to be sound
        for index, request in enumerate(problem.requests):
            try:
                check(school, problem, request)
            except InputError as error:
                raise type(error)(f"{error} (requests[{index}])") from None


def validate_policy(school: School, policy: Policy, outside: Container[str] = ()) -> None:
    for name in policy.frozen or ():
        if name not in school.kind and name not in school.groups:
            raise unknown("class, person or group", name, [*school.groups, *school.kind])
    for name in (*(policy.never_ask or ()), *(policy.teacher_caps or ())):
        if name not in outside:
            check_resource(school, name, "teacher")
    known = {*school.kind, *school.groups, JUNIORS}
    for name in policy.cover_for or ():
        if name not in known:
            raise unknown("class or group", name, known)
    if marked := (*(policy.standby or ()), *(policy.duties or ()), *(policy.no_cover or ())):
        known.update(course.subject for course in school.courses)
        for name in marked:
            if name not in known:
                raise unknown("subject, class or group", name, known)
    for name in policy.max_idle if isinstance(policy.max_idle, dict) else ():
        check_resource(school, name, "class")
    check_periods(school, None, policy.core_periods or ())


def validate_request(school: School, problem: Problem, request: Request | Edit) -> None:
    kind = request.__struct_config__.tag
    if problem.days is None and isinstance(request, Absent | Cover | Drop | Hold):
        raise InputError(f"A request of kind {kind} needs dates: give `from` and `to`.")
    if isinstance(request, Block | Fix | Change):
        if sum(target is not None for target in (request.who, request.lesson, request.course)) != 1:
            raise InputError(f"A {kind} takes exactly one of `who`, `lesson` and `course`.")
        if request.course is not None and request.course not in school.series:
            raise unknown("course", request.course, school.series)
    who = getattr(request, "who", None)
    if who is not None and not (isinstance(request, Cover) and who in problem.bookings):
        check_resource(school, who, "teacher" if isinstance(request, Cover) else None)
    day, days = getattr(request, "day", None), school.grid.days
    if day is not None and day > len(days):
        raise InputError(
            tr(
                "There is no day {day}: the timetable has {days}.",
                day=day,
                days=trn("{n} day", "{n} days", len(days)),
            )
        )
    if day is not None and problem.days is not None and day not in problem.days:
        raise InputError(
            tr("Day {day} ({name}) is not among these dates.", day=day, name=day_name(days[day - 1].name))
        )
    each_alone = len(problem.days or ()) > 1 and not problem.across_days
    if isinstance(request, Change) and each_alone and day is None and request.lesson is None:
        raise InputError(tr("Each of these dates is repaired alone, so a change needs a `day`."))
    if isinstance(request, Absent | Block) and request.periods is not None:
        if not request.periods:
            raise InputError("`periods` is empty: leave it out to mean the whole day.")
        check_periods(school, day, request.periods)
    if (period := getattr(request, "period", None)) is not None:
        check_periods(school, day, (period,))
    if (lesson_id := getattr(request, "lesson", None)) is not None:
        lesson = standing_lesson(school, problem, lesson_id)
        if isinstance(request, Change) and day and day != school.grid.day_of[lesson.slots[0]]:
            raise InputError(
                tr("{where}, not on {day}.", where=_where(school, lesson), day=day_name(days[day - 1].name))
            )
        if lesson.slots[0] < problem.begun and not isinstance(request, Block | Fix):
            raise RefusedError(
                tr("{where}, and periods that have begun never change.", where=_where(school, lesson))
            )
        if lesson.pinned and not isinstance(request, Block | Fix | Hold):
            raise pinned(school, lesson)
        if isinstance(request, Swap) and (other := standing_lesson(school, problem, request.other)).pinned:
            raise pinned(school, other)
        if isinstance(request, Room):
            check_resource(school, request.room, "room")
            if why := objection(school, lesson, room_position(school, lesson, request.room), request.room):
                raise why


def standing_lesson(school: School, problem: Problem, lesson_id: str) -> Lesson:
    """The lesson as published, which must have a time on one of the problem's days."""
    if lesson_id not in school.lesson:
        raise unknown("lesson", lesson_id, school.lesson)
    lesson = next((x for x in problem.published if x.id == lesson_id), school.lesson[lesson_id])
    if lesson.slot is None:
        raise InputError(
            tr("{lesson} has no time in the base timetable.", lesson=lesson_name(school, lesson))
        )
    if problem.days is not None and school.grid.day_of[lesson.slot] not in problem.days:
        raise InputError(tr("{where}, which is not among these dates.", where=_where(school, lesson)))
    return lesson


def pinned(school: School, lesson: Lesson) -> RefusedError:
    text = tr(
        "{lesson} on {time} stays where it is for the sake of its cover or room: withdraw that first.",
        lesson=lesson_name(school, lesson),
        time=school.grid.label(lesson.slots[0]),
    )
    return RefusedError(text)


def _where(school: School, lesson: Lesson) -> str:
    return tr(
        "{lesson} is on {when}", lesson=lesson_name(school, lesson), when=school.grid.label(lesson.slots[0])
    )


def _validate_cover(school: School, problem: Problem, request: Request) -> None:
    if isinstance(request, Cover):
        lesson = standing_lesson(school, problem, request.lesson)
        if not Attendance(school, problem).needs_cover(lesson):
            raise InputError(
                tr(
                    "{lesson} needs no cover: that is for pupils whose teachers are all absent.",
                    lesson=lesson_name(school, lesson),
                )
            )


def check_resource(school: School, name: str, kind: Kind | None) -> None:
    if name not in school.kind or kind not in (None, school.kind[name]):
        names = [r.id for r in school.resources if kind in (None, r.kind)]
        raise unknown(kind or "teacher, class, student or room", name, names)


def check_periods(school: School, day: int | None, periods: Iterable[int]) -> None:
    days = school.grid.days
    known = max(days, key=lambda d: len(d.periods)) if day is None else days[day - 1]
    for period in periods:
        if period > len(known.periods):
            where = tr("the longest day") if day is None else day_name(known.name)
            raise InputError(
                tr(
                    "There is no period {period}: {day} has {count}.",
                    period=period,
                    day=where,
                    count=len(known.periods),
                )
            )
