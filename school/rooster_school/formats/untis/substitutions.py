"""Published changes as GPU014: one row for each period and teacher that differs from the base."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import product

from msgspec import Struct

from rooster_school.formats.draft.lines import UNNAMED
from rooster_school.formats.draft.unpicking import period_numbers
from rooster_school.formats.untis.writing import Field, dif, lesson_numbers, short_names
from rooster_school.model import School

# Field 18's bit, and field 20's letter.
_CANCELLED = 1 << 0, b"C"
_MOVED_AWAY = 1 << 3, b"T"
_RELEASED = 1 << 4, b"L"
_MOVED_HERE = 1 << 7, b"F"
_ROOM_CHANGED = 1 << 16, b"R"
_SPECIAL_DUTY = 1 << 2, b"A"
_BREAK_DUTY = 1 << 17, b"B"
_COVERED = 0, b""
_NEW = 1 << 21
_FIELDS = 22

_Teacher = tuple[str, ...]  # one, or none


class Held(Struct, frozen=True):
    """When, where and with whom a lesson is."""

    date: dt.date
    day: int
    periods: range
    teachers: tuple[str, ...]
    classes: tuple[str, ...]
    rooms: tuple[str, ...]


class Substitution(Struct, frozen=True):
    course: str
    planned: Held
    actual: Held | None  # None: cancelled
    text: str = ""


class Addition(Struct, frozen=True):
    """What the base has no lesson for: an event, or with `instead_of` a break duty that is taken over."""

    held: Held
    text: str
    instead_of: str | None = None


def records(school: School, changes: Iterable[Substitution], now: dt.datetime) -> list[list[Field]]:
    """Without their first field, which `write` numbers. The reason for an absence is never among them."""
    names, numbers = short_names(school), lesson_numbers(school)

    said = partial(_said, names)

    def subject_of(change: Substitution) -> str:
        subject = school.course[change.course].subject
        return "" if subject == UNNAMED else subject

    def before(change: Substitution, teacher: _Teacher) -> dict[int, Field]:
        planned = change.planned
        return {
            5: numbers[change.course],
            6: said(teacher),
            8: subject_of(change),
            12: said(planned.rooms),
            15: said(planned.classes),
        }

    changes = list(changes)
    vacated = _vacated(changes)
    rows: list[list[Field]] = []
    for change in changes:
        planned = change.planned
        for kind, when, actual, teacher, substitute in _rows(change):
            bits, letter = kind
            rooms, classes = (actual.rooms, actual.classes) if actual else ((), ())
            bits |= _NEW | _ROOM_CHANGED[0] * bool(actual and rooms != planned.rooms)
            for position in when.periods:
                fields: dict[int, Field] = {
                    **before(change, teacher),
                    2: f"{when.date:%Y%m%d}",
                    3: period_numbers(school.grid.days[when.day - 1])[position - 1],
                    7: said(substitute),
                    13: said(rooms),
                    17: change.text,
                    18: bits,
                    19: said({_CANCELLED: planned.classes, _RELEASED: ()}.get(kind, classes)),
                    20: letter,
                    21: int(f"{now:%Y%m%d%H%M}"),
                }
                if kind == _MOVED_HERE:  # it names the lesson that was here, and then the one that arrives
                    gone = [vacated[key] for c in classes if (key := (when.date, position, c)) in vacated]
                    fields |= (
                        before(gone[0], gone[0].planned.teachers[:1]) if gone else {6: "", 8: "", 12: ""}
                    )
                    fields[10] = "" if fields[8] == subject_of(change) else subject_of(change)
                rows.append([fields.get(number, "") for number in range(2, _FIELDS + 1)])
    return rows


def additions(school: School, added: Iterable[Addition], now: dt.datetime) -> list[list[Field]]:
    """As `records`."""
    said = partial(_said, short_names(school))
    rows = []
    for addition in added:
        held = addition.held
        bits, letter = _BREAK_DUTY if addition.instead_of else _SPECIAL_DUTY
        teachers: list[_Teacher] = [(who,) for who in held.teachers]
        for position, teacher in product(held.periods, teachers or [()]):
            fields: dict[int, Field] = {
                2: f"{held.date:%Y%m%d}",
                3: period_numbers(school.grid.days[held.day - 1])[position - 1],
                6: said([addition.instead_of] if addition.instead_of else []),
                7: said(teacher),
                13: said(held.rooms),
                15: said(held.classes),
                17: addition.text,
                18: bits | _NEW,
                19: said(held.classes),
                20: letter,
                21: int(f"{now:%Y%m%d%H%M}"),
            }
            rows.append([fields.get(number, "") for number in range(2, _FIELDS + 1)])
    return rows


def _said(names: Mapping[str, str], ids: Iterable[str]) -> str:
    """An outside teacher or a corridor is not in the school's file, and goes by its own name."""
    return "~".join(names.get(id_) or id_.replace("~", "-") for id_ in ids)


def _vacated(changes: Iterable[Substitution]) -> dict[tuple[dt.date, int, str], Substitution]:
    """By date, period and class: a lesson that is no longer held then."""
    return {
        (change.planned.date, position, class_): change
        for change in changes
        for position in change.planned.periods
        if not (
            change.actual and change.actual.date == change.planned.date and position in change.actual.periods
        )
        for class_ in change.planned.classes
    }


def write(rows: Iterable[list[Field]], encoding: str = "utf-8") -> bytes:
    return dif(([n, *row] for n, row in enumerate(sorted(rows, key=lambda row: row[:2]), 1)), encoding)


def _rows(change: Substitution) -> Iterator[tuple[tuple[int, bytes], Held, Held | None, _Teacher, _Teacher]]:
    planned, actual = change.planned, change.actual
    teachers: list[_Teacher] = [(who,) for who in planned.teachers]
    for teacher in teachers or [()]:
        if actual is None:
            yield _CANCELLED, planned, None, teacher, ()
            continue
        stays = set(teacher) <= set(actual.teachers)
        takes = teacher if stays else tuple(who for who in actual.teachers if who not in planned.teachers)
        if not (stays or takes):
            yield _RELEASED, planned, actual, teacher, ()
        elif (actual.date, actual.periods) != (planned.date, planned.periods):
            yield _MOVED_AWAY, planned, None, teacher, ()
            yield _MOVED_HERE, actual, actual, teacher, takes
        elif not stays or actual.classes != planned.classes:
            yield _COVERED, planned, actual, teacher, takes
        elif actual.rooms != planned.rooms:
            yield _ROOM_CHANGED, planned, actual, teacher, takes
        elif change.text:
            yield _COVERED, planned, actual, teacher, takes
