"""`rooster suggest`: where one lesson could go."""

import argparse
from collections import defaultdict

from rooster_client.cli.naming.policy import add_policy, policy_of
from rooster_client.cli.naming.scope import Scope, add_base, add_date
from rooster_client.cli.options import (
    Exit,
    Subparsers,
    add_command,
    add_connection,
    add_json,
    command_line,
    connect,
)
from rooster_client.cli.output.answers import say_changes
from rooster_client.cli.output.progress import Solving
from rooster_client.cli.output.text import Style, fit, say_cells, say_heading, say_wrapped
from rooster_client.cli.terminal import print_json, say
from rooster_client.messages import LessonView, PeriodSuggestion
from rooster_school.words import listed

BEST = 3
CELL = 7


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "suggest", _suggest, "what moving one lesson to each period would cost")
    parser.add_argument("lesson", metavar="LESSON", help="as 2B@mon3, or by id")
    add_date(parser)
    add_base(parser)
    parser.add_argument("--all", action="store_true", help="what moves, or why not, for every period")
    add_json(parser)
    add_connection(parser)
    add_policy(parser)


def _suggest(args: argparse.Namespace) -> Exit:
    with connect(args) as client:
        scope = Scope(client)
        scope.read_dates(args)
        lesson, policy = scope.lesson(args.lesson), policy_of(args, scope)
        with Solving() as solving:
            reply = client.suggest(
                lesson.id,
                scope.first,
                policy=policy,
                time_limit=args.time_limit,
                base=scope.base,
                monitor=solving.monitor,
            )
        if args.json:
            print_json(reply)
        else:
            _say_suggestions(args, scope, lesson, reply.periods)
    return Exit.INTERRUPTED if solving.cancelled else Exit.OK


def _say_suggestions(
    args: argparse.Namespace, scope: Scope, lesson: LessonView, periods: tuple[PeriodSuggestion, ...]
) -> None:
    whose = listed(scope.names.labels(lesson.classes or lesson.teachers))
    now = scope.times.say(lesson.day, lesson.period)
    say_wrapped(f"The cost of moving {lesson.subject} ({whose}) from {now}, in {scope.say()}", style="bold")
    say()
    _say_costs(scope, lesson, periods)
    others = [each for each in periods if (each.day, each.period) != (lesson.day, lesson.period)]
    possible = sorted((each for each in others if each.cost is not None), key=lambda each: each.cost or 0)
    for each in possible if args.all else possible[:BEST]:
        proven = "" if each.status == "optimal" else ", not proven the least"
        say_heading(f"{scope.times.say(each.day, each.period)}: cost {each.cost}{proven}")
        say_changes(scope, each.changes)
    if args.all:
        _say_impossible(scope, others)
    if possible and not args.school:
        on = ["--on", str(scope.first)] if scope.first else ["--base", str(scope.base)] if scope.base else []
        best = scope.times.say(possible[0].day, possible[0].period)
        say()
        say(f"To take the cheapest: {command_line(args, 'move', args.lesson, best, *on)}")
    if not args.all:
        say_wrapped("With --all: what moves, or why not, for every period.")


def _say_costs(scope: Scope, lesson: LessonView, periods: tuple[PeriodSuggestion, ...]) -> None:
    """A row for each day, which suits a long cycle too."""
    bold: Style = "bold"
    found = {(each.day, each.period): each for each in periods}
    numbers = range(1, max((period for _, period in found), default=0) + 1)
    size = CELL if len(numbers) < 11 else CELL - 2
    say_cells([(" " * CELL, ""), *((f"{scope.times.number(None, n):>{size}}", bold) for n in numbers)])
    for day in sorted({day for day, _ in found}):
        cells = [(fit(scope.times.say(day), CELL), bold)]
        for period in numbers:
            here = (day, period) == (lesson.day, lesson.period)
            text, style = ("now", bold) if here else _cost(found.get((day, period)))
            cells.append((text.rjust(size), style))
        say_cells(cells)
    keys = {
        "infeasible": "- impossible",
        "feasible": "~ not proven the least",
        "unknown": "? undecided in time",
    }
    say_wrapped(
        "   ".join(key for status, key in keys.items() if any(p.status == status for p in periods)),
        style="dim",
    )


def _cost(suggestion: PeriodSuggestion | None) -> tuple[str, Style]:
    if suggestion is None:
        return "", ""
    if suggestion.cost is None:
        return "-" if suggestion.status == "infeasible" else "?", "dim"
    return f"{'' if suggestion.status == 'optimal' else '~'}{suggestion.cost}", ""


def _say_impossible(scope: Scope, periods: list[PeriodSuggestion]) -> None:
    by_reason = defaultdict(list)
    for each in periods:
        if each.status == "infeasible":
            rules = [cause.text for cause in each.conflict if cause.request is None]
            by_reason[tuple(rules or (c.text for c in each.conflict))].append(
                scope.times.say(each.day, each.period)
            )
    for reasons, times in by_reason.items():
        say_heading(f"{', '.join(times)}: impossible")
        for reason in reasons:
            say_wrapped(reason, "  - ")
