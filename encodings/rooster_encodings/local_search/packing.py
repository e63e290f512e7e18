"""A model as the flat tables that the kernel reads. Any number of searches can share them."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from random import Random

from rooster_encodings.local_search.kernel import records
from rooster_encodings.local_search.model import Charge, SearchModel
from rooster_encodings.local_search.programs import Programs
from rooster_encodings.rooms.clock import Clock

Words = array  # of 64-bit integers


def words(numbers: Iterable[int]) -> "Words[int]":
    return array("q", numbers)


def bit_sets(sets: Iterable[int], width: int) -> "Words[int]":
    """Each set in `width` words."""
    return array("q", b"".join([bits.to_bytes(8 * width, "little") for bits in sets]))


class PackedModel:
    """`tables` and `sizes` go by the names of the kernel's `State`."""

    def __init__(self, model: SearchModel) -> None:
        self.model, grid = model, model.school.grid
        self.bookings = sorted(model.bookings, key=lambda booking: booking.lesson)
        self.rooms = [resource.id for resource in model.school.resources if resource.kind == "room"]
        self.room_number = {room: n for n, room in enumerate(self.rooms)}
        self.sizes = {
            "slot_count": grid.size,
            "day_count": len(grid.days),
            "unit_count": len(model.units),
            "track_count": len(model.accounts),
            "booking_count": len(self.bookings),
            "room_count": len(self.rooms),
            "unit_words": len(model.units) // 64 + 1,
            "slot_words": grid.size // 64 + 1,
        }
        self._random = Random(0)
        self.tables = {
            "day_of": words(day - 1 for day in grid.day_of),
            "day_starts": words([*(slots.start for slots in grid.day_slots.values()), grid.size]),
            "slot_factors": words(self._factor() for _ in range(grid.size)),
        }
        self._pack_programs()
        self._pack_tracks()
        self._pack_units()
        self._pack_bookings()

    def _factor(self) -> int:
        return self._random.getrandbits(63) | 1

    def _pack_programs(self) -> None:
        programs = Programs(self.model.school.grid)
        by_track = [
            programs.of(tuple([Charge(op, weight, amount) for (op, amount), weight in own.charges.items()]))
            for own in self.model.accounts.values()
        ]
        self.stack_depth = programs.depth
        self.tables |= {
            "program_of": words(chain.from_iterable(zip(*by_track, strict=True))),
            "programs": programs.programs,
            "code": programs.code,
            "windows": programs.windows,
        }

    def _pack_tracks(self) -> None:
        """Lessons that a program cannot tell apart have the same factor, on whichever track."""
        model = self.model
        factors: dict[tuple[int, ...], int] = defaultdict(self._factor)
        shapes = [(lesson.slots.start, lesson.duration) for lesson in model.lessons]
        longest = [model.units[unit].longest for unit in model.unit_of]
        members: list[int] = []
        marks: list[list[int]] = [[] for _ in range(records.TIERS * len(model.units))]
        for number, (track, account) in enumerate(model.accounts.items()):
            series: dict[tuple[int, str], int] = {}
            sees_lessons = account.sees_lessons
            for lesson, part in zip(track.lessons, track.parts or [0] * len(track.lessons), strict=True):
                if longest[lesson] and sees_lessons:
                    own = series.setdefault((part, model.lessons[lesson].course), len(series))
                    look = (*shapes[lesson], part, own, longest[lesson])
                else:
                    look = (*shapes[lesson], part, -1, 0)
                unit, factor = model.unit_of[lesson], factors[look]
                members += (unit, *look, factor)
                marks[unit * records.TIERS + account.tier] += (number, factor)
        self.longest_track = max((len(track.lessons) for track in model.accounts), default=0)
        self.tables |= {
            "members": words(members),
            "member_starts": _starts(len(track.lessons) for track in model.accounts),
            "marks": words(chain.from_iterable(marks)),
            "mark_starts": _starts(len(own) // 2 for own in marks),
        }

    def _pack_units(self) -> None:
        model, width = self.model, self.sizes["unit_words"]
        rows: dict[int, int] = {}
        pupils, staff = (
            [rows.setdefault(bits, len(rows) * width) for bits in _rivals(model, cliques)]
            for cliques in (model.pupil_cliques, model.staff_cliques)
        )
        counts = [0] * len(model.units)
        for booking in self.bookings:
            counts[model.unit_of[booking.lesson]] += 1
        booked, fellows, units = _starts(counts), _rings(model), words(())
        for n, unit in enumerate(model.units):
            units.extend((-1, -1, unit.length, unit.home, unit.move_cost))
            units.extend((pupils[n], staff[n], fellows[n], booked[n], booked[n + 1]))
        self.tables |= {"units": units, "rivals": bit_sets(rows, width)}

    def _pack_bookings(self) -> None:
        model, number = self.model, self.room_number
        bookings, choices = words(()), words(())
        ranges: dict[tuple[tuple[str, int], ...], tuple[int, int]] = {}
        for booking in self.bookings:
            if (span := ranges.get(booking.choices)) is None:
                span = ranges[booking.choices] = len(choices) // 2, len(choices) // 2 + len(booking.choices)
                choices.extend(x for room, cost in booking.choices for x in (number[room], cost))
            lesson = model.lessons[booking.lesson]
            own = -1 if booking.own is None else number[booking.own]
            without = -1 if booking.cost_without is None else booking.cost_without
            bookings.extend((model.unit_of[booking.lesson], lesson.slots.start, lesson.duration, own, *span))
            bookings.extend((without, booking.shares_own, -1, 0, 0, 0))
        overlaps = [{slot} for slot in range(model.school.grid.size)]
        for window in Clock(model.school).windows.values():
            for slot in window:
                overlaps[slot].update(window)
        self.tables |= {
            "bookings": bookings,
            "choices": choices,
            "overlaps": words(chain.from_iterable(overlaps)),
            "overlap_starts": _starts(map(len, overlaps)),
        }


def _starts(lengths: Iterable[int]) -> "Words[int]":
    """Where each of some lists begins once they are joined, and where the last ends."""
    return words(accumulate(lengths, initial=0))


def _rivals(model: SearchModel, cliques: Iterable[Sequence[int]]) -> list[int]:
    """For each unit, those that share a clique with it, as bits."""
    rivals = [0] * len(model.units)
    for clique in cliques:
        units = {model.unit_of[lesson] for lesson in clique}
        bits = sum([1 << unit for unit in units])
        for unit in units:
            rivals[unit] |= bits
    return rivals


def _rings(model: SearchModel) -> list[int]:
    """For each unit, its next fellow. A unit is in the ring of the first fellowship that names it."""
    fellows = list(range(len(model.units)))
    for lessons in model.fellowships:
        units = dict.fromkeys(model.unit_of[lesson] for lesson in lessons)
        ring = [unit for unit in units if fellows[unit] == unit]
        for unit, fellow in zip(ring, ring[1:] + ring[:1], strict=True):
            fellows[unit] = fellow
    return fellows
