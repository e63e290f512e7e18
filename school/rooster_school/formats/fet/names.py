"""FET's names, which may differ only by spaces and may recur between teachers, students and rooms."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from rooster_school.formats.xml_input import ContentError


def tidy(name: str) -> str:
    return " ".join(name.split())


def names_in(elements: Iterable[Element]) -> list[str]:
    return [element.findtext("Name") or "" for element in elements]


class Names:
    """An id for each name in one of the file's lists: the tidied name, marked if that is `taken` already."""

    def __init__(self, noun: str, names: Iterable[str], taken: set[str] | None = None) -> None:
        taken = set() if taken is None else taken
        self.noun = noun
        self._exact: dict[str, str] = {}
        self._loose: dict[str, str] = {}
        for name in dict.fromkeys(names):
            id_, attempt = tidy(name) or f"({noun})", 1
            while id_ in taken:
                id_ = f"{tidy(name)} ({noun}{f' {attempt}' if attempt > 1 else ''})"
                attempt += 1
            taken.add(id_)
            self._exact[name] = id_
            self._loose.setdefault(tidy(name).casefold(), id_)
        self.written = {id_: name for name, id_ in self._exact.items()}

    def __getitem__(self, name: str | None) -> str:
        """The id of a name as the file refers to it."""
        name = name or ""
        id_ = self._exact.get(name) or self._loose.get(tidy(name).casefold())
        if id_ is None:
            raise ContentError(f"there is no {self.noun} {tidy(name)!r}")
        return id_
