"""The record: commit, undo, history, watch, standing and lift."""

import argparse
import datetime as dt
import sys
from collections.abc import Sequence

from rooster_client.cli.naming.dates import parse_date, say_date, say_dates
from rooster_client.cli.naming.scope import add_date
from rooster_client.cli.options import (
    Subparsers,
    add_author,
    add_command,
    add_connection,
    add_json,
    author_of,
    connect,
    whole_number,
)
from rooster_client.cli.output.report import say_affected
from rooster_client.cli.output.text import say_table, say_wrapped
from rooster_client.cli.terminal import print_json, say, warn
from rooster_client.client import Client
from rooster_client.messages import Event, HistoryReply, RevisionReply, StandingRule

REVISION = whole_number(0, 2**62)
LATEST = 20


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "commit", _commit, "publish a proposal")
    parser.add_argument("proposal", metavar="PROPOSAL", help="its id, as printed with the proposal")
    _add_writing(parser)

    parser = add_command(subparsers, "undo", _undo, "take back the last change to the record")
    parser.add_argument("--revision", type=REVISION, metavar="N", help="only if the record is still at N")
    _add_writing(parser)

    parser = add_command(subparsers, "history", _history, "who published what, and when")
    parser.add_argument(
        "--since", type=REVISION, metavar="N", help=f"all after revision N; default: the last {LATEST}"
    )
    add_date(parser, "any date")
    _add_reading(parser)

    parser = add_command(subparsers, "watch", _watch, "print each change as it is published")
    parser.add_argument("--since", type=REVISION, metavar="N", help="first catch up from revision N")
    parser.add_argument("--count", type=whole_number(1), metavar="N", help="stop after N revisions")
    _add_reading(parser)

    _add_reading(add_command(subparsers, "standing", _standing, "list the published blocks and fixes"))

    parser = add_command(subparsers, "lift", _lift, "end a published block or fix")
    parser.add_argument("rule", metavar="RULE", help="its id, as `rooster standing` lists it")
    _add_writing(parser)


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add_json(parser)
    add_connection(parser, private=False)


def _add_writing(parser: argparse.ArgumentParser) -> None:
    add_author(parser)
    _add_reading(parser)


def _commit(args: argparse.Namespace) -> None:
    with connect(args) as client:
        _say_revision(args, client, client.commit(args.proposal, by=author_of(args)))


def _undo(args: argparse.Namespace) -> None:
    with connect(args) as client:
        _say_revision(args, client, client.undo(by=author_of(args), revision=args.revision))


def _lift(args: argparse.Namespace) -> None:
    with connect(args) as client:
        _say_revision(args, client, client.lift(args.rule, by=author_of(args)))


def _say_revision(args: argparse.Namespace, client: Client, reply: RevisionReply) -> None:
    if args.json:
        print_json(reply)
    else:
        events = client.history(reply.revision - 1, limit=1).events
        say_wrapped(" ".join([f"Revision {reply.revision}:", *(event.text for event in events)]))
        say_affected(reply.affected)


def _standing(args: argparse.Namespace) -> None:
    with connect(args) as client:
        reply = client.standing()
    if args.json:
        print_json(reply)
    elif reply.rules:
        rows = [(r.id, _holds_in(r), r.text) for r in reply.rules]
        say_table([("Id", "Holds in", "Rule"), *rows], header=True)
    else:
        say("No block or fix stands.")


def _holds_in(rule: StandingRule) -> str:
    if rule.dates:
        return say_dates(min(rule.dates), max(rule.dates))
    ends = [f"{word} {say_date(date)}" for word, date in (("from", rule.first), ("to", rule.last)) if date]
    return " ".join(["base week", *ends])


def _history(args: argparse.Namespace) -> None:
    with connect(args) as client:
        status = client.status()
        date = parse_date(args.on, status.today) if args.on is not None else None
        recent = 0 if date else max(status.revision - LATEST, 0)
        reply = _all_events(client, recent if args.since is None else args.since, date)
    if args.json:
        print_json(reply)
    elif reply.events:
        _say_events(reply.events)
    else:
        say("Nothing is on record.")


def _all_events(client: Client, since: int, date: dt.date | None) -> HistoryReply:
    events: list[Event] = []
    while (page := client.history(events[-1].revision if events else since, date=date)).events:
        events += page.events
    return HistoryReply(events=tuple(events), revision=page.revision)


def _watch(args: argparse.Namespace) -> None:
    with connect(args) as client:
        revision = client.status().revision
        if sys.stderr.isatty():
            warn(f"Watching; the record is at revision {revision}. Ctrl-C stops.")
        for count, event in enumerate(client.events(revision if args.since is None else args.since), 1):
            print_json(event) if args.json else _say_events([event])
            sys.stdout.flush()
            if count == args.count:
                return


def _say_events(events: Sequence[Event]) -> None:
    say_table(
        [
            (f"{e.revision:>3}", e.at[:16].replace("T", " "), e.by or "", e.text + " (undone)" * e.undone)
            for e in events
        ]
    )
