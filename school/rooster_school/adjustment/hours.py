"""How far `keep_hours` lets someone's day run on."""

from rooster_school.adjustment.bits import bits
from rooster_school.bells import are_shifts, parts_of_day
from rooster_school.language import tr
from rooster_school.model import School
from rooster_school.timetable import Timetable

MOST_LATER = 2  # periods by which a day may end later than in the base
_BETWEEN_SHIFTS = 120  # minutes: a break that is no lunch break, whoever is taught on both sides of it


class AfterHours(dict[str, int]):
    """By person, one bit a slot: long after their last lesson, or in a shift in which they have none.

    It says nothing about their days off. `memo.once(school, AfterHours)` gives the school's own.
    """

    def __init__(self, school: School) -> None:
        self._grid, self._base = school.grid, Timetable(school, school.lessons)
        self._shift = parts_of_day(school.grid)
        if not are_shifts(
            self._shift, (self._base.busy(r.id) for r in school.resources if r.kind == "class")
        ):
            self._shift = parts_of_day(school.grid, _BETWEEN_SHIFTS)

    def __missing__(self, who: str) -> int:
        busy, found = self._base.busy(who), []
        for slots in self._grid.day_slots.values():
            if own := busy.intersection(slots):
                latest, shifts = max(own) + MOST_LATER, {self._shift[slot] for slot in own}
                found += [slot for slot in slots if slot > latest or self._shift[slot] not in shifts]
        self[who] = bits(found)
        return self[who]


def say_after_hours(name: str) -> str:
    return tr("{who} would have to stay much later than usual, or for another shift.", who=name)
