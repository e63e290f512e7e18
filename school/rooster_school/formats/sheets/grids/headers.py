"""The header of a grid: one to three rows that give each column a day, a period, or a teacher or class."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise

from msgspec import Struct, structs

from rooster_school.formats.cycle import WEEKDAYS
from rooster_school.formats.day_names import day_number, letters, weekdays
from rooster_school.formats.sheets.names.classes import holds_class, looks_like_class
from rooster_school.formats.sheets.names.codes import is_blank, is_break
from rooster_school.formats.sheets.tables.columns import meaning_of, read_header
from rooster_school.formats.sheets.times.dates import is_date
from rooster_school.formats.sheets.times.days import name_and_week
from rooster_school.formats.sheets.times.periods import NOON, PeriodName, by_their_word, read_periods
from rooster_school.formats.sheets.vocabulary.cells import REMARKS
from rooster_school.formats.text_input import Row

# Initials that only their order tells apart.
_INITIALS = ("mtwtfs", "lmmjvs", "mdmdfs", "mdwdvz", "lmmgvs", "stqqss")
_TIME_COLUMNS = {"day", "period", "time", "start", "end", "lesson", "week"}


class Position(Struct, frozen=True):
    """What a column, a row or a title says of its cells. Each is as written, or empty."""

    day: str = ""
    period: str = ""
    owner: str = ""  # the teacher, class or room
    week: str = ""

    def over(self, other: "Position") -> "Position":
        return Position(*(a or b for a, b in zip(structs.astuple(self), structs.astuple(other), strict=True)))


Columns = dict[int, Position]


class GridHeader(Struct, frozen=True):
    rows: Sequence[Row]
    columns: Columns  # those that hold lessons
    unordered: bool = False  # a day's periods go back, or come twice


class Headers:
    def __init__(self, mapping: Mapping[str, str], day_names: Mapping[str, int]) -> None:
        self._mapping, self._day_names = mapping, day_names

    def days(self, texts: Sequence[str]) -> dict[str, int]:
        """Those that are days, each with a number that grows by one from day to day, or 0 for a date."""
        found = {text: 0 for text in texts if is_date(text)}
        found |= {
            text: n for text in texts if not text.isdecimal() and (n := day_number(text)) and len(text) > 3
        }
        names = {text: name_and_week(text)[0] for text in texts if text not in found and len(text) < 40}
        named = weekdays(name for name in names.values() if letters(name) not in self._day_names)
        found |= {text: named[name] for text, name in names.items() if name in named}
        return found | {t: self._day_names[letters(t)] for t in texts if letters(t) in self._day_names}

    def at(self, rows: Sequence[Row]) -> GridHeader | None:
        """The header that starts with the first of these rows, if one does."""
        top, below = rows[0], rows[1:]
        if columns := self._day_and_period_columns(top):
            return _with_times(GridHeader([top], columns), below)
        periods = self._period_columns(top)
        from_one = any(name.first == 1 for name in periods.values())  # in Portuguese, 2ª is also Monday
        if (days := self._day_columns(top)) and not (from_one and periods.keys() >= days.keys()):
            return self._under_days(GridHeader([top], _with_weeks(days)), below)
        if below and (columns := self._days_beneath(periods, top, below[0])):
            return _with_times(GridHeader([top, below[0]], columns), below[1:])
        if columns := self._owner_columns(top, below):
            return GridHeader([top], _widened(columns, top))
        if len(periods) >= 2 and 1 not in periods and _is_a_days_periods(periods, top):
            columns = {n: Position(period=top.field(n)) for n in periods}
            return _with_times(GridHeader([top], _widened(columns, top)), below)
        return None

    def _free_cells(self, row: Row) -> dict[int, str]:
        """All but the known headers of the columns on either side of the grid."""
        mapped = read_header(row, self._mapping).meanings if self._mapping else {}
        cells = {n: " ".join(text.split()) for n, text in enumerate(row.cells, 1) if text}
        free = [n for n, text in cells.items() if not (meaning_of(text) or n in mapped)]
        return {n: text for n, text in cells.items() if free and free[0] <= n <= free[-1]}

    def _day_columns(self, row: Row) -> Columns:
        cells = self._free_cells(row)
        if looks_like_class(cells.get(1, "")) and not any(map(looks_like_class, list(cells.values())[1:])):
            del cells[1]  # whose grid it is
        initials = {n: text for n, text in cells.items() if len(text) == 1}
        if len(initials) >= 5 and any(
            row.startswith(letters("".join(initials.values()))) for row in _INITIALS
        ):
            return {n: Position(day=day) for n, day in zip(initials, WEEKDAYS, strict=False)}
        days = self.days(list(cells.values())) if len(set(cells.values())) >= 2 else {}
        columns = {n: Position(day=text) for n, text in cells.items() if text in days}
        between = [n for n in cells if min(columns, default=0) < n < max(columns, default=0)]
        if any(looks_like_class(text) for text in cells.values() if text not in days) or (
            len(columns) < 4 and all(looks_like_class(cells[n]) and not is_date(cells[n]) for n in columns)
        ):
            return {}  # 5a and 6a are classes, though in Portuguese they are days too
        if not _follow_each_other([position.day for position in columns.values()], days):
            return {}
        # A name between two days is a day that is misspelt. It is kept, so that it is refused or listed.
        odd = [n for n in between if n not in columns and not is_break(cells[n]) and cells[n].isalpha()]
        return (
            dict(sorted((columns | {n: Position(day=cells[n]) for n in odd}).items())) if len(odd) < 2 else {}
        )

    def _day_and_period_columns(self, row: Row) -> Columns:
        """As in "Mon 1", "lunedi1" and "Lun_1"."""
        cells = self._free_cells(row)
        parts = {n: found for n, text in cells.items() if (found := _day_and_period(text))}
        parts = parts or _periods_first(cells)
        days = self.days([day for day, _ in parts.values()]) if len(parts) >= 2 else {}
        columns = {n: Position(*pair) for n, pair in parts.items() if pair[0] in days}
        names = [position.day for position in columns.values()]
        one_day = len(set(names)) == 1 and len(names[0]) > 2
        # "Monday 1, Tuesday 1" are days of week 1.
        if len({position.period for position in columns.values()}) < 2 or len(set(names)) == len(names):
            return {}
        by_week = [name for name, _ in groupby(position.period for position in columns.values())]
        if by_week == ["1", "2"] and len(columns) >= 10:
            return {}
        ordered = list(dict.fromkeys(names))
        return (
            columns
            if 2 * len(columns) > len(cells) and (one_day or _follow_each_other(ordered, days))
            else {}
        )

    def _period_columns(self, row: Row) -> dict[int, PeriodName]:
        cells = {n: text for n, text in enumerate(row.cells, 1) if text and not is_break(text)}
        cells = {n: text for n, text in cells.items() if self._mapping.get(f"#{n}") is None}
        names = read_periods(cells.values())
        found = {n: names[text] for n, text in cells.items() if text in names}
        numbered = {n: name for n, name in found.items() if name.first is not None}
        return (
            numbered if 2 * len(numbered) > len(found) else {n: found[n] for n in found if n not in numbered}
        )

    def _under_days(self, header: GridHeader, below: Sequence[Row]) -> GridHeader:
        """A day that is written once holds up to the next. Beneath it may be its periods, or the classes."""
        top, first = header.rows[0], min(header.columns)
        row = below[0] if below else Row(0, ())
        whole_row = self._period_columns(row)
        if len(whole_row) >= max(2 * len(header.columns), sum(map(bool, row.cells))):
            first = min(first, *whole_row)  # a day may be written above the middle of its periods
        beneath = {n: text for n, text in enumerate(row.cells, 1) if text and n >= first}
        periods = {n for n in whole_row if n >= first}
        if all(re.fullmatch("[2-9]a", row.field(n)) for n in periods):  # classes, as no 1a comes first
            periods = set()
        if not periods and not any(re.fullmatch(r"\d+[a-z]", text) for text in beneath.values()):
            periods = {n for n, text in beneath.items() if text in by_their_word(beneath.values())}
        is_lessons = any(text in read_periods(row.cells[: first - 1]) for text in row.cells[: first - 1])
        single = len({position.day for position in header.columns.values()}) >= len(beneath)
        repeated = len(set(beneath.values())) < len(beneath)
        beside = [text for lower in below[1:] for text in lower.cells[: first - 1] if text]
        by_period = bool(read_periods(beside) or by_their_word(beside))
        is_classes = repeated and by_period and all(map(looks_like_class, beneath.values()))
        if is_lessons or single or not (2 * len(periods) > len(beneath) or is_classes):
            return GridHeader(header.rows, _widened(header.columns, top))
        if is_classes and 2 * len(periods) <= len(beneath):
            under = {n: Position(owner=text) for n, text in beneath.items()}
        else:
            under = {n: Position(period=row.field(n)) for n in sorted(periods)}
        columns = _by_day(header.columns, under, top, row)
        return _with_times(GridHeader([top, row], _widened(columns, row)), below[1:])

    def _days_beneath(self, periods: Mapping[int, PeriodName], top: Row, row: Row) -> Columns:
        """A row of periods that has each one's day under it."""
        days = self._day_columns(row) if len(periods) > len(set(periods.values())) else {}
        if not days or not days.keys() <= periods.keys():
            return {}
        by_name = {n: Position(day=at.day) for n, at in days.items()}
        return _by_day(by_name, {n: Position(period=top.field(n)) for n in periods}, row, top)

    def _owner_columns(self, row: Row, below: Sequence[Row]) -> Columns:
        """Classes as columns; or teachers, if the cells under each are classes."""
        meanings = read_header(row, self._mapping).meanings
        cells = {
            n: " ".join(text.split()) for n, text in enumerate(row.cells, 1) if text and n not in meanings
        }
        cells = {n: text for n, text in cells.items() if letters(text) not in REMARKS}
        if len(cells) < 2 or not _TIME_COLUMNS.issuperset(meanings.values()) or not below:
            return {}
        first = min(cells)
        beside = [below[0].field(n) for n in range(1, first)]
        if max(meanings, default=0) > first or not read_periods(beside):
            return {}
        names = list(dict.fromkeys(cells.values()))
        if 4 * sum(looks_like_class(name) and not name.isdecimal() for name in names) < 3 * len(names):
            under = [[text for r in below if not is_blank(text := r.field(n))] for n in cells]
            classy = [2 * sum(map(holds_class, own)) >= len(own) for own in under if own]
            if not meanings or len(classy) < 2 or 4 * sum(classy) < 3 * len(classy):
                return {}
        return {n: Position(owner=text) for n, text in cells.items()}


def _day_and_period(text: str) -> tuple[str, str] | None:
    for cut in re.finditer(r"[\s_.:/-]+|(?<=[^\W\d])(?=\d)", text[:40]):
        day, period = text[: cut.start()], text[cut.end() :].replace("_", " ")
        if (
            day
            and period
            and read_periods([period])
            and letters(day) not in ("day", "dia", "jour", "tag", "dag")
        ):
            return day, period
    return None


def _periods_first(cells: Mapping[int, str]) -> dict[int, tuple[str, str]]:
    """As in "1 Mon, 2 Mon, 3 Mon". With two numbers, or with the days in turn, these are weeks."""
    matches = {n: re.fullmatch(r"(\w?\d\d?\w?)[\s_.:/-]+(\D+)", text) for n, text in cells.items()}
    parts = {n: (found[2], found[1]) for n, found in matches.items() if found and read_periods([found[1]])}
    days = [day for day, _ in groupby(day for day, _ in parts.values())]
    return parts if len(days) == len(set(days)) and len(parts) > 2 * len(days) else {}


def with_counted_periods(header: GridHeader, body: Sequence[Row]) -> GridHeader:
    """Where each day has three columns of classes or more and nothing names them, they are its periods.

    Otherwise the header has no columns.
    """
    top = header.rows[0]
    columns: Columns = {}
    for n in range(min(header.columns), max(len(row.cells) for row in (top, *body)) + 1):
        at = header.columns.get(n) if top.field(n) else columns.get(n - 1)
        if at and at.day:
            count = sum((own.day, own.week) == (at.day, at.week) for own in columns.values())
            columns[n] = structs.replace(at, period=str(count + 1))
    texts = [text for row in body for n in columns if not is_blank(text := row.field(n))]
    wide = len(columns) >= 3 * len({(at.day, at.week) for at in columns.values()})
    return GridHeader(header.rows, columns if wide and 2 * sum(map(holds_class, texts)) > len(texts) else {})


def _follow_each_other(names: Sequence[str], days: Mapping[str, int]) -> bool:
    """Short names must, as MA and FR may be subjects. Full names and dates need not."""
    distinct = [name for name, _ in groupby(names)]
    steps = [(days[b] - days[a]) % 7 for a, b in pairwise(distinct)]
    return bool(steps) and (2 * steps.count(1) > len(steps) or min(map(len, distinct)) > 2)


def _is_a_days_periods(periods: Mapping[int, PeriodName], row: Row) -> bool:
    names = [name for name, _ in groupby(periods.values())]
    numbers = [name.first for name in names if name.first is not None]
    steps = [b - a for a, b in pairwise(numbers)]
    others = [text for text in row.cells[min(periods) : max(periods)] if text and not is_break(text)]
    in_a_row = 2 * steps.count(1) > len(steps) if numbers else _go_forward(names)
    return len(names) >= 2 and in_a_row and 2 * len(periods) > len(others)


def _go_forward(names: Sequence[PeriodName]) -> bool:
    """On a clock of twelve hours, once, 1:00 may follow 12:00."""
    numbers = [name.first for name in names if name.first is not None]
    if numbers:
        return all(a < b for a, b in pairwise(numbers))
    starts = [name.start or 0 for name in names]
    back = [(a, b) for a, b in pairwise(starts) if a >= b]
    return not back or (
        len(back) == 1 and back[0][1] < back[0][0] < back[0][1] + NOON and back[0][1] < 6 * 60
    )


def _with_weeks(days: Columns) -> Columns:
    """Days that come a second time are those of the next week."""
    runs = [list(run) for _, run in groupby(days, key=lambda n: days[n].day)]
    names = [days[run[0]].day for run in runs]
    if len(set(names)) == len(names):
        return days
    return {
        n: Position(day=name, week=str(names[: i + 1].count(name)))
        for i, (name, run) in enumerate(zip(names, runs, strict=True))
        for n in run
    }


def _by_day(days: Columns, under: Columns, top: Row, row: Row) -> Columns:
    """Each column of the second row with its day.

    A day may also be written above the middle of its columns.
    """
    first = under[min(under)]
    starts = [n for n in under if under[n] == first and under.get(n - 1) != first]
    named = [next(run) for _, run in groupby(days, key=days.__getitem__)]
    spans = list(pairwise([*starts, max(under) + 1]))
    centred = len(starts) == len(named) and named[0] > starts[0]
    if centred and all(a <= n < b for n, (a, b) in zip(named, spans, strict=True)):
        days = {start: days[n] for start, n in zip(starts, named, strict=True)}
    columns, day = {}, None
    for n in range(min(days), len(row.cells) + 1):
        day = days.get(n) or (day if not top.field(n) or (day and top.field(n) == day.day) else None)
        if day and n in under:
            columns[n] = under[n].over(day)
    return columns


def _widened(columns: Columns, row: Row) -> Columns:
    """A label holds for the empty header cells after it, where all labels have as many."""
    steps = {b - a for a, b in pairwise(sorted(columns))}
    width = min(steps, default=1)
    extra = {n + k: columns[n] for n in columns for k in range(1, width) if not row.field(n + k)}
    return dict(sorted((extra | columns).items()))


def _with_times(header: GridHeader, below: Sequence[Row]) -> GridHeader:
    """The rows beneath may give the periods' starts and ends, or their numbers. Also checks their order."""
    rows, columns = list(header.rows), header.columns
    for row in below[:2]:
        cells = {n: row.field(n) for n, position in columns.items() if position.period and row.field(n)}
        joined = {n: f"{columns[n].period} {text}" for n, text in cells.items()}
        names, alone = read_periods(joined.values()), read_periods(cells.values())
        timed = any(name.start for name in alone.values()) or [n.first for n in alone.values()][:3] == [
            1,
            2,
            3,
        ]
        if not timed or 2 * sum(text in names for text in joined.values()) <= len(columns):
            break
        by_column = {columns[n]: text for n, text in joined.items() if text in names}
        columns = {n: structs.replace(p, period=by_column.get(p, p.period)) for n, p in columns.items()}
        rows.append(row)
    names = read_periods(position.period for position in columns.values())
    by_day: dict[tuple[str, str], list[PeriodName]] = {}
    for n, position in columns.items():
        if position.period in names and columns.get(n - 1) != position:
            by_day.setdefault((position.week, position.day), []).append(names[position.period])
    return GridHeader(rows, columns, not all(map(_go_forward, by_day.values())))
