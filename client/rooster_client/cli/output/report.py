"""What became of a school's files."""

from collections.abc import Sequence

from rooster_client.cli.output.text import say_list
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
