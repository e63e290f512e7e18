"""`rooster calendar`: holidays, special days, the time zone, bell times and how the cycle runs."""

import argparse
import datetime as dt
import re
from typing import get_args

from msgspec.structs import replace

from rooster_client.cli.naming.dates import WEEKDAYS, find_date, parse_date, say_date, say_dates
from rooster_client.cli.naming.names import fold
from rooster_client.cli.naming.times import Times
from rooster_client.cli.options import (
    Subparsers,
    add_author,
    add_command,
    add_connection,
    add_json,
    author_of,
    command_line,
    connect,
    whole_number,
)
from rooster_client.cli.output.report import say_affected
from rooster_client.cli.output.text import say_table, say_wrapped
from rooster_client.cli.terminal import print_json, say
from rooster_client.client import Client
from rooster_client.messages import CalendarReply
from rooster_client.school_calendar import Calendar, CycleKind, Holiday, Restart, SpecialDay
from rooster_school.errors import InputError
from rooster_school.words import counted

CYCLES = {kind.replace("_", "-"): kind for kind in get_args(CycleKind)} | {"file": None}
DAY_OPTIONS = ("follows", "periods", "name")


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "calendar", _calendar, "show or change holidays, special days and bells")
    add = parser.add_argument
    add("--holiday", nargs=3, action="append", default=[], metavar=("FROM", "TO", "NAME"), help="add one")
    add(
        "--no-holiday",
        action="append",
        default=[],
        metavar="NAME",
        help="remove one, by name or a date in it",
    )
    add("--time-zone", metavar="ZONE", help="such as Europe/Amsterdam")
    add("--bells", nargs="+", metavar="START-END", help="each period's times, such as 8:30-9:20")
    add("--propose", action="store_true", help="only show what it would do to what is published")

    add = parser.add_argument_group("one date").add_argument
    add(
        "--on",
        "--date",
        metavar="DATE",
        help="the date that --follows, --periods, --bells and --name are for",
    )
    add("--follows", metavar="DAY", help="it has the timetable of that day, such as mon, w2mon or d3")
    add("--periods", help="only these are held, such as 1-5 or 3-")
    add("--name", help="what to call it")
    add("--usual", action="store_true", help="it is an ordinary day again")

    add = parser.add_argument_group("the cycle").add_argument
    add(
        "--cycle",
        choices=list(CYCLES),
        type=lambda text: text.replace("_", "-"),  # as the protocol spells it
        help="how dates get their week or day; file: as the school's file says",
    )
    add("--cycle-start", metavar="DATE", help="a date in week 1, or that of a rotation's day 1")
    add(
        "--restart",
        action="append",
        default=[],
        metavar="DATE[=N]",
        help="week or day N from then; default 1",
    )
    add("--no-restart", action="append", default=[], metavar="DATE", help="remove one")
    add("--weekdays", nargs="+", metavar="DAY", help="that a rotation runs over, such as sun mon tue wed thu")
    add_author(parser)
    add_json(parser)
    add_connection(parser, private=False)


def _calendar(args: argparse.Namespace) -> None:
    with connect(args) as client:
        reply, today = client.calendar(), client.status().today
        changed = _with_cycle(_with_holidays(reply.calendar, args, today), args, today)
        if args.on is not None:
            changed = _with_day(changed, args, client, parse_date(args.on, today))
        elif args.usual or any(getattr(args, option) is not None for option in DAY_OPTIONS):
            raise InputError("--follows, --periods, --name and --usual are for one date: give it with --on")
        elif args.bells:
            changed = replace(changed, bells=tuple(map(_bell, args.bells)))
        if changed != reply.calendar:
            reply = client.calendar(changed, by=author_of(args), propose=args.propose)
        if args.json:
            print_json(reply)
            return
        _say_calendar(reply.calendar, client)
    for warning in reply.warnings:
        say_wrapped(warning, "! ")
    _say_affected(reply)
    if reply.proposal:
        say()
        say(f"Not published yet. To publish: {command_line(args, 'commit', reply.proposal)}")


def _say_affected(reply: CalendarReply) -> None:
    """What a shortened day takes as a matter of course is counted, and not listed."""
    rest = list(reply.affected)
    for day in (day for day in reply.calendar.days if day.first_period or day.last_period):
        changed = [row for row in rest if (row.date, row.fate) == (day.date, "changed")]
        if plain := [row for row in changed if row.text not in reply.misfits]:
            lessons = counted(len({row.lesson for row in changed}), "lesson")
            say_wrapped(f"{say_date(day.date)} is shortened, which changes {lessons}.")
            rest = [row for row in rest if row not in plain]
    say_affected(rest)


def _with_holidays(old: Calendar, args: argparse.Namespace, today: dt.date) -> Calendar:
    holidays = list(old.holidays)
    for text in args.no_holiday:
        gone = _holidays_called(text, holidays, today)
        holidays = [holiday for holiday in holidays if holiday not in gone]
    for first_text, last_text, name in args.holiday:
        first = parse_date(first_text, today)
        holidays.append(Holiday(first=first, last=parse_date(last_text, today, first), name=name))
    if args.holiday:
        holidays = sorted(dict.fromkeys(holidays), key=lambda holiday: holiday.first)
    return replace(old, holidays=tuple(holidays), time_zone=args.time_zone or old.time_zone)


def _with_cycle(old: Calendar, args: argparse.Namespace, today: dt.date) -> Calendar:
    restarts = {restart.date: restart for restart in old.restarts}
    for text in args.no_restart:
        if restarts.pop(parse_date(text, today), None) is None:
            raise InputError(f'the cycle does not restart on "{text}": `rooster calendar` lists the restarts')
    for text in args.restart:
        when, _, at = text.partition("=")
        date = parse_date(when, today)
        try:
            restarts[date] = Restart(date=date, at=whole_number(1, 10_000)(at or "1"))
        except argparse.ArgumentTypeError as error:
            raise InputError(f"--restart {text}: {error}") from None
    return replace(
        old,
        cycle=CYCLES[args.cycle] if args.cycle else old.cycle,
        cycle_start=parse_date(args.cycle_start, today) if args.cycle_start else old.cycle_start,
        restarts=tuple(restarts[date] for date in sorted(restarts))
        if args.restart
        else tuple(restarts.values()),
        weekdays=tuple(sorted(set(map(_weekday, args.weekdays)))) if args.weekdays else old.weekdays,
    )


def _with_day(old: Calendar, args: argparse.Namespace, client: Client, date: dt.date) -> Calendar:
    if not (args.usual or args.bells or any(getattr(args, option) is not None for option in DAY_OPTIONS)):
        raise InputError(f"say what is special on {say_date(date)}: --follows, --periods, --bells or --name")
    days = {day.date: day for day in old.days}
    day = SpecialDay(date=date) if args.usual else days.get(date, SpecialDay(date=date))
    school, usual = client.school(date), client.dates(date).dates[0].day
    week = school.days[usual - 1].week if usual else None
    own_week = [number for number, each in enumerate(school.days, 1) if each.week == week]
    times = Times(school.days, lambda: own_week, rotation=school.rotation)
    if args.follows is not None:
        time = times.parse(args.follows)
        if time.day is None or time.periods:
            raise InputError(f'--follows takes a whole day, such as {times.say(1)}, and not "{args.follows}"')
        day = replace(day, day=time.day)
    if args.periods is not None:
        held = times.periods(args.periods, day.day or usual)
        if len(held) <= held[-1] - held[0]:
            raise InputError("--periods must be one run, such as 1-5: an event can take periods in between")
        last = held[-1] if held[-1] < len(times.numbers(day.day or usual)) else None
        day = replace(day, first_period=held[0] if held[0] > 1 else None, last_period=last)
    days[date] = replace(
        day,
        name=day.name if args.name is None else args.name,
        bells=tuple(map(_bell, args.bells)) if args.bells else day.bells,
    )
    return replace(
        old, days=tuple(days[each] for each in sorted(days) if days[each] != SpecialDay(date=each))
    )


def _weekday(text: str) -> int:
    found = [
        number for number, name in enumerate(WEEKDAYS, 1) if len(text) > 1 and name.startswith(fold(text))
    ]
    if not found:
        raise InputError(f'"{text}" is not a weekday: write mon, tue and so on')
    return found[0]


def _holidays_called(text: str, holidays: list[Holiday], today: dt.date) -> list[Holiday]:
    found = [holiday for holiday in holidays if fold(holiday.name) == fold(text)]
    if len(found) > 1:
        raise InputError(f'{len(found)} holidays are called "{text}": name one by a date in it')
    if not found and (date := find_date(text, today)):
        found = [holiday for holiday in holidays if holiday.first <= date <= holiday.last]
    if not found:
        raise InputError(f'there is no holiday "{text}": `rooster calendar` lists them')
    return found


def _bell(text: str) -> tuple[str, str]:
    found = re.fullmatch(r"(\d\d?)[:.](\d\d)-(\d\d?)[:.](\d\d)", text)
    if not found:
        raise InputError(f'"{text}" is not a period\'s times: write 8:30-9:20')
    return f"{int(found[1]):02}:{found[2]}", f"{int(found[3]):02}:{found[4]}"


def _say_calendar(calendar: Calendar, client: Client) -> None:
    """What is in force, be it from the calendar or from the school's file."""
    school = client.school(current=True)
    periods = max((day.periods for day in school.days), key=len)
    bells = " ".join(f"{period.start}-{period.end or ''}" for period in periods if period.start)
    holidays = [f"{say_dates(h.first, h.last)}{f': {h.name}' if h.name else ''}" for h in calendar.holidays]
    cycle = (calendar.cycle or ("rotation" if school.rotation else "")).replace("_", " ")
    if calendar.weekdays and cycle == "rotation":
        cycle += f" over {' '.join(WEEKDAYS[weekday - 1][:3] for weekday in calendar.weekdays)}"
    unit = "day" if cycle.startswith("rotation") else "week"
    sections = {
        "Time zone": [calendar.time_zone or school.time_zone or "not set"],
        "Cycle": [cycle] if cycle else [],
        "Cycle start": [say_date(calendar.cycle_start) if calendar.cycle_start else "not set"],
        "Restarts": [f"{say_date(restart.date)}: {unit} {restart.at}" for restart in calendar.restarts],
        "Bells": [" ".join(map("-".join, calendar.bells)) or bells or "not set"],
        "Holidays": holidays or ["none"],
        "Special days": [_say_day(day, client) for day in calendar.days],
    }
    say_table(
        [("" if n else title, text) for title, texts in sections.items() for n, text in enumerate(texts)]
    )


def _say_day(day: SpecialDay, client: Client) -> str:
    days = client.school(day.date).days
    facts = [day.name] if day.name else []
    if day.day and day.day <= len(days):
        facts.append(f"follows {days[day.day - 1].name}")
    times = Times(days)
    if day.first_period:
        facts.append(f"starts with period {times.number(None, day.first_period)}")
    if day.last_period:
        facts.append(f"ends after period {times.number(None, day.last_period)}")
    if day.bells:
        facts.append(f"bells {' '.join(map('-'.join, day.bells))}")
    return f"{say_date(day.date)}: {', '.join(facts)}"
