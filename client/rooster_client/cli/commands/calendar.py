"""`rooster calendar`: holidays, the time zone, bell times and the start of the cycle."""

import argparse
import datetime as dt
import re

from msgspec.structs import replace

from rooster_client.cli.naming.dates import find_date, parse_date, say_date, say_dates
from rooster_client.cli.naming.names import fold
from rooster_client.cli.options import (
    Subparsers,
    add_author,
    add_command,
    add_connection,
    add_json,
    author_of,
    connect,
)
from rooster_client.cli.output.report import say_misfits
from rooster_client.cli.output.text import say_table
from rooster_client.cli.terminal import print_json
from rooster_client.messages import Calendar, Holiday, SchoolReply
from rooster_school.errors import InputError


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers, "calendar", _calendar, "show or change holidays, bell times and the time zone"
    )
    add = parser.add_argument
    add("--holiday", nargs=3, action="append", default=[], metavar=("FROM", "TO", "NAME"), help="add one")
    add(
        "--no-holiday",
        action="append",
        default=[],
        metavar="NAME",
        help="remove one, by its name or a date in it",
    )
    add("--time-zone", metavar="ZONE", help="such as Europe/Amsterdam")
    add("--cycle-start", metavar="DATE", help="a date in week 1 of a cycle of several weeks")
    add("--bells", nargs="+", metavar="START-END", help="each period's times, such as 8:30-9:20")
    add_author(parser)
    add_json(parser)
    add_connection(parser, private=False)


def _calendar(args: argparse.Namespace) -> None:
    with connect(args) as client:
        reply = client.calendar()
        changed = _changed(reply.calendar, args, client.status().today)
        if changed != reply.calendar:
            reply = client.calendar(changed, by=author_of(args))
        if args.json:
            print_json(reply)
        else:
            _say_calendar(reply.calendar, client.school())
            say_misfits(reply.misfits)


def _changed(old: Calendar, args: argparse.Namespace, today: dt.date) -> Calendar:
    holidays = list(old.holidays)
    for text in args.no_holiday:
        gone = _holidays_called(text, holidays, today)
        holidays = [holiday for holiday in holidays if holiday not in gone]
    for first_text, last_text, name in args.holiday:
        first = parse_date(first_text, today)
        holidays.append(Holiday(first=first, last=parse_date(last_text, today, first), name=name))
    return replace(
        old,
        holidays=tuple(sorted(dict.fromkeys(holidays), key=lambda h: h.first))
        if args.holiday
        else tuple(holidays),
        time_zone=args.time_zone or old.time_zone,
        cycle_start=parse_date(args.cycle_start, today) if args.cycle_start else old.cycle_start,
        bells=tuple(map(_bell, args.bells)) if args.bells else old.bells,
    )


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


def _say_calendar(calendar: Calendar, school: SchoolReply) -> None:
    """What is in force, be it from the calendar or from the school's file."""
    periods = max((day.periods for day in school.days), key=len)
    bells = " ".join(f"{period.start}-{period.end or ''}" for period in periods if period.start)
    holidays = [f"{say_dates(h.first, h.last)}{f': {h.name}' if h.name else ''}" for h in calendar.holidays]
    say_table(
        [
            ("Time zone", school.time_zone or "not set"),
            ("Cycle start", say_date(calendar.cycle_start) if calendar.cycle_start else "not set"),
            ("Bells", bells or "not set"),
            *(("" if n else "Holidays", text) for n, text in enumerate(holidays or ["none"])),
        ]
    )
