"""Arithmetic on dates that never overflows."""

import datetime as dt
from collections.abc import Iterator


def span(first: dt.date, last: dt.date) -> Iterator[dt.date]:
    return map(dt.date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


def shifted(date: dt.date, days: int) -> dt.date:
    return dt.date.fromordinal(max(1, min(date.toordinal() + days, dt.date.max.toordinal())))
