"""The grid of an aSc export, and where its cards lie in it."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Mapping
from functools import cached_property
from xml.etree.ElementTree import Element

from rooster_school.errors import FileError
from rooster_school.formats.asc.tables import Cells, label, marked, references, rows
from rooster_school.formats.cycle import grid_of
from rooster_school.formats.draft.bad_rows import BadRows
from rooster_school.formats.draft.lines import MOST_PERIODS, MOST_WEEKS, Meeting, Notes, Roll
from rooster_school.formats.text_input import clock, number_in, whole
from rooster_school.formats.xml_input import ContentError, within
from rooster_school.grid import Period
from rooster_school.words import counted

_MOST_DAYS = 30  # in what aSc calls a week, which for some schools is a fortnight


class Cards:
    def __init__(self, file: str, root: Element, notes: Notes) -> None:
        self._notes, self.rows = notes, rows(root, "cards")
        self.bad_rows = BadRows(file, len(self.rows), notes)
        self.cut: Counter[str] = Counter()  # each lesson's periods that lie after the end of the day
        with within(file, "<periods>"):
            periods = dict(sorted(map(_period, rows(root, "periods")), key=lambda pair: pair[0]))
        if not periods:
            raise FileError(file, "", "there are no <periods>: export as 'aSc Timetables 2012 XML'")
        self._position = {key: position for position, key in enumerate(periods, 1)}
        self._numbered = sorted({whole(row.get("day", "")) or 0 for row in rows(root, "days")})
        self.days = min(self._count(root, "days") or len(self._numbered) or 5, _MOST_DAYS)
        self.weeks = min(self._count(root, "weeks") or 1, MOST_WEEKS)
        self.terms = self._count(root, "terms") or 1
        names = self._day_names(root) * self.weeks
        weeks = [self.days] * self.weeks if self.weeks > 1 else []
        self.grid, assumed = grid_of(names, [tuple(periods.values())] * len(names), weeks)
        notes.assumed += assumed

    def _day_names(self, root: Element) -> list[str]:
        """From the definitions of one day each, or the older <days>. Numbers, unless every day has a name."""
        named = {d["days"].index("1"): label(d) for d in rows(root, "daysdefs") if _is_one_day(d)}
        older = sorted(rows(root, "days"), key=lambda row: whole(row.get("day", "")) or 0)
        names = [(named or dict(enumerate(map(label, older)))).get(n, "") for n in range(self.days)]
        return names if all(names) else [str(n + 1) for n in range(self.days)]

    def _count(self, root: Element, what: str) -> int:
        """How many days, weeks or terms there are: the length of their masks."""
        masks = (row.get(what, "") for row in (*rows(root, f"{what}defs"), *self.rows))
        return max((len(mask.strip()) for cell in masks for mask in cell.split(",")), default=0)

    def meetings(
        self, lessons: Mapping[str, str], rooms: Container[str], roll: Roll
    ) -> dict[str, list[Meeting]]:
        """Each lesson's periods in the first term. `lessons` says whose each is. Raises FileError."""
        found: dict[str, dict[Meeting, None]] = defaultdict(dict)
        later = repeated = 0
        for number, card in enumerate(self.rows, 1):
            id_ = card.get("lessonid", "")
            place, whose = f"card {number} (lesson {id_})", lessons.get(id_, "an unknown lesson")
            with self.bad_rows.skipping(place, whose):
                if id_ not in lessons:
                    raise ContentError("there is no lesson with that id")
                if not (card.get("period") and (card.get("day") or card.get("days", "").strip("0"))):
                    continue  # aSc's way to write a card that is not placed
                if 1 not in marked(card.get("terms") or "1", "terms", 60):
                    later += 1
                    continue
                if self._overhangs(card):
                    self._cut(card, whose)
                    continue
                where = roll.ids("room", self.known(card, "classroom", rooms, place, whose))
                for slot in self._slots(card):
                    repeated += Meeting(slot, 1, where) in found[id_]
                    found[id_][Meeting(slot, 1, where)] = None
        self._notes.cannot_honour("Cards of later terms, as only the first term is read", later, "card")
        if repeated:
            self._notes.assumed.append(f"{counted(repeated, 'card')} repeated another, and counted once.")
        return {lesson: list(meetings) for lesson, meetings in found.items()}

    def known(self, row: Cells, noun: str, ids: Container[str], place: str, whose: str) -> tuple[str, ...]:
        """The row's references to that table, without those that lead nowhere. Raises FileError."""
        for id_ in references(row, noun):
            if id_ not in ids:
                self.bad_rows.add(
                    place, f"there is no {noun} with the id {id_!r}", f"A {noun} of {whose} is left out"
                )
        return tuple(id_ for id_ in references(row, noun) if id_ in ids)

    @cached_property
    def _placed(self) -> set[tuple[str, int | None]]:
        return {(_lesson_and_day(card), whole(card.get("period", ""))) for card in self.rows}

    def _overhangs(self, card: Cells) -> bool:
        """Whether it continues a lesson from the last period, as for a double that starts then."""
        key, last = number_in(card["period"], "period", 0, MOST_PERIODS), max(self._position)
        return key > last and all((_lesson_and_day(card), n) in self._placed for n in range(last, key))

    def _cut(self, card: Cells, whose: str) -> None:
        lasts = self._slots(card | {"period": str(max(self._position))})
        self.cut[card["lessonid"]] += len(lasts)
        day = self.grid.days[self.grid.day_of[lasts[0]] - 1].name
        self._notes.assumed.append(f"On {day}, {whose} runs past the last period, and is cut off there.")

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


def _is_one_day(definition: Cells) -> bool:
    return definition.get("days", "").strip("0") == "1"


def _lesson_and_day(card: Cells) -> str:
    return " ".join(card.get(cell, "") for cell in ("lessonid", "days", "day", "weeks"))


def _period(row: Cells) -> tuple[int, Period]:
    key = number_in(row.get("period", ""), "period", 0, MOST_PERIODS)
    # Where nobody has set the bells, they run on past midnight.
    times = {cell: row.get(cell, "") for cell in ("starttime", "endtime")}
    unset = any(re.match(r"(2[4-9]|[34]\d):", time) for time in times.values())
    start, end = (clock(time, cell) if time and not unset else None for cell, time in times.items())
    return key, Period(row.get("short") or row.get("name") or str(key), start, end)
