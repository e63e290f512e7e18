"""What became of a school's files, and of the changes published on an earlier base."""

from collections.abc import Sequence

from rooster_client.cli.naming.dates import say_date
from rooster_client.cli.output.text import say_list, say_wrapped
from rooster_client.cli.terminal import say
from rooster_client.messages import AdjustReply, Affected, Alternative, LoadReply, WithdrawBaseReply
from rooster_school.formats.imported import Imported
from rooster_school.words import counted

MOST_AFFECTED = 30


def say_import(report: Imported | LoadReply, *, tolerated: bool = True) -> None:
    sections: dict[str, Sequence[str]] = {
        "Read": report.read,
        "Assumed": report.assumed,
        "Already broken, and tolerated": report.tolerated if tolerated else (),
        "Cannot be honoured": report.unsupported,
    }
    for heading, sentences in sections.items():
        say_list(heading, sentences)


def say_consequences(reply: AdjustReply | Alternative | LoadReply | WithdrawBaseReply) -> None:
    """From when to when a new base would apply, and what it does to what is published."""
    first, last = reply.applies_from, reply.applies_to
    if first:
        say()
        say_wrapped(f"It applies from {say_date(first)} {f'to {say_date(last)}' if last else 'on'}.")
    say_affected(reply.affected)


def say_affected(affected: Sequence[Affected]) -> None:
    texts = {
        fate: [row.text for row in affected if row.fate == fate] for fate in ("released", "changed", "kept")
    }
    for heading, fate in (("Published, and released", "released"), ("Changed on dates to come", "changed")):
        shown = texts[fate]
        if len(shown) > MOST_AFFECTED:
            shown = [
                *shown[: MOST_AFFECTED - 1],
                f"and {len(shown) - MOST_AFFECTED + 1} more, which --json lists",
            ]
        say_list(heading, shown, "!")
    if kept := len(texts["kept"]):
        say_wrapped(f"{counted(kept, 'published change is', 'published changes are')} kept.")
    if any(row.date and row.fate == "changed" for row in affected):
        say_wrapped("To repair such a date: rooster adjust --on DATE")
