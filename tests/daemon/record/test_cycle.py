"""The arithmetic of cycles and eras, against a count from day to day."""

import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rooster_client import Calendar, Holiday, Restart
from rooster_daemon.record import eras
from rooster_daemon.record.cycle import Cycle
from rooster_daemon.record.dates import span
from rooster_school.grid import Day, Grid, Period

START = dt.date(2026, 11, 30)  # a Monday. That year has a week 53.
dates = st.integers(0, 60).map(lambda days: START + dt.timedelta(days))
holidays = st.lists(
    st.builds(lambda d, n: Holiday(first=d, last=d + dt.timedelta(n)), dates, st.integers(0, 15)), max_size=4
)
WORKING_WEEK, FROM_SUNDAY = (1, 2, 3, 4, 5), (7, 1, 2, 3, 4)


def grid(weeks, weekdays=WORKING_WEEK, **fields):
    places = [(week, weekday) for week in range(1, weeks + 1) for weekday in weekdays]
    return Grid(tuple(Day("", (Period("1"),), *place) for place in places), **fields)


def school_days(calendar, weekdays, first):
    dates = (date for date in span(first, START + dt.timedelta(90)) if date.isoweekday() in weekdays)
    return [date for date in dates if not any(h.first <= date <= h.last for h in calendar.holidays)]


@given(holidays, dates, st.sets(st.integers(1, 7), min_size=1), dates, st.integers(1, 10))
def test_a_rotation_goes_round_over_the_school_days(closed, start, weekdays, again, at):
    restarts = (Restart(date=again, at=at),) if again > start else ()
    calendar = Calendar(
        cycle="rotation",
        cycle_start=start,
        holidays=tuple(closed),
        weekdays=tuple(weekdays),
        restarts=restarts,
    )
    cycle, expected = Cycle(calendar, grid(2)), 1
    for date in school_days(calendar, weekdays, start):
        if restarts and date >= again:
            expected, restarts = at, ()
        assert cycle.day(date) == expected
        expected = expected % 10 + 1


@given(holidays, st.integers(2, 4), st.sampled_from([WORKING_WEEK, FROM_SUNDAY]))
def test_school_weeks_pause_in_a_week_without_school(closed, weeks, weekdays):
    first = START - dt.timedelta(7 + (weekdays == FROM_SUNDAY))
    calendar = Calendar(cycle="school_weeks", cycle_start=first + dt.timedelta(2), holidays=tuple(closed))
    cycle, held = Cycle(calendar, grid(weeks, weekdays)), school_days(calendar, weekdays, first)
    with_school = sorted({(date - first).days // 7 for date in held})
    for date in held:
        week = with_school.index((date - first).days // 7) % weeks
        assert cycle.day(date) == 5 * week + weekdays.index(date.isoweekday()) + 1


@pytest.mark.parametrize(
    ("calendar", "start", "weeks"),
    [
        (Calendar(cycle="week_numbers"), None, "ABABAABA"),  # weeks 49 to 53, then 1 to 3
        (Calendar(cycle="week_numbers", cycle_start=dt.date(2026, 9, 28)), None, "BABABBAB"),
        (Calendar(cycle_start=START), None, "ABABABAB"),
        (Calendar(cycle_start=START, restarts=(Restart(date=dt.date(2027, 1, 4)),)), None, "ABABAABA"),
        (Calendar(), START + dt.timedelta(7), "BABABABA"),
        (Calendar(cycle_start=START - dt.timedelta(7), cycle="rotation"), START, "ABABABAB"),
    ],
)
def test_the_weeks_of_a_fortnight_across_the_new_year(calendar, start, weeks):
    cycle = Cycle(calendar, grid(2, start=start))
    assert "".join({1: "A", 6: "B"}[cycle.day(START + dt.timedelta(7 * n))] for n in range(8)) == weeks


@given(st.lists(st.tuples(dates, st.none() | st.integers(0, 20)), max_size=6))
def test_a_load_has_its_own_dates_and_changes_no_other(loads):
    every = list(span(START, START + dt.timedelta(90)))
    known, lasting, temporary = (eras.Era(dt.date.min, "0", load="0"),), dict.fromkeys(every, "0"), {}
    for number, (first, more) in enumerate(loads, 1):
        name, last = str(number), None if more is None else first + dt.timedelta(more)
        known = eras.with_loaded(known, eras.Era(first, name, last, name))
        if last is None:
            lasting |= {date: name for date in every if date >= first and lasting[date] == lasting[first]}
        else:
            temporary |= dict.fromkeys(span(first, last), name)
    assert {date: eras.era_on(known, date).base for date in every} == lasting | temporary
    flat = {date: s.era.base for s in eras.stretches(known) for date in every if s.first <= date <= s.last}
    assert flat == lasting | temporary
