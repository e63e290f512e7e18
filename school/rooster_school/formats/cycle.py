"""The days of a cycle by name, also for files that number them without saying which weekday each is."""

from collections.abc import Sequence
from itertools import accumulate, pairwise, repeat
from string import ascii_uppercase

from rooster_school.formats.day_names import day_number, weekdays_in_order
from rooster_school.grid import Day, Grid, Period

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SATURDAY = 6


def week_name(week: int) -> str:
    return ascii_uppercase[week - 1] if week <= len(ascii_uppercase) else str(week)


def day_of(week: int, weekday: int, weeks: int, periods: Sequence[Period]) -> Day:
    """Named "Monday", or "Monday B" in a cycle of several weeks."""
    name = WEEKDAYS[weekday - 1] + (f" {week_name(week)}" if weeks > 1 else "")
    return Day(name, tuple(periods), week, weekday)


def _week_lengths(days: int) -> list[int]:
    length = days if days <= 7 else next((n for n in (5, 6, 7, 4) if days % n == 0), 5)
    return [min(length, days - first) for first in range(0, days, length or 1)]


def cycle(days: Sequence[tuple[Period, ...]], weeks: Sequence[int] = ()) -> Grid:
    """The days from Monday on, in weeks of the given lengths, or else of equal length."""
    lengths = weeks if sum(weeks) == len(days) and max(weeks, default=0) <= 7 else _week_lengths(len(days))
    places = [(week, weekday) for week, length in enumerate(lengths) for weekday in range(length)]
    return Grid(
        tuple(
            day_of(week + 1, weekday + 1, len(lengths), periods)
            for periods, (week, weekday) in zip(days, places, strict=True)
        )
    )


def grid_of(
    names: Sequence[str], days: Sequence[tuple[Period, ...]], weeks: Sequence[int] = ()
) -> tuple[Grid, list[str]]:
    """The grid for a file's list of days, and what was assumed. `weeks` are the lengths that it states.

    Named days keep their weekday. Numbered days that fit no week are a rotation. Others begin on Monday.
    """
    if weekdays := weekdays_in_order(names):
        in_week = _weeks_of(weekdays, weeks)
        grid = Grid(tuple(map(day_of, in_week, weekdays, repeat(max(in_week)), days)))
    elif len(set(weeks)) != 1 and _is_rotation(names):
        named = (name if len(name) > 2 else f"Day {day_number(name) or name}" for name in names)
        laid_out = (Day(name, days[n], n // 5 + 1, n % 5 + 1) for n, name in enumerate(named))
        return Grid(tuple(laid_out), rotation=True), [
            f"The days {names[0]} to {names[-1]} are a rotation, which runs on over the school days from "
            "Monday to Friday. `rooster calendar --cycle-start` says on which date it begins."
        ]
    else:
        grid = cycle(days, weeks)
    if all(name[:2].lower() == day.name[:2].lower() for name, day in zip(names, grid.days, strict=True)):
        return grid, []
    return grid, [f"The days {names[0]} to {names[-1]} are {grid.days[0].name} to {grid.days[-1].name}."]


def _weeks_of(weekdays: Sequence[int], lengths: Sequence[int]) -> list[int]:
    """Each day's week: as stated, or else a new one where the weekdays start again."""
    stated = [week for week, length in enumerate(lengths, 1) for _ in range(length)]
    if len(stated) == len(weekdays) == len(set(zip(stated, weekdays, strict=False))):
        return stated
    first = weekdays[0] if weekdays[0] >= _SATURDAY else 1
    places = [(weekday - first) % 7 for weekday in weekdays]
    by_turns = any(a == b for a, b in pairwise(places))  # as in "Mon A, Mon B"
    if by_turns or len(set(places)) == len(places):
        return [places[: n + 1].count(place) for n, place in enumerate(places)]
    return list(accumulate((int(b < a) for a, b in pairwise(places)), initial=1))


def _is_rotation(names: Sequence[str]) -> bool:
    """Days "1" to "6" are Monday to Saturday, but a school that says "Day 6" has a rotation."""
    if len(names) < 5 or len(names) % 5 == 0 or (len(names) % 6 == 0 and all(map(str.isdecimal, names))):
        return False
    lettered = "".join(name.upper().removeprefix("DAY").strip() for name in names)
    return lettered == ascii_uppercase[: len(names)] or all(map(day_number, names))
