"""`rooster show` and `rooster names`: look at the timetable, and at who is in it."""

import argparse
import datetime as dt
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

import msgspec

from rooster_client.cli.naming.dates import parse_date, say_date
from rooster_client.cli.naming.names import KINDS, fold
from rooster_client.cli.naming.scope import Scope, add_date, involves
from rooster_client.cli.options import Subparsers, add_command, add_connection, add_json, connect
from rooster_client.cli.output import grids
from rooster_client.cli.output.answers import say_changes
from rooster_client.cli.output.text import say_heading, say_list, say_table, say_wrapped
from rooster_client.cli.terminal import print_json, say
from rooster_client.messages import DateView, LessonChange, LessonView, TimetableReply
from rooster_school.errors import InputError
from rooster_school.model import Resource
from rooster_school.words import listed


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "show", _show, "show a timetable, with its changes marked")
    parser.add_argument(
        "words",
        nargs="*",
        metavar="WHO",
        help="a class, teacher, student or room, else all classes; then a date",
    )
    add_date(parser, "this week for WHO, and today for all classes")
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--week", action="store_true", help="the whole week of that date")
    either.add_argument(
        "--base", action="store_true", help="the base week: the present one, or that of the date"
    )
    parser.add_argument("--proposal", metavar="ID", help="as this proposal would make it")
    parser.add_argument("--list", action="store_true", help="a line for each lesson, with its id")
    add_json(parser)
    add_connection(parser)

    parser = add_command(subparsers, "names", _names, "list the school's classes, teachers and rooms")
    parser.add_argument(
        "kind", nargs="?", type=fold, choices=list(KINDS.values()), help="only these, with ids"
    )
    add_date(parser, "the timetable now in force")
    add_json(parser)
    add_connection(parser)


def _show(args: argparse.Namespace) -> None:
    with connect(args) as client:
        scope = Scope(client, args.proposal)
        words = scope.take_date(args.words, args, needs_name=False)
        scope.read_dates(args)
        if args.base and scope.first:
            scope.use_base(scope.first)
        dates = [] if args.base else _dates(scope, week=args.week or bool(words and not scope.first))
        everyone = scope.at(dates[0].date, dates[-1].date).names if dates[1:] else scope.names
        if len(words) > 1 and not everyone.matches(" ".join(words)):
            raise InputError(
                f"show takes one name and one date, and these are {len(words)} names: {', '.join(words)}"
            )
        who = everyone.resource(" ".join(words)) if words else None
        runs = list(_runs(scope, who, dates))
    replies = [reply for run in runs for reply in run.replies]
    if args.json:
        whole = msgspec.structs.replace(
            replies[0],
            lessons=tuple(_lessons(replies)),
            changes=tuple(_changes(replies)),
            day=None,
            periods=(),
        )
        print_json(whole if replies[1:] else replies[0])
        return
    say_wrapped(_title(scope, who, dates), style="bold")
    if dates and all(reply.day is None for reply in replies):
        names = listed(dict.fromkeys(date.name for date in dates if date.name))
        say(f"There is no school ({names})." if names else "There is no school.")
        return
    for date in dates:
        if text := _say_unusual(date):
            say_wrapped(f"{say_date(date.date)}: {text}", "! ")
    for run in runs:
        _say_run(args, who, run, is_one_date=len(dates) == 1)


class Run(msgspec.Struct, frozen=True):
    """Dates that share a base, and so their names and periods. With none, the base week."""

    scope: Scope
    dates: Sequence[dt.date | None]
    replies: Sequence[TimetableReply]


def _runs(scope: Scope, who: Resource | None, dates: Sequence[DateView]) -> Iterator[Run]:
    ask = partial(scope.client.timetable, proposal=scope.proposal, who=who.id if who else None)
    if not dates:
        yield Run(scope, [None], [ask(base=scope.base)])
    for _, alike in groupby(dates, lambda date: date.base):
        own = [each.date for each in alike]
        there = scope.at(own[0], own[-1]) if dates[1:] else scope
        if who is None or any(resource.id == who.id for resource in there.school.resources):
            yield Run(there, own, [ask(date) for date in own])


def _lessons(replies: Sequence[TimetableReply]) -> list[LessonView]:
    return [lesson for reply in replies for lesson in reply.lessons]


def _changes(replies: Sequence[TimetableReply]) -> list[LessonChange]:
    return list({(c.lesson, c.kind, c.after.date): c for reply in replies for c in reply.changes}.values())


def _say_unusual(date: DateView) -> str:
    facts = [date.name] if date.day and date.name else []
    first, last = date.first_period, date.last_period
    if first and last and (first, last) != (1, len(date.periods)):
        facts.append(f"only periods {date.periods[first - 1].label} to {date.periods[last - 1].label}")
    if date.unrepaired:
        facts.append(f"not yet repaired, which `rooster adjust --on {date.date}` does")
    return "; ".join(facts)


def _say_run(args: argparse.Namespace, who: Resource | None, run: Run, *, is_one_date: bool) -> None:
    if who and who.kind != "teacher":  # a teacher wants to know what becomes of their classes
        run = Run(run.scope, run.dates, [_beside_events(who, reply) for reply in run.replies])
    scope, lessons, changes = run.scope, _lessons(run.replies), _changes(run.replies)
    if args.list or (who and is_one_date):
        say()
        grids.say_lessons(scope, who, lessons, ids=args.list)
    else:
        _say_grids(scope, who, _days(scope, run.dates, run.replies))
        grids.say_legend(lessons)
        if changes:
            say()
            say_changes(scope, [change for change in changes if not change.after.gave_way_to])
    _say_notes(scope, run.replies)


def _beside_events(who: Resource, reply: TimetableReply) -> TimetableReply:
    """Without the lessons that go on for others while `who` is at an event."""
    events = [x for x in reply.lessons if x.event and who.id not in x.absent]
    missed = {
        x.id
        for x in reply.lessons
        if who.id in x.absent and any(e.period <= x.period < e.period + e.duration for e in events)
    }
    return msgspec.structs.replace(
        reply,
        lessons=tuple(x for x in reply.lessons if x.id not in missed),
        changes=tuple(change for change in reply.changes if change.lesson not in missed),
    )


def _say_notes(scope: Scope, replies: Sequence[TimetableReply]) -> None:
    names = scope.names
    notes = {note.id: note for reply in replies for note in reply.notes}.values()
    say_list("Notes", [f"{names.label(note.who)}: {note.text}" if note.who else note.text for note in notes])
    duties = []
    for reply in replies:
        for duty in reply.duties:
            when = f"{'after' if duty.after else 'before'} {scope.times.say(reply.day or 1, duty.after)}"
            who = names.label(duty.who)
            if duty.substitute:
                who = f"{names.label(duty.substitute)} for {who}"
            duties.append(
                f"{duty.place}, {when}: {who}{', needs cover' if duty.needs_cover else ''} ({duty.id})"
            )
    say_list("Break duties", duties)


def _dates(scope: Scope, *, week: bool) -> Sequence[DateView]:
    date = scope.need_date()
    first, *_, last = scope.week_of(date) if week else (date, date)
    weekdays = {day.weekday for day in scope.school.days}
    dates = scope.client.dates(first, last).dates
    return [each for each in dates if each.day or each.date.isoweekday() in weekdays or not week]


def _title(scope: Scope, who: Resource | None, dates: Sequence[DateView]) -> str:
    when = f"{'the week of ' if dates[1:] else ''}{say_date(dates[0].date)}" if dates else scope.say()
    return f"{who.label if who else scope.school.name}, {when}{', as proposed' if scope.proposal else ''}"


class Column(msgspec.Struct, frozen=True):
    title: str
    day: int | None
    week: int
    lessons: Sequence[LessonView]


def _days(scope: Scope, dates: Sequence[dt.date | None], replies: Sequence[TimetableReply]) -> list[Column]:
    if dates[0] is None:
        return [
            Column(
                scope.times.say(n).capitalize(), n, day.week, [x for x in replies[0].lessons if x.day == n]
            )
            for n, day in enumerate(scope.school.days, 1)
        ]
    return [
        Column(f"{date:%a} {date.day}{'' if reply.day else ' closed'}", reply.day, 1, reply.lessons)
        for date, reply in zip(dates, replies, strict=True)
        if date
    ]


def _say_grids(scope: Scope, who: Resource | None, days: Sequence[Column]) -> None:
    if who:
        for week in sorted({day.week for day in days}):
            say()
            grids.say_week(scope, who, [(day.title, day.lessons) for day in days if day.week == week])
        return
    everyone = grids.row_holders(scope)
    for day in days:
        if day.day:
            say_heading(day.title) if days[1:] else say()
            rows = [(r.id, [x for x in day.lessons if involves(x, r.id)]) for r in everyone]
            grids.say_day(scope, day.day, [row for row in rows if row[1]])


def _names(args: argparse.Namespace) -> None:
    with connect(args) as client:
        school = client.school(parse_date(args.on, client.status().today) if args.on else None, current=True)
    resources = [r for r in school.resources if args.kind in (None, KINDS[r.kind])]
    if args.json:
        print_json({"resources": [{"id": r.id, "kind": r.kind, "name": r.name or r.id} for r in resources]})
    elif args.kind:
        say_table(
            [("Id", "Name"), *((r.id, r.name if r.name != r.id else "") for r in resources)], header=True
        )
    else:
        say_wrapped(school.name, style="bold")
        for kind, plural in KINDS.items():
            if labels := [r.label for r in resources if r.kind == kind and not r.is_made_up]:
                say_heading(f"{plural.capitalize()} ({len(labels)})")
                say_wrapped(
                    f"`rooster names {plural}` lists them." if len(labels) > 150 else ", ".join(labels)
                )
