"""Rooms for a draft's timetable, and how few lessons could have had to change theirs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from rooster_encodings.adjusting.chains.layout import Layout
from rooster_encodings.adjusting.model.room_assignment import Changed, Rooms, contenders, spare_rooms
from rooster_encodings.adjusting.model.room_choices import Choice
from rooster_encodings.deadline import Deadline
from rooster_encodings.rooms.assign import Booking, Closed, Knot, Shortage, assign
from rooster_school.model import Lesson


class _Claim(NamedTuple):
    lesson: str
    slots: Sequence[int]
    choice: Choice


class Rooming:
    def __init__(self, layout: Layout, changed: Changed) -> None:
        self._layout, self._domains, self._changed = layout, layout.domains, changed
        held = (lesson for lesson in changed.values() if not lesson.cancelled)
        self._moved = {x.id: x for x in held if x.slot != layout.domains.lessons[x.id].lesson.slot}

    def rooms(self, deadline: Deadline) -> Rooms | set[str]:
        """Rooms for everyone, or else lessons that cannot all stay where they are."""
        domains, changed = self._domains, self._changed
        if (spare := spare_rooms(domains, changed, self._closed)) is not None:
            return spare
        # First among the lessons that run beside a moved one, while the others keep their rooms.
        slots = {slot for lesson in self._moved.values() for slot in domains.taken(lesson.slots)}
        periods = (t for slot in slots for t in domains.effects.index.clock.windows.get(slot, (slot,)))
        near = {x.id: x for x in self._layout.lessons_in(periods)} | dict(changed)
        rows = [
            (x, choice) for x in near.values() if not x.cancelled for choice in domains.lessons[x.id].pooled
        ]
        rows.sort(key=lambda row: row[0].id in self._moved)

        def is_kept(room: str, slot: int) -> bool:
            holder = domains.room_holder.get((room, slot))
            return (holder is not None and holder not in near) or self._closed(room, slot)

        found = self._assign(rows, is_kept, deadline)
        if isinstance(found, Knot) or (isinstance(found, Shortage) and found.slot not in slots):
            found = self._assign(rows := contenders(domains, changed), self._closed, deadline)
        if isinstance(found, list):
            return [(x.id, choice.position, room) for (x, choice), room in zip(rows, found, strict=True)]
        return self._culprits(rows, found)

    def fewest_changes(self) -> int:
        """Of those who want one room at once, all but one must go.

        One more lesson must, if too few of them can go anywhere without putting someone else out.
        """
        contests = list(self._contests())
        rivals = {claim.lesson for claims, _ in contests for claim in claims}.union(self._changed)
        holder = self._domains.room_holder

        def can_go(claim: _Claim) -> bool:
            return any(
                all(
                    holder.get((room, slot), claim.lesson) in rivals and not self._closed(room, slot)
                    for slot in claim.slots
                )
                for room in claim.choice.rooms
                if room != claim.choice.own
            )

        is_tight = any(sum(map(can_go, claims)) < losers for claims, losers in contests)
        return sum(losers for _, losers in contests) + is_tight

    def _closed(self, room: str, slot: int) -> bool:
        """It is out of use, or has a lesson that is tied to it."""
        return slot in self._domains.closed[room] or any(
            slot in self._domains.taken(x.slots) for x in self._tied(room)
        )

    def _tied(self, room: str) -> Iterator[Lesson]:
        lessons = (
            self._changed.get(domain.lesson.id, domain.lesson) for domain in self._domains.lessons_of(room)
        )
        return (lesson for lesson in lessons if not lesson.cancelled)

    def _assign(
        self, rows: Sequence[tuple[Lesson, Choice]], closed: Closed, deadline: Deadline
    ) -> list[str] | Shortage | Knot:
        taken = self._domains.taken
        return assign(
            [Booking(taken(x.slots), choice.rooms, choice.kept) for x, choice in rows], closed, deadline
        )

    def _culprits(self, rows: Sequence[tuple[Lesson, Choice]], found: Shortage | Knot) -> set[str]:
        taken = self._domains.taken
        if isinstance(found, Shortage):
            rows = [
                (lesson, choice)
                for lesson, choice in rows
                if found.slot in taken(lesson.slots)
                and all(r in found.rooms or self._closed(r, found.slot) for r in choice.rooms)
            ]
        else:
            rows = [rows[n] for n in found.bookings]
        slots = {slot for lesson, _ in rows for slot in taken(lesson.slots)}
        tied = (x for room in {r for _, choice in rows for r in choice.rooms} for x in self._tied(room))
        return {x.id for x, _ in rows} | {x.id for x in tied if not slots.isdisjoint(taken(x.slots))}

    def _contests(self) -> Iterator[tuple[list[_Claim], int]]:
        """Claims to one room in one slot, and how many of them must fail. No claim is in two."""
        domains, wanted = self._domains, defaultdict[tuple[str, int], list[_Claim]](list)
        for lesson in self._moved.values():
            domain, slots = domains.lessons[lesson.id], domains.taken(lesson.slots)
            for choice, slot in product(domain.pooled, slots):
                wanted[choice.own or "", slot].append(_Claim(lesson.id, slots, choice))
            for room, slot in product(filter(domains.closed.__contains__, domain.resources), slots):
                wanted.setdefault((room, slot), [])
        seen = set[_Claim]()
        for (room, slot), claims in wanted.items():
            if (id_ := domains.room_holder.get((room, slot))) is not None and id_ not in self._moved:
                domain = domains.lessons[id_]
                if not self._changed.get(id_, domain.lesson).cancelled:
                    own = next(choice for choice in domain.pooled if choice.own == room)
                    claims.append(_Claim(id_, domains.taken(domain.lesson.slots), own))
            fresh = [claim for claim in claims if claim not in seen]
            if (losers := len(fresh) - (not self._closed(room, slot))) > 0:
                seen.update(fresh)
                yield fresh, losers
