"""`rooster cover` and `rooster tally`: who could take a lesson, who does, and who has done how much."""

import argparse
import datetime as dt

from rooster_client.cli.commands.proposing import add_proposing, propose
from rooster_client.cli.naming.policy import add_policy, policy_of
from rooster_client.cli.naming.scope import Scope, add_date, add_range, range_of
from rooster_client.cli.options import Exit, Subparsers, add_command, add_connection, add_json, connect
from rooster_client.cli.output.text import say_table, say_wrapped
from rooster_client.cli.terminal import print_json, say
from rooster_client.messages import CandidatesReply
from rooster_school.adjustment.requests import Cover
from rooster_school.day.break_duty import is_break_duty
from rooster_school.errors import InputError

MOST_CANDIDATES = 8


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "cover", _cover, "rank the substitutes for a lesson, or choose one")
    parser.add_argument(
        "lesson",
        metavar="LESSON",
        help="whose teacher is absent: as 2B@3 or RIE@3, or by id, as a break duty is",
    )
    parser.add_argument("who", nargs="?", metavar="TEACHER", help="your choice; without it, the candidates")
    add_date(parser, "today, or the next school day")
    parser.add_argument("--proposal", metavar="ID", help="the candidates if this proposal were published")
    parser.add_argument("--all", action="store_true", help="list every candidate")
    parser.add_argument(
        "--everyone", action="store_true", help="every teacher, with what speaks against them"
    )
    parser.add_argument("--periods", help="only this part of a double")
    parser.add_argument("--force", action="store_true", help="whatever else they have; also after the fact")
    add_proposing(parser, private=False)
    add_policy(parser)

    parser = add_command(subparsers, "tally", _tally, "how many periods each teacher has covered")
    add_range(parser)
    add_json(parser)
    add_connection(parser, private=False)


def _cover(args: argparse.Namespace) -> Exit:
    if args.who is None and args.commit:
        raise InputError("name the teacher whose cover is to be published")
    if args.who is not None and args.proposal:
        raise InputError("to choose before publishing, repeat `rooster absent` with --substitute LESSON WHO")
    with connect(args) as client:
        scope = Scope(client, args.proposal)
        scope.read_dates(args)
        date = scope.need_date()
        policy = policy_of(args, scope)
        periods = None if args.periods is None else scope.times.periods(args.periods)
        if is_break_duty(args.lesson):
            id, title = args.lesson, f"{scope.say()}: cover for a break duty"
        else:
            lesson = scope.lesson(args.lesson)
            when = scope.times.say_periods(periods or [lesson.period])
            id, title = lesson.id, f"{scope.say()}: cover for {lesson.subject}, {when}"
        if args.who is None:
            reply = client.candidates(
                id, date, proposal=args.proposal, policy=policy, all=args.everyone, periods=periods
            )
            whole_list = args.all or args.everyone
            print_json(reply) if args.json else say_candidates(title, scope, reply, whole_list=whole_list)
            return Exit.OK if reply.candidates else Exit.NO
        choice = Cover(id, scope.names.resource(args.who, "teacher").id, periods, args.force)
        return propose(
            args,
            scope,
            title,
            lambda monitor: client.adjust(
                [choice], date, policy=policy, time_limit=args.time_limit, monitor=monitor
            ),
        )


def say_candidates(title: str, scope: Scope, reply: CandidatesReply, *, whole_list: bool) -> None:
    say_wrapped(title, style="bold")
    say()
    shown = reply.candidates if whole_list else reply.candidates[:MOST_CANDIDATES]
    if not shown:
        say("Nobody can take it. --everyone says why.")
    say_table(
        [
            (
                f"{n:>2}" if c.possible else "",
                scope.names.label(c.who),
                " ".join(c.objections) or ", ".join(c.reasons),
            )
            for n, c in enumerate(shown, 1)
        ]
    )
    if rest := len(reply.candidates) - len(shown):
        say(f"and {rest} more, which --all lists")


def _tally(args: argparse.Namespace) -> None:
    with connect(args) as client:
        scope = Scope(client)
        first, last = range_of(args, scope.school.today)
        reply = client.tally(first, last)
        names = scope.at(first or dt.date.min, last or dt.date.max).names
    everyone = sorted(
        {*reply.tally, *reply.duties}, key=lambda who: (-reply.tally.get(who, 0), names.label(who))
    )
    rows = [
        (names.label(who), str(reply.tally.get(who, 0)), str(reply.duties.get(who, ""))) for who in everyone
    ]
    if args.json:
        print_json(reply)
    elif rows:
        say_table([("Teacher", "Periods covered", "Break duties"), *rows], header=True)
    else:
        say("Nobody has covered a lesson.")
