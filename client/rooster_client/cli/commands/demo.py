"""`rooster demo`: a morning at the bundled school."""

import argparse
import datetime as dt
import sys
import time
from collections import Counter
from collections.abc import Sequence

from rooster_client.cli.commands.proposing import print_proposal
from rooster_client.cli.naming.dates import monday_of
from rooster_client.cli.naming.scope import Scope, involves
from rooster_client.cli.options import Exit, Subparsers, add_command, add_json, whole_number
from rooster_client.cli.output import grids
from rooster_client.cli.output.answers import say_outcome, say_refusal, say_verdict
from rooster_client.cli.output.text import say_heading, say_wrapped
from rooster_client.cli.terminal import say
from rooster_client.client import Client
from rooster_client.messages import AdjustReply, LessonView
from rooster_client.private import private_daemon
from rooster_school.adjustment.requests import Absent
from rooster_school.errors import InputError
from rooster_school.invented import DEMO
from rooster_school.words import counted, listed

SICK = ("Akkerman", "Franken", "Zijlstra")  # that day they have only whole classes, which suits a small grid


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "demo", _demo, "repair a morning at an invented school")
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--board", action="store_true", help="serve the web board on this school instead")
    either.add_argument(
        "--save", metavar="FILE", help="only write the school to FILE, to try other commands on"
    )
    parser.add_argument("--port", type=whole_number(0, 65535), metavar="N", help="the board's port")
    add_json(parser)


def _demo(args: argparse.Namespace) -> int:
    if args.port is not None and not args.board:
        raise InputError("--port goes with --board")
    if args.json and (args.board or args.save):
        raise InputError("--json goes with neither --board nor --save")
    if args.save:
        with open(args.save, "xb") as file:  # noqa: PTH123
            file.write(DEMO.read_bytes())
        say(f"Wrote the invented school to {args.save}.")
        return Exit.OK
    if args.board:
        from rooster_client.cli.entry import run

        port = [] if args.port is None else ["--port", str(args.port)]
        return run(["board", "--school", str(DEMO), *port, *(["--open"] if sys.stdout.isatty() else [])])
    with private_daemon(DEMO) as endpoint, Client(endpoint) as client:
        return _morning(Scope(client), as_json=args.json)


def _morning(scope: Scope, *, as_json: bool) -> Exit:
    client = scope.client
    date = monday_of(scope.school.today) + dt.timedelta(8)  # next Tuesday, of which no period has begun
    scope.first = scope.last = date
    before = client.timetable(date).lessons
    while not client.status().warm:  # as a daemon is that has run since before the morning
        time.sleep(0.02)
    started = time.perf_counter()
    reply = client.adjust([Absent(who) for who in SICK], date)
    seconds = time.perf_counter() - started
    if as_json:
        print_proposal(reply, None)
        return Exit.OK if reply.proposal else Exit.NO
    kinds = Counter(resource.kind for resource in scope.school.resources)
    sizes = f"{counted(kinds['class'], 'class', 'classes')} and {counted(kinds['teacher'], 'teacher')}"
    say_wrapped(f"{scope.school.name} is an invented school with {sizes}.")
    say_wrapped(f"{date:%A}, 07:10. {listed(scope.names.labels(SICK))} call in sick.", style="bold")
    if not reply.proposal:
        say_refusal(reply)
        return Exit.NO
    _say_repair(scope, before, client.timetable(date, proposal=reply.proposal).lessons, reply)
    say_verdict(reply, seconds)
    say()
    say("In a browser:   rooster demo --board")
    say("On your school: rooster absent NAME --school FILE")
    return Exit.OK


def _say_repair(
    scope: Scope, before: Sequence[LessonView], after: Sequence[LessonView], reply: AdjustReply
) -> None:
    changed = [lesson for lesson in after if lesson.marks]
    touched = [r.id for r in grids.row_holders(scope) if any(involves(x, r.id) for x in changed)]
    struck_out = {lesson.id: lesson for lesson in after if lesson.cancelled}
    shown = [x for x in (*before, *after) if any(involves(x, who) for who in touched)]
    for heading, lessons in (
        ("Before: their lessons struck out", [struck_out.get(lesson.id, lesson) for lesson in before]),
        ("After", after),
    ):
        say_heading(heading)
        rows = [(who, [lesson for lesson in lessons if involves(lesson, who)]) for who in touched]
        grids.say_day(scope, before[0].day, rows, grids.last_period(shown))
    grids.say_legend(after)
    say_heading("Changes")
    say_outcome(scope, reply)
