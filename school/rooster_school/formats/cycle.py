"""The days of a cycle by name, also for files that number them without saying which weekday each is."""

from collections.abc import Sequence
from string import ascii_uppercase

from rooster_school.grid import Day, Grid, Period

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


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


def say_days(names: Sequence[str], grid: Grid) -> list[str]:
    """What was assumed, unless the file's names already say the same."""
    if all(name[:2].lower() == day.name[:2].lower() for name, day in zip(names, grid.days, strict=True)):
        return []
    return [f"The days {names[0]} to {names[-1]} are {grid.days[0].name} to {grid.days[-1].name}."]
