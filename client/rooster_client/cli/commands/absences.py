"""`rooster absences`, `extend`, `shorten` and `withdraw`: the absences on record."""

import argparse
import datetime as dt

from rooster_client.cli.commands.proposing import add_proposing, propose
from rooster_client.cli.naming.dates import parse_date, say_dates
from rooster_client.cli.naming.names import fold
from rooster_client.cli.naming.policy import add_policy, policy_of
from rooster_client.cli.naming.scope import Scope, add_date, add_range
from rooster_client.cli.options import Exit, Subparsers, add_command, add_connection, add_json, connect
from rooster_client.cli.output.text import say_table
from rooster_client.cli.terminal import print_json, say
from rooster_client.messages import Absence, Entry
from rooster_school.adjustment.requests import Event, Supply
from rooster_school.errors import InputError, UnknownNameError
from rooster_school.words import listed


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers, "absences", _list, "list the absences, events and other entries on record"
    )
    add_date(parser, "from today on")
    add_range(parser)
    add_json(parser)
    add_connection(parser, private=False)

    for name, summary in (("extend", "make an absence longer"), ("shorten", "make an absence shorter")):
        parser = add_command(subparsers, name, _amend, summary)
        parser.add_argument("--from", dest="first", metavar="DATE", help="its new first date")
        parser.add_argument("--to", dest="last", metavar="DATE", help="its new last date")
        parser.add_argument("--periods", help="its new periods, such as 1-4")
        _add_amending(parser)

    parser = add_command(subparsers, "withdraw", _amend, "take an absence or an entry back")
    parser.set_defaults(first=None, last=None, periods=None)
    _add_amending(parser)


def _add_amending(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("absence", metavar="WHO", help="who is absent, an event's title, or an id")
    add_proposing(parser, private=False)
    add_policy(parser)


def _list(args: argparse.Namespace) -> None:
    with connect(args) as client:
        scope = Scope(client)
        scope.read_dates(args)
        open_ended = args.on is None and args.last is None
        since = scope.first or scope.school.today
        reply = client.absences(since, None if open_ended else scope.last)
        # Each has the names and periods of its own base.
        scopes = {date: scope.at(date, date) for date in {max(since, a.first) for a in reply.absences}}
    if args.json:
        print_json(reply)
        return
    if reply.absences:
        rows = [_row(scopes[max(since, absence.first)], absence) for absence in reply.absences]
        say_table([("Id", "Who", "Dates", "When", "Reason"), *rows], header=True)
    else:
        say("Nobody is on record as absent.")
    if reply.entries:
        say()
        entries = [
            (e.id, say_dates(e.first, e.last), " ".join((e.text, *e.objections))) for e in reply.entries
        ]
        say_table([("Id", "Dates", "Arranged"), *entries], header=True)


def _row(scope: Scope, absence: Absence) -> tuple[str, ...]:
    dates = say_dates(absence.first, absence.last)
    return absence.id, scope.names.label(absence.who), dates, _periods(scope, absence), absence.reason or ""


def _periods(scope: Scope, absence: Absence) -> str:
    if absence.periods == ():
        return "no period of this timetable"
    return scope.times.say_periods(absence.periods) if absence.periods else ""


def _amend(args: argparse.Namespace) -> Exit:
    if args.command != "withdraw" and (args.first, args.last, args.periods) == (None, None, None):
        raise InputError(f"say how to {args.command} it, with --to, --from or --periods")
    with connect(args) as client:
        scope = Scope(client)
        entry = _find_entry(scope, args.absence)
        absence = _find(scope, args.absence) if entry is None else _as_absence(entry)
        today = scope.school.today
        first = parse_date(args.first, today) if args.first is not None else absence.first
        last = parse_date(args.last, today, max(first, today)) if args.last is not None else absence.last
        scope.look_at(first, max(first, last))
        periods = scope.times.periods(args.periods) if args.periods is not None else None
        _check_direction(args.command, scope, absence, first, last, periods)
        policy = policy_of(args, scope)
        state = "not absent after all" if args.command == "withdraw" else "absent"
        when = scope.times.say_periods(periods) if periods else _periods(scope, absence)
        what = f"{scope.names.label(absence.who)} {state}{f' ({when})' if when else ''}"
        return propose(
            args,
            scope,
            f"{scope.say()}: {what if entry is None else f'{args.command} {entry.text}'}",
            lambda monitor: client.amend(
                absence.id,
                first=first if first != absence.first else None,
                last=last if args.last is not None else None,
                periods=periods,
                withdraw=args.command == "withdraw",
                policy=policy,
                time_limit=args.time_limit,
                monitor=monitor,
            ),
        )


def _find_entry(scope: Scope, text: str) -> Entry | None:
    """By id, or the one event of that title that is not over."""
    entries = scope.client.absences().entries
    titled = [
        entry
        for entry in entries
        if isinstance(entry.request, Event) and fold(entry.request.title) == fold(text)
        if entry.last >= scope.school.today and not scope.names.matches(text)
    ]
    found = [entry for entry in entries if entry.id == text] or titled
    if len(found) > 1:
        choices = listed((f"{e.id} ({say_dates(e.first, e.last)})" for e in found), most=6)
        raise UnknownNameError(f'"{text}" fits the events {choices}: name one by its id')
    return found[0] if found else None


def _as_absence(entry: Entry) -> Absence:
    """Its dates and periods are amended in the same way."""
    periods = entry.request.periods if isinstance(entry.request, Event | Supply) else None
    return Absence(id=entry.id, who=entry.id, first=entry.first, last=entry.last, periods=periods)


def _find(scope: Scope, text: str) -> Absence:
    """By id; or someone's one absence that is not over, or else the one that ended in the last week."""
    today = scope.school.today
    recent = scope.client.absences(today - dt.timedelta(7)).absences
    for absence in (*recent, *(() if scope.names.matches(text) else scope.client.absences().absences)):
        if absence.id == text:
            return absence
    last = max((absence.last for absence in recent), default=today)
    who = scope.at(today - dt.timedelta(7), last).names.resource(text)
    own = sorted((absence for absence in recent if absence.who == who.id), key=lambda absence: absence.last)
    found = [absence for absence in own if absence.last >= today] or own[-1:]
    if not found:
        raise UnknownNameError(f"{who.label} is not on record as absent")
    if len(found) > 1:
        choices = listed((f"{a.id} ({say_dates(a.first, a.last)})" for a in found), most=6)
        raise UnknownNameError(f"{who.label} has the absences {choices}: name one by its id")
    return found[0]


def _check_direction(
    command: str, scope: Scope, old: Absence, first: dt.date, last: dt.date, periods: tuple[int, ...] | None
) -> None:
    """A slip in a date must not make `extend` shorten an absence, or the other way round."""
    all_day = range(1, len(scope.times.numbers()) + 1)
    before, after = set(old.periods or all_day), set(periods or old.periods or all_day)
    longer = first < old.first or last > old.last or after - before
    shorter = first > old.first or last < old.last or before - after
    wrong = shorter and not longer if command == "extend" else longer and not shorter
    if wrong:
        other = "shorten" if command == "extend" else "extend"
        now = ", ".join(filter(None, (say_dates(old.first, old.last), _periods(scope, old))))
        raise InputError(f"that would {other} the absence, which is {now}: use `rooster {other}`")
