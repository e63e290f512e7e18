"""An adjustment's answer: what would change and at what cost, or why nothing will do."""

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence

from rooster_client.cli.naming.dates import say_date
from rooster_client.cli.naming.scope import Scope
from rooster_client.cli.output.grids import sign_of
from rooster_client.cli.output.progress import say_duration
from rooster_client.cli.output.text import say_heading, say_list, say_wrapped
from rooster_client.messages import AdjustReply, Alternative, Idle, LessonChange
from rooster_school.adjustment.policy import TERMS, Term
from rooster_school.words import counted, listed

MOST_WISHES = 6
MOST_MISSED = 3  # lessons that go on without the same people: more are only counted


def say_changes(scope: Scope, changes: Sequence[LessonChange]) -> None:
    """In sentences: by date, and class by class. Under a date, a sentence need not name its day."""

    def place(change: LessonChange) -> tuple[object, ...]:
        lesson, classes = change.before, scope.names.labels(change.before.classes)
        return str(lesson.date), not classes, classes, not change.after.cancelled, lesson.day, lesson.period

    several = len({change.before.date for change in changes}) > 1 or scope.first != scope.last
    day_names = {number: day.name for number, day in enumerate(scope.school.days, 1)}
    for date, group in itertools.groupby(sorted(changes, key=place), lambda change: change.before.date):
        if several and date:
            say_wrapped(say_date(date), style="bold")
        own = list(group)
        missed = _missed_by(scope, own)
        for change in (x for x in own if not any(x in alike for alike in missed.values())):
            text = change.text.removeprefix(f"{day_names.get(change.before.day)} ") if date else change.text
            sign, style = sign_of(["cancelled" if change.kind == "dropped" else change.kind])
            sign = sign or ("+" if change.kind == "restored" else "-")
            say_wrapped(text[:1].upper() + text[1:], f"  {sign} ", "", style)
        for who, alike in missed.items():
            say_wrapped(f"{len(alike)} lessons go on without {who}.", "  - ")


def _missed_by(scope: Scope, changes: Sequence[LessonChange]) -> dict[str, list[LessonChange]]:
    """The many lessons of which there is nothing to say but that the same classes are not in them."""
    missed = defaultdict(list)
    for change in changes:
        gone = [who for who in change.after.absent if who not in change.before.absent]
        is_only_that = change.kind == "attendance" and set(change.before.absent) <= set(change.after.absent)
        if is_only_that and not set(gone).isdisjoint(change.before.classes):
            missed[listed(scope.names.named(gone))].append(change)
    return {who: alike for who, alike in missed.items() if len(alike) > MOST_MISSED}


def say_outcome(scope: Scope, outcome: AdjustReply | Alternative) -> None:
    if outcome.changes:
        say_changes(scope, outcome.changes)
    elif outcome.proposal:
        say_wrapped("No lesson has to change.", "  ")
    say_list("Left without a teacher", outcome.alone, "!")
    for heading, wishes, mark in (("Breaks", outcome.broken, "!"), ("Mends", outcome.mended, "+")):
        texts = [wish.text for wish in sorted(wishes, key=lambda wish: not wish.required)]
        if outcome.proposal and len(texts) > MOST_WISHES:
            texts[MOST_WISHES - 1 :] = [f"and {len(texts) - MOST_WISHES + 1} more, which --json lists"]
        say_list(heading, texts, mark)
    _say_idle(scope, outcome.idle)


def say_remedies(reply: AdjustReply, options: Sequence[str]) -> None:
    """`options` has what to type for each."""
    for why, ways in itertools.groupby(zip(reply.remedies, options, strict=True), lambda pair: pair[0].why):
        say_heading(why)
        for remedy, typed in ways:
            say_wrapped(f"{remedy.text} Cost {remedy.cost}, with {typed}", "  - ")


def say_verdict(reply: AdjustReply, seconds: float) -> None:
    """How good the answer is known to be."""
    took = say_duration(seconds)
    if reply.status == "optimal":
        verdict = f"Proven best, in {took}."
    else:
        verdict = f"The best found in {took}, not proven: nothing costs less than {reply.bound or 0}."
    print()
    say_wrapped(verdict, style="bold")
    say_wrapped(say_cost(reply.cost, reply.counts))


def say_cost(cost: int | None, counts: Mapping[Term, int]) -> str:
    parts = [counted(counts[term], x.one, x.several) for term, x in TERMS.items() if counts.get(term)]
    return f"Cost {cost}{': ' if parts else ''}{', '.join(parts)}."


def say_refusal(reply: AdjustReply, asked: Sequence[str] = ()) -> None:
    """`asked` has a few words for each request."""
    if reply.status == "unknown":
        say_wrapped("Undecided: no answer was found in time, nor a proof that there is none.", style="bold")
        if nearest := reply.nearest:
            changes = counted(len(nearest.changes), "change", "changes")
            say_list(f"The nearest attempt ({changes}) is not a proposal, because", nearest.breaks, "!")
            print()
        elif reply.explanation:
            say_wrapped(reply.explanation)
        say_wrapped("Allow longer with --time-limit.")
        return
    explanation = reply.explanation or ""
    only_the_list = all(cause.text in explanation for cause in reply.conflict)
    say_wrapped(
        "Impossible." if only_the_list and reply.conflict else f"Impossible. {explanation}", style="bold"
    )
    say_list("These cannot hold together", [cause.text for cause in reply.conflict])
    if reply.minimal is False:
        say_wrapped("Time ran out, so this list is not minimal: a part of it may be enough.")
    give_up = [text for n, text in enumerate(asked) if n in (reply.give_up or ())]
    say_list("It works without" if len(give_up) < 2 else "It works without all of these", give_up)


def _say_idle(scope: Scope, idle: Sequence[Idle]) -> None:
    """The classes' idle periods in one sentence, and who is left with more than before."""
    before, after = sum(row.before for row in idle), sum(row.after for row in idle)
    unrepaired = sum(row.unrepaired for row in idle)
    if not before + unrepaired + after:
        return
    struck_out = f", {unrepaired} without a repair" if unrepaired != before else ""
    say_heading(f"Idle periods of these classes: {before} before{struck_out}, {after} now.")
    worse = [
        scope.names.label(row.who)
        + ("" if scope.first and scope.first == scope.last else f" on {scope.times.say(row.day)}")
        for row in idle
        if row.after > row.before
    ]
    if worse:
        say_wrapped(f"Left with more: {listed(worse, most=12)}.")
