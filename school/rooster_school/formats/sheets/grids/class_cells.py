"""The cells of a class's grid: a teacher, a subject, a room or several, in an order that has to be found."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence

from rooster_school.formats.sheets.grids.cells import (
    Lesson,
    Listed,
    is_room,
    is_subject,
    is_teacher,
    parts_of,
    room_apart,
)
from rooster_school.formats.sheets.names.codes import Codes
from rooster_school.formats.sheets.tables.records import Record
from rooster_school.formats.sheets.vocabulary.cells import TITLES

_BEFORE_A_TITLE = re.compile(rf"(?i)\s(?=(?:{'|'.join(sorted(TITLES))})\.? \w)")


def with_teachers(
    records: Sequence[Record], listed: Listed, codes: Codes
) -> tuple[dict[str, list[Lesson]], list[str]]:
    """The lessons in each text, and the order of the parts in a usual cell."""
    texts = Counter(record["text"] for record in records)
    lessons: dict[str, list[Lesson]] = {text: [] for text in texts if codes.known(text) == "free"}
    parts = _parts({text: n for text, n in texts.items() if text not in lessons}, listed)
    sizes = Counter(len(parts[record["text"]]) for record in records if parts.get(record["text"]))
    common = [size for size in sizes if size <= 3 and 4 * sizes[size] >= sizes.total()]
    size = max(common, key=lambda size: (size == 3 or sizes[size] * 2 >= sizes.total(), size), default=1)
    usual = [
        (record, parts[record["text"]]) for record in records if len(parts.get(record["text"], ())) == size
    ]
    order = _order(usual, size, listed)
    roles = {own[n]: role for _, own in usual for n, role in enumerate(order)}
    for text, own in parts.items():
        lessons[text] = _lessons(own, order, roles, listed)
    return lessons, order


def _parts(texts: Mapping[str, int], listed: Listed) -> dict[str, list[str]]:
    """A slash, a comma or a space parts a cell only where most cells have a subject on one side of it."""
    parts = {
        text: [
            piece
            for part in parts_of(_BEFORE_A_TITLE.sub("\n", text))
            for piece in ([part] if is_room(part, listed) else room_apart(part, listed))
        ]
        for text in texts
    }
    if 2 * sum(n for text, n in texts.items() if _is_abbreviated(text, listed)) > sum(texts.values()):
        return {text: text.split() for text in texts}
    if 2 * sum(n for text, n in texts.items() if sum(not is_room(p, listed) for p in parts[text]) > 1) > sum(
        texts.values()
    ):
        return parts
    for sign in (r"\s*[/,;:]\s*", r"\s*-\s*", r"\s+"):
        cut = {text: _cut(own[0], sign, listed) for text, own in parts.items() if own}
        mixed = sum(texts[text] for text, own in cut.items() if len({is_subject(part) for part in own}) == 2)
        if 2 * mixed > sum(texts.values()):
            return {text: [*own, *parts[text][1:]] for text, own in cut.items()}
    return parts


def _is_abbreviated(text: str, listed: Listed) -> bool:
    """As in "M MÜL 101": a subject, a teacher and a room, each in a few letters."""
    words = text.split(" ")
    if len(words) != 3 or is_teacher(" ".join(words[:2]), listed) or not is_room(words[2], listed):
        return False
    return all(word.isalpha() and len(word) <= 4 for word in words[:2]) and words[1].isupper()


def _cut(text: str, sign: str, listed: Listed) -> list[str]:
    for name in listed["teacher"]:
        if found := re.fullmatch(rf"(.+?){sign}{re.escape(name)}", text):
            return [found[1], name]
    pieces = re.split(sign, text)
    if sign != r"\s+" or len(pieces) <= 2:
        return list(filter(None, pieces))
    subjects = [n for n, word in enumerate(pieces[:-1]) if is_subject(word)]
    cut = subjects[-1] + 1 if subjects else len(pieces) - 1
    return [" ".join(pieces[:cut]), " ".join(pieces[cut:])]


def _order(usual: Sequence[tuple[Record, list[str]]], size: int, listed: Listed) -> list[str]:
    def share(n: int, test: Callable[[str], bool]) -> float:
        parts = Counter(own[n] for _, own in usual)
        return sum(count for part, count in parts.items() if test(part)) / max(len(usual), 1)

    def teacherly(n: int) -> float:
        """Above 0 for teachers. They are seldom in two classes at once, as subjects often are."""
        classes: dict[tuple[str, ...], set[str]] = defaultdict(set)
        for record, own in usual:
            classes[record["week"], record["day"], record["period"], own[n]].add(record["owner"])
        at_once = 1 - len(classes) / max(len(usual), 1)
        return 2 * share(n, lambda part: is_teacher(part, listed)) - share(n, is_subject) - at_once + 0.25

    places = list(range(size))
    roomy = {n: share(n, lambda part: is_room(part, listed) or part.isdecimal()) for n in places}
    room = max(reversed(places), key=roomy.__getitem__)
    roles = {room: "room"} if size == 3 or (size == 2 and roomy[room] > 0.5 and teacherly(room) < 1) else {}
    others = [n for n in places if n not in roles]
    teacher = max(reversed(others), key=teacherly)
    if len(others) > 1 or teacherly(teacher) > 0:
        roles[teacher] = "teacher"
    return [roles.get(n, "subject") for n in places]


def _lessons(parts: list[str], order: list[str], roles: Mapping[str, str], listed: Listed) -> list[Lesson]:
    """Twice the usual parts are two lessons side by side. Other parts are known from the usual cells."""
    if len(parts) == len(order):
        return _side_by_side(dict(zip(order, parts, strict=True)))
    lessons: list[Lesson] = [{}]
    for n, part in enumerate(parts):
        role = roles.get(part) or _role_by_looks(part, listed)
        if role is None and len(parts) % len(order) == 0 and len(order) > 1:
            role = order[n % len(order)]
        role = role or next((role for role in order if role not in lessons[-1]), "subject")
        if role == order[0] and role in lessons[-1] and len(lessons[-1]) > 1:
            lessons.append({})
        joint = " " if role == "subject" else "; "
        lessons[-1][role] = joint.join(filter(None, (lessons[-1].get(role), part)))
    return lessons if parts else []


def _role_by_looks(part: str, listed: Listed) -> str | None:
    if is_teacher(part, listed):
        return "teacher"
    return "room" if is_room(part, listed) else "subject" if is_subject(part) else None


def _side_by_side(lesson: Lesson) -> list[Lesson]:
    """French/German with Visser/Bakker is two lessons."""
    each = {role: [name.strip() for name in text.split("/")] for role, text in lesson.items()}
    counts = {len(names) for names in each.values()}
    if len(counts) > 1 or not {"subject", "teacher"} <= each.keys():
        return [lesson]
    return [dict(zip(each, names, strict=True)) for names in zip(*each.values(), strict=True)]
