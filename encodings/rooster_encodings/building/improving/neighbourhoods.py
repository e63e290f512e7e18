"""Which lessons to set loose: those around one broken wish, on some days or all."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from random import Random

from rooster_encodings.building.model.blocks import LessonBlock, Span, Times
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.model.shapes import Shape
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
    instance: BuildInstance,
    times: Times,
    first: Sequence[LessonBlock],
    slots: Collection[int],
    reach: Reach,
    random: Random,
) -> dict[LessonBlock, list[Span]]:
    """The spans in `slots` of the first blocks, and then of one related resource after another."""
    chosen: dict[LessonBlock, list[Span]] = {}
    frontier: list[LessonBlock] = []
    seen: set[LessonBlock] = set()
    blocks, size = first, 0
    while True:
        for block in blocks:
            if block not in seen:
                seen.add(block)
                frontier.append(block)
                if spans := [span for span in times[block] if span.start in slots]:
                    chosen[block] = spans
                    size += len(spans)
        if size >= reach.lessons or len(seen) == len(instance.blocks):
            return chosen
        blocks = _related(instance, frontier, seen, reach.by_pupils, random)


def _related(
    instance: BuildInstance,
    frontier: list[LessonBlock],
    seen: set[LessonBlock],
    by_pupils: bool,
    random: Random,
) -> Sequence[LessonBlock]:
    """The blocks of a resource near the frontier, some of them new."""
    kind, of_resource = instance.school.kind, instance.of_resource
    for _ in range(20 if frontier else 0):
        block = random.choice(frontier)
        if by_pupils:  # a colleague's class: it can trade periods with the ones that are loose
            block = random.choice(instance.rivals[block])
        own = [r for r in block.resources if r in instance.clashing]
        pupils, others = ([r for r in own if (kind[r] in PUPILS) == wanted] for wanted in (True, False))
        if own:
            resource = random.choice((pupils if by_pupils or random.random() < 0.5 else others) or own)
            if not seen.issuperset(of_resource[resource]):
                return of_resource[resource]
    return [random.choice([block for block in instance.blocks if block not in seen])]


def loosen(
    instance: BuildInstance, times: Times, chosen: Times, slots: Collection[int]
) -> tuple[dict[LessonBlock, LessonBlock], Times]:
    """The chosen spans as blocks that can start wherever the rest leaves room, and that rest."""
    pinned = dict(times)
    for block, spans in chosen.items():
        pinned[block] = [span for span in times[block] if span not in spans]
    taken = {block: sum((1 << n) - 1 << start for start, n in spans) for block, spans in pinned.items()}
    outside = ~sum(1 << slot for slot in slots)
    loose = {}
    for block, spans in chosen.items():
        shut = outside
        for rival in instance.rivals[block]:
            shut |= taken[rival]
        shape = _shape_of(block, spans)
        starts = {n: [t for t in block.starts[n] if not shut >> t & (1 << n) - 1] for n in shape.lengths}
        loose[block] = LessonBlock(block.twins, shape, starts, block.once_a_day)
    return loose, pinned


def _shape_of(block: LessonBlock, spans: Sequence[Span]) -> Shape:
    periods = sum(span.length for span in spans)
    if block.shape.counts is None:
        return Shape(periods, tuple(n for n in block.shape.lengths if n <= periods), None)
    counts = Counter(span.length for span in spans)
    return Shape(periods, tuple(counts), tuple(counts.values()))
