"""The record's entries and settings, in the terms of one week's base."""

import datetime as dt
from collections.abc import Iterable, Iterator

from msgspec import structs

from rooster_client.messages import Entry
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.dates import shifted, span
from rooster_daemon.record.matching import requests_in
from rooster_daemon.record.state import State
from rooster_daemon.record.week import Week
from rooster_school.adjustment.marks import SENIORS
from rooster_school.adjustment.occupancy import parts_of
from rooster_school.adjustment.policy import JUNIORS, Policy
from rooster_school.adjustment.problem import Booking
from rooster_school.adjustment.requests import ALL_CLASSES, Arrangement, Cover, Event, Replace, Supply
from rooster_school.day.arranged import Arranged, Arrangements
from rooster_school.day.break_duty import BreakDuty, is_break_duty
from rooster_school.model import Lesson, School

LATELY = 35  # days either side: how far "has covered this course before" looks
SHORT_ABSENCE = 7  # days. Cover for one that is no longer is shared out, not kept with one substitute.


def entries_between(state: State, first: dt.date, last: dt.date) -> list[Entry]:
    """The oldest first."""
    found = [entry for entry in state.entries.values() if entry.first <= last and first <= entry.last]
    return sorted(found, key=lambda entry: [int(number) for number in entry.id[1:].split(".")])


def arrangements(record: DatedRecord, week: Week, days: tuple[int, ...]) -> Arrangements:
    state, school = record.state, week.base.school
    entries = entries_between(state, week.dates[days[0]], week.dates[days[-1]])
    duties = tuple(duty for duty in break_duties(record, week) if duty.day in days)
    return Arrangements(
        standing=tuple(arranged for entry in entries for arranged in on_days(record, week, days, entry)),
        groups=groups(state, school),
        break_duties=duties,
        duties_covered=duty_tally(state, shifted(week.dates[days[0]], -365), dt.date.max) if duties else {},
    )


def on_days(record: DatedRecord, week: Week, days: Iterable[int], entry: Entry) -> Iterator[Arranged]:
    """For each of these days that has it. What the base lacks is left out."""
    for day in days:
        if entry.first <= week.dates[day] <= entry.last:
            for request in requests_in(record.origin(entry.id, entry.first), week.base, entry.request):
                if known := _known(record.state, week, day, request):
                    yield Arranged(entry.id, known, day, for_absence=entry.for_absence)


def break_duties(record: DatedRecord, week: Week) -> Iterator[BreakDuty]:
    """Those that the base has the teacher and the period for, and that a shortened day still has."""
    for duty in record.state.settings.break_duties:
        if duty.who in week.base.school.kind and duty.day in week.dates:
            hours = record.hours(week.dates[duty.day])
            if hours.start - 1 <= duty.after < hours.stop:
                yield duty


def duty_tally(state: State, first: dt.date, last: dt.date) -> dict[str, int]:
    tally: dict[str, int] = {}
    for entry in entries_between(state, first, last):
        if isinstance(cover := entry.request, Cover) and is_break_duty(cover.lesson):
            tally[cover.who] = tally.get(cover.who, 0) + 1
    return tally


def bookings(state: State, school: School) -> dict[str, Booking]:
    """The kept list of outside teachers, whoever was booked as one, and the subjects of the settings."""
    booked = (entry.request.who for entry in state.entries.values() if isinstance(entry.request, Supply))
    found = {who: Booking() for who in booked if who not in school.kind}
    for who, teacher in state.settings.teachers.items():
        is_known = school.kind.get(who) == "teacher" and teacher.subjects
        if is_known or (teacher.outside and who not in school.kind):
            found[who] = Booking(subjects=teacher.subjects)
    return found


def groups(state: State, school: School) -> dict[str, tuple[str, ...]]:
    """Those of the settings."""
    found = {
        name: tuple(who for who in members if who in school.kind)
        for name, members in state.settings.groups.items()
    }
    if SENIORS in found and JUNIORS not in found:
        classes = (resource.id for resource in school.resources if resource.kind == "class")
        found[JUNIORS] = tuple(who for who in classes if who not in found[SENIORS])
    return found


def policy_in(state: State, school: School, policy: Policy) -> Policy:
    """With the settings' groups in their members' names, and without marks that only another base knows."""
    if not state.settings.groups and not (policy.standby or policy.duties or policy.no_cover):
        return policy
    known, own = groups(state, school), state.settings.policy
    names = {JUNIORS, *school.kind, *school.groups, *known, *(course.subject for course in school.courses)}
    fields = {}
    for field in ("frozen", "cover_for", "standby", "duties", "no_cover"):
        if given := getattr(policy, field):
            kept = (name for name in given if name in names or name not in (getattr(own, field) or ()))
            fields[field] = tuple(member for name in kept for member in known.get(name, (name,)))
    return structs.replace(policy, **fields)


def covered_by(record: DatedRecord, week: Week, days: tuple[int, ...]) -> dict[str, tuple[str, ...]]:
    """Who covers each course in other weeks, or in this one if its teacher is away for long."""
    state, school = record.state, week.base.school
    first, last = week.dates[days[0]], week.dates[days[-1]]
    away_long = {
        a.who for a in state.absences_between(first, last) if (a.last - a.first).days >= SHORT_ABSENCE
    }
    lessons: list[Lesson] = []
    for date in span(shifted(first, -LATELY), shifted(last, LATELY)):
        sheet = state.sheets.get(date)
        if sheet and sheet.covered and not first <= date <= last:
            own = (x for x in sheet.lessons if x.course in school.course)
            is_this_week = date in week.dates.values()
            lessons += [x for x in own if not is_this_week or away_long.intersection(x.without)]
    return with_substitutes({}, lessons)


def with_substitutes(
    known: dict[str, tuple[str, ...]], lessons: Iterable[Lesson]
) -> dict[str, tuple[str, ...]]:
    found = dict(known)
    for part in (part for lesson in lessons for part in parts_of(lesson)):
        if part.substitute and not part.cancelled and part.substitute not in found.get(part.course, ()):
            found[part.course] = tuple(sorted((*found.get(part.course, ()), part.substitute)))
    return found


def _known(state: State, week: Week, day: int, request: Arrangement) -> Arrangement | None:
    school = week.base.school

    def exists(who: str) -> bool:
        return who in school.kind or who in bookings(state, school)

    if isinstance(request, Event):
        named = {ALL_CLASSES, *school.groups, *groups(state, school)}
        who = tuple(x for x in request.who if x in named or x.casefold() == ALL_CLASSES or exists(x))
        return structs.replace(request, who=who, rooms=tuple(filter(exists, request.rooms)))
    fields = structs.asdict(request)
    if not all(exists(fields[name]) for name in ("who", "by", "room") if fields.get(name)):
        return None
    if isinstance(request, Replace) and request.who not in school.kind:
        return None
    for id in (fields[name] for name in ("lesson", "into") if fields.get(name)):
        if not is_break_duty(id) and (id not in school.lesson or week.base.day_of(week.lesson(id)) != day):
            return None
    return request
