"""FET's days and hours as slots."""

import re
from itertools import pairwise
from xml.etree.ElementTree import Element

from rooster_school.formats.cycle import cycle, say_days
from rooster_school.formats.fet.names import Names
from rooster_school.formats.xml_input import ContentError, text_of
from rooster_school.grid import Period
from rooster_school.rules import Window

_CLOCK = re.compile(r"(?<![\d:.])([01]?\d|2[0-3])[:.h]([0-5]\d)(?!\d)")


class Week:
    """In the mornings-afternoons mode each of FET's days is half a day, with a closed period between them."""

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
        if self.halved:
            labels = [*(f"{x} am" for x in labels), "midday", *(f"{x} pm" for x in labels)]
            self.grid = cycle([tuple(map(Period, labels))] * (len(days) // 2))
        else:
            long_names = [text_of(hour, "Long_Name") for hour in root.findall("Hours_List/Hour")]
            self.grid = cycle([_periods(labels, long_names)] * len(days))
        self.real_days: tuple[Window, ...] = tuple(map(tuple, self.grid.day_slots.values()))
        self.middays = tuple(day[len(hours)] for day in self.real_days if self.halved)
        halves = (half for day in self.real_days for half in (day[: len(hours)], day[len(hours) + 1 :]))
        self.days = tuple(filter(None, halves))  # as FET counts them
        self.slot = {
            (day, hour): slot
            for day, slots in zip(day_ids, self.days, strict=True)
            for hour, slot in zip(self.hour_names.written, slots, strict=True)
        }
        self.assumed = say_days(day_ids[:: 1 + self.halved], self.grid)
        if fork:
            self.assumed.append("This variant of FET 5 is read with the meanings of FET 6.")
        if self.halved:
            self.assumed.append("Each morning and afternoon make one day, with a closed period at midday.")

    def slots(self, day: str | None, hour: str | None) -> Window:
        """The slots of that day and hour. None stands for any."""
        days = self.day_names.written if day is None else [self.day_names[day]]
        hours = self.hour_names.written if hour is None else [self.hour_names[hour]]
        return tuple(self.slot[each_day, each_hour] for each_day in days for each_hour in hours)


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
