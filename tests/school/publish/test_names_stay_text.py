"""Whatever a name holds, it is text in a page, a spreadsheet and a calendar."""

import csv
import datetime as dt
import io
from html.parser import HTMLParser

import pytest
from icalendar import Calendar
from openpyxl import load_workbook

from rooster_school.publish.ical import Appointment, as_calendar
from rooster_school.publish.page import as_page
from rooster_school.publish.tables import Table, as_csv, as_xlsx, stacked

FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", " =1+1", "\t=1+1", "\x1b=1+1"]


class Page(HTMLParser):
    def __init__(self, data):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(data.decode())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


@pytest.mark.parametrize("layout", ["list", "grid", "slip", "statement"])
def test_a_page_shows_markup_as_it_is(layout):
    name = '<script>alert("&")</script><img src=x>'
    page = Page(as_page(name, name, [Table(name, (name, name), [(name, name)])], layout=layout))
    assert page.tags.isdisjoint({"script", "img"}) and page.texts.count(name) == 7


@pytest.mark.parametrize("name", FORMULAS)
def test_no_csv_cell_is_a_formula(name):
    text = as_csv(Table("", (name, "n"), [(f"{name};=2", 3)])).decode("utf-8-sig")
    (heading, _), (cell, number) = csv.reader(text.splitlines())
    assert heading[0] == cell[0] == "'" and number == "3"


@pytest.mark.parametrize("name", [*FORMULAS, "#N/A"])
def test_no_workbook_cell_is_a_formula(name):
    sheet = load_workbook(io.BytesIO(as_xlsx([Table(name, (name,), [(name,)])]))).active
    assert [(row[0].data_type, row[0].value) for row in sheet.rows] == [("s", name.strip(" \t\x1b"))] * 2


def test_sheets_get_names_that_a_spreadsheet_takes():
    names = ["Class H/V1", "class h?v1", "", "x" * 40, "x" * 41]
    titles = load_workbook(io.BytesIO(as_xlsx([Table(name, ("a",), []) for name in names]))).sheetnames
    assert titles == ["Class H V1", "class h v1 2", "Sheet", "x" * 26, "x" * 26 + " 2"]


def test_stacked_tables_keep_each_cell_under_its_heading():
    tables = [Table("one", ("a", "b"), [(1, "x\ny")]), Table("two", ("b", "a"), [(2, 3)])]
    assert stacked(tables, "For") == Table("", ("For", "a", "b"), [["one", "1", "x | y"], ["two", "3", "2"]])


def test_a_name_adds_no_line_to_a_calendar():
    name, start = "a, b; c\r\nEND:VEVENT\r\nBEGIN:VALARM " + "é" * 80, dt.datetime(2027, 1, 11, 8)
    texts = {"summary": name, "location": name, "description": (name,)}
    data = as_calendar(name, [Appointment(key="k", start=start, end=start, **texts)], "UTC", 1)
    calendar = Calendar.from_ical(data)
    assert [component.name for component in calendar.walk()] == ["VCALENDAR", "VEVENT"]
    assert {calendar.walk()[1][field] for field in texts} == {name.replace("\r\n", " ")}
    assert rb"SUMMARY:a\, b\; c" in data and max(map(len, data.split(b"\r\n"))) <= 75
