"""What every command that makes a proposal does with it: show it, and publish it if asked."""

import argparse
from collections.abc import Callable, Sequence

import msgspec

from rooster_client import platforms
from rooster_client.cli.naming.dates import say_date
from rooster_client.cli.naming.requests import as_typed
from rooster_client.cli.naming.scope import Scope
from rooster_client.cli.options import Exit, add_author, add_connection, add_json, author_of, command_line
from rooster_client.cli.output.answers import say_cost, say_outcome, say_refusal, say_remedies, say_verdict
from rooster_client.cli.output.progress import Solving
from rooster_client.cli.output.report import say_affected, say_consequences
from rooster_client.cli.output.text import say_heading, say_wrapped
from rooster_client.cli.terminal import print_json, say
from rooster_client.client import Client
from rooster_client.connection import Monitor
from rooster_client.messages import AdjustReply, Affected, Reply, RevisionReply
from rooster_school.adjustment.answer import Remedy
from rooster_school.adjustment.requests import AnyRequest, Cover, Drop
from rooster_school.errors import InputError


def add_proposing(parser: argparse.ArgumentParser, *, private: bool = True) -> None:
    parser.add_argument("--commit", action="store_true", help="publish the answer at once")
    add_author(parser)
    add_json(parser)
    add_connection(parser, private=private)


def refuse_commit_to_private(args: argparse.Namespace) -> None:
    if args.commit and args.school:
        raise InputError("--school keeps no record, so nothing can be published: start `roosterd` first")


def propose(
    args: argparse.Namespace,
    scope: Scope,
    title: str,
    ask: Callable[[Monitor], AdjustReply],
    *,
    asked: Sequence[AnyRequest] = (),
    by_hand: bool = False,
) -> Exit:
    with Solving() as solving:
        reply = ask(solving.monitor)
    published = publish(args, scope.client, reply.proposal, solving)
    if args.json:
        print_proposal(reply, published)
    else:
        say_wrapped(title, style="bold")
        for warning in reply.warnings:
            say_wrapped(warning, "! ")
        say()
        if reply.proposal:
            for entry in reply.entries:
                say_wrapped(entry.text, "  + ")
            say_outcome(scope, reply)
            if not getattr(args, "remedies", True) and any(row.after > row.before for row in reply.idle):
                say("--remedies says why, and what could be done.")
            say_remedies(reply, [_typed_extra(asked, remedy) for remedy in reply.remedies])
            say_consequences(reply)
            if by_hand:
                say()
            else:
                say_verdict(reply, solving.seconds)
            say_next_step(args, reply.proposal, published, reply.affected)
            _say_alternatives(args, scope, reply)
        elif by_hand and reply.broken:
            say_outcome(scope, reply)
            say_heading("Not done, because of what it breaks. Add --accept to do it all the same.")
        else:
            say_refusal(reply, [as_typed(scope, request) for request in asked])
    return Exit.INTERRUPTED if solving.cancelled else Exit.OK if reply.proposal else Exit.NO


def _typed_extra(asked: Sequence[AnyRequest], remedy: Remedy) -> str:
    """The options to add to the same command."""
    words = []
    for request in remedy.requests[len(asked) :]:
        if isinstance(request, Cover):
            words += ["--substitute", request.lesson, request.who]
        elif isinstance(request, Drop):
            words += ["--drop", request.lesson]
    if not words and isinstance(most := remedy.policy.max_idle, dict) and remedy.who in most:
        words = ["--max-idle", f"{remedy.who}={most[remedy.who]}"]
    return platforms.as_typed(words or ["--no-keep-hours"])


def publish(
    args: argparse.Namespace, client: Client, proposal: str | None, solving: Solving
) -> RevisionReply | None:
    """Commit, if `--commit` was given. What was cut short by Ctrl-C is never published unseen."""
    if args.commit and proposal and not solving.cancelled:
        return client.commit(proposal, by=author_of(args))
    return None


def print_proposal(reply: Reply, published: RevisionReply | None) -> None:
    print_json(msgspec.to_builtins(reply) | ({} if published is None else {"revision": published.revision}))


def say_next_step(
    args: argparse.Namespace, proposal: str, published: RevisionReply | None, shown: Sequence[Affected] = ()
) -> None:
    """`shown` was in the proposal. Another commit may have come in since."""
    if published:
        since = (
            f", from {say_date(published.applies_from)} on"
            if published.applies_from and not published.applies_to
            else ""
        )
        say(f"Published as revision {published.revision}{since}.")
        known = set(shown)
        say_affected([row for row in published.affected if row not in known])
    elif not args.school:
        say(f"Not published yet. To publish: {command_line(args, 'commit', proposal)}")


def _say_alternatives(args: argparse.Namespace, scope: Scope, reply: AdjustReply) -> None:
    for number, alternative in enumerate(reply.alternatives, 2):
        say_heading(f"Alternative {number}. {say_cost(alternative.cost, alternative.counts)}")
        for warning in alternative.warnings:
            say_wrapped(warning, "! ")
        say_outcome(scope, alternative)
        say_affected(alternative.affected)
        if not args.school:
            say(f"To publish this one: {command_line(args, 'commit', alternative.proposal)}")
    if len(reply.alternatives) + 1 < getattr(args, "alternatives", 1):
        say_wrapped(f"No {'further ' if reply.alternatives else ''}alternative was found.")
