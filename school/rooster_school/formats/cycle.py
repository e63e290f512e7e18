"""Days for files that number them without saying which weekday each is."""

from collections.abc import Sequence
from string import ascii_uppercase

from rooster_school.grid import Day, Grid, Period

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def _week_lengths(days: int) -> list[int]:
    length = days if days <= 7 else next((n for n in (5, 6, 7, 4) if days % n == 0), 5)
    return [min(length, days - first) for first in range(0, days, length or 1)]


def cycle(days: Sequence[tuple[Period, ...]], weeks: Sequence[int] = ()) -> Grid:
    """The days from Monday on, in weeks of the given lengths, or else of equal length."""
    lengths = weeks if sum(weeks) == len(days) and max(weeks, default=0) <= 7 else _week_lengths(len(days))
    places = [(week, weekday) for week, length in enumerate(lengths) for weekday in range(length)]

    def name(week: int, weekday: int) -> str:
        letter = ascii_uppercase[week] if week < len(ascii_uppercase) else week + 1
        return _WEEKDAYS[weekday] if len(lengths) == 1 else f"{_WEEKDAYS[weekday]} {letter}"

    return Grid(
        tuple(
            Day(name(week, weekday), periods, week + 1, weekday + 1)
            for periods, (week, weekday) in zip(days, places, strict=True)
        )
    )


def say_days(names: Sequence[str], grid: Grid) -> list[str]:
    """What was assumed, unless the file's names already say the same."""
    if all(name[:2].lower() == day.name[:2].lower() for name, day in zip(names, grid.days, strict=True)):
        return []
    return [f"The days {names[0]} to {names[-1]} are {grid.days[0].name} to {grid.days[-1].name}."]
