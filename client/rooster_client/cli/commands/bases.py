"""`rooster bases`: the timetables of the year, and withdrawing one."""

import argparse

from rooster_client.cli.commands.proposing import add_proposing, print_proposal, say_next_step
from rooster_client.cli.naming.dates import parse_date, say_date
from rooster_client.cli.naming.names import fold
from rooster_client.cli.options import Subparsers, add_command, author_of, connect
from rooster_client.cli.output.report import say_consequences
from rooster_client.cli.output.text import say_table, say_wrapped
from rooster_client.cli.terminal import print_json, say
from rooster_client.client import Client
from rooster_client.messages import BaseView
from rooster_school.errors import InputError, UnknownNameError
from rooster_school.words import listed


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "bases", _bases, "list the loaded timetables, or withdraw one")
    parser.add_argument("--from", dest="first", metavar="DATE", help="list from then on; default: today")
    parser.add_argument("--withdraw", metavar="BASE", help="by its id or name: it no longer applies")
    add_proposing(parser, private=False)


def _bases(args: argparse.Namespace) -> None:
    if args.commit and args.withdraw is None:
        raise InputError("--commit goes with --withdraw")
    with connect(args) as client:
        reply = client.bases(parse_date(args.first, client.status().today) if args.first else None)
        if args.withdraw is not None:
            _withdraw(args, client, _called(args.withdraw, reply.bases))
        elif args.json:
            print_json(reply)
        elif reply.bases:
            say_table([("Id", "From", "To", "Timetable"), *map(_row, reply.bases)], header=True)
        else:
            say("No timetable is loaded for these dates.")


def _row(base: BaseView) -> tuple[str, ...]:
    notes = [word for word, holds in (("temporary", base.temporary), ("in force", base.current)) if holds]
    first, last = (say_date(date) if date else "" for date in (base.first, base.last))
    return base.id, first, last, base.name + (f" ({', '.join(notes)})" if notes else "")


def _called(text: str, bases: tuple[BaseView, ...]) -> BaseView:
    by_id = {base.id: base for base in bases}
    found = [by_id[text]] if text in by_id else [b for b in by_id.values() if fold(b.name) == fold(text)]
    if len(found) > 1:
        raise UnknownNameError(f'"{text}" fits {listed(base.id for base in found)}: name one by its id')
    if not found:
        raise UnknownNameError(f'no timetable "{text}" applies from now on: `rooster bases` lists them')
    return found[0]


def _withdraw(args: argparse.Namespace, client: Client, base: BaseView) -> None:
    reply = client.withdraw_base(base.id)
    published = client.commit(reply.proposal, by=author_of(args)) if args.commit else None
    if args.json:
        print_proposal(reply, published)
        return
    say_wrapped(f"Withdraw {base.name} ({base.id})", style="bold")
    for warning in reply.warnings:
        say_wrapped(warning, "! ")
    say_consequences(reply)
    say()
    say_next_step(args, reply.proposal, published, reply.affected)
