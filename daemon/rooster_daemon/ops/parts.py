"""From dates to problems: one part for each week, in days of the cycle."""

import datetime as dt
from collections import Counter
from collections.abc import Container, Sequence

from msgspec import Struct, structs

from rooster_daemon import limits
from rooster_daemon.ops import standing
from rooster_daemon.ops.day import recorded
from rooster_daemon.ops.views import say_date, say_dates
from rooster_daemon.record.base import Base
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.dates import shifted, span
from rooster_daemon.record.matching import periods_of, requests_in
from rooster_daemon.record.state import ASKED, SHORTENED
from rooster_daemon.record.week import Week, cover_in
from rooster_daemon.refusal import RefusalError
from rooster_daemon.workers import tasks
from rooster_school.adjustment.policy import NOTICE, Policy
from rooster_school.adjustment.problem import Away, Problem
from rooster_school.adjustment.requests import Absent, Change, Move, Request
from rooster_school.day.arranged import Arrangements
from rooster_school.model import Lesson, School

TALLY_DAYS = 365  # either side of the dates: how far "has covered least" looks


class Part(Struct, frozen=True):
    week: Week
    problem: Problem
    indices: tuple[
        int, ...
    ] = ()  # among the client's: of the problem's requests, then of the new arrangements
    reset: tuple[Lesson, ...] = ()  # published lessons that the problem starts without, as it has them
    earlier: tasks.Earlier = tasks.Earlier()
    arrangements: Arrangements = Arrangements()

    @property
    def dates(self) -> tuple[dt.date, ...]:
        return tuple(self.week.dates[day] for day in self.problem.days or ())

    @property
    def heavy(self) -> bool:
        return self.problem.days is None or self.problem.across_days

    def against_published(self, changes: tuple[Lesson, ...]) -> tuple[Lesson, ...]:
        """The changes of an answer to the problem, as changes to what is published."""
        if not self.reset:
            return changes
        lessons = {lesson.id: lesson for lesson in (*self.reset, *changes)}
        return tuple(lesson for lesson in lessons.values() if lesson != self.week.lesson(lesson.id))


def base_week(record: DatedRecord, policy: Policy, date: dt.date | None = None) -> Part:
    """Of the timetable in force on that date; by default on the first that has not begun."""
    load = record.load_on(date)
    base, rules = record.latest(load), tuple(standing.in_week(record, load))
    return Part(Week(base), Problem(policy=_policy_for(record, base.school, policy), standing=rules))


def on_days(record: DatedRecord, week: Week, days: tuple[int, ...], policy: Policy) -> Part:
    state, school = record.state, week.base.school
    first, last = week.dates[days[0]], week.dates[days[-1]]
    bookings = recorded.bookings(state, school)
    away = tuple(
        Away(absence.who, day, periods)
        for absence in state.absences_between(first, last)
        for day in days
        if absence.first <= week.dates[day] <= absence.last
        if absence.who in school.kind or absence.who in bookings
        if (periods := record.absent_periods(absence, week.base, day)) != ()
    )
    tally: dict[str, int] = {}
    covered_by: dict[str, tuple[str, ...]] = {}
    if policy.cover or policy.never_alone or policy.duties:
        covered_by = recorded.covered_by(record, week, days)
        own = state.tally(first, last)
        around = state.tally(shifted(first, -TALLY_DAYS), shifted(last, TALLY_DAYS))
        tally = {who: periods - own.get(who, 0) for who, periods in around.items()}
    rules = standing.on_days(record, week, days, state.standing.values())
    problem = Problem(
        policy=_policy_for(record, school, policy, bookings),
        days=days,
        standing=(*rules, *standing.of_short_days(record, week, days)),
        away=away,
        published=tuple(week.published.values()),
        begun=record.begun(week),
        too_soon=record.begun(week, NOTICE if policy.notice is None else policy.notice),
        tally=tally,
        bookings=bookings,
        covered_by=covered_by,
    )
    earlier = tasks.Earlier(chosen=week.chosen)
    return Part(week, problem, earlier=earlier, arrangements=recorded.arrangements(record, week, days))


def between(record: DatedRecord, first: dt.date, last: dt.date, policy: Policy) -> list[Part]:
    check_range(first, last)
    weeks = record.weeks(span(first, last))
    if not weeks:
        holidays = [h for h in record.state.calendar.holidays if h.first <= last and first <= h.last]
        why = f" ({holidays[0].name or 'a holiday'})" if holidays else ""
        word = "on" if first == last else "from"
        raise RefusalError("no_school_day", f"There is no school {word} {say_dates(first, last)}{why}.")
    return [on_days(record, week, days, policy) for week, days in weeks]


def on_date(record: DatedRecord, date: dt.date | None, policy: Policy, base: dt.date | None = None) -> Part:
    if date is None:
        return base_week(record, policy, base)
    if base is not None:
        raise base_with_dates()
    return between(record, date, date, policy)[0]


def base_with_dates() -> RefusalError:
    return RefusalError("invalid", "`base` picks a base week, so it does not go with dates.")


def afresh(record: DatedRecord, part: Part) -> Part:
    """The same dates with their absences, but with none of their published changes."""
    week, days = part.week, set[int | None](part.problem.days or ())
    if record.has_begun(part.dates[0]):
        raise RefusalError("begun", f"{say_date(part.dates[0])} has begun, so it cannot start afresh.")
    for rule in record.state.standing.values():
        if not set(rule.dates).isdisjoint(part.dates):
            raise RefusalError("refused", f"To start afresh, first lift {rule.id}: {rule.text}")
    reset = []
    for lesson in part.problem.published:
        homes = week.days_of(lesson)
        if homes <= days and SHORTENED not in week.causes.get(lesson.id, ()):
            reset.append(week.base.school.lesson[lesson.id])
        elif homes & days and homes - days and homes <= week.dates.keys():
            first, last = sorted(week.dates[day] for day in homes if day)
            raise RefusalError(
                "refused", f"A lesson moved between {first} and {last}, so both must start afresh."
            )
    return structs.replace(_starting_from(part, reset), earlier=tasks.Earlier())


def reopened(part: Part) -> Part:
    """Where lessons were only struck out, the holes that they left are this problem's to close."""
    week, school = part.week, part.week.base.school
    days = {day for day in part.problem.days or () if day in week.sheets and week.sheets[day].unrepaired}
    held = [x for x in part.problem.published if not x.cancelled]

    def is_free(lesson: Lesson) -> bool:
        meanwhile = (other for other in held if set(other.slots) & set(lesson.slots))
        return set(school.booked(lesson)).isdisjoint(who for x in meanwhile for who in school.booked(x))

    struck = [
        structs.replace(lesson, cancelled=False)
        for lesson in part.problem.published
        if lesson.cancelled and not lesson.dropped and week.base.day_of(lesson) in days
        if lesson.slots[0] >= part.problem.begun and is_free(lesson)
    ]
    return _starting_from(part, struck) if struck else part


def check_range(first: dt.date, last: dt.date) -> None:
    if last < first:
        raise RefusalError("invalid", f"`to` ({say_date(last)}) is before `from` ({say_date(first)}).")
    limits.at_most(limits.DATES, (last - first).days + 1, "dates in one range")


def with_requests(
    parts: list[Part], requests: Sequence[Request], origin: Base, across_days: bool, alternatives: int
) -> list[Part]:
    """Give each request, which is in the terms of `origin`, to the parts that have what it names.

    One that fits none goes to the first, whose validation then says what is wrong with it.
    """
    asked: list[list[tuple[int, Request]]] = [[] for _ in parts]
    for index, given in enumerate(requests):
        request = (
            Absent(given.who, given.periods) if isinstance(given, Absent) else given
        )  # without its reason
        homes = [
            (own, each)
            for part, own in zip(parts, asked, strict=True)
            for each in requests_in(origin, part.week.base, request)
            if _applies(part, each)
        ]
        if not homes and not _is_in_lost_periods(origin, request):
            homes = [(asked[0], request)]
        for own, each in homes:
            own.append((index, each))
    result = []
    for part, own in zip(parts, asked, strict=True):
        crosses = any(isinstance(r, Move) and _lesson_day(part, r.lesson) != r.day for _, r in own)
        across = (across_days or crosses) and len(part.problem.days or ()) > 1
        problem = structs.replace(
            part.problem, requests=tuple(r for _, r in own), across_days=across, alternatives=alternatives
        )
        result.append(structs.replace(part, problem=problem, indices=tuple(index for index, _ in own)))
    return result


def date_by_date(part: Part) -> list[Part]:
    """Where cover is sought, each date is asked alone, so that it knows who covers on the others."""
    problem, week = part.problem, part.week
    days, asked = problem.days or (), list(zip(part.indices, problem.requests, strict=True))
    lacks_day = any(isinstance(r, Change) and not (r.day or r.lesson) for r in problem.requests)
    is_tied = any(len(week.days_of(week.lesson(x.id))) > 1 for x in (*part.reset, *part.earlier.revert))
    if (
        not (problem.policy.cover or problem.policy.never_alone)
        or problem.across_days
        or lacks_day
        or is_tied
    ):
        return [part]
    singles = [structs.replace(part, problem=structs.replace(problem, days=(day,))) for day in days]
    if len(days) < 2 or not all(any(_applies(single, r) for single in singles) for r in problem.requests):
        return [part]
    result = []
    for day, single in zip(days, singles, strict=True):
        own = [(index, request) for index, request in asked if _applies(single, request)]
        others = cover_in(x for x in week.published.values() if week.base.day_of(x) in set(days) - {day})
        alone = structs.replace(
            single.problem,
            requests=tuple(request for _, request in own),
            away=tuple(away for away in problem.away if away.day == day),
            standing=tuple(rule for rule in problem.standing if rule.request.day in (None, day)),
            tally=dict(Counter(problem.tally) + others),
        )
        reset = tuple(lesson for lesson in part.reset if week.base.day_of(lesson) == day)
        revert = tuple(lesson for lesson in part.earlier.revert if week.base.day_of(lesson) == day)
        earlier = structs.replace(part.earlier, revert=revert)
        indices = tuple(index for index, _ in own)
        result.append(Part(week, alone, indices, reset, earlier, part.arrangements.on((day,))))
    return result


def causes_of(record: DatedRecord, week: Week, lesson: Lesson) -> tuple[str, ...]:
    """For whose sake a published lesson was changed. Where that is not on record: all who are away."""
    if lesson.id in week.causes or lesson.id not in week.published:
        return week.causes.get(lesson.id, ())
    days = [day for day in week.days_of(lesson) if day in week.sheets]
    if any(week.sheets[day].wanted for day in days if day):
        return (ASKED,)
    dates = [week.dates[day] for day in days if day]
    return tuple(absence.id for absence in record.state.absences_between(min(dates), max(dates)))


def upcoming(record: DatedRecord, policy: Policy) -> list[tuple[Base, Problem]]:
    """Each day of the cycle as it will next be asked for, today first."""
    if not record.eras:
        return []
    today, current = record.now().date(), record.current
    dates = span(today, shifted(today, 7 * current.school.grid.weeks - 1))

    def for_solver(week: Week, day: int) -> Problem:
        """It knows no absence of an outside teacher."""
        problem = on_days(record, week, (day,), policy).problem
        return structs.replace(problem, away=tuple(x for x in problem.away if x.who in week.base.school.kind))

    plan = [(week.base, for_solver(week, day)) for week, days in record.weeks(dates) for day in days]
    seen = [problem.days for base, problem in plan if base is current]
    rest = [day for day in current.school.grid.day_slots if (day,) not in seen]
    usual = _policy_for(record, current.school, policy)
    return plan + [(current, Problem(policy=usual, days=(day,))) for day in rest]


def _starting_from(part: Part, lessons: Sequence[Lesson]) -> Part:
    planned = part.week.base.school.lesson
    start = {lesson.id: lesson for lesson in (*part.problem.published, *lessons)}
    published = tuple(lesson for id, lesson in start.items() if lesson != planned[id])
    return structs.replace(
        part, problem=structs.replace(part.problem, published=published), reset=tuple(lessons)
    )


def _policy_for(record: DatedRecord, school: School, policy: Policy, outside: Container[str] = ()) -> Policy:
    """Without those who are only in another timetable, such as a teacher who has left."""

    def belongs(name: str) -> bool:
        if name in school.kind or name in school.groups or name in outside:
            return True
        if name in recorded.bookings(record.state, school):
            return False
        loads = dict.fromkeys(era.load for era in reversed(record.eras))
        others = (record.latest(load).school for load in loads)
        return not any(name in other.kind or name in other.groups for other in others)

    policy = recorded.policy_in(record.state, school, policy)
    fields: dict[str, object] = {}
    for field in ("frozen", "never_ask", "max_idle", "teacher_caps", "cover_for"):
        names = getattr(policy, field)
        if isinstance(names, tuple | dict) and not all(map(belongs, names)):
            kept = tuple(filter(belongs, names))
            fields[field] = kept if isinstance(names, tuple) else {name: names[name] for name in kept}
    return structs.replace(policy, **fields) if fields else policy


def _is_in_lost_periods(origin: Base, request: Request) -> bool:
    """A sound absence, in periods that none of its dates has."""
    school = origin.school
    if not isinstance(request, Absent) or not request.periods or request.who not in school.kind:
        return False
    return max(request.periods) <= len(periods_of(school.grid, None))


def _applies(part: Part, request: Request) -> bool:
    days = part.problem.days
    if days is None:
        return True
    who, day, lesson = (getattr(request, name, None) for name in ("who", "day", "lesson"))
    if lesson is not None:
        return _lesson_day(part, lesson) in days and day in (None, *days)
    is_known = who is None or who in part.week.base.school.kind or who in part.problem.bookings
    return is_known and day in (None, *days)


def _lesson_day(part: Part, lesson: str) -> int | None:
    base = part.week.base
    return base.day_of(part.week.lesson(lesson)) if lesson in base.school.lesson else None
