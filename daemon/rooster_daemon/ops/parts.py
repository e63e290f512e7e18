"""From dates to problems: one part for each calendar week, in days of the cycle."""

import datetime as dt
from collections.abc import Iterator, Sequence

from msgspec import Struct, structs

from rooster_daemon import limits
from rooster_daemon.ops.views import say_date, say_dates
from rooster_daemon.record.base import Base
from rooster_daemon.record.dated import DatedRecord, Week, shifted, span
from rooster_daemon.refusal import RefusalError
from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.problem import Away, Problem, Standing
from rooster_school.adjustment.requests import Absent, Block, Fix, Move, Request
from rooster_school.model import Lesson, School

TALLY_DAYS = 365  # either side of the dates: how far "has covered least" looks


class Part(Struct, frozen=True):
    week: Week
    problem: Problem
    indices: tuple[int, ...] = ()  # of the problem's requests among the client's
    reset: tuple[Lesson, ...] = ()  # published lessons that the problem starts without, as the base has them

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


def base_week(record: DatedRecord, policy: Policy) -> Part:
    base = record.newest
    rules = [rule for rule in record.state.standing.values() if not rule.dates]
    standing = tuple(Standing(rule.id, rule.request) for rule in rules if fits(base.school, rule.request))
    return Part(Week(base), Problem(policy=policy, standing=standing))


def on_days(record: DatedRecord, week: Week, days: tuple[int, ...], policy: Policy) -> Part:
    state, school = record.state, week.base.school
    first, last = week.dates[days[0]], week.dates[days[-1]]
    away = tuple(
        Away(absence.who, day, periods)
        for absence in state.absences_between(first, last)
        for day in days
        if absence.first <= week.dates[day] <= absence.last and absence.who in school.kind
        if (periods := _within(school, day, absence.periods)) != ()
    )
    tally: dict[str, int] = {}
    if policy.cover:
        own = state.tally(first, last)
        around = state.tally(shifted(first, -TALLY_DAYS), shifted(last, TALLY_DAYS))
        tally = {who: periods - own.get(who, 0) for who, periods in around.items() if who in school.kind}
    problem = Problem(
        policy=policy,
        days=days,
        standing=tuple(_standing(record, week, days)),
        away=away,
        published=tuple(week.published.values()),
        begun=record.begun(week),
        tally=tally,
    )
    return Part(week, problem)


def between(record: DatedRecord, first: dt.date, last: dt.date, policy: Policy) -> list[Part]:
    check_range(first, last)
    weeks = record.weeks(span(first, last))
    if not weeks:
        holidays = [h for h in record.state.calendar.holidays if h.first <= last and first <= h.last]
        why = f" ({holidays[0].name or 'a holiday'})" if holidays else ""
        word = "on" if first == last else "from"
        raise RefusalError("no_school_day", f"There is no school {word} {say_dates(first, last)}{why}.")
    return [on_days(record, week, days, policy) for week, days in weeks]


def on_date(record: DatedRecord, date: dt.date | None, policy: Policy) -> Part:
    return base_week(record, policy) if date is None else between(record, date, date, policy)[0]


def afresh(record: DatedRecord, part: Part) -> Part:
    """The same dates with their absences, but with none of their published changes."""
    base, days = part.week.base, set[int | None](part.problem.days or ())
    if record.has_begun(part.dates[0]):
        raise RefusalError("begun", f"{say_date(part.dates[0])} has begun, so it cannot start afresh.")
    for rule in record.state.standing.values():
        if not set(rule.dates).isdisjoint(part.dates):
            raise RefusalError("refused", f"To start afresh, first lift {rule.id}: {rule.text}")
    kept, reset = [], []
    for lesson in part.problem.published:
        planned = base.school.lesson[lesson.id]
        homes = {base.day_of(lesson), base.day_of(planned)}
        if homes <= days:
            reset.append(planned)
        elif homes.isdisjoint(days):
            kept.append(lesson)
        else:
            first, last = sorted(part.week.dates[day] for day in homes if day)
            raise RefusalError(
                "refused", f"A lesson moved between {first} and {last}, so both must start afresh."
            )
    return Part(part.week, structs.replace(part.problem, published=tuple(kept)), reset=tuple(reset))


def check_range(first: dt.date, last: dt.date) -> None:
    if last < first:
        raise RefusalError("invalid", f"`to` ({say_date(last)}) is before `from` ({say_date(first)}).")
    limits.at_most(limits.DATES, (last - first).days + 1, "dates in one range")


def with_requests(
    parts: list[Part], requests: Sequence[Request], across_days: bool, alternatives: int
) -> list[Part]:
    """Give each request to the parts that have its day and lesson.

    One that fits none goes to the first, whose validation then says what is wrong with it.
    """
    plain = [Absent(r.who, r.periods) if isinstance(r, Absent) else r for r in requests]  # without the reason
    homes = [[part for part in parts if _applies(part, r)] or parts[:1] for r in plain]
    result = []
    for part in parts:
        indices = tuple(n for n, home in enumerate(homes) if any(other is part for other in home))
        own = tuple(plain[n] for n in indices)
        crosses = any(isinstance(r, Move) and _lesson_day(part, r.lesson) != r.day for r in own)
        across = (across_days or crosses) and len(part.problem.days or ()) > 1
        problem = structs.replace(part.problem, requests=own, across_days=across, alternatives=alternatives)
        result.append(Part(part.week, problem, indices, part.reset))
    return result


def upcoming(record: DatedRecord, policy: Policy) -> list[tuple[Base, Problem]]:
    """Each day of the cycle as it will next be asked for, today first."""
    if not record.state.eras:
        return []
    today, newest = record.now().date(), record.newest
    dates = span(today, shifted(today, 7 * newest.school.grid.weeks - 1))
    plan = [
        (week.base, on_days(record, week, (day,), policy).problem)
        for week, days in record.weeks(dates)
        for day in days
    ]
    seen = [problem.days for base, problem in plan if base is newest]
    rest = [day for day in newest.school.grid.day_slots if (day,) not in seen]
    return plan + [(newest, Problem(policy=policy, days=(day,))) for day in rest]


def fits(school: School, rule: Block | Fix) -> bool:
    """Whether a base, which may have been loaded since, has what a standing rule names."""
    days = school.grid.days
    if rule.day is not None and rule.day > len(days):
        return False
    longest = len(days[rule.day - 1].periods) if rule.day else max(len(day.periods) for day in days)
    if isinstance(rule, Block) and max(rule.periods or (0,)) > longest:
        return False
    if rule.course is not None:
        return rule.course in school.series
    return rule.who in school.kind or rule.lesson in school.lesson


def _standing(record: DatedRecord, week: Week, days: tuple[int, ...]) -> Iterator[Standing]:
    for rule in record.state.standing.values():
        request = rule.request
        held = [
            d for d in days if request.day in (None, d) and (not rule.dates or week.dates[d] in rule.dates)
        ]
        if not held or not fits(week.base.school, request):
            continue
        if len(held) == len(days) or (isinstance(request, Fix) and request.lesson):
            yield Standing(rule.id, request)
        else:
            yield from (Standing(rule.id, structs.replace(request, day=day)) for day in held)


def _within(school: School, day: int, periods: tuple[int, ...] | None) -> tuple[int, ...] | None:
    return periods and tuple(period for period in periods if period <= len(school.grid.day_slots[day]))


def _applies(part: Part, request: Request) -> bool:
    days = part.problem.days
    if days is None or isinstance(request, Absent):
        return True
    day, lesson = getattr(request, "day", None), request.lesson
    return (day is None or day in days) and (lesson is None or _lesson_day(part, lesson) in days)


def _lesson_day(part: Part, lesson: str) -> int | None:
    base = part.week.base
    return base.day_of(part.week.lesson(lesson)) if lesson in base.school.lesson else None
