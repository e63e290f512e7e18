"""The names of classes: how they look, how one cell names several, and the spellings of each."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Container, Sequence
from functools import lru_cache

from rooster_school.formats.draft.lines import Notes, natural
from rooster_school.formats.sheets.tables.records import Record
from rooster_school.words import listed

_WORD = r"(?i:(?:class|year|grade|form|std|klas|klasse|classe|turma|grupo|yr)\.? ?)"
_ORDINAL = r"(?:\.?[ªº°^]|(?:ème|eme|ère|nde|st|nd|rd|th|er|[erntè])(?= [A-Z0-9]))"
_STAGE = r"(?i:eso|bach(?:illerato)?|bat(?:x|xillerat)?|btx|ep|pri|fpb?|ano|s[ée]rie|em|havo|vwo|mavo)"
_LETTER = r"(?:[A-Za-z]\d?|(?=[A-H]{2})A?B?C?D?E?F?G?H?)"
_END = r"(?![^\W_]|[.:]\d)"
_ROMAN = r"(?:X?I{1,3}|I[VX]|VI{0,3}|X)"
# It opens with its year: 3B, 12 I, 1º ESO A, 6e 2, 5.1, IX-B, Year 7, 1ESOC, LKG.
_BY_YEAR = re.compile(
    rf"{_WORD}?(?:\d\d?(?:{_ORDINAL}? ?{_STAGE}(?:[ -]?{_LETTER})?|{_ORDINAL}[ -]?(?:{_LETTER}|\d)"
    rf"| ?- ?{_LETTER}|[ _.]{_LETTER}|[-./]\d\d?|[ªº°^]?[^\W\d_][^\W_]*|[ªº°^]|)"
    rf"|{_ROMAN}(?: ?- ?{_LETTER}|[ .]{_LETTER}|[ -]\d|[A-Ha-h]\d?|)){_END}|{_WORD}[A-Z]{_END}"
    rf"|(?i:nursery|[lu]?kg)(?:[ -]?[A-H])?{_END}"
)
# It opens with a letter, as the name of a room may: H4a, CE1, Y7.
_BY_LETTER = re.compile(rf"[A-Za-z]{{1,3}}\d\d?[A-Za-z]{{0,2}}\d?{_END}")
_JOIN = re.compile(r" ?[/+&,;\n] ?| (?:and|en|und|et|e|y|i) | ")
_YEAR_AND_LETTERS = re.compile(rf"(.*?(?:\d[ªº°^]?(?: ?{_STAGE})?[ -]?|{_ROMAN}[ -]))([^\W\d_]{{1,4}})")


def class_at(text: str, start: int = 0, *, loosely: bool = True) -> str:
    """The name of a class that starts here, if any."""
    found = _BY_YEAR.match(text, start) or (loosely and _BY_LETTER.match(text, start))
    return found[0] if found else ""


def looks_like_class(text: str, *, loosely: bool = False) -> bool:
    return bool(class_at(text, loosely=loosely))


def holds_class(text: str) -> bool:
    """At its start, or in a later part, as in "maths - 5a". A bare number there may be a room."""
    first, *others = (class_at(part.strip(), loosely=False) for part in re.split(r"\n| - |\(", text))
    return bool(first) or any(name and not name.isdecimal() for name in others)


@lru_cache(maxsize=1 << 14)
def class_key(name: str) -> str:
    """The same for 12 I, 12-I and 12i."""
    name = re.sub(rf"^({_ROMAN})[ -]*(?=[A-Ha-h]$)", r"\1-", " ".join(name.split())).casefold()
    return re.sub(r"(?<=\d)[ªº°^]?[ _-]*(?=[^\W\d_ªº])", "", name)


def classes_at(text: str, start: int, known: Container[str]) -> tuple[list[str], int]:
    """The classes in "12B/C" or "2A 2B" from `start` on, and where they end. `known` holds class keys."""
    names = [class_at(text, start)]
    end = start + len(names[0])
    while names[0] and (join := _JOIN.match(text, end)):
        other, sign = class_at(text, join.end()), join[0].strip()
        parts = _YEAR_AND_LETTERS.fullmatch(names[-1])
        sibling = re.match(rf"[^\W\d_]{{{len(parts[2])}}}{_END}", text[join.end() :]) if parts else None
        if other and (class_key(other) in known or (sign and _shape(other) == _shape(names[0]))):
            names.append(other)
        elif parts and sibling and sign and sibling[0].isupper() == parts[2].isupper():
            other = sibling[0]
            names.append(parts[1] + other)
        else:
            break
        end = join.end() + len(other)
    return names, end


def _shape(name: str) -> tuple[bool, bool]:
    return name[0].isdigit(), name[-1].isdigit()


def spell_classes(records: Sequence[Record], given: Collection[str], notes: Notes) -> list[Record]:
    """Each row with its classes one by one, each in one spelling. `given` are the names of the list."""
    cells = Counter(record["class"] for record in records if record["class"])
    pieces: Counter[str] = Counter()
    for cell, rows in cells.items():
        for piece in cell.split(";"):
            pieces[piece.strip()] += rows
    known = {class_key(name) for name in (*given, *pieces)}
    whole = {class_key(name) for name in given}
    split = {p: names for p in pieces if class_key(p) not in whole and len(names := _split(p, known)) > 1}
    for name in _classes_of_their_own(records, split):
        del split[name]
    spellings: Counter[str] = Counter()
    for piece, rows in pieces.items():
        spellings.update(dict.fromkeys(split.get(piece, [piece]), rows))
    ranked = [*given, *sorted(spellings, key=lambda name: (-spellings[name], len(name), name))]
    spelling = {class_key(name): name for name in reversed(ranked)}
    respelt = {
        name: usual
        for name in spellings
        if name not in given and (usual := spelling[class_key(name)]).casefold() != name.casefold()
    }
    _say(split, respelt, notes)

    def rewritten(cell: str) -> str:
        own = [piece.strip() for piece in cell.split(";")]
        if cell in given or (split.keys().isdisjoint(own) and respelt.keys().isdisjoint(own)):
            return cell
        return "; ".join(respelt.get(name, name) for piece in own for name in split.get(piece, [piece]))

    changed = {cell: new for cell in cells if (new := rewritten(cell)) != cell}
    return [r.but({"class": changed[r["class"]]}) if r["class"] in changed else r for r in records]


def _split(text: str, known: Container[str]) -> list[str]:
    names, end = classes_at(text, 0, known)
    if end < len(text):
        names = text.split()
        if not all(class_key(name) in known for name in names):
            return [text]
    return [one for name in names for one in _run_together(name, known)]


def _run_together(name: str, known: Container[str]) -> list[str]:
    """8AB is 8A and 8B, if both occur. So is it where one does, and the letters follow each other."""
    parts = _YEAR_AND_LETTERS.fullmatch(name)
    if not parts or len(set(parts[2])) < max(2, len(parts[2])):
        return [name]
    each = [parts[1] + letter for letter in parts[2]]
    found = [class_key(one) in known for one in each]
    return each if all(found) or (any(found) and parts[2].upper() in "ABCDEFGH") else [name]


def _classes_of_their_own(records: Sequence[Record], split: dict[str, list[str]]) -> list[str]:
    """1O/S is a class beside 1O and 1S if those mostly have other lessons at its times."""
    times: dict[str, set[tuple[str, ...]]] = defaultdict(set)
    for record in records if split else ():
        times[class_key(record["class"])].add((record["week"], record["day"], record["period"]))
    found = []
    for name, parts in split.items():
        own = times[class_key(name)]
        together = [len(own & times[class_key(part)]) for part in parts]
        if len(own) >= 8 and all(2 * count > len(own) for count in together):
            found.append(name)
    return found


def _say(split: dict[str, list[str]], respelt: dict[str, str], notes: Notes) -> None:
    if split:
        each = [f"{name} ({', '.join(split[name])})" for name in sorted(split, key=natural)]
        notes.assumed.append(
            f"These name several classes: {listed(each, 8)}. A list of classes keeps a name whole."
        )
    if respelt:
        each = [f"{name!r} as {respelt[name]!r}" for name in sorted(respelt, key=natural)]
        notes.assumed.append(f"A class has one spelling: read {listed(each, 8)}.")
