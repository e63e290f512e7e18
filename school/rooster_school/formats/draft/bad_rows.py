"""A few faulty rows do not refuse a school: what they leave unclear is left out, and each is listed."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rooster_school.errors import FileError
from rooster_school.formats.draft.lines import Notes
from rooster_school.formats.xml_input import ContentError
from rooster_school.words import listed

_ONE_IN = 20  # rows: with more faults the file is damaged, or is not what we take it for
_MOST = 200  # that anyone would read a list of


def say_whose(subject: str, classes: Iterable[str], *teachers: str) -> str:
    """Such as "maths of 5a with Visser"."""
    of, taught_by = listed(filter(None, classes)), listed(filter(None, teachers))
    return " ".join(
        filter(None, (subject or "a lesson", of and f"of {of}", taught_by and f"with {taught_by}"))
    )


class BadRows:
    def __init__(self, file: str, rows: int, notes: Notes, few: int = 0) -> None:
        """So `few` rows may be bad in a small file too, if they are at most an eighth of it."""
        self._file, self._notes = file, notes
        self._allowed = min(max(rows // _ONE_IN, min(rows // 8, few)), _MOST)
        self._found: list[tuple[str, str, str]] = []

    def add(self, place: str, cause: str, outcome: str, file: str = "") -> None:
        """`outcome` says whose lesson loses what. With too many, raises FileError for the first."""
        self._found.append((file or self._file, place, cause))
        if len(self._found) > self._allowed:
            raise FileError(*self._found[0])
        self._notes.unsupported.append(f"{outcome}: {cause} ({file or self._file}, {place}).")

    @contextmanager
    def skipping(self, place: str, whose: str) -> Iterator[None]:
        """A ContentError leaves out this period of a lesson."""
        try:
            yield
        except ContentError as error:
            self.add(place, str(error), f"A period of {whose} is left out")
