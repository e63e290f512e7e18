"""The ops that only read the record."""

import contextlib
import datetime as dt
from collections.abc import Sequence
from itertools import islice

from msgspec import structs

from rooster_client import messages as m
from rooster_daemon.ops import parts, views
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.ops.day import recorded
from rooster_daemon.ops.day.settings import outside_teachers
from rooster_daemon.ops.day.showing import DayView
from rooster_daemon.ops.settling import as_if
from rooster_daemon.ops.standing import dates_of, in_base
from rooster_daemon.ops.steps import Steps
from rooster_daemon.record.base import Base
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.week import Week
from rooster_school.adjustment.occupancy import parts_of
from rooster_school.adjustment.sentences import say_request
from rooster_school.formats import native
from rooster_school.language import spoken, tr
from rooster_school.model import Lesson, School
from rooster_school.names import unknown


def timetable(context: OpContext, message: m.GetTimetable, _: Caller) -> Steps[m.TimetableReply]:
    record, date = context.record, message.date
    then = yield from as_if(context, message.proposal)
    if date is not None and message.base is not None:
        raise parts.base_with_dates()
    base = then.base_for(date) if date else _week_shown(then, message.base)
    whose, day = _whose(then, base.school, message.who), None
    if date is None:
        week, lessons = Week(_before(record, then, base)), list(base.school.lessons)
        changed = [] if week.base is base else lessons
    elif found := then.week(date):
        week, day = found, found.day(date)
        changed = list(week.sheets[day].lessons) if day in week.sheets else []
        lessons = week.lessons_on(day, {lesson.id: lesson for lesson in changed})
    else:
        return m.TimetableReply(lessons=(), revision=record.state.revision, day_name=then.name_of(date))
    placed = sorted((lesson for lesson in lessons if lesson.slot is not None), key=lambda x: x.slot or 0)
    own = [lesson for lesson in placed if _concerns(base.school, whose, lesson, changed)]
    planned = week.base.school.lesson
    changed = [x for x in changed if any(_concerns(base.school, whose, y) for y in (x, planned[x.id]))]
    reply = m.TimetableReply(
        lessons=tuple(view for lesson in own for view in views.of_parts(week, lesson)),
        revision=record.state.revision,
        day=day,
        periods=then.periods(date) if date else (),
        day_name=then.name_of(date) if date else "",
        unrepaired=day in week.sheets and week.sheets[day].unrepaired,
        changes=tuple(views.changes_from_base(week, changed)),
    )
    if date is None or day is None:
        return reply
    part = parts.on_days(
        then, week, (day,), structs.replace(context.policy(), cover=False, never_alone=False)
    )
    shown = DayView(week, part.problem, part.arrangements)
    events = (x for x in shown.events(then.hours(date)) if whose is None or _attends(base.school, whose, x))
    return structs.replace(
        reply,
        lessons=tuple(sorted([*map(shown.lesson, reply.lessons), *events], key=lambda x: x.period)),
        changes=tuple(map(shown.change, reply.changes)),
        notes=tuple(shown.notes(whose and whose.union(*(_classes(base.school, who) for who in whose)))),
        duties=tuple(shown.duties(whose)),
    )


def school(context: OpContext, message: m.GetSchool, _: Caller) -> m.SchoolReply:
    record = context.record
    base = record.base_for(message.date) if message.date or message.current else record.newest
    settings, outside = record.state.settings, outside_teachers(record, base.school)
    return m.SchoolReply(
        name=settings.name or base.school.name,
        language=settings.language,
        outside=tuple(teacher.id for teacher in outside),
        subjects=tuple(sorted({course.subject for course in base.school.courses})),
        today=record.now().date(),
        days=record.days(base, message.date),
        rotation=record.cycle(base).kind == "rotation",
        resources=(*base.school.resources, *outside),
        groups=base.school.groups | recorded.groups(record.state, base.school),
        policy=context.policy(),
        time_zone=str(record.zone) if record.zone else None,
    )


def export(context: OpContext, message: m.Export, _: Caller) -> m.ContentReply:
    record = context.record
    base = record.base_for(message.date) if message.date else record.newest
    zone = str(record.zone) if record.zone else base.school.time_zone
    grid = structs.replace(base.school.grid, days=record.days(base))
    content = native.dumps(structs.replace(base.school, grid=grid, time_zone=zone))
    return m.ContentReply(content=content, revision=record.state.revision)


def backup(context: OpContext, message: m.Backup, _: Caller) -> m.ContentReply:
    return m.ContentReply(content=context.store.backup(), revision=context.store.state.revision)


def history(context: OpContext, message: m.GetHistory, _: Caller) -> m.HistoryReply:
    events = (
        e for e in context.store.events(message.since) if message.date is None or message.date in e.dates
    )
    return m.HistoryReply(events=tuple(islice(events, message.limit)), revision=context.store.state.revision)


def standing(context: OpContext, message: m.GetStanding, _: Caller) -> m.StandingReply:
    record = context.record
    today = record.now().date() if record.zone else dt.date.min
    rules = (rule for rule in record.state.standing.values() if dates_of(rule)[1] >= today)
    return m.StandingReply(rules=tuple(_as_shown(record, rule) for rule in rules))


def _as_shown(record: DatedRecord, rule: m.StandingRule) -> m.StandingRule:
    """With the positions that it has on its first date, or in the base now in force."""
    requests = in_base(record, rule, record.base_for(rule.dates[0] if rule.dates else rule.first))
    return structs.replace(rule, text=say_standing(record, rule), request=next(iter(requests), rule.request))


def say_standing(record: DatedRecord, rule: m.StandingRule) -> str:
    """The record has it in English. Another language needs a base that still has what the rule names."""
    if spoken() != "en":
        with contextlib.suppress(LookupError):
            return say_request(
                record.origin(rule.id, rule.dates[0] if rule.dates else None).school, rule.request
            )
    return rule.text


def tally(context: OpContext, message: m.GetTally, _: Caller) -> m.TallyReply:
    state, first, last = context.record.state, message.first or dt.date.min, message.last or dt.date.max
    periods = sorted(state.tally(first, last).items(), key=lambda item: (-item[1], item[0]))
    return m.TallyReply(tally=dict(periods), duties=recorded.duty_tally(state, first, last))


def warnings(record: DatedRecord) -> tuple[str, ...]:
    """What `status` has to say about the school."""
    if not record.state.eras:
        return ()
    base, found = record.current, []
    if record.zone is None:
        found.append(tr("No time zone is set, so periods that have begun can still be changed."))
    elif not any(period.start for day in record.days(base) for period in day.periods):
        found.append(tr("No bell times are set, so today's periods can be changed until midnight."))
    if record.cycle(base).lacks_start and record.cycle(base).kind == "rotation":
        found.append(tr("Day 1 of the rotation is not set (cycle_start), so it is counted from 2024-01-01."))
    elif record.cycle(base).lacks_start:
        found.append(tr("Week 1 of the cycle is not set (cycle_start), so it is counted from 2024-01-01."))
    return (*found, *base.warnings)


def _week_shown(record: DatedRecord, date: dt.date | None) -> Base:
    """That of the timetable in force on the date, or else the one that a proposal is about."""
    return record.proposed if record.proposed and date is None else record.latest(record.load_on(date))


def _before(record: DatedRecord, then: DatedRecord, base: Base) -> Base:
    """The week that a proposed one is a change to, or else itself."""
    if then is record or not record.eras:
        return base
    load = next((era.load for era in then.eras if era.base == base.id), None)
    present = record.latest(load) if any(era.load == load for era in record.eras) and load else record.current
    return present if present.source == base.source else base


def _whose(record: DatedRecord, school: School, who: str | None) -> set[str] | None:
    """A pupil also attends what is planned for their whole class. None is everyone."""
    if who is None:
        return None
    if who not in school.kind and who not in recorded.bookings(record.state, school):
        raise unknown("person, class or room", who, school.kind)
    return {who, *(parent for parent in _classes(school, who) if not school.resource[parent].divided)}


def _classes(school: School, who: str) -> tuple[str, ...]:
    return school.resource[who].member_of if who in school.kind else ()


def _concerns(school: School, whose: set[str] | None, lesson: Lesson, changed: Sequence[Lesson] = ()) -> bool:
    """A lesson that another has joined, among `changed`, is that one's pupils' too."""
    if whose is None:
        return True
    guests = (who for x in changed if x.merged_into == lesson.id for who in school.present(x))
    substitutes = (part.substitute for part in parts_of(lesson))
    return not whose.isdisjoint((*school.booked(lesson), lesson.room, *substitutes, *guests))


def _attends(school: School, whose: set[str], event: m.LessonView) -> bool:
    """A class's event is its pupils' too, and an event of some of them is shown to the class."""
    there = {*event.teachers, *event.rooms, *event.classes, *event.students, *event.absent}
    there.update(*(_classes(school, who) for who in event.students if school.kind[who] == "group"))
    return not whose.isdisjoint(there) or any(
        c in event.classes for who in whose for c in _classes(school, who)
    )
