"""FET's days and hours as slots."""

import re
from collections.abc import Sequence
from itertools import chain, pairwise
from xml.etree.ElementTree import Element

from rooster_school.formats.cycle import grid_of
from rooster_school.formats.day_names import weekdays_in_order
from rooster_school.formats.fet.names import Names
from rooster_school.formats.xml_input import ContentError, optional_number, text_of
from rooster_school.grid import Period
from rooster_school.rules import Window

_CLOCK = re.compile(r"(?<![\d:.])([01]?\d|2[0-3])[:.h]([0-5]\d)(?!\d)")


class Week:
    """Where each of FET's days is half a day, two make one of ours, with a closed period between them.

    That is so in the mornings-afternoons mode (`halved`), whose constraints know of real days too. It is also
    so in a plain file that names each weekday twice in a row, but there every constraint means the halves.
    """

    def __init__(self, root: Element) -> None:
        days, hours = _listed(root, "Day"), _listed(root, "Hour")
        self.day_names, self.hour_names = Names("day", days), Names("hour", hours)
        # Before version 6 the mode was a separate program, which marked its version number.
        fork = re.search(r"-(ma\d*$|algeria|morocco)", root.get("version", ""))
        self.halved = text_of(root, "Mode") == "Mornings_Afternoons" or bool(fork)
        if self.halved and len(days) % 2:
            raise ContentError("the mornings-afternoons mode needs an even number of days")
        labels = [re.sub(r"(?i)^period (?=.)", "", label) for label in self.hour_names.written]
        day_ids = list(self.day_names.written)
        if self.halved or _are_halves(day_ids):
            morning = tuple(Period(f"{label} am") for label in labels)
            whole = (*morning, Period("midday"), *(Period(f"{label} pm") for label in labels))
            periods = [whole] * (len(days) // 2) + [morning] * (len(days) % 2)
            self.grid, self.assumed = grid_of(day_ids[::2], periods)
            self.assumed.append("Each morning and afternoon make one day, with a closed period at midday.")
        else:
            long_names = [text_of(hour, "Long_Name") for hour in root.findall("Hours_List/Hour")]
            self.grid, self.assumed = grid_of(day_ids, [_periods(labels, long_names)] * len(days))
        ours: tuple[Window, ...] = tuple(map(tuple, self.grid.day_slots.values()))
        self.middays = tuple(day[len(hours)] for day in ours if len(day) > len(hours))
        halves = (half for day in ours for half in (day[: len(hours)], day[len(hours) + 1 :]))
        self.days = tuple(filter(None, halves))  # as FET counts them
        self.real_days = ours if self.halved else self.days
        self.terms = _terms(root, self.days)
        self.slot = {
            (day, hour): slot
            for day, slots in zip(day_ids, self.days, strict=True)
            for hour, slot in zip(self.hour_names.written, slots, strict=True)
        }
        if fork:
            self.assumed.append("This variant of FET 5 is read with the meanings of FET 6.")

    def slots(self, day: str | None, hour: str | None) -> Window:
        """The slots of that day and hour. None stands for any."""
        days = self.day_names.written if day is None else [self.day_names[day]]
        hours = self.hour_names.written if hour is None else [self.hour_names[hour]]
        return tuple(self.slot[each_day, each_hour] for each_day in days for each_hour in hours)


def _are_halves(names: Sequence[str]) -> bool:
    """As "Mon am" and "Mon pm" are. "Mon A" and "Mon B" are in two weeks."""
    weekdays = weekdays_in_order(names) or []
    paired = len(weekdays) > 1 and all(a == b for a, b in zip(weekdays[::2], weekdays[1::2], strict=False))
    return paired and not re.search(r"(?i)\bB\b|week|woche|semaine|semana|even|gerade|pair", names[1])


def _terms(root: Element, days: Sequence[Window]) -> tuple[Window, ...]:
    """The slots of each term, in the terms mode."""
    length = optional_number(root, "Number_of_Days_Per_Term", 1)
    firsts = range(0, len(days), length) if length else ()
    return tuple(tuple(chain(*days[first:][:length])) for first in firsts)


def _listed(root: Element, tag: str) -> list[str]:
    """Early files of version 5 list bare names."""
    found = root.findall(f"{tag}s_List/{tag}/Name") or root.findall(f"{tag}s_List/Name")
    names = [name.text or "" for name in found]
    if not names:
        raise ContentError(f"{tag}s_List is missing or empty")
    if len(set(names)) < len(names):
        raise ContentError(f"the {tag.lower()} {max(names, key=names.count)!r} is listed twice")
    return names


def _periods(labels: list[str], long_names: list[str]) -> tuple[Period, ...]:
    """With bell times, if each hour is named by a start and an end and they come in order."""
    for names in (labels, long_names):
        bells = [[f"{int(hour):02}:{minute}" for hour, minute in _CLOCK.findall(name)] for name in names]
        in_order = all(a <= b for a, b in pairwise(time for bell in bells for time in bell))
        if in_order and len(bells) == len(labels) and all(len(bell) == 2 for bell in bells):
            return tuple(Period(label, *bell) for label, bell in zip(labels, bells, strict=True))
    return tuple(map(Period, labels))
