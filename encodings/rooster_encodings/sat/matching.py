"""Pigeonholes. "19 lessons cannot fill 20 periods" takes a SAT solver hours, and a matching microseconds."""

from collections.abc import Collection, Hashable, Sequence
from typing import TypeVar

Hole = TypeVar("Hole", bound=Hashable)


def hall_violator(pigeons: Sequence[Collection[Hole]]) -> tuple[list[int], set[Hole]] | None:
    """Some pigeons, by index, and the fewer holes that they can use. None if each can have its own hole."""
    return _match(pigeons, {})


def never_empty(pigeons: Sequence[Collection[Hole]]) -> set[Hole]:
    """The holes that are taken however each pigeon gets its own. None are, if that cannot be done."""
    holder: dict[Hole, int] = {}
    sizes = sorted(map(len, pigeons))
    if all(size > n for n, size in enumerate(sizes, 1)) or _match(pigeons, holder):
        return set()
    taken = set(holder)
    while spare := {hole for hole in taken if not taken.issuperset(pigeons[holder[hole]])}:
        taken -= spare
    return taken


def _match(
    pigeons: Sequence[Collection[Hole]], holder: dict[Hole, int]
) -> tuple[list[int], set[Hole]] | None:
    """Fill `holder`, up to the first pigeon for which no room can be made."""
    held: dict[int, Hole] = {}
    for first in sorted(range(len(pigeons)), key=lambda n: len(pigeons[n])):
        reached_by: dict[Hole, int] = {}
        queue, free = [first], None
        for pigeon in queue:
            for hole in pigeons[pigeon]:
                if hole not in reached_by:
                    reached_by[hole] = pigeon
                    if hole not in holder:
                        free = hole
                        break
                    queue.append(holder[hole])
            if free is not None:
                break
        else:
            return queue, set(reached_by)
        while free is not None:
            pigeon = reached_by[free]
            holder[free] = pigeon
            held[pigeon], free = free, held.get(pigeon)
    return None
