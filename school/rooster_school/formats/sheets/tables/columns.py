"""What the cells of a header mean: by the user's mapping, or else in the language that fits it best."""

import re
from collections.abc import Mapping, Sequence

from msgspec import Struct

from rooster_school.errors import InputError
from rooster_school.formats.sheets.vocabulary import plain, words_of
from rooster_school.formats.sheets.vocabulary.headers import COLUMNS, FILLERS
from rooster_school.formats.text_input import Row
from rooster_school.names import nearest

IGNORE = "ignore"
MEANINGS = (*dict.fromkeys(COLUMNS["en"].values()), IGNORE)
HEADER_WITHIN = 40  # rows
_ANY_LANGUAGE = {word: meaning for words in reversed(COLUMNS.values()) for word, meaning in words.items()}


class Header(Struct, frozen=True):
    row: Row
    meanings: dict[int, str]  # by column, from 1
    languages: tuple[str, ...]  # those that fit best

    @property
    def present(self) -> set[str]:
        return set(self.meanings.values()) - {IGNORE}


def column_key(row: Row, column: int) -> str:
    """What names a column in a mapping: its header, or its number where that is empty or not unique."""
    text = row.field(column)
    return " ".join(text.split()) if _key(text) and row.cells.count(text) == 1 else f"#{column}"


def meaning_of(text: str) -> str:
    """In whichever language has the word."""
    return _ANY_LANGUAGE.get(plain(text), "")


def checked_mapping(given: Mapping[str, str]) -> dict[str, str]:
    """Raises InputError."""
    mapping = {}
    for header, meaning in given.items():
        known = meaning if meaning in MEANINGS else COLUMNS["en"].get(plain(meaning)) if meaning else IGNORE
        if known is None:
            choices = nearest(meaning, MEANINGS) or MEANINGS
            raise InputError(f"a column cannot hold {meaning[:40]!r}: choose from {', '.join(choices)}")
        mapping[_key(header)] = known
    return mapping


def unmatched(given: Mapping[str, str], rows: Sequence[Row]) -> list[str]:
    """The headers of a mapping that are in none of these rows."""
    keys = {key for row in rows for n, cell in enumerate(row.cells, 1) for key in (_key(cell), f"#{n}")}
    return [header for header in given if _key(header) not in keys]


def _key(header: str) -> str:
    return header if re.fullmatch(r"#\d+", header) else " ".join(header.casefold().split())


def find_header(rows: Sequence[Row], mapping: Mapping[str, str]) -> Header | None:
    """The first of the top rows that names the most columns."""
    headers = (read_header(row, mapping) for row in rows[:HEADER_WITHIN])
    return max(headers, key=lambda header: len(header.present), default=None)


def read_header(row: Row, mapping: Mapping[str, str]) -> Header:
    """A word from another language counts too. So does "Room no.", unless there is a "Room"."""
    cells = {n: cell for n, cell in enumerate(row.cells, 1) if cell}
    mapped = {n: mapping[_key(cell)] for n, cell in cells.items() if _key(cell) in mapping}
    mapped |= {n: mapping[f"#{n}"] for n in range(1, len(row.cells) + 1) if f"#{n}" in mapping and cells}
    exact = {n: plain(cell) for n, cell in cells.items() if n not in mapped}
    loose = {n: _without_fillers(cells[n]) for n in exact}
    languages = _languages([*exact.values(), *loose.values()])
    known = _ANY_LANGUAGE | COLUMNS[languages[0]] if languages else {}
    found = mapped
    for words in (exact, loose):
        taken = set(found.values())
        found |= {
            n: known[w] for n, w in words.items() if w in known and n not in found and known[w] not in taken
        }
    return Header(row, dict(sorted(found.items())), languages)


def _without_fillers(text: str) -> str:
    """As of "Room no." and "teacherId"."""
    words = words_of(re.sub("(?<=[a-z])(?=[A-Z])", " ", text))
    return "".join(word for word in words if word not in FILLERS)


def _languages(words: Sequence[str]) -> tuple[str, ...]:
    """Those that know most of the words. Of these, one in which the table has a period comes first."""
    known = {language: {own[w] for w in words if w in own} for language, own in COLUMNS.items()}
    most = max(map(len, known.values()))
    best = [language for language in known if len(known[language]) == most > 0]
    return tuple(sorted(best, key=lambda language: known[language].isdisjoint(("period", "time", "start"))))
