"""The commands that ask the solver: absent, block, fix, change, move and adjust. Also by hand: swap, room."""

import argparse

from msgspec import structs

from rooster_client.cli.commands.proposing import add_proposing, propose, refuse_commit_to_private
from rooster_client.cli.naming import requests
from rooster_client.cli.naming.policy import add_policy, policy_of
from rooster_client.cli.naming.scope import Scope, add_base, add_date, add_range
from rooster_client.cli.options import Exit, Subparsers, add_command, connect, whole_number
from rooster_school.adjustment.requests import DATED, Absent, AnyRequest, Cover, Edit, Room, Swap
from rooster_school.errors import InputError, UnknownNameError
from rooster_school.words import listed

WHAT = "a teacher, class or room; a lesson, as 2B@mon3 or by id; or a course, as 2B/maths or by id"
LESSON = "as 2B@mon3, or by id"
PERIODS = "absent only then: 3, 1-2, 1,2,8 or, for 5 onwards, 5-"


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "absent", _solve, "repair the day around those who are away")
    parser.add_argument(
        "words", nargs="+", metavar="WHO", help="teachers, classes, students, rooms; then a date"
    )
    add_solving(parser, "today, or the next school day")

    parser = add_command(subparsers, "block", _solve, "keep someone or something out of certain periods")
    _add_target(parser, "TIME", "mon, mon3, mon1-2 or, for every day, 8-9")

    parser = add_command(subparsers, "fix", _solve, "keep a lesson, a course or someone's day as it is")
    _add_target(parser, "DAY", "such as mon; default: every day")

    parser = add_command(subparsers, "change", _solve, "make a day or a lesson come out different")
    _add_target(parser, "DAY", "such as mon")

    parser = add_command(subparsers, "move", _move, "move a lesson; others make way")
    _add_words(parser, LESSON=LESSON, TIME="where it starts, such as tue5")
    parser.add_argument("--by-hand", action="store_true", help="nothing makes way: a clash is refused")
    parser.add_argument("--accept", action="store_true", help="by hand: even if it breaks a wish")
    add_solving(parser)

    parser = add_command(subparsers, "adjust", _solve, "any mix of requests, or a policy alone")
    parser.set_defaults(words=[])
    add_solving(parser)

    parser = add_command(subparsers, "swap", _edit, "by hand: let two lessons trade times")
    _add_words(parser, LESSON=LESSON, OTHER="the lesson to trade times with")
    _add_editing(parser)

    parser = add_command(subparsers, "room", _edit, "by hand: put a lesson in another room")
    _add_words(parser, LESSON=LESSON, ROOM="which must be free and large enough")
    parser.add_argument("--force", action="store_true", help="on a date: any free room will do")
    _add_editing(parser)


def _add_words(parser: argparse.ArgumentParser, **helps: str) -> None:
    for metavar, text in helps.items():
        parser.add_argument("words", action="append", metavar=metavar, help=text)


def _add_target(parser: argparse.ArgumentParser, metavar: str, text: str) -> None:
    _add_words(parser, WHAT=WHAT)
    parser.add_argument("words", action="extend", nargs="*", metavar=metavar, help=text)
    add_solving(parser)


def add_solving(
    parser: argparse.ArgumentParser, dates: str = "the base week", periods: str = PERIODS
) -> None:
    add_date(parser, dates)
    add_range(parser)
    add_base(parser)
    parser.add_argument("--periods", help=periods)
    parser.add_argument("--reason", help="of the absence: for the record, never published")
    parser.add_argument("--across-days", action="store_true", help="lessons may move to another of the dates")
    parser.add_argument("--afresh", action="store_true", help="start the dates again from the base")
    parser.add_argument(
        "--alternatives", type=whole_number(1, 20), default=1, metavar="K", help="up to K different answers"
    )
    parser.add_argument("--remedies", action="store_true", help="say why each hole stays, and the ways out")
    parser.add_argument(
        "--force", action="store_true", help="overrule what speaks against a substitute or room"
    )
    add_proposing(parser)
    requests.add_requests(parser)
    add_policy(parser)


def _add_editing(parser: argparse.ArgumentParser) -> None:
    add_date(parser)
    add_base(parser)
    parser.add_argument("--accept", action="store_true", help="even if it breaks a wish")
    add_proposing(parser)


def _solve(args: argparse.Namespace) -> Exit:
    refuse_commit_to_private(args)
    with connect(args) as client:
        scope = Scope(client)
        words = args.words
        if args.command == "absent":
            words = scope.take_date(words, args, needs_name=True)
        scope.read_dates(args)
        typed = [*([(args.command, words)] if words else []), *args.requests]
        if args.afresh or args.force or any(requests.FORMS[name].kind in DATED for name, _ in typed):
            scope.need_date()
        return solve(args, scope, requests.requests_of(scope, typed))


def solve(args: argparse.Namespace, scope: Scope, typed: list[AnyRequest]) -> Exit:
    """Ask for these requests, with the options of `add_solving`."""
    asked, policy = _forced(args, _with_absence_options(args, scope, typed)), policy_of(args, scope)
    return propose(
        args,
        scope,
        _title(scope, asked),
        lambda monitor: scope.client.adjust(
            asked,
            scope.first,
            scope.last,
            policy=policy,
            time_limit=args.time_limit,
            across_days=args.across_days,
            afresh=args.afresh,
            base=scope.base,
            alternatives=args.alternatives,
            remedies=args.remedies,
            monitor=monitor,
        ),
        asked=asked,
    )


def _forced(args: argparse.Namespace, asked: list[AnyRequest]) -> list[AnyRequest]:
    if args.force and not any(isinstance(request, Cover | Room) for request in asked):
        raise InputError("--force goes with --substitute or --room")
    return [structs.replace(r, force=args.force) if isinstance(r, Cover | Room) else r for r in asked]


def _with_absence_options(
    args: argparse.Namespace, scope: Scope, asked: list[AnyRequest]
) -> list[AnyRequest]:
    if (args.periods is not None or args.reason) and not any(isinstance(r, Absent) for r in asked):
        raise InputError("--periods and --reason are for an absence; a block's times go after it, as mon1-2")
    periods = scope.times.periods(args.periods) if args.periods is not None else None
    return [Absent(r.who, r.periods or periods, args.reason) if isinstance(r, Absent) else r for r in asked]


def _title(scope: Scope, asked: list[AnyRequest]) -> str:
    away = [
        scope.names.label(request.who)
        + (f" ({scope.times.say_periods(request.periods)})" if request.periods else "")
        for request in asked
        if isinstance(request, Absent)
    ]
    parts = [f"{listed(away, most=8)} absent"] if away else []
    parts += [requests.as_typed(scope, request) for request in asked if not isinstance(request, Absent)]
    when = scope.say()
    return f"{when[0].upper()}{when[1:]}" + (f": {listed(parts, most=6)}" if parts else "")


def _move(args: argparse.Namespace) -> Exit:
    if not args.by_hand:
        if args.accept:
            raise InputError("--accept goes with --by-hand")
        return _solve(args)
    neutral = argparse.ArgumentParser()
    add_solving(neutral)
    usual = vars(neutral.parse_args([]))
    editing = argparse.ArgumentParser()
    _add_editing(editing)
    if any(getattr(args, name) != usual[name] for name in usual.keys() - vars(editing.parse_args([]))):
        raise InputError("--by-hand uses no solver, so it takes no policy, range of dates or further request")
    return _edit(args)


def _edit(args: argparse.Namespace) -> Exit:
    refuse_commit_to_private(args)
    with connect(args) as client:
        scope = Scope(client)
        scope.read_dates(args)
        if args.command == "room" and args.force:
            date = scope.need_date()
            choice = structs.replace(requests.room(scope, args.words), force=True)
            return propose(args, scope, _title(scope, [choice]), lambda _: client.adjust([choice], date))
        edit: Edit
        if args.command == "swap":
            edit = Swap(scope.lesson(args.words[0]).id, _in_that_week(scope, args.words[1]))
        else:
            edit = (requests.move if args.command == "move" else requests.room)(scope, args.words)
        title = f"{_title(scope, [])}, by hand"
        return propose(
            args,
            scope,
            title,
            lambda _: client.edit([edit], scope.first, accept=args.accept, base=scope.base),
            by_hand=True,
        )


def _in_that_week(scope: Scope, text: str) -> str:
    """A lesson of the date itself, or else of another day of its week."""
    try:
        return scope.lesson(text).id
    except UnknownNameError:
        return scope.whole_week().lesson(text).id
