"""`rooster erase`: remove the reasons for old absences."""

import argparse

from rooster_client.cli.naming.dates import parse_date, say_date
from rooster_client.cli.options import (
    Subparsers,
    add_author,
    add_command,
    add_connection,
    add_json,
    author_of,
    connect,
)
from rooster_client.cli.output.text import say_wrapped
from rooster_client.cli.terminal import print_json
from rooster_school.errors import InputError
from rooster_school.words import counted


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "erase", _erase, "remove the reasons for old absences, for good")
    parser.add_argument(
        "--before", metavar="DATE", required=True, help="of the absences that ended before this date"
    )
    parser.add_argument("--force", action="store_true", help="allow a DATE after today")
    add_author(parser)
    add_json(parser)
    add_connection(parser, private=False)


def _erase(args: argparse.Namespace) -> None:
    with connect(args) as client:
        today = client.status().today
        before = parse_date(args.before, today)
        if before > today and not args.force:  # "1-aug" may mean the next one, and this cannot be undone
            raise InputError(f"{say_date(before)} is still to come: write the year, or add --force")
        reply = client.erase(before, by=author_of(args))
    if args.json:
        print_json(reply)
    elif reply.erased:
        say_wrapped(
            f"Erased the reason for {counted(reply.erased, 'absence')} that ended before {say_date(before)}. "
            "Backups made before now still hold what was erased."
        )
    else:
        say_wrapped(f"No absence that ended before {say_date(before)} has a reason on record.")
