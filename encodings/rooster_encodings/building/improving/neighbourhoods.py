"""Which lessons to set loose: those around one broken wish, on some days or all."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from random import Random

from rooster_encodings.building.placing.plan import Plan
from rooster_encodings.building.placing.shapes import Shape
from rooster_encodings.building.placing.strands import Piece, Strand, Times
from rooster_school.model import PUPILS


@dataclass
class Reach:
    """A kind of neighbourhood. Its size follows what the solver can decide in the time for one."""

    days: int | None  # None: the whole cycle
    by_pupils: bool  # it grows by whole classes and students only, else by teachers too
    lessons: float = 30
    gain: float = 1  # lately, in cost and in seconds
    spent: float = 0.01


def gather(
    plan: Plan, times: Times, first: Sequence[Strand], slots: Collection[int], reach: Reach, random: Random
) -> dict[Strand, list[Piece]]:
    """The pieces in `slots` of the first strands, and then of one related resource after another."""
    chosen: dict[Strand, list[Piece]] = {}
    frontier: list[Strand] = []
    seen: set[Strand] = set()
    strands, size = first, 0
    while True:
        for strand in strands:
            if strand not in seen:
                seen.add(strand)
                frontier.append(strand)
                if pieces := [piece for piece in times[strand] if piece.start in slots]:
                    chosen[strand] = pieces
                    size += len(pieces)
        if size >= reach.lessons or len(seen) == len(plan.strands):
            return chosen
        strands = _related(plan, frontier, seen, reach.by_pupils, random)


def _related(
    plan: Plan, frontier: list[Strand], seen: set[Strand], by_pupils: bool, random: Random
) -> Sequence[Strand]:
    """The strands of a resource near the frontier, some of them new."""
    kind, of_resource = plan.school.kind, plan.of_resource
    for _ in range(20 if frontier else 0):
        strand = random.choice(frontier)
        if by_pupils:  # a colleague's class: it can trade periods with the ones that are loose
            strand = random.choice(plan.rivals[strand])
        own = [r for r in strand.resources if r in plan.clashing]
        pupils, others = ([r for r in own if (kind[r] in PUPILS) == wanted] for wanted in (True, False))
        if own:
            resource = random.choice((pupils if by_pupils or random.random() < 0.5 else others) or own)
            if not seen.issuperset(of_resource[resource]):
                return of_resource[resource]
    return [random.choice([strand for strand in plan.strands if strand not in seen])]


def loosen(
    plan: Plan, times: Times, chosen: Times, slots: Collection[int]
) -> tuple[dict[Strand, Strand], Times]:
    """The chosen pieces as strands that can start wherever the rest leaves room, and that rest."""
    pinned = dict(times)
    for strand, pieces in chosen.items():
        pinned[strand] = [piece for piece in times[strand] if piece not in pieces]
    taken = {strand: sum((1 << n) - 1 << start for start, n in pieces) for strand, pieces in pinned.items()}
    outside = ~sum(1 << slot for slot in slots)
    loose = {}
    for strand, pieces in chosen.items():
        shut = outside
        for rival in plan.rivals[strand]:
            shut |= taken[rival]
        shape = _shape_of(strand, pieces)
        starts = {n: [t for t in strand.starts[n] if not shut >> t & (1 << n) - 1] for n in shape.lengths}
        loose[strand] = Strand(strand.twins, shape, starts, strand.once_a_day)
    return loose, pinned


def _shape_of(strand: Strand, pieces: Sequence[Piece]) -> Shape:
    periods = sum(piece.length for piece in pieces)
    if strand.shape.counts is None:
        return Shape(periods, tuple(n for n in strand.shape.lengths if n <= periods), None)
    counts = Counter(piece.length for piece in pieces)
    return Shape(periods, tuple(counts), tuple(counts.values()))
