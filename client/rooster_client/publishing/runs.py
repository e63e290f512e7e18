"""Taking a day's items apart into periods, and joining periods in a row that say the same."""

from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from rooster_client.publishing.agenda import Item
from rooster_client.publishing.days import PublishedDay
from rooster_client.publishing.wording import DASH


def by_period(day: PublishedDay, items: Iterable[Item]) -> Iterator[Item]:
    """Events stay whole."""
    number = day.timetable.day or 0
    for item in items:
        if item.duration <= 1 or (item.lesson and item.lesson.event):
            yield item
            continue
        for period in item.periods:
            when, times = day.words.periods(number, period, 1), day.words.times(number, period, 1)
            yield replace(item, period=period, duration=1, when=when, times=times)


def joined(items: Iterable[Item]) -> list[Item]:
    """`items` are in the order of the day."""
    runs: list[Item] = []
    for item in items:
        index = next((n for n, run in enumerate(runs) if _goes_on(run, item)), None)
        if index is None:
            runs.append(item)
        else:
            run = runs[index]
            when, times = _from_to(run.when, item.when), _from_to(run.times, item.times)
            runs[index] = replace(run, duration=run.duration + item.duration, when=when, times=times)
    return runs


def _goes_on(run: Item, item: Item) -> bool:
    return bool(run.duration and item.duration) and run.periods.stop == item.period and run.gist == item.gist


def _from_to(first: str, last: str) -> str:
    return f"{first.partition(DASH)[0]}{DASH}{last.rpartition(DASH)[2]}" if first and last else ""
