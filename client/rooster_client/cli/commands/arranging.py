"""The commands for the rest of a school day: event, note, supply, replace, merge, drop and rooms."""

import argparse
from collections.abc import Callable
from functools import partial

from rooster_client.cli.commands.adjusting import LESSON, add_solving, solve
from rooster_client.cli.commands.cover import say_candidates
from rooster_client.cli.commands.proposing import refuse_commit_to_private
from rooster_client.cli.naming import requests
from rooster_client.cli.naming.scope import Scope, add_date
from rooster_client.cli.options import Exit, Subparsers, add_command, add_connection, add_json, connect
from rooster_client.cli.terminal import print_json
from rooster_school.adjustment.requests import AnyRequest, Drop, Event, Note, Replace, Supply
from rooster_school.errors import InputError

Read = Callable[[argparse.Namespace, Scope], list[AnyRequest]]


def register(subparsers: Subparsers) -> None:
    def command(
        name: str, read: Read, summary: str, periods: str = argparse.SUPPRESS
    ) -> argparse.ArgumentParser:
        parser = add_command(subparsers, name, partial(_arrange, read), summary)
        parser.set_defaults(takes_periods=periods != argparse.SUPPRESS)
        add_solving(parser, "today, or the next school day", periods)
        return parser

    parser = command("event", _event, "a trip, an exam, a meeting or an extra lesson", "default: all day")
    parser.add_argument("title", metavar="TITLE")
    parser.add_argument(
        "words",
        nargs="*",
        metavar="WHO",
        help='classes, students, teachers, groups, "all classes"; then a date',
    )
    parser.add_argument(
        "--in", dest="rooms", action="append", default=[], metavar="ROOM", help="book this room"
    )
    parser.add_argument("--say", metavar="TEXT", help="a note that is shown with it")

    parser = command("note", _note, "a note for the whole school, for someone or for a lesson")
    parser.add_argument("text", metavar="TEXT")
    parser.add_argument(
        "--for", dest="target", metavar="WHAT", help=f"a class, a teacher, or a lesson {LESSON}"
    )

    parser = command("supply", _supply, "book an outside teacher, and find cover", "default: all day")
    parser.add_argument("name", metavar="NAME", help="one who is on the list, or a new one")
    parser.add_argument("--subject", action="append", default=[], help="that they can teach")
    parser.set_defaults(cover=True)

    parser = command("replace", _replace, "let one teacher take all the lessons of another that they can")
    parser.add_argument("who", metavar="WHO", help="whose lessons")
    parser.add_argument("replacement", metavar="TEACHER", help="who takes them")
    parser.add_argument("--outside", action="store_true", help="that is an outside teacher: book them too")

    parser = command("merge", _merge, "let the pupils of a lesson join another that runs at the same time")
    parser.add_argument("lesson", metavar="LESSON", help=LESSON)
    parser.add_argument("into", metavar="OTHER", help="the lesson that they join")

    parser = command("drop", _drop, "do not hold a lesson", "only this part of a double")
    parser.add_argument("lesson", metavar="LESSON", help=LESSON)

    parser = add_command(subparsers, "rooms", _rooms, "rank the rooms that a lesson could have on a date")
    parser.add_argument("lesson", metavar="LESSON", help=LESSON)
    parser.add_argument("--everyone", action="store_true", help="every room, with what speaks against it")
    add_date(parser, "today, or the next school day")
    add_json(parser)
    add_connection(parser)


def _arrange(read: Read, args: argparse.Namespace) -> Exit:
    refuse_commit_to_private(args)
    with connect(args) as client:
        scope = Scope(client)
        if args.command == "event":
            args.words = scope.take_date(args.words, args, needs_name=not args.rooms)
        scope.read_dates(args)
        scope.need_date()
        own = read(args, scope)
        if args.takes_periods:
            args.periods = None  # they were not meant for an absence in the same command
        return solve(args, scope, [*own, *requests.requests_of(scope, args.requests)])


def _periods(args: argparse.Namespace, scope: Scope) -> tuple[int, ...] | None:
    return None if args.periods is None else scope.times.periods(args.periods)


def _event(args: argparse.Namespace, scope: Scope) -> list[AnyRequest]:
    if not args.words and not args.rooms:
        raise InputError(f"say who attends {args.title}, or book a room with --in")
    who = tuple(requests.attendee(scope, word) for word in args.words)
    rooms = tuple(scope.names.resource(room, "room").id for room in args.rooms)
    return [Event(args.title, who, _periods(args, scope), rooms, args.say)]


def _note(args: argparse.Namespace, scope: Scope) -> list[AnyRequest]:
    if args.target is None:
        return [Note(args.text)]
    if not scope.names.matches(args.target) and scope.is_lesson(args.target):
        return [Note(args.text, lesson=scope.lesson(args.target).id)]
    return [Note(args.text, who=scope.names.resource(args.target).id)]


def _supply(args: argparse.Namespace, scope: Scope) -> list[AnyRequest]:
    return [Supply(requests.outsider(scope, args.name), _periods(args, scope), tuple(args.subject))]


def _replace(args: argparse.Namespace, scope: Scope) -> list[AnyRequest]:
    who = scope.names.resource(args.who, "teacher").id
    if not args.outside:
        return [Replace(who, scope.names.resource(args.replacement, "teacher").id)]
    outsider = requests.outsider(scope, args.replacement)
    return [Supply(outsider), Replace(who, outsider)]


def _merge(args: argparse.Namespace, scope: Scope) -> list[AnyRequest]:
    return requests.requests_of(scope, [("merge", [args.lesson, args.into])])


def _drop(args: argparse.Namespace, scope: Scope) -> list[AnyRequest]:
    return [Drop(scope.lesson(args.lesson).id, _periods(args, scope))]


def _rooms(args: argparse.Namespace) -> Exit:
    with connect(args) as client:
        scope = Scope(client)
        scope.read_dates(args)
        date, lesson = scope.need_date(), scope.lesson(args.lesson)
        reply = client.candidates(lesson.id, date, all=args.everyone, rooms=True)
        title = f"{scope.say()}: rooms for {lesson.subject}, {scope.times.say_periods([lesson.period])}"
        print_json(reply) if args.json else say_candidates(title, scope, reply, whole_list=True)
    return Exit.OK if reply.candidates else Exit.NO
