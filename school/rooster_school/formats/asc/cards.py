"""The grid of an aSc export, and where its cards lie in it."""

import re
from collections import defaultdict
from collections.abc import Container
from xml.etree.ElementTree import Element

from rooster_school.errors import FileError
from rooster_school.formats.asc.tables import Cells, marked, references, rows
from rooster_school.formats.cycle import cycle
from rooster_school.formats.draft.lines import MOST_PERIODS, MOST_WEEKS, Meeting, Notes, Roll
from rooster_school.formats.text_input import clock, number_in, whole
from rooster_school.formats.xml_input import ContentError, within
from rooster_school.grid import Period
from rooster_school.words import counted

_MOST_DAYS = 30  # in what aSc calls a week, which for some schools is a fortnight


class Cards:
    def __init__(self, file: str, root: Element, notes: Notes) -> None:
        self._file, self._notes, self.rows = file, notes, rows(root, "cards")
        with within(file, "<periods>"):
            periods = dict(sorted(map(_period, rows(root, "periods")), key=lambda pair: pair[0]))
        if not periods:
            raise FileError(file, "", "there are no <periods>: export as 'aSc Timetables 2012 XML'")
        self._position = {key: position for position, key in enumerate(periods, 1)}
        self._numbered = sorted({whole(row.get("day", "")) or 0 for row in rows(root, "days")})
        self.days = min(self._count(root, "days") or len(self._numbered) or 5, _MOST_DAYS)
        self.weeks = min(self._count(root, "weeks") or 1, MOST_WEEKS)
        self.terms = self._count(root, "terms") or 1
        self.grid = cycle([tuple(periods.values())] * self.days * self.weeks, [self.days] * self.weeks)
        notes.assumed.append(
            f"The {self.days} days are {self.grid.days[0].name} to {self.grid.days[self.days - 1].name}."
        )

    def _count(self, root: Element, what: str) -> int:
        """How many days, weeks or terms there are: the length of their masks."""
        masks = (row.get(what, "") for row in (*rows(root, f"{what}defs"), *self.rows))
        return max((len(mask.strip()) for cell in masks for mask in cell.split(",")), default=0)

    def meetings(
        self, lessons: Container[str], rooms: Container[str], roll: Roll
    ) -> dict[str, list[Meeting]]:
        """Each lesson's periods in the first term. Raises FileError."""
        found: dict[str, dict[Meeting, None]] = defaultdict(dict)
        later = repeated = 0
        for number, card in enumerate(self.rows, 1):
            with within(self._file, f"card {number} (lesson {card.get('lessonid', '')})"):
                if card.get("lessonid", "") not in lessons:
                    raise ContentError("there is no lesson with that id")
                if not (card.get("period") and (card.get("day") or card.get("days", "").strip("0"))):
                    continue  # aSc's way to write a card that is not placed
                if 1 not in marked(card.get("terms") or "1", "terms", 60):
                    later += 1
                    continue
                where = roll.ids("room", references(card, "classroom", rooms))
                for slot in self._slots(card):
                    repeated += Meeting(slot, 1, where) in found[card["lessonid"]]
                    found[card["lessonid"]][Meeting(slot, 1, where)] = None
        self._notes.cannot_honour("Cards of later terms, as only the first term is read", later, "card")
        if repeated:
            self._notes.assumed.append(f"{counted(repeated, 'card')} repeated another, and counted once.")
        return {lesson: list(meetings) for lesson, meetings in found.items()}

    def _slots(self, card: Cells) -> list[int]:
        key = number_in(card["period"], "period", 0, MOST_PERIODS)
        if key not in self._position:
            raise ContentError(f"there is no period {key}")
        weeks = marked(card.get("weeks") or "1" * self.weeks, "weeks", MOST_WEEKS)
        return [
            self.grid.slot((week - 1) * self.days + day, self._position[key])
            for week in weeks
            for day in self._days_of(card)
        ]

    def _days_of(self, card: Cells) -> list[int]:
        """By its mask or, in the exports from before 2012, by the number of a row of <days>."""
        if card.get("days"):
            return marked(card["days"], "days", _MOST_DAYS)
        known, number = self._numbered[: self.days], whole(card["day"])
        if number is None or number not in known:
            raise ContentError(f"<days> has no day {card['day'][:40]!r}")
        return [known.index(number) + 1]


def _period(row: Cells) -> tuple[int, Period]:
    key = number_in(row.get("period", ""), "period", 0, MOST_PERIODS)
    # Where nobody has set the bells, they run on past midnight.
    times = {cell: row.get(cell, "") for cell in ("starttime", "endtime")}
    unset = any(re.match(r"(2[4-9]|[34]\d):", time) for time in times.values())
    start, end = (clock(time, cell) if time and not unset else None for cell, time in times.items())
    return key, Period(row.get("short") or row.get("name") or str(key), start, end)
