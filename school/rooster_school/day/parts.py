"""A lesson taken apart into its periods, and put together again as few parts as can be."""

from collections.abc import Sequence
from itertools import groupby

from msgspec import structs

from rooster_school.adjustment.occupancy import parts_of
from rooster_school.model import Lesson, School

_SEPARATOR = "+"  # in a later part's id, between the lesson's and the number of periods before it


def period_of(lesson: Lesson, slot: int) -> Lesson:
    """One period of it, as if nothing had been done to it but for its time and rooms."""
    return Lesson(lesson.id, lesson.course, 1, slot, lesson.assigned)


def as_published(lesson: Lesson, slot: int) -> Lesson:
    """One period of it, as it stands."""
    part = next(part for part in parts_of(lesson) if slot in part.slots)
    return structs.replace(part, id=lesson.id, slot=slot, duration=1, pinned=False)


def joined(school: School, periods: Sequence[Lesson]) -> Lesson:
    """The lesson that has these periods. It is pinned, unless none of them is held."""

    def fate(period: Lesson) -> object:
        teachers_out = {who for who in period.without if school.kind[who] == "teacher"}
        return period.cancelled, period.dropped, period.substitute, teachers_out

    first, parts = periods[0], list[Lesson]()
    for _, run in groupby(periods, fate):
        alike = list(run)
        before = alike[0].slots[0] - first.slots[0]
        parts.append(
            structs.replace(
                alike[0],
                id=f"{first.id}{_SEPARATOR}{before}" if before else first.id,
                duration=len(alike),
                without=tuple(dict.fromkeys(who for period in alike for who in period.without)),
                pinned=not alike[0].cancelled,
            )
        )
    whole = Lesson(first.id, first.course, len(periods), first.slot, first.assigned)
    held = [part for part in parts if not part.cancelled]
    if not held:
        return structs.replace(whole, cancelled=True, dropped=any(part.dropped for part in parts))
    if len(parts) == 1:
        return parts[0]
    without = tuple(who for who in held[0].without if all(who in part.without for part in held))
    return structs.replace(whole, pinned=True, room=held[0].room, without=without, parts=tuple(parts))


def whole_id(school: School, id: str) -> str:
    """The lesson of which this is a part, or the id itself."""
    whole, _, before = id.rpartition(_SEPARATOR)
    return whole if id not in school.lesson and whole in school.lesson and before.isdecimal() else id


def periods_before(school: School, id: str) -> int:
    """Of the part with this id, in its lesson."""
    return int(id.removeprefix(whole_id(school, id)).lstrip(_SEPARATOR) or 0)
