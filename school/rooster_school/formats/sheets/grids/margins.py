"""The columns to the left of a grid's lessons, which give each row its day, its period or its owner."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from msgspec import Struct

from rooster_school.errors import FileError
from rooster_school.formats.sheets.grids.headers import GridHeader, Headers, Position
from rooster_school.formats.sheets.grids.titles import day_in, week_in
from rooster_school.formats.sheets.names.codes import is_blank, is_break
from rooster_school.formats.sheets.tables.columns import IGNORE, read_header
from rooster_school.formats.sheets.tables.lesson_rows import class_name
from rooster_school.formats.sheets.times.periods import by_their_word, read_periods
from rooster_school.formats.sheets.vocabulary import words_of
from rooster_school.formats.sheets.vocabulary.cells import TOTALS
from rooster_school.formats.sheets.workbook.sheet import Sheet
from rooster_school.formats.text_input import Row, unfractioned, whole

_OWNERS = {"teacher": "teacher", "surname": "teacher", "class": "class", "year": "class", "group": "class"}
_OWNERS |= {"section": "class", "room": "room"}
_NAMES = ("name", "who", "short", "id")  # of a teacher or of a class


class Margin(Struct, frozen=True, kw_only=True):
    """Column numbers. 0 is none."""

    day: int = 0
    week: int = 0
    periods: tuple[int, ...] = ()  # its number, its start, its end
    owner: int = 0
    owner_suffix: int = 0  # a class's section, or a teacher's first name
    kind: str = ""  # of the owner, where the header says
    subject: int = 0
    ignored: tuple[int, ...] = ()  # as the user asked, or a serial number

    @property
    def used(self) -> set[int]:
        return {
            self.day,
            self.week,
            *self.periods,
            self.owner,
            self.owner_suffix,
            self.subject,
            *self.ignored,
        }


def margin_of(
    header: GridHeader, body: Sequence[Row], mapping: Mapping[str, str], headers: Headers
) -> Margin:
    """By their headers, or else by what they hold."""
    column, first = next(iter(header.columns.values())), min(header.columns)
    meanings: dict[int, str] = {}
    for row in header.rows:
        meanings |= {n: m for n, m in read_header(row, mapping).meanings.items() if n not in header.columns}
    full = [row for row in body if any(row.field(n) for n in header.columns)] or body
    values = {n: [row.field(n) for row in full if row.field(n)] for n in range(1, first)}
    values = {n: own for n, own in values.items() if own and meanings.get(n) != IGNORE}

    def named(*wanted: str) -> int:
        return next((n for n, meaning in sorted(meanings.items()) if meaning in wanted), 0)

    def mostly(read: Callable[[list[str]], Mapping[str, object]]) -> Iterator[int]:
        for n, own in list(values.items()):
            known = read(list(dict.fromkeys(own))[:200])
            if meanings.get(n) not in _OWNERS and 2 * sum(t in known or is_break(t) for t in own[:200]) > len(
                own[:200]
            ):
                yield n

    # The corner of a grid may name the row beside it, as "Day" does next to Monday.
    day = (
        0
        if column.day
        else next(mostly(headers.days), 0) or named("day") * _are_numbers(values.get(named("day")))
    )
    values.pop(day, None)
    periods = (
        () if column.period else tuple(mostly(lambda texts: read_periods(texts) or by_their_word(texts)))
    )
    stated = tuple(n for n in periods if meanings.get(n) in ("period", "time", "lesson", "start", "end"))
    periods = tuple(n for n in periods if n >= min(stated, default=0))[:3]
    periods = periods[:1] + tuple(
        n for n in periods[1:] if not _are_numbers(values[n]) or not _are_numbers(values[periods[0]])
    )
    subject, week = named("subject"), named("week")
    left = [n for n in values if n not in (*periods, subject, week)]
    serial = [n for n in left if meanings.get(n) not in _OWNERS and _is_serial(values[n])]
    choices = [
        *(n for n in left if meanings.get(n) in _OWNERS),
        *(n for name in _NAMES for n in left if meanings.get(n) == name and n not in serial),
        *(n for n in left if n not in serial),
    ]
    owner = 0 if column.owner else next(iter(choices), 0)
    kind = _OWNERS.get(meanings.get(owner, ""), "")
    suffixes = {"class": ("section", "class", "group"), "teacher": ("first_name", "name")}.get(kind, ())
    beside = meanings.get(owner + 1)
    joins = beside in suffixes and (
        beside in ("section", "first_name") or meanings[owner] in ("year", "surname")
    )
    return Margin(
        day=day,
        week=week,
        periods=periods,
        owner=owner,
        owner_suffix=owner + 1 if joins else 0,
        kind=kind,
        subject=subject,
        ignored=(*serial, *(n for n, meaning in meanings.items() if meaning == IGNORE)),
    )


def _are_numbers(texts: Sequence[str] | None) -> bool:
    return bool(texts) and all(whole(text) is not None for text in texts or ())


def _is_serial(texts: Sequence[str]) -> bool:
    numbers = [whole(text) for text in texts]
    return 2 * sum(number is not None for number in numbers) > len(texts) and (numbers[0] or 0) <= 3


def positions(
    body: Sequence[Row], header: GridHeader, margin: Margin, outer: Position, headers: Headers, sheet: Sheet
) -> Iterator[tuple[Row, Position, int]]:
    """Each row of the grid, what its margin says, and the number of the first row that said the same.

    An empty cell stands for the one above. A row with nothing but a day's name opens that day.
    Raises FileError.
    """
    takes_day = not (margin.day or next(iter(header.columns.values())).day)
    filled = [row.number for row in body if not all(is_blank(row.field(n)) for n in header.columns)]
    last_timed = max((row.number for row in body if any(map(row.field, margin.periods))), default=0)
    names = list({row.field(margin.owner) for row in body}) if margin.owner else []
    spelt = dict(zip(names, unfractioned(names), strict=True))
    at, entry, last, owner, seen = outer, 0, header.rows[-1].number, "", set()
    for row in body:
        texts = list(dict.fromkeys(filter(None, row.cells)))
        if len(texts) == 1 and takes_day and _is_heading(row, margin) and (day := day_in(texts, headers)):
            at = Position(day=day, week=week_in(texts)).over(outer)
            continue
        if margin.owner and _is_footnote(
            row, margin, is_after=row.number > max(filled, default=0), last=last
        ):
            continue
        if margin.periods and row.number > max(last_timed, last + 1):  # a legend, or the next heading
            break
        last = row.number
        owner = spelt.get(row.field(margin.owner), "") or owner if margin.owner else ""
        own = Position(
            day=" ".join(row.field(margin.day).split()) if margin.day else "",
            period=" ".join(dict.fromkeys(filter(None, map(row.field, margin.periods)))),
            owner=_owner(row, margin, owner),
            week=row.field(margin.week) if margin.week else "",
        )
        new = own.over(at)
        if margin.periods and not new.period and all(map(_is_subheading, texts)):
            continue
        if new != at or not entry or (margin.subject and row.field(margin.owner or 1) and not margin.periods):
            if margin.periods and new in seen and new.period in read_periods([new.period]):
                cause = f"period {new.period} of {new.owner or new.day} comes a second time"
                raise FileError(sheet.file, sheet.place(row), cause)
            entry = row.number
        at = new
        seen.add(at)
        yield row, at, entry


def _owner(row: Row, margin: Margin, name: str) -> str:
    """`name` is that of this row or of the last above it that has one."""
    suffix = row.field(margin.owner_suffix) if margin.owner_suffix else ""
    if not (margin.owner and (row.field(margin.owner) or suffix)):
        return ""
    if suffix and name:
        name = class_name(name, suffix) if margin.kind == "class" else f"{name} {suffix}"
    return " ".join(name.split())


def _is_heading(row: Row, margin: Margin) -> bool:
    """A teacher without lessons may be called Mar or Do, so among the names a day takes more letters."""
    return not (margin.owner and 0 < len(row.field(margin.owner)) < 4)


def _is_subheading(text: str) -> bool:
    return bool(read_header(Row(0, (text,)), {}).meanings)


def _is_footnote(row: Row, margin: Margin, *, is_after: bool, last: int) -> bool:
    """A row of totals, or a remark under the last lesson."""
    name = row.field(margin.owner) or next(filter(None, row.cells))
    words = words_of(name)
    remark = row.number > last + 1 or len(words) > 5 or any(sign in name for sign in "=:*")
    across = len(set(filter(None, row.cells))) == 1 and row.cells.count(name) > 2 and row.field(margin.owner)
    return not TOTALS.isdisjoint(words[:1]) or (is_after and remark) or bool(across)
