"""What became of a school's files, and of the changes published on an earlier base."""

from collections.abc import Sequence

from rooster_client.cli.output.text import say_list, say_wrapped
from rooster_client.messages import LoadReply
from rooster_school.formats.imported import Imported


def say_import(report: Imported | LoadReply, *, tolerated: bool = True) -> None:
    sections: dict[str, Sequence[str]] = {
        "Read": report.read,
        "Assumed": report.assumed,
        "Already broken, and tolerated": report.tolerated if tolerated else (),
        "Cannot be honoured": report.unsupported,
    }
    for heading, sentences in sections.items():
        say_list(heading, sentences)


def say_misfits(misfits: Sequence[str]) -> None:
    say_list("Published changes that no longer fit", misfits, "!")
    if misfits:
        say_wrapped("To repair such a date again: rooster adjust --afresh --on DATE")
