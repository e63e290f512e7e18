"""What has been arranged for a day, beyond absences."""

from collections.abc import Collection

from msgspec import Struct, structs

from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.requests import (
    ALL_CLASSES,
    Arrangement,
    Cover,
    Drop,
    Event,
    Merge,
    Room,
)
from rooster_school.day.break_duty import BreakDuty, is_break_duty
from rooster_school.model import PUPILS, Lesson, School

Choice = Cover | Room | Merge | Drop  # made by hand, about one lesson


class Arranged(Struct, frozen=True):
    """An entry of the record, or a new request that is to become one, on one day of the cycle."""

    id: str
    request: Arrangement
    day: int
    index: int | None = None  # of a new one, counting on from the problem's own requests
    for_absence: bool = False  # it ends when the lesson's own teacher is back

    @property
    def is_new(self) -> bool:
        return self.index is not None

    @property
    def choice(self) -> Choice | None:
        request = self.request
        return request if isinstance(request, Choice) and not is_break_duty(request.lesson) else None


class Arrangements(Struct, frozen=True, kw_only=True):
    """All that bears on the days of one problem."""

    standing: tuple[Arranged, ...] = ()  # the oldest first, and so the new ones last
    withdrawn: tuple[Arranged, ...] = ()  # by this very request
    groups: dict[str, tuple[str, ...]] = {}  # beside the school's own
    break_duties: tuple[BreakDuty, ...] = ()
    duties_covered: dict[str, int] = {}  # by each teacher, before

    def on(self, days: Collection[int]) -> "Arrangements":
        return structs.replace(
            self,
            standing=tuple(arranged for arranged in self.standing if arranged.day in days),
            withdrawn=tuple(arranged for arranged in self.withdrawn if arranged.day in days),
            break_duties=tuple(duty for duty in self.break_duties if duty.day in days),
        )


def attending(school: School, groups: dict[str, tuple[str, ...]], event: Event) -> list[str]:
    """The event's people and rooms, with each group in its members' names."""
    found: list[str] = []
    for name in event.who:
        if name in school.kind:
            found.append(name)
        elif name in groups or name in school.groups:
            found += groups.get(name) or school.groups.get(name, ())
        elif name.casefold() == ALL_CLASSES:
            found += [r.id for r in school.resources if r.kind in PUPILS and not r.member_of]
        else:
            found.append(name)
    return list(dict.fromkeys([*found, *event.rooms]))


def chosen_slots(school: School, choice: Choice, lesson: Lesson) -> list[int]:
    """Those of the lesson's slots that the choice is about."""
    periods = choice.periods if isinstance(choice, Cover | Drop) else None
    named = period_slots(school, school.grid.day_of[lesson.slots[0]], periods)
    return [slot for slot in lesson.slots if slot in named]
