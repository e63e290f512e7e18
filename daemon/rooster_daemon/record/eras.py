"""Which base applies when.

Lasting bases follow each other. A temporary one, such as an exam week, lies over them, so that whatever is
loaded or changed beneath it is in force again afterwards. Temporary bases never overlap each other.
"""

import datetime as dt
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from msgspec import Struct, structs

from rooster_daemon.record.dates import shifted


class Era(Struct, frozen=True, omit_defaults=True):
    """A base applies from this date until the next lasting era, or if it is temporary until `last`."""

    first: dt.date
    base: str
    last: dt.date | None = None
    load: str = ""  # names a loaded timetable with all its changed versions; empty in records of schema 1


class Stretch(NamedTuple):
    """Dates on which one era is really in force."""

    first: dt.date
    last: dt.date
    era: Era


Eras = tuple[Era, ...]


def era_on(eras: Eras, date: dt.date) -> Era | None:
    lasting = None
    for era in eras:
        if era.first > date:
            break
        if era.last is None:
            lasting = era
        elif date <= era.last:
            return era
    return lasting


def stretches(eras: Eras) -> list[Stretch]:
    """In order of date."""
    starts = {era.first for era in eras}
    starts |= {shifted(era.last, 1) for era in eras if era.last and era.last < dt.date.max}
    found: list[Stretch] = []
    firsts = sorted(starts)
    lasts = [*(shifted(first, -1) for first in firsts[1:]), dt.date.max]
    for first, last in zip(firsts, lasts, strict=False):
        era = era_on(eras, first)
        if found and found[-1].era == era:
            found[-1] = found[-1]._replace(last=last)
        elif era is not None:
            found.append(Stretch(first, last, era))
    return found


def with_loaded(eras: Eras, new: Era) -> Eras:
    """A lasting era ends the timetable in force on its first date. A temporary one displaces its like."""
    if new.last is None:
        ended = era_on(_lasting(eras), new.first)
        kept = _before(eras, ended.load, new.first) if ended else eras
        return _in_order([*kept, new])
    others = [
        piece
        for era in _temporary(eras)
        for piece in (*_cut(era, dt.date.min, shifted(new.first, -1)), *_cut(era, shifted(new.last, 1)))
        if not new.first <= piece.first <= new.last
    ]
    return _in_order([*_lasting(eras), *others, new])


def with_revised(eras: Eras, load: str, base: str, first: dt.date) -> Eras:
    """That timetable has this base from `first` on, for as long as it lasts."""
    own = [era for era in eras if era.load == load]
    if own[0].last is None:
        revised = [Era(max(first, own[0].first), base, None, load)]
    else:
        revised = [structs.replace(piece, base=base) for era in own for piece in _cut(era, first)]
    return _in_order([*_before(eras, load, first), *revised])


def with_withdrawn(eras: Eras, load: str, first: dt.date) -> Eras:
    """From `first` on, the timetable that came before it, or lies beneath it, is in force."""
    kept, lasting = _before(eras, load, first), _lasting(eras)
    in_force = era_on(_lasting(kept), first)
    if in_force is None or in_force.load != load:
        return kept
    start = next(n for n, era in enumerate(lasting) if era.load == load)
    return _in_order([*kept, structs.replace(lasting[start - 1], first=first)]) if start else kept


def spliced(past: Eras, future: Eras, first: dt.date) -> Eras:
    """The eras of `past` before that date, and those of `future` from then on."""
    lasting = [era for era in _lasting(past) if era.first < first]
    coming = [era for era in _lasting(future) if era.first > first]
    if current := era_on(_lasting(future), first):
        coming.insert(0, structs.replace(current, first=first))
    for era in coming:
        if not lasting or lasting[-1].base != era.base:
            lasting.append(era)
    gone_by = [piece for era in _temporary(past) for piece in _cut(era, dt.date.min, shifted(first, -1))]
    to_come = [piece for era in _temporary(future) for piece in _cut(era, first)]
    return _in_order([*lasting, *gone_by, *to_come])


def _before(eras: Eras, load: str, first: dt.date) -> Eras:
    """Without what that timetable has from `first` on. A lasting era is only ended by the next."""
    kept: list[Era] = []
    for era in eras:
        if era.load != load:
            kept.append(era)
        elif era.first < first:
            kept += [era] if era.last is None else _cut(era, era.first, shifted(first, -1))
    return tuple(kept)


def _cut(era: Era, first: dt.date, last: dt.date = dt.date.max) -> Iterator[Era]:
    """What a temporary era has of these dates, if anything."""
    first, last = max(first, era.first), min(last, era.last or last)
    if first <= last:
        yield structs.replace(era, first=first, last=last)


def _lasting(eras: Eras) -> Eras:
    return tuple(era for era in eras if era.last is None)


def _temporary(eras: Eras) -> Eras:
    return tuple(era for era in eras if era.last is not None)


def _in_order(eras: Iterable[Era]) -> Eras:
    """Of two lasting eras with one first date, the later in the list stays."""
    unique = {(era.first, era.last is not None): era for era in eras}
    return tuple(unique[key] for key in sorted(unique))
