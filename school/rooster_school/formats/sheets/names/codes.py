"""Cells that stand where a class would and name none: standby, a duty, a meeting, a free period."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from statistics import median

from rooster_school.errors import InputError
from rooster_school.formats.day_names import letters
from rooster_school.formats.draft.lines import Notes
from rooster_school.formats.preview import Code
from rooster_school.formats.sheets.names.classes import looks_like_class
from rooster_school.formats.sheets.tables.records import Record
from rooster_school.formats.sheets.vocabulary import words_of
from rooster_school.formats.sheets.vocabulary.cells import (
    BREAKS,
    CODE_LETTERS,
    CODES,
    NO_TEACHER,
    WHOLE_CODES,
)
from rooster_school.words import counted, listed

# Each meaning, and what the report says of its codes.
CODE_MEANINGS = {
    "standby": "On standby, and asked first for cover",
    "duty": "Duties, which need cover",
    "meeting": "Meetings and other work, which need no cover",
    "free": "Free periods",
    "unavailable": "Not available",
    "class": "Classes",
}
_MARKS = {"duty": "duty", "meeting": "no_cover"}
_CROWD = 3  # teachers at once, which a class seldom has


def is_blank(text: str) -> bool:
    """Empty, or a dash or the like."""
    return not any(map(str.isalnum, text))


def is_break(text: str) -> bool:
    words = words_of(text)
    return not BREAKS.isdisjoint(words) and len(words) <= 3 and CODES.keys().isdisjoint(words)


def _key(text: str) -> str:
    return letters(text) or text.strip()


def _quoted(text: str) -> str:
    return text if text.isalnum() else f'"{text}"'


class Codes:
    """What each code means: as the user says, or by its words."""

    def __init__(self, given: Mapping[str, str], languages: Sequence[str]) -> None:
        """Raises InputError."""
        for text, meaning in given.items():
            if meaning not in CODE_MEANINGS:
                choices = ", ".join(CODE_MEANINGS)
                raise InputError(
                    f"the code {text[:40]!r} cannot mean {meaning[:40]!r}: choose from {choices}"
                )
        self._texts = {_key(text): text for text in given}
        self._given = {_key(text): meaning for text, meaning in given.items()}
        self._whole = WHOLE_CODES | (CODE_LETTERS.get(languages[0], {}) if languages else {})
        self._found: Counter[tuple[str, str, bool]] = Counter()

    def assume(self, text: str, meaning: str) -> None:
        """Unless the user says otherwise."""
        self._given.setdefault(_key(text), meaning)

    def given(self, text: str) -> str | None:
        self._texts.pop(_key(text), None)
        return self._given.get(_key(text))

    def known(self, text: str) -> str | None:
        if meaning := self.given(text):
            return meaning
        if is_blank(text) or is_break(text):
            return "free"
        if letters(text) in self._whole:
            return self._whole[letters(text)]
        found = {CODES[word] for word in words_of(text) if word in CODES}
        meaning = next((meaning for meaning in CODE_MEANINGS if meaning in found), None)
        return None if looks_like_class(text) else meaning

    def applied(
        self, records: Sequence[Record], classes: Collection[str], teachers: Collection[str]
    ) -> list[Record]:
        """The rows with a `code` or a `mark` in place of what is no class. Listed names are never codes.

        A row with an id for its course says exactly what it means, and stays as it is.
        """
        loose = [record for record in records if not (record["course"] and record["subject"])]
        texts = {record["class"] for record in loose if record["class"] and record["class"] not in classes}
        meanings = {text: (meaning, True) for text in texts if (meaning := self.known(text))}
        meanings |= _guessed([r for r in loose if r["class"] and r["class"] not in meanings], texts)
        nobody = {
            name
            for name in {record["teacher"] for record in records}.difference(teachers, [""])
            if self.given(name) == "free" or is_blank(name) or (letters(name) in NO_TEACHER and len(name) > 2)
        }
        has_classes = any(record["class"] for record in records)
        result = []
        for record in records:
            record = record.but({"teacher": ""}) if record["teacher"] in nobody else record
            exact = record["course"] and record["subject"]
            result.append(record if exact else self._applied(record, meanings, has_classes))
        return result

    def _applied(self, record: Record, meanings: Mapping[str, tuple[str, bool]], has_classes: bool) -> Record:
        text, subject = record["class"], record["subject"]
        meaning, sure = meanings.get(text, (None, True))
        if subject and not record["teacher"] and self.known(subject) == "free" and not record["room"]:
            text, meaning = subject, "free"
        elif (is_blank(text) and not (record["student"] or record["group"])) or (subject and not meaning):
            if is_blank(text) and not is_blank(subject):
                text, meaning = subject, self.known(subject) or ""
            elif is_blank(text):
                meaning = "free" if text or (has_classes and not record["room"]) else None
            elif (stated := self.given(subject)) or self._is_standby(subject):
                text, meaning = subject, stated or "standby"
        if meaning and not is_blank(text):
            self._found[text, meaning, sure] += 1
        if meaning is None or meaning == "class":
            return record
        if meaning in ("", *_MARKS):
            title = text if is_blank(subject) or letters(subject) == letters(text) else f"{text} {subject}"
            return record.but(
                {"class": "", "subject": title, "mark": record["mark"] or _MARKS.get(meaning, "")}
            )
        return record.but({"class": "", "subject": "", "room": "", "code": meaning})

    def _is_standby(self, subject: str) -> bool:
        return len(subject) > 7 and CODES.get(letters(subject)) == "standby"

    def found(self) -> tuple[Code, ...]:
        return tuple(Code(text, meaning, n, sure) for (text, meaning, sure), n in self._found.most_common())

    def report(self, notes: Notes) -> None:
        """Raises InputError for a code that was given and is in no cell."""
        if self._texts:
            raise InputError(f"no cell holds the code {listed(map(repr, self._texts.values()))}")
        for meaning, heading in CODE_MEANINGS.items():
            for sure in (True, False):
                own = [c for c in self.found() if (c.meaning, c.sure) == (meaning, sure)]
                names = listed((f"{c.text} ({counted(c.count, 'period')})" for c in own), 12)
                if own and sure:
                    notes.assumed.append(f"{heading}: {names}.")
                elif own:
                    notes.assumed.append(
                        f"What do these stand for: {names}? They were read as {heading.lower()}. Each can be "
                        "standby, a duty, a meeting, free, unavailable or a class "
                        f"(`--code {_quoted(own[0].text)}=standby`)."
                    )


def _guessed(records: Sequence[Record], texts: Collection[str]) -> dict[str, tuple[str, bool]]:
    """What does not look like the other classes is one only if it is taught like one.

    In a list the column says that it holds classes, so there it takes a crowd of teachers to doubt that.
    """
    by_class: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        by_class[record["class"]].append(record)
    regular = {text: len(own) for text, own in by_class.items() if looks_like_class(text, loosely=True)}
    mostly_regular = 2 * sum(regular.values()) >= len(records) > 0
    usual = median(regular.values()) if regular else 0
    guessed = {}
    for text in by_class.keys() - regular.keys() & set(texts):
        own = by_class[text]
        at_once = Counter((r["week"], r["day"], r["period"]) for r in own)
        crowded = 4 * sum(n >= _CROWD for n in at_once.values()) > len(at_once)
        taught = len({r["teacher"] for r in own}) >= _CROWD and len(own) < 1.2 * len(at_once)
        subjects = {r["subject"] for r in own}
        if mostly_regular and own[0]["grid"] == "teacher":
            guessed[text] = ("class" if taught and len(own) >= max(usual / 2, 8) else "meeting", False)
        elif crowded and len(subjects) == 1 and (mostly_regular or own[0]["grid"]):
            guessed[text] = ("meeting", False)
        elif mostly_regular and len(subjects) == 1 and not taught:
            guessed[text] = ("class", False)
    return guessed
