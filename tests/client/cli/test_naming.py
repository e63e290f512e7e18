"""Dates, times and names as people type them."""

import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rooster_client.cli.naming.dates import parse_date
from rooster_client.cli.naming.names import Names
from rooster_client.cli.naming.times import Time, Times
from rooster_client.cli.output.text import fit, width
from rooster_client.cli.terminal import plain
from rooster_client.messages import SchoolReply
from rooster_school.adjustment.policy import DEFAULT
from rooster_school.errors import InputError
from rooster_school.grid import Day, Period
from rooster_school.model import Resource
from tests.support.sketch import grid

WEDNESDAY = dt.date(2030, 12, 11)
WEEK = Times(grid(8, 8, 8, 8, 6).days)
FROM_ZERO = tuple(Period(str(n)) for n in range(4))
FORTNIGHT = (Day("ma A", FROM_ZERO, 1, 1), Day("di A", FROM_ZERO, 1, 2), Day("ma B", FROM_ZERO, 2, 1))
PEOPLE = (
    Resource("Teacher_RIE", "teacher"),
    Resource("t2", "teacher", "Zoë de Vries"),
    Resource("t3", "teacher", "Jan de Boer", short="JDB"),
    Resource("Class_2B", "class", "2B"),
    Resource("Room_2B", "room", "2B"),
    Resource("ab", "teacher"),
    Resource("AB", "teacher"),
)
NAMES = Names(
    SchoolReply(name="", today=WEDNESDAY, days=(), resources=PEOPLE, groups={"Seniors": ()}, policy=DEFAULT)
)


@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("today", "2030-12-11"),
        (" Tomorrow ", "2030-12-12"),
        ("wed", "2030-12-11"),
        ("THURS", "2030-12-12"),
        ("mon", "2030-12-16"),
        ("next-thu", "2030-12-19"),
        ("next monday", "2030-12-16"),
        ("last fri", "2030-12-06"),
        ("14-jan", "2031-01-14"),
        ("Nov 3", "2030-11-03"),
        ("3 march 2033", "2033-03-03"),
        ("2031/1/2", "2031-01-02"),
    ],
)
def test_dates(text, date):
    assert parse_date(text, WEDNESDAY) == dt.date.fromisoformat(date)


def test_a_weekday_that_ends_a_range_follows_its_start():
    assert parse_date("fri", WEDNESDAY, dt.date(2030, 12, 16)) == dt.date(2030, 12, 20)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("01/02/2031", "two ways"), ("2031-02-30", "no such date"), ("soon", "not a date"), ("", "not a date")],
)
def test_what_is_not_clearly_a_date_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_date(text, WEDNESDAY)


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("mon", Time(1, None)),
        ("Tuesday3", Time(2, (3,))),
        ("wed1-2,8", Time(3, (1, 2, 8))),
        ("fri5-", Time(5, (5, 6))),
        ("4.2", Time(4, (2,))),
        ("7-8", Time(None, (7, 8))),
    ],
)
def test_times(text, time):
    assert WEEK.parse(text) == time


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("fri7", "Friday has 1 to 6"),
        ("sat1", "not a school day"),
        ("mon3-2", "backwards"),
        ("9.1", "no day 9"),
    ],
)
def test_a_time_that_does_not_exist_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        WEEK.parse(text)


def test_periods_are_typed_and_shown_as_the_school_numbers_them():
    times = Times(FORTNIGHT)
    assert times.parse("di0-1") == Time(2, (1, 2))
    assert times.say_periods((1, 2, 4)) == "periods 0-1,3"


def test_a_weekday_of_a_fortnight_needs_its_week_or_a_date():
    with pytest.raises(InputError, match="w1mon or w2mon"):
        Times(FORTNIGHT).parse("mon1")
    assert Times(FORTNIGHT).start("w2mon1") == Times(FORTNIGHT, lambda: {3}).start("mon1") == (3, 2)
    assert Times(FORTNIGHT, lambda: {3}).start("1") == (3, 2)


@pytest.mark.parametrize(
    ("text", "id_"),
    [
        ("rie", "Teacher_RIE"),
        ("teacher_rie", "Teacher_RIE"),
        ("zoe de  vries", "t2"),
        ("Boer", "t3"),
        ("jdb", "t3"),
        ("class:2b", "Class_2B"),
        ("AB", "AB"),
        ("ab", "ab"),
    ],
)
def test_names(text, id_):
    assert NAMES.resource(text).id == id_


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("2b", "Class_2B .* and Room_2B"),
        ("de", "t2 .* and t3"),
        ("Ab", "ab .* and AB"),
        ("RI", "mean Teacher_RIE"),
    ],
)
def test_an_unclear_name_is_never_guessed(text, advice):
    with pytest.raises(InputError, match=advice):
        NAMES.resource(text)


def test_the_kind_that_is_needed_settles_a_name():
    assert NAMES.resource("2b", "room").id == "Room_2B"
    assert NAMES.resource_or_group("seniors") == "Seniors"
    with pytest.raises(InputError, match="is a teacher, not a room"):
        NAMES.resource("rie", "room")


@settings(max_examples=200)
@given(st.text() | st.text("0123456789²٣-,.: /monjaw", max_size=12))
def test_any_text_is_read_or_refused_in_words(text):
    for read in (lambda t: parse_date(t, WEDNESDAY), WEEK.parse, WEEK.start, WEEK.periods, NAMES.resource):
        try:
            assert read(text) is not None
        except InputError as error:
            assert str(error)


@given(st.text(), st.integers(0, 12))
def test_a_cell_has_its_width_and_no_control_character(text, size):
    assert width(fit(text, size)) == size
    assert not any(ord(c) < 32 or 127 <= ord(c) < 160 for c in plain(text))


def test_periods_go_by_the_labels_that_answers_give_them():
    times = Times([Day("Monday", tuple(map(Period, ("1M", "2M", "1T", "2T", "3ª"))), 1, 1)])
    assert (times.periods("2m-1T"), times.periods("2T-"), times.periods("3ª")) == ((2, 3), (4, 5), (5,))
    assert times.start("mon1T") == times.start("w1mon1t") == times.start("1T") == times.start("3") == (1, 3)
    with pytest.raises(InputError):
        times.periods("3M")
