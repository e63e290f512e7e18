"""The text of a grid's cells as classes, teachers, subjects and rooms.

One cell seldom shows which part is which, so the cells of all grids are read together.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from rooster_school.formats.day_names import letters
from rooster_school.formats.sheets.names.classes import class_at, class_key, classes_at, looks_like_class
from rooster_school.formats.sheets.names.codes import Codes
from rooster_school.formats.sheets.tables.records import Record
from rooster_school.formats.sheets.vocabulary import words_of
from rooster_school.formats.sheets.vocabulary.cells import ROOM_WORDS, SUBJECT_STEMS, SUBJECTS, TITLES

Lesson = dict[str, str]  # by the columns of a list of lessons
Listed = Mapping[str, Collection[str]]  # the names in the lists of classes, teachers and rooms

_BETWEEN_PARTS = re.compile(r"\s*(?:[\n|()\[\]@]| [-\u2013\u2014/] )\s*")
_ROOM = re.compile(r"[A-Za-z]{0,4}[-.]?\d{3,4}[A-Za-z]?|[A-Za-z]{1,4}[-.]?\d+(?:\.\d+)?[A-Za-z]?|\d+\.\d\d")
_SIGNS = " \n-\u2013/:,;_|"


def parts_of(text: str) -> list[str]:
    return [part for part in (part.strip(_SIGNS) for part in _BETWEEN_PARTS.split(text)) if part]


def is_room(text: str, listed: Listed) -> bool:
    words = words_of(text)
    named = bool(words) and words[0] in ROOM_WORDS and len(words) <= 2
    return text in listed["room"] or named or bool(_ROOM.fullmatch(text))


def is_subject(text: str) -> bool:
    return any(word in SUBJECTS or word.startswith(SUBJECT_STEMS) for word in words_of(text)[:3])


def is_teacher(text: str, listed: Listed) -> bool:
    words = words_of(text)
    return text in listed["teacher"] or (len(words) > 1 and words[0] in TITLES)


def room_apart(text: str, listed: Listed) -> list[str]:
    """The text, and apart from it the room that it ends in."""
    words = text.split(" ")
    for n in range(max(1, len(words) - 3), len(words)):
        room = " ".join(words[n:])
        if is_room(room, listed) and (room in listed["room"] or any(map(str.isdigit, room))):
            return [" ".join(words[:n]), room]
    return [text]


def in_given_order(text: str, order: Sequence[str]) -> Lesson:
    parts = parts_of(text)
    if len(parts) == 1:
        parts = re.split(r"\s*[/,]\s*|\s+", text, maxsplit=len(order) - 1) if len(order) > 1 else [text]
    parts[len(order) - 1 :] = [" ".join(parts[len(order) - 1 :])]
    return dict(zip(order, parts, strict=False))


def with_classes(records: Sequence[Record], listed: Listed, codes: Codes) -> dict[str, list[Lesson]]:
    """The lessons in each text of the grids of teachers or rooms, where a cell is about a class."""
    texts = Counter(record["text"] for record in records)
    coded = {text for text in texts if text not in listed["class"] and codes.known(text)}
    lessons = {text: [{"class": " ".join(text.split())}] for text in coded}
    known = {class_key(name) for name in listed["class"]}
    known |= {class_key(name) for text in texts if text not in coded and (name := class_at(text))}
    opening = sum(n for text, n in texts.items() if looks_like_class(text))
    longest_first = sorted(listed["class"], key=len, reverse=True)
    spans = {
        text: _listed_class_in(text, longest_first) or _classes_in(text, known, 2 * opening < texts.total())
        for text in texts.keys() - coded
    }
    regular = 2 * sum(texts[text] for text, span in spans.items() if span) >= sum(
        map(texts.__getitem__, spans)
    )
    if not regular and 2 * sum(texts[text] for text in spans if is_subject(text)) > sum(
        map(texts.__getitem__, spans)
    ):
        return lessons | {text: [_rest(text, listed)] for text in spans}  # no cell names a class
    for text, span in spans.items():
        if span is None and not regular:
            spans[text] = (0, len(room_apart(parts_of(text)[0], listed)[0])) if text[0].isalnum() else None
    _lengthen(spans, records, listed)
    for text, span in spans.items():
        if span is None:
            lessons[text] = [{"class": " ".join(text.split())}]
        else:
            names = text[span[0] : span[1]].replace("\n", "; ")
            lessons[text] = [{"class": names, **_rest(f"{text[: span[0]]}\n{text[span[1] :]}", listed)}]
    if 10 * sum(texts[text] for text, own in lessons.items() if "room" in own[0]) < texts.total():
        return {text: [_without_doubtful_room(own[0], listed)] for text, own in lessons.items()}
    return lessons


def _without_doubtful_room(lesson: Lesson, listed: Listed) -> Lesson:
    """In a grid that seldom names a room, the F2 of "Option F2" is part of the subject."""
    room = lesson.get("room", "")
    if not (room and "subject" in lesson) or room in listed["room"] or words_of(room)[0] in ROOM_WORDS:
        return lesson
    others = {part: name for part, name in lesson.items() if part != "room"}
    return others | {"subject": f"{lesson['subject']} {room}"}


def _listed_class_in(text: str, names: Sequence[str]) -> tuple[int, int] | None:
    """For the classes whose names would not be taken for one."""
    for name in names:
        if text.startswith(name) and class_at(text) != name and not text[len(name) : len(name) + 1].isalnum():
            return 0, len(name)
    return None


def _classes_in(text: str, known: Collection[str], anywhere: bool) -> tuple[int, int] | None:
    """Where the classes stand.

    After other words it takes a name that is known, or such cells must be usual.
    """
    starts = [word.start() for word in re.finditer(r"(?<![\w.])\w", text)]
    later = [
        start
        for start in starts[1:]
        if (name := class_at(text, start, loosely=False))
        and not (name.isdecimal() or (name.isalpha() and len(name) < 3))
        and (anywhere or class_key(name) in known)
    ]
    if looks_like_class(text) or (class_at(text) and not later):
        return 0, classes_at(text, 0, known)[1]
    return (later[0], classes_at(text, later[0], known)[1]) if later else None


def _lengthen(spans: dict[str, tuple[int, int] | None], records: Sequence[Record], listed: Listed) -> None:
    """If 3A is nearly always in two lessons at once, the next word belongs to its name: 3A INF and 3A MEC."""
    for _ in range(3):
        longer = {}
        for text, span in spans.items():
            word = re.match(r"[ _-]+[^\W_]+", text[span[1] :]) if span else None
            if span and word and not is_room(word[0].strip(" _-"), listed):
                longer[text] = (span[0], span[1] + word.end())
        at: dict[str, dict[tuple[str, ...], set[str]]] = defaultdict(lambda: defaultdict(set))
        for record in records if longer else ():
            if span := spans.get(text := record["text"]):
                time = (record["week"], record["day"], record["period"])
                at[class_key(text[slice(*span)])][time].add(letters(text[slice(*longer.get(text, span))]))
        shared = {
            key
            for key, times in at.items()
            if len(times) >= 4 and 3 * sum(len(names) > 1 for names in times.values()) > 2 * len(times)
        }
        for text, span in longer.items():
            if class_key(text[slice(*spans[text] or span)]) in shared:
                spans[text] = span


def _rest(text: str, listed: Listed) -> Lesson:
    """The subject, the room and any teacher among what stands beside the class."""
    lesson: Lesson = {}
    subject = []
    for part in parts_of(text):
        for piece in [part] if is_room(part, listed) else room_apart(part, listed):
            if is_teacher(piece, listed):
                lesson["teacher"] = piece
            elif "room" not in lesson and is_room(piece, listed) and not _is_a_set(piece):
                lesson["room"] = piece
            else:
                subject.append(piece)
    return lesson | ({"subject": " ".join(subject)} if subject else {})


def _is_a_set(text: str) -> bool:
    """Ma1, as in 7A/Ma1, is a teaching set and no room."""
    return bool(re.fullmatch(r"[A-Z][a-z]\d", text)) and text[:2] != "Rm"
