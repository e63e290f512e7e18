"""What a reader does on the board, in a Playwright page."""

import datetime as dt
import re

from playwright.sync_api import expect

MONDAY = dt.date(2090, 1, 2)


def button(page, name):
    return page.get_by_role("button", name=name, exact=isinstance(name, str))


def region(page, name):
    return page.get_by_role("region", name=name, exact=True)


def report(page, name):
    pick(page, "Who is absent?", name)
    solved(page)


def solved(page):
    expect(button(page, "Publish")).to_be_enabled()
    expect(region(page, "Proposal")).to_contain_text(re.compile(r"Proven best|By hand|Costs \d+ more"))
    expect(button(page, "Publish")).to_be_enabled()


def publish(page):
    solved(page)
    button(page, "Publish").click()
    published(page)


def published(page):
    expect(page.get_by_role("status").filter(has_text="Published.")).to_be_visible()


def pick(page, field, name):
    page.get_by_role("combobox", name=field, exact=True).fill(name)
    page.get_by_role("listbox").get_by_role("option").first.click()


def settings(page, section):
    page.get_by_role("link", name="Settings").click()
    page.get_by_role("link", name=section, exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(section)


def save(page):
    button(page, "Save").click()
    expect(page.get_by_role("status")).to_have_text("Saved")


def upload_page(page):
    settings(page, "Timetables")
    page.get_by_role("link", name="Load a new timetable").click()


def lesson(page, row, subject):
    """Its button in the day's grid."""
    own = page.get_by_role("row").filter(has=page.get_by_role("rowheader", name=row))
    return own.get_by_role("button", name=subject).first


def go_to(page, date):
    expect(page.get_by_role("heading", level=1)).to_be_visible()
    page.get_by_label("Date", exact=True).fill(str(date))
    expect(page.get_by_role("heading", level=1)).to_have_text(f"{date:%A} {date.day} {date:%B}")
