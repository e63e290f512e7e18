"""Which rooms suit a course, where the file does not say: those of the same kind as the ones it has."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache

from msgspec import Struct

from rooster_school.formats.draft.lines import UNNAMED, Line, Notes
from rooster_school.model import Resource
from rooster_school.words import listed, subject_family


class Suitable(Struct, frozen=True, eq=False):
    """Lines with the same rooms share one, which compares by identity: there may be thousands of rooms."""

    rooms: tuple[str, ...]
    inferred: bool


def suitable(resources: Sequence[Resource], lines: Sequence[Line], notes: Notes) -> dict[str, Suitable]:
    """For each line that has or may have a room, the rooms that it may use."""
    kinds = {room.id: room.room_kind for room in resources if room.kind == "room"}
    order = {room: n for n, room in enumerate(kinds)}
    stated = any(kinds.values())
    if not stated:
        kinds = _kinds_by_use(resources, lines)
    of_kind: dict[str, set[str]] = defaultdict(set)
    for room, kind in kinds.items():
        of_kind[kind].add(room)

    @cache
    def these(rooms: frozenset[str], inferred: bool) -> Suitable:
        return Suitable(tuple(sorted(rooms, key=order.__getitem__)), inferred)

    @cache
    def all_of(own_kinds: frozenset[str]) -> Suitable:
        return these(frozenset(room for kind in own_kinds for room in of_kind[kind]), not stated)

    allowed = {}
    for line in lines:
        own = frozenset(room for meeting in line.meetings for room in meeting.rooms)
        if line.permitted:
            allowed[line.id] = these(own.union(line.permitted), False)
        elif own:
            allowed[line.id] = all_of(frozenset(kinds[room] for room in own))
    if any(found.inferred for found in allowed.values()):
        notes.assumed.append(_say(resources, kinds))
    return allowed


def _kinds_by_use(resources: Sequence[Resource], lines: Sequence[Line]) -> dict[str, str]:
    """A room is special if one subject has most of its periods, and has most of its own in such rooms."""
    use: dict[str, Counter[str]] = defaultdict(Counter)
    periods: Counter[str] = Counter()
    for line in lines:
        family = subject_family(line.subject)
        for meeting in line.meetings:
            for room in meeting.rooms:
                use[room][family] += meeting.length
                periods[family] += meeting.length
    homes = {resource.home for resource in resources if resource.kind == "class"}
    leading = {room: counts.most_common(1)[0] for room, counts in use.items() if room not in homes}
    held = {room: (family, n) for room, (family, n) in leading.items() if 2 * n > use[room].total()}
    in_held: Counter[str] = Counter()
    for family, n in held.values():
        in_held[family] += n
    special = {room: family for room, (family, _) in held.items() if 2 * in_held[family] > periods[family]}
    return {r.id: special.get(r.id, "") for r in resources if r.id in use or r.id in homes}


def _say(resources: Sequence[Resource], kinds: dict[str, str]) -> str:
    special: dict[str, list[str]] = defaultdict(list)
    for room in resources:
        if kinds.get(room.id, "") not in ("", UNNAMED):
            special[kinds[room.id]].append(room.label)
    text = (
        "Where the file names no other rooms for a lesson, it may change to a room that is used like its own."
    )
    if special:
        each = [f"{kind} ({listed(rooms)})" for kind, rooms in sorted(special.items())]
        text += f" These rooms are kept for one subject: {listed(each, 20)}."
    unused = [room.label for room in resources if room.kind == "room" and room.id not in kinds]
    return text + (
        f" Nothing shows what these suit, so they are not offered: {listed(unused)}." * bool(unused)
    )
