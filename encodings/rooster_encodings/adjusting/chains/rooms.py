"""Rooms for a draft's timetable, and how few lessons could have had to change theirs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from rooster_encodings.adjusting.chains.layout import Layout
from rooster_encodings.adjusting.model.housing import Choice
from rooster_encodings.adjusting.model.rooming import Changed, Rooms, contenders, spare_rooms
from rooster_encodings.rooms.assign import Booking, Closed, Knot, Shortage, assign
from rooster_encodings.watch import Watch
from rooster_school.model import Lesson


class _Claim(NamedTuple):
    lesson: str
    slots: Sequence[int]
    choice: Choice


class Rooming:
    def __init__(self, layout: Layout, changed: Changed) -> None:
        self._layout, self._scene, self._changed = layout, layout.scene, changed
        held = (lesson for lesson in changed.values() if not lesson.cancelled)
        self._moved = {x.id: x for x in held if x.slot != layout.scene.pieces[x.id].lesson.slot}

    def rooms(self, watch: Watch) -> Rooms | set[str]:
        """Rooms for everyone, or else lessons that cannot all stay where they are."""
        scene, changed = self._scene, self._changed
        if (spare := spare_rooms(scene, changed, self._closed)) is not None:
            return spare
        # First among the lessons that run beside a moved one, while the others keep their rooms.
        slots = {slot for lesson in self._moved.values() for slot in scene.taken(lesson.slots)}
        periods = (t for slot in slots for t in scene.plan.ground.clock.windows.get(slot, (slot,)))
        near = {x.id: x for x in self._layout.lessons_in(periods)} | dict(changed)
        rows = [(x, choice) for x in near.values() if not x.cancelled for choice in scene.pieces[x.id].pooled]
        rows.sort(key=lambda row: row[0].id in self._moved)

        def is_kept(room: str, slot: int) -> bool:
            holder = scene.room_holder.get((room, slot))
            return (holder is not None and holder not in near) or self._closed(room, slot)

        found = self._assign(rows, is_kept, watch)
        if isinstance(found, Knot) or (isinstance(found, Shortage) and found.slot not in slots):
            found = self._assign(rows := contenders(scene, changed), self._closed, watch)
        if isinstance(found, list):
            return [(x.id, choice.position, room) for (x, choice), room in zip(rows, found, strict=True)]
        return self._culprits(rows, found)

    def fewest_changes(self) -> int:
        """Of those who want one room at once, all but one must go.

        One more lesson must, if too few of them can go anywhere without putting someone else out.
        """
        contests = list(self._contests())
        rivals = {claim.lesson for claims, _ in contests for claim in claims}.union(self._changed)
        holder = self._scene.room_holder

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
        return slot in self._scene.closed[room] or any(
            slot in self._scene.taken(x.slots) for x in self._tied(room)
        )

    def _tied(self, room: str) -> Iterator[Lesson]:
        lessons = (self._changed.get(piece.lesson.id, piece.lesson) for piece in self._scene.pieces_of(room))
        return (lesson for lesson in lessons if not lesson.cancelled)

    def _assign(
        self, rows: Sequence[tuple[Lesson, Choice]], closed: Closed, watch: Watch
    ) -> list[str] | Shortage | Knot:
        taken = self._scene.taken
        return assign(
            [Booking(taken(x.slots), choice.rooms, choice.kept) for x, choice in rows], closed, watch
        )

    def _culprits(self, rows: Sequence[tuple[Lesson, Choice]], found: Shortage | Knot) -> set[str]:
        taken = self._scene.taken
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
        scene, wanted = self._scene, defaultdict[tuple[str, int], list[_Claim]](list)
        for lesson in self._moved.values():
            piece, slots = scene.pieces[lesson.id], scene.taken(lesson.slots)
            for choice, slot in product(piece.pooled, slots):
                wanted[choice.own or "", slot].append(_Claim(lesson.id, slots, choice))
            for room, slot in product(filter(scene.closed.__contains__, piece.resources), slots):
                wanted.setdefault((room, slot), [])
        seen = set[_Claim]()
        for (room, slot), claims in wanted.items():
            if (id_ := scene.room_holder.get((room, slot))) is not None and id_ not in self._moved:
                piece = scene.pieces[id_]
                if not self._changed.get(id_, piece.lesson).cancelled:
                    own = next(choice for choice in piece.pooled if choice.own == room)
                    claims.append(_Claim(id_, scene.taken(piece.lesson.slots), own))
            fresh = [claim for claim in claims if claim not in seen]
            if (losers := len(fresh) - (not self._closed(room, slot))) > 0:
                seen.update(fresh)
                yield fresh, losers
